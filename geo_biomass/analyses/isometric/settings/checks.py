"""Refusing rows of `[isometric]` that do not fit the other tables."""

from __future__ import annotations

from collections.abc import Iterable

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.isometric.settings.rows import (
    MANURE_NUTRIENTS,
    Batch,
    ForestCarbon,
    Replacement,
    Supplier,
)
from geo_biomass.analyses.isometric.settings.section import (
    IsometricSettings,
    by_batch,
    crop_need,
    farm_manure_dry_t,
    field_years,
    monocropped_years,
    supplier_of,
)
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold, suggestion


def check(settings: IsometricSettings, study: Study) -> None:
    problems = Problems()
    if not settings.feedstocks:
        problems.add(f"{settings.where}: `feedstocks` has no rows. Add one for each feedstock.")
    feedstocks = [feedstock.name for feedstock in settings.feedstocks]
    of_feedstocks: list[Replacement | ForestCarbon] = [*settings.replacements, *settings.forest_carbon]
    for row in of_feedstocks:
        with problems.gathered(row.where):
            _require_known("feedstock", row.feedstock, feedstocks)
    for feedstock in settings.feedstocks:
        with problems.gathered(feedstock.where):
            _check_feedstock_layers(settings, feedstock.name)
    batch_names = {fold(batch.batch) for batch in settings.batches}
    for batch in settings.batches:
        with problems.gathered(batch.where):
            _require_known("feedstock", batch.feedstock, feedstocks)
            if batch.removal and fold(batch.removal) in batch_names:
                raise InputError(
                    f"the removal {batch.removal!r} has the name of a batch. Rename one of them."
                )
            _check_replacement(settings, batch)
    for supplier in settings.suppliers:
        with problems.gathered(supplier.where):
            _check_supplier(settings, supplier)
    _check_energy(settings, problems)
    _check_years(settings, problems)
    problems.raise_if_any()


def _require_known(kind: str, name: str, known: Iterable[str]) -> None:
    names = list(dict.fromkeys(known))
    if fold(name) not in map(fold, names):
        raise InputError(f"the {kind} {name!r} is not known. {suggestion(name, names)}")


def _check_feedstock_layers(settings: IsometricSettings, name: str) -> None:
    feedstock = settings.feedstock(name)
    if feedstock.fields is not None:
        field_years(feedstock.fields)
        monocropped_years(feedstock)
    history = [row for row in settings.forest_carbon if fold(row.feedstock) == fold(name)]
    if history and feedstock.biomass:
        raise InputError(f"{name!r} has both `biomass` rasters and `forest_carbon` rows. Keep one.")
    if len(history) == 1:
        raise InputError(
            f"{name!r} has one `forest_carbon` row, which shows no trend. Give two or more years."
        )


def _check_replacement(settings: IsometricSettings, batch: Batch) -> None:
    feedstock = settings.feedstock(batch.feedstock)
    analyses = settings.nutrients_of(batch)
    held = [nutrient for nutrient, analysis in analyses.items() if nutrient in analysis.present]
    if batch.nutrients:
        feedstock.check_fertiliser(batch.nutrients)
    supplier = supplier_of(settings, batch)
    if supplier is None:
        _check_supplier_is_not_missed(settings, batch)
    if supplier and supplier.case != "stated":
        if feedstock.kind != "animal_waste":
            raise InputError(
                f"{supplier.case} is for manure. Give {supplier.supplier!r} `sustainable_use_dry_t`."
            )
        if not all(nutrient in held for nutrient in MANURE_NUTRIENTS):
            raise InputError(
                f"manure needs `nutrients` with n and p above 0. Add them to {feedstock.name!r}."
            )
        if feedstock.ef_kgco2e_per_kg is None:
            raise InputError(
                f"equation 7 needs `ef_kgco2e_per_kg = {{ n, p }}`. Add it to {feedstock.name!r}."
            )
    elif feedstock.replacement_exemption is None or (supplier and feedstock.replacement_exemption == "C3"):
        if held and not feedstock.fertiliser:
            raise InputError(
                f"{feedstock.name!r} has nutrients and nothing to replace them. "
                "Give it a `fertiliser` or a `replacement_exemption`, or give this batch a `supplier`."
            )
        if feedstock.fertiliser and not (batch.nutrients or feedstock.nutrients):
            raise InputError(
                f"{feedstock.name!r} has a `fertiliser`. Give `nutrients`, for it or for this batch."
            )


def _check_supplier_is_not_missed(settings: IsometricSettings, batch: Batch) -> None:
    """A misspelt supplier, or a year that it lacks, would lose manure its allowance and lift the limit on C3."""
    feedstock = settings.feedstock(batch.feedstock)
    claims_c3 = feedstock.replacement_exemption == "C3"
    if not (batch.supplier and settings.suppliers and (claims_c3 or feedstock.kind == "animal_waste")):
        return
    if not settings.supplier_rows(batch.supplier):
        _require_known("supplier", batch.supplier, (row.supplier for row in settings.suppliers))
    if claims_c3:
        raise InputError(
            f"C3 holds up to a sustainable use rate, and `suppliers` has none for {batch.supplier!r} in "
            f"{batch.year}. Add a row for that year, or one with no year."
        )


def _check_supplier(settings: IsometricSettings, supplier: Supplier) -> None:
    if supplier.crop:
        crop_need(settings, supplier.crop)
    if supplier.case != "case 3":
        return
    if (
        settings.farms is None
        or settings.cropland is None
        or not settings.farms.id
        or not settings.farms.field
    ):
        raise InputError(
            'case 3 needs `farms = { path, id = "<name column>", field = "<dry tonnes a year>" }` '
            "and a `cropland` map. Add them to [isometric]."
        )
    farm_manure_dry_t(settings.farms)
    _require_known("farm", supplier.supplier, settings.farms.frame[settings.farms.id])


def _check_energy(settings: IsometricSettings, problems: Problems) -> None:
    batches = {fold(batch.batch): batch for batch in settings.batches}
    for key, rows in by_batch((*settings.fuel, *settings.electricity)).items():
        scenarios = {row.scenario for row in rows}
        with problems.gathered(rows[0].where):
            if key not in batches:
                _require_known("batch", rows[0].batch, (batch.batch for batch in settings.batches))
            if batches[key].energy_tco2e is not None:
                raise InputError(
                    f"{rows[0].batch!r} has `energy_tco2e` too. Keep that, or its rows of energy use."
                )
            if scenarios == {"baseline"} or ("additional" in scenarios and len(scenarios) > 1):
                raise InputError(
                    f"the fuel and electricity of {rows[0].batch!r} follow neither method. "
                    "Give `project` rows with their `baseline`, or `additional` rows alone."
                )


def _check_years(settings: IsometricSettings, problems: Problems) -> None:
    drawing = [batch for batch in settings.batches if batch.supplier]
    listed = {fold(row.supplier) for row in settings.suppliers}
    dated = any(batch.year for batch in drawing) or any(row.year for row in settings.suppliers)
    for batch in drawing:
        if dated and batch.year is None and fold(batch.supplier) in listed:
            problems.add(
                f"{batch.where}: a supplier's allowance is yearly, and other rows are dated. Add `year`."
            )
