"""Inputs that disagree, or that pass a condition without meeting it. Values are worked out by hand."""

import pytest
from pytest import approx

import geo_biomass as gb

LAND = {"region": "North", "class": "miombo", "area_ha": 1000}
GROWTH = {"class": "miombo", "category": "forest", "mai_t_per_ha": 2}
MOUNTAIN = {
    "extents": [LAND],
    "growth": [GROWTH | {"mai_t_per_ha": "ipcc", "ecological_zone": "Tropical mountain system"}],
    "use": {"household_wood_t": 4000},
}


def said(result, rule):
    return " ".join(f"{f.status}: {f.message}" for f in result.findings if f.rule == rule)


@pytest.mark.parametrize(
    ("country", "fnrb"),  # TOOL33 v03.0, Tables 2 and 3
    [
        ("Republic of the Congo", 0.16),
        ("Lesotho", 0.4),
        ("the Comoros", 0.4),
        ("Cuba", 0.32),
        ("Burma", 0.36),
    ],
)
def test_a_country_takes_its_own_default_or_its_regions(found, country, fnrb):
    result = gb.fnrb(option="default", country=country)
    assert (result.value("fNRB"), found(result, "TOOL30 para 6").status) == (fnrb, "pass")


def test_a_country_with_no_default_is_calculated_without_one(tabled):
    result = tabled(country="Morocco")
    assert "fNRB_default" not in [figure.symbol for figure in result.figures]
    assert "neither for Morocco" in said(result, "TOOL33 default")
    assert "withdrawn" in gb.fnrb(option="default", country="Morocco").caveat


def test_the_lower_default_of_two_countries_is_taken(tmp_path):
    (tmp_path / "project.toml").write_text('country = "Kenya"\n[fnrb]\noption = "default"\ncountry = "UGA"')
    result = gb.run(tmp_path / "project.toml")["fnrb"]
    assert result.value("fNRB") == 0.29
    assert "Kenya and Uganda" in said(result, "country")


def test_a_national_default_comes_before_a_stated_region():
    assert gb.fnrb(option="default", country="Kenya", world_region="Asia").value("fNRB") == 0.29


@pytest.mark.parametrize(("country", "continent"), [("Kenya", None), ("Kenya", "Asia"), ("Nepal", "Africa")])
def test_the_continent_with_more_growth_is_taken(tabled, country, continent):
    """Table 4.9 gives (1.8 + 5.5) / 2 in Africa, and (1.1 + 2.9) / 2 in Asia."""
    result = tabled(**MOUNTAIN, country=country, continent=continent)
    assert result.value("RB") == approx(3650)
    assert bool(said(result, "continent")) == bool(continent)


def test_a_class_dated_only_earlier_is_carried_forward(tabled):
    extents = [LAND | {"year": 2022}, LAND | {"year": 2020, "area_ha": 1200}]
    extents += [
        LAND | {"class": "shrub", "year": year, "area_ha": ha} for year, ha in ((2015, 9), (2020, 1000))
    ]
    growth = [GROWTH, {"class": "shrub", "category": "other", "mai_t_per_ha": 1}]
    assert tabled({"household_wood_t": 4000}, extents=extents, growth=growth).value("fNRB") == 0.25


@pytest.mark.parametrize(
    "use", [{"people": 2500, "fuelwood_t_per_person": "default"}, {"household_charcoal_t": 250}]
)
def test_wet_defaults_do_not_pass_as_dry_matter(tabled, use):
    assert "wet" in said(tabled(use, moisture=0), "TOOL30 para 12")
    assert said(tabled(use, moisture=0.15), "TOOL30 para 12").startswith("pass")
    against_ipcc = tabled(**MOUNTAIN | {"use": use}, country="KEN", evidence={"moisture_basis": "Annex 2"})
    assert said(against_ipcc, "TOOL30 para 12").startswith("warning")


def test_a_placeholder_is_no_evidence_of_one_basis(tabled):
    assert said(tabled(evidence={"moisture_basis": "n/a"}), "TOOL30 para 12").startswith("warning")


def test_growth_and_use_are_dried_alike(tabled):
    result = tabled(moisture=0.1, growth=[GROWTH | {"moisture": 0.5}])
    assert "different moistures" in said(result, "TOOL30 para 12")


def test_ex_post_values_from_unchanged_data_are_not_updated(tabled):
    assert "projected to 2027" in said(tabled(year=None, years=[2027]), "TOOL30 para 9")


def test_an_old_year_is_not_the_most_recent(tabled):
    rows = [
        {"region": "North", "household_wood_t": t, "year": year} for year, t in ((2022, 8000), (2024, 900))
    ]
    assert "fail: The ex-ante value is for 2022" in said(tabled(consumption=rows), "TOOL30 para 10")
    assert "fail" not in said(tabled(consumption=rows, year=None), "TOOL30 para 10")


def test_the_year_of_a_row_is_not_the_year_of_its_measurement(tabled):
    result = tabled(
        {"household_wood_t": 4000, "year": 2027},
        year=None,
        years=[2027],
        extents=[LAND | {"year": 2027}],
        growth=[GROWTH | {"year": 2027}],
    )
    for rule in ("TOOL30 table 1", "TOOL30 table 5", "TOOL30 para 10"):
        assert said(result, rule).startswith("needs_evidence") and "data_year" in said(result, rule)


@pytest.mark.parametrize(
    "cell",
    [{"population_growth": 0.03}, {"wood_user_share": 0.5}, {"households": 250}, {"household_size": 5}],
)
def test_a_cell_that_a_total_leaves_idle_is_named(tabled, cell):
    result = tabled({"household_wood_t": 1000, **cell})
    assert result.value("H") == 1000
    assert f"`{next(iter(cell))}`" in said(result, "unused keys")


@pytest.mark.parametrize(
    "use",
    [
        {"household_wood_t": 1_000_000},
        {"household_wood_t": 9000, "households": 10},
        {"households": 250, "charcoal_t_per_household": 40},
        {"households": 5, "household_size": 50, "fuelwood_t_per_person": 0.5},
        {"non_energy_t": 10, "non_energy_bef": 140},
    ],
)
def test_implausible_use_is_flagged(tabled, use):
    assert "implausible" in " ".join(tabled(use).flags)


@pytest.mark.parametrize(("ha", "tonnes"), [(10, 30_000), (12_000, 30)])
def test_an_impossible_loss_does_not_pass_the_cross_check(tabled, ha, tonnes):
    result = tabled(deforestation={"ha_per_year": ha, "biomass_t_per_ha": tonnes})
    assert said(result, "TOOL30 para 13").startswith("warning")
