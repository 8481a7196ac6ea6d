"""The cells of a spreadsheet file, with those that hold no trustworthy value marked as such."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from geo_biomass.core.errors import InputError

MOST_EXPANDED_BYTES = 200 * 10**6
MOST_CELLS = 10**7
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # XLSX and ODS; XLS


@dataclass(frozen=True)
class Unusable:
    """Stands for a cell that would otherwise read as empty."""

    reason: str


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def read_sheets(content: bytes, name: str) -> dict[str, list[list[Any]]]:
    """Each sheet's rows, starting from cell A1."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        unusable = _unusable_cells(content, name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {
            title: _rows(workbook.get_sheet_by_name(title), unusable.get(title, {}))
            for title in workbook.sheet_names
        }
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, EOFError) as error:
        raise InputError(
            f"{name} is not a readable spreadsheet ({error}). It may be damaged or have a password. "
            "Open it and save it again as XLSX or CSV."
        ) from error


def _rows(sheet: Any, unusable: dict[tuple[int, int], Unusable]) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    merged = Unusable("is merged with the cell above. Unmerge them, and give each row its own value")
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if any(cell != "" for cell in rows[row]):
                unusable[row, left] = merged
    for (row, column), marker in unusable.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = marker
    return rows


def _unusable_cells(content: bytes, name: str) -> dict[str, dict[tuple[int, int], Unusable]]:
    """Calamine reads errors and uncalculated formulas as empty, and allocates a sheet's whole rectangle."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_EXPANDED_BYTES:
            raise InputError(
                f"{name} expands to over {MOST_EXPANDED_BYTES // 10**6} MB. Copy the table to a file of its own."
            )
        return {title: dict(_scan(archive, member, name)) for title, member in _sheet_members(archive)}


def _sheet_members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _scan(archive: zipfile.ZipFile, member: str, name: str) -> Iterator[tuple[tuple[int, int], Unusable]]:
    height = width = 0
    with archive.open(member) as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}row"):
                element.clear()
            if (
                not element.tag.endswith("}c")
                or not len(element)
                or not (place := _place(element.get("r", "")))
            ):
                continue
            height, width = max(height, place[0] + 1), max(width, place[1] + 1)
            if height * width > MOST_CELLS:
                raise InputError(
                    f"{name} spans over {MOST_CELLS:,} cells, out to {element.get('r')}. "
                    "Copy the table to a file of its own."
                )
            value = element.findtext("{*}v")
            if element.get("t") == "e":
                yield place, Unusable(f"shows the error {value}. Mend its formula")
            elif not value and element.get("t") != "str" and element.find("{*}f") is not None:
                yield (
                    place,
                    Unusable("is a formula that was never calculated. Open the file and save it again"),
                )


def _place(reference: str) -> tuple[int, int] | None:
    if not (match := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", reference)):
        return None
    column = sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(match[1])))
    return int(match[2]) - 1, column - 1
