"""Settings as TOML, which Python's own library can only read."""

from __future__ import annotations

import re
from typing import Any, Mapping, Sequence

_CONTROLS = "\x00-\x1f\x7f"


def document(top_level: Mapping[str, Any], section: str, settings: Mapping[str, Any]) -> str:
    return "".join([*_lines(top_level), f"\n[{section}]\n", *_lines(settings)])


def _lines(settings: Mapping[str, Any]) -> Sequence[str]:
    return [f"{_key(name)} = {_rows(value) or inline(value)}\n" for name, value in settings.items()]


def _rows(value: Any) -> str:
    is_table = isinstance(value, list) and value and isinstance(value[0], dict)
    return "[\n" + "".join(f"  {inline(row)},\n" for row in value) + "]" if is_table else ""


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(name)} = {inline(inner)}" for name, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value) if isinstance(value, (int, float)) else _text(value)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _text(name)


def _text(text: str) -> str:
    # Never \" or \\, which the product may take for parts of a Windows path, and mend.
    if re.search(r'["\\]', text) and not re.search(f"['{_CONTROLS}]", text):
        return f"'{text}'"
    return '"' + re.sub(rf'["\\{_CONTROLS}]', lambda found: f"\\u{ord(found[0]):04x}", text) + '"'
