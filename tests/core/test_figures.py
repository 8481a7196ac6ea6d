"""Expected values are plain arithmetic, visible in each test."""

import numpy as np
import pytest

from geo_biomass.core.arithmetic import (
    above,
    at_least,
    at_most,
    below,
    maximum,
    ratio,
    recompute,
    total,
    where,
)
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive, equation, lineage
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger


@equation("D", "t", "Example equation 1")
def deficit(use_t, growth_t):
    """Use beyond growth."""
    return maximum(use_t - growth_t, 0)


def given(symbol, value):
    return Figure(symbol, value, "t", "the test")


def test_one_equation_runs_on_floats_arrays_and_figures():
    use, growth = given("H", 10), given("RB", 4)
    figure = deficit(use, growth)
    assert deficit(10.0, 4.0) == 6
    assert deficit(np.array([10.0, 1.0]), 4.0).tolist() == [6, 0]
    assert (figure.symbol, figure.value, figure.unit, figure.source) == ("D", 6, "t", "Example equation 1")
    assert (figure.description, figure.inputs) == ("Use beyond growth", (use, growth))


def test_a_numpy_scalar_on_the_left_keeps_the_record():
    use = given("H", 10)
    assert derive("X", np.float64(2) * use, "t", "the test").inputs == (use,)


def test_recompute_replays_thresholds_on_draws():
    use = given("H", 10)
    capped = derive("X", where(above(use, 5), use / 2, use), "t", "the test")
    assert recompute([capped], {use: np.array([4.0, 20.0])})[capped].tolist() == [4, 10]


def test_rounding_does_not_cross_a_threshold():
    exactly = 0.1 + 0.2  # 0.30000000000000004
    assert at_least(0.3, exactly) and at_most(exactly, 0.3)
    assert not above(exactly, 0.3) and not below(0.3, exactly)
    assert above(0.3000001, 0.3) and below(0.2999999, 0.3)


def test_a_share_of_nothing_is_zero():
    assert ratio(3.0, 0.0) == 0
    assert ratio(given("A", 3), given("B", 4)).value == 0.75


def test_lineage_lists_inputs_first_and_survives_long_chains():
    running = start = given("S", 0)
    for _ in range(5000):
        running = derive("S", total([running, 1]), "t", "the test")
    figures = lineage([running])
    assert (figures[0], figures[-1], len(figures), running.value) == (start, running, 5001, 5000)


def test_a_reported_input_still_refers_to_its_one_cell():
    use, ledger = given("H", 10), Ledger("example")
    assert [ledger.add(use, year=year).inputs for year in (2027, 2028)] == [(use,), (use,)]


def test_the_ledger_refuses_a_figure_that_overflowed():
    with pytest.raises(InputError, match="comes out as inf"):
        Ledger("example").add(derive("X", given("H", 1e308) * 10, "t", "the test"))


@pytest.mark.parametrize(
    ("cited", "status"),
    [(None, "needs_evidence"), (" ", "needs_evidence"), ("N/A", "needs_evidence"), ("Deed 4", "pass")],
)
def test_judgement_never_passes_without_evidence(cited, status):
    ledger = Ledger("example")
    ledger.evidence(
        Rule("Example para 1", "The land is owned."), cited, "the land is owned", "evidence.title"
    )
    assert ledger.findings[0].status == status
