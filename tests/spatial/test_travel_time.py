import numpy as np
import pytest
from scipy.sparse import lil_matrix
from scipy.sparse.csgraph import dijkstra

from geo_biomass.core.execution import executing
from geo_biomass.spatial.travel.least_time import travel_seconds
from geo_biomass.spatial.travel.pressure import pressure, pressures

CELL_M = 1000.0
TWELVE_HOURS = 43_200.0


def graph_of(friction):
    """The same rules of movement, written out step by step for SciPy."""
    height, width = friction.shape
    graph = lil_matrix((friction.size, friction.size))
    for row, column in np.ndindex(height, width):
        for down, across in ((0, 1), (1, 0), (1, 1), (1, -1)):
            to_row, to_column = row + down, column + across
            if not (to_row < height and 0 <= to_column < width):
                continue
            squeezed = np.isinf(friction[row, to_column]) and np.isinf(friction[to_row, column])
            cost = (friction[row, column] + friction[to_row, to_column]) / 2 * np.hypot(down, across) * CELL_M
            if np.isfinite(cost) and not squeezed:
                graph[row * width + column, to_row * width + to_column] = cost
    return graph.tocsr()


def rough_ground(seed, shape=(17, 23), paces=(0.04, 0.8, 1.2, 9, np.inf)):
    return np.random.default_rng(seed).choice(paces, shape, p=[0.15, 0.4, 0.15, 0.1, 0.2])


def at(shape, *cells):
    starts = np.zeros(shape, bool)
    starts[tuple(zip(*cells, strict=True))] = True
    return starts


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("limit_s", [np.inf, 6100.0])
@pytest.mark.parametrize("fastest", [0.04, 1e-6])  # the second makes buckets far wider than a step
def test_travel_times_equal_scipys_dijkstra(seed, limit_s, fastest):
    friction = rough_ground(seed, paces=(fastest, 0.8, 1.2, 9, np.inf))
    starts = np.zeros(friction.shape, bool)
    starts.flat[np.flatnonzero(np.isfinite(friction))[[5, 200]]] = True
    expected = dijkstra(graph_of(friction), False, np.flatnonzero(starts), limit=limit_s, min_only=True)
    found = travel_seconds(friction, CELL_M, starts, limit_s)
    assert np.isfinite(found).sum() > 10
    np.testing.assert_allclose(found.ravel(), expected, rtol=1e-12)


def test_nobody_slips_through_a_diagonal_wall():
    friction = np.where(np.eye(6, dtype=bool), np.inf, 0.8)
    reached = np.isfinite(travel_seconds(friction, CELL_M, at((6, 6), (0, 5))))
    assert (reached == np.triu(np.ones((6, 6), bool), 1)).all()


def test_friction_that_is_not_a_number_never_reaches_the_kernel():
    with pytest.raises(ValueError, match="above 0"):
        travel_seconds(np.full((2, 2), np.nan), CELL_M, at((2, 2), (0, 0)))


def test_pressure_of_one_source_by_hand():
    # 800 s a cell: 400 s to itself, then 800 and 1600 s; the fourth cell is past the limit.
    found = pressure(np.full((1, 4), 0.8), CELL_M, np.array([[8.0, 0, 0, 0]]), 2000)
    np.testing.assert_allclose(found, [[8 / 400, 8 / 800, 8 / 1600, 0]])


@pytest.mark.parametrize("exponent", [1, 2])
def test_unmerged_pressure_equals_the_sum_over_scipys_times(exponent):
    friction = rough_ground(7)
    demand = np.random.default_rng(7).lognormal(size=friction.shape) * np.isfinite(friction)
    seconds = dijkstra(graph_of(friction), False, limit=9100)
    np.fill_diagonal(seconds, friction.ravel() * CELL_M / 2)
    expected = (demand.reshape(-1, 1) / seconds**exponent).sum(axis=0)
    found = pressure(friction, CELL_M, demand, 9100, exponent, merge=False)
    np.testing.assert_allclose(found.ravel(), expected, rtol=1e-12)


def test_the_bands_of_a_lone_source_add_up_to_its_exact_pressure():
    friction, demand = np.full((40, 70), 0.8), at((40, 70), (3, 4)) * 5.0
    friction[20] = 0.04
    exact = pressure(friction, CELL_M, demand, TWELVE_HOURS, merge=False)
    np.testing.assert_allclose(pressure(friction, CELL_M, demand, TWELVE_HOURS), exact, rtol=1e-12)


@pytest.fixture(scope="module")
def valley():
    friction = np.full((48, 64), 0.8)
    friction[:, 30], friction[10], friction[30:, 50:] = np.inf, 0.07, 2.1  # a river, a bridging road, hills
    demand = np.random.default_rng(1).lognormal(0, 1.5, friction.shape)
    demand[10, 8] = 4000
    return friction, demand


def test_merging_keeps_each_blocks_pressure_within_two_percent(valley):
    exact = pressure(valley[0], CELL_M, valley[1], TWELVE_HOURS, merge=False)
    merged = pressure(valley[0], CELL_M, valley[1], TWELVE_HOURS)
    assert not np.allclose(merged, exact, rtol=1e-6)
    assert ((merged > 0) == (exact > 0)).all()
    blocks = [field.reshape(3, 16, 4, 16).sum(axis=(1, 3)) for field in (merged, exact)]
    np.testing.assert_allclose(*blocks, rtol=0.02)


def test_several_demands_share_searches_and_each_keeps_its_own_field(valley):
    friction, demand = valley
    part = demand * (np.arange(demand.shape[1]) < 27)
    whole, own = pressures(friction, CELL_M, demand, [demand, part], TWELVE_HOURS)
    np.testing.assert_allclose(whole, pressure(friction, CELL_M, demand, TWELVE_HOURS), rtol=1e-12)
    exact = pressure(friction, CELL_M, part, TWELVE_HOURS, merge=False)
    assert ((own > 0) == (exact > 0)).all()
    assert np.abs(own - exact).sum() < 0.03 * exact.sum()


def test_pressure_does_not_depend_on_the_threads(valley):
    fields = []
    for workers in (1, 3):
        with executing(workers=workers):
            fields.append(pressure(valley[0], CELL_M, valley[1], TWELVE_HOURS))
    np.testing.assert_array_equal(*fields)
