"""The tools that TOOL16 and AM0036 call on, against figures published in project descriptions."""

import numpy as np
import pytest

from geo_biomass.core.errors import InputError
from geo_biomass.methods import energy_tools, fuels, waste_tools
from geo_biomass.methods.default_names import SHORT_NAMES, default_named


def test_decay_gives_the_soc_son_landfill_figures():
    # Soc Son VCS project description v3.0: share, DOC and k of food, paper and textiles.
    wastes = [(0.519, 0.15, 0.4), (0.027, 0.4, 0.07), (0.016, 0.24, 0.07)]
    site = {"model_correction": 0.85, "captured_fraction": 0, "gwp_ch4": 28, "oxidised_fraction": 0.1}
    site |= {"methane_fraction": 0.5, "docf": 0.5, "mcf": 1}
    for years, published in enumerate([277_866, 466_829, 596_016, 684_963, 746_778, 790_258, 821_308], 1):
        carbon_t = sum(
            waste_tools.decayed_carbon([(1_460_000 * share, age) for age in range(years)], doc, k)
            for share, doc, k in wastes
        )
        assert waste_tools.disposal_methane(carbon_t, **site) == pytest.approx(published, abs=1)


def test_diesel_at_ipcc_defaults_gives_the_soc_son_figure():
    emitted = energy_tools.fuel_emissions(
        1200, fuels.calorific_value("diesel"), fuels.emission_factor("diesel")
    )
    assert round(emitted.value) == 3887


def test_electricity_gives_the_odemis_figure():
    # Odemis VCS project description v01.
    assert round(energy_tools.electricity_emissions(3792, 0.5552, 0.03), 2) == 2168.48


def test_digester_leaks_give_the_odemis_figure():
    assert round(waste_tools.digester_leaks(4554.75, 0.028, 28), 2) == 3570.92


def test_the_thai_default_for_transport_is_110_km_by_heavy_vehicle():
    # The note to TVER-TOOL-02-02 section 4.2, and its 200 km.
    per_t = energy_tools.freight_emissions(np.array([110.0, 200.0]), 1, 129)
    assert per_t.round(4).tolist() == [0.0142, 0.0258]


@pytest.mark.parametrize(
    ("written", "name"),
    [("Diesel", "Gas/Diesel Oil"), ("natural_gas", "Natural Gas"), ("LPG", "Liquefied Petroleum Gases")],
)
def test_everyday_names_find_their_fuel(written, name):
    assert fuels.ipcc_fuel(written) == name


def test_coal_alone_is_not_guessed():
    with pytest.raises(InputError, match=r"Anthracite.*Lignite"):
        fuels.ipcc_fuel("coal")


def test_every_short_name_leads_to_its_case():
    for (document, parameter), names in SHORT_NAMES.items():
        for name, case in names.items():
            assert case in default_named(document, parameter, name).source
