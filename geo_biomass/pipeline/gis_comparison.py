"""How the areas in a folder's layers and rasters differ from those of a new run."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import rasterio
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.errors import RasterioError

from geo_biomass.core.exhibits import GisLayer, GisRaster
from geo_biomass.core.results import Result
from geo_biomass.outputs.text import file_stem
from geo_biomass.spatial.geodesy.shapes import areas_ha

# A layer in another CRS follows the true outline to a centimetre, which shows in the area of a small plot.
_RELATIVE_TOLERANCE = 1e-4
_ABSOLUTE_TOLERANCE = 1e-3
_GRAVE_SHARE = 0.01


@dataclass(frozen=True)
class Mismatch:
    """It `is_grave` if no change in the way of drawing could explain it."""

    message: str
    is_grave: bool


def mismatches(result: Result, folder: Path) -> Iterator[Mismatch]:
    """Files that are absent are passed over: the manifest says whether they should be there."""
    exhibits: list[tuple[GisLayer | GisRaster, str]] = [(raster, ".tif") for raster in result.rasters]
    exhibits += [(layer, suffix) for layer in result.layers for suffix in (".gpkg", ".shp")]
    for exhibit, suffix in exhibits:
        if not (path := folder / f"{file_stem(exhibit.name)}{suffix}").is_file():
            continue
        try:
            then, now = _layer(exhibit, path) if isinstance(exhibit, GisLayer) else _raster(exhibit, path)
        except (DataLayerError, DataSourceError, RasterioError) as error:
            yield Mismatch(f"{path.name} cannot be read whole ({error.__cause__ or error}).", is_grave=True)
        else:
            yield from _compared(path.name, then, now)


def _compared(name: str, then: dict[str, float], now: dict[str, float]) -> Iterator[Mismatch]:
    for what in now | then:
        was, becomes = then.get(what, 0), now.get(what, 0)
        if not math.isclose(was, becomes, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE):
            is_grave = not math.isclose(sum(then.values()), sum(now.values()), rel_tol=_GRAVE_SHARE)
            yield Mismatch(f"{name} has {was:,.6g} {what}, and {becomes:,.6g} when run again.", is_grave)
            return


def _layer(layer: GisLayer, path: Path) -> tuple[dict[str, float], dict[str, float]]:
    stored = pyogrio.read_dataframe(path, layer=path.stem, columns=[])
    then, now = (areas_ha(frame.geometry.values, frame.crs) for frame in (stored, layer.frame))
    return _by_polygon(then), _by_polygon(now)


def _by_polygon(areas: NDArray[np.float64]) -> dict[str, float]:
    """Points and lines are left out, as a shapefile keeps them apart."""
    return {f"ha in polygon {number}": float(area) for number, area in enumerate(areas[areas > 0], 1)}


def _raster(raster: GisRaster, path: Path) -> tuple[dict[str, float], dict[str, float]]:
    if (tiles := raster.full_resolution) is not None:
        transform = tiles.profile["transform"]
        now = _tally((cells for _, _, cells in tiles), tiles.profile["nodata"], raster)
    else:
        transform = raster.data.rio.transform()
        now = _tally([raster.data.to_numpy()], raster.data.rio.nodata, raster)
    with rasterio.open(path) as file:
        then = _tally(
            (file.read(1, window=window) for _, window in file.block_windows(1)), file.nodata, raster
        )
        # Counted in cells of the new run's size, so that the counts stand for areas.
        scale = abs(file.transform.determinant / transform.determinant)
    return {what: amount * scale for what, amount in then.items()}, now


def _tally(blocks: Iterable[NDArray[Any]], nodata: float | None, raster: GisRaster) -> dict[str, float]:
    """The cells of each class, or the count and the sum of the values."""
    tally: dict[str, float] = defaultdict(float)
    for block in blocks:
        cells = block[np.isfinite(block) & (block != nodata)]
        if raster.classes:
            for code, count in zip(*np.unique_counts(cells), strict=True):
                tally[f"cells of code {code:g}"] += int(count)
        else:
            tally["cells with a value"] += cells.size
            tally["as the sum of its cells"] += float(cells.sum(dtype=float))
    return tally
