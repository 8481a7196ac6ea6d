"""Rasters on the globe: where their cells lie, how large they are, and moving values between grids."""
