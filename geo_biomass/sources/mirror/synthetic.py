"""Invented files in the layout of each service. They describe Synthetica, an island in the open Atlantic."""

from __future__ import annotations

import hashlib
import io
import json
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import urlsplit

import geopandas as gpd
import numpy as np
import rasterio
import shapely
import xlsxwriter
from affine import Affine
from numpy.typing import NDArray
from pyproj import Transformer
from shapely.geometry.base import BaseGeometry

from geo_biomass.methods.countries import Country
from geo_biomass.sources.area import Box
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.mirror.pbf import Way, pbf_of
from geo_biomass.sources.mirror.server import FAULTS_FILE, HABITS, SYNTHETIC_FILE
from geo_biomass.sources.rasters import tiles_meeting
from geo_biomass.sources.request import SYNTHETIC_COUNTRY

Floats: TypeAlias = NDArray[np.float64]
Painter: TypeAlias = Callable[[Floats, Floats], Any]  # from longitudes and latitudes to values

FARM_FILE = "farm.geojson"
# The island lies across 3 W, where two WorldCover tiles meet, and within 10 km of two that are all sea.
LON, LAT, RADIUS = -3.0, -5.88, 0.08
_TOWN = LON + 0.04, LAT - 0.03


@dataclass(frozen=True)
class Island:
    country: Country
    box: Box


SYNTHETICA = Island(SYNTHETIC_COUNTRY, (LON - RADIUS, LAT - RADIUS, LON + RADIUS, LAT + RADIUS))


class Files:
    """A mirror's folder, which lists the files in it that are invented."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._invented: set[str] = set()

    def put(self, address: str, content: bytes | str, *, is_real: bool = False) -> None:
        parts = urlsplit(address)
        name = parts.netloc + parts.path + "index.json" * parts.path.endswith("/")
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self._invented = self._invented - {name} if is_real else self._invented | {name}
        (self.folder / SYNTHETIC_FILE).write_text("\n".join(sorted(self._invented)), "utf-8")

    def put_extract(self, path: str, content: bytes, *, is_real: bool = False) -> None:
        """Geofabrik keeps a dated file and its checksum. A folder cannot redirect, so `-latest` is a copy."""
        dated = f"https://download.geofabrik.de/{path}-260101.osm.pbf"
        for address in (dated, dated.replace("260101", "latest")):
            self.put(address, content, is_real=is_real)
        self.put(
            f"{dated}.md5", f"{hashlib.md5(content, usedforsecurity=False).hexdigest()}  {Path(dated).name}\n"
        )


def address_of(role: str, country: Country = SYNTHETIC_COUNTRY, *, edition: int = 0, **names: Any) -> str:
    return (
        DATA_SETS[role]
        .editions[edition]
        .address.format(ISO3=country.iso3, iso3=country.iso3.lower(), **names)
    )


def geotiff(
    extent: Box,
    cell: float,
    boxes: Sequence[Box],
    paint: Painter,
    dtype: str,
    crs: str = "EPSG:4326",
    **options: Any,
) -> bytes:
    """A file of the full extent, of which only the cells in the boxes are stored."""
    transform = Affine(cell, 0, extent[0], 0, -cell, extent[3])
    width, height = round((extent[2] - extent[0]) / cell), round((extent[3] - extent[1]) / cell)
    to_crs = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    options = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "compress": "deflate"} | options
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff", width, height, 1, crs=crs, transform=transform, dtype=dtype, sparse_ok=True, **options
        ) as raster:
            for box in boxes:
                west, south, east, north = to_crs.transform_bounds(*box)
                (left, right), (top, bottom) = ~transform * (np.array([west, east]), np.array([north, south]))
                rows, columns = (
                    np.arange(max(int(top), 0), min(int(bottom) + 1, height)),
                    np.arange(max(int(left), 0), min(int(right) + 1, width)),
                )
                if len(rows) and len(columns):
                    x, y = (
                        extent[0] + (columns[None, :] + 0.5) * cell,
                        extent[3] - (rows[:, None] + 0.5) * cell,
                    )
                    if crs != "EPSG:4326":
                        x, y = to_crs.transform(x + 0 * y, y + 0 * x, direction="INVERSE")
                    values = np.broadcast_to(paint(x, y), (len(rows), len(columns))).astype(dtype)
                    raster.write(values, 1, window=((rows[0], rows[-1] + 1), (columns[0], columns[-1] + 1)))
        content: bytes = memory.read()
    return content


def zipped(members: dict[str, bytes | str]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _inland(lon: Floats, lat: Floats) -> Floats:
    """1 at the summit of Synthetica, 0 on its coast, and below 0 at sea."""
    inland: Floats = 1 - np.hypot(lon - LON, lat - LAT) / RADIUS
    return inland


def _in_town(lon: Floats, lat: Floats) -> Any:
    return np.hypot(lon - _TOWN[0], lat - _TOWN[1]) < 0.012


def _cover(lon: Floats, lat: Floats) -> Any:
    height = _inland(lon, lat)
    rough = height + 0.05 * np.sin(lon * 200) * np.sin(lat * 200)
    tests = [height < 0, _in_town(lon, lat), rough > 0.7, rough > 0.62, rough > 0.35]
    return np.select(tests, [80, 50, 10, 20, 30], 40)


def _people(lon: Floats, lat: Floats) -> Any:
    in_village = (
        (np.sin(lon * 600) * np.sin(lat * 600) > 0.8) & (_inland(lon, lat) > 0.05) & (_inland(lon, lat) < 0.6)
    )
    return np.select([_in_town(lon, lat), in_village], [60, 25], -99999)


def put_tiles(
    files: Files, role: str, box: Box, cell: float, paint: Painter, dtype: str, **options: Any
) -> None:
    cells = DATA_SETS[role].cells
    assert cells and cells.tiling
    shift = cell / 2 * (role == "elevation")  # its cells are centred on whole degrees
    for name, (west, south, east, north) in tiles_meeting(cells.tiling, [box]).items():
        extent = west - shift, south + shift, east - shift, north + shift
        files.put(address_of(role, tile=name), geotiff(extent, cell, [box], paint, dtype, **options))


def _island_rasters(files: Files) -> None:
    box = SYNTHETICA.box
    coast = box[0] - 0.01, box[1] - 0.01, box[2] + 0.01, box[3] + 0.01
    put_tiles(files, "land_cover", coast, 1 / 12000, _cover, "uint8", nodata=0)
    rows = {"tiled": False, "blockysize": 1}
    put_tiles(files, "tree_cover", box, 0.00025, lambda x, y: 80 * (_inland(x, y) > 0.6), "uint8", **rows)
    put_tiles(
        files,
        "loss_year",
        box,
        0.00025,
        lambda x, y: 15 * (abs(_inland(x, y) - 0.62) < 0.02),
        "uint8",
        **rows,
    )
    put_tiles(files, "elevation", box, 1 / 1200, lambda x, y: 900 * _inland(x, y).clip(0), "float32")
    put_tiles(files, "biomass", box, 1 / 1125, lambda x, y: 250 * _inland(x, y).clip(0) ** 2, "uint16")
    files.put(address_of("population"), geotiff(box, 1 / 1200, [box], _people, "float32", nodata=-99999))
    for edition, people in enumerate([lambda x, y: 200, lambda x, y: 250]):
        content = geotiff(box, 1 / 125, [box], people, "float32", nodata=-99999)
        files.put(address_of("population_totals", edition=edition), content)


def _world_rasters(files: Files, islands: Sequence[Island]) -> None:
    boxes = [island.box for island in islands]
    world = -180, -90, 180, 90
    past = geotiff(
        world, 1 / 360, boxes, lambda x, y: np.where(_inland(x, y) > 0.55, 50, 130), "uint8", nodata=0
    )
    files.put(address_of("past_land_cover"), past)
    # Synthetica's eastern half has no climate, as a coast often has none.
    climate = geotiff(world, 0.5, boxes, lambda x, y: np.where((x > LON) & (x < LON + 1), 0, 3), "uint8")
    files.put(address_of("climate"), climate)
    mollweide = -18_041_000, -9_000_000, 18_041_000, 9_000_000
    urban = geotiff(
        mollweide,
        1000,
        boxes,
        lambda x, y: np.where(_in_town(x, y), 30, 12),
        "int16",
        "ESRI:54009",
        nodata=-200,
    )
    files.put(address_of("urban"), urban)

    def groups(lon: Floats, lat: Floats) -> Any:
        """None in the town or on the shore; Andosols, Fluvisols and Acrisols, whose code is 0."""
        height = _inland(lon, lat)
        is_bare = _in_town(lon, lat) | ((height < 0.03) & (height > -1))
        return np.select([is_bare, height > 0.5, (height > 0) & (lat > LAT + 0.06)], [255, 3, 11], 0)

    cell, top, sources = 1 / 480, 84, ""
    for number, box in enumerate(boxes):
        west, south, east, north = (*np.floor(box[:2]), *np.ceil(box[2:]))
        content = geotiff((west, south, east, north), cell, [box], groups, "uint8", nodata=255)
        files.put(address_of("soil").replace(".vrt", f"/{number}.tif"), content)
        size = f'xSize="{(east - west) / cell:.0f}" ySize="{(north - south) / cell:.0f}"'
        sources += (
            f'<ComplexSource><SourceFilename relativeToVRT="1">./MostProbable/{number}.tif</SourceFilename>'
            f'<SourceBand>1</SourceBand><SrcRect xOff="0" yOff="0" {size}/>'
            f'<DstRect xOff="{(west + 180) / cell:.0f}" yOff="{(top - north) / cell:.0f}" {size}/></ComplexSource>'
        )
    files.put(
        address_of("soil"),
        f'<VRTDataset rasterXSize="172800" rasterYSize="67200"><SRS>EPSG:4326</SRS>'
        f"<GeoTransform>-180, {cell}, 0, {top}, 0, {-cell}</GeoTransform>"
        f'<VRTRasterBand dataType="Byte" band="1"><NoDataValue>255</NoDataValue>{sources}</VRTRasterBand></VRTDataset>',
    )


def put_regions(
    files: Files, country: Country, level: int, regions: gpd.GeoDataFrame, about: str = ""
) -> None:
    """`about` is the real reply of the API, for regions that are real."""
    name = f"{country.iso3}/ADM{level}/geoBoundaries-{country.iso3}-ADM{level}.geojson"
    invented = {
        "boundaryID": f"{country.iso3}-ADM{level}-0",
        "boundaryLicense": "Synthetic",
        "admUnitCount": str(len(regions)),
        "gjDownloadURL": f"https://github.com/wmgeolab/geoBoundaries/raw/9469f09/releaseData/gbOpen/{name}",
    }
    reply = about or json.dumps(invented)
    files.put(address_of("regions", country, level=f"ADM{level}"), reply, is_real=bool(about))
    files.put(json.loads(reply)["gjDownloadURL"], regions.to_json(drop_id=True), is_real=bool(about))


def _vectors(files: Files, islands: Sequence[Island]) -> None:
    centre = shapely.Point(LON, LAT)
    land, (west, south, east, north) = (
        centre.buffer(RADIUS + 0.001),
        centre.buffer(1).bounds,
    )  # a loose coastline
    districts = {
        "North": shapely.box(west, LAT, east, north),
        "South-West": shapely.box(west, south, LON, LAT),
        "Harbour": shapely.box(LON, south, east, LAT),
    }
    for level, shapes in enumerate([{SYNTHETIC_COUNTRY.name: land}, districts]):
        regions = gpd.GeoDataFrame(
            {"shapeName": list(shapes)}, geometry=[land & s for s in shapes.values()], crs=4326
        )
        put_regions(files, SYNTHETIC_COUNTRY, level, regions)
    levels = [{"boundaryType": "ADM0"}, {"boundaryType": "ADM1"}]
    files.put(address_of("regions", level="ALL"), json.dumps(levels))
    farm = gpd.GeoSeries([shapely.box(LON - 0.02, LAT + 0.025, LON + 0.02, LAT + 0.07)], crs=4326)
    (files.folder / FARM_FILE).write_text(farm.to_json(), "utf-8")

    def ring(radius: float) -> list[tuple[float, float]]:
        return [(x, y) for x, y in shapely.get_coordinates(centre.buffer(radius, quad_segs=6)).tolist()]

    ways: list[Way] = [
        ({"highway": "primary", "name": "Coast road"}, ring(0.07)),
        ({"highway": "track"}, [_TOWN, (LON + 0.02, LAT - 0.015)]),
        ({"highway": "footway"}, [(LON - 0.07, LAT), (LON, LAT)]),
        ({"waterway": "river"}, [(LON, LAT + 0.04), (LON, LAT + RADIUS)]),
        ({"boundary": "protected_area", "leisure": "nature_reserve", "name": "Summit reserve"}, ring(0.012)),
    ]
    files.put_extract("africa/synthetica", pbf_of(ways))
    files.put(
        address_of("roads"), json.dumps({"type": "FeatureCollection", "features": [synthetic_extract()]})
    )

    # The zones are coarse: they miss Synthetica's coast, and call a part of it water.
    others = [shapely.box(*island.box) for island in islands[1:]]
    lagoon = shapely.Point(LON - 0.05, LAT).buffer(0.01)
    zones = {
        (16.0, "Tropical mountain system"): centre.buffer(0.02),
        (12.0, "Tropical moist forest"): shapely.union_all(
            [centre.buffer(0.07) - centre.buffer(0.02) - lagoon, *others]
        ),
        (90.0, "Water"): lagoon,
    }
    put_zones(files, zones)


def put_zones(files: Files, zones: Mapping[tuple[float, str], BaseGeometry]) -> None:
    """By code, which FAO stores as a float, and name."""
    frame = gpd.GeoDataFrame(
        list(zones), columns=["gez_code", "gez_name"], geometry=list(zones.values()), crs=4326
    )
    with tempfile.TemporaryDirectory() as scratch:
        frame.to_file(Path(scratch, "gez_2010_wgs84.shp"))
        files.put(
            address_of("ecological_zones"), zipped({p.name: p.read_bytes() for p in Path(scratch).iterdir()})
        )


def synthetic_extract() -> dict[str, Any]:
    """Synthetica's feature in Geofabrik's index."""
    urls = {"pbf": "https://download.geofabrik.de/africa/synthetica-latest.osm.pbf"}
    about = {"id": "synthetica", "parent": "africa", "name": "Synthetica", "urls": urls}
    return {
        "type": "Feature",
        "properties": about,
        "geometry": shapely.Point(LON, LAT).buffer(1).__geo_interface__,
    }


def _tables(files: Files, countries: Sequence[Country]) -> None:
    wood = [
        "Area Code,Area Code (M49),Area,Item Code,Item,Element Code,Element,Year Code,Year,Unit,Value,Flag,Note"
    ]
    for country, year, (item, element, amount) in product(
        countries,
        (2022, 2023),
        [(1864, 5516, 40_000), (1865, 5516, 2_000), (1630, 5510, 1_500), (1630, 5610, 10)],
    ):
        cells = (
            0,
            f"'{country.m49:03}",
            country,
            item,
            "",
            element,
            "",
            year,
            year,
            "",
            amount + year - 2023,
            "E",
            "",
        )
        wood.append(",".join(f'"{cell}"' for cell in cells))
    files.put(
        address_of("wood_statistics"), zipped({"Forestry_E_All_Data_(Normalized).csv": "\n".join(wood)})
    )

    percents = {"RUR": (80, 5), "URB": (30, 40), "TOTL": (60, 19)}
    fuels = [
        {
            "SpatialDim": country.iso3,
            "TimeDim": year,
            "Dim1": f"RESIDENCEAREATYPE_{group}",
            "Dim2": f"HOUSEHOLDCOOKINGFUEL_FUEL_{fuel}",
            "NumericValue": percent + 2023 - year,
        }
        for country, year, group in product(countries, (2023, 2020), percents)
        for fuel, percent in zip(("BIOMASS", "CHARCOAL"), percents[group], strict=True)
    ]
    files.put(address_of("cooking_fuels"), json.dumps({"value": fuels}))

    header = "Country and area", "ISO3 Code", "Data source category", "Reference year"
    sizes = [
        (str(c), c.iso3, "DHS", *pair) for c in countries for pair in ((2012, 5.5), (2019, "5"), (2022, ".."))
    ]
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("HH size and composition 2026")
        for number, row in enumerate([(*header, "Average household size (number of members)"), *sizes], 4):
            sheet.write_row(number, 0, row)
    files.put(address_of("household_size"), buffer.getvalue())

    covers = {"Evergreen Broadleaf Forests": 250, "Closed Shrublands": 60, "Grasslands": 40, "Croplands": 20}
    growth = ["Key*,LULC,rmax,rmaxSD,K,KSD,TOF"]
    for zone in ("Tropical moist forest", "Tropical mountain system"):
        rows = [f"{cover},{10 / most:.2f},{5 / most:.2f},{most},10,0" for cover, most in covers.items()]
        rows += [f"{cover},0,0,0.2,0.1,1" for cover in ("Urban and Built-up Lands", "Barren", "Water Bodies")]
        growth += [f"{len(growth) + number},SSA_{zone}_{row}" for number, row in enumerate(rows)]
    files.put(address_of("growth"), "\n".join(growth))


def write_synthetic(folder: Path, others: Sequence[Island] = ()) -> Files:
    """The worldwide files cover the `others` too, with values that are just as invented."""
    folder.mkdir(parents=True, exist_ok=True)
    files, islands = Files(folder), [SYNTHETICA, *others]
    _island_rasters(files)
    _world_rasters(files, islands)
    _vectors(files, islands)
    _tables(files, [island.country for island in islands])
    (folder / FAULTS_FILE).write_text(json.dumps(HABITS, indent=1), "utf-8")
    return files
