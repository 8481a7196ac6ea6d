"""Real extracts for the Comoros and São Tomé, laid over the synthetic mirror. They are not ours to distribute."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio

from geo_biomass.core.errors import InputError
from geo_biomass.methods.countries import country
from geo_biomass.sources.mirror.synthetic import (
    Files,
    Floats,
    Island,
    address_of,
    put_regions,
    put_tiles,
    synthetic_extract,
    write_synthetic,
)

_WORLDCOVER_CODES = {
    "Tree": 10,
    "Shrub": 20,
    "Grass": 30,
    "Crops": 40,
    "BuiltUp": 50,
    "Bare": 60,
    "PermanentWater": 80,
}


def write_with_extracts(folder: Path, extracts: Path) -> None:
    """What the extracts lack for the two countries is invented, and the mirror says so."""
    if not (extracts / "comoros").is_dir():
        raise InputError(
            f"{extracts} does not hold the extracts: it has no folder comoros. Leave --extracts out."
        )
    comoros = Island(country("COM"), (43.1, -12.5, 44.7, -11.3))
    sao_tome = Island(country("STP"), (6.4, 0.0, 7.5, 1.8))
    files = write_synthetic(folder, [comoros, sao_tome])

    def reply(name: str) -> str:
        return (extracts / "geoboundaries_api" / f"{name}.json").read_text("utf-8")

    for level in range(3):
        units = gpd.read_file(extracts / "comoros/admin_ocha_2019.gpkg", layer=f"adm{level}")
        units = units.assign(shapeName=units[f"ADM{level}_EN"])[["shapeName", "geometry"]]
        put_regions(files, comoros.country, level, units, reply(f"COM_ADM{level}"))
    files.put(address_of("regions", comoros.country, level="ALL"), reply("COM_ALL"), is_real=True)
    outline = gpd.read_file(extracts / "sao_tome/outline_natural_earth_50m.geojson")
    put_regions(
        files, sao_tome.country, 0, outline.assign(shapeName=sao_tome.country.name), reply("STP_ADM0")
    )

    tile = address_of("land_cover", tile="N00E006")
    files.put(tile, (extracts / "sao_tome" / Path(tile).name).read_bytes(), is_real=True)
    people = (extracts / "comoros/com_ppp_2020_UNadj.tif").read_bytes()
    files.put(address_of("population", comoros.country, edition=1), people, is_real=True)
    files.put_extract(
        "africa/comores", (extracts / "comoros/comores-latest.osm.pbf").read_bytes(), is_real=True
    )
    index = json.loads((extracts / "geofabrik/index-v1.json").read_bytes())
    index["features"].append(synthetic_extract())
    files.put(address_of("roads"), json.dumps(index))
    _cover_of_the_comoros(files, extracts, comoros)


def _cover_of_the_comoros(files: Files, extracts: Path, comoros: Island) -> None:
    """A stand-in for WorldCover, at 90 m: the largest of Copernicus's cover fractions in each cell."""
    fractions = []
    for name in _WORLDCOVER_CODES:
        with rasterio.open(extracts / f"comoros/landcover_{name}.tif") as raster:
            fractions.append(raster.read(1, masked=True).filled(0))
            transform = raster.transform
    codes = np.array(list(_WORLDCOVER_CODES.values()))[np.argmax(fractions, axis=0)]
    codes = np.pad(np.where(np.any(fractions, axis=0), codes, 80), 1, constant_values=80)

    def cover(lon: Floats, lat: Floats) -> Any:
        columns, rows = (np.floor(index).astype(int) + 1 for index in ~transform * (lon, lat))
        return codes[rows.clip(0, codes.shape[0] - 1), columns.clip(0, codes.shape[1] - 1)]

    put_tiles(files, "land_cover", comoros.box, 1 / 1200, cover, "uint8", nodata=0)
