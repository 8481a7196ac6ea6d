"""No worked example of TOOL30 is published, so each expected value is worked out here from its text."""

import pytest
from pytest import approx

import geo_biomass as gb


@pytest.mark.parametrize(
    ("row", "expected_t"),
    [
        ({"households": 250, "fuelwood_t_per_household": 4}, 250 * 4),
        (
            {"households": 250, "fuelwood_t_per_household": 3, "charcoal_t_per_household": 0.5},
            250 * (3 + 0.5 * 4),
        ),
        (
            {"people": 1000, "fuelwood_t_per_person": 0.7, "charcoal_t_per_person": 0.1},
            1000 * (0.7 + 0.1 * 4),
        ),
        ({"people": 1000, "fuelwood_t_per_person": "default"}, 1000 * 0.4),
        ({"people": 1000, "household_size": 5, "fuelwood_t_per_household": 3}, 1000 / 5 * 3),
        ({"households": 200, "household_size": 5, "fuelwood_t_per_person": 0.7}, 200 * 5 * 0.7),
        ({"households": 200, "wood_user_share": "80%", "fuelwood_t_per_household": 3}, 200 * 0.8 * 3),
        ({"household_wood_t": 900, "household_charcoal_t": 50}, 900 + 50 * 4),
        ({"household_wood_t": 900, "households": 77}, 900),
        ({"commercial_fuelwood_t": 100, "commercial_charcoal_t": 10, "non_energy_t": 30}, 100 + 10 * 4 + 30),
        ({"household_charcoal_t": 50, "wood_per_charcoal": 6}, 50 * 6),
    ],
)
def test_every_form_of_consumption(tabled, row, expected_t):
    assert tabled(row).value("H", "North") == approx(expected_t)


def test_expansion_factor_applies_to_non_energy_use_alone(tabled):
    result = tabled(
        {"household_wood_t": 900, "commercial_fuelwood_t": 100, "non_energy_t": 50, "non_energy_bef": 1.4}
    )
    assert [result.value(symbol) for symbol in ("H_household", "CE", "NE")] == approx([900, 100, 70])


def test_households_compound_to_the_year(tabled):
    row = {
        "households": 1000,
        "households_year": 2019,
        "population_growth": 0.1,
        "fuelwood_t_per_household": 2,
    }
    result = tabled(row | {"commercial_fuelwood_t": 100})
    assert result.value("N") == approx(1331)  # 1.1 cubed
    assert result.value("H") == approx(1331 * 2 + 100)


def test_groups_of_one_region_add_up(tabled):
    rows = [
        {"region": "North", "group": "rural", "households": 100, "fuelwood_t_per_household": 4},
        {"region": "North", "group": "urban", "households": 50, "charcoal_t_per_household": 1},
    ]
    result = tabled(consumption=rows, wood_per_charcoal=5)
    assert (result.value("N"), result.value("H")) == (150, 400 + 250)


def test_moisture_dries_weights_and_not_volumes(tabled, found):
    row = {"household_wood_t": 1000, "commercial_charcoal_t": 50, "non_energy_m3": 100, "non_energy_bef": 1.5}
    result = tabled(row, moisture="20%", dry_density_t_per_m3=0.6)
    assert result.value("H") == approx((1000 + 50 * 4) * 0.8 + 100 * 0.6 * 1.5)
    assert result.value("RB") == 700
    assert found(result, "TOOL30 para 12").status == "pass"


def test_cubic_metres_on_both_sides_give_one_fnrb_at_any_density(tabled):
    growth = [{"class": "miombo", "category": "forest", "mai_m3_per_ha": 2}]
    for density in (0.4, 0.7):
        result = tabled({"household_wood_m3": 1000}, growth=growth, dry_density_t_per_m3=density)
        assert result.value("fNRB") == approx(0.3)


def test_bases_that_may_differ_are_warned_of(tabled, found):
    assert found(tabled(), "TOOL30 para 12").status == "warning"
    growth = [{"class": "miombo", "category": "forest", "mai_m3_per_ha": 2, "dry_density_t_per_m3": 0.5}]
    result = tabled({"household_wood_m3": 1000, "dry_density_t_per_m3": 0.7}, growth=growth)
    assert "different densities" in found(result, "TOOL30 para 12").message


def test_local_charcoal_factor_needs_evidence(tabled, found):
    assert found(tabled({"household_charcoal_t": 50}), "TOOL30 para 16").status == "pass"
    assert (
        found(tabled({"household_charcoal_t": 50}, wood_per_charcoal=6), "TOOL30 para 16").status
        == "needs_evidence"
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"households": -5, "fuelwood_t_per_household": 4}, "row 1, column households: -5 is negative"),
        ({"households": 5, "fuelwood_t_per_household": 4, "population_growth": 27}, "row 1.*write 0.27"),
        ({"households": 5, "fuelwood_t_per_household": 4, "population_growth": 0.02}, "Add households_year"),
        ({"households": 5}, "no consumption is given"),
        ({"fuelwood_t_per_household": 4}, "not how many use wood"),
        ({"households": 5, "fuelwood_t_per_person": 1}, "without household_size"),
        ({"households": 5, "fuelwood_t_per_household": 4, "household_wood_t": 20}, "same wood twice"),
        ({"households": 5, "charcoal_t_per_household": 1, "household_wood_t": 20}, "same wood twice"),
        ({"household_wood_m3": 20}, "no density is given"),
        ({"household_wood_m3": 20, "dry_density_t_per_m3": 600}, "not kg"),
        ({"non_energy_t": 20, "non_energy_bef": 0.6}, "1 or more"),
        ({"household_charcoal_t": 20, "wood_per_charcoal": 0.25}, "kiln's yield"),
    ],
)
def test_bad_consumption_is_refused_by_row(tabled, row, message):
    with pytest.raises(gb.InputError, match=message):
        tabled(row)


def test_an_empty_cell_that_other_rows_fill_is_warned_of(tabled, found, tmp_path):
    table = tmp_path / "use.csv"
    header = "region,group,households,fuelwood_t_per_household,charcoal_t_per_household,household_wood_t"
    table.write_text(f"{header}\nNorth,a,100,4,0.5,\nNorth,b,100,,0,\nNorth,c,,,,50\n")
    result = tabled(consumption=table)
    assert result.value("H") == 100 * (4 + 0.5 * 4) + 50
    message = found(result, "empty cells: consumption").message
    assert message.startswith("fuelwood_t_per_household is empty, and counts as 0, in use.csv row 3. Write")


def test_kilograms_are_warned_of(tabled, found):
    result = tabled({"households": 250, "fuelwood_t_per_household": 3900})
    assert "fuelwood_t_per_household is 3900" in found(result, "implausible values").message


def test_rows_that_change_within_the_crediting_period_give_a_value_a_year(tabled):
    rows = [
        {"region": "North", "household_wood_t": 1000},
        {"region": "North", "year": 2028, "household_wood_t": 1400},
    ]
    result = tabled(year=None, consumption=rows, crediting={"start": 2027, "years": 3})
    # RB is 700 t.
    assert {f.year: f.value for f in result.figures if (f.symbol, f.scope) == ("fNRB", "all")} == {
        2027: 0.3,
        2028: 0.5,
        2029: 0.3,
    }
    assert tabled(year=None, consumption=rows, crediting={"start": 2030, "years": 3}).value("fNRB") == 0.5


def test_households_and_commerce_may_have_a_row_each(tabled):
    rows = [{"region": "North", "household_wood_t": 600}, {"region": "North", "commercial_fuelwood_t": 400}]
    assert tabled(consumption=rows).value("H") == 1000
    assert tabled(consumption=[*rows, {"commercial_fuelwood_t": 400}]).value("H") == 1000


def test_a_dated_year_names_the_groups_and_growth_that_it_drops(tabled, found):
    rural, urban = (
        {"region": "North", "group": group, "household_wood_t": 500} for group in ("rural", "urban")
    )
    miombo = {"class": "miombo", "category": "forest", "mai_t_per_ha": 2}
    result = tabled(
        year=None,
        years=[2027, 2028],
        consumption=[rural, urban, rural | {"year": 2028}],
        growth=[miombo, miombo | {"ecological_zone": "dry"}, miombo | {"year": 2028}],
    )
    assert result.value("H", year=2028) == 500
    assert "for urban in North." in found(result, "dated rows: consumption", year=2028).message
    assert "for miombo in dry." in found(result, "dated rows: growth", year=2028).message
    assert {finding.year for finding in result.findings if finding.rule.startswith("dated")} == {2028}
