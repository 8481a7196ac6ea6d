"""Drawing what has too many vertices to draw exactly."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from geo_biomass.core.exhibits import GisRaster
from geo_biomass.core.findings import Finding
from geo_biomass.core.units import readable
from geo_biomass.spatial.drawing.class_raster import ClassTiles, Painted, Preview, Scales, painted
from geo_biomass.spatial.drawing.subject import VERTEX_LIMIT, Drawing, Subject, as_frame
from geo_biomass.spatial.drawing.tracing import merged, on_the_ground
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, geocentric_m, moved
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import Grid, VectorLayer

_KEPT_BYTES = 384 * 2**20  # a class raster that packs into more is painted again when it is written


def generalised(subject: Subject, name: str, title: str) -> Drawing:
    diagonal_m = _diagonal_m(subject.zones)
    scales = cache(lambda grid: Scales.for_grid(grid, diagonal_m))

    def paint_all() -> Iterator[Painted]:
        return subject.each_tile(lambda labelled: painted(labelled, scales(labelled.tile.grid)))

    by_grid, all_kept = _kept_by_grid(paint_all())
    main = max(by_grid, key=lambda grid: sum(tile.preview.cells.size for tile in by_grid[grid]))

    def again() -> Iterable[Painted]:
        return by_grid[main] if all_kept else (tile for tile in paint_all() if tile.grid == main)

    previews = {grid: Preview.of(tiles, scales(grid).preview) for grid, tiles in by_grid.items()}
    coarse = {grid: preview.generalised() for grid, preview in previews.items()}
    shapes = merged(
        on_the_ground(preview.polygons(), preview.grid, subject.crs) for preview in coarse.values()
    )
    full = ClassTiles.of(by_grid[main], scales(main).full, again)
    classes = {code: label for label, code in full.codes.items()}
    raster = GisRaster(name, title, previews[main].as_array(full.codes, full.dtype), "", classes, full)
    cell_m = cell_on_ground_m(main)
    block_m = cell_m * math.sqrt(coarse[main].grid.transform.determinant / main.transform.determinant)
    finding = _finding(name, cell_m / scales(main).full, block_m, len(by_grid) == 1)
    return Drawing(as_frame(shapes, subject.crs), raster, (finding,))


def _kept_by_grid(tiles: Iterator[Painted]) -> tuple[dict[Grid, list[Painted]], bool]:
    """The tiles, and whether there was room for the runs of all of them."""
    by_grid: dict[Grid, list[Painted]] = defaultdict(list)
    room = _KEPT_BYTES
    for tile in tiles:
        runs = tile.runs
        room -= runs.values.nbytes + runs.lengths.nbytes
        if room < 0:
            tile = replace(
                tile, runs=replace(runs, values=runs.values[:0].copy(), lengths=runs.lengths[:0].copy())
            )
        by_grid[tile.grid].append(tile)
    return by_grid, room >= 0


def _finding(name: str, cell_m: float, block_m: float, on_one_grid: bool) -> Finding:
    reach = "" if on_one_grid else " It leaves out ground that lies far beyond the raster whose grid it has."
    message = (
        f"Exact polygons would have over {VERTEX_LIMIT:,} vertices. Those drawn are generalised to the commonest "
        f"class in blocks of about {readable(block_m)} m, so smaller patches are missing and their own areas are "
        f"approximate. {name}.tif has the class at the centre of each cell of about {readable(cell_m)} m.{reach} "
        "The areas in the tables and attributes are exact."
    )
    return Finding("generalised polygons", "warning", message)


def _diagonal_m(zones: VectorLayer) -> float:
    corners = shapely.bounds(shapely.get_parts(zones.frame.geometry.to_numpy())).reshape(-1, 2)
    in_space = geocentric_m(moved(corners, zones.crs, WGS84))
    return float(np.linalg.norm(np.nanmax(in_space, axis=0) - np.nanmin(in_space, axis=0)))
