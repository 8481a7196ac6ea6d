"""Measuring the strata on maps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.areas import AREA_PRECISION, GAPS, hectares_by
from geo_biomass.analyses.common.filling import with_gaps_filled
from geo_biomass.analyses.common.sea import soil_findings, with_sea, without_sea
from geo_biomass.analyses.strata.measure.land import (
    AREA_DESCRIPTION,
    DISTURBED_DESCRIPTION,
    STRATUM,
    UNCLASSIFIED,
    Combination,
    Land,
    Part,
    Sorter,
    Survey,
)
from geo_biomass.analyses.strata.settings import DISTURBED, THEMES, Settings, standard_name
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.methods.defaults import default
from geo_biomass.spatial.drawing import Canvas
from geo_biomass.spatial.geodesy import shapes as geodesy
from geo_biomass.spatial.grids.cells import derived
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, AnyLayer, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay, slivers
from geo_biomass.spatial.reach import INSIDE

if TYPE_CHECKING:
    from geo_biomass.analyses.eligibility.measure.screen import Screen


_QUICK_CELLS, _QUICK_VERTICES = 10_000_000, 100_000


@dataclass(frozen=True)
class Maps:
    """The layers that decide a piece of land's stratum. `uniform` has the classes that hold everywhere."""

    boundary: VectorLayer
    layers: Mapping[str, AnyLayer]
    uniform: Mapping[str, str]
    sorter: Sorter
    screen: Screen | None = None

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
    given["land_use"] = with_sea(given["land_use"], settings.boundary)
    if not isinstance(given["soil"], str):
        given["soil"] = without_sea(given["soil"], settings.boundary)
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


@dataclass(frozen=True)
class Tally:
    """One overlay, by combination. `unmapped_ha` is the ground of which `disturbed` says nothing."""

    by_parcel: dict[tuple[str, Combination], float]
    areas_ha: dict[Combination, float]
    disturbed_ha: dict[Combination, float]
    unmapped_ha: dict[Combination, float]
    boundary_ha: float
    findings: tuple[Finding, ...]
    canvas: Canvas


@dataclass(frozen=True)
class Measured:
    land: Land
    maps: Maps  # after any filling
    homes: Mapping[Combination, Combination]  # of the slivers
    canvas: Canvas


def land_on_maps(settings: Settings, study: Study) -> Measured:
    maps = maps_of(settings, study)
    tally = unfilled = _tally(maps, settings.disturbed)
    if themes := [theme for theme in settings.fill_nearest if _gaps_ha(tally, maps.sorter, theme)]:
        layers = with_gaps_filled(maps.layers, themes, maps.boundary, settings.fill_within_km)
        maps = replace(maps, layers=layers)
        tally = _tally(maps, settings.disturbed)
    homes = _sliver_homes(tally.areas_ha, maps.layers.values())

    def filled_ha(theme: str) -> float:
        return _gaps_ha(unfilled, maps.sorter, theme) - _gaps_ha(tally, maps.sorter, theme)

    survey = Survey(
        (*tally.findings, *_soil_findings(settings, maps.boundary)),
        {theme: filled_ha(theme) for theme in settings.fill_nearest},
        {theme: layer.name for theme, layer in maps.layers.items()},
        tuple((sliver, home, tally.areas_ha[sliver]) for sliver, home in homes.items()),
        _climate_pairs_ha(maps, settings, study),
    )
    return Measured(_land(_merged(tally, homes), maps, settings, survey), maps, homes, tally.canvas)


def _soil_findings(settings: Settings, boundary: VectorLayer) -> Iterable[Finding]:
    return soil_findings(settings.soil, boundary) if isinstance(settings.soil, RasterLayer) else ()


def _climate_pairs_ha(maps: Maps, settings: Settings, study: Study) -> dict[tuple[str, str], float]:
    """The land by the `climate` that is given and the one that [climate_zones] derives, where it has both."""
    if settings.climate is None or "climate_zones" not in study.results:
        return {}
    from geo_biomass.analyses.climate_zones import climate_layer

    layers = {key: layer for key, layer in maps.layers.items() if key == "climate"}
    layers["derived"] = climate_layer(study.results["climate_zones"])
    areas = overlay(replace(maps.boundary, id=None), layers, overlaps="first").areas.assign(**maps.uniform)
    pairs = zip((standard_name("climate", name) for name in areas["climate"]), areas["derived"], strict=True)
    areas_ha = hectares_by(zip(pairs, areas["area_ha"], strict=True))
    return {pair: ha for pair, ha in areas_ha.items() if {*pair}.isdisjoint(GAPS)}


def _tally(maps: Maps, disturbed: AnyLayer | None) -> Tally:
    layers = {**maps.layers, **({"disturbed": _as_classes(disturbed)} if disturbed else {})}
    canvas = Canvas(maps.boundary, layers)
    measured = canvas.overlay(overlaps="first")
    areas = measured.areas.reindex(columns=["zone", "area_ha", "disturbed", *maps.layers])
    found = list(areas[list(maps.layers)].itertuples(index=False, name=None))
    known = {
        names: maps.classes_of(dict(zip(maps.layers, names, strict=True))) for names in dict.fromkeys(found)
    }
    classes, area_ha, marks = [known[names] for names in found], areas["area_ha"], areas["disturbed"]
    is_disturbed = marks.map(fold_keyword).isin((INSIDE, *DISTURBED))
    # Polygons are taken to show all the disturbed land, unless none of them touches the boundary.
    beyond = marks.eq(NOT_COVERED)
    is_unmapped = beyond & (isinstance(disturbed, RasterLayer) or bool(beyond.all()))
    # Empty cells stand for undisturbed land, unless the raster has a value for that.
    if isinstance(disturbed, RasterLayer) and not (is_disturbed | marks.isin(GAPS)).all():
        is_unmapped |= marks.eq(NO_DATA)
    return Tally(
        hectares_by(zip(zip(areas["zone"], classes, strict=True), area_ha, strict=True)),
        hectares_by(zip(classes, area_ha, strict=True)),
        hectares_by(zip(classes, area_ha * is_disturbed, strict=True)),
        hectares_by(zip(classes, area_ha * is_unmapped, strict=True)),
        measured.zone_areas_ha.sum(),
        tuple(measured.findings),
        canvas,
    )


def _as_classes(layer: AnyLayer) -> AnyLayer:
    """A raster with no legend marks the cells that are neither 0 nor empty."""
    if isinstance(layer, RasterLayer) and layer.legend is None:
        return derived(layer.name, [layer], _is_not_zero, Legend("disturbed", {0: "no", 1: "yes"}))
    return layer


def _is_not_zero(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.abs(np.sign(values))


def _gaps_ha(tally: Tally, sorter: Sorter, theme: str) -> float:
    """The unclassified land on which this theme has no class."""
    return sum(
        area_ha
        for classes, area_ha in tally.areas_ha.items()
        if getattr(classes, theme) in GAPS and sorter.fate(classes)[0] == UNCLASSIFIED
    )


def _sliver_homes(
    areas_ha: Mapping[Combination, float], layers: Iterable[AnyLayer]
) -> dict[Combination, Combination]:
    """For each sliver, the combination that it counts with.

    The overlay's own limit is tiny within a small parcel, and leaves a sliver that runs through many parcels.
    """
    cells_m = [cell_on_ground_m(layer.grid) for layer in layers if isinstance(layer, RasterLayer)]
    combinations = list(areas_ha)
    codes = [np.unique(classes, return_inverse=True)[1] for classes in zip(*combinations, strict=True)]
    keys = np.column_stack([np.zeros(len(combinations), np.int64), *codes])
    limit_ha = slivers.sliver_limit_ha(min(cells_m, default=np.inf))
    hosts = slivers.hosts(keys, np.array(list(areas_ha.values())), limit_ha)
    return {combinations[row]: combinations[host] for row, host in enumerate(hosts) if host != row}


def _merged(tally: Tally, homes: Mapping[Combination, Combination]) -> Tally:
    def home(classes: Combination) -> Combination:
        return homes.get(classes, classes)

    return replace(
        tally,
        by_parcel=hectares_by(((parcel, home(c)), ha) for (parcel, c), ha in tally.by_parcel.items()),
        areas_ha=hectares_by((home(classes), ha) for classes, ha in tally.areas_ha.items()),
        disturbed_ha=hectares_by((home(classes), ha) for classes, ha in tally.disturbed_ha.items()),
        unmapped_ha=hectares_by((home(classes), ha) for classes, ha in tally.unmapped_ha.items()),
    )


def _land(tally: Tally, maps: Maps, settings: Settings, survey: Survey) -> Land:
    names = listing(dict.fromkeys(layer.name for layer in maps.layers.values()))
    source = f"Overlay of {names} in {maps.boundary.name}, on the WGS84 ellipsoid"
    parts = []
    for classes, area_ha in sorted(tally.areas_ha.items()):
        fate, reason = maps.sorter.fate(classes)
        if fate == STRATUM:
            area = Figure("A_SOC", area_ha, "ha", source, AREA_DESCRIPTION, classes.name)
        else:
            area = Figure(f"A_{fate}", area_ha, "ha", source, f"Area that is {fate}: {reason}", classes.name)
        part = Part(classes, fate, reason, area)
        parts.append(_with_disturbance(part, tally, settings.disturbed.name) if settings.disturbed else part)
    whole = Figure("A_boundary", tally.boundary_ha, "ha", f"{maps.boundary.name}, on the WGS84 ellipsoid")
    by_parcel = dict(tally.by_parcel) if maps.boundary.id else {}
    return Land(tuple(parts), whole, by_parcel, survey)


def _with_disturbance(part: Part, tally: Tally, name: str) -> Part:
    disturbed_ha, unmapped_ha = tally.disturbed_ha[part.classes], tally.unmapped_ha[part.classes]
    # A share drawn as exactly 10 % must not slip under the limit by the last digits of a measurement.
    limit_ha = part.area.value * default("TOOL16", "disturbed_share_limit").value
    if math.isclose(disturbed_ha, limit_ha, rel_tol=AREA_PRECISION):
        disturbed_ha = limit_ha
    source, scope = f"Overlay of {name}", part.area.scope
    unmapped = Figure(
        "A_unmapped", unmapped_ha, "ha", source, f"Area of the stratum not covered by {name}", scope
    )
    return replace(
        part,
        disturbed=Figure("A_disturbed", disturbed_ha, "ha", source, DISTURBED_DESCRIPTION, scope),
        unmapped=unmapped if unmapped_ha > AREA_PRECISION * part.area.value else None,
    )
