"""From a project file to its keys and values, forgiving what Windows and word processors do to TOML."""

import hashlib
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.text import decode, read_bytes, without_code_fence
from geo_biomass.inputs.reading import Reading

MOST_PROJECT_BYTES = 10 * 10**6

_TOKEN = re.compile(
    r"""(?P<kept>\#.*|\"\"\"(?s:.*?)\"\"\"|'''(?s:.*?)'''|'[^'\n]*')
    |(?P<folder>(?<=path\ =\ )"[^"\n]*\\"(?=\s*(?:[,}\#]|$)))
    |(?P<string>"(?:[^"\\\n]|\\.)*")
    |(?P<curly>[\u201c\u201d][^"\u201c\u201d\n]*[\u201c\u201d])
    |(?P<flag>=\s*(?:True|TRUE|False|FALSE)\b)
    |(?P<percent>(?<![\w.])[-+]?\d+(?:\.\d+)?[ ]?%)
    |(?P<space>[\u00a0\u202f\u200b\ufeff])""",
    re.VERBOSE | re.MULTILINE,
)
_LOOKS_LIKE_PATH = re.compile(r'^"[A-Za-z]:\\|^"\.{1,2}\\|\.[A-Za-z][A-Za-z0-9]{1,6} *"$|^"[^ ]+"$')
_HINTS = (
    (r"=\s*[-+]?[\d.]+(,\d| \d{3})", "Write numbers with a decimal point and no thousands separator."),
    (r"""=\s*(?!true|false)[^\s\d"'\[{+-]""", "Text needs quotation marks around it."),
    (r"=\s*[-+]?\.\d", "Write a 0 before the decimal point."),
    (r"\{[^}]*$|,\s*\}", "Keep all of a { ... } on one line, with no comma after its last value."),
    (r"^\s*\{.*\}\s*$", "Put a comma after each row of a table but the last."),
)


@dataclass(frozen=True)
class ProjectFile:
    settings: dict[str, Any]
    sha256: str  # of the very bytes that gave the settings


def read_project_file(path: Path, reading: Reading) -> ProjectFile:
    if not path.is_file():
        raise InputError(
            f"{path} is not a file. Give the path of a project file; `geo-biomass init DIR` makes one."
        )
    content = read_bytes(path, MOST_PROJECT_BYTES)
    text = without_code_fence(decode(content, path.name, reading))
    try:
        return ProjectFile(tomllib.loads(_TOKEN.sub(_mended, text)), hashlib.sha256(content).hexdigest())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid TOML: {error}. {_remedy(text, str(error))}") from None


def _mended(token: re.Match[str]) -> str:
    written = token[0]
    match token.lastgroup:
        case "string" | "folder":
            return _with_literal_backslashes(written)
        case "curly":
            return _with_literal_backslashes(f'"{written[1:-1]}"')
        case "flag":
            return f"= {written[1:].strip().lower()}"
        case "percent":
            return f'"{written}"'
        case "space":
            return " "
        case _:
            return written


def _with_literal_backslashes(quoted: str) -> str:
    r"""TOML refuses "data\soil.tif", and finds a tab in "data\table.csv"."""
    if "\\" not in quoted:
        return quoted
    try:
        as_toml = tomllib.loads(f"text = {quoted}")["text"]
    except tomllib.TOMLDecodeError:
        as_toml = None
    if as_toml is not None and not (re.search("[\b\t\n\f\r]", as_toml) and _LOOKS_LIKE_PATH.search(quoted)):
        return quoted
    return '"' + quoted[1:-1].replace("\\", "\\\\").replace('"', '\\"') + '"'


def _remedy(text: str, error: str) -> str:
    number = re.search(r"line (\d+)", error)
    lines = text.rstrip("\n").split("\n")
    line = lines[min(int(number[1]), len(lines)) - 1] if number else lines[-1]
    hint = next(
        (hint for pattern, hint in _HINTS if re.search(pattern, line)), "Correct it there or just above."
    )
    if re.search("overwrite|twice|Duplicate", error):
        hint = _first_occurrence(lines, line)
    return f"The line reads: {line.strip()[:120]}\n{hint}"


def _first_occurrence(lines: list[str], repeat: str) -> str:
    key = repeat.partition("=")[0].strip()
    numbers = [str(number) for number, line in enumerate(lines, 1) if line.partition("=")[0].strip() == key]
    return f"A key or section may be given only once; {key} is on line {', '.join(numbers[:8])}. Keep one."
