"""Rows of waste that gives off methane: disposal sites and wastewater."""

from collections.abc import Sequence
from typing import Protocol

from geo_biomass.analyses.common.records import Record, check_name, check_size, own_or_default
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, Quantity
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.inputs.model import key
from geo_biomass.inputs.tables.rows import Row
from geo_biomass.inputs.values import Amount, Share, ShareOrName
from geo_biomass.methods import tool16, waste_tools
from geo_biomass.methods.defaults import default

COD_HINT = "From kg/m3 or g/l divide by 1000, and from mg/l by 1,000,000."

DECOMPOSING_SHARE = Rule(
    "TOOL04 DOCf", "A `docf` that is given without a methane potential holds for that waste."
)


class DisposalSite(Row):
    """A waste and the site where it decays, as TOOL04 describes them."""

    doc: ShareOrName = key(
        "Degradable organic carbon in the waste, or a waste of TOOL04 such as `wood`", "fraction"
    )
    docf: ShareOrName | None = key(
        "Share of that carbon which decomposes. It needs evidence, unlike `bmp_t_per_t`",
        "fraction",
        default=None,
    )
    bmp_t_per_t: Share | None = key(
        "Measured biochemical methane potential, in place of `docf`", "tCH4/t", default=None
    )
    decay_per_year: ShareOrName = key(
        "Rate of decay, or TOOL04's waste and climate such as `wood_straw, tropical_wet`", "1/yr"
    )
    mcf: ShareOrName = key(
        "Methane correction factor, or a kind of site such as `unmanaged_deep`", "fraction"
    )
    captured_fraction: Share | None = key(
        "Share of the methane that is captured and destroyed. By default none", "fraction", default=None
    )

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


class CitesDocf(Protocol):
    @property
    def docf(self) -> str | None: ...


def note_docf(sites: Sequence[DisposalSite], evidence: CitesDocf, ledger: Ledger) -> None:
    if assumed := [site.where for site in sites if site.docf is not None]:
        claim = (
            f"the docf of {listing(assumed)} holds for this waste, as TOOL04 derives it from a measured methane "
            "potential (`bmp_t_per_t`)"
        )
        ledger.evidence(DECOMPOSING_SHARE, evidence.docf, claim, "evidence.docf")


class Wastewater(Record):
    volume_m3: Amount = key("Wastewater treated anaerobically", "m3")
    cod_t_per_m3: Amount = key("Its chemical oxygen demand", "t/m3")
    mcf: ShareOrName = key("Methane correction factor, or a treatment such as `deep_lagoon`", "fraction")
    b0_t_per_t: Share | None = key(
        "Methane producing capacity. By default 0.25 (TOOL16 data table 4)", "tCH4/tCOD", default=None
    )

    def check(self) -> None:
        super().check()
        check_size(self, "cod_t_per_m3", 0, 0.5, "t/m3", COD_HINT)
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
