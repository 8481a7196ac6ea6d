"""Small synthetic results, made without any analysis."""

import pytest

from geo_biomass.core.results import Result


@pytest.fixture
def result_of():
    def make(figures=(), findings=(), **exhibits):
        return Result("demo", "Demonstration", tuple(figures), tuple(findings), **exhibits)

    return make
