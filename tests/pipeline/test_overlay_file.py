"""The layers of `geo-biomass overlay` as they are typed. Areas are by hand, on an equal-area plane."""

import pytest
from shapely import box

from geo_biomass.core.errors import InputError
from geo_biomass.pipeline.overlay_file import overlay_to_file
from tests.layer_making import features, raster, saved


@pytest.fixture
def areas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(features(box(0, 20, 20, 30), name=["Farm"]), tmp_path / "farm.gpkg")
    raster(tmp_path / "cover.tif", [[10, 40]], crs=None)
    return lambda zones, layer, out="areas.csv": overlay_to_file(zones, [layer], None, tmp_path / out, False)


def test_a_missing_crs_can_be_set_as_the_refusal_says(areas):
    with pytest.raises(InputError, match=r'{ path = "cover\.tif", crs = '):
        areas("farm.gpkg", "cover.tif")
    table = areas("farm.gpkg#name", '{ path = "cover.tif", crs = "EPSG:6933", legend = "esa-worldcover" }')
    assert table[["zone", "cover"]].to_numpy().tolist() == [["Farm", "forest"], ["Farm", "cropland"]]
    assert table["area_ha"].tolist() == pytest.approx([0.01, 0.01])


def test_keys_that_lost_their_quotation_marks_are_refused(areas):
    with pytest.raises(InputError, match="other kind of quotation marks"):
        areas("farm.gpkg", "{ path = cover.tif }")


def test_an_input_given_with_keys_is_never_overwritten(areas):
    with pytest.raises(InputError, match="is one of the inputs"):
        areas("{ path = 'farm.gpkg' }", "cover.tif", out="farm.gpkg")
