"""Measuring the strata on maps."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.strata.disturbance import as_classes, disturbed_classes
from geo_biomass.analyses.strata.land import (
    AREA_DESCRIPTION,
    DISTURBED_DESCRIPTION,
    GAPS,
    STRATUM,
    UNCLASSIFIED,
    Combination,
    Land,
    Part,
    Sorter,
)
from geo_biomass.analyses.strata.maps import Maps, maps_of, with_gaps_filled
from geo_biomass.analyses.strata.settings import Settings
from geo_biomass.analyses.strata.slivers import sliver_finding, sliver_homes
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods.defaults import default
from geo_biomass.spatial.layers import NOT_COVERED, AnyLayer, RasterLayer
from geo_biomass.spatial.overlay import overlay

_AREA_PRECISION = 1e-6


@dataclass(frozen=True)
class Tally:
    """One overlay, by combination. `uncovered_ha` is the ground that a raster of disturbance does not reach."""

    by_parcel: dict[tuple[str, Combination], float]
    areas_ha: dict[Combination, float]
    disturbed_ha: dict[Combination, float]
    uncovered_ha: float
    boundary_ha: float
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Measured:
    land: Land
    maps: Maps  # after any filling
    homes: Mapping[Combination, Combination]  # of the slivers


def measure(settings: Settings, study: Study) -> Measured:
    maps = maps_of(settings, study)
    tally = _tally(maps, settings.disturbed)
    findings: list[Finding] = []
    if themes := [theme for theme in settings.fill_nearest if _gaps_ha(tally, maps.sorter, theme)]:
        maps, unfilled = with_gaps_filled(maps, themes, settings.fill_within_km), tally
        tally = _tally(maps, settings.disturbed)
        findings += _fill_findings(unfilled, tally, maps, themes)
    if homes := sliver_homes(tally.areas_ha, maps.layers.values()):
        findings.append(sliver_finding(homes, tally.areas_ha))
        tally = _merged(tally, homes)
    if settings.disturbed:
        findings += _disturbance_findings(tally, settings.disturbed.name)
    return Measured(_land(tally, maps, settings, findings), maps, homes)


def _tally(maps: Maps, disturbed: AnyLayer | None) -> Tally:
    layers = {**maps.layers, **({"disturbed": as_classes(disturbed)} if disturbed else {})}
    measured = overlay(maps.boundary, layers, overlaps="first")
    by_parcel: dict[tuple[str, Combination], float] = defaultdict(float)
    areas_ha: dict[Combination, float] = defaultdict(float)
    disturbed_ha: dict[Combination, float] = defaultdict(float)
    known: dict[tuple[str, ...], Combination] = {}
    columns = measured.areas.reindex(columns=["zone", "area_ha", "disturbed", *maps.layers])
    marks = disturbed_classes(columns["disturbed"].dropna().unique())
    for parcel, area_ha, mark, *found in columns.itertuples(index=False, name=None):
        if (key := tuple(found)) not in known:
            known[key] = maps.classes_of(dict(zip(maps.layers, found, strict=True)))
        by_parcel[parcel, known[key]] += area_ha
        areas_ha[known[key]] += area_ha
        disturbed_ha[known[key]] += area_ha if mark in marks else 0.0
    uncovered = columns["disturbed"].eq(NOT_COVERED) & isinstance(disturbed, RasterLayer)
    uncovered_ha, boundary_ha = columns["area_ha"][uncovered].sum(), measured.zone_areas_ha.sum()
    return Tally(by_parcel, areas_ha, disturbed_ha, uncovered_ha, boundary_ha, tuple(measured.findings))


def _merged(tally: Tally, homes: Mapping[Combination, Combination]) -> Tally:
    def moved(areas_ha: Mapping[Any, float], move: Any) -> dict[Any, float]:
        sums: dict[Any, float] = defaultdict(float)
        for key, area_ha in areas_ha.items():
            sums[move(key)] += area_ha
        return sums

    def home(classes: Combination) -> Combination:
        return homes.get(classes, classes)

    return replace(
        tally,
        by_parcel=moved(tally.by_parcel, lambda key: (key[0], home(key[1]))),
        areas_ha=moved(tally.areas_ha, home),
        disturbed_ha=moved(tally.disturbed_ha, home),
    )


def _gaps_ha(tally: Tally, sorter: Sorter, theme: str) -> float:
    """The unclassified land on which this theme has no class."""
    return sum(
        area_ha
        for classes, area_ha in tally.areas_ha.items()
        if getattr(classes, theme) in GAPS and sorter.fate(classes)[0] == UNCLASSIFIED
    )


def _fill_findings(before: Tally, after: Tally, maps: Maps, themes: list[str]) -> Iterator[Finding]:
    for theme in themes:
        filled_ha = _gaps_ha(before, maps.sorter, theme) - _gaps_ha(after, maps.sorter, theme)
        if filled_ha > _AREA_PRECISION * after.boundary_ha:
            message = (
                f"{readable(filled_ha)} ha had no class in {maps.layers[theme].name}, and took the nearest one, "
                "as `fill_nearest` asks. State this in the PDD."
            )
            yield Finding(f"filled from the nearest class: {theme}", "warning", message)


def _disturbance_findings(tally: Tally, name: str) -> Iterator[Finding]:
    if not any(tally.disturbed_ha.values()):
        message = (
            f"{name} marks no land inside the boundary, so every stratum counts as zero. Check the layer."
        )
        yield Finding("TOOL16 para 21", "warning", message)
    elif tally.uncovered_ha > _AREA_PRECISION * tally.boundary_ha:
        message = (
            f"{readable(tally.uncovered_ha)} ha of the boundary lie outside {name}, and count as undisturbed."
        )
        yield Finding("TOOL16 para 21", "warning", message)


def _land(tally: Tally, maps: Maps, settings: Settings, findings: list[Finding]) -> Land:
    names = listing(dict.fromkeys(layer.name for layer in maps.layers.values()))
    source = f"Overlay of {names} in {maps.boundary.name}, on the WGS84 ellipsoid"
    parts = []
    for classes, area_ha in sorted(tally.areas_ha.items()):
        fate, reason = maps.sorter.fate(classes)
        if fate == STRATUM:
            area = Figure("A_SOC", area_ha, "ha", source, AREA_DESCRIPTION, classes.name)
        else:
            area = Figure(f"A_{fate}", area_ha, "ha", source, f"Area that is {fate}: {reason}", classes.name)
        layer = settings.disturbed
        disturbed = _disturbed(area, tally.disturbed_ha[classes], layer.name) if layer else None
        parts.append(Part(classes, fate, reason, area, disturbed))
    whole = Figure("A_boundary", tally.boundary_ha, "ha", f"{maps.boundary.name}, on the WGS84 ellipsoid")
    by_parcel = dict(tally.by_parcel) if maps.boundary.id else {}
    return Land(tuple(parts), whole, by_parcel, (*tally.findings, *findings))


def _disturbed(area: Figure, disturbed_ha: float, name: str) -> Figure:
    """A share drawn as exactly 10 % must not slip under the limit by the last digits of a measurement."""
    limit_ha = area.value * default("TOOL16", "disturbed_share_limit").value
    if math.isclose(disturbed_ha, limit_ha, rel_tol=_AREA_PRECISION):
        disturbed_ha = limit_ha
    return Figure("A_disturbed", disturbed_ha, "ha", f"Overlay of {name}", DISTURBED_DESCRIPTION, area.scope)
