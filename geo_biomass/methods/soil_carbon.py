"""Loss of soil organic carbon: TOOL16 section 5.1.1, which is section 4.1.1 of the Thai tool."""

from geo_biomass.core.arithmetic import below, maximum, ratio, where
from geo_biomass.core.figures import Quantity, Traced, equation
from geo_biomass.methods.defaults import default

CDM_FIRST_PERIOD_YEARS = (7, 10)


def _constant(parameter: str, *beside: Quantity) -> Quantity:
    """A default as a figure beside figures, and as a float beside floats and arrays."""
    figure = default("TOOL16", parameter)
    return figure if any(isinstance(quantity, Traced) for quantity in beside) else figure.value


@equation("PE_SOC", "tCO2e/yr", "TOOL16 equation 2")
def soil_carbon_emissions(total_loss_tc: Quantity, first_period_years: Quantity) -> Quantity:
    """Emissions from loss of soil organic carbon, in each year of the first crediting period.

    `total_loss_tc` is the sum over the strata, so a gain in one offsets a loss in another.

    >>> round(soil_carbon_emissions(3126.64, 5), 2)
    2703.29
    """
    with_n2o = _constant("f_N2O_SOC", total_loss_tc, first_period_years)
    emissions: Quantity = maximum(with_n2o * 44 / 12 / first_period_years * total_loss_tc, 0)
    return emissions


@equation("dSOC", "tC", "TOOL16 equation 3")
def soil_carbon_loss(
    area_ha: Quantity,
    soc_ref_t_per_ha: Quantity,
    f_lub: Quantity,
    f_mgb: Quantity,
    f_inb: Quantity,
    f_lup: Quantity,
    f_mgp: Quantity,
    f_inp: Quantity,
) -> Quantity:
    """Loss of soil organic carbon in the stratum; a gain is negative.

    The factors are for land use, management and input, in the baseline and then in the project.

    >>> round(soil_carbon_loss(400, 38, 1, 1, 1, 0.83, 1, 1), 2)
    3126.64
    """
    change = f_lub * f_mgb * f_inb - f_lup * f_mgp * f_inp
    conservative = _constant("f_conservative_SOC", area_ha, soc_ref_t_per_ha, change)
    return conservative * area_ha * soc_ref_t_per_ha * change


@equation("disturbed_share", "fraction", "TOOL16 para 21")
def disturbed_share(disturbed_ha: Quantity, area_ha: Quantity) -> Quantity:
    """Share of the stratum whose soil the project disturbs."""
    share: Quantity = ratio(disturbed_ha, area_ha)
    return share


def is_little_disturbed(share: Quantity) -> Quantity:
    """Whether less than 10 % of a stratum is disturbed (TOOL16 para 21)."""
    little: Quantity = below(share, _constant("disturbed_share_limit", share))
    return little


@equation("dSOC", "tC", "TOOL16 equation 3 and para 21")
def counted_loss(loss_tc: Quantity, share_disturbed: Quantity) -> Quantity:
    """Loss of soil organic carbon in the stratum: zero if under 10 % of it is disturbed, otherwise whole."""
    counted: Quantity = where(is_little_disturbed(share_disturbed), 0, loss_tc)
    return counted
