"""The comparison, the caveat and the files."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from matplotlib.text import Text

import geo_biomass as gb

CAVEAT = "not a MoFuSS or approved value"


def tool30(*names, **more):
    """fNRB is 0.6 in each region: 1,000 t used and 400 t grown."""
    return gb.fnrb(
        year=2020,
        extents=[{"region": name, "class": "wood", "area_ha": 400, "non_accessible_ha": 0} for name in names],
        growth=[{"class": "wood", "category": "forest", "mai_t_per_ha": 1}],
        consumption=[{"region": name, "household_wood_t": 1000} for name in names],
        **more,
    )


@pytest.fixture(scope="module")
def compared(square):
    return square.run(fnrb=tool30("West", "East", country="Kenya"), uncertainty={"draws": 4}, period_years=5)


def test_the_three_values_stand_side_by_side(compared):
    table = compared.table("landscape_comparison").set_index("region")
    assert table.fNRB_TOOL30.to_dict() == pytest.approx({"west": 0.6, "east": 0.6, "all": 0.6})
    assert (table.fNRB_TOOL33 == 0.29).all()  # TOOL33 v03.0, Kenya
    assert table.fNRB_landscape["all"] == compared.value("fNRB")
    assert list(compared.charts[0].frame.columns) == ["TOOL30", "Landscape model", "TOOL33 default"]


def test_regions_that_only_one_method_has_are_named(square):
    result = square.run(fnrb=tool30("west", "north"))
    assert "north and east" in square.finding(result, "landscape comparison: TOOL30").message
    assert "`country`" in square.finding(result, "landscape comparison: TOOL33").message
    assert result.table("landscape_comparison").fNRB_TOOL30.isna().tolist() == [False, True, False]


def test_every_output_carries_the_caveat(square, compared):
    texts = [
        compared.caveat,
        compared.dataset.attrs["comment"],
        square.finding(compared, "landscape status").message,
        *(figure.source for figure in compared.figures if figure.symbol != "fNRB_default"),
        *(note for table in compared.tables for note in table.frame.note),
        *(note for layer in compared.layers for note in layer.frame.note),
        *(raster.data.attrs["comment"] for raster in compared.rasters),
    ]
    assert all(CAVEAT in text for text in texts)
    for name in ("landscape_stock_loss", "landscape_comparison"):
        assert any(CAVEAT in text.get_text() for text in gb.plot(compared, name).findobj(Text))


def test_the_files_hold_the_result(compared, tmp_path):
    gb.write(compared, tmp_path / "out")
    for name in ("fnrb", "stock_loss", "pressure_walking", "comparison"):
        assert (tmp_path / "out" / "maps" / f"landscape_{name}.png").is_file()
    with rasterio.open(tmp_path / "out" / "landscape_stock_loss.tif") as file:
        lost_t = (file.read(1, masked=True) * compared.dataset.area.to_numpy()).sum()
        assert file.res == (1000, 1000) and CAVEAT in str([file.tags(), file.descriptions])
    assert lost_t == pytest.approx(compared.value("NRB"), rel=1e-6)
    with rasterio.open(f"netcdf:{tmp_path / 'out' / 'landscape.nc'}:harvest") as file:
        assert np.nansum(file.read()) == pytest.approx(compared.value("harvest"), rel=1e-9)
    assert pd.read_csv(tmp_path / "out" / "landscape.csv").region.tolist() == ["west", "east", "all"]


def test_the_sample_project_compares_its_districts(sample):
    table = gb.run(sample / "landscape.toml")["landscape"].table("landscape_comparison").drop(columns="note")
    assert len(table) == 5 and table.notna().all(axis=None)
