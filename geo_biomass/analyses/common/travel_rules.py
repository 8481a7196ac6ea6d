"""The rules that `travel` applies. They stand apart so that naming them loads no GIS library."""

from geo_biomass.core.findings import Rule

ELEVATION = Rule("travel: elevation", "The elevation raster covers the regions.")
FRICTION = Rule(
    "travel: friction", "A friction raster has data all over the regions. Ground with none is impassable."
)
TRAVEL_TIME = Rule(
    "travel time", "Walks are timed over slopes or water, on ten cells or more to the shortest."
)
