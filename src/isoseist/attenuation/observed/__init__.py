"""Observed intensities: reading them, and telling which can be used."""
