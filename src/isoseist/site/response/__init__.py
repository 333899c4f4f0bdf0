"""Vertical shear waves in a column of soil."""
