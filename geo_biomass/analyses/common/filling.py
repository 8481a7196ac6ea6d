"""`fill_nearest`: land that a coarse map misses along coasts, lakes and towns takes the nearest class."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import BeforeValidator

from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.names import fold_keyword
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.inputs.values import one_of
from geo_biomass.spatial.layers import AnyLayer, VectorLayer

FILLED = Rule(
    "filled from the nearest class",
    "Land that took the nearest class of a map, as `fill_nearest` asks, is reported with its area.",
)


def fill_nearest_of(*keys: str) -> BeforeValidator:
    """For `Annotated[tuple[str, ...], ...]`: some of these layers' keys, or `true` for all of them."""
    choose: Any = one_of(*keys).func

    def read(given: Any) -> tuple[str, ...]:
        if fold_keyword(given) in ("true", "false"):
            return keys if fold_keyword(given) == "true" else ()
        return tuple(map(choose, given if isinstance(given, list | tuple | set | frozenset) else [given]))

    return BeforeValidator(read)


def check_fill_reach(fill_nearest: Sequence[str], fill_within_km: float | None) -> None:
    if fill_within_km is not None and not fill_nearest:
        raise InputError("`fill_within_km` limits `fill_nearest`, which is not set. Set it, or drop both.")


def with_gaps_filled(
    layers: Mapping[str, AnyLayer], keys: Iterable[str], zones: VectorLayer, within_km: float | None
) -> dict[str, AnyLayer]:
    """All the layers, with the gaps that those of `keys` leave inside the zones filled."""
    from geo_biomass.spatial.fill import filled

    within_m = math.inf if within_km is None else within_km * M_PER_KM
    return {**layers, **{key: filled(layers[key], zones, within_m) for key in keys}}


def filled_finding(key: str, layer_name: str, filled_ha: float) -> Finding:
    """`filled_ha` is the layer's gap before filling, less its gap afterwards."""
    message = (
        f"{readable(filled_ha)} ha had no class in {layer_name}, and took the nearest one, "
        "as `fill_nearest` asks. State this in the PDD."
    )
    return FILLED.cited_as(f"{FILLED.name}: {key}").finding("warning", message)
