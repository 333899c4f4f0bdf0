"""Calibration zones, and their calibration on surveyed earthquakes."""
