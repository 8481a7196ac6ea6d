"""Emission reductions of stoves under CDM AMS-II.G and AMS-I.E. Wood is in tonnes per device and year.

Neither methodology's text was at hand: these forms reproduce the figures of published projects.
"""

from geo_biomass.core.figures import Quantity, equation
from geo_biomass.methods.countries import Country

DAYS_PER_YEAR = 365

_MENA, _EUROPE, _PACIFIC = (
    "Middle East and North Africa",
    "Europe and Central Asia",
    "East Asia and the Pacific",
)
_AFRICA, _AMERICA, _SOUTH_ASIA = "Sub-Saharan Africa", "Latin America and the Caribbean", "South Asia"
FOSSIL_REGIONS = (_MENA, _EUROPE, _PACIFIC, _AFRICA, _AMERICA, _SOUTH_ASIA)
# By sub-region or continent of M49. The regions' own lists were not seen, so on a border either one fits.
_FOSSIL_REGIONS_OF = {
    _AFRICA: (_AFRICA, _MENA),
    "Northern Africa": (_MENA, _AFRICA),
    _AMERICA: (_AMERICA,),
    "Southern Asia": (_SOUTH_ASIA, _MENA),
    "Western Asia": (_MENA, _EUROPE),
    "Central Asia": (_EUROPE,),
    "Europe": (_EUROPE,),
    "Asia": (_PACIFIC,),
    "Oceania": (_PACIFIC,),
}


def fossil_regions(country: Country) -> tuple[str, ...]:
    """The regions whose default emission factor may be the country's, the likeliest first."""
    return _FOSSIL_REGIONS_OF.get(country.subregion) or _FOSSIL_REGIONS_OF.get(country.continent, ())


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
