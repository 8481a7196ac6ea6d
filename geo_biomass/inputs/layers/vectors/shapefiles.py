"""A shapefile's parts: whether they are whole, and the encoding of its text, whatever its .cpg claims."""

from __future__ import annotations

import shutil
import struct
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import scratch_folder
from geo_biomass.inputs.files.formats import head_of, sibling
from geo_biomass.inputs.files.text import codec_named, guess_code_page
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    area_ha,
    could_hold_too_many,
    feature_names,
    hectares,
    shapes_of,
    too_many_vertices,
    with_shapes,
)

BYTES_AS_TEXT = "ISO-8859-1"  # one character a byte, so the true encoding can be chosen after reading
_HEADER_BYTES = 100
_PAGES_BY_LANGUAGE_ID = {
    1: "cp437",
    2: "cp850",
    0x7C: "cp874",
    0xC8: "cp1250",
    0xC9: "cp1251",
    0xCA: "cp1254",
}
_WESTERN = ("cp1252", "iso8859-1", "iso8859-15")  # what programs write when they do not know


def parts_of(path: Path) -> list[Path]:
    return [path, *filter(None, (sibling(path, ending) for ending in (".shx", ".dbf", ".prj", ".cpg")))]


def checked_shapefile(path: Path, request: LayerRequest) -> Path:
    """The .shp to read. OGR would give the features past a cut as empty, or not at all."""
    head, size = head_of(path, _HEADER_BYTES), path.stat().st_size
    if len(head) < _HEADER_BYTES or size < 2 * int.from_bytes(head[24:28]):
        raise _cut_short(path)
    if could_hold_too_many(size) and not request.where:
        raise too_many_vertices(request.name)
    index = sibling(path, ".shx")
    if index is None or index.stat().st_size < max(
        _HEADER_BYTES, 2 * int.from_bytes(head_of(index, 28)[24:])
    ):
        path, index = _with_new_index(path)
        request.repaired(
            "its index (.shx) is missing or cut short, and was rebuilt. No area changes.", "pass"
        )
    if table := sibling(path, ".dbf"):
        _check_table(table, (index.stat().st_size - _HEADER_BYTES) // 8)
    return path


def _cut_short(path: Path) -> InputError:
    return InputError(
        f"{path.name} is cut short (truncated): it is smaller than its header says. Copy it again."
    )


def _check_table(table: Path, shape_count: int) -> None:
    if len(head := head_of(table, 12)) < 12:
        raise _cut_short(table)
    row_count, header_bytes, row_bytes = struct.unpack("<IHH", head[4:])
    if table.stat().st_size < header_bytes + row_count * row_bytes:
        raise _cut_short(table)
    if row_count != shape_count:
        raise InputError(
            f"{table.name} has {row_count} rows for {shape_count} shapes, so they cannot be matched. "
            "It may have been edited in a spreadsheet. Export the shapefile again."
        )


def _with_new_index(path: Path) -> tuple[Path, Path]:
    folder = scratch_folder()
    for part in parts_of(path):
        shutil.copyfile(part, folder / f"{path.stem}{part.suffix.lower()}")
    entries = bytearray()
    with path.open("rb") as file:
        header = bytearray(file.read(_HEADER_BYTES))
        while file.tell() < 2 * int.from_bytes(header[24:28]) and len(record := file.read(8)) == 8:
            entries += ((file.tell() - 8) // 2).to_bytes(4) + record[4:]  # both in 16-bit words
            file.seek(2 * int.from_bytes(record[4:]), 1)
    header[24:28] = ((_HEADER_BYTES + len(entries)) // 2).to_bytes(4)
    (index := folder / f"{path.stem}.shx").write_bytes(header + entries)
    return folder / f"{path.stem}{path.suffix.lower()}", index


def decoded(table: pd.DataFrame, path: Path, request: LayerRequest) -> pd.DataFrame:
    """The table, which was read as `BYTES_AS_TEXT`, with its text and column names in their true encoding."""
    foreign = {
        column: [text for text in table[column].unique() if isinstance(text, str) and not text.isascii()]
        for column in table.columns
        if table[column].dtype.kind == "O"
    }
    texts = [
        text for found in [*foreign.values(), list(table.columns)] for text in found if not text.isascii()
    ]
    if not texts:
        return table
    encoding = _encoding([text.encode("latin-1") for text in texts], path, request)
    true = {text: text.encode("latin-1").decode(encoding, errors="ignore") for text in texts}
    for column in filter(foreign.get, foreign):
        table[column] = table[column].map(lambda text: true.get(text, text))
    return table.rename(columns=true)


def _encoding(texts: list[bytes], path: Path, request: LayerRequest) -> str:
    if request.encoding:
        if not _fits(texts, request.encoding):
            raise InputError(
                f"The text in {request.name} is not {request.encoding}. Correct or remove `encoding`."
            )
        return request.encoding
    declared = _declared_encoding(path)
    if _fits(texts, "utf-8"):
        chosen = "utf-8"
        if declared in (None, chosen):
            return chosen
    else:
        chosen = guess_code_page(b"\n".join(texts))
        overruled = declared in _WESTERN and chosen in ("cp874", "cp1251", "cp1256")
        if declared and _fits(texts, declared) and not overruled:
            return "cp1252" if declared == "iso8859-1" and _fits(texts, "cp1252") else declared
    claim = f"declares the encoding {declared}, which does not fit its text" if declared else "has no .cpg"
    example = texts[0].decode(chosen, errors="ignore")[:40]
    request.repaired(
        f"it {claim}, so that was read as {chosen}, giving {example!r}. No area changes. "
        "If that is wrong, set `encoding`."
    )
    return chosen


def _declared_encoding(path: Path) -> str | None:
    if page := sibling(path, ".cpg"):
        return codec_named(head_of(page, 50).decode("ascii", errors="ignore").strip())
    table = sibling(path, ".dbf")
    return _PAGES_BY_LANGUAGE_ID.get(int.from_bytes(head_of(table, 30)[29:])) if table else None


def _fits(texts: list[bytes], encoding: str) -> bool:
    """A field's fixed width may cut its last character in two, so that is forgiven where other text is whole."""
    is_proven = False
    for text in texts:
        try:
            text.decode(encoding)
            is_proven = True
        except UnicodeDecodeError as error:
            if error.reason not in ("unexpected end of data", "incomplete multibyte sequence"):
                return False
            is_proven |= not text[: error.start].isascii()
    return is_proven


def with_holes_restored(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """The format marks a hole only by its winding, so one that is wound wrongly is read as a part inside a part."""
    shapes = shapes_of(frame).copy()
    is_nested = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON
    is_nested[is_nested] = shapely.get_num_geometries(shapes[is_nested]) > 1
    reasons = shapely.is_valid_reason(shapes[is_nested])
    is_nested[is_nested] = np.array([reason.startswith("Nested shells") for reason in reasons], dtype=bool)
    if not is_nested.any():
        return frame
    filled = shapely.make_valid(shapes[is_nested], method="structure", keep_collapsed=False)
    shapes[is_nested] = shapely.make_valid(shapes[is_nested], method="linework")
    holes = shapely.force_2d(shapely.difference(filled, shapes[is_nested]))
    size = f" of {hectares(area_ha(holes, frame.crs))}" if frame.crs and not request.crs else ""
    names = feature_names(frame, is_nested, request)
    request.repaired(
        f"in {names}, rings{size} lie inside others that are wound the same way, and were read as holes."
    )
    return with_shapes(frame, shapes)
