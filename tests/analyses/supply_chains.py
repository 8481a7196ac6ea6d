"""Small projects for the tests of [tool16] and [am0036]."""

import pytest

import geo_biomass as gb

CREDITING = {"start": 2027, "years": 7}
COAL = {"fuel": "coal", "ncv_gj_per_t": 25, "ef_tco2_per_gj": 0.1}
HISTORY = (2024, 2025, 2026)
SITE = {"lon": 0, "lat": 0}
# 15,000 GJ, in a region with twice as much as is used.
HUSKS = {
    "type": "husks",
    "fate": "B3",
    "dry_t": 1000,
    "ncv_gj_per_t": 15,
    "available_t": 200_000,
    "utilised_t": 100_000,
}
UNTESTED_HUSKS = HUSKS | {"available_t": None, "utilised_t": None}
BIOGAS = {"type": "biogas", "fate": "BG2", "volume_m3": 250_000, "ncv_gj_per_m3": 0.02}  # 5,000 GJ
ROUTE = {"stage": "residues", "return_km": 50, "mass_t": 1000, "vehicle": "heavy"}  # 6.45 t, by TOOL16 Box 3
STARCH = {"stage": "residues", "additive": "starch", "mass_t": 15, "processed_t": 1000, "ef_tco2e_per_t": 2}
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


def mills(own_use_t=1000, **tonnes):
    """The keys of a project whose region has one place with husks."""
    place = {"name": "mills", "type": "husks", "lon": 0.1, "lat": 0, "available_t": 7000, "utilised_t": 4000}
    return {"project_region": SITE, "surplus": {"places": [place | tonnes], "own_use_t": own_use_t}}


def quarry(lon=1):
    """[haul] with one source on the equator, where a degree is 111.3195 km."""
    return {"sources": [{"name": "quarry", "lon": lon, "lat": 0}], "plant": SITE, "detour_factor": 1}


def said(result):
    """Every finding that did not pass, as one text."""
    return "\n".join(f"{f.status} {f.rule}: {f.message}" for f in result.findings if f.status != "pass")
