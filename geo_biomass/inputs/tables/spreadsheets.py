"""The cells of a spreadsheet file, with those that hold no trustworthy value marked as such."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias
from xml.etree import ElementTree

from geo_biomass.core.errors import InputError

MOST_EXPANDED_BYTES = 200 * 10**6
MOST_CELLS = 10**7
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # XLSX and ODS; XLS
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    LookupError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)

Place: TypeAlias = tuple[int, int]  # row and column, from 0


@dataclass(frozen=True)
class Unusable:
    """Stands for a cell that would otherwise read as empty."""

    reason: str
    merged_value: Any = ""


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def is_xlsx(content: bytes) -> bool:
    """Only there can cells that show errors be told from empty ones."""
    return b"xl/workbook.xml" in content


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
    except InputError:
        raise
    except (CalamineError, *_DAMAGE) as error:
        raise InputError(
            f"{name} is not a readable spreadsheet ({error}). It may be damaged or have a password. "
            "Open it and save it again as XLSX or CSV."
        ) from error


def _rows(sheet: Any, unusable: dict[Place, Unusable]) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    unusable |= dict(_merged_cells(rows, sheet.merged_cell_ranges or ()))
    for (row, column), marker in unusable.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = marker
    return rows


def _merged_cells(rows: list[list[Any]], ranges: Iterable[Any]) -> Iterator[tuple[Place, Unusable]]:
    """Only the first cell of a merged range holds its value. Text merged across a row is a title or a note."""
    for (top, left), (bottom, right) in ranges:
        if top >= len(rows) or left >= len(rows[top]) or (value := rows[top][left]) == "":
            continue
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if any(cell != "" for cell in rows[row]):
                reason = "is merged with the cell above. Unmerge them, and give each row its own value"
                yield (row, left), Unusable(reason, value)
        if right > left and isinstance(value, int | float):
            reason = "is merged with the cell on its left. Unmerge them, and give each column its own value"
            yield (top, left + 1), Unusable(reason, value)


def _unusable_cells(content: bytes, name: str) -> dict[str, dict[Place, Unusable]]:
    """Calamine reads errors and uncalculated formulas as empty, and allocates a sheet's whole rectangle."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_EXPANDED_BYTES:
            raise InputError(
                f"{name} expands to over {MOST_EXPANDED_BYTES // 10**6} MB. Copy the table to a file of its own."
            )
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        # Programs that cannot calculate store 0 for each formula, and ask Excel to calculate on opening.
        is_pending = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
        uncalculated = ("", "0") if is_pending else ("",)
        unusable, room = {}, MOST_CELLS
        for title, member in _sheet_members(archive, book):
            unusable[title], spanned = _scan(_filled_cells(archive, member), name, uncalculated, room)
            room -= spanned
        return unusable


def _sheet_members(archive: zipfile.ZipFile, book: ElementTree.Element) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in book.iterfind(".//{*}sheet"):
        target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _filled_cells(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[Place, ElementTree.Element]]:
    with archive.open(member) as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}row"):
                element.clear()
            elif element.tag.endswith("}c") and len(element) and (place := _place(element.get("r", ""))):
                yield place, element


def _scan(
    cells: Iterable[tuple[Place, ElementTree.Element]], name: str, uncalculated: tuple[str, ...], room: int
) -> tuple[dict[Place, Unusable], int]:
    """A sheet's unusable cells, and the size of its rectangle, which may not pass `room`."""
    unusable, height, width = {}, 0, 0
    for place, cell in cells:
        height, width = max(height, place[0] + 1), max(width, place[1] + 1)
        if height * width > room:
            raise InputError(
                f"{name} spans over {MOST_CELLS:,} cells, out to {cell.get('r')}. "
                "Copy the table to a file of its own."
            )
        value = cell.findtext("{*}v", "")
        if cell.get("t") == "e":
            unusable[place] = Unusable(f"shows the error {value}. Mend its formula")
        elif value in uncalculated and cell.get("t") != "str" and cell.find("{*}f") is not None:
            unusable[place] = Unusable(
                "is a formula that was never calculated. Open the file and save it again"
            )
    return unusable, height * width


def _place(reference: str) -> Place | None:
    if not (match := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", reference)):
        return None
    column = sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(match[1])))
    return int(match[2]) - 1, column - 1
