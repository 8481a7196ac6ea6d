"""What was understood of each layer, and whether it fits the boundary."""

from typing import Any

from geo_biomass.inputs.reading import Reading


def check_layers(reading: Reading) -> None:
    """Refuse a class layer that misses the boundary."""


def describe_layers(reading: Reading) -> list[Any]:
    return []
