"""Rows of waste from processing: disposal sites, composting, digesters and wastewater."""

from collections.abc import Sequence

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
from geo_biomass.analyses.tool16.gaps import HIGHEST_PREVIOUS, check_highest_previous
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, Quantity
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.inputs.tables.rows import Row
from geo_biomass.inputs.values import Amount, AmountOrName, Count, Flag, Positive, Share, ShareOrName
from geo_biomass.methods import tool16, waste_tools
from geo_biomass.methods.defaults import default

_COD_HINT = "From kg/m3 or g/l divide by 1000, and from mg/l by 1,000,000."


class StagedRecord(Record):
    stage: ProcessStage

    @property
    def label(self) -> str:
        return f"stage {self.stage}"


class DisposalSite(Row):
    """A waste and the site where it decays, as TOOL04 describes them."""

    doc: ShareOrName
    docf: ShareOrName | None = None
    bmp_t_per_t: Share | None = None
    decay_per_year: ShareOrName
    mcf: ShareOrName
    captured_fraction: Share | None = None

    def check(self) -> None:
        for field, parameter in (("doc", "DOCj"), ("docf", "DOCf"), ("decay_per_year", "k"), ("mcf", "MCF")):
            check_name(self, field, "TOOL04", parameter)
        if (self.docf is None) == (self.bmp_t_per_t is None):
            raise InputError(
                "TOOL04 needs the share of the carbon that decomposes, and has no default for residues. "
                "Give either the measured methane potential, bmp_t_per_t, or docf."
            )
        if self.bmp_t_per_t is not None:
            doc = (
                self.doc
                if isinstance(self.doc, float)
                else own_or_default(self, "doc", "TOOL04", "DOCj").value
            )
            methane_fraction = default("TOOL04", "F").value
            if not doc or waste_tools.decomposing_fraction(self.bmp_t_per_t, methane_fraction, doc) > 1:
                raise InputError(
                    f"bmp_t_per_t {self.bmp_t_per_t:g} is more methane than a doc of {doc:g} can give. "
                    "Give it in tonnes of methane per tonne of waste, on the moisture basis of doc."
                )

    def methane(
        self, deposits: Sequence[tuple[Quantity, int]], model_correction: Figure, gwp: Figure
    ) -> Figure:
        """The emissions of one year from deposits, each a mass and its age."""
        doc, methane_fraction = own_or_default(self, "doc", "TOOL04", "DOCj"), default("TOOL04", "F")
        if self.bmp_t_per_t is None:
            docf = own_or_default(self, "docf", "TOOL04", "DOCf")
        else:
            potential = self.figure("bmp_t_per_t", "BMP", "tCH4/t", "Biochemical methane potential")
            docf = waste_tools.decomposing_fraction(potential, methane_fraction, doc)
        captured: Quantity = 0
        if self.captured_fraction is not None:
            captured = self.figure("captured_fraction", "f", "-", "Share of methane captured and destroyed")
        figure: Figure = waste_tools.disposal_methane(
            waste_tools.decayed_carbon(deposits, doc, own_or_default(self, "decay_per_year", "TOOL04", "k")),
            model_correction=model_correction,
            captured_fraction=captured,
            gwp_ch4=gwp,
            oxidised_fraction=default("TOOL04", "OX"),
            methane_fraction=methane_fraction,
            docf=docf,
            mcf=own_or_default(self, "mcf", "TOOL04", "MCF"),
        )
        return figure


def note_docf(sites: Sequence[DisposalSite], cited: str | None, ledger: Ledger) -> None:
    if assumed := [site.where for site in sites if site.docf is not None]:
        claim = (
            f"the docf of {listing(assumed)} holds for this waste, as TOOL04 derives it from a measured methane "
            "potential (`bmp_t_per_t`)"
        )
        ledger.evidence("TOOL04 DOCf", cited, claim, "evidence.docf")


class DisposalRow(DisposalSite, StagedRecord):
    mass_t: Amount

    def check(self) -> None:
        StagedRecord.check(self)
        DisposalSite.check(self)


class CompostingRow(StagedRecord):
    mass_t: AmountOrName | None = None
    deliveries: Count | None = None
    truck_capacity_t: Positive | None = None
    missing_days: Count | None = None
    ef_ch4_t_per_t: Amount | None = None
    ef_n2o_t_per_t: Amount | None = None
    runoff_m3: Amount | None = None
    wastewater_m3: Amount | None = None
    cod_t_per_m3: Amount | None = None
    mcf: ShareOrName | None = None
    recirculated: Flag = False

    def check(self) -> None:
        super().check()
        one_given(self, "mass_t", "deliveries")
        check_needs(self, "deliveries", "truck_capacity_t")
        check_needs(self, "truck_capacity_t", "deliveries")
        check_highest_previous(self, "mass_t")
        check_size(self, "ef_ch4_t_per_t", 0, 0.1, "t/t", "From kg/t divide by 1000.")
        check_size(self, "ef_n2o_t_per_t", 0, 0.01, "t/t", "From kg/t divide by 1000.")
        check_size(self, "cod_t_per_m3", 0, 0.5, "t/m3", _COD_HINT)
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

    mass_t: Positive
    ch4_t: Amount | None = None
    n2o_t: Amount | None = None

    def check(self) -> None:
        super().check()
        if self.ch4_t is None and self.n2o_t is None:
            raise InputError("the cycle has no measurement. Give ch4_t, n2o_t or both.")
        for field, highest in (("ch4_t", 0.1), ("n2o_t", 0.01)):
            unit = f"tonnes, from {self.mass_t:g} t of waste,"
            check_size(self, field, 0, highest * self.mass_t, unit, "From kg divide by 1000.")


class DigesterRow(StagedRecord):
    methane_t: Amount | None = None
    biogas_m3: Amount | None = None
    methane_fraction: Share | None = None
    leak_fraction: ShareOrName | None = None
    flared_methane_t: Amount | None = None
    flare_efficiency: ShareOrName | None = None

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

    def emissions(self, gwp_ch4: Figure) -> Figure:
        if self.methane_t is not None:
            methane = self.figure("methane_t", "Q_CH4", "tCH4", "Methane produced")
        else:
            methane = waste_tools.methane_in_biogas(
                self.figure("biogas_m3", "Q_biogas", "Nm3", "Biogas collected"),
                own_or_default(self, "methane_fraction", "TOOL14", "f_CH4"),
                default("TOOL14", "rho_CH4"),
            )
        leaking = own_or_default(self, "leak_fraction", "TOOL14", "EF_CH4", "unknown")
        terms = [waste_tools.digester_leaks(methane, leaking, gwp_ch4)]
        if self.flared_methane_t is not None:
            flared = self.figure("flared_methane_t", "F_CH4", "tCH4", "Methane sent to the flare")
            efficiency = own_or_default(self, "flare_efficiency", "TOOL06", "eta_flare")
            terms.append(waste_tools.flare_emissions(flared, efficiency, gwp_ch4))
        return summed("PE_AD", terms, "TOOL14 (TVER-TOOL-02-02 equations 27 and 28)", "Leaks and flaring")


class Wastewater(Record):
    volume_m3: Amount
    cod_t_per_m3: Amount
    mcf: ShareOrName
    b0_t_per_t: Share | None = None

    def check(self) -> None:
        super().check()
        check_size(self, "cod_t_per_m3", 0, 0.5, "t/m3", _COD_HINT)
        check_name(self, "mcf", "TOOL13", "MCF_ww")

    def emissions(self, gwp_ch4: Figure) -> Figure:
        figure: Figure = tool16.wastewater_emissions(
            gwp_ch4,
            self.figure("volume_m3", "V_ww", "m3", "Wastewater generated"),
            self.figure("cod_t_per_m3", "COD", "tCOD/m3", "Chemical oxygen demand"),
            own_or_default(self, "b0_t_per_t", "TOOL16", "B0_ww"),
            own_or_default(self, "mcf", "TOOL13", "MCF_ww"),
        )
        return figure


class WastewaterRow(Wastewater, StagedRecord):
    pass
