"""Emission reductions of stoves under CDM AMS-II.G and AMS-I.E. Wood is in tonnes per device and year.

Neither methodology's text was at hand: these forms reproduce the figures of published projects.
"""

from geo_biomass.core.figures import Quantity, equation

DAYS_PER_YEAR = 365


@equation("B_saved", "t/device/yr", "AMS-II.G, efficiencies and baseline use")
def saved_from_baseline(wood_old_t: Quantity, efficiency_old: Quantity, efficiency_new: Quantity) -> Quantity:
    """Wood saved by one device."""
    return wood_old_t * (1 - efficiency_old / efficiency_new)


@equation("B_saved", "t/device/yr", "AMS-II.G, efficiencies and project use")
def saved_from_project(wood_new_t: Quantity, efficiency_old: Quantity, efficiency_new: Quantity) -> Quantity:
    """Wood saved by one device."""
    return wood_new_t * (efficiency_new / efficiency_old - 1)


@equation("B_saved", "t/device/yr", "AMS-II.G and AMS-I.E, use before and after")
def saved_by_weighing(wood_old_t: Quantity, wood_new_t: Quantity) -> Quantity:
    """Wood saved by one device."""
    return wood_old_t - wood_new_t


@equation("B_saved", "t/device/yr", "AMS-II.G, specific consumption")
def saved_by_specific_use(wood_old_t: Quantity, specific_old: Quantity, specific_new: Quantity) -> Quantity:
    """Wood saved by one device."""
    return wood_old_t * (1 - specific_new / specific_old)


@equation("B_savings", "t/yr", "AMS-II.G and AMS-I.E")
def batch_savings(
    devices: Quantity, operating_share: Quantity, days: Quantity, saved_t_per_device: Quantity
) -> Quantity:
    """Wood saved or displaced by a batch of devices."""
    return devices * operating_share * days / DAYS_PER_YEAR * saved_t_per_device


@equation("fNRB_discounted", "fraction", "Verra VMR0006")
def discounted_fnrb(fnrb: Quantity, discount: Quantity) -> Quantity:
    """Fraction of non-renewable biomass after the discount for uncertainty."""
    return fnrb * (1 - discount)


@equation("ER", "tCO2e/yr", "AMS-II.G and AMS-I.E")
def emission_reductions(
    wood_saved_t: Quantity,
    fnrb: Quantity,
    ncv_tj_per_t: Quantity,
    fossil_ef_tco2e_per_tj: Quantity,
    leakage_factor: Quantity,
    project_emissions_tco2e: Quantity = 0.0,
) -> Quantity:
    """Emission reductions, net of leakage and of project emissions."""
    gross = wood_saved_t * fnrb * ncv_tj_per_t * fossil_ef_tco2e_per_tj
    return gross * leakage_factor - project_emissions_tco2e
