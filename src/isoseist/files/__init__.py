"""The one door for users' tables and GIS layers, and safe writing."""

from isoseist.files.site_tables import read_sites

__all__ = ["read_sites"]
