"""Fitting laws to observed intensities."""
