"""Each side of each criterion. Maps are on an equal-area plane, or placed by pyproj's geodesic."""

import math

import geopandas as gpd
import numpy as np
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr
from pyproj import Geod

import geo_biomass as gb

PLANE = "+proj=laea +lat_0=42 +lon_0=-93 +datum=WGS84"
SETTLED = {"EC10": "Decay study", "EC11": "Regional analysis"}


def judged(kind="industrial_residue", price_per_t=30, evidence=None, tables=None, **keys):
    feedstock = {
        "name": "feed",
        "kind": kind,
        "price_per_t": price_per_t,
        "stored_after_15_years": 0.1,
        **keys,
    }
    feedstock = {"evidence": SETTLED | (evidence or {}), "replacement_exemption": "C2"} | feedstock
    batch = {"batch": "b1", "feedstock": "feed", "dry_t": 12, "carbon_fraction": 0.5, "energy_tco2e": 0}
    return gb.isometric(feedstocks=[feedstock], batches=[batch], **(tables or {}))


def outcome(result, criterion):
    return result.table("isometric_criteria").set_index("criterion").outcome[criterion]


def verdict(result):
    return next(finding for finding in result.findings if finding.rule == "Isometric eligibility")


def fields(*rows, **columns):
    """Squares of 100 m, each a year and its west edge in metres."""
    squares = [shapely.box(west, 0, west + 100, 100) for _, west in rows]
    return gpd.GeoDataFrame({"year": [year for year, _ in rows], **columns}, geometry=squares, crs=PLANE)


def points_north(distances_m, **columns):
    lats = [Geod(ellps="WGS84").fwd(-93, 42, 0, metres)[1] for metres in distances_m]
    return gpd.GeoDataFrame(columns, geometry=[shapely.Point(-93, lat) for lat in lats], crs=4326)


def raster(cells, cell_m):
    offsets = (np.arange(len(cells)) - len(cells) / 2 + 0.5) * cell_m
    return xr.DataArray(cells, coords={"y": -offsets, "x": offsets}, dims=("y", "x")).rio.write_crs(PLANE)


@pytest.mark.parametrize(
    ("price", "ec1", "ec2"), [(0, "pass", "fail"), (-8, "fail", "pass"), (0.01, "fail", "fail")]
)
def test_ec1_and_ec2_follow_the_price(price, ec1, ec2):
    result = judged(price_per_t=price)
    assert (outcome(result, "EC1"), outcome(result, "EC2")) == (ec1, ec2)
    assert verdict(result).status == ("pass" if price <= 0 else "fail")


@pytest.mark.parametrize(("price", "status"), [(29.99, "pass"), (30, "fail")])
def test_ec3_needs_a_price_below_the_costs(price, status):
    result = judged(price_per_t=price, recovery_cost_per_t=18, replacement_cost_per_t=12)
    assert outcome(result, "EC3") == verdict(result).status == status


@pytest.mark.parametrize(
    ("criterion", "kind"),
    [
        ("EC4", "industrial_residue"),
        ("EC5", "forest_residue"),
        ("EC7", "forest_residue"),
        ("EC9", "animal_waste"),
    ],
)
def test_attested_criteria_need_evidence(criterion, kind):
    assert verdict(judged(kind)).status == "fail"
    carried = verdict(judged(kind, evidence={criterion: "Signed statement"}))
    assert carried.status == "pass"
    assert f"Carried by {criterion}" in carried.message and f"will ask for {criterion}: " in carried.message


@pytest.mark.parametrize("criterion", ["EC5", "EC6", "EC7", "EC8", "EC9"])
def test_a_criterion_for_another_kind_carries_nothing(criterion):
    assert verdict(judged(evidence={criterion: "Signed statement"})).status == "fail"


def test_an_unstated_price_needs_evidence():
    assert verdict(judged(price_per_t=None)).status == "needs_evidence"


def test_an_ineligible_feedstock_still_shows_its_figures():
    assert judged().value("CO2e_decay", "b1") == pytest.approx(12 * 0.5 * 44 / 12 * 0.1)


@pytest.mark.parametrize(
    ("stocks", "evidence", "trend", "status"),
    [
        ([100.1, 100.1, 100.1], "Inventory", 0, "pass"),
        ([100, 90, 130], "Inventory", 3, "pass"),  # years 5 apart: (130 - 100) / 10
        ([100, 90, 130], None, 3, "needs_evidence"),
        ([100, 120, 99], "Inventory", -0.1, "fail"),
    ],
)
def test_ec6_follows_the_trend_of_a_table(stocks, evidence, trend, status):
    rows = [{"feedstock": "feed", "year": 2010 + 5 * n, "carbon_t": stock} for n, stock in enumerate(stocks)]
    result = judged("forest_residue", evidence={"EC6": evidence}, tables={"forest_carbon": rows})
    assert (result.value("stock_trend", "feed"), verdict(result).status) == (pytest.approx(trend), status)


@pytest.mark.parametrize(
    ("later", "status"), [([60, 60], "pass"), ([40, 40], "fail"), ([200, np.nan], "needs_evidence")]
)
def test_ec6_follows_dated_biomass_rasters(later, status):
    area = gb.Layer(shapely.box(-50, -50, 50, 50), crs=PLANE)  # 1 ha, half in each column of cells
    biomass = [
        gb.Layer(raster(np.array([row, row], float), 100), year=year)
        for year, row in ((2010, [50, 50]), (2020, later))
    ]
    result = judged("forest_residue", evidence={"EC6": "Inventory"}, sourcing_area=area, biomass=biomass)
    assert result.value("stock_trend", "feed") == pytest.approx((np.nansum(later) / 2 - 50) / 10, rel=1e-6)
    assert verdict(result).status == status


def test_ec8_allows_neighbouring_fields_and_alternate_years():
    result = judged(
        "crop_residue", evidence={"EC8": "Contract"}, fields=fields((2025, 0), (2026, 100), (2027, 0))
    )
    assert outcome(result, "EC8") == verdict(result).status == "pass"


def test_ec8_fails_on_repeated_acreage_whatever_the_contract_says():
    result = judged("crop_residue", evidence={"EC8": "Contract"}, fields=fields((2025, 0), (2026, 75)))
    assert result.value("A_repeated", "feed", 2026) == pytest.approx(0.25, rel=1e-6)
    assert result.layer("isometric_fields_1_repeated").area.sum() == pytest.approx(25 * 100)
    assert verdict(result).status == "fail"


@pytest.mark.parametrize(
    ("years", "evidence", "status"),
    [(5, "Farm records", "pass"), (5, None, "needs_evidence"), (4, "Farm records", "fail")],
)
def test_ec8_monocropping_exception(years, evidence, status):
    repeated = fields((2025, 0), (2026, 0), monocropped_years=[None, years])
    assert (
        verdict(
            judged("crop_residue", evidence={"EC8": "Contract", "monocropping": evidence}, fields=repeated)
        ).status
        == status
    )


def test_ec8_is_not_proved_by_one_year():
    assert verdict(judged("crop_residue", fields=fields((2025, 0)))).status == "needs_evidence"


@pytest.mark.parametrize(
    ("stored", "cited", "status"),
    [(0.99, "Study", "pass"), (0, None, "needs_evidence"), (1, "Study", "fail")],
)
def test_ec10(stored, cited, status):
    result = judged(price_per_t=0, stored_after_15_years=stored, evidence={"EC10": cited})
    assert outcome(result, "EC10") == verdict(result).status == status


def test_ec11():
    assert verdict(judged(price_per_t=0, evidence={"EC11": None})).status == "needs_evidence"
    assert verdict(judged(price_per_t=0, energy_counterfactual=True)).status == "fail"
    assert verdict(judged("forest_residue", 0, {"EC11": None}, energy_counterfactual=True)).status == "pass"


@pytest.mark.parametrize(
    ("north_m", "listed", "status", "decay"),
    [
        (50_110, "Cellulosic Biomass", "pass", 2.2),
        (50_050, "Cellulosic Biomass", "fail", 2.2),  # half of the field is within 50 km
        (49_000, "Cellulosic Biomass", "fail", 0),
        (49_000, "cellulosic only", "fail", 0),
        (1_000, "Corn/Cellulosic Biomass", "pass", 2.2),
    ],
)
def test_ec11_stover_near_a_cellulosic_only_biorefinery(north_m, listed, status, decay):
    refineries = {"biorefineries": gb.Layer(points_north([north_m], uses=[listed]), field="uses")}
    result = judged("crop_residue", 0, tables=refineries, corn_stover=True, fields=fields((2025, 0)))
    assert (verdict(result).status, result.value("CO2e_decay", "b1")) == (status, pytest.approx(decay))


def manure_case_3(batches, manured_share=0.01, half_width_km=30, crop=None):
    """Maize covers the west half and grass the east. The third farm is 10 m beyond 5 miles."""
    farms = points_north([0, 8040, -8057], name=["Dairy", "Near", "Far"], manure=[3000, 2000, 9000])
    cells = np.repeat([[1, 2]], 2, axis=0).astype("uint8")
    manure = {"name": "manure", "kind": "animal_waste", "price_per_t": 0, "stored_after_15_years": 0}
    return gb.isometric(
        feedstocks=[manure | {"nutrients": {"n": 0.03, "p": 0.02}, "ef_kgco2e_per_kg": {"n": 4, "p": 2}}],
        batches=[
            {
                "batch": f"b{n}",
                "feedstock": "manure",
                "dry_t": dry_t,
                "carbon_fraction": 0.4,
                "supplier": supplier,
            }
            for n, (supplier, dry_t) in enumerate(batches, 1)
        ],
        suppliers=[
            {"supplier": name, "manured_share": manured_share, "crop": crop} for name in ("Dairy", "Near")
        ],
        crop_needs=[{"crop": crop or "maize", "n_kg_per_acre": 30, "p_kg_per_acre": 10}],
        farms=gb.Layer(farms, id="name", field="manure"),
        cropland=gb.Layer(raster(cells, half_width_km * 1000), legend={1: "maize", 2: "grassland"}),
    )


CIRCLE_ACRES = math.pi * 15**2 * 640  # 640 acres to the square mile; the Earth's curve takes off 1e-6
CASE_3_SUR = 5000 - CIRCLE_ACRES / 2 * 0.01 * 0.030 / 0.03


def test_manure_case_3_within_the_allowance():
    result = manure_case_3([("Dairy", 2000)])
    assert result.value("Q_generated", "Dairy") == 5000
    assert result.value("SUR", "Dairy") == pytest.approx(CASE_3_SUR, rel=1e-5)
    assert result.value("CO2e_replacement") == 0


def test_manure_case_3_counts_what_was_taken_from_neighbours():
    result = manure_case_3([("Near", 1500), ("Dairy", 2000)])
    assert result.value("m_replaced", "b2") == pytest.approx(3500 - CASE_3_SUR, abs=0.05)
    assert any(finding.rule == "Isometric shared allowance" for finding in result.findings)
    assert list(result.layer("isometric_farms").farm) == ["Dairy", "Near"]


def test_manure_case_3_counts_unmapped_land_as_cropland():
    result = manure_case_3([("Dairy", 1)], half_width_km=10)  # all but 200 km2 of grass
    assert result.value("A_cropland", "Dairy") == pytest.approx(
        CIRCLE_ACRES * 0.40468564224 - 20_000, rel=1e-5
    )
    assert any(finding.rule == "Isometric cropland coverage" for finding in result.findings)


def test_crops_too_fine_for_polygons_are_kept_as_a_raster(monkeypatch):
    monkeypatch.setattr("geo_biomass.spatial.drawing.VERTEX_LIMIT", 3)
    result = manure_case_3([("Dairy", 1)])
    assert [raster.name for raster in result.rasters] == ["isometric_crops"]
