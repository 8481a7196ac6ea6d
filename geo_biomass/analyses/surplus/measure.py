"""How many tonnes of each place, district and raster lie inside the project region."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import fsum
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.project_region import km_beyond
from geo_biomass.analyses.surplus.settings import Place, Settings, Tonnes
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold
from geo_biomass.core.results import Result
from geo_biomass.core.units import HA_PER_KM2
from geo_biomass.spatial.geodesy.buffers import LON_LAT
from geo_biomass.spatial.geodesy.shapes import areas_ha, reproject
from geo_biomass.spatial.grids.value_ranges import WatchedCells
from geo_biomass.spatial.layers import RasterLayer, VectorLayer
from geo_biomass.spatial.overlay.sums import zonal_sums

Side: TypeAlias = Literal["available", "utilised"]
SIDES: tuple[Side, ...] = ("available", "utilised")
_SLIVER = 0.01  # the share by which neighbouring districts may overlap
_SAME_PLACE_DEGREES = 1e-4  # about 10 m


@dataclass(frozen=True)
class Item:
    """One line of the evidence: a place, a district or a whole raster."""

    name: str
    tonnes: float  # NaN for a raster, which is not read beyond the region
    share_inside: float
    counted_t: float
    shape: Any = None  # in lon/lat
    beyond_km: float = 0.0  # of a point outside the region


@dataclass(frozen=True)
class Count:
    """What one row or layer adds to one side of a residue's balance."""

    residue: str
    side: Side
    origin: str
    items: tuple[Item, ...]
    counted: Figure | None  # None for a place outside the region
    covered_share: float | None = None  # of the region, by districts or by a raster's values


def counts_of(settings: Settings, region: Result) -> list[Count]:
    spelt = {fold(name): name for name in settings.residue_types}
    counts = list(_of_places(settings.places, region, spelt))
    for side in SIDES:
        for entry in getattr(settings, side):
            measure = _of_raster if isinstance(entry.data, RasterLayer) else _of_features
            counts.append(_count(entry, side, spelt[fold(entry.type)], *measure(entry, region)))
    return counts


def _of_places(places: tuple[Place, ...], region: Result, spelt: dict[str, str]) -> Iterator[Count]:
    if not places:
        return
    points = shapely.points([(place.lon, place.lat) for place in places])
    for place, point, beyond_km in zip(places, points, km_beyond(region, points, LON_LAT), strict=True):
        share = float(beyond_km == 0)
        for side in SIDES:
            if (tonnes := getattr(place, f"{side}_t")) is not None:
                figure = place.figure(
                    f"{side}_t", f"{side}_t", "t/yr", f"{place.type} {side} at {place.name}"
                )
                item = Item(place.name, tonnes, share, tonnes * share, point, beyond_km)
                yield Count(spelt[fold(place.type)], side, "places", (item,), figure if share else None)


def _count(entry: Tonnes, side: Side, residue: str, items: list[Item], covered_share: float | None) -> Count:
    source = f"{entry.where}: {entry.data.name}, summed inside the project region"
    description = f"Tonnes in {entry.data.name}, for {residue} {side}"
    counted = Figure("mapped_t", fsum(item.counted_t for item in items), "t/yr", source, description, residue)
    if entry.residue_ratio is not None:
        ratio = entry.figure("residue_ratio", "residue_ratio", "t/t", f"Dry {residue} for each tonne mapped")
        counted = derive(
            f"{side}_t", counted * ratio, "t/yr", source, f"{residue} {side} by {entry.data.name}"
        )
        items = [
            Item(
                i.name,
                i.tonnes * ratio.value,
                i.share_inside,
                i.counted_t * ratio.value,
                i.shape,
                i.beyond_km,
            )
            for i in items
        ]
    return Count(residue, side, entry.data.name, tuple(items), counted, covered_share)


def _of_raster(entry: Tonnes, region: Result) -> tuple[list[Item], float]:
    raster, zone = entry.data, VectorLayer("the project region", region.layer())
    assert isinstance(raster, RasterLayer)
    watched = WatchedCells(raster, lowest=0)
    sums = zonal_sums(zone, watched.as_layer(), "cell" if entry.unit == "per_cell" else "ha")
    tonnes = float(sums.total.sum()) / (HA_PER_KM2 if entry.unit == "per_km2" else 1)
    if watched.lowest_seen < 0:
        raise InputError(
            f"{entry.where}: {raster.name} has negative tonnes, such as {watched.lowest_seen:g}. If they mark cells "
            "with no data, give that value in `nodata`."
        )
    covered_ha = sums.area_ha.sum() - sums.no_data_ha.sum()
    return [Item(raster.name, np.nan, np.nan, tonnes)], covered_ha / region.value("A_region")


def _of_features(entry: Tonnes, region: Result) -> tuple[list[Item], float | None]:
    assert isinstance(entry.data, VectorLayer)
    shapes = reproject(entry.data.frame.geometry.values, entry.data.frame.crs, LON_LAT)
    is_district = shapely.get_dimensions(shapes) == 2
    shares, beyond_km, covered_share = np.zeros(len(shapes)), np.zeros(len(shapes)), None
    if is_district.any():
        shares[is_district], covered_share = _shares_by_area(shapes[is_district], region)
    if not is_district.all():
        shares[~is_district], beyond_km[~is_district] = _shares_of_points(shapes[~is_district], region)
    rows = zip(entry.feature_names, entry.feature_tonnes, shares, shapes, beyond_km, strict=True)
    return [Item(name, t, share, t * share, shape, km) for name, t, share, shape, km in rows], covered_share


def _shares_by_area(districts: NDArray[Any], region: Result) -> tuple[NDArray[np.float64], float]:
    """Each district's share that is inside the region, and the share of the region that they cover."""
    outline = region.layer().geometry.iloc[0]
    shapely.prepare(outline)
    is_cut = ~shapely.covers(outline, districts)
    inside, shares = districts.copy(), np.ones(len(districts))
    inside[is_cut] = shapely.intersection(districts[is_cut], outline)
    if is_cut.any():
        shares[is_cut] = areas_ha(inside[is_cut], LON_LAT) / areas_ha(districts[is_cut], LON_LAT)
    return shares, areas_ha(shapely.union_all(inside), LON_LAT)[0] / region.value("A_region")


def _shares_of_points(shapes: NDArray[Any], region: Result) -> tuple[NDArray[Any], NDArray[Any]]:
    """The share of each feature's points that is inside, and how far outside its nearest point is."""
    points, feature = shapely.get_parts(shapes, return_index=True)
    beyond_km, nearest_km = km_beyond(region, points, LON_LAT), np.full(len(shapes), np.inf)
    np.minimum.at(nearest_km, feature, beyond_km)
    return np.bincount(feature, beyond_km == 0) / np.bincount(feature), nearest_km


def overlapping(counts: list[Count]) -> list[tuple[str, str]]:
    """Pairs of places, districts or rasters whose tonnes lie on the same ground."""
    counts = [count for count in counts if count.counted and count.counted.value]
    pairs = [
        (one.origin, other.origin)
        for one, other in combinations([c for c in counts if c.covered_share is not None], 2)
        if _is_raster(one) or _is_raster(other)
        if (one.covered_share or 0) + (other.covered_share or 0) > 1 + _SLIVER
    ]
    points = dict.fromkeys(count.origin for count in counts if count.covered_share is None)
    pairs += product((count.origin for count in counts if _is_raster(count)), points)
    items = [item for count in counts for item in count.items if item.shape is not None and item.counted_t]
    shapes = np.array([item.shape for item in items], dtype=object)
    is_point = shapely.get_dimensions(shapes) == 0
    shapes[is_point] = shapely.buffer(shapes[is_point], _SAME_PLACE_DEGREES)
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    first, second = first[first < second], second[first < second]
    smaller = np.minimum(shapely.area(shapes[first]), shapely.area(shapes[second]))
    shared = shapely.area(shapely.intersection(shapes[first], shapes[second])) > _SLIVER * smaller
    return [
        *pairs,
        *((items[a].name, items[b].name) for a, b in zip(first[shared], second[shared], strict=True)),
    ]


def _is_raster(count: Count) -> bool:
    return count.items[0].shape is None
