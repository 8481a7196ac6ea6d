"""CDM TOOL30, draft v04.0: the fraction of non-renewable biomass. Wood is in tonnes a year, land in hectares."""

from collections.abc import Sequence
from typing import Any

from geo_biomass.core.arithmetic import above, maximum, mean, ratio, total
from geo_biomass.core.figures import Quantity, equation

EARLIEST_VINTAGE = 2000  # parameter tables 1 and 5

STANDING = (
    "By second-hand reports as of December 2026, the CDM discontinued TOOL30 from 1 January 2026 and Gold "
    "Standard ended its use in 2025; Verra accepts it with a 26 % discount; the ICVCM label asks for MoFuSS "
    "or a default. Under Article 6.4, A6.4-AMT-009 v01.0 has applied since 21 May 2026: it has the national and "
    "regional values of TOOL33 v03.0, a sub-national table (not seen here) and no global value. Gold Standard's "
    "RECH v5.0 takes that tool or MoFuSS. Confirm this with your registry."
)


@equation("fNRB", "fraction", "TOOL30 equation 1")
def fnrb(non_renewable_t: Quantity, renewable_t: Quantity) -> Any:
    """Fraction of woody biomass that is non-renewable.

    >>> fnrb(300.0, 700.0)
    0.3
    """
    return ratio(non_renewable_t, non_renewable_t + renewable_t)


@equation("NRB", "t/yr", "TOOL30 equation 2")
def non_renewable_biomass(consumption_t: Quantity, renewable_t: Quantity) -> Any:
    """Non-renewable biomass consumed, which is 0 where growth exceeds use."""
    return maximum(consumption_t - renewable_t, 0)


@equation("H", "t/yr", "TOOL30 equation 3")
def consumption(household_t: Quantity, commercial_energy_t: Quantity, non_energy_t: Quantity) -> Quantity:
    """Total consumption of woody biomass.

    `household_t` is HW x N, which paragraph 15 allows as one figure.
    """
    return household_t + commercial_energy_t + non_energy_t


@equation("H_household", "t/yr", "TOOL30 equation 3")
def household_consumption(wood_t_per_user: Quantity, users: Quantity) -> Quantity:
    """Wood fuel used by households, HW x N."""
    return wood_t_per_user * users


@equation("RB", "t/yr", "TOOL30 equation 4")
def renewable_biomass(mai_t_per_ha: Quantity, extent_ha: Quantity, non_accessible_ha: Quantity) -> Any:
    """Renewable biomass available in one sub-category."""
    return mai_t_per_ha * maximum(extent_ha - non_accessible_ha, 0)


@equation("fNRB_no_offset", "fraction", "TOOL30 equations 1 and 2, region by region")
def fnrb_without_offsets(non_renewable_t: Sequence[Quantity], consumption_t: Sequence[Quantity]) -> Any:
    """The regions' NRB over their H, in which no surplus offsets another region's deficit."""
    return ratio(total(non_renewable_t), total(consumption_t))


@equation("charcoal_as_wood", "t/yr", "TOOL30 para 16")
def charcoal_as_wood(charcoal_t: Quantity, wood_per_charcoal: Quantity) -> Quantity:
    """Wood used to make the charcoal."""
    return charcoal_t * wood_per_charcoal


@equation("NE_expanded", "t/yr", "TOOL30 para 17")
def expanded(inventoried_t: Quantity, expansion_factor: Quantity) -> Quantity:
    """Trunks and branches behind the inventoried wood. For non-energy use only (paragraph 18)."""
    return inventoried_t * expansion_factor


@equation("dry_wood", "t/yr", "TOOL30 para 12")
def dry_matter(wet_t: Quantity, moisture: Quantity) -> Quantity:
    """Dry matter in wood whose moisture is a share of its wet weight."""
    return wet_t * (1 - moisture)


@equation("wood_from_volume", "t/yr", "TOOL30 para 12")
def mass_of_volume(volume_m3: Quantity, dry_density_t_per_m3: Quantity) -> Quantity:
    """Dry matter in a solid volume of wood."""
    return volume_m3 * dry_density_t_per_m3


@equation("N", "households", "TOOL30 table 4")
def projected(count: Quantity, growth_rate: Quantity, years: Quantity) -> Quantity:
    """An earlier count, compounded by population growth."""
    return count * (1 + growth_rate) ** years


@equation("MAI", "t/ha/yr", "TOOL30 table 5(b), weighted average")
def weighted_mai(mai_t_per_ha: Sequence[Quantity], area_shares: Sequence[Quantity]) -> Any:
    """Mean annual increment, weighted by the area of each age class."""
    weighted = total(mai * share for mai, share in zip(mai_t_per_ha, area_shares, strict=True))
    return ratio(weighted, total(area_shares))


@equation("MAI", "t/ha/yr", "TOOL30 table 5(b), simple average")
def average_mai(mai_t_per_ha: Sequence[Quantity]) -> Any:
    """Mean annual increment, as the simple average of the age classes."""
    return mean(mai_t_per_ha)


@equation("F", "ha", "TOOL30 table 6")
def mean_extent(start_ha: Quantity, end_ha: Quantity) -> Quantity:
    """Mean of the extents at the start and the end of the year."""
    return (start_ha + end_ha) / 2


@equation("P", "ha", "TOOL30 table 7")
def non_accessible(protected_ha: Quantity, remote_ha: Quantity) -> Quantity:
    """Non-accessible land: what is protected, and what is remote and not protected."""
    return protected_ha + remote_ha


@equation("B_deforestation", "t/yr", "TOOL30 para 13")
def deforestation_biomass(biomass_t_per_ha: Quantity, ha_per_year: Quantity) -> Quantity:
    """Above-ground biomass lost to deforestation each year."""
    return biomass_t_per_ha * ha_per_year


def exceeds_deforestation(non_renewable_t: Quantity, deforestation_t: Quantity, margin: Quantity) -> Any:
    """Whether paragraph 13 asks for a justification. Exactly 10 % above does not."""
    return above(non_renewable_t, deforestation_t * (1 + margin))
