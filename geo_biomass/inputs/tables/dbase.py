"""dBASE tables (.dbf), in which ArcGIS keeps a raster's attributes. Reading one loads no GIS library."""

import struct
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import head_of, sibling
from geo_biomass.inputs.files.text import codec_named, guess_code_page

_FIELD_BYTES = 32  # of the file's header, and of each field's after it
_NUMBERS = b"NF"


def is_dbase(content: bytes) -> bool:
    return len(content) > 2 * _FIELD_BYTES and content[0] in b"\x03\x83" and 1 <= content[2] <= 12


def dbase_rows(content: bytes, path: Path, encoding: object = None) -> list[list[str | float]]:
    """The column names, then each row that is not marked as deleted."""
    count, header_bytes, row_bytes = struct.unpack_from("<IHH", content, 4)
    fields = [
        content[start : start + _FIELD_BYTES]
        for start in range(_FIELD_BYTES, header_bytes - _FIELD_BYTES, _FIELD_BYTES)
    ]
    if len(content) < header_bytes + count * row_bytes or sum(field[16] for field in fields) >= row_bytes:
        raise InputError(
            f"{path.name} is a dBASE table that is cut short or damaged. Copy or export it again."
        )
    codec = _codec(content[header_bytes:], path, encoding)
    rows: list[list[str | float]] = [[f[:11].partition(b"\0")[0].decode(codec, "replace") for f in fields]]
    for start in range(header_bytes, header_bytes + count * row_bytes, row_bytes):
        if content[start] == ord("*"):
            continue
        rows.append([])
        place = start + 1
        for field in fields:
            text = content[place : (place := place + field[16])].decode(codec, "replace").strip(" \0")
            rows[-1].append(_number(text) if field[11] in _NUMBERS else text)
    return rows


def _codec(records: bytes, path: Path, stated: object) -> str:
    page = sibling(path, ".cpg")
    named = stated or (head_of(page, 50).decode("ascii", "ignore").strip() if page else "")
    if not stated and "\ufffd" not in records.decode(errors="replace"):
        return "utf-8"
    codec = codec_named(str(named)) if named else None
    return codec if codec and (stated or codec != "utf-8") else guess_code_page(records)


def _number(text: str) -> str | float:
    try:
        return float(text) if not text.isdigit() or len(text) < 16 else text
    except ValueError:
        return text.strip("*")  # stars stand for empty
