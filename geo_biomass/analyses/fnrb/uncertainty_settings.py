"""The keys of `uncertainty` in `[fnrb]`."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field, PlainValidator

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.values import Count, Share, Text

MOST_DRAWS = 1_000_000
_FEWEST_DRAWS = 100

# A share's ends may be written "20%".
_End: TypeAlias = Annotated[float, PlainValidator(lambda given: parse_number(given))]


class Range(Row):
    """How uncertain an input is. One draw moves every figure that the row selects."""

    unique = ("input", "region", "group", "class_", "ecological_zone")

    input: Text
    region: Text | None = None
    group: Text | None = None
    class_: Text | None = Field(None, alias="class")
    ecological_zone: Text | None = None
    low: _End | None = None
    high: _End | None = None
    spread: Share | None = None  # either side of the value, as a share of it
    distribution: Literal["triangular", "uniform", "normal"] = "triangular"

    def check(self) -> None:
        given = (self.low is not None, self.high is not None, self.spread is not None)
        if given not in ((True, True, False), (False, False, True)):
            raise InputError("give both low and high, or a spread such as 0.2 for 20 % either side.")
        if (self.low or 0) > (self.high or 0):
            raise InputError(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.")


class Uncertainty(Model):
    ranges: Rows[Range]
    draws: Count = 10_000
    seed: Count = 0
    confidence: Share = 0.95

    def check(self) -> None:
        if not self.ranges:
            raise InputError('ranges is empty. Add a row, such as { input = "mai_t_per_ha", spread = 0.3 }.')
        if not _FEWEST_DRAWS <= self.draws <= MOST_DRAWS:
            raise InputError(f"draws is {self.draws}. Give {_FEWEST_DRAWS} to {MOST_DRAWS:,}.")
        if self.confidence == 0:
            raise InputError("confidence is 0. Give the share of draws that the interval holds, such as 0.9.")
