"""From monitoring records to yearly parameters, as TOOL16's data tables prescribe."""

from collections.abc import Sequence
from typing import Any

from geo_biomass.core.arithmetic import at_most, mean, ratio, sqrt, total
from geo_biomass.core.figures import Quantity, equation

CONFIDENCE = 0.90
LARGEST_UNCERTAINTY = 0.10
LONGEST_GAP_DAYS = 30
GAP_WINDOW_MONTHS = 6


@equation("dry_t", "t", "TOOL16 data tables 14 and 16")
def dry_mass(wet_t: Quantity, moisture: Quantity) -> Quantity:
    """Dry mass of a weighed batch, whose moisture is a share of its wet mass."""
    return wet_t * (1 - moisture)


@equation("weighted_mean", "-", "TOOL16 data table 16")
def weighted_mean(values: Sequence[Quantity], weights: Sequence[Quantity]) -> Any:
    """Mean of the batches, weighted by their quantities."""
    return ratio(total(value * weight for value, weight in zip(values, weights, strict=True)), total(weights))


@equation("wet_t", "t", "TOOL16 data table 14, option 1")
def mass_by_balance(purchased_t: Quantity, opening_stock_t: Quantity, closing_stock_t: Quantity) -> Quantity:
    """Mass used, from purchases and the change in stock."""
    return purchased_t + opening_stock_t - closing_stock_t


@equation("wet_t", "t", "TOOL16 data table 14, option 2")
def mass_by_truck_volume(
    deliveries: Quantity, truck_capacity_m3: Quantity, density_t_per_m3: Quantity
) -> Quantity:
    """Mass delivered, from the carrying capacity of the trucks."""
    return deliveries * truck_capacity_m3 * density_t_per_m3


def student_t(sample_count: int) -> float:
    """The two-sided value of Student's t at 90 % confidence, for the mean of so many samples."""
    from scipy.special import stdtrit

    return float(stdtrit(sample_count - 1, (1 + CONFIDENCE) / 2))


@equation("uncertainty", "-", "TOOL16 data tables 11 and 12")
def relative_uncertainty(samples: Sequence[Quantity]) -> Any:
    """Half the 90 % confidence interval of the mean of two or more samples, as a share of that mean."""
    count, centre = len(samples), mean(samples)
    variance = total((sample - centre) ** 2 for sample in samples) / (count - 1)
    return ratio(student_t(count) * sqrt(variance / count), centre)


def is_precise(uncertainty: Quantity) -> Any:
    """Whether sample plots meet the 90/10 test."""
    return at_most(uncertainty, LARGEST_UNCERTAINTY)
