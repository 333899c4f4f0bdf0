"""The one door for users' tables and GIS layers, and safe writing."""

from isoseist.files.tables.sites import read_sites

__all__ = ["read_sites"]
