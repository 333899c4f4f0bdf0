"""Users' GIS layers and rasters."""
