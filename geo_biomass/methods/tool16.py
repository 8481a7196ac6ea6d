"""The equations and thresholds of CDM TOOL16 and of Thailand's TVER-TOOL-02-02, soil carbon apart."""

from collections.abc import Sequence
from typing import Any

from geo_biomass.core.arithmetic import above, all_of, at_least, at_most, below, maximum, total, where
from geo_biomass.core.figures import Quantity, equation

SURPLUS_RATIO = 1.25
EXEMPT_BELOW_KM = 200
NEGLIGIBLE_ADDITIVE_RATIO = 0.02
UNTRANSPORTED_ADDITIVE_RATIO = 0.10
DISPLACEMENT_WITH_LEAKAGE = 0.10
LARGEST_DISPLACEMENT = 0.50

# Where the Thai tool prints the same equation under another number.
THAI_EQUATIONS = {8: 9, 9: 12, 10: 13, 11: 31, 12: 32, 13: 33, 14: 34, 16: 39}


@equation("PE_BC", "tCO2e", "TOOL16 equation 1")
def cultivation_emissions(
    soil_carbon_tco2e: Quantity,
    soil_management_tco2e: Quantity,
    energy_tco2e: Quantity,
    clearing_tco2e: Quantity,
) -> Quantity:
    """Emissions from cultivating biomass in a dedicated plantation."""
    return soil_carbon_tco2e + soil_management_tco2e + energy_tco2e + clearing_tco2e


@equation("PE_SM", "tCO2e", "TOOL16 equation 4")
def soil_management_emissions(fertiliser_tco2e: Quantity, amendments_tco2e: Quantity) -> Quantity:
    """Emissions from soil management."""
    return fertiliser_tco2e + amendments_tco2e


@equation("PE_SF", "tCO2e", "TOOL16 equation 5")
def fertiliser_emissions(
    nitrogen_t_per_ha: Quantity, area_ha: Quantity, ef_tco2e_per_t: Quantity
) -> Quantity:
    """Emissions from producing and applying nitrogen."""
    return nitrogen_t_per_ha * area_ha * ef_tco2e_per_t


@equation("PE_SA", "tCO2e", "TOOL16 equation 6")
def amendment_emissions(rate_t_per_ha: Quantity, area_ha: Quantity, ef_tco2e_per_t: Quantity) -> Quantity:
    """Emissions from one soil amendment."""
    return rate_t_per_ha * area_ha * ef_tco2e_per_t


@equation("PE_BSH_EC", "tCO2e", "TOOL16 equation 7")
def cultivation_energy_emissions(electricity_tco2: Quantity, fuel_tco2: Quantity) -> Quantity:
    """Emissions from the energy used in seeding and harvesting."""
    return electricity_tco2 + fuel_tco2


@equation("PE_BB", "tCO2e", "TOOL16 equation 8")
def clearing_emissions(
    area_ha: Quantity,
    biomass_t_per_ha: Quantity,
    root_shoot: Quantity,
    non_co2_factor: Quantity,
    carbon_fraction: Quantity,
) -> Quantity:
    """Emissions from clearing or burning one stratum."""
    return carbon_fraction * 44 / 12 * area_ha * biomass_t_per_ha * (non_co2_factor + root_shoot)


@equation("PE_TR", "tCO2", "TVER-TOOL-02-02 section 4.2")
def default_transport_emissions(mass_t: Quantity, ef_tco2_per_t: Quantity) -> Quantity:
    """Emissions of transport that is not monitored."""
    return mass_t * ef_tco2_per_t


def is_short_haul(distance_km: Quantity) -> Any:
    """Whether a small-scale project may neglect a route (paragraph 36(b))."""
    return below(distance_km, EXEMPT_BELOW_KM)


@equation("PE_BP", "tCO2e", "TOOL16 equations 9 and 10")
def processing_emissions(terms_tco2e: Sequence[Quantity]) -> Any:
    """Emissions from processing.

    The terms are electricity, fuel, decay, composting, digesters, wastewater and additives.
    """
    return total(terms_tco2e)


@equation("PE_ww", "tCO2e", "TOOL16 equations 11 and 12")
def wastewater_emissions(
    gwp_ch4: Quantity, volume_m3: Quantity, cod_t_per_m3: Quantity, b0_t_per_t: Quantity, mcf: Quantity
) -> Quantity:
    """Methane from wastewater that is treated anaerobically."""
    return gwp_ch4 * volume_m3 * cod_t_per_m3 * b0_t_per_t * mcf


def additive_production_counts(additive_ratio: Quantity) -> Any:
    """Whether the additives are above 2 % of the biomass processed (paragraph 49)."""
    return above(additive_ratio, NEGLIGIBLE_ADDITIVE_RATIO)


def additive_transport_counts(additive_ratio: Quantity) -> Any:
    """Whether the additives are above 10 % of the biomass processed (paragraph 49)."""
    return above(additive_ratio, UNTRANSPORTED_ADDITIVE_RATIO)


@equation("PE_additives", "tCO2e", "TOOL16 equations 13 and 14")
def additive_emissions(additive_ratio: Quantity, production_tco2e: Quantity, transport_tco2: Quantity) -> Any:
    """Emissions from making and carrying additives, as far as their band counts them."""
    return where(additive_production_counts(additive_ratio), production_tco2e, 0) + where(
        additive_transport_counts(additive_ratio), transport_tco2, 0
    )


def displacement_causes_leakage(displaced_share: Quantity) -> Any:
    """Whether the larger indicator is 10 % or more. Exactly 10 % is in neither band of paragraph 60."""
    return at_least(displaced_share, DISPLACEMENT_WITH_LEAKAGE)


def displacement_is_covered(displaced_share: Quantity) -> Any:
    """Whether the larger indicator is at most 50 %, beyond which the tool does not apply."""
    return at_most(displaced_share, LARGEST_DISPLACEMENT)


@equation("LE_BC", "tCO2e", "TOOL16 para 60")
def displacement_leakage(
    displaced_share: Quantity, baseline_tco2e: Quantity, project_tco2e: Quantity, leakage_share: Quantity
) -> Any:
    """Leakage from the shift of pre-project activities, which is never negative."""
    leakage_tco2e = maximum(leakage_share * (baseline_tco2e - project_tco2e), 0)
    return where(displacement_causes_leakage(displaced_share), leakage_tco2e, 0)


@equation("utilised_t", "t", "TOOL16 para 64(e)(i)")
def use_with_project(stated_t: Quantity, project_t: Quantity) -> Any:
    """Residues utilised in the region, including the project.

    A stated use that is below the project's own cannot include it.
    """
    return where(at_least(stated_t, project_t), stated_t, stated_t + project_t)


def has_surplus(available_t: Quantity, utilised_t: Quantity) -> Any:
    """Whether the project region has at least 25 % more of a residue than it uses (paragraph 64(e)(i))."""
    return all_of(at_least(available_t, SURPLUS_RATIO * utilised_t), above(available_t, 0))


@equation("LE_BR_Div", "tCO2e", "TOOL16 equation 16")
def diversion_leakage(ef_tco2_per_gj: Quantity, diverted_gj: Sequence[Quantity]) -> Any:
    """Leakage from diverting residues from other uses.

    Each term of `diverted_gj` is the dry mass of one B4 category times its calorific value.
    """
    return ef_tco2_per_gj * total(diverted_gj)
