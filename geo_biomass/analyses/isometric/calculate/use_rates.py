"""Appendix 1: how much a supplier can give each year before any of it needs replacing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from geo_biomass.analyses.isometric.settings.rows import MANURE_NUTRIENTS, Batch, Nutrients, Supplier
from geo_biomass.analyses.isometric.settings.section import (
    IsometricSettings,
    crop_need,
    other_functions,
    supplier_of,
)
from geo_biomass.core.arithmetic import minimum, total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.core.units import HA_PER_ACRE
from geo_biomass.methods import isometric

if TYPE_CHECKING:
    from geo_biomass.analyses.isometric.measure import ManureRegion


def nutrient_share(nutrients: Nutrients, nutrient: str) -> Figure:
    return nutrients.figure(nutrient, f"w_{nutrient.upper()}", "t/t", f"{nutrient.upper()} in a tonne")


class Allowances:
    """Each supplier's yearly allowance, and what the batches so far have drawn from it."""

    def __init__(self, settings: IsometricSettings, ledger: Ledger) -> None:
        self.regions: dict[str, ManureRegion] = {}
        self.rates: dict[tuple[str, int | None], Figure] = {}  # by folded name and year
        self.uneven: set[tuple[str, int | None]] = set()  # those whose batches' analyses differ
        self.shared: set[str] = set()  # the batches whose allowance other farms drew on too
        self._settings, self._ledger = settings, ledger
        self._procured: dict[int | None, dict[str, Figure]] = defaultdict(dict)
        self._batches: dict[tuple[str, int | None], list[Batch]] = defaultdict(list)
        for batch in settings.batches:
            if supplier := supplier_of(settings, batch):
                self._batches[fold(supplier.supplier), batch.year].append(batch)
        self._tested = {fold(batch.feedstock) for batches in self._batches.values() for batch in batches}

    def is_exempt(self, batch: Batch) -> bool:
        """Whether an exemption spares a whole batch its fertiliser.

        C1 does not where the project itself states a use. And once one batch of a feedstock is tested against a
        rate under C3, naming no supplier frees no other.
        """
        feedstock = self._settings.feedstock(batch.feedstock)
        if (exemption := feedstock.replacement_exemption) is None or supplier_of(self._settings, batch):
            return False
        if exemption == "C1":
            return not (feedstock.energy_counterfactual or other_functions(self._settings, feedstock))
        return exemption != "C3" or fold(batch.feedstock) not in self._tested

    def without_surplus(self, batches: Iterable[Batch]) -> list[str]:
        """The suppliers of these batches whose sustainable use rate came out as 0."""
        rates = (self.rates.get((fold(batch.supplier), batch.year)) for batch in batches if batch.supplier)
        return list(dict.fromkeys(rate.scope for rate in rates if rate is not None and rate.value <= 0))

    def draw(self, batch: Batch, dry_t: Figure) -> Figure | None:
        """Count a batch against its supplier, and give the mass beyond the allowance where there is one."""
        supplier = supplier_of(self._settings, batch)
        is_manure = self._settings.feedstock(batch.feedstock).kind == "animal_waste"
        if not batch.supplier or not (supplier or is_manure):
            return None
        name, procured = fold(batch.supplier), self._procured[batch.year]
        so_far = total([procured[name], dry_t]) if name in procured else dry_t
        description = "Procured from the supplier this year, up to and with this batch"
        procured[name] = derive("m_procured", so_far, "t", "Isometric Appendix 1", description).at(
            batch.batch
        )
        if supplier is None:
            return None
        if (name, batch.year) not in self.rates:
            self.rates[name, batch.year] = self._ledger.add(
                self._rate(supplier, batch.year), supplier.supplier, batch.year
            )
        # In case 3 the surplus is the region's, so manure taken from its other farms draws on it too.
        sharing = self.regions[name].farms if supplier.case == "case 3" else [name]
        drawn = [procured[farm] for farm in sharing if farm in procured]
        beyond = isometric.mass_beyond_allowance(dry_t, total(drawn), self.rates[name, batch.year])
        if len(drawn) > 1 and beyond.value > 0:
            self.shared.add(batch.batch)
        return self._ledger.add(beyond, batch.batch)

    def _rate(self, supplier: Supplier, year: int | None) -> Figure:
        if supplier.case == "stated":
            return supplier.figure("sustainable_use_dry_t", "SUR", "t/yr", "Sustainable use rate")
        if supplier.case == "case 3":
            generated, acres, crop = self._from_maps(supplier, year)
        else:
            generated = supplier.figure("generated_dry_t", "Q_generated", "t/yr", "Manure generated")
            if supplier.case == "case 1":
                used = supplier.figure(
                    "used_as_fertiliser_dry_t", "Q_used", "t/yr", "Manure used as fertiliser"
                )
                observed: Figure = isometric.observed_use_rate(generated, used)
                return observed
            acres, crop = (
                supplier.figure("cropland_acres", "Acres", "acre", "Cropland served"),
                supplier.crop or "",
            )
        need = crop_need(self._settings, crop)
        demands = [
            (
                need.figure(
                    f"{nutrient}_kg_per_acre", f"need_{nutrient.upper()}", "kg/acre", f"Need of {crop}"
                ),
                self._lowest_share(supplier, year, nutrient),
            )
            for nutrient in MANURE_NUTRIENTS
        ]
        estimated: Figure = isometric.estimated_use_rate(generated, acres, demands)
        return estimated

    def _lowest_share(self, supplier: Supplier, year: int | None, nutrient: str) -> Figure:
        """The poorest manure among the year's batches needs most tonnes on the land, so leaves least surplus."""
        batches = self._batches[fold(supplier.supplier), year]
        analyses = (self._settings.nutrients_of(batch)[nutrient] for batch in batches)
        shares = list(dict.fromkeys(nutrient_share(analysis, nutrient) for analysis in analyses))
        if len(shares) == 1:
            return shares[0]
        if len({share.value for share in shares}) > 1:
            self.uneven.add((fold(supplier.supplier), year))
        return derive(
            shares[0].symbol, minimum(*shares), "t/t", "Lowest among the supplier's batches of the year"
        )

    def _from_maps(self, supplier: Supplier, year: int | None) -> tuple[Figure, Figure, str]:
        from geo_biomass.analyses.isometric.measure import manure_region

        name = fold(supplier.supplier)
        if name not in self.regions:
            self.regions[name] = manure_region(self._settings, supplier.supplier, self._ledger)
        region = self.regions[name]
        share = supplier.figure(
            "manured_share", "s_manured", "-", "Share of the county's acres that is manured"
        )
        acres = derive(
            "Acres",
            region.cropland.area / HA_PER_ACRE * share,
            "acre",
            "Isometric Appendix 1, case 3",
            "Cropland served",
        )
        crop = supplier.crop or next(iter(region.cropland.crops_ha), "")
        if not crop:
            raise InputError(
                f"{supplier.where}: the map shows no crop around {supplier.supplier!r}. Give `crop`."
            )
        return region.generated, self._ledger.add(acres, supplier.supplier, year), crop
