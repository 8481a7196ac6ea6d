"""GeoJSON and its kin: what must hold before OGR reads one, and the ids that OGR would change."""

from __future__ import annotations

import json
import mmap
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import scratch_file
from geo_biomass.inputs.files.text import decode
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.vetting import check_size, is_utf8

JSON_DRIVERS = ("GeoJSON", "GeoJSONSeq", "ESRIJSON", "TopoJSON")
MOST_JSON_BYTES = 2 * 10**9
# The key `crs` in any spelling that GDAL's parser takes, unless its value is plainly not an object.
_CRS_KEY = re.compile(
    rb"""["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?:["']|\\u0000)(?!\s*(?:[,\]}]|:\s*["\dn-]))\s*:?\s*""",
    re.IGNORECASE,
)
_BETWEEN_TEXTS = re.compile(r"[\s\x1e]*")


def checked_json(path: Path, request: LayerRequest) -> Path:
    check_size(path, MOST_JSON_BYTES, request)
    if request.encoding or not is_utf8(path):
        path = scratch_file(
            "layer.json", decode(path.read_bytes(), request.name, request.reading, request.encoding).encode()
        )
    if not request.reading.allow_remote:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            is_plain = all(
                _names_its_crs(content[key.end() : key.end() + 20_000]) for key in _CRS_KEY.finditer(content)
            )
        if not is_plain:
            raise InputError(
                f'{request.name} gives its CRS as a link to the network. Remove its "crs" member and set `crs` '
                "beside its path, or, in a project that you trust, allow the network with --allow-remote."
            )
    return path.absolute()


def _names_its_crs(following: bytes) -> bool:
    types: list[str] = []

    def note_types(pairs: list[tuple[str, Any]]) -> None:
        types.extend(str(value).lower() for key, value in pairs if key.lower().startswith("type"))

    try:
        json.JSONDecoder(object_pairs_hook=note_types).raw_decode(following.decode(errors="ignore"))
    except (ValueError, RecursionError):
        return False
    return not any(kind.startswith(("link", "url")) for kind in types)


def check_features(path: Path, driver: str, request: LayerRequest) -> None:
    """Refuse what OGR would pass over without a word: a sequence's broken line, and Esri's curves."""
    if driver == "GeoJSONSeq":
        for _ in _documents(path):
            pass
    elif driver == "ESRIJSON" and re.search(rb'"curve(Rings|Paths)"', path.read_bytes()):
        raise InputError(
            f"{request.name} holds true curves, which are not read from Esri JSON. Download it again as GeoJSON "
            "or with returnTrueCurves=false, or export it as a GeoPackage."
        )


def feature_ids(path: Path) -> list[Any]:
    """Each feature's `id` member. OGR renumbers those that repeat, and invents those that are missing."""
    documents = [document for document in _documents(path) if isinstance(document, dict)]
    features = [feature for document in documents for feature in document.get("features") or [document]]
    return [feature.get("id") for feature in features if isinstance(feature, dict)]


def _documents(path: Path) -> Iterator[Any]:
    def bare(members: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in members.items() if key in ("id", "features")}

    text, decoder, end = path.read_text("utf-8-sig"), json.JSONDecoder(object_hook=bare, strict=False), 0
    while (gap := _BETWEEN_TEXTS.match(text, end)) and gap.end() < len(text):
        document, end = decoder.raw_decode(text, gap.end())
        yield document
