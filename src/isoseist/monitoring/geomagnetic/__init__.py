"""Geomagnetic monitoring: differences from a reference station, their anomalies, and tests against earthquakes."""
