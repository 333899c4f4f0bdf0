"""From intensity to damage and casualties."""
