"""Names for files and fields, and the order in which people expect them."""

import re
from collections.abc import Iterable
from typing import Any

from geo_biomass.core.text import printable

KEY = re.compile(r"(?<!\w)`([^`]+)`")
"""A key in a message. A backtick inside a word, as in Murang`a, opens none."""

_NOT_IN_FILE_NAMES = re.compile(r'[\x00-\x20<>:"/\\|?*#%]')
_LONGEST_FILE_STEM = 60  # characters: at three bytes each, within every file system's 255 bytes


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
