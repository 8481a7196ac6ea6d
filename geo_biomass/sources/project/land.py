"""The sections about a plantation's land: `[strata]`, `[eligibility]` and `[project_region]`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from geo_biomass.core.names import listing
from geo_biomass.inputs.legends import NOT_IN_TOOL16, find_built_in
from geo_biomass.methods.soil_tables import reference_stock
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.project.holdings import Holdings, toml

_UNCLASSED = "other"  # which [eligibility] knows not to be organic
_NEXT_CELL_KM = 60  # of the climate map


def _classes(role: str, codes: set[int]) -> dict[str, str]:
    """The class of each of these codes, by the code's name."""
    legend = find_built_in(DATA_SETS[role].legend)
    return {name: class_ for code, name, class_ in (legend.entries if legend else ()) if code in codes}


def _soil(held: Holdings, key: str) -> tuple[dict[str, Any], dict[str, str]]:
    """The layer, and the groups near the land. Those that TOOL16 does not class would stop the run."""
    groups = _classes("soil", held.codes("soil"))
    unclassed = {name: _UNCLASSED for name, class_ in groups.items() if class_ == NOT_IN_TOOL16}
    name = DATA_SETS["soil"].legend
    return held.layer(
        "soil", key, legend={"base": name, **unclassed} if unclassed else name
    ), groups | unclassed


def _climates(held: Holdings) -> set[str]:
    """Those that the land can have, also where its own cells are empty and take the nearest."""
    codes = held.codes("climate", held.area.boxes(0))
    if len(_classes("climate", codes)) < len(codes):
        codes = held.codes("climate", held.area.boxes(_NEXT_CELL_KM))
    return set((_classes("climate", codes) or _classes("climate", held.codes("climate"))).values())


def strata(held: Holdings) -> Iterator[str]:
    soil, groups = _soil(held, "strata.soil")
    climates = _climates(held)
    polar = sorted(climate for climate in climates if climate.startswith("polar"))
    valueless = sorted(
        class_
        for class_ in set(groups.values())
        if class_ in (_UNCLASSED, "organic")
        or any(reference_stock(climate, class_) is None for climate in climates - {*polar})
    )
    if valueless:
        names = listing(name for name, class_ in groups.items() if class_ in valueless)
        held.assume(
            "strata.exclude", f"No land is planted on {names}, for which TOOL16 has no carbon stock here."
        )
    held.assume("strata.exclude", "All cropland and grassland is planted, and all of its soil is disturbed.")
    held.assume(
        "strata.baseline", "Cropland is fully tilled with medium input, and grassland is not degraded."
    )
    held.assume(
        "strata.project", "The project cultivates for the long term, with full tillage and medium input."
    )
    tilled = {"use": "long_term_cultivated", "management": "full_tillage", "input": "medium"}

    yield "# Soil-carbon strata (TOOL16 section 5.1.1): climate x soil x land use."
    yield "[strata]"
    yield f"boundary = {toml(held.regions())}"
    yield f"climate = {toml(held.layer('climate', 'strata.climate'))}"
    if _UNCLASSED in groups.values():
        yield '# TOOL16 does not class some soil groups. Give yours a class, such as "hac", to count their land.'
    yield f"soil = {toml(soil)}"
    yield f"land_use = {toml(held.layer('land_cover', 'strata.land_use'))}"
    yield 'fill_nearest = ["climate", "soil"]  # coarse maps miss coasts and towns; a finding gives the area'
    if "tropical_montane" in climates or not climates:
        yield 'montane = "mean"  # Table 2 lacks three factors for tropical montane land'
    yield 'exclude.land_use = ["forest", "wetland", "settlement", "other"]'
    yield from (
        f"exclude.{key} = {toml(classes)}"
        for key, classes in (("soil", valueless), ("climate", polar))
        if classes
    )
    if "eligibility" in held.request.sections:
        yield "exclude_ineligible = true  # also leave out what [eligibility] rules out"
    yield f"baseline.cropland = {toml(tilled)}  # ASSUMED"
    yield 'baseline.grassland = { use = "grassland", management = "non_degraded" }  # ASSUMED'
    yield f"project = {toml(tilled)}  # ASSUMED"


def eligibility(held: Holdings) -> Iterator[str]:
    yield "# Which land may be cultivated (TOOL16 paras 9 to 11). No open map shows the cut-off, 31 December 1989,"
    yield '# so these can rule land out but never clear it. Cite what does, as in evidence.forest = "...".'
    yield "[eligibility]"
    if "strata" not in held.request.sections:
        yield f"boundary = {toml(held.regions())}"
        yield f"land_use = {toml(held.layer('land_cover', 'eligibility.land_use'))}"
        yield f"soil = {toml(_soil(held, 'eligibility.soil')[0])}"
    if held.has("past_land_cover"):
        yield f"land_cover = {toml(held.layer('past_land_cover', 'eligibility.land_cover', dated=True))}"
    if held.has("tree_cover"):
        held.assume("eligibility.tree_cover", "The host country counts land as forest from 30 % tree cover.")
        trees = held.layer("tree_cover", "eligibility.tree_cover", dated=True, min_cover="30%")
        yield f"tree_cover = {toml(trees)}  # min_cover is ASSUMED"
        if held.has("loss_year"):
            yield f"loss_year = {toml(held.layer('loss_year', 'eligibility.loss_year'))}"


def project_region(held: Holdings) -> Iterator[str]:
    yield "# The project region of TOOL16: all ground within 250 km of the site."
    yield "[project_region]"
    yield f"site = {toml(held.regions() | {'id': None})}  # or the plant, as {{ lon = ..., lat = ... }}"
