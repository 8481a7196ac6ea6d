"""Keeping users' text as text, in whatever file it lands."""

import re
from collections.abc import Iterable
from typing import Any

# What XML 1.0 cannot hold, and the overrides that would make a name read backwards.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202d\u202e\ud800-\udfff\ufffe\uffff]")
_FORMULA_START = re.compile("[\t\r\n]|\\s*[=+\\-@\uff1d\uff0b\uff0d\uff20]")
_HARMLESS = re.compile(r"-|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NOT_IN_FILE_NAMES = re.compile(r'[\x00-\x20<>:"/\\|?*#%]')
_LONGEST_FILE_STEM = 60  # characters: at three bytes each, within every file system's 255 bytes


def printable(text: object) -> str:
    """The text with each control character replaced by the mark that says one was there."""
    return _UNPRINTABLE.sub("\ufffd", str(text))


def inert(text: object) -> str:
    """A CSV cell that no spreadsheet will run: an apostrophe goes before what would start a formula."""
    cell = printable(text)
    return f"'{cell}" if _FORMULA_START.match(cell) and not _HARMLESS.fullmatch(cell) else cell


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def natural_order(name: str) -> list[Any]:
    """A key by which `row 2` sorts before `row 10`."""
    parts = re.split(r"(\d{1,18})", name.casefold())
    return [[int(part) if position % 2 else part for position, part in enumerate(parts)], name]


def file_stem(name: str) -> str:
    """A name that stays inside its folder on every system."""
    return _NOT_IN_FILE_NAMES.sub("_", printable(name))[:_LONGEST_FILE_STEM].strip(".") or "unnamed"


def distinct(names: Iterable[str], most: int = 255, reserved: Iterable[str] = ()) -> list[str]:
    """Names of at most `most` characters that differ even where case is ignored. Clashes are numbered."""
    taken = {name.casefold() for name in reserved}
    chosen = []
    for name in names:
        candidate, number = name[:most], 1
        while candidate.casefold() in taken:
            number += 1
            candidate = f"{name[: most - len(str(number)) - 1]}_{number}"
        taken.add(candidate.casefold())
        chosen.append(candidate)
    return chosen
