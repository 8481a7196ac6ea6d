"""Keeping users' text as text, in whatever file it lands."""

import re

# What XML 1.0 cannot hold, and the overrides that would make a name read backwards.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202d\u202e\ud800-\udfff\ufffe\uffff]")
_FORMULA_START = re.compile("[\t\r\n]|\\s*[=+\\-@\uff1d\uff0b\uff0d\uff20]")
_HARMLESS = re.compile(r"-|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def printable(text: object) -> str:
    """The text with each control character replaced by the mark that says one was there."""
    return _UNPRINTABLE.sub("\ufffd", str(text))


def inert(text: object) -> str:
    """A CSV cell that no spreadsheet will run: an apostrophe goes before what would start a formula."""
    cell = printable(text)
    return f"'{cell}" if _FORMULA_START.match(cell) and not _HARMLESS.fullmatch(cell) else cell
