"""IPCC Table 4.9 gives African tropical rainforest 1.3 (primary), 3.5 (over 20 years) and 7.6 t/ha (younger)."""

import pytest
from pytest import approx

import geo_biomass as gb
from geo_biomass.core.figures import lineage

ACCESSIBLE_HA = 350
IPCC = {
    "class": "miombo",
    "category": "forest",
    "mai_t_per_ha": "ipcc",
    "ecological_zone": "tropical rainforest",
}


@pytest.mark.parametrize(
    ("ages", "mai"),
    [
        ({}, (3.5 + 7.6) / 2),
        ({"primary_forest": True}, (1.3 + 3.5 + 7.6) / 3),
        (
            {"primary_share": 0.5, "secondary_gt20_share": 0.3, "secondary_le20_share": 0.2},
            0.65 + 1.05 + 1.52,
        ),
    ],
)
def test_ipcc_age_classes_are_averaged(tabled, found, ages, mai):
    result = tabled(growth=[IPCC | ages], continent="africa")
    assert result.value("RB") == approx(ACCESSIBLE_HA * mai)
    assert found(result, "TOOL30 table 5, global data").status == "needs_evidence"


def test_row_for_a_zone_comes_before_the_row_for_the_class(tabled):
    extents = [
        {"region": "North", "class": "miombo", "ecological_zone": z, "area_ha": 100} for z in ("Wet", "Dry")
    ]
    growth = [
        {"class": "Miombo", "category": "forest", "mai_t_per_ha": 1},
        {"class": "miombo", "ecological_zone": "wet", "category": "forest", "mai_t_per_ha": 3},
    ]
    assert tabled(extents=extents, growth=growth).value("RB") == 300 + 100


def test_other_land_may_take_forest_mai_with_a_justification(tabled, found):
    extents = [{"region": "North", "class": "bush", "area_ha": 100}]
    growth = [
        {"class": "miombo", "category": "forest", "mai_t_per_ha": 2},
        {"class": "bush", "category": "other", "mai_t_per_ha": "miombo"},
    ]
    result = tabled(extents=extents, growth=growth)
    assert (result.value("F_other"), result.value("RB")) == (100, 200)
    assert found(result, "TOOL30 table 5, other land").status == "needs_evidence"
    assert not [finding for finding in result.findings if finding.rule.startswith("unused")]
    cited = tabled(extents=extents, growth=growth, evidence={"forest_mai": "Inventory, annex 2"})
    assert found(cited, "TOOL30 table 5, other land").status == "pass"


def test_growth_per_rai_and_on_a_wet_basis(tabled):
    growth = [{"class": "miombo", "category": "forest", "mai_t_per_rai": 0.32, "moisture": 0.25}]
    assert tabled(growth=growth).value("RB") == approx(ACCESSIBLE_HA * 2 * 0.75)


def test_unused_growth_row_is_only_a_warning(tabled, found):
    growth = [{"class": name, "category": "forest", "mai_t_per_ha": 2} for name in ("miombo", "mangrove")]
    assert "mangrove" in found(tabled(growth=growth), "unused rows: growth").message


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (IPCC | {"class": "miombos"}, "500 ha of miombo.*no row for the class 'miombo'.*'miombos'"),
        (IPCC | {"ecological_zone": "Tropical desert"}, "no growth for the ecological zone"),
        (IPCC | {"ecological_zone": "Tropical dry forest", "primary_forest": True}, "no growth for primary"),
        (IPCC | {"ecological_zone": None}, "by ecological zone"),
        (IPCC | {"primary_share": 0.5}, "add up to 0.5"),
        (IPCC | {"mai_t_per_ha": "miombo"}, "or a forest class"),
        (IPCC | {"mai_t_per_ha": None}, "needs one growth rate"),
        (IPCC | {"mai_t_per_ha": -1}, "negative"),
    ],
)
def test_missing_growth_is_refused(tabled, row, message):
    with pytest.raises(gb.InputError, match=message):
        tabled(growth=[row], continent="Africa")


def test_each_increment_names_its_class(tabled):
    inputs = lineage([tabled().figure("RB")])
    assert [f.description for f in inputs if f.symbol == "MAI"] == ["Mean annual increment of miombo"]
