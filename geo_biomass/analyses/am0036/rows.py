"""The rows of [am0036]'s tables."""

import re
from typing import Literal

from geo_biomass.analyses.common.energy import FuelUse, check_ncv_size
from geo_biomass.analyses.common.records import Record, check_name, check_size, one_given
from geo_biomass.analyses.tool16.batches import WEIGHTED_MEAN, Batch
from geo_biomass.analyses.tool16.waste import DisposalSite
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.inputs.values import Amount, AmountOrName, Positive, Share, ShareOrName, Text
from geo_biomass.methods import fuels

BIOGAS_FATES = ("BG1", "BG2", "BG3", "BG4")
_UNITS = {"dry_t": "t", "wet_t": "t", "volume_l": "l", "volume_m3": "m3"}
_REFUSE_FUEL = re.compile(r"\b(rdf|rpf|refuse[\s_-]*(derived|plastic))", re.IGNORECASE)


class HeatRow(Record):
    total_gj: Amount

    def heat(self) -> Figure:
        return self.figure("total_gj", "HG_total", "GJ", "Net heat generated from all fuels")


class PowerRow(Record):
    mwh: Amount


class BiogasEmissionsRow(Record):
    tco2e: Amount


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

    fate: Literal["B1", "B2", "B3", "B4", "B5", "plantation", "BG1", "BG2", "BG3", "BG4"] | None = None
    dry_t: Amount | None = None
    volume_l: Amount | None = None
    volume_m3: Amount | None = None
    ncv_gj_per_l: Positive | None = None
    ncv_gj_per_m3: Positive | None = None
    project_share: Share | None = None
    burning_ch4_t_per_gj: Amount | None = None
    combustion_ch4_kg_per_tj: AmountOrName | None = None

    @property
    def unit(self) -> str:
        return _UNITS[one_given(self, *_UNITS)]

    @property
    def is_refuse(self) -> bool:
        """Whether it is RDF or RPF, which the methodology counts as fossil."""
        return bool(_REFUSE_FUEL.search(self.type))

    @property
    def is_residue(self) -> bool:
        return super().is_residue and not self.is_refuse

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

    type: Text | None = None
    model_correction: ShareOrName | None = None

    def check(self) -> None:
        super().check()
        check_name(self, "model_correction", "TOOL04", "phi")
