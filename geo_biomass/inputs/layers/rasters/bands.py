"""Choosing one band of a raster."""

from collections.abc import Sequence

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.layers.request import LayerRequest


def chosen_band(labels: Sequence[str], request: LayerRequest) -> int:
    """Its number, counted from 1. `band` is that number, or the band's description."""
    bands = listing(f"{n} ({label})" if label and label != str(n) else n for n, label in enumerate(labels, 1))
    if request.band is None:
        if len(labels) > 1:
            request.doubt(
                f"has the bands {bands}, and band 1 was used. Set `band` to choose, or to confirm that."
            )
        return 1
    if isinstance(request.band, int) and 1 <= request.band <= len(labels):
        return request.band
    for number, label in enumerate(labels, 1):
        if fold(label) == fold(request.band):
            return number
    raise InputError(f"{request.name} has no band {request.band!r}. Choose from its bands: {bands}.")
