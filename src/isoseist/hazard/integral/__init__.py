"""The hazard integral."""
