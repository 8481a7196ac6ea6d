"""What is to be drawn, and what comes of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import geopandas as gpd
from pyproj import CRS

from geo_biomass.core.exhibits import GisRaster
from geo_biomass.core.findings import Finding
from geo_biomass.spatial.drawing.faces import FacePlan, FaceTile
from geo_biomass.spatial.drawing.labelling import Key, LabelledTile, Labeller
from geo_biomass.spatial.layers import VectorLayer

VERTEX_LIMIT = 2_000_000

Part = TypeVar("Part")


@dataclass(frozen=True, eq=False)
class Drawing:
    frame: gpd.GeoDataFrame  # zone, label, and one valid multipolygon for each pair of them
    raster: GisRaster | None = None  # past the limit only
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Subject:
    zones: VectorLayer
    plan: FacePlan
    labeller: Labeller
    crs: CRS

    def each_tile(self, function: Callable[[LabelledTile], Part | None]) -> Iterator[Part]:
        def apply(tile: FaceTile) -> Part | None:
            labelled = self.labeller(tile)
            return None if labelled is None else function(labelled)

        return (part for part in self.plan.map(apply) if part is not None)


def as_frame(shapes: Mapping[Key, Any], crs: CRS) -> gpd.GeoDataFrame:
    keys = sorted(shapes)
    columns = {"zone": [zone for zone, _ in keys], "label": [label for _, label in keys]}
    return gpd.GeoDataFrame(columns, geometry=[shapes[key] for key in keys], crs=crs).astype(
        dict.fromkeys(columns, str)
    )
