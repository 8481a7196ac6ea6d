"""Shortest ways along a network of lines, with geodesic lengths."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from geo_biomass.spatial.geodesy.buffers import GEOD, Coordinates
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, as_crs, geocentric_m, moved, unit_m

_LONGEST_SEGMENT_M = 500.0  # short enough for a segment's chord, geodesic and drawn line to agree
_NO_PREDECESSOR = -9999  # scipy's mark


@dataclass(frozen=True)
class Network:
    """Straight segments between numbered nodes. Each may be travelled both ways."""

    nodes: Coordinates  # lon, lat
    segments: NDArray[np.intp]  # one row a segment: its two nodes


@dataclass(frozen=True)
class Route:
    """The way from an origin to a destination. Where no road joins them, `along_m` is infinite."""

    to_road_m: float
    along_m: float
    from_road_m: float
    path: Coordinates  # from the origin itself to the destination itself


def road_network(lines: Any, crs: Any, gap_m: float) -> Network:
    """Join lines wherever they cross or touch, and each dead end to the other lines within `gap_m`."""
    noded = shapely.node(shapely.multilinestrings(shapely.get_parts(np.asarray(lines, dtype=object))))
    parts = shapely.segmentize(shapely.get_parts(noded), _LONGEST_SEGMENT_M / unit_m(as_crs(crs)))
    vertices, part_of = shapely.get_coordinates(parts, return_index=True)
    places, node_of = np.unique(vertices[:, 0] + 1j * vertices[:, 1], return_inverse=True)
    segments = np.column_stack([node_of[:-1], node_of[1:]])[part_of[:-1] == part_of[1:]]
    lon_lat = moved(np.column_stack([places.real, places.imag]), as_crs(crs), WGS84)
    return _with_gaps_closed(Network(lon_lat, segments), gap_m)


def shortest_routes(
    network: Network, origins: Coordinates, destinations: Coordinates, reach_m: float
) -> list[Route]:
    """The route from each origin to the destination in the same row.

    Each end joins the nearest point of a road within `reach_m`, passing over stray roads that lead nowhere.
    """
    places, count = np.vstack([origins, destinations]), len(origins)
    network, entries = _split(network, *_entry_points(network, places, reach_m))
    off_road_m = _lengths_m(places, network.nodes[entries]).reshape(2, count)
    graph, routes = _graph(network), {}
    # Rows that share a destination have a node each there. One search serves them all.
    spots = np.unique(network.nodes[entries[count:]], axis=0, return_inverse=True)[1].ravel()
    for spot in np.unique(spots):
        rows = np.flatnonzero(spots == spot)
        along_m, towards = dijkstra(
            graph, directed=False, indices=entries[count + rows[0]], return_predecessors=True
        )
        next_node: list[int] = towards.ravel().tolist()
        for row in rows:
            path = np.vstack([origins[row], network.nodes[_walk(next_node, entries[row])], destinations[row]])
            on_road_m = along_m[entries[row]] if off_road_m[:, row].max() <= reach_m else np.inf
            routes[int(row)] = Route(off_road_m[0, row], on_road_m, off_road_m[1, row], path)
    return [routes[row] for row in range(count)]


def _entry_points(
    network: Network, places: Coordinates, reach_m: float
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The segment, and the share of the way along it, at which each origin and then each destination joins."""
    index, count = _SegmentIndex(network), len(places) // 2
    segment, share = index.nearest(places)
    starts, ends = network.segments.T
    links = csr_array((np.ones(len(starts)), (starts, ends)), shape=(len(network.nodes), len(network.nodes)))
    system_of = connected_components(links, directed=False)[1][network.segments[:, 0]]
    for row in np.flatnonzero(system_of[segment[:count]] != system_of[segment[count:]]):
        ends = [row, count + row]
        first, last = (index.nearest_in_each(system_of, places[end], reach_m) for end in ends)
        if shared := sorted(first.keys() & last.keys()):
            _, system = min((first[system][2] + last[system][2], system) for system in shared)
            segment[ends], share[ends], _ = zip(first[system], last[system], strict=True)
    return segment, share


def _lengths_m(starts: Coordinates, ends: Coordinates) -> NDArray[np.float64]:
    return np.asarray(GEOD.inv(*starts.T, *ends.T)[2])


def _graph(network: Network) -> Any:
    count = len(network.nodes)
    # A sparse matrix adds up repeated entries, which would double the length of a road drawn twice.
    pairs = np.unique(network.segments.min(axis=1) * count + network.segments.max(axis=1))
    start, end = np.divmod(pairs, count)
    lengths_m = _lengths_m(network.nodes[start], network.nodes[end])
    return csr_array((lengths_m, (start.astype(np.int32), end.astype(np.int32))), shape=(count, count))


def _walk(next_node: list[int], start: int) -> list[int]:
    nodes = [start]
    while (following := next_node[nodes[-1]]) != _NO_PREDECESSOR:
        nodes.append(following)
    return nodes


def _with_gaps_closed(network: Network, gap_m: float) -> Network:
    dead_ends = np.flatnonzero(np.bincount(network.segments.ravel()) == 1)
    row, segment, share, distance_m = _SegmentIndex(network).near(network.nodes[dead_ends], gap_m)
    is_own = (network.segments[segment] == dead_ends[row, None]).any(axis=1)
    close = (distance_m <= gap_m) & ~is_own
    network, joints = _split(network, segment[close], share[close])
    links = np.column_stack([dead_ends[row[close]], joints])
    return Network(network.nodes, np.vstack([network.segments, links]))


def _split(
    network: Network, segment: NDArray[np.intp], share: NDArray[np.float64]
) -> tuple[Network, NDArray[np.intp]]:
    """Add a node at a share of the way along each given segment. Returns the new nodes' numbers too."""
    start, end = (network.nodes[network.segments[segment, side]] for side in (0, 1))
    azimuth, _, length_m = GEOD.inv(*start.T, *end.T)
    added = np.column_stack(GEOD.fwd(*start.T, azimuth, length_m * share)[:2])
    numbers = len(network.nodes) + np.arange(len(segment))
    # Each cut segment becomes a chain: its start, its new nodes in order, and its end.
    cut = np.unique(segment)
    chain_of = np.concatenate([cut, segment, cut])
    order = np.lexsort((np.concatenate([np.full(len(cut), -1), share, np.full(len(cut), 2)]), chain_of))
    chain = np.concatenate([network.segments[cut, 0], numbers, network.segments[cut, 1]])[order]
    pieces = np.column_stack([chain[:-1], chain[1:]])[np.diff(chain_of[order]) == 0]
    segments = np.vstack([np.delete(network.segments, cut, axis=0), pieces])
    return Network(np.vstack([network.nodes, added]), segments), numbers


class _SegmentIndex:
    """Finds the points of a network that are near to places."""

    def __init__(self, network: Network) -> None:
        nodes = geocentric_m(network.nodes)
        self.starts = nodes[network.segments[:, 0]]
        self.steps = nodes[network.segments[:, 1]] - self.starts
        self.middles = KDTree(self.starts + self.steps / 2, balanced_tree=False)
        self.half_longest_m = np.linalg.norm(self.steps, axis=1).max() / 2

    def near(self, places: Coordinates, reach_m: Any) -> tuple[NDArray[Any], ...]:
        """For each place and segment that may be within reach: both numbers, the share of the way along the
        segment at which it is nearest, and the distance there."""
        points = geocentric_m(places)
        found = self.middles.query_ball_point(points, reach_m + self.half_longest_m, return_sorted=True)
        row = np.repeat(np.arange(len(points)), np.fromiter(map(len, found), dtype=np.intp))
        segment = np.fromiter((number for segments in found for number in segments), dtype=np.intp)
        offset, step = points[row] - self.starts[segment], self.steps[segment]
        share = np.clip((offset * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-18), 0, 1)
        return row, segment, share, np.linalg.norm(offset - share[:, None] * step, axis=1)

    def nearest(self, places: Coordinates) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The nearest segment to each place, and the share of the way along it."""
        row, segment, share, distance_m = self.near(places, self.middles.query(geocentric_m(places))[0])
        best = _least_in_each(row, distance_m)
        return segment[best], share[best]

    def nearest_in_each(
        self, group_of: NDArray[Any], place: Coordinates, reach_m: float
    ) -> dict[int, tuple[int, float, float]]:
        """For each group of segments within reach of one place: its nearest, the share and the distance."""
        _, segment, share, distance_m = self.near(place[None], reach_m)
        best = _least_in_each(group_of[segment], distance_m)
        best = best[distance_m[best] <= reach_m]
        return {group_of[segment[i]]: (segment[i], share[i], distance_m[i]) for i in best}


def _least_in_each(group: NDArray[Any], values: NDArray[np.float64]) -> NDArray[np.intp]:
    order = np.lexsort((values, group))
    return order[np.unique(group[order], return_index=True)[1]]
