"""Write the package's type stubs, and the sample's copy of the schema, from the settings' declaration: `make stubs`.

The public names load on first use and take their keywords from the settings, neither of which an editor
can follow. A test fails when the stubs are stale.
"""

import inspect
import keyword as python
import subprocess
import sys
import textwrap
from pathlib import Path

import geo_biomass as gb
from geo_biomass.analyses.common import signatures
from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of
from geo_biomass.inputs import forms
from geo_biomass.inputs.layers.fields import LayerEntry
from geo_biomass.inputs.project.settings import Project
from geo_biomass.pipeline.schema import SCHEMA_FILE, schema_text

PACKAGE = Path(gb.__file__).parent
HEADER = "# Generated from the settings by tools/stubs.py. Change those, then run `make stubs`.\n"

_KEYS_IMPORTS = '''"""The rows and the inline tables of the public functions' keywords."""

import datetime
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Required, TypeAlias, TypedDict, TypeVar

import pandas as pd

from geo_biomass.inputs.layers.fields import LayerLike

_Typed = TypeVar("_Typed")
# A plain mapping is allowed too, as that is what a checker takes rows in a variable to be.
Keys: TypeAlias = _Typed | Mapping[str, object]
Table: TypeAlias = Sequence[Keys[_Typed]] | pd.DataFrame | str | os.PathLike[str] | Mapping[str, object]
'''
_PACKAGE_IMPORTS = """import datetime
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd
import pyproj

from geo_biomass import equations as equations
from geo_biomass.core.execution import Progress, Scheduler
from geo_biomass.inputs.layers.fields import LayerLike, LayerSource
"""
# What Python may give beyond what a project file can.
_LAYER_OBJECTS = {
    "path": "LayerSource",
    "crs": "str | int | pyproj.CRS | None",
    "legend": "Table[Mapping[str, object]] | Mapping[Any, object] | None",
}


def stubs():
    """The text of each generated file, by its path."""
    sections = [analysis_of(section).settings for section in FUNCTIONS]
    names = forms.models_under(Project, *sections)
    inner = {
        m: n for m, n in names.items() if m not in (Project, *sections) and not issubclass(m, LayerEntry)
    }
    keys = [_KEYS_IMPORTS, *(_typed_dict(model, name, names) for model, name in inner.items())]
    texts = {
        "_keys.pyi": "\n".join(keys),
        "__init__.pyi": _package(names, inner),
        "equations.pyi": _equations(),
    }
    tidied = {PACKAGE / name: _tidied(HEADER + text, name) for name, text in texts.items()}
    return tidied | {PACKAGE.parent / "sample_data" / SCHEMA_FILE: schema_text()}


def _typed_dict(model, name, names):
    keys = forms.keys_of(model)
    types = {key.name: signatures.python_type(key.forms, names) for key in keys}
    types = {key.name: f"Required[{types[key.name]}]" if key.is_required else types[key.name] for key in keys}
    reserved = {key: spelt for key, spelt in types.items() if python.iskeyword(key)}
    fields = ", ".join(f'"{key}": {spelt}' for key, spelt in reserved.items())
    lines = [f'_{name} = TypedDict("_{name}", {{{fields}}}, total=False)'] if reserved else []
    lines.append(f"class {name}({f'_{name}' if reserved else 'TypedDict'}, total=False):")
    for key in keys:
        if key.name not in reserved:
            meaning = key.meaning + (f" Unit: {key.unit}." if key.unit else "")
            lines += [
                f"    {key.name}: {types[key.name]}",
                _docstring("\n".join(textwrap.wrap(meaning, 100))),
            ]
    return "\n".join(lines) + "\n"


def _package(names, inner):
    generated = {*FUNCTIONS.values(), "Layer"}
    lines = [_docstring(inspect.getdoc(gb), ""), _PACKAGE_IMPORTS]
    lines.append(f"from geo_biomass._keys import {', '.join(['Keys', 'Table', *inner.values()])}")
    for name in gb.__all__:
        if name not in generated:
            lines.append(f"from {getattr(gb, name).__module__} import {name} as {name}")
    lines += [f"__all__ = {gb.__all__}", "__version__: str", _layer(names)]
    for section, name in FUNCTIONS.items():
        function = getattr(gb, name)
        keywords = signatures.keywords_of(analysis_of(section), function, names)
        lines.append(f"def {name}{signatures.signature_of(keywords)} -> Result:")
        lines.append(_docstring(signatures.help_of(function.as_written[1], keywords)))
    return "\n".join(lines)


def _layer(names):
    """With the keys of every layer, and those that any setting adds."""
    added = [key for model in names if issubclass(model, LayerEntry) for key in forms.keys_of(model)]
    written = {}
    for key in (*forms.layer_keys(), *added):
        written[key.name] = (*written.get(key.name, ()), *key.forms)
    types = {
        key: f"{signatures.python_type(each, names)} | None" for key, each in written.items()
    } | _LAYER_OBJECTS
    keywords = ", ".join(f"{key}: {spelt} = None" for key, spelt in types.items() if key != "path")
    return "\n".join(
        [
            "class Layer(dict[str, Any]):",
            _docstring(inspect.getdoc(gb.Layer)),
            f"    def __init__(self, path: LayerSource, *, {keywords}) -> None: ...",
        ]
    )


def _equations():
    documents = {name: vars(value) for name, value in vars(gb.equations).items() if not name.startswith("_")}
    lines = [_docstring(inspect.getdoc(gb.equations), "")]
    lines += [f"from geo_biomass.methods import {name} as _{name}" for name in documents]
    for name, functions in documents.items():
        lines.append(f"class {name}:")
        lines += [f"    {function} = staticmethod(_{name}.{function})" for function in functions]
    return "\n".join(lines)


def _docstring(text, indent="    "):
    text = text.replace("\\", "\\\\")
    end = "\n" if "\n" in text else " " if text.endswith('"') else ""
    return textwrap.indent(f'"""{text}{end}"""', indent)


def _tidied(text, name):
    for command in (["check", "--quiet", "--fix-only", "--select", "I,F401,PYI016"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--stdin-filename", str(PACKAGE / name), "-"]
        text = subprocess.run(ruff, input=text, capture_output=True, encoding="utf-8", check=True).stdout
    return text


if __name__ == "__main__":
    for path, text in stubs().items():
        path.write_text(text, encoding="utf-8")
