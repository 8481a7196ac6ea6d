"""Roads, rivers and protected areas, from the smallest of Geofabrik's extracts that holds the area."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
import shapely.geometry
from shapely.geometry.base import BaseGeometry

from geo_biomass.methods.countries import Country, find_country
from geo_biomass.sources.addresses import ServiceError, failure
from geo_biomass.sources.area import Area
from geo_biomass.sources.cache import Cache, Download
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.jobs import Job, Order, Outcome
from geo_biomass.sources.vectors import if_unprotected, ogr_options, write_features

_INDEX = DATA_SETS["roads"].editions[0].address
_CODES = "iso3166-1:alpha2"
# Asked in SQL, GDAL skips the file's other layers, which it would otherwise pile up in memory.
_QUERIES = {
    "roads": "SELECT osm_id, name, highway FROM lines WHERE highway IS NOT NULL",
    "rivers": "SELECT osm_id, name, waterway FROM lines WHERE waterway IS NOT NULL",
    "protected": "SELECT osm_id, osm_way_id, name, boundary, leisure FROM multipolygons "
    "WHERE boundary IN ('protected_area', 'national_park') OR leisure = 'nature_reserve'",
}
_SLACK = 0.02  # the share of the area that may lie outside the extracts, as borders are drawn differently


@dataclass(frozen=True)
class _Extract:
    link: str
    codes: tuple[str, ...]
    is_continent: bool
    shape: BaseGeometry


def _extracts_meeting(area: Area, cache: Cache) -> list[_Extract]:
    """The smallest first. The index's country codes are too patchy to choose by."""
    index, _ = cache.json(_INDEX, "GeoJSON")
    with cache.reading(_INDEX):
        extracts = [
            _Extract(
                about["urls"]["pbf"],
                tuple(about.get(_CODES, ())),
                "parent" not in about,
                shapely.make_valid(shape, method="structure"),
            )
            for feature in index["features"]
            if feature.get("geometry") and "pbf" in (about := feature["properties"]).get("urls", ())
            if (shape := shapely.geometry.shape(feature["geometry"])).envelope.intersects(area.outline)
        ]
    return sorted(
        (each for each in extracts if each.shape.intersects(area.outline)), key=lambda each: each.shape.area
    )


def _share(outline: BaseGeometry, area: Area) -> float:
    return float(outline.area / area.outline.area)


def extracts_for(area: Area, cache: Cache) -> list[_Extract]:
    """One extract that holds the area; but rather a few countries than a whole continent."""
    extracts = _extracts_meeting(area, cache)
    holding = [each for each in extracts if _share(area.outline - each.shape, area) <= _SLACK]
    if holding and not holding[0].is_continent:
        return holding[:1]
    parts, rest, several = [each for each in extracts if not each.is_continent], area.outline, []
    while parts and _share(rest, area) > _SLACK:
        best = max(parts, key=lambda each: round(_share(rest & each.shape, area), 3))
        if _share(rest & best.shape, area) < _SLACK / 10:
            break
        several.append(best)
        rest -= best.shape
    return several if _share(rest, area) <= _SLACK else holding[:1] or several


def country_around(area: Area, cache: Cache) -> Country | None:
    """The country of the smallest extract that holds the area, if it stands for one that no other claims."""
    extracts = _extracts_meeting(area, cache)
    with cache.reading(_INDEX):
        features = cache.json(_INDEX, "GeoJSON")[0]["features"]
        claims = Counter(code for feature in features for code in feature["properties"].get(_CODES, ()))
    for extract in extracts:
        if _share(area.outline - extract.shape, area) <= _SLACK and len(extract.codes) == 1:
            return find_country(extract.codes[0]) if claims[extract.codes[0]] == 1 else None
    return None


def plan(order: Order) -> Job:
    area, cache = order.place.area, order.cache
    if not (extracts := extracts_for(area, cache)):
        raise failure(_INDEX, "lists no extract that holds the area")
    with cache.reading(_INDEX):
        addresses = [cache.mirror.linked(extract.link, _INDEX) for extract in extracts]

    def write(path: Path) -> Outcome:
        files = [_checked(cache, address) for address in addresses]
        features = pd.concat([_read(file, order, path.parent) for file in files], ignore_index=True)
        features = features.drop_duplicates([column for column in features if str(column).startswith("osm_")])
        assert isinstance(features, gpd.GeoDataFrame)
        write_features(features, path)
        version = " ".join(file.origin.address.rpartition("/")[2] for file in files)
        warnings = list(_warnings(order, features, extracts))
        return Outcome(version, [file.origin for file in files], None, warnings)

    return Job(write, {address: cache.bytes_to_get(address) for address in addresses})


def _checked(cache: Cache, address: str) -> Download:
    """`-latest` redirects to a dated file, whose own checksum is the one to compare, if there is one."""
    is_new = not cache.held(address) or cache.mirror.folder
    found = cache.whole(address, "PBF")
    if is_new and (stated := _stated_md5(cache, f"{found.origin.address}.md5")):
        with cache.reading(address), found.path.open("rb") as file:
            if hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest() != stated:
                raise ValueError("its MD5 checksum is not the one that Geofabrik gives")
    return found


def _stated_md5(cache: Cache, address: str) -> str | None:
    with suppress(ServiceError):
        held = cache.held(address) if cache.mirror.folder else None
        text = (
            held.path.read_bytes()
            if held
            else cache.client.ask(address, lambda r, _: r.read(64), patient=False)
        )
        if found := re.match(rb"[0-9a-f]{32}\b", text):
            return found[0].decode()
    return None


def _read(file: Download, order: Order, scratch: Path) -> gpd.GeoDataFrame:
    ground = order.place.area.surroundings(order.data_set.margin_km)
    # GDAL would keep a large file's index of nodes in the working folder.
    with order.cache.reading(file.origin.asked), ogr_options(CPL_TMPDIR=str(scratch)):
        features: gpd.GeoDataFrame = pyogrio.read_dataframe(
            file.path, sql=_QUERIES[order.role], bbox=ground.bounds, on_invalid="ignore"
        )
    shapely.prepare(ground)
    return features[shapely.intersects(ground, features.geometry.to_numpy())]


def _warnings(order: Order, features: gpd.GeoDataFrame, extracts: list[_Extract]) -> Iterator[str]:
    area = order.place.area
    if order.role == "protected":
        yield from if_unprotected(features)
    elif order.role == "roads" and features.empty:
        yield "the layer is empty: OpenStreetMap has no road here."
    outside = _share(area.outline - shapely.union_all([extract.shape for extract in extracts]), area)
    if outside > _SLACK / 10:
        yield f"{outside:.1%} of the area lies outside Geofabrik's extract, and has no features."
