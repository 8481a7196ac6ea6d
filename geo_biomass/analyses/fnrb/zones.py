"""The regions as polygons: each one whole, the ground that they share, and the people in them."""

from __future__ import annotations

from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.themes.population import Population
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.layers import VectorLayer

_SLIVER_HA = 1e-4  # a square metre: what rounding leaves along a common border


class Regions:
    """`whole` has one feature a region. Its zone in an overlay is the region's name."""

    def __init__(self, layer: VectorLayer, names: list[str]) -> None:
        self._source, self.names = layer, names
        ids = layer.frame[layer.id].astype(str).to_numpy() if layer.id else np.array(names * len(layer.frame))
        geometries = layer.frame.geometry.to_numpy()
        self.whole = self._layer(names, [shapely.union_all(geometries[ids == name]) for name in names])

    def _layer(self, names: list[str], geometries: list[shapely.Geometry]) -> VectorLayer:
        frame = gpd.GeoDataFrame({"region": names}, geometry=geometries, crs=self._source.frame.crs)
        return VectorLayer(self._source.name, frame, id=None if names == [ALL] else "region")

    @property
    def as_one(self) -> VectorLayer:
        return VectorLayer(self._source.name, self.whole.frame)

    @cached_property
    def repeated(self) -> VectorLayer | None:
        """Of each region, the ground that an earlier one holds too."""
        shapes = self.whole.frame.geometry.to_numpy()
        later, earlier = shapely.STRtree(shapes).query(shapes, predicate="intersects")
        pieces = {}
        for index, name in enumerate(self.names):
            neighbours = shapes[earlier[(later == index) & (earlier < index)]]
            parts = shapely.get_parts(shapely.intersection(shapes[index], neighbours))
            piece = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
            if not piece.is_empty and areas_ha([piece], self.whole.frame.crs)[0] > _SLIVER_HA:
                pieces[name] = piece
        return self._layer(list(pieces), list(pieces.values())) if pieces else None

    def overlap_findings(self) -> list[Finding]:
        if self.repeated is None:
            return []
        frame = self.repeated.frame
        shared_ha = float(areas_ha(frame.geometry.to_numpy(), frame.crs).sum())
        message = (
            f"Regions of {self._source.name} overlap by {readable(shared_ha)} ha: {listing(frame['region'])} "
            "share ground with a region listed earlier. Each region's figures cover all of it, and the total "
            "counts that land, and the people mapped on it, once."
        )
        return [Finding("overlapping regions", "warning", message)]


def count_people(population: Population, zones: VectorLayer) -> tuple[dict[str, Figure], list[Finding]]:
    """The raster's sum in each zone, and a warning where it has no value."""
    from geo_biomass.spatial.overlay.sums import zonal_sums

    name = population.data.name
    sums = zonal_sums(zones, population.raster, population.per).groupby("zone", sort=False).sum()
    source = f"{name} ({population.unit}), summed inside {zones.name}"
    people, gaps = {}, []
    for zone, row in sums.iterrows():
        if row["total"] < 0:
            raise InputError(
                f"{name} sums to {readable(row['total'])} people in {zone}. It seems to mark missing cells with "
                "a negative number: give that number as `nodata`."
            )
        people[zone] = Figure("people", row["total"], "people", source, "People on the map", zone)
        if row["no_data_ha"] > 0.01 * row["area_ha"]:
            gaps.append(f"{readable(row['no_data_ha'])} ha of {zone}")
    message = (
        f"{name} has no value on {listing(gaps)}. Nobody is counted there: check that nobody lives there."
    )
    return people, [Finding("population coverage", "warning", message)] if gaps else []
