"""The keys of [am0036], and the rows of its tables."""

import re
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator

from geo_biomass.analyses.common.energy import ElectricityUse, FuelUse, check_co2_factor_size, check_ncv_size
from geo_biomass.analyses.common.records import (
    Record,
    check_name,
    check_size,
    one_given,
    records_of,
    tco2e_or_table,
)
from geo_biomass.analyses.common.residues import WEIGHTED_MEAN, Batch
from geo_biomass.analyses.common.waste import DisposalSite, Wastewater
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import is_citation
from geo_biomass.inputs.layers.fields import OneOrMore
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import Rows
from geo_biomass.inputs.values import (
    Also,
    Amount,
    AmountOrName,
    Flag,
    Positive,
    Share,
    ShareOrName,
    Text,
    Year,
    one_of,
)
from geo_biomass.methods import fuels

BIOGAS_FATES = ("BG1", "BG2", "BG3", "BG4")
ALLOWED_PROCESSING = ("none", "drying", "thermal", "mechanical", "shredding", "pelletisation", "briquetting")
BARRED_PROCESSING = ("chemical", "biological", "esterification", "fermentation", "hydrolysis", "pyrolysis")
Processing = Annotated[str, one_of(*ALLOWED_PROCESSING, *BARRED_PROCESSING)]
_UNITS = {"dry_t": "t", "wet_t": "t", "volume_l": "l", "volume_m3": "m3"}
_RICHEST_GAS_GJ_PER_M3 = 0.2  # a liquid or a heap of chips holds ten times as much or more
_GAS = re.compile(r"(gas|methane)\W*(\bfrom\b.*|\(.*)?$", re.IGNORECASE)


class HeatRow(Record):
    total_gj: Amount = key("Net heat generated from all fuels", "GJ")

    def heat(self) -> Figure:
        return self.figure("total_gj", "HG_total", "GJ", "Net heat generated from all fuels")


class PowerRow(Record):
    mwh: Amount = key("Power generated at the site", "MWh")


class BiogasEmissionsRow(Record):
    tco2e: Amount = key("Emissions of producing the biogas, by ACM0014 or AMS-III.H", "tCO2e")


class FossilRow(FuelUse):
    """Fossil fuel, RDF or RPF fired in the heat generation equipment."""

    def check(self) -> None:
        if (self.mass_t, self.volume_l, self.volume_m3) == (None, None, None):
            raise InputError(
                "no quantity is given. Give mass_t, volume_l or volume_m3. A fuel that a greenfield plant would "
                "have fired goes in `baseline_fuel`."
            )
        super().check()
        if self.carbon_fraction is not None:
            raise InputError(
                "a fuel that is fired counts by its energy. Give ncv_gj_per_t and ef_tco2_per_gj."
            )
        if fuels.find_fuel(self.fuel) in fuels.BIOGENIC:
            raise InputError(f"{self.fuel!r} is not a fossil fuel. Move the row to `biomass`.")


class BiomassRow(Batch):
    """Biomass fired: residues, a plantation's harvest, a liquid or biogas."""

    fate: Literal["B1", "B2", "B3", "B4", "B5", "plantation", "BG1", "BG2", "BG3", "BG4"] | None = key(
        "B1 to B5 for residues, `plantation`, or BG1 to BG4 for biogas. The history needs none", default=None
    )
    dry_t: Amount | None = key("Dry mass of a solid", "t", default=None)
    volume_l: Amount | None = key("Volume of a liquid", "l", default=None)
    volume_m3: Amount | None = key("Volume of biogas at normal temperature and pressure", "m3", default=None)
    ncv_gj_per_l: Positive | None = key("Net calorific value, with `volume_l`", "GJ/l", default=None)
    ncv_gj_per_m3: Positive | None = key("Net calorific value, with `volume_m3`", "GJ/m3", default=None)
    project_share: Share | None = key(
        "This row's share of the year's additional biomass energy. By default pro rata",
        "fraction",
        default=None,
    )
    burning_ch4_t_per_gj: Amount | None = key(
        "Measured methane of open burning. By default 0.0027 t per tonne (para 50)", "tCH4/GJ", default=None
    )
    combustion_ch4_kg_per_tj: AmountOrName | None = key(
        "Methane of firing: measured, or solid (the default), wood_waste, liquid, black_liquor",
        "kg/TJ",
        default=None,
    )

    @property
    def unit(self) -> str:
        return _UNITS[one_given(self, *_UNITS)]

    @property
    def is_fossil(self) -> bool:
        """Whether its name is that of a fossil fuel, or of RDF or RPF, which the methodology counts as fossil."""
        return fuels.is_fossil(self.type)

    @property
    def is_gas(self) -> bool:
        """By its name or its calorific value. Biogas in the history has no fate to tell it by."""
        return bool(_GAS.search(self.type)) or 0 < (self.ncv_gj_per_m3 or 0) < _RICHEST_GAS_GJ_PER_M3

    @property
    def is_residue(self) -> bool:
        return super().is_residue and not self.is_fossil

    def check(self) -> None:
        super().check()
        field = f"ncv_gj_per_{self.unit}"
        given = [unit for unit in ("t", "l", "m3") if getattr(self, f"ncv_gj_per_{unit}") is not None]
        if given != [self.unit]:
            raise InputError(
                f"{self.type!r} has no calorific value in the unit of its quantity. Give {field}, and no other."
            )
        if isinstance(self.ncv_gj_per_t, str) and self.ncv_gj_per_t != WEIGHTED_MEAN:
            raise InputError(
                f"ncv_gj_per_t {self.ncv_gj_per_t!r} is not a number, and AM0036 has no default for biomass. Give "
                f"the measured value, or {WEIGHTED_MEAN!r} for a batch that was not sampled."
            )
        if self.unit != "t":
            check_ncv_size(self, self.unit)
            if self.moisture is not None:
                raise InputError("moisture would not be used with a volume. Give wet_t, or no moisture.")
        check_size(self, "burning_ch4_t_per_gj", 0, 0.002, "t/GJ", "From kg/TJ divide by 1,000,000.")
        check_size(
            self, "combustion_ch4_kg_per_tj", 0.05, 10_000, "kg/TJ", "From t/GJ multiply by 1,000,000."
        )
        check_name(self, "combustion_ch4_kg_per_tj", "AM0036", "EF_CH4_BF")

    def recorded_quantity(self) -> Figure | None:
        if self.unit == "t":
            return super().recorded_quantity()
        return self.figure(f"volume_{self.unit}", "BF", self.unit, f"Volume of {self.type}")

    def recorded_ncv(self) -> Figure | None:
        if self.unit == "t":
            return super().recorded_ncv()
        return self.figure(
            f"ncv_gj_per_{self.unit}", "NCV", f"GJ/{self.unit}", f"Net calorific value of {self.type}"
        )


class LandfillRow(DisposalSite):
    """Where residues of fate B2 would have decayed. Without a `type`, it serves for every type."""

    unique = ("type",)

    type: Text | None = key("The residue that would have decayed here. By default every type", default=None)
    model_correction: ShareOrName | None = key(
        "TOOL04's model correction, or the climate `wet` or `dry`. By default dry, the lower",
        "fraction",
        default=None,
    )

    def check(self) -> None:
        super().check()
        check_name(self, "model_correction", "TOOL04", "phi")


class BaselineFuel(Model):
    """The fossil fuel that would have been fired."""

    short_form: ClassVar[str] = "fuel"

    fuel: Text = key("An IPCC fuel; any label if `ef_tco2_per_gj` is given")
    ef_tco2_per_gj: Positive | None = key(
        "Its emission factor. By default the lower bound of IPCC 2006", "tCO2/GJ", default=None
    )

    @classmethod
    def prepare(cls, given: object) -> object:
        return {"fuel": given} if isinstance(given, str) else given

    def check(self) -> None:
        check_co2_factor_size(self, "ef_tco2_per_gj")
        name = fuels.find_fuel(self.fuel) if self.ef_tco2_per_gj else fuels.ipcc_fuel(self.fuel)
        if name in fuels.BIOGENIC:
            raise InputError(f"{self.fuel!r} is not a fossil fuel. Name the one that biomass displaces.")

    def emission_factor(self, bound: fuels.Bound = "lower") -> Figure:
        if self.ef_tco2_per_gj is None:
            return fuels.emission_factor(self.fuel, bound)
        return self.figure("ef_tco2_per_gj", "EF_CO2", "tCO2/GJ", f"CO2 emission factor of {self.fuel}")


class Evidence(Model):
    """Citations for what no program can judge."""

    baseline: Text | None = key(
        "That the project is additional and `heat_scenario` is its lawful baseline, by TOOL02", default=None
    )
    biogas: Text | None = key(
        "That the biogas is of wastewater, and that its scenario is the likeliest", default=None
    )
    docf: Text | None = key("That a `docf` given without a methane potential holds", default=None)
    efficiency: Text | None = key("That the baseline efficiency is determined by TOOL09", default=None)
    history: Text | None = key(
        "That the last three years are not representative, so that five are taken", default=None
    )
    investment: Text | None = key("That more biomass needs significant investment", default=None)
    lifetime: Text | None = key(
        "That the remaining lives follow TOOL10, or that no unit is replaced", default=None
    )
    power: Text | None = key(
        "That no power is generated or, with `power`, that its capacity is unchanged", default=None
    )
    processing: Text | None = key(
        "That the biomass is not processed chemically or biologically", default=None
    )
    production: Text | None = key("That the process which yields the residues is unchanged", default=None)
    renewal: Text | None = key("That the baseline is still valid at each renewal, by TOOL11", default=None)
    storage: Text | None = key("That no biomass is stored for more than a year", default=None)


class Settings(Model):
    heat: Rows[HeatRow] = key(
        "Heat generated. Rows dated before the project are the history, needed where it had biomass"
    )
    biomass: Rows[BiomassRow] = key(
        "Biomass fired, in the history and the project. It also serves as TOOL16's `residues`"
    )
    fossil: Rows[FossilRow] = key(
        "Fossil fuel, RDF and RPF fired, in the history and the project", default=()
    )
    efficiency: ShareOrName | None = key(
        "The baseline's net efficiency, or a boiler of TOOL09. By default 1 (data table 2)",
        "fraction",
        default=None,
    )
    greenfield: Flag = key("Whether the site generated no heat before, and so has no history", default=False)
    baseline_fuel: BaselineFuel | None = key(
        "A fuel that would have been fired. The least carbon-intensive of this and `fossil` counts",
        default=None,
    )
    implementation_year: Year | None = key(
        "The year of the switch, which ends the history. By default the start of crediting",
        "year",
        default=None,
    )
    history_years: Literal[3, 5] | None = key(
        "Length of the history. By default 3, or 5 where one year is left out", "years", default=None
    )
    excluded_year: Year | None = key("The year that is left out of a history of five", "year", default=None)
    avoided_methane: Flag = key(
        "Whether methane from burning or decay is claimed, which makes PE_BF compulsory", default=False
    )
    combustion_methane: Flag | None = key(
        "Whether methane from firing biomass is counted. By default as `avoided_methane`", default=None
    )
    disposal: Rows[LandfillRow] = key(
        "The landfill in which residues of fate B2 would have decayed", default=()
    )
    site_fuel: Rows[FuelUse] = key("Fossil fuel used at the site, and not fired", default=())
    site_electricity: Rows[ElectricityUse] = key(
        "Electricity used at the site. It has no loss term", default=()
    )
    wastewater: Rows[Wastewater] = key("Wastewater from treating biomass at the site", default=())
    biogas_project: Text | None = key(
        "The reference of the registered CDM project that supplies the biogas", default=None
    )
    biogas_tco2e: Annotated[
        Rows[BiogasEmissionsRow], BeforeValidator(tco2e_or_table), Also(float | BiogasEmissionsRow)
    ] = key("PE_BG, for BG1 without `biogas_project`: a number, or a table by year", "tCO2e", default=())
    heat_scenario: Literal["H1", "H2", "H3", "H4", "H5", "H6"] | None = key(
        "The baseline scenario for heat (para 22). H1 fails", default=None
    )
    power: Rows[PowerRow] = key("Power generated from the heat, in the history and the project", default=())
    storage_months: Amount | None = key("The longest storage of biomass", "months", default=None)
    processing: Annotated[tuple[Processing, ...], OneOrMore] = key(
        "How the biomass is processed. Chemical and biological steps fail", default=()
    )
    remaining_life_years: Annotated[tuple[Amount, ...], OneOrMore] = key(
        "Of each existing unit, at the start of crediting. Credits stop with the shortest",
        "years",
        default=(),
    )
    evidence: Evidence = key("Citations for what no program can judge", default=Evidence())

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

    @property
    def has_biogas_project(self) -> bool:
        return is_citation(self.biogas_project)

    def records(self) -> dict[str, tuple[Record, ...]]:
        return records_of(self)
