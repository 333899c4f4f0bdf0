"""Seismic hazard in macroseismic intensity (MSK-64)."""

__version__ = "0.1.0"
