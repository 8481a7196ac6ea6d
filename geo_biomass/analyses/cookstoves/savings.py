"""The wood that a batch saves, by whichever test its row describes."""

from collections.abc import Callable
from typing import Any

from geo_biomass.analyses.cookstoves.settings import EFFICIENCIES, SPECIFIC_USES, Batch
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import listing
from geo_biomass.methods import cookstoves
from geo_biomass.methods.defaults import default

_FIELDS = {
    "devices": ("N_devices", "devices", "Devices distributed"),
    "operating_share": ("operating_share", "fraction", "Share of the devices that operate"),
    "days": ("days", "days", "Days of the year on which the devices operate"),
    "baseline_wood_t": ("B_old", "t/device/yr", "Wood used without the project"),
    "project_wood_t": ("B_new", "t/device/yr", "Wood used with the project"),
    "efficiency_old": ("eta_old", "fraction", "Efficiency of the baseline stove"),
    "efficiency_new": ("eta_new", "fraction", "Efficiency of the project stove"),
    "specific_consumption_old": ("SC_old", "fuel/food", "Specific consumption of the baseline stove"),
    "specific_consumption_new": ("SC_new", "fuel/food", "Specific consumption of the project stove"),
    "project_emissions_tco2e": ("PE", "tCO2e/yr", "Project emissions of the batch"),
}
_WHEN_ABSENT = {"operating_share": 1, "days": cookstoves.DAYS_PER_YEAR, "project_emissions_tco2e": 0}
_BEFORE_AND_AFTER = ("baseline_wood_t", "project_wood_t")

# For each methodology, the sets of keys that it accepts and the equation that takes them.
_TESTS: dict[str, dict[tuple[str, ...], Callable[..., Any]]] = {
    "AMS-II.G": {
        ("baseline_wood_t", *EFFICIENCIES): cookstoves.saved_from_baseline,
        ("project_wood_t", *EFFICIENCIES): cookstoves.saved_from_project,
        _BEFORE_AND_AFTER: cookstoves.saved_by_weighing,
        ("baseline_wood_t", *SPECIFIC_USES): cookstoves.saved_by_specific_use,
    },
    "AMS-I.E": {
        ("baseline_wood_t",): lambda displaced: displaced,
        _BEFORE_AND_AFTER: cookstoves.saved_by_weighing,
    },
}


def figure_of(batch: Batch, field: str) -> Figure:
    symbol, unit, description = _FIELDS[field]
    value = getattr(batch, field)
    if value is None:
        return Figure(symbol, _WHEN_ABSENT[field], unit, f"{batch.where} gives no {field}", description)
    if isinstance(value, str):
        return default("TOOL33", symbol, value)
    return batch.figure(field, symbol, unit, description)


def wood_saved(batch: Batch, methodology: str) -> Figure:
    tests = _TESTS[methodology]
    if batch.test_keys not in tests:
        other = (
            ' For a switch away from wood, set methodology = "AMS-I.E".' if methodology == "AMS-II.G" else ""
        )
        raise InputError(
            f"the row gives {listing(batch.test_keys) or 'no use of wood'}. Under {methodology}, give exactly "
            f"one of these sets: {'; '.join(map(listing, tests))}.{other}"
        )
    per_device = tests[batch.test_keys](*(figure_of(batch, key) for key in batch.test_keys))
    devices, share, days = (figure_of(batch, key) for key in ("devices", "operating_share", "days"))
    saved: Figure = cookstoves.batch_savings(devices, share, days, per_device)
    return saved
