"""The keys and tables of `[isometric]`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Literal

from geo_biomass.analyses.isometric.energy import BatchElectricity, BatchFuel
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing
from geo_biomass.inputs.layers.fields import Classes, Features, LayerEntry, Polygons, Values
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import DatedRow, Row, Rows
from geo_biomass.inputs.values import Amount, Flag, Name, Number, Share, Text, Year
from geo_biomass.methods.isometric_criteria import Kind

NUTRIENTS = ("n", "p", "k")
MANURE_NUTRIENTS = ("n", "p")  # the module takes potassium not to be limiting


class Nutrients(Model):
    """Shares of the dry mass."""

    n: Share = 0.0
    p: Share = 0.0
    k: Share = 0.0

    def check(self) -> None:
        if self.n + self.p + self.k > 1:
            raise InputError(
                "n, p and k add up to more than 1. Give each as a share of the mass: 0.7 % is 0.007."
            )

    @property
    def present(self) -> list[str]:
        return [nutrient for nutrient in NUTRIENTS if getattr(self, nutrient) > 0]


class Fertiliser(Nutrients):
    ef_tco2e_per_t: Amount
    transport_tco2e_per_t: Amount = 0.0


class NutrientFactors(Model):
    n: Amount
    p: Amount


class Evidence(Model):
    EC4: Text | None = None
    EC5: Text | None = None
    EC6: Text | None = None
    EC7: Text | None = None
    EC8: Text | None = None
    EC9: Text | None = None
    EC10: Text | None = None
    EC11: Text | None = None
    monocropping: Text | None = None
    replacement: Text | None = None  # of the use that is replaced, or of the exemption


class DatedBiomass(LayerEntry):
    data: Values  # tonnes per hectare
    year: Year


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

    name: Name
    kind: Kind
    price_per_t: Number | None = None
    recovery_cost_per_t: Amount | None = None
    replacement_cost_per_t: Amount | None = None
    stored_after_15_years: Share | None = None
    energy_counterfactual: Flag = False
    corn_stover: Flag | None = None
    fields: Polygons | None = None
    monocropped_years: Amount | None = None
    sourcing_area: Polygons | None = None
    biomass: tuple[DatedBiomass, ...] = ()
    nutrients: Nutrients | None = None
    fertiliser: Fertiliser | None = None
    ef_kgco2e_per_kg: NutrientFactors | None = None
    replacement_exemption: Literal["C1", "C2", "C3"] | None = None
    evidence: Evidence | None = None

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
        return getattr(self.evidence, key, None) or None


class Batch(NestingRow):
    unique = ("batch",)

    batch: Name
    feedstock: Text
    dry_t: Amount
    carbon_fraction: Share
    energy_tco2e: Number | None = None
    nutrients: Nutrients | None = None
    removal: Name | None = None
    supplier: Text | None = None
    year: Year | None = None


class Replacement(Row):
    unique = ("feedstock", "function")

    feedstock: Text
    function: Text
    product_t_per_dry_t: Amount
    ef_tco2e_per_t: Amount
    transport_tco2e_per_t: Amount = 0.0


class ForestCarbon(Row):
    unique = ("feedstock", "year")

    feedstock: Text
    year: Year
    carbon_t: Amount


class CropNeed(Row):
    unique = ("crop",)

    crop: Text
    n_kg_per_acre: Amount
    p_kg_per_acre: Amount


# The keys that choose each way to a sustainable use rate, with the others that it needs.
_USE_RATE_KEYS = {
    "stated": ("sustainable_use_dry_t",),
    "case 1": ("used_as_fertiliser_dry_t", "generated_dry_t"),
    "case 2": ("cropland_acres", "generated_dry_t", "crop"),
    "case 3": ("manured_share",),
}


class Supplier(DatedRow):
    unique = ("supplier", "year")

    supplier: Name
    sustainable_use_dry_t: Amount | None = None
    generated_dry_t: Amount | None = None
    used_as_fertiliser_dry_t: Amount | None = None
    cropland_acres: Amount | None = None
    manured_share: Share | None = None
    crop: Text | None = None
    evidence: Text | None = None

    @property
    def cases(self) -> list[str]:
        return [case for case, keys in _USE_RATE_KEYS.items() if getattr(self, keys[0]) is not None]

    @property
    def case(self) -> str:
        return self.cases[0]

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


class IsometricSettings(Model):
    feedstocks: Rows[Feedstock]
    batches: Rows[Batch] = ()
    fuel: Rows[BatchFuel] = ()
    electricity: Rows[BatchElectricity] = ()
    replacements: Rows[Replacement] = ()
    forest_carbon: Rows[ForestCarbon] = ()
    suppliers: Rows[Supplier] = ()
    crop_needs: Rows[CropNeed] = ()
    farms: Features | None = None
    cropland: Classes | None = None
    not_cropland: tuple[Text, ...] = ("forest", "grassland", "wetland", "settlement", "water", "other")
    biorefineries: Features | None = None

    def feedstock(self, name: str) -> Feedstock:
        return self._feedstocks_by_name[fold(name)]

    def supplier_rows(self, name: str) -> list[Supplier]:
        return self._suppliers_by_name.get(fold(name), [])

    def nutrients_of(self, batch: Batch) -> dict[str, Nutrients]:
        """For each nutrient, the analysis that gives it: the batch's own, or else its feedstock's."""
        analyses = filter(None, (self.feedstock(batch.feedstock).nutrients, batch.nutrients))
        return {n: analysis for analysis in analyses for n in NUTRIENTS if n in analysis.model_fields_set}

    @cached_property
    def _feedstocks_by_name(self) -> dict[str, Feedstock]:
        return {fold(feedstock.name): feedstock for feedstock in self.feedstocks}

    @cached_property
    def _suppliers_by_name(self) -> dict[str, list[Supplier]]:
        rows = defaultdict(list)
        for row in self.suppliers:
            rows[fold(row.supplier)].append(row)
        return rows
