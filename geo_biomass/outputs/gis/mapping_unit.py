"""The minimum mapping unit: small patches leave the drawing, and never the tables."""

import heapq
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.core.exhibits import Column, GisLayer
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.outputs.attributes import POLYGONS, Shapes, shapes_of, single_parts, with_shapes
from geo_biomass.spatial.geodesy.shapes import areas_ha

_PROBE_STEP = 1e-3  # how far beyond an edge to look for the neighbour, as a share of the edge's length
_DRAWN_HA = Column("Area of the polygons as drawn at the minimum mapping unit; not for calculation", "ha")


def generalised(result: Result, unit_ha: float) -> Result:
    """The result with its polygon layers redrawn, and a note on each. Boundaries stay as they are."""
    redrawn = {layer.name: _redrawn(layer, unit_ha) for layer in result.layers if _is_drawing(layer)}

    def on_map(layer: GisLayer) -> GisLayer:
        if any(layer.frame is other.frame and other.name == layer.name for other in result.layers):
            twin = redrawn.get(layer.name, layer)
            return replace(layer, frame=twin.frame, note=twin.note)
        return layer

    maps = tuple(
        replace(
            map_,
            fill=on_map(map_.fill) if isinstance(map_.fill, GisLayer) else map_.fill,
            outlines=tuple(map(on_map, map_.outlines)),
        )
        for map_ in result.maps
    )
    return replace(result, layers=tuple(redrawn.get(layer.name, layer) for layer in result.layers), maps=maps)


def _is_drawing(layer: GisLayer) -> bool:
    dimensions = shapely.get_dimensions(single_parts(shapes_of(layer))[0])
    return not layer.is_boundary and len(dimensions) > 0 and bool((dimensions == POLYGONS).all())


def _redrawn(layer: GisLayer, unit_ha: float) -> GisLayer:
    crs = layer.frame.crs
    parts, owners = single_parts(shapes_of(layer))
    part_areas_ha = areas_ha(parts, crs)
    heirs = _heirs(parts, owners, part_areas_ha, unit_ha)
    shapes = _dissolved(parts, owners, heirs, len(layer.frame))
    shapes = _without_small_holes(shapes, crs, unit_ha)
    frame = with_shapes(layer.frame, shapes, crs)
    frame["drawn_ha"] = np.bincount(
        (drawn := single_parts(shapes))[1], areas_ha(drawn[0], crs), minlength=len(shapes)
    )
    changed = heirs != owners
    note = (
        f"Drawn with a minimum mapping unit of {readable(unit_ha)} ha: {changed.sum():,} smaller patches "
        f"({readable(float(part_areas_ha[changed].sum()))} ha) are merged into a neighbour or left out, and "
        "smaller holes are filled. Tabulated areas are exact and unchanged."
    )
    columns = {**layer.columns, "drawn_ha": _DRAWN_HA}
    return replace(layer, frame=frame, columns=columns, note=f"{layer.note} {note}".strip())


def _heirs(
    parts: Shapes, owners: NDArray[np.intp], part_areas_ha: NDArray[np.float64], unit_ha: float
) -> NDArray[np.intp]:
    """The feature that each part is drawn in, or -1 where it is left out.

    The smallest patch joins the neighbour with which it shares the longest border, until none is too small.
    A feature keeps its largest part, however small, so that no row of the table vanishes from the map.
    """
    by_size = np.argsort(-part_areas_ha, kind="stable")
    is_small = part_areas_ha < unit_ha
    is_small[by_size[np.unique(owners[by_size], return_index=True)[1]]] = False
    borders = _borders(parts, np.flatnonzero(is_small))
    sizes_ha, hosts = part_areas_ha.tolist(), list(range(len(parts)))
    queue = sorted((sizes_ha[part], part) for part in np.flatnonzero(is_small).tolist())
    left_out = np.zeros(len(parts), dtype=bool)
    while queue:
        size_ha, part = heapq.heappop(queue)
        if hosts[part] != part or size_ha != sizes_ha[part]:
            continue  # it has grown since it was queued
        lengths: Counter[int] = Counter()
        for neighbour, length in borders.pop(part, {}).items():
            lengths[_root(hosts, neighbour)] += length
        del lengths[part]
        if not lengths:
            left_out[part] = True
            continue
        hosts[part] = host = lengths.most_common(1)[0][0]
        sizes_ha[host] += size_ha
        if is_small[host] and sizes_ha[host] < unit_ha:
            borders[host].update(lengths)
            heapq.heappush(queue, (sizes_ha[host], host))
    roots = [_root(hosts, part) for part in range(len(parts))]
    return np.where(left_out[roots], -1, owners[roots])


def _root(hosts: list[int], part: int) -> int:
    while hosts[part] != part:
        hosts[part] = hosts[hosts[part]]
        part = hosts[part]
    return part


def _borders(parts: Shapes, small: NDArray[np.intp]) -> dict[int, Counter[int]]:
    """The length that each small part shares with each neighbour, from a point just outside every edge.

    Intersecting the outlines would cost each patch as much as its neighbour's million vertices.
    """
    rings, ring_parts = shapely.get_rings(shapely.orient_polygons(parts[small]), return_index=True)
    points, point_rings = shapely.get_coordinates(rings, return_index=True)
    is_edge = point_rings[1:] == point_rings[:-1]
    starts, steps = points[:-1][is_edge], np.diff(points, axis=0)[is_edge]
    edge_parts = small[ring_parts[point_rings[1:][is_edge]]]
    to_the_right = steps[:, ::-1] * (1, -1)
    probes = shapely.points(starts + steps / 2 + _PROBE_STEP * to_the_right)
    neighbours, edges = shapely.STRtree(probes).query(parts, predicate="contains")
    borders: dict[int, Counter[int]] = defaultdict(Counter)
    lengths = np.hypot(*steps[edges].T)
    for part, neighbour, length in zip(
        *(a.tolist() for a in (edge_parts[edges], neighbours, lengths)), strict=True
    ):
        borders[part][neighbour] += length
    return borders


def _dissolved(parts: Shapes, owners: NDArray[np.intp], heirs: NDArray[np.intp], count: int) -> Shapes:
    shapes = np.full(count, None, dtype=object)
    kept = np.flatnonzero(heirs >= 0)
    kept = kept[np.argsort(heirs[kept], kind="stable")]
    shapely.multipolygons(parts[kept], indices=heirs[kept], out=shapes)
    for feature in np.unique(heirs[(heirs != owners) & (heirs >= 0)]):
        shapes[feature] = shapely.disjoint_subset_union_all(shapely.get_parts(shapes[feature]))
    return shapes


def _without_small_holes(shapes: Shapes, crs: object, unit_ha: float) -> Shapes:
    parts, owners = single_parts(shapes)
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    holes = np.flatnonzero(np.diff(ring_parts, prepend=-1) == 0)
    if not len(holes):
        return shapes
    holes = holes[areas_ha(shapely.polygons(rings[holes]), crs) < unit_ha]
    remaining = shapely.STRtree(shapely.point_on_surface(parts))
    occupied = remaining.query(shapely.polygons(rings[holes]), predicate="contains")[0]
    kept = np.delete(np.arange(len(rings)), np.delete(holes, occupied))
    filled = np.asarray(shapely.polygons(rings[kept], indices=ring_parts[kept]))
    return np.asarray(shapely.multipolygons(filled, indices=owners, out=np.full(len(shapes), None)))
