"""The ground that is wanted, as boxes in longitude and latitude."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import geopandas as gpd
import shapely
from shapely.geometry.base import BaseGeometry

from geo_biomass.spatial.geodesy.ellipsoid import WGS84
from geo_biomass.spatial.geodesy.shapes import areas_ha, reproject

Box: TypeAlias = tuple[float, float, float, float]  # west, south, east, north

WORLD: Box = (-180.0, -90.0, 180.0, 90.0)
_LEAST_KM_PER_DEGREE = 110.5  # of latitude, at the equator, so that a margin is never short


@dataclass(frozen=True)
class Area:
    outline: BaseGeometry  # in WGS84, split at the antimeridian

    @classmethod
    def of(cls, regions: gpd.GeoDataFrame) -> Area:
        """Their union. A country's own outline need not agree with its regions."""
        return cls(shapely.union_all(reproject(regions.geometry.to_numpy(), regions.crs, WGS84, 1.0)))

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(shapely.to_wkb(shapely.normalize(self.outline))).hexdigest()[:16]

    @cached_property
    def _pieces(self) -> list[Box]:
        """The bounds of the outline's part in each square degree, so that far islands cost no ocean."""
        pieces = []
        for column in _cut(self.outline, axis=0):
            pieces += [piece.bounds for piece in _cut(column, axis=1)]
        return pieces

    def boxes(self, margin_km: float) -> list[Box]:
        """Together they hold all ground within the margin. They may overlap."""
        boxes = []
        for west, south, east, north in self._pieces:
            down = margin_km / _LEAST_KM_PER_DEGREE
            south, north = max(south - down, -90), min(north + down, 90)
            across = min(down / max(math.cos(math.radians(max(-south, north))), 1e-9), 180)
            for turn in (-360, 0, 360):
                left, right = max(west - across + turn, -180), min(east + across + turn, 180)
                if left < right:
                    boxes.append((left, south, right, north))
        return boxes

    def surroundings(self, margin_km: float) -> BaseGeometry:
        return shapely.union_all([shapely.box(*box) for box in self.boxes(margin_km)])

    def hectares_in(self, shape: BaseGeometry) -> float:
        parts = shapely.get_parts(shapely.intersection(self.outline, shape))
        return (
            float(areas_ha(parts[shapely.area(parts) > 0], WGS84).sum()) if shapely.area(parts).any() else 0.0
        )


def _cut(shape: BaseGeometry, axis: int) -> Iterator[BaseGeometry]:
    for degree in range(math.floor(shape.bounds[axis]), math.ceil(shape.bounds[axis + 2])):
        strip = (degree, -91, degree + 1, 91) if axis == 0 else (-181, degree, 181, degree + 1)
        if (piece := shapely.intersection(shape, shapely.box(*strip))).area > 0:
            yield piece
