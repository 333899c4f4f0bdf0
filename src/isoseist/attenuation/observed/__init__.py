"""Intensity data points and isoseismals: reading them, and selecting those that can be used."""
