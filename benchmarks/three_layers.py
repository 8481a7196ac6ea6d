"""Land cover in longitude and latitude, soil in Homolosine and climate polygons in UTM."""

import geopandas as gpd

import geo_biomass as gb
from benchmarks.country import Country
from benchmarks.harness import at_most, timed


def rows(scale):
    country = Country(scale)
    zones, climate = gpd.read_file(country.zones()), gpd.read_file(country.climate())
    layers = {"cover": country.cover(), "soil": country.soil(), "climate": gb.Layer(climate, field="climate")}
    one_s, _ = timed(lambda: gb.overlay(zones, country.cover(), id="name"))
    three_s, _ = timed(lambda: gb.overlay(zones, layers, id="name"))
    yield at_most(
        "Three layers in three CRSs (10 m, 250 m, polygons)", three_s, one_s, "the 10 m layer alone", 2
    )
