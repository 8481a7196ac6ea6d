"""The equations and thresholds of CDM AM0036, a switch from fossil fuels to biomass for heat."""

from collections.abc import Sequence
from typing import Any

from geo_biomass.core.arithmetic import (
    above,
    all_of,
    at_least,
    at_most,
    maximum,
    minimum,
    ratio,
    total,
    where,
)
from geo_biomass.core.figures import Quantity, equation

LARGEST_FOSSIL_SHARE = 0.5
LARGEST_BIOGAS_SHARE = 0.5
LARGEST_POWER_RATIO = 1.1
LONGEST_STORAGE_MONTHS = 12
PLAUSIBLE_EFFICIENCY = (0.5, 1.0)  # ours: the methodology asks only for a "reasonable" one
# Ours: how far the history may lie above a stated efficiency. Meters and cautious calorific values explain some of it.
EFFICIENCY_DOUBTED, EFFICIENCY_CONTRADICTED = 1.05, 1.2
T_PER_GJ_IN_KG_PER_TJ = 1e-6


@equation("BE", "tCO2e", "AM0036 equation 1")
def baseline_emissions(heat_tco2: Quantity, methane_tco2e: Quantity) -> Quantity:
    """Baseline emissions."""
    return heat_tco2 + methane_tco2e


@equation("BE_HG", "tCO2e", "AM0036 equation 2")
def baseline_heat_emissions(heat_gj: Quantity, ef_tco2_per_gj: Quantity, efficiency: Quantity) -> Quantity:
    """Emissions of the fossil fuel that biomass displaces."""
    return heat_gj * ef_tco2_per_gj / efficiency


@equation("eta_heat_FF", "-", "AM0036 para 35")
def baseline_efficiency(stated: Quantity, historical: Quantity) -> Any:
    """Net efficiency of the baseline: as stated, unless the plant's own history shows a far higher one."""
    return where(above(historical, EFFICIENCY_CONTRADICTED * stated), minimum(historical, 1), stated)


@equation("HG_PJ_counted", "GJ", "AM0036 data table 8")
def heat_within_fuel(metered_gj: Quantity, fuel_gj: Quantity) -> Any:
    """Heat generated, as far as the fuel fired could give it."""
    return minimum(metered_gj, fuel_gj)


@equation("EF_FF", "tCO2/GJ", "AM0036 para 34")
def displaced_fuel_factor(efs_tco2_per_gj: Sequence[Quantity]) -> Any:
    """Emission factor of the least carbon-intensive fossil fuel."""
    return minimum(*efs_tco2_per_gj)


@equation("f_biomass", "-", "AM0036 equations 3 and 6")
def biomass_fraction(biomass_gj: Quantity, other_fuel_gj: Quantity) -> Any:
    """Share of the fuel's energy that is biomass."""
    return ratio(biomass_gj, biomass_gj + other_fuel_gj)


@equation("HG_PJ_biomass_total", "GJ", "AM0036 equation 3")
def biomass_heat(total_heat_gj: Quantity, biomass_fraction: Quantity) -> Quantity:
    """Heat generated from all biomass."""
    return total_heat_gj * biomass_fraction


@equation("HG_PJ_above_peak", "GJ", "AM0036 equation 4")
def heat_above_historical_peak(biomass_heat_gj: Quantity, historical_gj: Sequence[Quantity]) -> Any:
    """Heat from biomass beyond the highest of the historical years."""
    return biomass_heat_gj - maximum(*historical_gj)


@equation("HG_PJ_above_share", "GJ", "AM0036 equation 5")
def heat_above_historical_share(
    biomass_heat_gj: Quantity, total_heat_gj: Quantity, historical_fractions: Sequence[Quantity]
) -> Any:
    """Heat from biomass beyond its highest historical share."""
    return biomass_heat_gj - total_heat_gj * maximum(*historical_fractions)


@equation("HG_PJ_biomass", "GJ", "AM0036 para 42")
def additional_heat(options_gj: Sequence[Quantity]) -> Any:
    """Heat from the biomass that the project adds, which may be negative."""
    return minimum(*options_gj)


@equation("BF_PJ", "t", "AM0036 equations 7 and 8")
def additional_biomass(fired: Quantity, additional_heat_gj: Quantity, biomass_heat_gj: Quantity) -> Any:
    """Biomass fired as a result of the project."""
    return fired * ratio(additional_heat_gj, biomass_heat_gj)


@equation("EF_burning", "tCH4/t", "AM0036 para 50")
def open_burning_factor(ch4_t_per_t: Quantity, conservativeness: Quantity) -> Quantity:
    """Methane from burning a residue in the open, made conservative."""
    return ch4_t_per_t * conservativeness


@equation("BE_BF", "tCO2e", "AM0036 equation 9")
def open_burning_methane(gwp_ch4: Quantity, biomass_t: Quantity, ch4_t_per_t: Quantity) -> Quantity:
    """Methane from a residue that would have been burnt or left to decay in the open."""
    return gwp_ch4 * biomass_t * ch4_t_per_t


@equation("PE", "tCO2e", "AM0036 equation 10")
def project_emissions(terms_tco2e: Sequence[Quantity]) -> Any:
    """Project emissions."""
    return total(terms_tco2e)


@equation("PE_EC", "tCO2", "AM0036 equation 11")
def site_electricity_emissions(mwh: Quantity, ef_tco2_per_mwh: Quantity) -> Quantity:
    """CO2 from electricity consumed at the site."""
    return mwh * ef_tco2_per_mwh


@equation("EF_CH4_BF", "kgCH4/TJ", "AM0036 para 60")
def combustion_factor(ch4_kg_per_tj: Quantity, conservativeness: Quantity) -> Quantity:
    """Methane from firing biomass, made conservative."""
    return ch4_kg_per_tj * conservativeness


@equation("PE_BF", "tCO2e", "AM0036 equation 12")
def combustion_methane(
    gwp_ch4: Quantity, ch4_kg_per_tj: Quantity, biomass_t: Quantity, ncv_gj_per_t: Quantity
) -> Quantity:
    """Methane from firing one type of biomass."""
    return gwp_ch4 * ch4_kg_per_tj * T_PER_GJ_IN_KG_PER_TJ * biomass_t * ncv_gj_per_t


@equation("ER", "tCO2e", "AM0036 equation 14")
def emission_reductions(
    baseline_tco2e: Quantity, project_tco2e: Quantity, leakage_tco2e: Quantity
) -> Quantity:
    """Emission reductions."""
    return baseline_tco2e - project_tco2e - leakage_tco2e


@equation("f_life", "-", "AM0036 para 7")
def share_within_life(remaining_life_years: Quantity, years_gone: int) -> Any:
    """Share of a crediting year that lies within the shortest remaining life of the old equipment."""
    return minimum(maximum(remaining_life_years - years_gone, 0), 1)


@equation("ER_accountable", "tCO2e", "AM0036 para 7")
def accountable_reductions(reductions_tco2e: Quantity, share_within_life: Quantity) -> Quantity:
    """Emission reductions within the life of the old equipment."""
    return reductions_tco2e * share_within_life


@equation("ER_deficit", "tCO2e", "AM0036 para 67")
def deficit_carried(reductions_tco2e: Quantity, deficit_before_tco2e: Quantity) -> Any:
    """Negative emission reductions that later years must still make good."""
    return maximum(deficit_before_tco2e - reductions_tco2e, 0)


@equation("ER_issuable", "tCO2e", "AM0036 para 67")
def issuable_reductions(
    reductions_tco2e: Quantity, deficit_before_tco2e: Quantity, net_to_gross: Quantity = 1
) -> Any:
    """Credits that may be issued."""
    return maximum(reductions_tco2e - deficit_before_tco2e, 0) * net_to_gross


def fossil_share_is_allowed(fossil_share: Quantity) -> Any:
    """Paragraph 3(d)."""
    return at_most(fossil_share, LARGEST_FOSSIL_SHARE)


def biogas_share_is_allowed(biogas_share: Quantity) -> Any:
    """Paragraph 6(b)."""
    return at_most(biogas_share, LARGEST_BIOGAS_SHARE)


def power_is_allowed(mwh: Quantity, historical_peak_mwh: Quantity) -> Any:
    """Paragraph 3(a)(ii)."""
    return at_most(mwh, LARGEST_POWER_RATIO * historical_peak_mwh)


def storage_is_allowed(months: Quantity) -> Any:
    """Paragraph 3(f)."""
    return at_most(months, LONGEST_STORAGE_MONTHS)


def efficiency_is_plausible(efficiency: Quantity) -> Any:
    """The cross-check of data table 8."""
    lowest, highest = PLAUSIBLE_EFFICIENCY
    return all_of(at_least(efficiency, lowest), at_most(efficiency, highest))
