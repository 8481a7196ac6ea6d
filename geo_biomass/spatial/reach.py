"""The ground within a geodesic distance of some features, as a layer for the overlay."""

from dataclasses import dataclass

from geo_biomass.spatial.layers import VectorLayer

INSIDE = "inside"


@dataclass(frozen=True, eq=False)
class Reach:
    """`inside` within the distance, in metres, of any source, or in one of its polygons. Else `not_covered`.

    Areas are right to 0.05 %. If `rough`, to 1 %, for a curve of area against distance.
    """

    name: str
    sources: tuple[tuple[VectorLayer, float], ...]
    rough: bool = False
