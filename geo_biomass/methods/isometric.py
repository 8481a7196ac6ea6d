"""The equations of Isometric's Biomass Feedstock Accounting module.

They were lost from the only text of the module that could be had. These forms are reconstructed from its
definitions, and every figure's source says so.
"""

from collections.abc import Iterable, Sequence

from geo_biomass.core.arithmetic import maximum, mean, minimum, total
from geo_biomass.core.figures import Quantity, equation
from geo_biomass.core.units import KG_PER_T


def reconstructed(part: str) -> str:
    return f"Isometric {part} (reconstructed from the module's definitions)"


@equation("CO2e_feedstock", "tCO2e", reconstructed("equation 1"))
def feedstock_co2e(dry_t: Quantity, carbon_fraction: Quantity) -> Quantity:
    """CO2 equivalent of the feedstock's carbon."""
    return dry_t * carbon_fraction * 44 / 12


@equation("CO2e_decay", "tCO2e", reconstructed("equation 1"))
def decay(feedstock_tco2e: Quantity, stored_after_15_years: Quantity) -> Quantity:
    """Carbon that would still have been stored after 15 years."""
    return feedstock_tco2e * stored_after_15_years


@equation("CO2e_counterfactual", "tCO2e", reconstructed("equation 2"))
def removal_counterfactual(batches_tco2e: Iterable[Quantity]) -> Quantity:
    """Counterfactual emissions, summed over batches."""
    summed: Quantity = total(batches_tco2e)
    return summed


@equation("CO2e_counterfactual", "tCO2e", reconstructed("equation 3"))
def batch_counterfactual(
    energy_tco2e: Quantity, replacement_tco2e: Quantity, decay_tco2e: Quantity
) -> Quantity:
    """Counterfactual emissions of a batch."""
    return energy_tco2e + replacement_tco2e + decay_tco2e


@equation("CO2e_energy", "tCO2e", reconstructed("section 3.1"))
def net_energy(project_tco2e: Iterable[Quantity], baseline_tco2e: Iterable[Quantity] = ()) -> Quantity:
    """Net change in energy emissions from baseline to project.

    Under the second method, give the additional activities alone.
    """
    change: Quantity = total(project_tco2e) - total(baseline_tco2e)
    return change


@equation("CO2e_electricity", "tCO2e", reconstructed("section 3.1"))
def electricity(mwh: Quantity, ef_tco2_per_mwh: Quantity) -> Quantity:
    """Emissions of the electricity used to source the feedstock."""
    return mwh * ef_tco2_per_mwh


@equation("CO2e_function", "tCO2e", reconstructed("equation 4"))
def function_replacement(
    product_t: Quantity, ef_tco2e_per_t: Quantity, transport_tco2e_per_t: Quantity
) -> Quantity:
    """Emissions of making, using and delivering the product that replaces one function."""
    return product_t * ef_tco2e_per_t + product_t * transport_tco2e_per_t


@equation("m_fertiliser", "t", reconstructed("equation 4"))
def fertiliser_mass(dry_t: Quantity, nutrients: Iterable[tuple[Quantity, Quantity]]) -> Quantity:
    """Fertiliser that replaces the limiting nutrient.

    `nutrients` has, for each of N, P and K that the feedstock holds, its share of the feedstock and of the
    fertiliser.
    """
    limiting: Quantity = maximum(
        0.0, *(in_feedstock / in_fertiliser for in_feedstock, in_fertiliser in nutrients)
    )
    return dry_t * limiting


@equation("SUR", "t/yr", reconstructed("equation 5"))
def observed_use_rate(generated_t: Quantity, used_as_fertiliser_t: Quantity) -> Quantity:
    """Sustainable use rate, from the observed use of the manure."""
    return generated_t - used_as_fertiliser_t


@equation("SUR", "t/yr", reconstructed("equation 6"))
def estimated_use_rate(
    generated_t: Quantity, acres: Quantity, nutrients: Iterable[tuple[Quantity, Quantity]]
) -> Quantity:
    """Sustainable use rate, from the needs of the cropland.

    `nutrients` has, for N and P, the crop's need in kg per acre and the nutrient's share of the manure. The rate
    stops at 0, as no more can need replacing than was taken.
    """
    demands_t = (acres * need_kg / KG_PER_T / share for need_kg, share in nutrients)
    rate: Quantity = maximum(generated_t - maximum(0.0, *demands_t), 0.0)
    return rate


@equation("m_replaced", "t", reconstructed("equation 7"))
def mass_beyond_allowance(batch_t: Quantity, procured_to_date_t: Quantity, use_rate_t: Quantity) -> Quantity:
    """The part of a batch that lies beyond the year's sustainable use rate.

    `procured_to_date_t` includes the batch, so a year's batches add up to max(procured - SUR, 0).
    """
    beyond: Quantity = minimum(batch_t, maximum(procured_to_date_t - use_rate_t, 0.0))
    return beyond


@equation("CO2e_function", "tCO2e", reconstructed("equation 7"))
def manure_replacement(replaced_t: Quantity, nutrients: Iterable[tuple[Quantity, Quantity]]) -> Quantity:
    """Emissions of making the N and P that replace manure.

    `nutrients` has each one's share of the manure and its factor in kg CO2e per kg, which equals t per t.
    """
    emitted: Quantity = total(replaced_t * share * ef_kgco2e_per_kg for share, ef_kgco2e_per_kg in nutrients)
    return emitted


@equation("stock_trend", "t/yr", "Isometric EC6, read as the least-squares trend")
def stock_trend(years: Sequence[int], stocks_t: Sequence[Quantity]) -> Quantity:
    """Yearly change in the sourcing area's forest stock."""
    middle = mean(years)
    spread = sum((year - middle) ** 2 for year in years)
    # Changes from the first stock give the same slope, and exactly 0 for a stable one.
    changes = ((year - middle) * (stock - stocks_t[0]) for year, stock in zip(years, stocks_t, strict=True))
    slope: Quantity = total(changes) / spread
    return slope
