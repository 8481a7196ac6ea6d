"""Many small zones on a fine raster."""

import geopandas as gpd

import geo_biomass as gb
from benchmarks import peers
from benchmarks.country import Country
from benchmarks.harness import faster, timed


def rows(scale):
    country = Country(scale)
    parcels, cover = gpd.read_file(country.parcels()), country.cover()
    ours_s, _ = timed(lambda: gb.overlay(parcels, cover, id="name"))
    theirs_s, strategy, _ = peers.fastest_exactextract(parcels, cover)
    yield faster(
        f"{len(parcels):,} parcels on a 10 m raster", ours_s, theirs_s, f"exactextract, {strategy}", 3
    )
