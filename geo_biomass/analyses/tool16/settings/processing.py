"""Rows of freight and of processing: routes, additives, disposal sites, composting, digesters and wastewater."""

from geo_biomass.analyses.common.energy import ProcessStage
from geo_biomass.analyses.common.records import (
    Record,
    check_name,
    check_needs,
    check_size,
    one_given,
    own_or_default,
    summed,
)
from geo_biomass.analyses.common.residues import HIGHEST_PREVIOUS, check_highest_previous
from geo_biomass.analyses.common.waste import COD_HINT, DisposalSite, Wastewater
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.inputs.model import key
from geo_biomass.inputs.values import Amount, AmountOrName, Count, Flag, Positive, Share, ShareOrName, Text
from geo_biomass.methods import waste_tools
from geo_biomass.methods.defaults import default


class StagedRecord(Record):
    stage: ProcessStage = key(
        "Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage"
    )

    @property
    def label(self) -> str:
        return f"stage {self.stage}"


class RouteRow(StagedRecord):
    """Freight on one route. Without `return_km`, its `origin` names a source of [haul]."""

    mass_t: Amount = key("Mass carried, as weighed", "t")
    origin: Text | None = key("Where the route starts. A source of [haul] brings its distance", default=None)
    return_km: Amount | None = key(
        "Distance there and back. By default what [haul] measured from `origin`", "km", default=None
    )
    vehicle: AmountOrName | None = key(
        "heavy, light or rail (TOOL12), or the emission factor", "gCO2/t/km", default=None
    )

    @property
    def label(self) -> str:
        return super().label + (f" from {self.origin}" if self.origin else "")

    def check(self) -> None:
        super().check()
        check_name(self, "vehicle", "TOOL12", "EF_CO2")
        check_size(self, "vehicle", 1, 5000, "gCO2 per tonne-km", "From kg multiply by 1000.")


class AdditiveRow(RouteRow):
    additive: Text = key("The name of the additive")
    processed_t: Positive = key(
        "All the biomass processed with this additive in the row's year, month or batch", "t"
    )
    ef_tco2e_per_t: Amount | None = key("Emissions of making the additive", "tCO2e/t", default=None)

    @property
    def label(self) -> str:
        return f"{self.additive} at stage {self.stage}"


class DisposalRow(DisposalSite, StagedRecord):
    mass_t: Amount = key("Waste disposed of, which goes on decaying in later years", "t")

    def check(self) -> None:
        StagedRecord.check(self)
        DisposalSite.check(self)


class CompostingRow(StagedRecord):
    mass_t: AmountOrName | None = key(
        "Waste composted; or `highest_previous`, for the highest of that month in earlier years",
        "t",
        default=None,
    )
    deliveries: Count | None = key("Truck loads, where nothing is weighed", "count", default=None)
    truck_capacity_t: Positive | None = key("Capacity of one truck, with `deliveries`", "t", default=None)
    missing_days: Count | None = key("The days without records that this row estimates", "days", default=None)
    ef_ch4_t_per_t: Amount | None = key(
        "Methane. By default the mean of `composting_cycles`, or else 0.002 (TOOL13)", "t/t", default=None
    )
    ef_n2o_t_per_t: Amount | None = key(
        "Nitrous oxide. By default the mean of `composting_cycles`, or else 0.0002 (TOOL13)",
        "t/t",
        default=None,
    )
    runoff_m3: Amount | None = key("Run-off from co-composting", "m3", default=None)
    wastewater_m3: Amount | None = key(
        "Wastewater co-composted, where the run-off is not measured", "m3", default=None
    )
    cod_t_per_m3: Amount | None = key(
        "Chemical oxygen demand of the run-off or wastewater", "t/m3", default=None
    )
    mcf: ShareOrName | None = key(
        "Methane correction factor of the run-off, or its treatment. By default 1 (TOOL13)",
        "fraction",
        default=None,
    )
    recirculated: Flag = key(
        "Whether the run-off returns to the compost, and so emits nothing", default=False
    )

    def check(self) -> None:
        super().check()
        one_given(self, "mass_t", "deliveries")
        check_needs(self, "deliveries", "truck_capacity_t")
        check_needs(self, "truck_capacity_t", "deliveries")
        check_highest_previous(self, "mass_t")
        check_size(self, "ef_ch4_t_per_t", 0, 0.1, "t/t", "From kg/t divide by 1000.")
        check_size(self, "ef_n2o_t_per_t", 0, 0.01, "t/t", "From kg/t divide by 1000.")
        check_size(self, "cod_t_per_m3", 0, 0.5, "t/m3", COD_HINT)
        check_name(self, "mcf", "TOOL13", "MCF_ww")
        if any(
            getattr(self, field) is not None
            for field in ("runoff_m3", "wastewater_m3", "cod_t_per_m3", "mcf")
        ):
            check_needs(self, one_given(self, "runoff_m3", "wastewater_m3"), "cod_t_per_m3")

    def recorded_mass(self) -> Figure | None:
        if self.mass_t == HIGHEST_PREVIOUS:
            return None
        if self.mass_t is not None:
            return self.figure("mass_t", "Q", "t", "Waste composted")
        figure: Figure = waste_tools.mass_by_trucks(
            self.figure("deliveries", "n", "-", "Deliveries"),
            self.figure("truck_capacity_t", "CT", "t", "Carrying capacity of a truck"),
        )
        return figure

    def runoff(self, gwp_ch4: Figure) -> list[Figure]:
        if self.cod_t_per_m3 is None or self.recirculated:
            return []
        cod = self.figure("cod_t_per_m3", "COD", "tCOD/m3", "Chemical oxygen demand")
        if self.runoff_m3 is not None:
            cod_t = waste_tools.runoff_cod(self.figure("runoff_m3", "Q_RO", "m3", "Run-off"), cod)
        else:
            volume = self.figure("wastewater_m3", "Q_wastewater", "m3", "Wastewater co-composted")
            cod_t = waste_tools.runoff_cod(volume, cod, default("TOOL13", "DF_COD_RO"))
        mcf = own_or_default(self, "mcf", "TOOL13", "MCF_ww", "unknown")
        capacity, correction = default("TOOL13", "B0_ww"), default("TOOL13", "phi")
        return [waste_tools.runoff_emissions(cod_t, capacity, mcf, correction, gwp_ch4)]


class CycleRow(StagedRecord):
    """The gases measured over one composting cycle."""

    mass_t: Positive = key("Waste composted in the cycle", "t")
    ch4_t: Amount | None = key("Methane measured", "t", default=None)
    n2o_t: Amount | None = key("Nitrous oxide measured", "t", default=None)

    def check(self) -> None:
        super().check()
        if self.ch4_t is None and self.n2o_t is None:
            raise InputError("the cycle has no measurement. Give ch4_t, n2o_t or both.")
        for field, highest in (("ch4_t", 0.1), ("n2o_t", 0.01)):
            unit = f"tonnes, from {self.mass_t:g} t of waste,"
            check_size(self, field, 0, highest * self.mass_t, unit, "From kg divide by 1000.")


class DigesterRow(StagedRecord):
    methane_t: Amount | None = key("Methane produced", "t", default=None)
    biogas_m3: Amount | None = key("Biogas collected, in place of `methane_t`", "Nm3", default=None)
    methane_fraction: Share | None = key(
        "Methane in the biogas. By default 0.6 (TOOL14), below large scale only", "fraction", default=None
    )
    leak_fraction: ShareOrName | None = key(
        "Methane that leaks, or a kind of digester such as `uasb`. By default 0.1 (TOOL14)",
        "fraction",
        default=None,
    )
    flared_methane_t: Amount | None = key("Methane sent to a flare", "t", default=None)
    flare_efficiency: ShareOrName | None = key(
        "Share that the flare destroys, or a kind of flare such as `enclosed` (TOOL06)",
        "fraction",
        default=None,
    )

    def check(self) -> None:
        super().check()
        one_given(self, "methane_t", "biogas_m3")
        check_needs(self, "methane_fraction", "biogas_m3")
        check_needs(self, "flared_methane_t", "flare_efficiency")
        check_needs(self, "flare_efficiency", "flared_methane_t")
        check_name(self, "leak_fraction", "TOOL14", "EF_CH4")
        check_name(self, "flare_efficiency", "TOOL06", "eta_flare")
        if self.methane_t is not None and (self.flared_methane_t or 0) > self.methane_t:
            raise InputError(
                "flared_methane_t is more than methane_t, all that is produced. Correct one of them."
            )

    def methane(self) -> Figure:
        if self.methane_t is not None:
            return self.figure("methane_t", "Q_CH4", "tCH4", "Methane produced")
        figure: Figure = waste_tools.methane_in_biogas(
            self.figure("biogas_m3", "Q_biogas", "Nm3", "Biogas collected"),
            own_or_default(self, "methane_fraction", "TOOL14", "f_CH4"),
            default("TOOL14", "rho_CH4"),
        )
        return figure

    def emissions(self, gwp_ch4: Figure) -> Figure:
        leaking = own_or_default(self, "leak_fraction", "TOOL14", "EF_CH4", "unknown")
        terms = [waste_tools.digester_leaks(self.methane(), leaking, gwp_ch4)]
        if self.flared_methane_t is not None:
            flared = self.figure("flared_methane_t", "F_CH4", "tCH4", "Methane sent to the flare")
            efficiency = own_or_default(self, "flare_efficiency", "TOOL06", "eta_flare")
            terms.append(waste_tools.flare_emissions(flared, efficiency, gwp_ch4))
        return summed("PE_AD", terms, "TOOL14 (TVER-TOOL-02-02 equations 27 and 28)", "Leaks and flaring")


class WastewaterRow(Wastewater, StagedRecord):
    """Wastewater from processing."""
