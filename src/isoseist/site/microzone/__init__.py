"""Seismic microzonation: from a survey of stations to maps of the ground."""
