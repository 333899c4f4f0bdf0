"""Reservoir-triggered seismicity: the earthquakes around a reservoir, tested against its water."""
