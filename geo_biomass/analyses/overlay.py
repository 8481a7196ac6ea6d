"""The overlay by itself: the area of every combination of classes in each zone."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.execution import Progress, Scheduler, executing
from geo_biomass.inputs.reading import Reading

if TYPE_CHECKING:
    import pandas as pd

    from geo_biomass.inputs.layers.fields import LayerLike


def overlay(
    zones: LayerLike,
    layers: LayerLike | Sequence[LayerLike] | Mapping[str, LayerLike],
    id: str | None = None,
    *,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> pd.DataFrame:
    """The true area of every combination of the layers' classes inside each zone.

    `zones` are polygons, named by the field `id`; without one they are the single zone `all`. `layers` maps
    column names to rasters or polygons, in any CRSs. A list, or one layer, is named by its files' stems.
    Each is a path, a GeoDataFrame, a rioxarray DataArray, or a `Layer` with a `field`, `legend` or other keys.

    The table has `zone`, a column of text for each layer, and `area_ha` on the WGS84 ellipsoid. A cell with
    no value is `no_data`; ground outside a raster, or in no polygon, is `not_covered`. Findings are in
    `attrs["findings"]`, and those that need attention are also raised as warnings.

    `workers` is the number of threads, `scheduler` a Dask address or `Client`, and `progress` is called with
    a step's name, the parts done and the parts in all. None of them changes the result.
    """
    with executing(workers, scheduler, progress):
        areas = measure(zones, layers, id, allow_remote=allow_remote)
    for finding in areas.attrs["findings"]:
        if finding.status != "pass":
            warnings.warn(finding.message, stacklevel=2)
    return areas


def measure(zones: Any, layers: Any, id: str | None = None, *, allow_remote: bool = False) -> pd.DataFrame:
    """`overlay` under the execution settings in force, without the warnings."""
    from geo_biomass.inputs.layers.opening import open_layer
    from geo_biomass.inputs.layers.survey import check_layers
    from geo_biomass.spatial import overlay as spatial
    from geo_biomass.spatial.layers import VectorLayer

    reading, problems, opened = Reading(allow_remote=allow_remote), Problems(), {}
    with problems.gathered("zones"):
        boundary = open_layer(_with_id(zones, id), "zones", reading, "zones")
    for name, layer in _named(layers).items():
        with problems.gathered(name):
            opened[name] = open_layer(layer, "classes", reading, name)
    problems.raise_if_any()
    assert isinstance(boundary, VectorLayer)
    check_layers(reading, refusing=False)
    result = spatial.overlay(boundary, opened)
    result.areas.attrs["findings"] = tuple(dict.fromkeys([*reading.findings, *result.findings]))
    return result.areas


def _with_id(zones: Any, id: str | None) -> Any:
    if id is None:
        return zones
    keys = dict(zones) if isinstance(zones, Mapping) else {"path": zones}
    if keys.setdefault("id", id) != id:
        raise InputError(f"id is given twice, as {keys['id']!r} and as {id!r}. Keep one.")
    return keys


def _named(layers: Any) -> dict[str, Any]:
    from geo_biomass.inputs.layers.fields import LAYER_KEYS, Layer

    is_one_layer = isinstance(layers, Layer) or (
        isinstance(layers, Mapping) and "path" in layers and all(key in LAYER_KEYS for key in layers)
    )
    if isinstance(layers, Mapping) and not is_one_layer:
        return {str(name): with_field(layer) for name, layer in layers.items()}
    listed = [with_field(layer) for layer in (layers if isinstance(layers, list | tuple) else [layers])]
    stems = [_stem(layer, number) for number, layer in enumerate(listed, start=1)]
    named: dict[str, Any] = {}
    for stem, layer in zip(stems, listed, strict=True):
        clashes = stems.count(stem) > 1 or stem in ("zone", "area_ha")
        field = layer.get("field") if isinstance(layer, Mapping) else None
        first_choice = name = f"{stem}_{field}" if clashes and field else stem
        for number in range(2, len(listed) + 3):
            if name in named or name in ("zone", "area_ha"):
                name = f"{first_choice}_{number}"
        named[name] = layer
    return named


def with_field(layer: Any) -> Any:
    """`PATH#FIELD`, as on the command line."""
    if isinstance(layer, str) and "#" in layer and not os.path.lexists(layer):
        path, _, field = layer.rpartition("#")
        return {"path": path, "field": field}
    return layer


def _stem(layer: Any, number: int) -> str:
    keys = layer if isinstance(layer, Mapping) else {"path": layer}
    source = keys.get("path")
    if isinstance(source, str | os.PathLike):
        return Path(source).stem
    array_name = getattr(source, "name", None) if hasattr(type(source), "dims") else None
    return str(keys.get("field") or array_name or f"layer_{number}")
