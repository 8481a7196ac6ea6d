"""Each stratum's stock and factors, from the user or Appendix 1, and the soil carbon that it loses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.areas import add_area
from geo_biomass.analyses.strata.measure.land import (
    DISTURBED_DESCRIPTION,
    EXCLUDED,
    STRATUM,
    UNCLASSIFIED,
    Combination,
    Land,
    Part,
)
from geo_biomass.analyses.strata.settings import (
    PLANTATION,
    OwnValues,
    Practice,
    Settings,
    class_key,
    practice_on,
)
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, listing, nearest, suggestion
from geo_biomass.core.units import readable
from geo_biomass.inputs.legends import code_key, read_legend
from geo_biomass.inputs.reading import Reading
from geo_biomass.methods import soil_carbon
from geo_biomass.methods import soil_tables as tables


class Factor(NamedTuple):
    symbol: str
    side: str  # baseline or project
    key: str  # of a practice
    parameter: str  # of Appendix 1

    @property
    def description(self) -> str:
        return f"Relative stock change factor for {self.key.replace('use', 'land use')} in the {self.side}"


FACTORS = tuple(
    Factor(f"{parameter}{side[0].upper()}", side, key, parameter)
    for side in ("baseline", "project")
    for key, parameter in (("use", "f_LU"), ("management", "f_MG"), ("input", "f_IN"))
)
Figures: TypeAlias = Mapping[tuple[str, str], Figure]  # by scope and symbol
MOST_STRATA = 2000
SOC_REF_DESCRIPTION = "Reference soil organic carbon stock, 0 to 30 cm"


@dataclass
class Stratum:
    """`values` holds SOC_REF and the six factors by symbol, in the order of equation 3."""

    part: Part
    practices: dict[str, Practice]
    values: dict[str, Figure] = field(default_factory=dict)
    own: list[str] = field(default_factory=list)  # the symbols that are the user's numbers
    averaged: list[str] = field(default_factory=list)  # those that `montane = "mean"` supplied

    @property
    def classes(self) -> Combination:
        return self.part.classes

    @property
    def name(self) -> str:
        return self.part.classes.name


def valued_strata(land: Land, settings: Settings, standard: str) -> list[Stratum]:
    """Raises one `InputError` with every value that is missing."""
    problems, strata = Problems(), []
    parts = land.with_fate(STRATUM)
    if len(parts) > MOST_STRATA:
        land_uses = len({part.classes.land_use for part in parts})
        raise InputError(
            f"{settings.where}: the land has {len(parts):,} strata, of {land_uses:,} land uses, past the limit of "
            f"{MOST_STRATA:,}. Check that each layer holds classes, and group its codes with a `legend`."
        )
    for part in parts:
        with problems.gathered(part.where or settings.where):
            _check_classes(part, parts, settings)
            strata.append(_valued(part, settings, standard))
    problems.raise_if_any()
    return strata


def _check_classes(part: Part, parts: list[Part], settings: Settings) -> None:
    def described(theme: str) -> str:
        name = getattr(part.classes, theme)
        area_ha = sum(other.area.value for other in parts if getattr(other.classes, theme) == name)
        return f"the {theme.replace('_', '-')} class {name!r} ({readable(area_ha)} ha)"

    problems, land_use = [], part.classes.land_use
    has_own_stock = own_row(part.classes, "soc_ref_t_per_ha", settings) is not None
    for theme, known in (("climate", tables.CLIMATES), ("soil", tables.SOILS)):
        if (name := getattr(part.classes, theme)) not in known and not has_own_stock:
            remedy = "Correct it" if part.where else "Give the layer a `legend` that classes it"
            problems.append(
                f"{described(theme)} is not one of TOOL16's. {_soil_hint(name) or suggestion(name, known)} "
                f"{remedy}, or list it in `exclude.{theme}` to leave that land out."
            )
    for side in ("baseline", "project"):
        if practice_on(land_use, getattr(settings, side)) is None:
            close = nearest(land_use, getattr(settings, side), 1)
            hint = f" (there is one for {close[0]!r})" if close else ""
            problems.append(
                f"{described('land_use')} has no `{side}`{hint}. "
                f'Add `{side}."{land_use}" = {{ use = ..., management = ..., input = ... }}`, '
                "or list the class in `exclude.land_use` to leave that land out."
            )
    if problems:
        raise InputError(*problems)


def _soil_hint(name: str) -> str | None:
    for legend in ("wrb", "usda"):
        if soil := read_legend(legend, Reading(), [name]).classes.get(code_key(name)):
            return f"Its footnotes class that soil as {soil}, as does the legend {legend}."
    return None


def _valued(part: Part, settings: Settings, standard: str) -> Stratum:
    sides = {
        side: practice_on(part.classes.land_use, getattr(settings, side)) for side in ("baseline", "project")
    }
    stratum = Stratum(part, {side: practice for side, practice in sides.items() if practice})
    found = {"SOC_REF": _reference_stock(stratum, settings, standard)}
    found |= {factor.symbol: _factor(stratum, factor, settings) for factor in FACTORS}
    stratum.values = {symbol: figure for symbol, figure in found.items() if figure is not None}
    if missing := [symbol for symbol in found if symbol not in stratum.values]:
        raise InputError(_missing_values(stratum, missing))
    return stratum


def _reference_stock(stratum: Stratum, settings: Settings, standard: str) -> Figure | None:
    if row := own_row(stratum.classes, "soc_ref_t_per_ha", settings):
        stratum.own.append("SOC_REF")
        return row.figure("soc_ref_t_per_ha", "SOC_REF", "tC/ha", SOC_REF_DESCRIPTION)
    return tables.reference_stock(stratum.classes.climate, stratum.classes.soil, standard)


def _factor(stratum: Stratum, factor: Factor, settings: Settings) -> Figure | None:
    practice, climate = stratum.practices[factor.side], stratum.classes.climate
    level = practice.level(factor.key)
    if level != PLANTATION and (row := own_row(stratum.classes, factor.symbol.lower(), settings)):
        stratum.own.append(factor.symbol)
        return row.figure(factor.symbol.lower(), factor.symbol, "ratio", factor.description)
    if not isinstance(level, str):
        stratum.own.append(factor.symbol)
        return practice.figure(factor.key, factor.symbol, "ratio", factor.description)
    printed = tables.stock_change_factor(factor.parameter, level, climate)
    if printed is None and climate == tables.MONTANE and settings.montane == "mean":
        stratum.averaged.append(factor.symbol)
        return tables.montane_mean(factor.parameter, level)
    return printed


def applies_to(row: OwnValues, classes: Combination) -> bool:
    return all(
        class_key(theme, name) == class_key(theme, getattr(classes, theme))
        for theme, name in row.classes.items()
    )


def own_row(classes: Combination, column: str, settings: Settings) -> OwnValues | None:
    """The row that gives this value and names the most of the stratum's classes."""
    rows = [
        row for row in settings.own_values if getattr(row, column) is not None and applies_to(row, classes)
    ]
    closest = [row for row in rows if len(row.classes) == max(len(row.classes) for row in rows)]
    if len({getattr(row, column) for row in closest}) > 1:
        raise InputError(
            f"{listing(row.where for row in closest)} give different values of {column} for {classes.name}. "
            "Add a row that names its climate, soil and land use."
        )
    return closest[0] if closest else None


def _missing_values(stratum: Stratum, missing: list[str]) -> str:
    classes = stratum.classes
    levels = {f.symbol: stratum.practices[f.side].level(f.key) for f in FACTORS}
    wanted = [f"{symbol} ({levels[symbol]})" if symbol in levels else symbol for symbol in missing]
    keys = [f'climate = "{classes.climate}"', f'soil = "{classes.soil}"', f'land_use = "{classes.land_use}"']
    keys += [f"{symbol.lower() if symbol in levels else 'soc_ref_t_per_ha'} = ..." for symbol in missing]
    remedy = f"Give your own value, with its source: `own_values = [{{ {', '.join(keys)}, source = ... }}]`."
    if classes.climate == tables.MONTANE and missing != ["SOC_REF"]:
        remedy += (
            ' Or set `montane = "mean"` for the mean of the warm temperate moist and tropical moist factors.'
        )
    if classes.soil == "organic":
        remedy += ' TOOL16 does not apply to organic soil: `exclude.soil = ["organic"]` leaves it out.'
    return (
        f"TOOL16 Appendix 1 has no {listing(wanted, 'or')} for the stratum {stratum.name} "
        f"({readable(stratum.part.area.value)} ha). {remedy}"
    )


def report_figures(ledger: Ledger, land: Land, strata: Sequence[Stratum], study: Study) -> Figures:
    in_rai = study.project.standard == "t-ver"
    areas, losses = [], []
    for stratum in strata:
        areas.append(add_area(ledger, stratum.part.area, stratum.name, in_rai))
        losses.append(_add_loss(ledger, stratum, areas[-1]))
    add_area(ledger, replace(land.boundary_area, description="Area inside the boundary"), ALL, in_rai)
    for symbol, terms, description in (
        ("A_SOC", areas, "Area of all strata"),
        ("A_excluded", [part.area for part in land.with_fate(EXCLUDED)], "Area left out of the strata"),
        ("A_unclassified", [part.area for part in land.with_fate(UNCLASSIFIED)], "Area that lacks a class"),
    ):
        add_area(ledger, derive(symbol, total(terms), "ha", "Sum of its parts", description), ALL, in_rai)
    description = "Loss of soil organic carbon in all strata; a gain is negative"
    net_loss = ledger.add(derive("dSOC", total(losses), "tC", "TOOL16 equation 2", description))
    if crediting := study.project.crediting:
        years = ledger.add(crediting.figure("years", "T", "yr", "Length of the first crediting period"))
        ledger.add(soil_carbon.soil_carbon_emissions(net_loss, years))
    return {(figure.scope, figure.symbol): figure for figure in ledger.figures}


def _add_loss(ledger: Ledger, stratum: Stratum, area: Figure) -> Figure:
    descriptions = {factor.symbol: factor.description for factor in FACTORS}
    values = [
        _add_as(ledger, figure, symbol, descriptions.get(symbol, figure.description), stratum.name)
        for symbol, figure in stratum.values.items()
    ]
    loss = soil_carbon.soil_carbon_loss(area, *values)
    if stratum.part.disturbed is None:
        return ledger.add(loss, stratum.name)
    disturbed = stratum.part.disturbed
    if stratum.part.unmapped is not None and loss.value > 0:  # want of data earns neither a zero nor a gain
        source = f"{disturbed.source}, with the land that it does not reach"
        disturbed = derive("A_disturbed", disturbed + stratum.part.unmapped, "ha", source)
    disturbed = _add_as(ledger, disturbed, "A_disturbed", DISTURBED_DESCRIPTION, stratum.name)
    share = ledger.add(soil_carbon.disturbed_share(disturbed, area), stratum.name)
    whole = ledger.add(loss, stratum.name, symbol="dSOC_if_disturbed")
    return ledger.add(soil_carbon.counted_loss(whole, share), stratum.name)


def _add_as(ledger: Ledger, figure: Figure, symbol: str, description: str, scope: str) -> Figure:
    """Report a value that several strata may share, so that it keeps one cell in the workbook."""
    return ledger.add(derive(symbol, figure, figure.unit, figure.source, description), scope)
