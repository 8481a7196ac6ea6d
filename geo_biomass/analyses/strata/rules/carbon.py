"""Findings on the soil carbon: its stocks and factors, the 10 % rule, and settings that had no effect."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.strata.calculate import FACTORS, Figures, Stratum, applies_to, own_row
from geo_biomass.analyses.strata.measure.land import Land
from geo_biomass.analyses.strata.settings import (
    PLANTATION,
    THEMES,
    Practice,
    Settings,
    class_key,
)
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import soil_carbon
from geo_biomass.methods.soil_tables import CROPLAND_USES, reference_stock, thai_table_differs

DISTURBANCE_MAP = Rule(
    "TOOL16 para 21", "The `disturbed` layer marks some land, and reaches all of the strata."
)
LITTLE_DISTURBED = Rule(
    "TOOL16 para 21", "A stratum counts as zero only if under 10 % of it is disturbed, which tillage belies."
)
FIRST_PERIOD = Rule(
    "TOOL16 para 22", "The first crediting period is given, and under the CDM lasts 7 or 10 years."
)
NO_GAIN = Rule(
    "TOOL16 equation 2", "A gain of soil carbon earns nothing, and offsets only the strata's losses."
)
OWN_VALUES = Rule("TOOL16 para 24", "Stocks and factors are those of Appendix 1, or are justified.")
BASELINE_FITS = Rule(
    "TOOL16 para 20(c)", "Land named as grassland or abandoned land does not take a cropland baseline."
)
SET_ASIDE_LEVELS = Rule("TOOL16 para 24", "Set-aside land has its `management` and `input`; else each is 1.")
PLANTATION_FACTORS = Rule(
    "TOOL16 para 24 footnote 5", "A forest plantation has all three factors at 1, whatever is given."
)
THAI_STOCK = Rule("TOOL16 Appendix 1 Table 1", "The Thai table's reference stock is that of TOOL16.")
MONTANE_FACTORS = Rule(
    "TOOL16 Appendix 1 Table 2", "Tropical montane land takes only factors that Table 2 prints."
)
PLAUSIBLE_VALUES = Rule(
    "implausible size", "Your own stock is 5 to 300 tC/ha, and your own factors are 0.3 to 2.", effect="large"
)
UNUSED_SETTINGS = Rule(
    "unused settings", "Each practice, exclusion and own value decides something on some land."
)

# Well wide of Appendix 1, so that only another unit or a percentage falls outside.
_LIKELY_STOCK, _LIKELY_FACTOR = (5, 300), (0.3, 2)
_GRASSLAND = re.compile("grass|pasture|meadow|savanna|rangeland|abandoned", re.IGNORECASE)
_TILLAGE = ("full_tillage", "reduced_tillage")


def judge_carbon(
    ledger: Ledger, land: Land, strata: Sequence[Stratum], figures: Figures, settings: Settings, study: Study
) -> None:
    ledger.extend(_assumed_levels(strata))
    if unused := list(_unused_settings(land, strata, settings)):
        ledger.note(UNUSED_SETTINGS, "warning", f"No land matches {listing(unused)}.")
    if outweighed := list(dict.fromkeys(_outweighed_settings(strata, settings))):
        ledger.note(UNUSED_SETTINGS, "warning", f"Not used: {'; '.join(outweighed)}.")
    ledger.extend(_value_findings(strata, study.project.standard))
    if settings.disturbed:
        ledger.extend(_disturbance_map(strata, settings.disturbed.name))
    for stratum in strata:
        ledger.extend(_implausible_values(stratum))
        ledger.extend(_lowered_baseline(stratum))
        _judge_disturbance(ledger, stratum, figures)
    ledger.extend(_period_findings(study))
    ledger.extend(_gains([figures[stratum.name, "dSOC"].value for stratum in strata]))


def _assumed_levels(strata: Sequence[Stratum]) -> Iterator[Finding]:
    practices = {practice.where: practice for stratum in strata for practice in stratum.practices.values()}
    if ignored := [
        where for where, p in practices.items() if p.use == PLANTATION and (p.management or p.input)
    ]:
        message = (
            "A forest plantation has all three factors at 1, "
            f"so `management` and `input` are not used in {listing(ignored)}."
        )
        yield PLANTATION_FACTORS.finding("warning", message)
    if open_ := [
        where for where, p in practices.items() if p.use == "set_aside" and not (p.management and p.input)
    ]:
        message = (
            f"Set-aside land with no `management` or no `input` takes 1 for that factor, in {listing(open_)}."
        )
        yield SET_ASIDE_LEVELS.finding("warning", message)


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


def _outweighed_settings(strata: Sequence[Stratum], settings: Settings) -> Iterator[str]:
    if settings.montane and not any(stratum.averaged for stratum in strata):
        yield "`montane`, as no stratum lacks a factor that it would supply"
    columns = {"soc_ref_t_per_ha": "SOC_REF"} | {factor.symbol.lower(): factor.symbol for factor in FACTORS}
    for row in settings.own_values:
        matched = [stratum for stratum in strata if applies_to(row, stratum.classes)]
        for column, symbol in columns.items():
            value = getattr(row, column)
            if matched and value is not None and all(s.values[symbol].value != value for s in matched):
                yield f"`{column}` of {row.where}, which a closer row or a forest plantation's factor of 1 overrides"
    for stratum in strata:
        for factor in FACTORS:
            practice = stratum.practices[factor.side]
            is_replaced = (
                own_row(stratum.classes, factor.symbol.lower(), settings) and factor.symbol in stratum.own
            )
            if is_replaced and getattr(practice, factor.key) is not None:
                yield f"`{factor.key}` of {practice.where}, where `own_values` gives {factor.symbol}"


def _value_findings(strata: Sequence[Stratum], standard: str) -> Iterator[Finding]:
    """Where a value is not simply what Appendix 1 prints."""
    if averaged := [stratum for stratum in strata if stratum.averaged]:
        taken = {f"{symbol} = {s.values[symbol].value:g}" for s in averaged for symbol in s.averaged}
        message = (
            "Table 2 lacks factors for tropical montane land, so the mean of warm temperate moist and tropical "
            f"moist is used ({listing(sorted(taken))}) in {listing(s.name for s in averaged)}. "
            "TOOL16 does not provide for this: justify it in the PDD."
        )
        yield MONTANE_FACTORS.finding("warning", message)
    for stratum in strata:
        if own := {symbol: stratum.values[symbol] for symbol in stratum.own}:
            given = listing(
                f"{symbol} = {figure.value:g} ({figure.source})" for symbol, figure in own.items()
            )
            message = f"Not from Appendix 1: {given}. Justify each in the PDD."
            yield OWN_VALUES.finding("warning", message, stratum.name)
        if standard == "t-ver" and "SOC_REF" not in own:
            yield from _thai_stock(stratum)


def _thai_stock(stratum: Stratum) -> Iterator[Finding]:
    climate, soil = stratum.classes.climate, stratum.classes.soil
    if thai_table_differs(climate, soil) and (in_cdm := reference_stock(climate, soil)):
        message = (
            f"SOC_REF is {stratum.values['SOC_REF'].value:g} tC/ha under the Thai tool, whose Table 1 seems to "
            f"repeat the cell below; TOOL16 gives {in_cdm.value:g}. Confirm the value with TGO."
        )
        yield THAI_STOCK.finding("warning", message, stratum.name)


def _implausible_values(stratum: Stratum) -> Iterator[Finding]:
    for symbol in stratum.own:
        figure, is_stock = stratum.values[symbol], symbol == "SOC_REF"
        least, most = _LIKELY_STOCK if is_stock else _LIKELY_FACTOR
        if not least <= figure.value <= most:
            unit = (
                "tonnes of carbon a hectare, not kilograms or a percentage"
                if is_stock
                else "a ratio, not a percentage"
            )
            message = (
                f"{symbol} is {figure.value:g} ({figure.source}), outside the plausible {least:g} to {most:g}. "
                f"Check that it is {unit}."
            )
            yield PLAUSIBLE_VALUES.finding("warning", message, stratum.name)


def _lowered_baseline(stratum: Stratum) -> Iterator[Finding]:
    name, baseline = stratum.classes.land_use, stratum.practices["baseline"]
    if baseline.use in CROPLAND_USES and _GRASSLAND.search(name):
        message = (
            f"The land is {name!r}, yet its baseline is {baseline.use}, which holds less carbon than grassland and "
            "so lowers the loss. Give it a grassland baseline, or show that it is cropland."
        )
        yield BASELINE_FITS.finding("warning", message, stratum.name)


def _disturbance_map(strata: Sequence[Stratum], name: str) -> Iterator[Finding]:
    parts = [stratum.part for stratum in strata]
    if unmapped_ha := sum(part.unmapped.value for part in parts if part.unmapped is not None):
        message = (
            f"{readable(unmapped_ha)} ha of the strata are not covered by {name}. They count as disturbed in a stratum "
            "that loses carbon, and as undisturbed in one that gains. Give a layer that covers the boundary."
        )
        yield DISTURBANCE_MAP.finding("warning", message)
    elif parts and not any(part.disturbed is not None and part.disturbed.value for part in parts):
        message = f"{name} marks no land in the strata, so every stratum counts as zero. Check the layer."
        yield DISTURBANCE_MAP.finding("warning", message)


def _judge_disturbance(ledger: Ledger, stratum: Stratum, figures: Figures) -> None:
    if stratum.part.disturbed is None:
        return
    share, whole = (figures[stratum.name, symbol] for symbol in ("disturbed_share", "dSOC_if_disturbed"))
    extent = f"The project disturbs {readable(100 * share.value)} % of the stratum"
    zero = f"{extent}, under the limit, so its change of {readable(whole.value)} tC counts as zero."
    doubt, management = "", stratum.practices["project"].level("management")
    if management in _TILLAGE and stratum.practices["project"].management and whole.value > 0:
        doubt = f" Yet the project's practice there is {management}. Show that the rest is not tilled."
    ledger.test(
        LITTLE_DISTURBED,
        soil_carbon.is_little_disturbed(share),
        ("warning" if doubt else "pass", zero + doubt),
        ("pass", f"{extent}, not under the limit, so the whole stratum counts."),
        stratum.name,
    )


def _period_findings(study: Study) -> Iterator[Finding]:
    crediting = study.project.crediting
    if crediting is None:
        message = (
            "PE_SOC is not computed, as it depends on the length of the first crediting period. "
            "Give `crediting`, such as { start = 2027, years = 7 }."
        )
        yield FIRST_PERIOD.finding("warning", message)
        return
    period = f"The first crediting period is {crediting.years} years"
    span = f"from {crediting.start} to {crediting.first_period[-1]}"
    if study.project.standard == "t-ver" or crediting.years in soil_carbon.CDM_FIRST_PERIOD_YEARS:
        yield FIRST_PERIOD.finding("pass", f"{period}. PE_SOC applies {span}, and is 0 afterwards.")
    else:
        yield FIRST_PERIOD.finding("fail", f"{period}, but TOOL16 allows 7 or 10. Correct `crediting`.")


def _gains(losses_tc: Sequence[float]) -> Iterator[Finding]:
    lost_tc, gained_tc = sum(max(loss, 0) for loss in losses_tc), sum(max(-loss, 0) for loss in losses_tc)
    if lost_tc and gained_tc:
        message = (
            f"Gains of {readable(gained_tc)} tC in some strata offset losses of {readable(lost_tc)} tC in others, "
            "as only the sum is floored at zero. Be ready to show that the project improves that land."
        )
        yield NO_GAIN.finding("warning", message)
    elif gained_tc:
        message = f"The strata gain {readable(gained_tc)} tC in all. A gain earns nothing: PE_SOC is 0."
        yield NO_GAIN.finding("pass", message)
