"""Findings on the land as a whole, and on settings that had no effect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from geo_biomass.analyses.strata.factors import Stratum, applies_to
from geo_biomass.analyses.strata.land import EXCLUDED, GAPS, UNCLASSIFIED, Land, Part
from geo_biomass.analyses.strata.practices import PLANTATION, Practice
from geo_biomass.analyses.strata.settings import THEMES, Settings, class_key
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods.soil_tables import reference_stock, thai_table_differs


def land_findings(land: Land, strata: Sequence[Stratum], settings: Settings) -> Iterator[Finding]:
    yield _unclassified(land, settings)
    if not strata:
        message = "No land is left in any stratum, so no soil carbon is lost. Check `exclude`."
        yield Finding("TOOL16 para 20", "warning", message)
    for stratum in strata:
        yield from _ineligible(stratum)
    yield from _assumed_levels(strata)
    if unused := list(_unused_settings(land, strata, settings)):
        yield Finding("unused settings", "warning", f"No land matches {listing(unused)}.")


def value_findings(strata: Sequence[Stratum], standard: str) -> Iterator[Finding]:
    """Where a value is not simply what Appendix 1 prints."""
    if averaged := [stratum for stratum in strata if stratum.averaged]:
        taken = {f"{symbol} = {s.values[symbol].value:g}" for s in averaged for symbol in s.averaged}
        message = (
            "Table 2 lacks factors for tropical montane land, so the mean of warm temperate moist and tropical "
            f"moist is used ({listing(sorted(taken))}) in {listing(s.name for s in averaged)}. "
            "TOOL16 does not provide for this: justify it in the PDD."
        )
        yield Finding("TOOL16 Appendix 1 Table 2", "warning", message)
    for stratum in strata:
        if own := {symbol: stratum.values[symbol] for symbol in stratum.own}:
            given = listing(
                f"{symbol} = {figure.value:g} ({figure.source})" for symbol, figure in own.items()
            )
            message = f"Not from Appendix 1: {given}. Justify each in the PDD."
            yield Finding("TOOL16 para 24", "warning", message, stratum.name)
        if standard == "t-ver" and "SOC_REF" not in own:
            yield from _thai_stock(stratum)


def _thai_stock(stratum: Stratum) -> Iterator[Finding]:
    climate, soil = stratum.classes.climate, stratum.classes.soil
    if thai_table_differs(climate, soil) and (in_cdm := reference_stock(climate, soil)):
        message = (
            f"SOC_REF is {stratum.values['SOC_REF'].value:g} tC/ha under the Thai tool, whose Table 1 seems to "
            f"repeat the cell below; TOOL16 gives {in_cdm.value:g}. Confirm the value with TGO."
        )
        yield Finding("TOOL16 Appendix 1 Table 1", "warning", message, stratum.name)


def hectares_by_reason(parts: Iterable[Part]) -> dict[str, float]:
    areas_ha: dict[str, float] = defaultdict(float)
    for part in parts:
        areas_ha[part.reason] += part.area.value
    return dict(sorted(areas_ha.items()))


def _unclassified(land: Land, settings: Settings) -> Finding:
    areas_ha = hectares_by_reason(land.with_fate(UNCLASSIFIED))
    if not any(areas_ha.values()):
        if gaps_ha := sum(p.area.value for p in land.with_fate(EXCLUDED) if p.reason.endswith(GAPS)):
            message = (
                f"{readable(gaps_ha)} ha are excluded only because they have no class, and so add nothing to "
                "PE_SOC. Show in the PDD that the project does not use that land."
            )
            return Finding("unclassified land", "warning", message)
        return Finding("unclassified land", "pass", "All the land is in a stratum or is excluded.")
    causes = listing(f"{reason} on {readable(area_ha)} ha" for reason, area_ha in areas_ha.items())
    remedy = "Supply classes for it, or correct the boundary."
    if settings.areas is None:
        themes = ", ".join(f'"{t}"' for t in THEMES if any(reason.startswith(t) for reason in areas_ha))
        remedy += (
            " `fill_nearest` does not cover it, or no class lies within its reach."
            if settings.fill_nearest
            else f" Or set `fill_nearest = [{themes}]` to give it the nearest class."
        )
    message = (
        f"{readable(sum(areas_ha.values()))} ha are in no stratum and so add nothing to PE_SOC: {causes}."
    )
    return Finding("unclassified land", "fail", f"{message} {remedy}")


def _ineligible(stratum: Stratum) -> Iterator[Finding]:
    """What the classes themselves give away. `[eligibility]` makes the full test."""
    land_use, faults = fold(stratum.classes.land_use), []
    if land_use in ("wetland", "wetlands"):
        faults.append("wetland")
    if stratum.classes.soil == "organic":
        faults.append("organic soil")
    if land_use == "forest" and stratum.practices["baseline"].use != PLANTATION:
        faults.append("forest, other than a plantation in its last rotation")
    if faults and stratum.part.area.value:
        message = f"TOOL16 does not apply to land that is {listing(faults)}. Leave it out with `exclude`."
        yield Finding("TOOL16 para 9", "fail", message, stratum.name)


def _assumed_levels(strata: Sequence[Stratum]) -> Iterator[Finding]:
    practices = {practice.where: practice for stratum in strata for practice in stratum.practices.values()}
    if ignored := [
        where for where, p in practices.items() if p.use == PLANTATION and (p.management or p.input)
    ]:
        message = (
            "A forest plantation has all three factors at 1, "
            f"so `management` and `input` are not used in {listing(ignored)}."
        )
        yield Finding("TOOL16 para 24 footnote 5", "warning", message)
    if open_ := [
        where for where, p in practices.items() if p.use == "set_aside" and not (p.management and p.input)
    ]:
        message = (
            f"Set-aside land with no `management` or no `input` takes 1 for that factor, in {listing(open_)}."
        )
        yield Finding("TOOL16 para 24", "warning", message)


def _unused_settings(land: Land, strata: Sequence[Stratum], settings: Settings) -> Iterator[str]:
    land_uses = {fold(stratum.classes.land_use) for stratum in strata}
    for side in ("baseline", "project"):
        if not isinstance(practices := getattr(settings, side), Practice):
            yield from (f"`{side}.{key}`" for key in practices if fold(key) not in land_uses)
    for theme in THEMES:
        known = {class_key(theme, getattr(part.classes, theme)) for part in land.parts}
        # Excluding a class of the legend that happens not to occur is ordinary caution, not a slip.
        if legend := getattr(getattr(settings, theme), "legend", None):
            known |= {class_key(theme, name) for name in legend.classes.values()}
        excluded = settings.excluded_classes(theme)
        yield from (
            f"{name!r} in `exclude.{theme}`" for name in excluded if class_key(theme, name) not in known
        )
    for row in settings.own_values:
        if not any(applies_to(row, stratum.classes) for stratum in strata):
            yield row.where
