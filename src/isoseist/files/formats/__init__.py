"""File formats of seismology, settings files and XML."""
