"""The keys of `[isometric]`, the rows that belong together, and the columns of its layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from geo_biomass.analyses.isometric.settings.rows import (
    MANURE_NUTRIENTS,
    NUTRIENTS,
    Activity,
    Batch,
    BatchElectricity,
    BatchFuel,
    CropNeed,
    Feedstock,
    ForestCarbon,
    Nutrients,
    Replacement,
    Supplier,
)
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing, suggestion
from geo_biomass.inputs.layers.fields import Classes, Features
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import Rows, rows_for_year
from geo_biomass.inputs.values import Text, parse_amount, parse_year
from geo_biomass.spatial.layers import VectorLayer


class IsometricSettings(Model):
    feedstocks: Rows[Feedstock] = key("One row for each feedstock")
    batches: Rows[Batch] = key("One row for each batch", default=())
    fuel: Rows[BatchFuel] = key("Fuel burnt to source each batch", default=())
    electricity: Rows[BatchElectricity] = key("Electricity used to source each batch", default=())
    replacements: Rows[Replacement] = key(
        "Products that replace a feedstock's functions other than fertilising", default=()
    )
    forest_carbon: Rows[ForestCarbon] = key(
        "The sourcing area's stock by year, for EC6 without maps", default=()
    )
    suppliers: Rows[Supplier] = key(
        "Each supplier's sustainable use rate, or the data of one case of Appendix 1", default=()
    )
    crop_needs: Rows[CropNeed] = key("The nutrients that each crop needs, for cases 2 and 3", default=())
    farms: Features | None = key(
        "Farms for case 3, with the supplier's name in `id` and dry tonnes of manure a year in `field`",
        default=None,
    )
    cropland: Classes | None = key("A map of crops, for case 3", default=None)
    not_cropland: tuple[Text, ...] = key(
        "The classes of `cropland` that are no crop",
        default=("forest", "grassland", "wetland", "settlement", "water", "other"),
    )
    biorefineries: Features | None = key(
        "Biorefineries for EC11. `field` is the listed feedstock; without it, each counts as cellulosic only",
        default=None,
    )

    def feedstock(self, name: str) -> Feedstock:
        return self._feedstocks_by_name[fold(name)]

    def supplier_rows(self, name: str) -> list[Supplier]:
        return self._suppliers_by_name.get(fold(name), [])

    def batches_of(self, feedstock: Feedstock) -> list[Batch]:
        return [batch for batch in self.batches if fold(batch.feedstock) == fold(feedstock.name)]

    def nutrients_of(self, batch: Batch) -> dict[str, Nutrients]:
        """For each nutrient, the analysis that gives it: the batch's own, or else its feedstock's."""
        analyses = filter(None, (self.feedstock(batch.feedstock).nutrients, batch.nutrients))
        return {n: analysis for analysis in analyses for n in NUTRIENTS if n in analysis.model_fields_set}

    @cached_property
    def _feedstocks_by_name(self) -> dict[str, Feedstock]:
        return {fold(feedstock.name): feedstock for feedstock in self.feedstocks}

    @cached_property
    def _suppliers_by_name(self) -> dict[str, list[Supplier]]:
        rows = defaultdict(list)
        for row in self.suppliers:
            rows[fold(row.supplier)].append(row)
        return rows


def supplier_of(settings: IsometricSettings, batch: Batch) -> Supplier | None:
    """The row with the sustainable-use data that covers a batch, if any does.

    Under C1 and C2 a row counts only if it shows a use, and has what it takes to replace that use.
    """
    rows, feedstock = settings.supplier_rows(batch.supplier or ""), settings.feedstock(batch.feedstock)
    row = next(iter(rows if batch.year is None else rows_for_year(rows, batch.year)), None)
    if row is None or feedstock.replacement_exemption not in ("C1", "C2"):
        return row
    is_manure = feedstock.kind == "animal_waste" and has_manure_data(settings, batch)
    return row if row.shows_a_use and (row.case == "stated" or is_manure) else None


def has_manure_data(settings: IsometricSettings, batch: Batch) -> bool:
    """Whether a batch has what equations 6 and 7 need."""
    analyses = settings.nutrients_of(batch)
    is_analysed = all(n in analyses and n in analyses[n].present for n in MANURE_NUTRIENTS)
    return is_analysed and settings.feedstock(batch.feedstock).ef_kgco2e_per_kg is not None


def crop_need(settings: IsometricSettings, crop: str) -> CropNeed:
    for row in settings.crop_needs:
        if fold(row.crop) == fold(crop):
            return row
    known = suggestion(crop, (row.crop for row in settings.crop_needs))
    raise InputError(f"`crop_needs` has no row for the main crop {crop!r}. Add one with its N and P. {known}")


def by_batch(activities: Sequence[Activity]) -> defaultdict[str, list[Activity]]:
    grouped = defaultdict[str, list[Activity]](list)
    for row in activities:
        grouped[fold(row.batch)].append(row)
    return grouped


def other_functions(settings: IsometricSettings, feedstock: Feedstock) -> list[Replacement]:
    return [row for row in settings.replacements if fold(row.feedstock) == fold(feedstock.name)]


Parsed = TypeVar("Parsed")


def field_years(fields: VectorLayer) -> list[int]:
    """The year in which each field is sourced."""
    column = fields.field or _column_named(fields, "year")
    if column is None:
        raise InputError(
            f"{fields.name} has no column `year`. Name the column with each field's year of harvest in `field`. "
            f"Its columns: {listing(fields.frame.columns)}."
        )
    return _parsed(fields, column, parse_year)


def monocropped_years(feedstock: Feedstock) -> list[float]:
    """How long each field had been monocropped: its own column, or else the feedstock's figure."""
    assert feedstock.fields is not None
    everywhere = feedstock.monocropped_years or 0.0
    if (column := _column_named(feedstock.fields, "monocropped_years", "monocroppe")) is None:
        return [everywhere] * len(feedstock.fields.frame)
    return _parsed(feedstock.fields, column, lambda cell: everywhere if cell is None else parse_amount(cell))


def farm_manure_dry_t(farms: VectorLayer) -> list[float]:
    assert farms.field is not None
    return _parsed(farms, farms.field, parse_amount)


def _column_named(layer: VectorLayer, *names: str) -> str | None:
    wanted = set(map(fold_keyword, names))
    return next((column for column in layer.frame.columns if fold_keyword(column) in wanted), None)


def _parsed(layer: VectorLayer, column: str, parse: Callable[[Any], Parsed]) -> list[Parsed]:
    cells, values = layer.frame[column], []
    for number, cell in enumerate(cells.astype(object).where(cells.notna(), None), 1):
        try:
            values.append(parse(cell))
        except InputError as error:
            raise InputError(f"{layer.name} feature {number}, column {column}: {error}") from None
    return values
