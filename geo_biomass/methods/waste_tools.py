"""The CDM tools for disposal sites (TOOL04), flares (TOOL06), composting (TOOL13) and digesters (TOOL14).

TOOL13 and TOOL14 are cited by the numbers under which TVER-TOOL-02-02 writes them out.
"""

from collections.abc import Sequence

from geo_biomass.core.arithmetic import exp, mean, total
from geo_biomass.core.figures import Quantity, equation

FEWEST_COMPOSTING_CYCLES = 3
_BMP_DECOMPOSING_SHARE = 0.7


@equation("DOCf", "-", "TOOL04, from the methane potential")
def decomposing_fraction(bmp_t_per_t: Quantity, methane_fraction: Quantity, doc: Quantity) -> Quantity:
    """Share of a residue's degradable carbon that decomposes."""
    return _BMP_DECOMPOSING_SHARE * bmp_t_per_t * 12 / 16 / (methane_fraction * doc)


@equation("C_decayed", "tC", "TOOL04, first-order decay")
def decayed_carbon(
    deposits: Sequence[tuple[Quantity, int]], doc: Quantity, decay_per_year: Quantity
) -> Quantity:
    """Degradable carbon that decays in a year.

    Each deposit is its mass in tonnes and its age in years, which is 0 in the year of disposal.
    """
    left_t: Quantity = total(
        mass_t * exp(-decay_per_year * age) if age else mass_t for mass_t, age in deposits
    )
    decaying_share: Quantity = 1 - exp(-decay_per_year)
    return left_t * doc * decaying_share


@equation("CH4_SWDS", "tCO2e", "TOOL04")
def disposal_methane(
    decayed_carbon_t: Quantity,
    *,
    model_correction: Quantity,
    captured_fraction: Quantity,
    gwp_ch4: Quantity,
    oxidised_fraction: Quantity,
    methane_fraction: Quantity,
    docf: Quantity,
    mcf: Quantity,
) -> Quantity:
    """Methane from a solid waste disposal site."""
    emitted = model_correction * (1 - captured_fraction) * gwp_ch4 * (1 - oxidised_fraction)
    return emitted * 16 / 12 * methane_fraction * docf * mcf * decayed_carbon_t


@equation("PE_flare", "tCO2e", "TOOL06")
def flare_emissions(methane_t: Quantity, efficiency: Quantity, gwp_ch4: Quantity) -> Quantity:
    """Methane that a flare leaves unburnt."""
    return gwp_ch4 * methane_t * (1 - efficiency)


@equation("Q", "t", "TOOL13 (TVER-TOOL-02-02 equation 18)")
def mass_by_trucks(deliveries: Quantity, truck_capacity_t: Quantity) -> Quantity:
    """Mass delivered, from the carrying capacity of the trucks."""
    return deliveries * truck_capacity_t


@equation("EF_measured", "t/t", "TOOL13 (TVER-TOOL-02-02 equations 21 and 23)")
def measured_composting_factor(gas_t: Sequence[Quantity], composted_t: Sequence[Quantity]) -> Quantity:
    """Gas per tonne composted, as the mean over the measured cycles."""
    factor: Quantity = mean([gas / mass for gas, mass in zip(gas_t, composted_t, strict=True)])
    return factor


@equation("PE_COMP_gas", "tCO2e", "TOOL13 (TVER-TOOL-02-02 equations 20 and 22)")
def composting_emissions(mass_t: Quantity, ef_t_per_t: Quantity, gwp: Quantity) -> Quantity:
    """Methane or nitrous oxide from composting."""
    return mass_t * ef_t_per_t * gwp


@equation("Q_COD", "tCOD", "TOOL13 (TVER-TOOL-02-02 equations 25 and 26)")
def runoff_cod(volume_m3: Quantity, cod_t_per_m3: Quantity, share_running_off: Quantity = 1) -> Quantity:
    """Chemical oxygen demand of the run-off from co-composting."""
    return volume_m3 * cod_t_per_m3 * share_running_off


@equation("PE_RO", "tCO2e", "TOOL13 (TVER-TOOL-02-02 equation 24)")
def runoff_emissions(
    cod_t: Quantity, b0_t_per_t: Quantity, mcf: Quantity, model_correction: Quantity, gwp_ch4: Quantity
) -> Quantity:
    """Methane from the run-off of co-composting."""
    return cod_t * b0_t_per_t * mcf * model_correction * gwp_ch4


@equation("Q_CH4", "tCH4", "TOOL14 (TVER-TOOL-02-02 equation 29)")
def methane_in_biogas(
    biogas_m3: Quantity, methane_fraction: Quantity, density_t_per_m3: Quantity
) -> Quantity:
    """Methane produced in a digester."""
    return biogas_m3 * methane_fraction * density_t_per_m3


@equation("PE_CH4", "tCO2e", "TOOL14 (TVER-TOOL-02-02 equation 30)")
def digester_leaks(methane_t: Quantity, leak_fraction: Quantity, gwp_ch4: Quantity) -> Quantity:
    """Methane that leaks from a digester."""
    return methane_t * leak_fraction * gwp_ch4
