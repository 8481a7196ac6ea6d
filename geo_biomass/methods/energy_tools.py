"""The CDM tools for fuel (TOOL03), electricity (TOOL05) and freight (TOOL12)."""

from geo_biomass.core.figures import Quantity, equation

T_PER_G = 1e-6


@equation("PE_FC", "tCO2", "TOOL03, by calorific value")
def fuel_emissions(quantity: Quantity, ncv_gj_per_unit: Quantity, ef_tco2_per_gj: Quantity) -> Quantity:
    """CO2 from burning a fuel."""
    return quantity * ncv_gj_per_unit * ef_tco2_per_gj


@equation("PE_FC", "tCO2", "TOOL03, by carbon content")
def fuel_emissions_from_carbon(mass_t: Quantity, carbon_fraction: Quantity) -> Quantity:
    """CO2 from burning a fuel."""
    return mass_t * carbon_fraction * 44 / 12


@equation("PE_EC", "tCO2", "TOOL05")
def electricity_emissions(mwh: Quantity, ef_tco2_per_mwh: Quantity, loss_fraction: Quantity) -> Quantity:
    """CO2 from electricity consumed, with the losses on its way."""
    return mwh * ef_tco2_per_mwh * (1 + loss_fraction)


@equation("PE_TR", "tCO2", "TOOL12 equation 1")
def freight_emissions(return_km: Quantity, mass_t: Quantity, ef_gco2_per_tkm: Quantity) -> Quantity:
    """CO2 from carrying freight on one route."""
    return return_km * mass_t * ef_gco2_per_tkm * T_PER_G
