"""From the section's layers, and those of `[strata]`, to the screen that judges the land."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, TypeAlias

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.eligibility.screen import CLEAR, KINDS, LOSS_KEY, TODAY, Screen, Witness
from geo_biomass.analyses.eligibility.settings import LAND_CLASSES, Settings
from geo_biomass.analyses.eligibility.trees import forest_layer, loss_layer
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword
from geo_biomass.inputs.reading import LayerUse
from geo_biomass.methods.eligibility import FOREST_CUT_OFF
from geo_biomass.methods.soil_tables import SOILS, soil_named
from geo_biomass.spatial.layers import NOT_COVERED, AnyLayer, Legend, RasterLayer, VectorLayer

Testimony: TypeAlias = tuple[Witness, AnyLayer | None]

_MASKS = ("wetland", "organic_soil", "flood_irrigation", "forest_plantation")
_ONE_OR_ZERO = Legend(
    "the legend of a mask",
    {0: "outside", 1: "inside"},
    "Without a legend, 1 marks the land and 0 the rest. Give a legend with the classes `inside` and `outside`.",
)


def own_or_of_strata(settings: Settings, study: Study, key: str) -> Any:
    return getattr(settings, key) or getattr(study.sections.get("strata"), key, None)


def boundary_of(settings: Settings, study: Study) -> VectorLayer:
    boundary: VectorLayer | None = own_or_of_strata(settings, study, "boundary")
    if boundary is None:
        raise InputError(
            f"{settings.where}: no `boundary` is given, here or in [strata]. Name the layer of the land on "
            "which biomass is cultivated."
        )
    return boundary


def own_layers(settings: Settings) -> Iterator[LayerUse]:
    for entry in settings.land_cover:
        yield LayerUse("land_cover", "classes", entry.data, "")
    for key in ("land_use", "soil"):
        if layer := getattr(settings, key):
            yield LayerUse(key, "classes", layer, "")
    for kind in _MASKS:
        yield from (LayerUse(kind, "features", layer, "") for layer in getattr(settings, kind))


def screen_for(settings: Settings, study: Study) -> Screen:
    cut_off = FOREST_CUT_OFF[study.project.standard]
    testimonies = [
        *_land_maps(settings, study, cut_off),
        *_tree_cover(settings),
        *_soil_map(own_or_of_strata(settings, study, "soil")),
        *_masks(settings),
    ]
    layers = {witness.key: layer for witness, layer in testimonies if layer is not None}
    if settings.loss_year and settings.tree_cover:
        layers[LOSS_KEY] = loss_layer(settings.loss_year, settings.tree_cover, cut_off)
    cited = frozenset(kind for kind in KINDS if settings.cited(kind))
    return Screen(layers, tuple(witness for witness, _ in testimonies), cut_off, cited)


def _folded(meanings: Mapping[str, str]) -> dict[str, str]:
    return {fold_keyword(name): meaning for name, meaning in meanings.items()}


def _land_meanings(names: Mapping[str, str]) -> dict[str, str]:
    """The kind of land that each name stands for. Lakes and rivers are wetland under para 16(f)."""
    kinds = {kind: kind for kind in KINDS} | {"water": "wetland"}
    return _folded({name: kinds.get(land, CLEAR) for name, land in names.items()})


def _land_maps(settings: Settings, study: Study, cut_off: date) -> Iterator[Testimony]:
    # A baseline in [strata] says what the user's own class names mean.
    baseline = getattr(study.sections.get("strata"), "baseline", {})
    uses = _land_meanings({name: practice.use or "" for name, practice in baseline.items() if practice.use})
    stated = _land_meanings(settings.classes or {})
    meanings = uses | _land_meanings({name: name for name in LAND_CLASSES}) | stated

    land_use = own_or_of_strata(settings, study, "land_use")
    # Only the map of today can show that a plantation still stands, as its exception requires.
    felled = {name: "forest" for name, kind in meanings.items() if kind == "forest_plantation" and land_use}
    latest = max((entry.last_day for entry in settings.land_cover), default=cut_off)
    for number, entry in enumerate(settings.land_cover):
        is_current = entry.last_day == latest > cut_off
        rules_out = ("forest", "wetland") if is_current else ("forest",)
        key, title = f"screen_land_cover_{number}", f"{entry.data.name} ({entry.when})"
        yield Witness(key, title, meanings | felled, rules_out, entry.last_day, is_current), entry.data
    if land_use:
        planted = {name: use for name, use in uses.items() if use == "forest_plantation"}
        meanings = meanings | planted | stated
        yield Witness("screen_land_use", land_use.name, meanings, ("forest", "wetland"), TODAY), land_use


def _tree_cover(settings: Settings) -> Iterator[Testimony]:
    if cover := settings.tree_cover:
        title = f"{cover.data.name} ({cover.when}, forest from {100 * (cover.min_cover or 0):g} % cover)"
        if losses := settings.loss_year:
            title += f" with {losses.data.name}"
        meanings = {"forest": "forest", "other": CLEAR}
        witness = Witness("screen_tree_cover", title, meanings, ("forest",), cover.last_day)
        yield replace(witness, has_losses=losses is not None), forest_layer(cover)


def _soil_map(soil: AnyLayer | str | None) -> Iterator[Testimony]:
    meanings = dict.fromkeys((*SOILS, "water", "other"), CLEAR) | {"organic": "organic_soil"}
    if isinstance(soil, str):
        title = f"the soil that [strata] states ({soil})"
        yield Witness("screen_soil", title, meanings, ("organic_soil",), everywhere=soil), None
    elif soil is not None:
        spelt = {name: meanings[known] for name in _class_names(soil) if (known := soil_named(name))}
        yield Witness("screen_soil", soil.name, _folded(meanings | spelt), ("organic_soil",)), soil


def _class_names(layer: AnyLayer) -> set[str]:
    if layer.legend:
        return set(layer.legend.classes.values())
    return (
        set(map(str, layer.frame[layer.field])) if isinstance(layer, VectorLayer) and layer.field else set()
    )


def _masks(settings: Settings) -> Iterator[Testimony]:
    for kind in _MASKS:
        for number, layer in enumerate(getattr(settings, kind)):
            meanings = {"inside": kind, "outside": CLEAR}
            if isinstance(layer, RasterLayer):
                layer = replace(layer, legend=layer.legend or _ONE_OR_ZERO)
            else:
                meanings[NOT_COVERED] = CLEAR  # polygons are taken to show all such land
            _check_mask(layer, f"{settings.where} {kind}".strip())
            yield Witness(f"screen_{kind}_{number}", layer.name, _folded(meanings), (kind,)), layer


def _check_mask(layer: AnyLayer, where: str) -> None:
    if isinstance(layer, VectorLayer) and not layer.frame.geom_type.str.endswith("Polygon").all():
        raise InputError(f"{where}: {layer.name} has points or lines, which have no area. Give polygons.")
    if others := sorted(name for name in _class_names(layer) if name not in ("inside", "outside", "no_data")):
        raise InputError(
            f"{where}: {layer.name} has classes such as {others[0]!r}, but must only mark one kind of land. "
            "Pick its polygons with `where`, or give a legend with the classes `inside` and `outside`."
        )
