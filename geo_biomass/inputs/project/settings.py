"""The keys at the top of a project file, which every analysis shares."""

from typing import Literal

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.values import Amount, Count, Number, Positive, Text, Year

PROJECT_FORMAT = 1
MOST_CREDITING_YEARS = 200


class Crediting(Model):
    start: Year
    years: Count
    periods: Count = 1

    def check(self) -> None:
        if not 1 <= self.years * self.periods <= MOST_CREDITING_YEARS:
            raise InputError(
                f"{self.periods} period(s) of {self.years} years cannot be credited. `years` is the length of "
                f"one period, such as 7, and all periods together last 1 to {MOST_CREDITING_YEARS} years."
            )

    @property
    def all_years(self) -> range:
        return range(self.start, self.start + self.years * self.periods)

    @property
    def first_period(self) -> range:
        return range(self.start, self.start + self.years)


class Gwp(Model):
    """Read these through `Study.gwp`, which supplies the cited default."""

    ch4: Positive | None = None
    n2o: Positive | None = None


class OutputSettings(Model):
    crs: Text | None = None
    minimum_mapping_unit_ha: Amount = 0.0


class ReplacedDefault(Row):
    unique = ("document", "parameter", "case")

    document: Text
    parameter: Text
    case: Text = ""
    value: Number


class Project(Model):
    name: Text = "Project"
    format: Count = PROJECT_FORMAT
    country: Text | None = None
    standard: Literal["cdm", "t-ver"] = "cdm"
    scale: Literal["large", "small", "micro"] = "large"
    crediting: Crediting | None = None
    gwp: Gwp | None = None
    defaults: Rows[ReplacedDefault] = ()
    output: OutputSettings | None = None

    def check(self) -> None:
        if self.format != PROJECT_FORMAT:
            raise InputError(
                f"format {self.format} is not one that this version reads (it reads {PROJECT_FORMAT}). "
                "Upgrade geo-biomass, or correct `format`."
            )
