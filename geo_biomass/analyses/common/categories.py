"""Batches added up into each year's categories of biomass, and the fate that each can show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.records import added, highest, summed
from geo_biomass.analyses.common.residues import (
    DIVERTED,
    FATE_DESCRIPTIONS,
    UNUSED_FATES,
    USED_AT_SITE,
    WEIGHTED_MEAN,
    Batch,
    tonnes_used,
)
from geo_biomass.analyses.common.yearly import grouped, per_period
from geo_biomass.core.arithmetic import maximum, mean, minimum, where
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.exhibits import Column, Table
from geo_biomass.core.figures import Figure, Traced, derive
from geo_biomass.core.names import fold, listing
from geo_biomass.methods import fuels, monitoring, tool16

_TEST = "TOOL16 para 64(e)(i)"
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
class Regional:
    """Every statement of one type's tonnes in the project region. The least available and the most used count."""

    project: Figure  # what the project itself uses
    offers: tuple[Figure, ...]
    stated_uses: tuple[Figure, ...]
    uses: tuple[Figure, ...]  # the same, each with all of the project's use
    own_use: Figure | None  # as [surplus] was told it

    @cached_property
    def available(self) -> Figure:
        return derive(
            "available_t", minimum(*self.offers), "t", _TEST, "The lowest statement of residues available"
        )

    @cached_property
    def utilised(self) -> Figure:
        return highest(self.uses)

    @property
    def holds_with_project(self) -> bool:
        """Whether there would be a surplus even if the use as stated left out the project's."""
        return bool(tool16.has_surplus(self.available, maximum(*self.stated_uses) + self.project))

    @property
    def is_claimed(self) -> bool:
        """Whether the most favourable statements, taken as they stand, show a surplus."""
        return bool(tool16.has_surplus(maximum(*self.offers), minimum(*self.stated_uses)))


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
    regional: Regional | None  # where the fate claims a surplus and there are figures for it

    @cached_property
    def surplus(self) -> Traced | None:
        """The 25 % test."""
        return tool16.has_surplus(self.regional.available, self.regional.utilised) if self.regional else None

    @property
    def is_overruled(self) -> bool:
        """Whether it loses its surplus only to another statement of the same tonnes."""
        return bool(self.regional and self.regional.is_claimed and not self.surplus)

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
        """Without a calorific value it takes the IPCC's upper bound, as in TOOL16 data table 15."""
        energy_gj = self.quantity * (self.ncv or fuels.calorific_value("solid biomass", "upper"))
        return energy_gj if self.surplus is None else where(self.surplus, 0, energy_gj)

    def weighed_t(self) -> Any:
        """The mass that is carried: wet where that is known."""
        return added(
            batch.wet_mass() or dry_t for batch, dry_t in zip(self.batches, self.quantities, strict=True)
        )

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
        categories = []
        for name, group in grouped(batches, lambda batch: names[fold(batch.label)]).items():
            with problems.gathered():
                categories.append(_category(name, period, group, batches, table, study))
        return categories

    by_year = per_period(table, years, of_period)
    problems.raise_if_any()
    return by_year


def distinct(by_year: dict[int, list[Category]]) -> list[Category]:
    """Each category of each period once."""
    return list(dict.fromkeys(category for categories in by_year.values() for category in categories))


def _category(
    name: str,
    period: int | None,
    batches: list[Batch],
    same_year: list[Batch],
    table: Sequence[Batch],
    study: Study,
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
    return Category(
        name,
        period,
        tuple(batches),
        tuple(quantities),
        tuple(values),
        summed("BR_PJ", quantities, "TOOL16 data table 14", f"Quantity of {name}, solids being dry", unit),
        mean_of("NCV", values, quantities, f"GJ/{unit}", description) if values else None,
        _regional(batches, same_year, table, study) if claims_surplus else None,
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


def _regional(
    batches: list[Batch], same_year: list[Batch], table: Sequence[Batch], study: Study
) -> Regional | None:
    """None unless the category's own rows and [surplus] give both figures between them."""
    residue = batches[0].type
    mapped = {
        figure.symbol: figure
        for figure in (study.results["surplus"].figures if "surplus" in study.results else ())
        if fold(figure.scope) == fold(residue) and figure.year is None
    }
    stated = {}
    for field in ("available_t", "utilised_t"):
        if field not in mapped and all(getattr(batch, field) is None for batch in batches):
            return None
        rows = {getattr(row, field): row for row in reversed(same_year) if fold(row.type) == fold(residue)}
        description = f"{residue} {field[:-2]} in the project region each year"
        stated[field] = [
            row.figure(field, field, "t", description) for t, row in rows.items() if t is not None
        ]
    project = tonnes_used(residue, same_year, table)
    own_use = mapped.get("own_use_stated_t", mapped.get("own_use_t"))
    uses = [(figure, tool16.use_with_project(figure, project)) for figure in stated["utilised_t"]]
    if "utilised_t" in mapped:
        uses.append(_mapped_use(mapped, own_use, project))
    offers = [*stated["available_t"], *filter(None, [mapped.get("available_t")])]
    as_stated, with_project = zip(*uses, strict=True)
    return Regional(project, tuple(offers), as_stated, with_project, own_use)


def _mapped_use(mapped: Mapping[str, Figure], own: Figure | None, project: Figure) -> tuple[Figure, Figure]:
    """The use that [surplus] was told of, and that use with this year's tonnes of the project."""
    as_stated = mapped["utilised_t"]
    if "own_use_stated_t" in mapped:  # [surplus] has put in the tonnes of the project's highest year
        formula = as_stated - mapped["own_use_t"] + mapped["own_use_stated_t"]
        as_stated = derive("utilised_t", formula, "t", "[surplus]", "Residues utilised, as stated")
    if own is None or own.value == 0:
        return as_stated, tool16.use_with_project(as_stated, project)
    formula = as_stated + maximum(project - own, 0)
    return as_stated, derive("utilised_t", formula, "t", _TEST, "Residues utilised, including the project")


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
        if category.fate in FATE_DESCRIPTIONS and (category.first.is_residue or category.fate == USED_AT_SITE)
    ]
    frame = pd.DataFrame(rows, columns=list(_CATEGORY_COLUMNS)).sort_values(
        ["category", "year"], ignore_index=True
    )
    title = "Categories of biomass residues (TOOL16 Appendix 2)"
    return (Table(name, title, frame, _CATEGORY_COLUMNS),) if rows else ()
