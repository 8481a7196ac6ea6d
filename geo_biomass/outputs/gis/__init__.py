"""Layers and rasters as files that a GIS opens ready styled. Imported only for results that have any."""
