"""The rows of the tables of `[isometric]`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, TypeAlias

from geo_biomass.analyses.common.energy import ElectricityUse, FuelUse
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import is_citation
from geo_biomass.core.names import fold, fold_keyword, listing
from geo_biomass.inputs.layers.fields import LayerEntry, Polygons, Values
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import DatedRow, Row
from geo_biomass.inputs.values import Amount, Flag, Name, Number, Share, Text, Year
from geo_biomass.methods import energy_tools, isometric
from geo_biomass.methods.isometric_criteria import Kind

NUTRIENTS = ("n", "p", "k")
MANURE_NUTRIENTS = ("n", "p")  # the module takes potassium not to be limiting


class Nutrients(Model):
    """Shares of the dry mass."""

    n: Share = key("Nitrogen in the dry mass", "fraction", default=0.0)
    p: Share = key("Phosphorus in the dry mass, as the element and not P2O5", "fraction", default=0.0)
    k: Share = key("Potassium in the dry mass, as the element", "fraction", default=0.0)

    def check(self) -> None:
        if self.n + self.p + self.k > 1:
            raise InputError(
                "n, p and k add up to more than 1. Give each as a share of the mass: 0.7 % is 0.007."
            )

    @property
    def present(self) -> list[str]:
        return [nutrient for nutrient in NUTRIENTS if getattr(self, nutrient) > 0]


class Fertiliser(Nutrients):
    ef_tco2e_per_t: Amount = key("Emissions of making and using the fertiliser", "tCO2e/t")
    transport_tco2e_per_t: Amount = key("Emissions of delivering it", "tCO2e/t", default=0.0)


class NutrientFactors(Model):
    n: Amount = key("Emissions of making fertiliser nitrogen", "kgCO2e/kg")
    p: Amount = key("Emissions of making fertiliser phosphorus", "kgCO2e/kg")


class Evidence(Model):
    EC4: Text | None = key(
        "Shows that a third party is paid, who pays the producer no more than recovery and replacement cost",
        default=None,
    )
    EC5: Text | None = key(
        "Shows that the residues come from a regulated forest management project", default=None
    )
    EC6: Text | None = key(
        "Shows that the residues come from managing forest whose carbon stock is stable or increasing",
        default=None,
    )
    EC7: Text | None = key(
        "Shows that the forest work had to be done regardless of the project", default=None
    )
    EC8: Text | None = key("The purchase contract, which EC8 needs whatever the fields show", default=None)
    EC9: Text | None = key("Shows that the region has a surplus of the animal waste", default=None)
    EC10: Text | None = key("Supports `stored_after_15_years`", default=None)
    EC11: Text | None = key(
        "Shows that the feedstock was not grown, and would not have been used, for energy", default=None
    )
    monocropping: Text | None = key(
        "The cropping history of acreage that is sourced in consecutive years", default=None
    )
    replacement: Text | None = key(
        "Supports the use that is replaced, or the `replacement_exemption`", default=None
    )


class DatedBiomass(LayerEntry):
    data: Values = key("A raster of biomass", "t/ha")
    year: Year = key("The year that it shows", "year")


class NestingRow(Row):
    """In a file, the columns `nutrients.n` and `nutrients_n` stand for the key `n` of `nutrients`."""

    @classmethod
    @cache
    def _inner_keys(cls) -> dict[str, tuple[str, str]]:
        groups: dict[str, type[Model]] = {
            "nutrients": Nutrients,
            "fertiliser": Fertiliser,
            "ef_kgco2e_per_kg": NutrientFactors,
            "evidence": Evidence,
        }
        pairs = [
            (key, inner)
            for key, model in groups.items()
            if key in cls.model_fields
            for inner in model.model_fields
        ]
        return {fold_keyword(f"{key}{joint}{inner}"): (key, inner) for key, inner in pairs for joint in "._"}

    @classmethod
    @cache
    def spellings(cls) -> dict[str, tuple[str, bool]]:
        return super().spellings() | {column: (key, False) for column, (key, _) in cls._inner_keys().items()}

    @classmethod
    def prepare(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        nested = {
            column: value for column, value in given.items() if fold_keyword(column) not in cls._inner_keys()
        }
        for column, value in given.items():
            if column not in nested and value is not None:
                key, inner = cls._inner_keys()[fold_keyword(column)]
                if given.get(key) is not None:
                    raise InputError(f"{key} is given both whole and as {column}. Keep one form.")
                nested[key] = {**(nested.get(key) or {}), inner: value}
        return nested


class Feedstock(NestingRow):
    unique = ("name",)

    name: Name = key("The feedstock's name")
    kind: Kind = key("The kind of feedstock, which decides the criteria that are open to it")
    price_per_t: Number | None = key("Price paid; negative for a tipping fee", "currency/t", default=None)
    recovery_cost_per_t: Amount | None = key(
        "Cost of recovering the feedstock, for EC3", "currency/t", default=None
    )
    replacement_cost_per_t: Amount | None = key("Cost of replacing it, for EC3", "currency/t", default=None)
    stored_after_15_years: Share | None = key(
        "Share of its carbon that would still have been stored after 15 years without the project",
        "fraction",
        default=None,
    )
    energy_counterfactual: Flag = key(
        "True if it would have been used, or was grown, for energy", default=False
    )
    corn_stover: Flag | None = key(
        'Whether EC11\'s test for biorefineries applies; by default, to a crop residue with "stover" in its '
        "name",
        default=None,
    )
    fields: Polygons | None = key(
        "The fields that it comes from, with the year of sourcing in `field` (by default the column `year`)",
        default=None,
    )
    monocropped_years: Amount | None = key(
        "How long the fields had been monocropped; a column of this name in `fields` gives it for each",
        "yr",
        default=None,
    )
    sourcing_area: Polygons | None = key("The forest whose stock EC6 tests", default=None)
    biomass: tuple[DatedBiomass, ...] = key(
        "Rasters of that forest's biomass in two or more years", default=()
    )
    nutrients: Nutrients | None = key("The nutrients that its removal takes from the land", default=None)
    fertiliser: Fertiliser | None = key("The fertiliser that replaces those nutrients", default=None)
    ef_kgco2e_per_kg: NutrientFactors | None = key(
        "Emissions of making the nutrients that replace manure, for equation 7", default=None
    )
    replacement_exemption: Literal["C1", "C2", "C3"] | None = key(
        "Why nothing replaces it: it served no purpose (C1), nor did its replacement (C2), or it is within "
        "the sustainable use rate (C3)",
        default=None,
    )
    evidence: Evidence | None = key("Your sources, by criterion", default=None)

    def check(self) -> None:
        if self.stored_after_15_years is None and not self.energy_counterfactual:
            raise InputError(
                f"{self.name!r} has no stored_after_15_years. Give the share of its carbon that would still "
                "have been stored after 15 years without the project, even if that is 0."
            )
        years = [raster.year for raster in self.biomass]
        if years and (self.sourcing_area is None or len(years) < 2 or len(set(years)) < len(years)):
            raise InputError(
                "a trend needs `sourcing_area`, and `biomass` rasters of two or more different years."
            )
        if self.nutrients:
            self.check_fertiliser(self.nutrients)

    def check_fertiliser(self, nutrients: Nutrients) -> None:
        lacking = [
            n.upper() for n in nutrients.present if self.fertiliser and n not in self.fertiliser.present
        ]
        if lacking:
            raise InputError(
                f"{self.name!r} holds {listing(lacking)}, which its fertiliser lacks, so no mass of it could "
                "replace the feedstock. Give a fertiliser that has each nutrient."
            )

    @property
    def is_stover(self) -> bool:
        if self.corn_stover is not None:
            return self.corn_stover
        return self.kind == "crop_residue" and "stover" in fold(self.name)

    def cited(self, key: str) -> str | None:
        text: str | None = getattr(self.evidence, key, None)
        return text if is_citation(text) else None


class Batch(NestingRow):
    unique = ("batch",)

    batch: Name = key("The batch's name")
    feedstock: Text = key("The name of its feedstock")
    dry_t: Amount = key("Dry mass", "t")
    carbon_fraction: Share = key("Carbon in the dry mass", "fraction")
    energy_tco2e: Number | None = key(
        "Net change in energy emissions, which may be negative; in place of rows in `fuel` and `electricity`",
        "tCO2e",
        default=None,
    )
    nutrients: Nutrients | None = key(
        "This batch's own analysis. Any nutrient that it leaves out is the feedstock's", default=None
    )
    removal: Name | None = key("The removal that it belongs to", default=None)
    supplier: Text | None = key("The supplier whose yearly allowance it draws on", default=None)
    year: Year | None = key("The year in which it was sourced", "year", default=None)


class Replacement(Row):
    unique = ("feedstock", "function")

    feedstock: Text = key("The name of the feedstock")
    function: Text = key("A function that it served, other than fertilising")
    product_t_per_dry_t: Amount = key("Product that replaces a dry tonne of the feedstock", "t/t")
    ef_tco2e_per_t: Amount = key("Emissions of making and using the product", "tCO2e/t")
    transport_tco2e_per_t: Amount = key("Emissions of delivering it", "tCO2e/t", default=0.0)


class ForestCarbon(Row):
    unique = ("feedstock", "year")

    feedstock: Text = key("The name of the feedstock")
    year: Year = key("The year of the stock", "year")
    carbon_t: Amount = key("Carbon in the sourcing area", "t")


class CropNeed(Row):
    unique = ("crop",)

    crop: Text = key("The crop, as `suppliers` or the `cropland` map names it")
    n_kg_per_acre: Amount = key("Nitrogen that it needs in a year", "kg/acre")
    p_kg_per_acre: Amount = key("Phosphorus that it needs in a year", "kg/acre")


# The keys that choose each way to a sustainable use rate, with the others that it needs.
_USE_RATE_KEYS = {
    "stated": ("sustainable_use_dry_t",),
    "case 1": ("used_as_fertiliser_dry_t", "generated_dry_t"),
    "case 2": ("cropland_acres", "generated_dry_t", "crop"),
    "case 3": ("manured_share",),
}


class Supplier(DatedRow):
    unique = ("supplier", "year")

    supplier: Name = key("The supplier's name, as in `batches` and `farms`")
    sustainable_use_dry_t: Amount | None = key(
        "A stated sustainable use rate, for any feedstock (C3)", "t/yr", default=None
    )
    generated_dry_t: Amount | None = key("Manure generated, for cases 1 and 2", "t/yr", default=None)
    used_as_fertiliser_dry_t: Amount | None = key(
        "Manure seen to be used as fertiliser: case 1", "t/yr", default=None
    )
    cropland_acres: Amount | None = key(
        "Cropland served by manure that stays on the farm: case 2", "acre", default=None
    )
    manured_share: Share | None = key(
        "Share of the county's acres that is manured: case 3", "fraction", default=None
    )
    crop: Text | None = key("The main crop; in case 3, by default the largest on the map", default=None)
    evidence: Text | None = key("Supports this row's figures", default=None)

    @property
    def cases(self) -> list[str]:
        return [case for case, keys in _USE_RATE_KEYS.items() if getattr(self, keys[0]) is not None]

    @property
    def case(self) -> str:
        return self.cases[0]

    @property
    def shows_a_use(self) -> bool:
        """Whether the row says that some of what the supplier has already serves a purpose."""
        return self.case == "stated" or bool(self.used_as_fertiliser_dry_t or self.cropland_acres)

    def check(self) -> None:
        if len(self.cases) != 1:
            choices = listing((f"{keys[0]} ({case})" for case, keys in _USE_RATE_KEYS.items()), "or")
            raise InputError(f"give exactly one of {choices}.")
        if missing := [key for key in _USE_RATE_KEYS[self.case] if getattr(self, key) is None]:
            raise InputError(f"{self.case} also needs {listing(missing)}. Add it.")
        if self.generated_dry_t is not None and "generated_dry_t" not in _USE_RATE_KEYS[self.case]:
            raise InputError(
                f"generated_dry_t would not be used ({self.case}). Remove it; case 3 reads `farms`."
            )
        if (self.used_as_fertiliser_dry_t or 0) > (self.generated_dry_t or 0):
            raise InputError(
                "used_as_fertiliser_dry_t is above generated_dry_t. Give both as dry tonnes a year."
            )


Scenario: TypeAlias = Literal["additional", "project", "baseline"]


class BatchFuel(FuelUse):
    batch: Text = key("The name of the batch")
    scenario: Scenario = key(
        "`additional` for what the project adds, or else `project` rows with their `baseline`",
        default="additional",
    )

    def emissions(self) -> Figure:
        if self.scenario != "baseline" or self.carbon_fraction is not None:
            return super().emissions()
        # The baseline is subtracted, so there the lower bounds are the cautious ones.
        figure: Figure = energy_tools.fuel_emissions(
            self.quantity(), self.ncv("lower"), self.emission_factor("lower")
        )
        return figure


class BatchElectricity(ElectricityUse):
    batch: Text = key("The name of the batch")
    scenario: Scenario = key(
        "`additional` for what the project adds, or else `project` rows with their `baseline`",
        default="additional",
    )

    def check(self) -> None:
        super().check()
        if not isinstance(self.ef_tco2_per_mwh, float):
            raise InputError("the module has no default for electricity. Give `ef_tco2_per_mwh` as a number.")

    def emissions(self) -> Figure:
        figure: Figure = isometric.electricity(self.consumed(), self.emission_factor())
        return figure


Activity: TypeAlias = BatchFuel | BatchElectricity
