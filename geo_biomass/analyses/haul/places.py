"""Where each haul starts and ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.haul.settings import Settings, Source
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.spatial.geodesy.buffers import GEOD, LON_LAT
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.layers import AnyLayer, VectorLayer

PLANT = "plant"


@dataclass(frozen=True)
class Leg:
    source: str
    to: str
    origin: tuple[float, float]
    destination: tuple[float, float]

    @property
    def geodesic_m(self) -> float:
        return float(GEOD.inv(*self.origin, *self.destination)[2])


def rows_of(layer: AnyLayer) -> list[dict[str, Any]]:
    """A row for each name in a layer of sources."""
    assert isinstance(layer, VectorLayer)
    columns = {fold(column): column for column in layer.frame.columns}
    if (named_by := layer.id or columns.get("name")) is None:
        others = [column for column in layer.frame.columns if column != layer.frame.geometry.name]
        raise InputError(
            f"{layer.name} has no field `name`. Say which field names the sources with `id`. "
            f"Its fields: {listing(others) or 'none'}."
        )
    rows = []
    for name, features in layer.frame.groupby(named_by, sort=False, dropna=False):
        if pd.isna(name):
            raise InputError(f"{layer.name} has a feature with no {named_by}. Name every source.")
        onward = features[columns["to"]].dropna() if "to" in columns else ()
        lon, lat = _centre(features, f"{layer.name} has several points named {name!r}. Name each its own.")
        rows.append({"name": name, "lon": lon, "lat": lat, "to": next(iter(onward), None)})
    return rows


def _centre(features: gpd.GeoDataFrame, if_several: str) -> tuple[float, float]:
    """A point, or the centroid of fields. The mean of several points would be a place where nothing is."""
    shape = shapely.union_all(reproject(features.geometry.values, features.crs, LON_LAT))
    if shape.geom_type == "MultiPoint":
        raise InputError(if_several)
    west, _, east, _ = shape.bounds
    if east - west > 180:  # it lies across the antimeridian
        shape = shapely.transform(shape, lambda xy: xy + (xy[:, :1] < 0) * (360, 0))
    centre = shape.centroid
    return centre.x - 360 * round(centre.x / 360), centre.y


def _plant(settings: Settings, study: Study) -> tuple[float, float]:
    if settings.plant is not None:
        several = f"{settings.where} plant: {settings.plant.name} has several points. Pick one with `where`."
        if len(settings.plant.frame) > 1:
            raise InputError(several.replace("points", "features"))
        return _centre(settings.plant.frame, several)
    if (region := study.results.get("project_region")) is not None:
        site = region.layer("project_region_site")
    elif (section := study.sections.get("project_region")) is not None:
        site = section.place_of_site(study).frame  # type: ignore[attr-defined]
    else:
        site = None
    if site is None or list(site.geom_type) != ["Point"]:
        raise InputError(
            f"{settings.where}: no `plant` is given, and [project_region] has no single point to stand for it. "
            "Add `plant = { lon = 32.6, lat = 0.3 }` with your own coordinates, or name its layer."
        )
    return _centre(site, "")


def legs_of(settings: Settings, study: Study) -> list[Leg]:
    plant, problems = _plant(settings, study), Problems()
    by_name = {fold(source.name): source for source in settings.sources}
    legs = []
    for source in settings.sources:
        with problems.gathered(source.where):
            onward = _onward(source, by_name)
            to, destination = (onward.name, (onward.lon, onward.lat)) if onward else (PLANT, plant)
            legs.append(Leg(source.name, to, (source.lon, source.lat), destination))
    problems.raise_if_any()
    return legs


def _onward(source: Source, by_name: dict[str, Source]) -> Source | None:
    """The source to which this one delivers, if not to the plant."""
    if not source.to or (fold(source.to) == PLANT and PLANT not in by_name):
        return None
    if fold(source.to) not in by_name:
        names = [PLANT, *(other.name for other in by_name.values() if other is not source)]
        raise InputError(f"`to` is {source.to!r}, which is not a source. {suggestion(source.to, names)}")
    place: Source | None = source
    for _ in by_name:
        if place is None or (place := by_name.get(fold(place.to or ""))) is None:
            return by_name[fold(source.to)]
    raise InputError(f"the hauls from {source.name!r} go round in a circle. Leave `to` out of the last one.")
