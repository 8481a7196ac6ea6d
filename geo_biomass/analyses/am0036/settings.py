"""The keys of [am0036]."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from geo_biomass.analyses.am0036.rows import (
    BiogasEmissionsRow,
    BiomassRow,
    FossilRow,
    HeatRow,
    LandfillRow,
    PowerRow,
)
from geo_biomass.analyses.common.energy import ElectricityUse, FuelUse, check_co2_factor_size
from geo_biomass.analyses.common.records import Record, check_name, records_of
from geo_biomass.analyses.tool16.settings import number_or_table
from geo_biomass.analyses.tool16.waste import Wastewater
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.inputs.layers.fields import OneOrMore
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import Rows
from geo_biomass.inputs.values import Amount, Flag, Positive, ShareOrName, Text, Year, one_of
from geo_biomass.methods import fuels

ALLOWED_PROCESSING = ("none", "drying", "thermal", "mechanical", "shredding", "pelletisation", "briquetting")
BARRED_PROCESSING = ("chemical", "biological", "esterification", "fermentation", "hydrolysis", "pyrolysis")
Processing = Annotated[str, one_of(*ALLOWED_PROCESSING, *BARRED_PROCESSING)]


class BaselineFuel(Model):
    """The fossil fuel that would have been fired."""

    fuel: Text
    ef_tco2_per_gj: Positive | None = None

    @classmethod
    def prepare(cls, given: object) -> object:
        return {"fuel": given} if isinstance(given, str) else given

    def check(self) -> None:
        check_co2_factor_size(self, "ef_tco2_per_gj")
        name = fuels.find_fuel(self.fuel) if self.ef_tco2_per_gj else fuels.ipcc_fuel(self.fuel)
        if name in fuels.BIOGENIC:
            raise InputError(f"{self.fuel!r} is not a fossil fuel. Name the one that biomass displaces.")

    def emission_factor(self) -> Figure:
        if self.ef_tco2_per_gj is None:
            return fuels.emission_factor(self.fuel, "lower")
        return self.figure("ef_tco2_per_gj", "EF_CO2", "tCO2/GJ", f"CO2 emission factor of {self.fuel}")


class Evidence(Model):
    """Citations for what no program can judge."""

    baseline: Text | None = None
    biogas: Text | None = None
    docf: Text | None = None
    efficiency: Text | None = None
    history: Text | None = None
    investment: Text | None = None
    lifetime: Text | None = None
    power: Text | None = None
    processing: Text | None = None
    production: Text | None = None
    renewal: Text | None = None
    storage: Text | None = None


class Settings(Model):
    heat: Rows[HeatRow]
    biomass: Rows[BiomassRow]
    fossil: Rows[FossilRow] = ()
    efficiency: ShareOrName | None = None
    greenfield: Flag = False
    baseline_fuel: BaselineFuel | None = None
    implementation_year: Year | None = None
    history_years: Literal[3, 5] | None = None
    excluded_year: Year | None = None
    avoided_methane: Flag = False
    combustion_methane: Flag | None = None
    disposal: Rows[LandfillRow] = ()
    site_fuel: Rows[FuelUse] = ()
    site_electricity: Rows[ElectricityUse] = ()
    wastewater: Rows[Wastewater] = ()
    biogas_project: Text | None = None
    biogas_tco2e: Annotated[Rows[BiogasEmissionsRow], BeforeValidator(number_or_table)] = ()
    heat_scenario: Literal["H1", "H2", "H3", "H4", "H5", "H6"] | None = None
    power: Rows[PowerRow] = ()
    storage_months: Amount | None = None
    processing: Annotated[tuple[Processing, ...], OneOrMore] = ()
    remaining_life_years: Annotated[tuple[Amount, ...], OneOrMore] = ()
    evidence: Evidence = Evidence()

    def check(self) -> None:
        check_name(self, "efficiency", "TOOL09", "efficiency")
        if self.efficiency == 0:
            raise InputError("efficiency is 0. Give the baseline's, such as 0.85, or leave it out for 100 %.")
        if self.greenfield and self.baseline_fuel is None and not self.fossil:
            raise InputError(
                "a greenfield plant has no history, so its baseline fuel must be stated. Add baseline_fuel = "
                '{ fuel = "natural gas", ef_tco2_per_gj = 0.0561 }, with your own fuel and factor.'
            )
        if self.excluded_year is not None and self.history_years == 3:
            raise InputError("a year may be left out of five, not of three. Write history_years = 5.")
        if too_long := [years for years in self.remaining_life_years if years > 100]:
            raise InputError(
                f"remaining_life_years has {too_long[0]:g}, which is not a length of life. Give the years that are "
                "left at the start of the crediting period."
            )

    def records(self) -> dict[str, tuple[Record, ...]]:
        return records_of(self)
