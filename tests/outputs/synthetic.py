"""Small synthetic results, made without any analysis."""

import csv

import geopandas as gpd
import numpy as np
import pandas as pd
import rioxarray  # noqa: F401
import shapely
import xarray as xr

from geo_biomass.core.arithmetic import at_most, total
from geo_biomass.core.exhibits import Chart, Column, GisLayer, GisRaster, Map, Table
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

EQUAL_AREA = "EPSG:6933"  # on the WGS84 ellipsoid, so a box's true area is its width times its height
HOSTILE = "=1+1<script>x</script>"
THAI = "เชียงใหม่"
NAMES = [
    HOSTILE,
    THAI,
    "Côte d'Ivoire $\\frac$",
    '"); DROP TABLE layer_styles; --',
    "<r><t>x</t></r>",
    "`${x}` {{7*7}} <img src=x.png>",
    "bell\x07",
]


def result_of(figures=(), findings=(), **exhibits):
    return Result("demo", "Demonstration", tuple(figures), tuple(findings), **exhibits)


def layer_of(shapes, crs=EQUAL_AREA, fields=None, **options):
    frame = gpd.GeoDataFrame(fields or {"n": range(len(shapes))}, geometry=list(shapes), crs=crs)
    return GisLayer("land", "Land", frame, **options)


def grid_of(cells, crs=EQUAL_AREA, west=0, north=1000, size=100):
    cells = np.asarray(cells)
    x, y = (size * (np.arange(count) + 0.5) for count in cells.shape[::-1])
    return xr.DataArray(cells, {"y": north - y, "x": west + x}, ("y", "x")).rio.write_crs(crs)


def squares(count, side=100):
    return [
        shapely.box(side * (n % 8), side * (n // 8), side * (n % 8 + 1), side * (n // 8 + 1))
        for n in range(count)
    ]


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def showcase():
    """Region n (from 0) has n households at 2 t each, so the seven harvest 42 t, against a limit of 40."""
    ledger = Ledger("demo")
    rate = Figure("HW", 2, "t", f"survey.csv row 2: {HOSTILE}", "Wood burnt by a household")
    harvests = []
    for count, name in enumerate(NAMES):
        households = Figure("N", count, "households", f"census.csv row {count + 2}", "Households", name)
        harvests.append(ledger.add(derive("H", rate * households, "t", "TOOL30 equation 3", "Harvest"), name))
    whole = ledger.add(derive("H", total(harvests), "t", "sum of the regions", "Harvest"))
    ledger.test(
        Rule("limit", "The harvest is at most 40 t."),
        at_most(whole, 40),
        ("pass", "Within the limit."),
        ("fail", f"Too much in {HOSTILE}."),
    )
    ledger.evidence(Rule("survey", "The survey is recent."), None, "the survey is recent", "evidence", THAI)
    fields = {"region": NAMES, "H": [harvest.value for harvest in harvests]}
    columns = {"H": Column("Harvest", "t"), "region": Column(HOSTILE)}
    land = layer_of(
        squares(7), fields=fields, columns=columns, colour_by="region", label_by="region", is_boundary=True
    )
    cover = GisRaster("cover", "Cover", grid_of(np.eye(3, dtype="uint8")), classes={0: HOSTILE, 1: THAI})
    bars = pd.DataFrame({HOSTILE: fields["H"]}, index=NAMES)
    return result_of(
        ledger.figures,
        ledger.findings,
        headline=(whole,),
        tables=(Table("regions", "Regions", pd.DataFrame(fields), columns),),
        layers=(land,),
        rasters=(cover,),
        maps=(Map("land", HOSTILE, land),),
        charts=(Chart("harvest", "Harvest", "stacked_bars", bars, "Region", "t"),),
        dataset=xr.Dataset({"cover": cover.data.assign_attrs(units="code", long_name="Cover")}),
        caveat="Synthetic data.",
        credits=(f"Layers by {HOSTILE}",),
    )
