"""The layers from which the strata are measured and drawn."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import shapely

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.strata.land import (
    Combination,
    Sorter,
)
from geo_biomass.analyses.strata.settings import THEMES, Settings
from geo_biomass.core.units import M2_PER_HA, M_PER_KM
from geo_biomass.spatial.geodesy import shapes as geodesy
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer

_QUICK_CELLS, _QUICK_VERTICES = 10_000_000, 100_000


@dataclass(frozen=True)
class Maps:
    """The layers that decide a piece of land's stratum. `uniform` has the classes that hold everywhere."""

    boundary: VectorLayer
    layers: Mapping[str, AnyLayer]
    uniform: Mapping[str, str]
    sorter: Sorter
    screen: Any = None  # from [eligibility]

    def classes_of(self, found: Mapping[str, str]) -> Combination:
        climate, soil, land_use = (self.uniform.get(theme) or found[theme] for theme in THEMES)
        return self.sorter.combination(
            climate, soil, land_use, bool(self.screen and self.screen.is_ineligible(found))
        )


def maps_of(settings: Settings, study: Study) -> Maps:
    assert settings.boundary is not None
    given: dict[str, Any] = {theme: getattr(settings, theme) for theme in THEMES}
    if settings.climate is None:
        from geo_biomass.analyses.climate_zones import climate_layer

        given["climate"] = climate_layer(study.results["climate_zones"])
    screen = None
    if settings.exclude_ineligible:
        from geo_biomass.analyses.eligibility import screen_of

        screen = screen_of(study.results["eligibility"])
        given |= screen.layers
    layers = {key: layer for key, layer in given.items() if not isinstance(layer, str)}
    uniform = {key: name for key, name in given.items() if isinstance(name, str)}
    return Maps(settings.boundary, layers, uniform, Sorter(settings), screen)


def is_quick_to_measure(settings: Settings) -> bool:
    """Whether the maps are small, and wait for no other section."""
    if settings.boundary is None or settings.climate is None or settings.exclude_ineligible:
        return False
    layers = [settings.boundary, settings.disturbed, *(getattr(settings, theme) for theme in THEMES)]
    shapes = [layer.frame.geometry.to_numpy() for layer in layers if isinstance(layer, VectorLayer)]
    if sum(shapely.get_num_coordinates(each).sum() for each in shapes) > _QUICK_VERTICES:
        return False
    extent = shapely.box(*settings.boundary.frame.total_bounds)
    extent_m2 = geodesy.areas_ha([extent], settings.boundary.frame.crs)[0] * M2_PER_HA
    cells_m = [cell_on_ground_m(layer.grid) for layer in layers if isinstance(layer, RasterLayer)]
    return all(extent_m2 / cell_m**2 <= _QUICK_CELLS for cell_m in cells_m)


def with_gaps_filled(maps: Maps, themes: list[str], within_km: float | None) -> Maps:
    from geo_biomass.spatial.fill import filled

    within_m = math.inf if within_km is None else within_km * M_PER_KM
    changed = {theme: filled(maps.layers[theme], maps.boundary, within_m) for theme in themes}
    return replace(maps, layers={**maps.layers, **changed})
