"""The keys at the top of a project file, which every analysis shares."""

from typing import Literal

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.values import Amount, Count, Flag, Number, Positive, Text, Year

PROJECT_FORMAT = 1
MOST_CREDITING_YEARS = 200


class Crediting(Model):
    start: Year = key("The first crediting year.", "year")
    years: Count = key("The length of one crediting period.", "years")
    periods: Count = key("The number of periods, counting the first.", "count", default=1)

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

    ch4: Positive | None = key("That of methane; by default 28.", "tCO2e/t", default=None)
    n2o: Positive | None = key("That of nitrous oxide; by default 265.", "tCO2e/t", default=None)


class OutputSettings(Model):
    crs: Text | None = key("The CRS of the vector layers that are written, such as EPSG:32636.", default=None)
    minimum_mapping_unit_ha: Amount = key(
        "Smaller patches are merged in the drawn polygons, and never in the tabulated areas.",
        "ha",
        default=0.0,
    )
    map_context: Flag = key(
        "Whether maps show sea, borders, towns and a locator. The borders are Natural Earth's.", default=True
    )


class ReplacedDefault(Row):
    unique = ("document", "parameter", "case")

    document: Text = key("The document that gives the default, such as TOOL12.")
    parameter: Text = key("The default's symbol, such as EF_CO2.")
    case: Text = key("Which of its values, such as heavy vehicle, where it has several.", default="")
    value: Number = key("The value to use.", "that of the default")


class Assumption(Row):
    """Something that only the user can know, and that the project assumes until they show it."""

    about: Text = key("The key that rests on it, such as fnrb.access.", alias="key")
    assumed: Text = key("What is assumed.")
    evidence: Text | None = key(
        "What confirms it. Until then the results are screening values.", default=None
    )

    def concerns(self, section_or_key: str) -> bool:
        return fold_keyword(self.about.partition(".")[0].strip("[]")) == fold_keyword(section_or_key)


class Project(Model):
    name: Text = key("The title of the report.", default="Project")
    format: Count = key("The version of the project file's format.", "version", default=PROJECT_FORMAT)
    country: Text | None = key("The host country, by name or ISO code, for every section.", default=None)
    standard: Literal["cdm", "t-ver"] = key("The programme whose rules apply.", default="cdm")
    scale: Literal["large", "small", "micro"] = key("The project's scale.", default="large")
    crediting: Crediting | None = key("The crediting period.", default=None)
    gwp: Gwp | None = key("Global warming potentials.", default=None)
    defaults: Rows[ReplacedDefault] = key("Published defaults to replace; each gets a warning.", default=())
    assumptions: Rows[Assumption] = key("What the project assumes, each needing evidence.", default=())
    output: OutputSettings | None = key("How the layers are written.", default=None)

    def check(self) -> None:
        if self.country:
            from geo_biomass.methods.tool33 import area_named

            area_named(self.country)
        if self.format != PROJECT_FORMAT:
            raise InputError(
                f"format {self.format} is not one that this version reads (it reads {PROJECT_FORMAT}). "
                "Upgrade geo-biomass, or correct `format`."
            )
