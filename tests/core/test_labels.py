import pytest

from geo_biomass.core.labels import Labels, class_label, column_label, unit_label


@pytest.mark.parametrize(
    ("code", "label"),
    [
        ("tropical_moist/hac/cropland", "Tropical moist, high-activity clay, cropland"),
        ("tropical_dry/wetland/Maize/beans", "Tropical dry, wetland soil, Maize/beans"),
        ("warm_temperate_moist", "Warm temperate moist"),
        ("wetland + flood_irrigation", "Wetland and flood-irrigated land"),
        ("Elgeyo/Marakwet", "Elgeyo/Marakwet"),
        ("Plot_7", "Plot_7"),
        ("เชียงใหม่", "เชียงใหม่"),
        (12, "12"),
    ],
)
def test_codes_become_words_and_users_names_are_kept(code, label):
    assert class_label(code) == label


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("mai_t_per_ha", "Mean annual increment"),
        ("mai_t_per_ha (forest)", "Mean annual increment (forest)"),
        ("commercial_fuelwood_t", "Commercial fuelwood"),
        ("ef_tco2_per_mwh", "Emission factor"),
        ("land_use", "Land use"),
        ("first_year", "First year"),
        ("fNRB_low", "fNRB, low end"),
        ("SOC_REF", "SOC_REF"),
    ],
)
def test_columns_lose_their_units_and_symbols_are_kept(name, label):
    assert column_label(name) == label


def test_units_are_typeset():
    assert [unit_label(unit) for unit in ("tCO2e", "t/m3", "km2", "fraction")] == ["tCO₂e", "t/m³", "km²", ""]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            "growth.csv row 2, mai_t_per_ha: plot_data, 2024",
            "growth.csv row 2, mean annual increment: plot_data, 2024",
        ),
        (
            "Table 1: tropical_moist/hac (read twice)",
            "Table 1: tropical moist, high-activity clay (read twice)",
        ),
        ("Overlay of land_cover.tif, no_data.tif", "Overlay of land_cover.tif, no_data.tif"),
    ],
)
def test_a_source_has_words_for_our_codes_and_keeps_the_users_citation(source, words):
    assert Labels().source(source) == words
