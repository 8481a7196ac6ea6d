"""Batches added up into each year's categories of biomass, and the fate that each can show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.records import summed
from geo_biomass.analyses.common.residues import (
    DIVERTED,
    FATE_DESCRIPTIONS,
    UNUSED_FATES,
    WEIGHTED_MEAN,
    Batch,
)
from geo_biomass.analyses.common.yearly import per_period
from geo_biomass.core.arithmetic import all_of, mean, where
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.exhibits import Column, Table
from geo_biomass.core.figures import Figure, Traced, derive
from geo_biomass.core.names import fold, listing
from geo_biomass.methods import monitoring, tool16

_CATEGORY_COLUMNS = {
    "category": Column("Number of the category, k"),
    "type": Column("Type of residue"),
    "origin": Column("Where it is obtained"),
    "fate_claimed": Column("Fate without the project, as entered"),
    "fate": Column("Fate after the surplus test"),
    "fate_description": Column("What that fate means"),
    "use": Column("Use in the project"),
    "year": Column("Crediting year"),
    "quantity": Column("Quantity used; solids are dry"),
    "unit": Column("Unit of the quantity"),
}


@dataclass(frozen=True, eq=False)
class Category:
    """One category in one `period`: a year that has dated rows, or None for all the other years."""

    name: str
    period: int | None
    batches: tuple[Batch, ...]
    quantities: tuple[Figure, ...]  # of each batch
    calorific_values: tuple[Figure, ...]  # of each batch; empty where the category has none
    quantity: Figure
    ncv: Figure | None
    regional_t: tuple[tuple[Figure, Figure], ...]  # each statement of tonnes available and utilised
    surplus: Traced | None  # the 25 % test, where the fate claims a surplus and there are figures for it

    @property
    def first(self) -> Batch:
        return self.batches[0]

    @property
    def fate(self) -> str | None:
        """The fate after the surplus test."""
        return DIVERTED if self.first.fate in UNUSED_FATES and not self.surplus else self.first.fate

    @property
    def energy_gj(self) -> Any:
        assert self.ncv is not None
        return self.quantity * self.ncv

    def diverted_gj(self) -> Any:
        return self.energy_gj if self.surplus is None else where(self.surplus, 0, self.energy_gj)

    def moisture(self) -> Figure | None:
        """The mean over the batches that were weighed wet."""
        weighed = [(batch.moisture_content(), wet_t) for batch in self.batches if (wet_t := batch.wet_mass())]
        if not weighed:
            return None
        moistures, masses = zip(*weighed, strict=True)
        return mean_of("moisture", moistures, masses, "-", "Moisture, weighted by wet mass")


def mean_of(
    symbol: str, values: Sequence[Any], weights: Sequence[Any], unit: str, description: str
) -> Figure:
    """The weighted mean; the plain one where every weight is 0."""
    if len(set(values)) == 1:
        formula = values[0]
    elif any(weight.value for weight in weights):
        formula = monitoring.weighted_mean(values, weights).formula
    else:
        formula = mean(values)
    return derive(symbol, formula, unit, "Weighted mean of the batches", description)


def categories_by_year(
    table: Sequence[Batch], years: Sequence[int], study: Study
) -> dict[int, list[Category]]:
    names = {fold(batch.label): batch.label for batch in reversed(table)}
    problems = Problems()

    def of_period(batches: list[Batch], period: int | None) -> list[Category]:
        groups: dict[str, list[Batch]] = defaultdict(list)
        for batch in batches:
            groups[names[fold(batch.label)]].append(batch)
        categories = []
        for name, group in groups.items():
            with problems.gathered():
                categories.append(_category(name, period, group, table, study))
        return categories

    by_year = per_period(table, years, of_period)
    problems.raise_if_any()
    return by_year


def distinct(by_year: dict[int, list[Category]]) -> list[Category]:
    """Each category of each period once."""
    return list(dict.fromkeys(category for categories in by_year.values() for category in categories))


def _category(
    name: str, period: int | None, batches: list[Batch], table: Sequence[Batch], study: Study
) -> Category:
    unit = batches[0].unit
    if others := [batch.where for batch in batches if batch.unit != unit]:
        raise InputError(
            f"{listing(others)}: {name} is in {unit} in {batches[0].where}. Give it in one unit."
        )
    quantities = [batch.quantity(table) for batch in batches]
    values = _calorific_values(batches, quantities, table)
    description = "Net calorific value, weighted by quantity"
    claims_surplus = batches[0].fate in UNUSED_FATES and not any(batch.processed_outside for batch in batches)
    regional_t = _regional_tonnes(batches, study) if claims_surplus else ()
    tests = [tool16.has_surplus(*statement) for statement in regional_t]
    return Category(
        name,
        period,
        tuple(batches),
        tuple(quantities),
        tuple(values),
        summed("BR_PJ", quantities, "TOOL16 data table 14", f"Quantity of {name}, solids being dry", unit),
        mean_of("NCV", values, quantities, f"GJ/{unit}", description) if values else None,
        regional_t,
        all_of(*tests) if len(tests) > 1 else tests[0] if tests else None,
    )


def _calorific_values(batches: list[Batch], quantities: list[Figure], table: Sequence[Batch]) -> list[Figure]:
    values = [batch.ncv(table) for batch in batches]
    known = [(value, quantity) for value, quantity in zip(values, quantities, strict=True) if value]
    lacking = [batch for batch, value in zip(batches, values, strict=True) if not value]
    unexplained = [batch for batch in lacking if (batch.ncv_gj_per_t == WEIGHTED_MEAN) != bool(known)]
    if unexplained:
        raise InputError(
            f"{listing(batch.where for batch in unexplained)}: {batches[0].label} has no calorific value. Give "
            f"ncv_gj_per_t, or write {WEIGHTED_MEAN!r} there where other batches of the year have one."
        )
    if not known:
        return []
    sampled, weights = zip(*known, strict=True)
    sampled_mean = mean_of("NCV", sampled, weights, sampled[0].unit, "Mean of the batches that were sampled")
    return [value or sampled_mean for value in values]


def _regional_tonnes(batches: list[Batch], study: Study) -> tuple[tuple[Figure, Figure], ...]:
    """What the batches state. A figure that they lack comes from [surplus]."""
    mapped = {
        figure.symbol: figure
        for figure in (study.results["surplus"].figures if "surplus" in study.results else ())
        if fold(figure.scope) == fold(batches[0].type) and figure.year is None
    }
    stating = [batch for batch in batches if batch.available_t is not None or batch.utilised_t is not None]
    statements: dict[tuple[float, float], tuple[Figure, Figure]] = {}
    for batch in stating or batches[:1]:
        available, utilised = (
            mapped.get(field)
            if getattr(batch, field) is None
            else batch.figure(field, field, "t", f"{batch.type} {field[:-2]} in the project region each year")
            for field in ("available_t", "utilised_t")
        )
        if available and utilised:
            statements.setdefault((available.value, utilised.value), (available, utilised))
    return tuple(statements.values())


def category_tables(name: str, by_year: dict[int, list[Category]]) -> tuple[Table, ...]:
    """The table of TOOL16's Appendix 2, with the quantity of each year; nothing if there are no residues."""
    numbers: dict[str, int] = {}
    rows = [
        (
            numbers.setdefault(category.name, len(numbers) + 1),
            category.first.type,
            category.first.origin,
            category.first.fate,
            category.fate,
            FATE_DESCRIPTIONS[category.fate],
            "; ".join(dict.fromkeys(batch.use for batch in category.batches if batch.use)),
            year,
            category.quantity.value,
            category.quantity.unit,
        )
        for year, categories in by_year.items()
        for category in categories
        if category.fate in FATE_DESCRIPTIONS and (category.first.is_residue or category.fate == "B5")
    ]
    frame = pd.DataFrame(rows, columns=list(_CATEGORY_COLUMNS)).sort_values(
        ["category", "year"], ignore_index=True
    )
    title = "Categories of biomass residues (TOOL16 Appendix 2)"
    return (Table(name, title, frame, _CATEGORY_COLUMNS),) if rows else ()
