"""Published answers where there are any. The rest is worked out by hand with 1 tCO2e for each tonne saved."""

import pytest
from pytest import approx

import geo_biomass as gb

ONE_TONNE_EACH = {"fnrb": 1, "ncv_tj_per_t": 0.01, "fossil_ef_tco2e_per_tj": 100, "leakage_factor": 1}
BATCH = {"year": 2027, "devices": 100, "baseline_wood_t": 4, "project_wood_t": 3}


def stoves(*batches, **changes):
    return gb.cookstoves(**ONE_TONNE_EACH | changes, batches=batches or [BATCH])


def two_regions(**changes):
    """fNRB is 0.3 in Hill, 0.65 in the region called 1, and 1 - 1400 / 3000 in all."""
    return gb.fnrb(
        extents=[{"region": name, "class": "woods", "area_ha": 350} for name in ("Hill", "1")],
        growth=[{"class": "woods", "category": "forest", "mai_t_per_ha": 2}],
        consumption=[{"region": "Hill", "household_wood_t": 1000}, {"region": "1", "household_wood_t": 2000}],
        **changes,
    )


def test_gold_standard_gs6212():
    """AMS-II.G in Nepal, as tabulated by Gill-Wiehl et al.: 34,135 tCO2e."""
    batch = {
        "year": 2027,
        "devices": 14721,
        "baseline_wood_t": 4.4,
        "efficiency_old": 0.10,
        "efficiency_new": 0.2788,
    }
    result = gb.cookstoves(fnrb=0.861, fossil_ef_tco2e_per_tj="South Asia", batches=[batch])
    assert round(result.value("ER", year=2027)) == 34_135


def test_gold_standard_gs4677():
    """AMS-I.E, as tabulated by Gill-Wiehl et al.: 4.2 tCO2e a stove."""
    batch = {"year": 2027, "devices": 1, "baseline_wood_t": 4.83, "operating_share": 0.85}
    factors = {"ncv_tj_per_t": 0.015, "fossil_ef_tco2e_per_tj": 81.6}
    result = gb.cookstoves(methodology="AMS-I.E", fnrb=0.88, batches=[batch], **factors)
    assert round(result.value("ER", year=2027), 1) == 4.2


def test_verra_discount():
    """Verra's VMR0015 turns an fNRB of 0.60 from TOOL30 into 0.44. A default has no discount."""
    assert round(stoves(fnrb=0.6, discount="verra").value("fNRB", year=2027), 2) == 0.44
    assert stoves(fnrb=0.6).value("fNRB", year=2027) == 0.6
    for default in ("Kenya", gb.fnrb(option="default", country="Kenya")):
        assert stoves(fnrb=default, discount="verra").value("ER_total") == approx(29)


@pytest.mark.parametrize(
    ("test", "saved_t"),
    [
        ({"baseline_wood_t": 4, "efficiency_old": 0.1, "efficiency_new": 0.4}, 3),
        ({"baseline_wood_t": 4, "efficiency_old": "three-stone fire", "efficiency_new": "30%"}, 2),
        ({"project_wood_t": 1, "efficiency_old": 0.1, "efficiency_new": 0.4}, 3),
        ({"baseline_wood_t": 4, "project_wood_t": 1.5}, 2.5),
        ({"baseline_wood_t": 4, "specific_consumption_old": 200, "specific_consumption_new": 50}, 3),
    ],
)
def test_each_test_of_savings(test, saved_t):
    result = stoves({"year": 2027, "devices": 100, "operating_share": 0.5, "days": 73, **test})
    assert result.value("ER", year=2027) == approx(100 * 0.5 * 0.2 * saved_t)


def test_project_emissions_are_subtracted():
    batch = {"year": 2027, "devices": 100, "baseline_wood_t": 4, "project_emissions_tco2e": 30}
    assert stoves(batch, methodology="ams-i.e").value("ER_total") == approx(370)


def test_a_row_describes_its_year_alone():
    crediting = {"start": 2027, "years": 3}
    dated = stoves(BATCH, BATCH | {"devices": 50}, crediting=crediting)
    assert [dated.value("ER", year=year) for year in (2027, 2028)] == approx([150, 0])
    standing = stoves(BATCH | {"year": None}, BATCH | {"year": 2028, "devices": 70}, crediting=crediting)
    assert [standing.value("ER", year=year) for year in (2027, 2028, 2029)] == approx([100, 70, 100])


def test_fnrb_of_a_region():
    fnrb = two_regions()
    assert stoves(fnrb=fnrb).value("ER_total") == approx(100 * (1 - 1400 / 3000))
    result = stoves(BATCH | {"name": "a"}, BATCH | {"name": "b", "fnrb": "1"}, fnrb=fnrb, region="hill")
    assert [result.value("ER", name, 2027) for name in "ab"] == approx([30, 65])
    with pytest.raises(gb.InputError, match="Did you mean 'Hill'"):
        stoves(fnrb=fnrb, region="Hil")


def test_ex_post_fnrb_must_have_the_year():
    assert stoves(fnrb=two_regions(years=[2027]), region="Hill").value("ER_total") == approx(30)
    with pytest.raises(gb.InputError, match="no ex-post value for 2027"):
        stoves(fnrb=two_regions(years=[2028]))


def test_a_worse_stove_counts_against_the_project():
    result = stoves(BATCH | {"project_wood_t": 5})
    assert result.value("ER_total") == approx(-100)
    assert ("AMS-II.G savings", "warning") in [(finding.rule, finding.status) for finding in result.findings]


@pytest.mark.parametrize(
    ("batch", "changes", "message"),
    [
        (BATCH, {"fnrb": 27}, "write 0.27"),
        (BATCH, {"fnrb": "27"}, "write 0.27"),
        (BATCH, {"fnrb": "North"}, r"there is no \[fnrb\]"),
        (BATCH, {"fnrb": None}, "no fnrb is given"),
        (BATCH, {"ncv_tj_per_t": 15.6}, "looks like GJ/t"),
        (BATCH, {"fossil_ef_tco2e_per_tj": "Suth Asia"}, "Did you mean 'South Asia'"),
        (BATCH | {"project_wood_t": None}, {}, "exactly one of these sets"),
        (BATCH | {"efficiency_old": 0.1, "efficiency_new": 0}, {}, "efficiency_new is 0"),
        (BATCH | {"days": 400}, {}, "more than a year"),
        (BATCH | {"year": None}, {}, "needs the crediting period"),
    ],
)
def test_bad_input_is_refused(batch, changes, message):
    with pytest.raises(gb.InputError, match=message):
        stoves(batch, **changes)
