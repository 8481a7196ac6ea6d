"""The fields in a placemark's pop-up, where ArcGIS and others put its attributes as HTML."""

import html
import re
from dataclasses import dataclass, field

_MOST_NAME_CHARACTERS = 64
_PIECES = re.compile(r"<(/?)(\w++)[^<>]*+>|([^<]+|<)")
_LINE_ENDS = ("br", "p", "div", "li", "h1", "h2", "h3", "h4")
_PAIR = re.compile(rf"([^\W\d][^:=]{{0,{_MOST_NAME_CHARACTERS}}})[:=](?!//)(.*)")


@dataclass
class _Row:
    cells: list[str] = field(default_factory=list)
    headings: int = 0  # how many of its cells are <th>


def fields_in(description: str) -> dict[str, str]:
    """From a table of names and values, down or across, or from lines of `name: value` or `name = value`.

    >>> fields_in("<table><tr><td>USE</td><td>crop</td></tr></table><b>Owner</b>: A &amp; B<br>")
    {'USE': 'crop', 'Owner': 'A & B'}
    """
    rows, lines = _rows_and_lines(description)
    wide = [row for row in rows if len(row.cells) > 1]
    pairs = [(row.cells[0], row.cells[1]) for row in wide if len(row.cells) == 2 and row.headings < 2]
    if (
        len(wide) == 2
        and len(wide[0].cells) == len(wide[1].cells)
        and max(wide[0].headings, len(wide[0].cells) - 1) > 1
    ):
        pairs = [*zip(wide[0].cells, wide[1].cells, strict=True), *pairs]
    lines += [line for row in rows if len(row.cells) == 1 for line in row.cells[0].split("\n")]
    pairs += [(pair[1], pair[2]) for line in lines if (pair := _PAIR.match(line.strip()))]
    fields: dict[str, str] = {}
    for name, value in pairs:
        name, value = " ".join(name.split()).strip(" :="), " ".join(value.split())
        if 0 < len(name) <= _MOST_NAME_CHARACTERS:
            fields.setdefault(name, "" if value.lower() == "<null>" else value)  # ArcGIS's word for empty
    return fields


def _rows_and_lines(description: str) -> tuple[list[_Row], list[str]]:
    """The rows of its tables, however they are nested, and the lines of text outside them."""
    rows, outside, in_cell, in_code = [_Row()], "", False, False
    for closing, tag, text in _PIECES.findall(description):
        tag = tag.lower()
        if tag in ("script", "style"):
            in_code = not closing
        elif tag in ("tr", "table"):
            rows.append(_Row())
            in_cell = False
        elif tag in ("td", "th"):
            if in_cell := not closing:
                rows[-1].cells.append("")
                rows[-1].headings += tag == "th"
        elif not in_code:
            piece = "\n" if tag in _LINE_ENDS else "<Null>" if tag == "null" else html.unescape(text)
            if in_cell:
                rows[-1].cells[-1] += piece
            else:
                outside += piece
    return rows, outside.split("\n")
