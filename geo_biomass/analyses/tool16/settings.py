"""The keys of [tool16]."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from geo_biomass.analyses.common.energy import ElectricityRow, FuelRow, Stage, check_co2_factor_size
from geo_biomass.analyses.common.records import Record, check_name, check_size, records_of
from geo_biomass.analyses.tool16.batches import ResidueRow
from geo_biomass.analyses.tool16.land import AmendmentRow, ClearingRow, FertiliserRow, PlotRow
from geo_biomass.analyses.tool16.waste import (
    CompostingRow,
    CycleRow,
    DigesterRow,
    DisposalRow,
    StagedRecord,
    WastewaterRow,
)
from geo_biomass.core.errors import InputError
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.inputs.tables.rows import DatedRow, Rows
from geo_biomass.inputs.values import Amount, AmountOrName, Flag, Positive, Share, Text
from geo_biomass.methods import fuels


class RouteRow(StagedRecord):
    """Freight on one route. Without `return_km`, its `origin` names a source of [haul]."""

    mass_t: Amount
    origin: Text | None = None
    return_km: Amount | None = None
    vehicle: AmountOrName | None = None

    @property
    def label(self) -> str:
        return super().label + (f" from {self.origin}" if self.origin else "")

    def check(self) -> None:
        super().check()
        check_name(self, "vehicle", "TOOL12", "EF_CO2")
        check_size(self, "vehicle", 1, 5000, "gCO2 per tonne-km", "From kg multiply by 1000.")


class AdditiveRow(RouteRow):
    additive: Text
    processed_t: Positive
    ef_tco2e_per_t: Amount | None = None

    @property
    def label(self) -> str:
        return f"{self.additive} at stage {self.stage}"


class StatedRow(Record):
    """Emissions worked out elsewhere."""

    stage: Stage
    term: Literal[
        "electricity", "fuel", "decay", "composting", "digesters", "wastewater", "additives", "transport"
    ]
    tco2e: Amount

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

    households: Share | None = None
    production: Share | None = None


class BaselineRow(DatedRow):
    unique = ("year",)

    tco2e: Amount


class Evidence(Model):
    """Citations for what no program can judge."""

    afforestation: Text | None = None
    docf: Text | None = None
    end_users: Text | None = None
    no_displacement: Text | None = None
    processing_boundary: Text | None = None
    sourcing: Text | None = None
    transport: Text | None = None


def _one_row_or_table(given: Any) -> Any:
    return [given] if isinstance(given, Mapping) and "path" not in given else given


def number_or_table(given: Any) -> Any:
    """Lets one number stand for a table of `tco2e` with one undated row."""
    is_number = looks_like_number(given) if isinstance(given, str) else not hasattr(given, "__len__")
    return [{"tco2e": given}] if is_number and not hasattr(given, "__fspath__") else _one_row_or_table(given)


class Settings(Model):
    fertiliser: Rows[FertiliserRow] = ()
    amendments: Rows[AmendmentRow] = ()
    clearing: Rows[ClearingRow] = ()
    plots: Rows[PlotRow] = ()
    fuel: Rows[FuelRow] = ()
    electricity: Rows[ElectricityRow] = ()
    registered_afforestation: Flag = False
    neglect_cultivation_energy: Flag = False
    transport: Rows[RouteRow] = ()
    transport_option: Literal["monitored", "default_factor", "exempt", "net_to_gross"] = "monitored"
    disposal: Rows[DisposalRow] = ()
    composting: Rows[CompostingRow] = ()
    composting_cycles: Rows[CycleRow] = ()
    digesters: Rows[DigesterRow] = ()
    wastewater: Rows[WastewaterRow] = ()
    additives: Rows[AdditiveRow] = ()
    stated: Rows[StatedRow] = ()
    residues: Rows[ResidueRow] = ()
    leakage_ef_tco2_per_gj: AmountOrName | None = None
    displacement: Annotated[Rows[DisplacementRow], BeforeValidator(_one_row_or_table)] = ()
    baseline_tco2e: Annotated[Rows[BaselineRow], BeforeValidator(number_or_table)] = ()
    evidence: Evidence = Evidence()

    def check(self) -> None:
        check_co2_factor_size(self, "leakage_ef_tco2_per_gj")
        if self.leakage_ef_tco2_per_gj == 0:
            raise InputError(
                "leakage_ef_tco2_per_gj is 0. Give that of the country's most carbon-intensive fuel."
            )
        if isinstance(self.leakage_ef_tco2_per_gj, str):
            try:
                fuels.ipcc_fuel(self.leakage_ef_tco2_per_gj)
            except InputError as error:
                raise InputError(f"leakage_ef_tco2_per_gj: {error}") from None

    def records(self) -> dict[str, tuple[Record, ...]]:
        return records_of(self)
