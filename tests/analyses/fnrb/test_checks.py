"""The checks of TOOL30 as findings. In the table, NRB is 300 t and fNRB 0.3."""

import pytest


@pytest.mark.parametrize(
    ("wood_t", "status"),  # 10 ha x 30 t/ha is 300 t, so the limit is NRB = 330 t, or H = 1,030 t
    [(1000, "pass"), (1030, "pass"), (1030.01, "needs_evidence")],
)
def test_cross_check_allows_ten_percent(tabled, found, wood_t, status):
    result = tabled({"household_wood_t": wood_t}, deforestation={"ha_per_year": 10, "biomass_t_per_ha": 30})
    assert result.value("B_deforestation") == 300
    assert found(result, "TOOL30 para 13").status == status


def test_cited_justification_passes_the_cross_check(tabled, found):
    result = tabled(
        deforestation={"ha_per_year": 1, "biomass_t_per_ha": 30}, evidence={"deforestation": "Annex 4"}
    )
    assert found(result, "TOOL30 para 13").status == "pass"


@pytest.mark.parametrize(("data_year", "status"), [(1999, "fail"), (2000, "pass"), (None, "needs_evidence")])
def test_data_from_before_2000_fail(tabled, found, data_year, status):
    growth = [{"class": "miombo", "category": "forest", "mai_t_per_ha": 2, "data_year": data_year}]
    result = tabled({"household_wood_t": 1000, "data_year": data_year}, growth=growth)
    assert found(result, "TOOL30 table 1").status == found(result, "TOOL30 table 5").status == status


def test_different_vintages_need_a_justification(tabled, found):
    growth = [{"class": "miombo", "category": "forest", "mai_t_per_ha": 2, "data_year": 2022}]
    extents = [{"region": "North", "class": "miombo", "area_ha": 350, "data_year": 2022}]
    for data_year, status in ((2022, "pass"), (2015, "needs_evidence")):
        result = tabled({"household_wood_t": 1000, "data_year": data_year}, growth=growth, extents=extents)
        assert found(result, "TOOL30 para 10").status == status
    undated_land = tabled({"household_wood_t": 1000, "data_year": 2022}, growth=growth)
    assert found(undated_land, "TOOL30 para 10").status == "needs_evidence"


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("TOOL30 para 5", "applicable_area"),
        ("TOOL30 para 6", "literature"),
        ("TOOL30 table 2", "double_counting"),
        ("TOOL30 table 7", "non_accessible"),
        ("TOOL30 QA/QC", "global_data"),
    ],
)
def test_judgements_pass_only_on_evidence(tabled, found, rule, key):
    use = {"household_wood_t": 900, "commercial_fuelwood_t": 100}
    assert found(tabled(use), rule).status == "needs_evidence"
    cited = found(tabled(use, evidence={key: "Annex 7"}), rule)
    assert (cited.status, "Annex 7" in cited.message) == ("pass", True)


def test_comparison_with_the_literature_and_the_default(tabled, found):
    assert "within the 0.27 to 0.34" in found(tabled(), "TOOL30 para 6").message
    assert "+0.100" in found(tabled(bailis_fnrb=0.2), "TOOL30 para 6").message
    assert found(tabled(country="Kenya"), "TOOL33 default").status == "warning"  # 0.29
    assert found(tabled(country="Uganda"), "TOOL33 default").status == "pass"  # 0.39


def test_standing_is_stated_beside_the_result(tabled, found):
    result = tabled(country="Kenya")
    assert all(
        words in result.caveat for words in ("discontinued", "26 %", "A6.4-AMT-009", "0.29", "Confirm")
    )
    assert found(result, "TOOL30 standing").status == "warning"
    assert not result.flags  # which maps and charts would repeat
