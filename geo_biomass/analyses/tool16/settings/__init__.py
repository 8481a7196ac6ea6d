"""The keys of [tool16]."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from geo_biomass.analyses.common.energy import ElectricityRow, FuelRow, Stage, check_co2_factor_size
from geo_biomass.analyses.common.records import (
    Record,
    number_or_table,
    one_row_or_table,
    records_of,
    tco2e_or_table,
)
from geo_biomass.analyses.common.residues import ResidueRow
from geo_biomass.analyses.tool16.settings.land import (
    AmendmentRow,
    ClearingRow,
    FertiliserRow,
    PlotRow,
    StratumAreaRow,
)
from geo_biomass.analyses.tool16.settings.processing import (
    AdditiveRow,
    CompostingRow,
    CycleRow,
    DigesterRow,
    DisposalRow,
    RouteRow,
    WastewaterRow,
)
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import DatedRow, Rows
from geo_biomass.inputs.values import Also, Amount, AmountOrName, Flag, Share, Text, Year
from geo_biomass.methods import fuels


class StatedRow(Record):
    """Emissions worked out elsewhere."""

    stage: Stage = key("Where in the chain the emissions arise")
    term: Literal[
        "electricity", "fuel", "decay", "composting", "digesters", "wastewater", "additives", "transport"
    ] = key("The source that the figure is of")
    tco2e: Amount = key("The emissions. Cite their working in `source`", "tCO2e")

    @property
    def label(self) -> str:
        return f"{self.term} at stage {self.stage}"

    def check(self) -> None:
        super().check()
        if self.stage == "cultivation" and self.term not in ("electricity", "fuel"):
            raise InputError(
                f"{self.term} is not part of cultivation. Give the stage biomass, residues or outside."
            )


class DisplacementRow(DatedRow):
    unique = ("year",)

    households: Share | None = key(
        "Share of the community's households that the project displaces", "fraction", default=None
    )
    production: Share | None = key(
        "Share of the land's main product that the project displaces", "fraction", default=None
    )


class BaselineRow(DatedRow):
    unique = ("year",)

    tco2e: Amount = key("Baseline emissions of the year", "tCO2e")


class LeakageFactorRow(DatedRow):
    """EF_CO2,LE of TOOL16 data table 17."""

    unique = ("year",)

    ef_tco2_per_gj: AmountOrName = key(
        "Factor of the country's most carbon-intensive fuel, or that IPCC fuel", "tCO2/GJ"
    )

    def check(self) -> None:
        check_co2_factor_size(self, "ef_tco2_per_gj")
        if self.ef_tco2_per_gj == 0:
            raise InputError("the factor is 0. Give that of the country's most carbon-intensive fuel.")
        if isinstance(self.ef_tco2_per_gj, str):
            fuels.ipcc_fuel(self.ef_tco2_per_gj)

    def factor(self) -> Figure:
        if isinstance(self.ef_tco2_per_gj, str):
            return fuels.emission_factor(self.ef_tco2_per_gj, "central")
        description = "CO2 emission factor of the country's most carbon-intensive fuel"
        return self.figure("ef_tco2_per_gj", "EF_CO2_LE", "tCO2/GJ", description)


def _factor_or_table(given: Any) -> Any:
    is_fuel = isinstance(given, str) and not Path(given).suffix[1:].isalpha()
    return [{"ef_tco2_per_gj": given}] if is_fuel else number_or_table(given, "ef_tco2_per_gj")


class Evidence(Model):
    """Citations for what no program can judge."""

    afforestation: Text | None = key(
        "That the A/R projects are registered and, under the CDM, their credits issued", default=None
    )
    docf: Text | None = key("That a `docf` given without a methane potential holds", default=None)
    end_users: Text | None = key(
        "That the end users are households, communities or SMEs, who may fill gaps in the data", default=None
    )
    first_period: Text | None = key(
        "That a first crediting period began in `first_period_start`", default=None
    )
    land: Text | None = key("That the land meets para 9, in a project without [eligibility]", default=None)
    no_displacement: Text | None = key(
        "That the land was abandoned, or that its former use goes on within the boundary", default=None
    )
    processing_boundary: Text | None = key(
        "That no residue of B1 to B3 is processed outside the boundary", default=None
    )
    sourcing: Text | None = key(
        "That the residues were not used at the sites that they come from", default=None
    )
    transport: Text | None = key(
        "That nothing is transported, or that exempt trips are under 200 km", default=None
    )


class Settings(Model):
    fertiliser: Rows[FertiliserRow] = key("Areas fertilised, and their nitrogen", default=())
    amendments: Rows[AmendmentRow] = key("Areas limed or otherwise amended", default=())
    clearing: Rows[ClearingRow] = key("Areas cleared or burnt", default=())
    plots: Rows[PlotRow] = key("Sample plots in the strata that are cleared", default=())
    strata_areas: Rows[StratumAreaRow] = key(
        "Monitored areas of the strata. By default those of [strata]", default=()
    )
    first_period_start: Year | None = key(
        "Start of the first crediting period, where `crediting` is a later one. By default its own",
        "year",
        default=None,
    )
    fuel: Rows[FuelRow] = key("Fossil fuel used at each stage", default=())
    electricity: Rows[ElectricityRow] = key("Electricity used at each stage", default=())
    registered_afforestation: Flag = key(
        "Whether all the plantation is in registered A/R projects, so that PE_BC is 0", default=False
    )
    neglect_cultivation_energy: Flag = key(
        "Leave out the energy of seeding and harvesting, as small CDM projects may", default=False
    )
    transport: Rows[RouteRow] = key("Routes, and the tonnes carried on each", default=())
    transport_option: Literal["monitored", "default_factor", "exempt", "net_to_gross"] = key(
        "How transport is counted. Each option but `monitored` is for some scales only", default="monitored"
    )
    disposal: Rows[DisposalRow] = key("Waste from processing that decays without air", default=())
    composting: Rows[CompostingRow] = key("Waste from processing that is composted", default=())
    composting_cycles: Rows[CycleRow] = key("Measured composting cycles, at least three a year", default=())
    digesters: Rows[DigesterRow] = key("Anaerobic digesters and their flares", default=())
    wastewater: Rows[WastewaterRow] = key("Wastewater that is treated anaerobically", default=())
    additives: Rows[AdditiveRow] = key("Additives used in processing", default=())
    stated: Rows[StatedRow] = key("Emissions worked out elsewhere", default=())
    residues: Rows[ResidueRow] = key(
        "The residues used. With [am0036], its `biomass` is this table", default=()
    )
    leakage_ef_tco2_per_gj: Annotated[
        Rows[LeakageFactorRow], BeforeValidator(_factor_or_table), Also(float | LeakageFactorRow)
    ] = key(
        "The country's most carbon-intensive fuel: its factor, its IPCC name, or a table by year",
        "tCO2/GJ",
        default=(),
    )
    displacement: Annotated[
        Rows[DisplacementRow], BeforeValidator(one_row_or_table), Also(DisplacementRow)
    ] = key("The indicators of displacement: one set, or a table by year", default=())
    baseline_tco2e: Annotated[
        Rows[BaselineRow], BeforeValidator(tco2e_or_table), Also(float | BaselineRow)
    ] = key(
        "The baseline for the 15 % leakage: a number, or a table by year. By default [am0036]'s",
        "tCO2e",
        default=(),
    )
    evidence: Evidence = key("Citations for what no program can judge", default=Evidence())

    def records(self) -> dict[str, tuple[Record, ...]]:
        return records_of(self)
