"""OpenStreetMap files (.osm.pbf and .osm), in which any tag that a request names is a column."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.archives import scratch_folder
from geo_biomass.inputs.files.formats import head_of
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import WANTED_DIMENSION
from geo_biomass.inputs.layers.vectors.filtering import filtered, needs_a_value, uses_geometry, words_of
from geo_biomass.inputs.layers.vectors.ogr import (
    address_of,
    damaged,
    ogr_settings,
    read_stored,
    with_geometry,
)
from geo_biomass.inputs.layers.vectors.vetting import check_xml, features_held_back

_LAYERS = (
    "points",
    "lines",
    "multipolygons",
    "multilinestrings",
    "other_relations",
)  # the first by dimension
_QUOTED = r'"((?:[^"\\]|\\.)*)"'


def read_osm(path: Path, request: LayerRequest) -> gpd.GeoDataFrame:
    is_xml = not head_of(path, 1).startswith(b"\0")
    if is_xml:
        check_xml(path, request)
    else:
        _check_blocks(path, request)
    address = address_of(path, [path])
    filtering = list(dict.fromkeys(words_of(request)))
    tags = list(dict.fromkeys([*filtering, *filter(None, (request.id, request.field))]))
    can_narrow = filtering and not uses_geometry(request) and needs_a_value(filtering, request)
    # OGR's quick index needs ids in rising order, which editors and Overpass do not keep to.
    with ogr_settings(CPL_TMPDIR=str(scratch_folder()), OSM_USE_CUSTOM_INDEXING="NO" if is_xml else "YES"):
        layers = [
            read_stored(address, layer=name, where=_has_any(filtering, address, name) if can_narrow else None)
            for name in _chosen_layers(request)
        ]
    table = pd.concat([_with_tags(layer.table, tags) for layer in layers], ignore_index=True)
    if len(table) and (unused := [tag for tag in filtering if table[tag].isna().all()]):
        request.doubt(
            f"has no feature of this kind with the tag {listing(unused, 'or')}. Check its spelling."
        )
    wkb = np.concatenate([layer.wkb for layer in layers if layer.wkb is not None])
    frame = filtered(with_geometry(table.set_axis(table.index + 1), wkb, "EPSG:4326", request), request)
    frame.attrs["is_whole_map"] = True
    if is_xml:
        frame.attrs["held_back"] = (*features_held_back(path, len(table)), len(table))
    return frame


def _chosen_layers(request: LayerRequest) -> tuple[str, ...]:
    if request.layer:
        name = {"polygons": "multipolygons"}.get(fold(request.layer), fold(request.layer))
        if name not in _LAYERS:
            raise InputError(f"{request.name} has no layer {request.layer!r}. {suggestion(name, _LAYERS)}")
        return (name,)
    if not request.where:
        example = request.example('layer = "lines", where = "highway IS NOT NULL"')
        raise InputError(
            f"{request.name} is a whole OpenStreetMap map, with the layers {listing(_LAYERS)}. Choose its features "
            f"by their tags, as in {example}."
        )
    dimension = WANTED_DIMENSION.get(request.kind)
    return _LAYERS[:3] if dimension is None else (_LAYERS[dimension],)


def _has_any(tags: list[str], address: str, layer: str) -> str | None:
    """A first sieve that OGR applies as it reads, so that a country's buildings never reach memory."""
    if not all(re.fullmatch(r"[\w:]+", tag) for tag in tags) or {"fid", "osm_id"} & set(map(fold, tags)):
        return None
    columns = set(pyogrio.read_info(address, layer)["fields"])
    return " OR ".join(
        f'"{tag.lower()}" IS NOT NULL' if tag.lower() in columns else f"other_tags ILIKE '%\"{tag}\"=>%'"
        for tag in tags
    )


def _with_tags(table: pd.DataFrame, tags: list[str]) -> pd.DataFrame:
    """OGR makes columns of a few tags, and lists the rest in `other_tags` as "key"=>"value"."""
    table = table.astype(object)
    table.attrs = {}
    if "osm_way_id" in table:  # a polygon is a relation or a way, and each is numbered from 1
        table["osm_id"] = table["osm_id"].fillna(table["osm_way_id"].map("way {}".format, na_action="ignore"))
    columns = {fold(column): column for column in table.columns}
    for tag in tags:
        if fold(tag) in columns:
            table = table.rename(columns={columns[fold(tag)]: tag})
        elif fold(tag) != "fid":
            listed = table[next(c for c in table.columns if fold(c) == "other_tags")].fillna("").astype(str)
            values = listed.str.extract(f'(?i)(?:^|,)"{re.escape(tag)}"=>{_QUOTED}')[0]
            table[tag] = values.str.replace(r"\\(.)", r"\1", regex=True).astype(object)
        else:
            table[tag] = table["osm_id"]
    return table


def _check_blocks(path: Path, request: LayerRequest) -> None:
    """Each block is a length, a header that ends with the size of its data (field 3), and the data."""
    size = path.stat().st_size
    with path.open("rb") as file:
        while file.tell() < size:
            header = file.read(min(int.from_bytes(file.read(4)), 2**16))
            field = re.search(rb"\x18([\x80-\xff]{0,4}[\x00-\x7f])\Z", header)
            data_bytes = sum((byte & 0x7F) << 7 * n for n, byte in enumerate(field[1])) if field else size
            if file.seek(data_bytes, 1) > size:
                raise damaged(request.name, "its last block is incomplete")
