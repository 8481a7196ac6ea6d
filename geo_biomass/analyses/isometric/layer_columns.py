"""The attributes that `[isometric]` reads from its layers."""

from collections.abc import Callable
from typing import Any, TypeVar

from geo_biomass.analyses.isometric.settings import Feedstock
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.values import parse_amount, parse_year
from geo_biomass.spatial.layers import VectorLayer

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
