"""Layers, geodesy, overlay and distance. Knows nothing about carbon."""
