"""The sample is small, labelled, and what its seeded script draws."""

import shutil
import subprocess
import sys

import geopandas as gpd
import numpy as np
import rasterio
from geopandas.testing import assert_geodataframe_equal

import geo_biomass as gb


def test_the_sample_is_small_and_says_that_it_is_synthetic(sample):
    assert sum(path.stat().st_size for path in sample.rglob("*")) < 5 * 10**6
    assert all("synthetic" in path.read_text(encoding="utf-8").lower() for path in sample.glob("*.toml"))


def test_the_script_draws_the_same_layers_again(sample, tmp_path):
    subprocess.run([sys.executable, shutil.copy(sample / "make_sample.py", tmp_path)], check=True)
    names = sorted(path.name for path in (tmp_path / "layers").iterdir())
    assert names == sorted(path.name for path in (sample / "layers").iterdir())
    for name in names:
        kept, drawn = sample / "layers" / name, tmp_path / "layers" / name
        if kept.suffix == ".tif":
            with rasterio.open(kept) as first, rasterio.open(drawn) as second:
                # Another processor may round a cell on a class's edge the other way.
                assert np.mean(first.read() != second.read()) < 1e-3, name
        elif kept.suffix == ".gpkg":
            assert_geodataframe_equal(
                gpd.read_file(kept), gpd.read_file(drawn), check_less_precise=True, normalize=True
            )
        else:
            assert kept.read_text() == drawn.read_text()


def test_the_sample_runs_from_maps_to_credits_with_nothing_failing(sample):
    results = gb.run(sample / "project.toml")
    strata, boiler = results["strata"], results["am0036"]
    parts = sum(strata.value(symbol) for symbol in ("A_SOC", "A_excluded", "A_unclassified"))
    assert np.isclose(parts, strata.value("A_boundary"), rtol=1e-6)
    assert results["tool16"].value("PE_SOC", year=2027) == strata.value("PE_SOC") > 0
    assert boiler.value("PE_BC", year=2027) == results["tool16"].value("PE_BC", year=2027)
    assert boiler.value("ER_issuable", year=2028) > 0
    assert [
        finding for result in results.values() for finding in result.findings if finding.status == "fail"
    ] == []


def test_the_isometric_sample_is_carried_by_its_spatial_tests(sample):
    result = gb.run(sample / "isometric.toml")["isometric"]
    carried_by = result.table("isometric_feedstocks").set_index("feedstock").carried_by
    assert carried_by.str[:3].to_dict() == {"stover": "EC8", "thinnings": "EC6", "manure": "EC1"}
    assert result.value("Q_generated", "Dairy") == 9000 + 14000  # the two farms within 5 miles
