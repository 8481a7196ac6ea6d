"""Small projects for the tests of [tool16] and [am0036]."""

import pytest

import geo_biomass as gb

CREDITING = {"start": 2027, "years": 7}
COAL = {"fuel": "coal", "ncv_gj_per_t": 25, "ef_tco2_per_gj": 0.1}
HISTORY = (2024, 2025, 2026)
# 15,000 GJ, in a region with twice as much as is used.
HUSKS = {
    "type": "husks",
    "fate": "B3",
    "dry_t": 1000,
    "ncv_gj_per_t": 15,
    "available_t": 200_000,
    "utilised_t": 100_000,
}
PAST_HEAT = [{"year": year, "total_gj": 16_000} for year in HISTORY]
PAST_COAL = [COAL | {"year": year, "mass_t": 800} for year in HISTORY]
# Loses 1.21 x 400 x 38 x (1 - 0.83) = 3126.64 tC, by TOOL16 equation 3.
STRATA = {
    "areas": [{"climate": "tropical_moist", "soil": "lac", "land_use": "fallow", "area_ha": 400}],
    "baseline": {"fallow": {"use": "grassland", "management": "non_degraded"}},
    "project": {"use": "long_term_cultivated", "management": "full_tillage", "input": "medium"},
}


def chain(**keys):
    return gb.tool16(**{"crediting": CREDITING} | keys)


def boiler(**keys):
    """Case A: 15,000 GJ of husks and 5,000 GJ of coal give 16,000 GJ of heat, of which 12,000 GJ from biomass."""
    plant = {
        "crediting": CREDITING,
        "heat": [*PAST_HEAT, {"total_gj": 16_000}],
        "fossil": [*PAST_COAL, COAL | {"mass_t": 200}],
        "biomass": [HUSKS],
    }
    return gb.am0036(**plant | keys)


def first(result, symbol, scope="all"):
    return result.value(symbol, scope, 2027)


def status(result, rule, **place):
    """The statuses of a rule's findings, at a scope or in a year if those are given."""
    findings = [
        f for f in result.findings if f.rule == rule and all(getattr(f, k) == v for k, v in place.items())
    ]
    return "/".join(sorted({finding.status for finding in findings}))


def refusal(run, **keys):
    with pytest.raises(gb.InputError) as caught:
        run(**keys)
    return str(caught.value)
