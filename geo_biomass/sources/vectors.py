"""Boundaries, ecological zones and WDPA, each as a GeoPackage."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import pyogrio
import shapely
from shapely.geometry.base import BaseGeometry

from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.inputs.files.archives import unpacked
from geo_biomass.inputs.files.formats import head_of
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.reading import Reading
from geo_biomass.methods.countries import Country
from geo_biomass.sources.addresses import ServiceError, failure
from geo_biomass.sources.cache import Cache
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.jobs import Job, Order, Outcome, first_there
from geo_biomass.spatial.layers import VectorLayer

NAME_FIELD = "name"
_WIDER = 10  # times the margin, for an island that FAO's zones miss
_MONTHS = (
    "Jan",
    "Feb",
    "Mar",
    "Apr",
    "May",
    "Jun",
    "Jul",
    "Aug",
    "Sep",
    "Oct",
    "Nov",
    "Dec",
)  # in any locale


@contextmanager
def ogr_options(**options: str) -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def write_features(frame: gpd.GeoDataFrame, path: Path) -> None:
    """The same features always give the same bytes, and so the same hash."""
    frame = frame.drop(columns=[column for column in frame.columns if str(column).lower() in ("fid", "geom")])
    with ogr_options(OGR_CURRENT_DATE="2000-01-01T00:00:00Z"):
        pyogrio.write_dataframe(
            frame, path, layer=path.stem, driver="GPKG", dataset_options={"VERSION": "1.2"}
        )


def read_features(
    given: Any, kind: Literal["zones", "polygons", "features"] = "zones"
) -> tuple[VectorLayer, list[str]]:
    """A layer, vetted and repaired as a run would, and what was said of it."""
    reading = Reading()
    layer = open_layer(given, kind, reading, "boundary")
    assert isinstance(layer, VectorLayer)
    return layer, [finding.message for finding in reading.findings if finding.status != "pass"]


def country_regions(cache: Cache, country: Country, level: int | None) -> tuple[gpd.GeoDataFrame, Outcome]:
    """With no `level`, the coarsest that geoBoundaries has."""
    address, about = _description(cache, country, level)
    with cache.reading(address):
        link = cache.mirror.linked(about["gjDownloadURL"], address)
    found = cache.whole(link, "GeoJSON")
    with cache.reading(link):
        layer, warnings = read_features(found.path, "polygons")
    regions, renamed = _named(layer.frame)
    if renamed:
        warnings.append(f"several regions share a name, or have none, so they are called {listing(renamed)}.")
    if (count := str(about.get("admUnitCount", ""))).isdecimal() and int(count) != len(regions):
        warnings.append(
            f"geoBoundaries lists {count} regions, but its file has {len(regions)}. Check them on a map."
        )
    said = {key: " ".join(str(text).split())[:200] for key, text in about.items() if text}
    version = listing(filter(None, map(said.get, ("boundaryID", "boundaryYearRepresented", "buildDate"))))
    licence = said.get("boundaryLicense", "")
    credit = "geoBoundaries (ODbL)" if "Open Database" in licence else "geoBoundaries"
    return regions, Outcome(version, [found.origin], None, warnings, licence, credit)


def _description(cache: Cache, country: Country, level: int | None) -> tuple[str, dict[str, Any]]:
    def address_of(name: str) -> str:
        return DATA_SETS["regions"].editions[0].address.format(ISO3=country.iso3, level=name)

    errors = []
    for each in (0, 1, 2) if level is None else (level,):
        try:
            return address_of(f"ADM{each}"), _reply(cache, address_of(f"ADM{each}"))
        except ServiceError as error:
            if error.status != 404:
                raise
            errors.append(error)
    with suppress(ServiceError), cache.reading(address_of("ALL")):
        levels = sorted(int(entry["boundaryType"][3:]) for entry in _reply(cache, address_of("ALL")))
        what = f"answered 404: {country} has no level {level}. Give {listing(levels, 'or')}"
        errors.insert(0, failure(address_of(f"ADM{level}"), what, 404))
    raise errors[0]


def _reply(cache: Cache, address: str) -> Any:
    """The API is a tree of index.json files. A plain web server, as a mirror, lists the folder instead."""
    try:
        return cache.json(address)[0]
    except ServiceError as error:
        if cache.mirror.url and error.status == 200:
            with suppress(ServiceError):
                return cache.json(f"{address}index.json")[0]
        raise


def _named(regions: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Features of one name would be one region, but two districts that share a name are two."""
    given = regions["shapeName"].fillna("") if "shapeName" in regions else [""] * len(regions)
    taken, names, renamed = {"", ALL}, [], []
    for own in (" ".join(str(name).split()) for name in given):
        name, number = own, 1
        while fold(name) in taken:
            number += 1
            name = f"{own or 'Unnamed'} ({number})"
        taken.add(fold(name))
        names.append(name)
        renamed += [name] * (name != own)
    kept = [column for column in regions.columns if column.startswith("shape")]
    return regions.assign(**{NAME_FIELD: names})[[NAME_FIELD, *kept, "geometry"]], renamed


def plan_ecological_zones(order: Order) -> Job:
    edition, cache, margin_km = order.data_set.editions[0], order.cache, order.data_set.margin_km
    area = order.place.area

    def write(path: Path) -> Outcome:
        found = cache.whole(edition.address, "ZIP")
        with cache.reading(edition.address):
            shapes = sorted(unpacked(found.path).rglob("*.shp"))[0]
            if not head_of(shapes).startswith(b"\0\0\x27\x0a"):  # or GDAL would choose a driver by content
                raise ValueError(f"{shapes.name} is no shapefile")
            world = pyogrio.read_dataframe(shapes, on_invalid="fix").rename(columns=str.lower)
            world = world[["gez_code", "gez_name", "geometry"]].astype({"gez_code": int})
            world = world.to_crs(4326) if world.crs else world.set_crs(4326)
            zones = _clipped(world, area.surroundings(margin_km))
            if not (zones["gez_name"] != "Water").any():
                zones = _clipped(world, area.surroundings(_WIDER * margin_km))
        if zones.empty:
            raise failure(edition.address, f"has no zone within {_WIDER * margin_km:g} km of the area")
        write_features(zones, path)
        return Outcome(edition.version, [found.origin], edition.year)

    return Job(write, {edition.address: cache.bytes_to_get(edition.address)})


def _clipped(zones: gpd.GeoDataFrame, ground: BaseGeometry) -> gpd.GeoDataFrame:
    """Each zone is one worldwide shape that needs repair, so only its parts near the ground are repaired."""
    parts = zones.explode(ignore_index=True)
    parts = parts[parts.envelope.intersects(ground)]
    whole = shapely.make_valid(parts.geometry.to_numpy(), method="structure", keep_collapsed=False)
    parts = parts.set_geometry(list(shapely.intersection(whole, ground)), crs=zones.crs).explode(
        ignore_index=True
    )
    return parts[shapely.area(parts.geometry.to_numpy()) > 0].dissolve("gez_code", as_index=False)


def wdpa_months(today: datetime.date) -> list[str]:
    """Only the latest month's file exists, and a month may be early or late."""
    counts = (today.year * 12 + today.month - 1 + shift for shift in (0, -1, 1, -2))
    return [f"{_MONTHS[count % 12]}{count // 12}" for count in counts]


def plan_wdpa(order: Order) -> Job:
    cache = order.cache

    def attempt(month: str) -> Job:
        address = order.address(order.data_set.editions[0], month=month)

        def write(path: Path) -> Outcome:
            found = cache.whole(address, "ZIP")
            with cache.reading(address):
                layer, warnings = read_features(found.path, "features")
            sites = layer.frame.to_crs(4326)
            sites = sites[sites.intersects(order.place.area.surroundings(order.data_set.margin_km))]
            write_features(sites, path)
            return Outcome(month, [found.origin], None, [*warnings, *if_unprotected(sites)])

        return Job(write, {address: cache.bytes_to_get(address)})

    return first_there(wdpa_months(datetime.date.today()), attempt, absent=(403, 404))


def if_unprotected(sites: gpd.GeoDataFrame) -> list[str]:
    message = (
        "the layer is empty: it has no protected area here. If there are any, accessible forest is overstated "
        "and fNRB is too low. Give a national layer with --own protected=FILE."
    )
    return [message] if sites.empty else []
