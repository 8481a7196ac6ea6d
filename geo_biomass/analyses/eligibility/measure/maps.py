"""From the section's layers, and those of `[strata]`, to the screen that judges the land."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.sea import SEA, with_sea, without_sea
from geo_biomass.analyses.eligibility.measure.screen import (
    CLEAR,
    KINDS,
    LOSS_KEY,
    LOST_BEFORE,
    LOST_SINCE,
    NO_LOSS,
    SLIVER_HA,
    STALE_AFTER_YEARS,
    TODAY,
    Screen,
    Witness,
)
from geo_biomass.analyses.eligibility.settings import LAND_CLASSES, LossYear, Settings, TreeCover
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold, fold_keyword
from geo_biomass.inputs.layers.survey import check_layers
from geo_biomass.inputs.reading import LayerUse, Reading
from geo_biomass.methods.eligibility import FOREST_CUT_OFF
from geo_biomass.methods.soil_tables import SOILS, soil_named
from geo_biomass.spatial.geodesy.buffers import distances_m
from geo_biomass.spatial.grids.cells import derived
from geo_biomass.spatial.grids.lookup import probe
from geo_biomass.spatial.layers import NOT_COVERED, AnyLayer, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay

Testimony: TypeAlias = tuple[Witness, AnyLayer | None]

MASKS = ("wetland", "organic_soil", "flood_irrigation", "forest_plantation")
_OLDEST_CURRENT = date(2000, 1, 1)  # beside `land_use`, an earlier map shows only the land's past
_ASTRAY_M = 250_000  # polygons beyond the project region say nothing of the land
_TYPED_PRECISION = 0.01  # of a table's areas, which are often rounded
_REDRAWN_SHARE = 1e-4  # one boundary in two CRSs differs by less
_ONE_OR_ZERO = Legend(
    "the legend of a mask",
    {0: "outside", 1: "inside"},
    "Without a legend, 1 marks the land and 0 the rest. Give a legend with the classes `inside` and `outside`.",
)


def own_or_of_strata(settings: Settings, study: Study, key: str) -> Any:
    return getattr(settings, key) or _of_strata(study, key)


def _of_strata(study: Study, key: str) -> Any:
    return getattr(study.sections.get("strata"), key, None)


def boundary_of(settings: Settings, study: Study) -> VectorLayer:
    boundary: VectorLayer | None = own_or_of_strata(settings, study, "boundary")
    if boundary is None:
        raise InputError(
            f"{settings.where}: no `boundary` is given, here or in [strata]. Name the layer of the land on "
            "which biomass is cultivated."
        )
    return boundary


def check(settings: Settings, study: Study) -> list[Finding]:
    """Refuse maps that cannot be read right. Returns what was noticed of those that can."""
    boundary, problems = boundary_of(settings, study), Problems()
    reading = Reading(where=settings.where)
    with problems.gathered():
        list(_masks(settings, boundary))
    if settings.boundary is None:  # else reading the section has checked them against it
        with problems.gathered():
            reading.layers += [LayerUse("boundary", "zones", boundary, ""), *_own_layers(settings)]
            check_layers(reading)
    if settings.tree_cover:
        with problems.gathered():
            _check_tree_cover(settings.tree_cover, boundary)
        if settings.loss_year:
            with problems.gathered():
                _check_losses(settings.loss_year, settings.tree_cover, boundary)
    problems.raise_if_any()
    return reading.findings


def _own_layers(settings: Settings) -> Iterator[LayerUse]:
    for entry in settings.land_cover:
        yield LayerUse("land_cover", "classes", entry.data, "")
    for key in ("land_use", "soil"):
        if layer := getattr(settings, key):
            yield LayerUse(key, "classes", layer, "")
    for kind in MASKS:
        masks = (mask for mask in getattr(settings, kind) if isinstance(mask, RasterLayer) or len(mask.frame))
        yield from (LayerUse(kind, "features", mask, "") for mask in masks)


def screen_for(settings: Settings, study: Study) -> Screen:
    cut_off, boundary = FOREST_CUT_OFF[study.project.standard], boundary_of(settings, study)
    soil, strata_soil = own_or_of_strata(settings, study, "soil"), _of_strata(study, "soil")
    testimonies = [
        *_land_maps(settings, study, cut_off, boundary),
        *_tree_cover(settings),
        *_soil_map("screen_soil", soil, boundary),
        *_masks(settings, boundary),
    ]
    if settings.soil:
        testimonies += map(_only_against, _soil_map("screen_strata_soil", strata_soil, boundary))
    witnesses = tuple(witness for witness, _ in testimonies)
    layers = {witness.key: layer for witness, layer in testimonies if layer is not None}
    if settings.loss_year and settings.tree_cover:
        layers[LOSS_KEY] = _loss_layer(settings.loss_year, settings.tree_cover, cut_off)
    cited = frozenset(kind for kind in KINDS if settings.cited(kind))
    days = [witness.last_day for witness in witnesses if witness.last_day]
    return Screen(layers, witnesses, cut_off, cited, bool(days) and _is_stale(max(days), study))


def _is_stale(day: date, study: Study) -> bool:
    crediting = study.project.crediting
    return crediting is not None and crediting.start - day.year > STALE_AFTER_YEARS


def _only_against(testimony: Testimony) -> Testimony:
    """A map that can rule land out, but cannot clear it."""
    return replace(testimony[0], rules_out=()), testimony[1]


def unscreened_ha(boundary: VectorLayer, strata: Any) -> float:
    """How much land of the settings of [strata] lies outside a boundary, but for land uses that they exclude."""
    if strata.boundary is boundary:
        return 0.0
    excluded = {SEA, *map(fold, strata.excluded_classes("land_use"))}
    if strata.areas is not None:
        listed_ha: float = sum(row.area_ha for row in strata.areas)
        inside_ha = overlay(replace(boundary, id=None), {}, overlaps="first").zone_areas_ha.sum()
        return listed_ha - inside_ha if listed_ha > inside_ha * (1 + _TYPED_PRECISION) else 0.0
    layers = {
        "screened": VectorLayer(boundary.name, boundary.frame),
        "land_use": with_sea(strata.land_use, strata.boundary),
    }
    areas = overlay(replace(strata.boundary, id=None), layers, overlaps="first").areas
    is_missed = areas["screened"].eq(NOT_COVERED) & ~areas["land_use"].map(fold).isin(excluded)
    missed_ha = float(areas["area_ha"][is_missed].sum())
    return missed_ha if missed_ha > max(SLIVER_HA, _REDRAWN_SHARE * areas["area_ha"].sum()) else 0.0


def _folded(meanings: Mapping[str, str]) -> dict[str, str]:
    return {fold_keyword(name): meaning for name, meaning in meanings.items()}


def _land_meanings(names: Mapping[str, str]) -> dict[str, str]:
    """The kind of land that each name stands for. Lakes and rivers are wetland under para 16(f)."""
    kinds = {kind: kind for kind in KINDS} | {"water": "wetland", SEA: SEA}
    return _folded({name: kinds.get(land, CLEAR) for name, land in names.items()})


def overruled_classes(settings: Settings) -> list[str]:
    """The keys of `classes` that would turn a known kind of ineligible land into clear land."""
    known, stated = (
        _land_meanings({name: name for name in LAND_CLASSES}),
        _land_meanings(settings.classes or {}),
    )
    keys = {name: fold_keyword(name) for name in settings.classes or {}}
    return [name for name, key in keys.items() if known.get(key) in KINDS and stated[key] not in KINDS]


def _land_maps(settings: Settings, study: Study, cut_off: date, boundary: VectorLayer) -> Iterator[Testimony]:
    # A baseline in [strata] says what the user's own class names mean.
    baseline = _of_strata(study, "baseline") or {}
    uses = _land_meanings({name: practice.use or "" for name, practice in baseline.items() if practice.use})
    overruled = overruled_classes(settings)
    stated = _land_meanings({n: land for n, land in (settings.classes or {}).items() if n not in overruled})
    meanings = uses | _land_meanings({name: name for name in (*LAND_CLASSES, SEA)}) | stated

    land_use = own_or_of_strata(settings, study, "land_use")
    # Only the map of today can show that a plantation still stands, as its exception requires.
    felled = {name: "forest" for name, kind in meanings.items() if kind == "forest_plantation" and land_use}
    latest = max((entry.last_day for entry in settings.land_cover), default=cut_off)
    for number, entry in enumerate(settings.land_cover):
        is_current = entry.last_day == latest > cut_off and not (land_use and latest < _OLDEST_CURRENT)
        rules_out = ("forest", "wetland") if is_current and not _is_stale(latest, study) else ("forest",)
        key, title = f"screen_land_cover_{number}", f"{entry.data.name} ({entry.when})"
        layer = with_sea(entry.data, boundary) if is_current else entry.data
        yield Witness(key, title, meanings | felled, rules_out, entry.last_day, is_current), layer
    if land_use:
        planted = {name: use for name, use in uses.items() if use == "forest_plantation"}
        today = meanings | planted | stated
        witness = Witness("screen_land_use", land_use.name, today, ("forest", "wetland"), TODAY)
        yield witness, with_sea(land_use, boundary)
    if settings.land_use and (other := _of_strata(study, "land_use")):
        witness = Witness("screen_strata_land_use", other.name, meanings | felled, (), TODAY)
        yield witness, with_sea(other, boundary)


def _tree_cover(settings: Settings) -> Iterator[Testimony]:
    if cover := settings.tree_cover:
        title = f"{cover.data.name} ({cover.when}, forest from {100 * (cover.min_cover or 0):g} % cover)"
        if losses := settings.loss_year:
            title += f" with {losses.data.name}"
        meanings = {"forest": "forest", "other": CLEAR}
        witness = Witness("screen_tree_cover", title, meanings, ("forest",), cover.last_day)
        yield replace(witness, has_losses=losses is not None), _forest_layer(cover)


def _soil_map(key: str, soil: AnyLayer | str | None, boundary: VectorLayer) -> Iterator[Testimony]:
    meanings = dict.fromkeys((*SOILS, "water", "other"), CLEAR) | {"organic": "organic_soil"}
    if isinstance(soil, str):
        title = f"the soil that [strata] states ({soil})"
        yield Witness(key, title, meanings, (), everywhere=soil), None  # a statement clears no land
    elif soil is not None:
        spelt = {name: meanings[known] for name in _class_names(soil) if (known := soil_named(name))}
        yield (
            Witness(key, soil.name, _folded(meanings | spelt), ("organic_soil",)),
            without_sea(soil, boundary),
        )


def _class_names(layer: AnyLayer) -> set[str]:
    if layer.legend:
        return set(layer.legend.classes.values())
    return (
        set(map(str, layer.frame[layer.field])) if isinstance(layer, VectorLayer) and layer.field else set()
    )


def _masks(settings: Settings, boundary: VectorLayer) -> Iterator[Testimony]:
    for kind in MASKS:
        for number, layer in enumerate(getattr(settings, kind)):
            meanings = {"inside": kind, "outside": CLEAR}
            if isinstance(layer, RasterLayer):
                layer = replace(layer, legend=layer.legend or _ONE_OR_ZERO)
            else:
                meanings[NOT_COVERED] = CLEAR  # polygons are taken to show all such land
            _check_mask(layer, f"{settings.where} {kind}".strip())
            if not shows_nothing(layer, boundary):
                yield Witness(f"screen_{kind}_{number}", layer.name, _folded(meanings), (kind,)), layer


def shows_nothing(mask: AnyLayer, boundary: VectorLayer) -> bool:
    """Whether polygons are too far away to have been drawn for this land, or there are none."""
    if isinstance(mask, RasterLayer):
        return False
    if mask.frame.empty:
        return True
    extent, own = ([shapely.box(*layer.frame.total_bounds)] for layer in (mask, boundary))
    return bool(distances_m(extent, mask.frame.crs, own, boundary.frame.crs)[0] > _ASTRAY_M)


def _check_mask(layer: AnyLayer, where: str) -> None:
    if isinstance(layer, VectorLayer) and not layer.frame.geom_type.str.endswith("Polygon").all():
        raise InputError(f"{where}: {layer.name} has points or lines, which have no area. Give polygons.")
    if others := sorted(name for name in _class_names(layer) if name not in ("inside", "outside", "no_data")):
        raise InputError(
            f"{where}: {layer.name} has classes such as {others[0]!r}, but must only mark one kind of land. "
            "Pick its polygons with `where`, or give a legend with the classes `inside` and `outside`."
        )


_STORED_PRECISION = 1e-6  # float32 holds 0.7 as 0.69999999, which must still reach a limit of 0.7


def _forest_layer(cover: TreeCover) -> RasterLayer:
    full = 1 if cover.unit == "fraction" else 100
    classify = partial(_forest_codes, least=(cover.min_cover or 0) * full, full=full)
    return derived(cover.data.name, [cover.data], classify, Legend("tree cover", {1: "forest", 2: "other"}))


def _forest_codes(cover: NDArray[np.float64], *, least: float, full: float) -> NDArray[Any]:
    codes = np.where(cover >= least * (1 - _STORED_PRECISION), 1.0, 2.0)
    return np.where((cover >= 0) & (cover <= full), codes, np.nan)  # beyond are flags for water or cloud


def _loss_layer(losses: LossYear, cover: TreeCover, cut_off: date) -> RasterLayer:
    # Exports often declare 0 as no data, though it is the record that nothing was lost.
    raster = replace(losses.data, nodata=tuple(value for value in losses.data.nodata if value != 0))
    classify = partial(
        _loss_codes,
        year_zero=losses.year_zero,
        mapped_year=cover.last_day.year,
        first_year_since=date.fromordinal(cut_off.toordinal() + 1).year,
    )
    legend = Legend("loss year", {1: NO_LOSS, 2: LOST_BEFORE, 3: LOST_SINCE})
    return derived(raster.name, [raster], classify, legend)


def _loss_codes(
    loss: NDArray[np.float64], *, year_zero: int, mapped_year: int, first_year_since: int
) -> NDArray[Any]:
    is_offset, is_year = (loss >= 1) & (loss < 100), (loss >= 1900) & (loss <= 2200)
    year = np.select([is_offset, is_year], [loss + year_zero, loss], np.nan)
    # Trees that the map shows after a loss have grown back, so that loss does not clear them.
    return np.select(
        [loss == 0, year >= first_year_since, year > mapped_year, year <= mapped_year], [1, 3, 2, 1], np.nan
    )


def _check_tree_cover(cover: TreeCover, boundary: VectorLayer) -> None:
    """Refuse a raster that is not in the unit in which it would be read, as all its forest would be missed."""
    values = probe(cover.data, boundary)
    could_be_fractions = values.any() or cover.data.cells.dtype.kind == "f"
    if cover.unit is None and values.size and values.max() <= 1 and could_be_fractions:
        raise InputError(
            f"{cover.where}: {cover.data.name} is at most {values.max():g} inside the boundary, so it may "
            'hold fractions. Add unit = "fraction", or unit = "percent" if the land has so few trees.'
        )
    if cover.unit == "fraction" and ((values > 1) & (values <= 100)).any():
        raise InputError(
            f"{cover.where}: {cover.data.name} has values above 1, so it does not hold fractions. "
            'Write unit = "percent".'
        )


def _check_losses(losses: LossYear, cover: TreeCover, boundary: VectorLayer) -> None:
    values = probe(losses.data, boundary)
    if (broken := values[values != np.round(values)]).size:
        raise InputError(
            f"{losses.where}: {losses.data.name} has values such as {broken[0]:g}, which is not a year. "
            "It seems to have been resampled by averaging. Use the original, or resample by nearest cell."
        )
    if losses.year_zero > cover.last_day.year:
        raise InputError(
            f"{losses.where}: its losses begin after {losses.year_zero}, but `tree_cover` is of {cover.when}. "
            "Give tree cover of the year in which the record begins, or correct `year_zero`."
        )
