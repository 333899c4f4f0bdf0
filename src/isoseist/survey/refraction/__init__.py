"""Seismic refraction: from first arrivals to velocities."""
