"""Expected values are worked out by hand from TOOL16 equations 2 and 3 and Appendix 1, unless stated."""

import subprocess
import sys

import pytest

import geo_biomass as gb
from geo_biomass.core.arithmetic import recompute
from geo_biomass.core.figures import lineage

GRASS = {"use": "grassland", "management": "non_degraded"}
CROP = {"use": "long_term_cultivated", "management": "full_tillage", "input": "medium"}
PASTURE = "tropical_moist/lac/pasture"
LOSS_PER_HA = 1.21 * 38 * (1 - 0.83)


def row(**changes):
    return {"climate": "tropical_moist", "soil": "lac", "land_use": "pasture", "area_ha": 100} | changes


def stratify(*rows, **changes):
    settings = {"baseline": {"pasture": GRASS}, "project": CROP, "crediting": {"start": 2027, "years": 7}}
    return gb.stratify(areas=rows or [row()], **settings | changes)


def status(result, rule, scope="all"):
    (finding,) = (f for f in result.findings if (f.rule, f.scope) == (rule, scope))
    return finding.status


def test_a_gain_in_one_stratum_offsets_a_loss_in_another():
    # The independently computed case tool16-plantation.
    result = stratify(
        row(area_ha=1200),
        row(climate="tropical_dry", soil="hac", land_use="eroded", area_ha=300),
        baseline={
            "pasture": {"use": "grassland", "management": "improved", "input": "high"},
            "eroded": {"use": "grassland", "management": "severely_degraded"},
        },
        project={"use": "long_term_cultivated", "management": "no_tillage", "input": "high_without_manure"},
    )
    assert result.table()["dSOC"].tolist() == pytest.approx([-2249.333856, 15740.05752], rel=1e-9)
    assert result.value("PE_SOC") == pytest.approx(8331.48548564, rel=1e-9)


def test_a_net_gain_earns_nothing():
    result = stratify(baseline={"pasture": CROP}, project=GRASS)
    assert (result.value("dSOC"), result.value("PE_SOC")) == (pytest.approx(-100 * LOSS_PER_HA), 0)


def test_the_thai_tool_takes_and_reports_rai():
    # The independently computed case tver-plantation.
    result = stratify(
        row(area_ha=None, area_rai=2500), standard="t-ver", crediting={"start": 2027, "years": 5}
    )
    assert result.value("PE_SOC") == pytest.approx(2703.292944, rel=1e-9)
    assert result.table().loc[0, ["area_ha", "area_rai"]].tolist() == pytest.approx([400, 2500])
    assert result.value("A_boundary_rai") == pytest.approx(2500)


@pytest.mark.parametrize(("standard", "stock", "warnings"), [("cdm", 74, 0), ("t-ver", 135, 1)])
def test_the_thai_table_differs_in_one_cell(standard, stock, warnings):
    result = stratify(row(climate="warm_temperate_dry", soil="wetland"), standard=standard)
    assert result.table().loc[0, "SOC_REF"] == stock
    assert [f.status for f in result.findings].count("warning") == warnings


@pytest.mark.parametrize(
    ("standard", "years", "expected"),
    [("cdm", 7, "pass"), ("cdm", 10, "pass"), ("cdm", 5, "fail"), ("t-ver", 5, "pass")],
)
def test_the_first_period_is_7_or_10_years_under_the_cdm(standard, years, expected):
    result = stratify(standard=standard, crediting={"start": 2027, "years": years, "periods": 2})
    assert status(result, "TOOL16 para 22") == expected
    assert result.value("PE_SOC") == pytest.approx(44 / 12 * 1.179 / years * 100 * LOSS_PER_HA)


def test_without_crediting_there_is_all_but_pe_soc():
    result = stratify(crediting=None)
    assert result.value("dSOC") == pytest.approx(100 * LOSS_PER_HA)
    assert "PE_SOC" not in {figure.symbol for figure in result.figures}
    assert status(result, "TOOL16 para 22") == "warning"


@pytest.mark.parametrize(
    ("disturbed_ha", "counted_ha"), [(0, 0), (9.99, 0), (10, 100), (100, 100), (None, 100)]
)
def test_a_stratum_under_10_percent_disturbed_counts_as_zero(disturbed_ha, counted_ha):
    result = stratify(row(disturbed_ha=disturbed_ha))
    assert result.value("dSOC", PASTURE) == pytest.approx(counted_ha * LOSS_PER_HA)
    assert result.value("A_SOC", PASTURE) == 100


def test_the_10_percent_rule_is_applied_to_the_stratum_and_not_to_each_parcel():
    result = stratify(row(parcel="a", disturbed_ha=2), row(parcel="b", disturbed_ha=18))
    assert result.value("dSOC") == pytest.approx(200 * LOSS_PER_HA)
    assert result.table("strata_parcels")[["parcel", "area_ha"]].values.tolist() == [["a", 100], ["b", 100]]


def test_the_10_percent_rule_stays_live_when_an_input_changes():
    loss = stratify(row(disturbed_ha=5)).figure("dSOC")
    (given,) = (f for f in lineage([loss]) if f.symbol == "A_disturbed" and f.formula is None)
    assert recompute([loss], {given: 50})[loss] == pytest.approx(100 * LOSS_PER_HA)


@pytest.mark.parametrize("side", ["baseline", "project"])
def test_a_forest_plantation_has_all_three_factors_at_1(side):
    result = stratify(**{side: {"pasture": {"use": "forest_plantation", "input": "low"}}})
    assert [result.value(f"f_{kind}{side[0].upper()}", PASTURE) for kind in ("LU", "MG", "IN")] == [1, 1, 1]
    assert status(result, "TOOL16 para 24 footnote 5") == "warning"


def test_montane_cultivation_needs_a_number_or_the_mean():
    montane, scope = row(climate="tropical_montane"), "tropical_montane/lac/pasture"
    with pytest.raises(gb.InputError, match=f"f_LUP .* {scope} .*montane = "):
        stratify(montane)
    assert stratify(montane, project=CROP | {"use": 0.8}).value("f_LUP", scope) == 0.8
    averaged = stratify(montane, montane="mean")
    assert averaged.value("dSOC") == pytest.approx(1.21 * 100 * 44 * (1 - 0.76))
    assert status(averaged, "TOOL16 Appendix 1 Table 2") == "warning"


@pytest.mark.parametrize(
    ("classes", "missing"),
    [
        ({"soil": "spodic"}, "SOC_REF"),
        ({"soil": "organic"}, "SOC_REF"),
        ({"climate": "polar_dry", "soil": "hac"}, "f_LUP"),
    ],
)
def test_a_value_that_appendix_1_lacks_is_never_zero(classes, missing):
    with pytest.raises(gb.InputError, match=f"no {missing}.* for the stratum .*/pasture .*own_values"):
        stratify(row(**classes), montane="mean")


def test_own_values_of_the_closest_row_are_used_and_cited():
    own = [
        {"soil": "LAC", "soc_ref_t_per_ha": 30, "f_mgp": 1.1},
        {"soil": "lac", "land_use": "pasture", "soc_ref_t_per_rai": 8, "source": "Soil survey"},
    ]
    result = stratify(own_values=own)
    assert result.value("dSOC") == pytest.approx(1.21 * 100 * 50 * (1 - 0.83 * 1.1))
    assert "Soil survey" in result.figure("SOC_REF", PASTURE).source
    assert status(result, "TOOL16 para 24", PASTURE) == "warning"


def test_equally_close_own_values_must_agree():
    with pytest.raises(gb.InputError, match=r"row 1 and .*row 2 give different values of f_lup"):
        stratify(own_values=[{"soil": "lac", "f_lup": 0.8}, {"land_use": "pasture", "f_lup": 0.9}])


def test_the_defaults_table_reaches_appendix_1():
    replaced = {"document": "TOOL16", "parameter": "SOC_REF", "case": "tropical_moist/lac", "value": 76}
    assert stratify(defaults=[replaced]).value("dSOC") == pytest.approx(200 * LOSS_PER_HA)


def test_excluded_and_unclassified_rows_add_up_to_the_boundary():
    rows = row(), row(land_use="Forest", soil="no_data", area_ha=40), row(soil="no_data", area_ha=7)
    result = stratify(*rows, exclude={"land_use": "forest"})
    areas = [result.value(symbol) for symbol in ("A_SOC", "A_excluded", "A_unclassified", "A_boundary")]
    assert areas == result.table("strata_area_balance")["area_ha"].tolist() == [100, 40, 7, 147]
    assert status(result, "unclassified land") == "fail"


def test_wetland_soil_has_a_stock_but_wetland_land_is_ineligible():
    result = stratify(
        row(soil="wetland"), row(land_use="wetland"), baseline={"pasture": GRASS, "wetland": GRASS}
    )
    assert result.value("SOC_REF", "tropical_moist/wetland/pasture") == 68
    failed = [(f.rule, f.scope) for f in result.findings if f.status == "fail"]
    assert failed == [("TOOL16 para 9", "tropical_moist/lac/wetland")]


def test_spelling_does_not_split_a_stratum():
    result = stratify(
        row(parcel="a"), row(climate="Tropical, Moist", soil="LAC soils", land_use="PASTURE", parcel="b")
    )
    assert result.table()[["stratum", "area_ha"]].values.tolist() == [[PASTURE, 200]]


def test_settings_that_match_no_land_are_a_warning():
    result = stratify(baseline={"pasture": GRASS, "maize": CROP}, exclude={"soil": ["watr"]})
    (finding,) = (f for f in result.findings if f.rule == "unused settings")
    assert (finding.status, finding.message) == (
        "warning",
        "No land matches `baseline.maize` and 'watr' in `exclude.soil`.",
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"baseline": {"pastures": GRASS}},
            r"'pasture' \(100 ha\) has no `baseline` \(there is one for 'pastures'",
        ),
        ({"baseline": GRASS}, "not keyed by land-use class"),
        ({"project": {"maize": CROP}}, "has no `project`"),
        ({"project": {"use": "long_term_cultivated", "management": "no_tillage"}}, "`input` is needed"),
        ({"project": GRASS | {"management": "no_tillage"}}, "not a level of grassland"),
        ({"project": GRASS | {"input": "high"}}, "only to improved grassland"),
        ({"project": CROP | {"input": "high"}}, "not a level of cropland"),
        ({"project": CROP | {"use": -1}}, "project.use: -1 is not above 0"),
        ({"baseline": {"pasture": {"use": "grasland"}}}, "baseline.pasture.use: .*Did you mean 'grassland'"),
        ({"climate": "tropical_moist"}, "`areas` replaces the maps"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(gb.InputError, match=message):
        stratify(**changes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([row(), row()], "rows 1 and 2 have the same"),
        ([row(climate="tropical_mois")], "row 1: .*Did you mean 'tropical_moist'"),
        ([row(disturbed_ha=101)], "exceeds the area"),
    ],
)
def test_bad_rows_are_refused(rows, message):
    with pytest.raises(gb.InputError, match=message):
        stratify(*rows)


def test_a_table_loads_no_gis_library():
    script = (
        "import sys, geo_biomass as gb;"
        f"gb.stratify(areas=[{row()}], baseline={{'pasture': {GRASS}}}, project={CROP});"
        "print(sorted({'geopandas', 'shapely', 'pyproj', 'rasterio', 'numba', 'xarray'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_thousands_of_strata_get_one_refusal():
    with pytest.raises(gb.InputError, match="2,001 strata, of 2,001 land uses") as caught:
        stratify(*(row(land_use=f"field {number}") for number in range(2001)))
    assert len(caught.value.problems) == 1
