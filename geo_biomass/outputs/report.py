"""`report.html`: one file that fetches nothing, and runs no script but the one that zooms its map."""

from base64 import b64encode
from collections import Counter
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from geo_biomass.core.findings import WORST_FIRST
from geo_biomass.core.grouping import BEARINGS, STATUS_NAMES, grouped
from geo_biomass.core.labels import unit_label
from geo_biomass.core.results import Result
from geo_biomass.core.text import printable
from geo_biomass.core.units import readable
from geo_biomass.outputs.account import Account
from geo_biomass.outputs.credits import credit_line
from geo_biomass.outputs.display import Picture
from geo_biomass.outputs.shown import table_of
from geo_biomass.outputs.text import KEY, file_stem

_TEMPLATES = Path(__file__).parent / "templates"
_MAIN_FILES = {
    "pdd.docx": "Tables and maps in the order of a PDD or a national submission",
    "workbook.xlsx": "Every input with its source, and every figure as a live formula",
    "project.qgz": "A QGIS project of every layer, styled",
    "results.csv": "Every figure, in full",
    "findings.csv": "Every rule applied",
    "fields.csv": "The meaning and unit of every field and code",
}
_LAYER_FORMATS = {"gpkg": "GeoPackage", "zip": "zipped shapefile", "kml": "KML", "csv": "CSV"}


class _Files(NamedTuple):
    """One exhibit, and the name of its file in each format."""

    title: str
    by_format: dict[str, str]


def write_report(account: Account, path: Path) -> None:
    """Links are made only to the files that are beside `path` by now."""
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "readable": readable,
        "unit": unit_label,
        "message": _with_keys_as_code,
        "words": account.labels.text,
        "base64": lambda content: b64encode(content).decode(),
        "link": quote,
        "stem": file_stem,
    }
    counts = Counter(finding.status for finding in account.findings)
    script = (_TEMPLATES / "map.js").read_text(encoding="utf-8")
    page = environment.get_template("report.html").render(
        {helper.__name__: helper for helper in (credit_line, grouped, table_of)},
        account=account,
        working=account.working,
        counts={status: counts[status] for status in WORST_FIRST},
        status_names=STATUS_NAMES,
        bearings=BEARINGS,
        maps=_maps(account),
        main_files={name: about for name, about in _MAIN_FILES.items() if (path.parent / name).exists()},
        files={result.analysis: _files_of(result, path.parent) for result in account.results},
        script=Markup(script),
        script_hash=sha256(script.encode()).digest(),
    )
    path.write_bytes(printable(page).encode())


def _maps(account: Account) -> list[tuple[Result, Picture]]:
    """Those of each answer come first, then those of the steps that led to it, with bare routes and points last."""
    by_name = {result.analysis: result for result in account.results}
    names = (name for result, _ in account.answers for name in (result.analysis, *result.asked.steps[::-1]))
    maps = [
        (by_name[name], picture)
        for name in dict.fromkeys(names)
        for picture in account.pictures.get(name, ())
        if picture.zoomable
    ]
    return sorted(maps, key=lambda pair: not (pair[1].zoomable and pair[1].zoomable.shows_areas))


def _files_of(result: Result, folder: Path) -> list[_Files]:
    tables = {table.name for table in result.tables}
    listed = [
        *((table.title, file_stem(table.name), {"csv": "CSV"}) for table in result.tables),
        *(
            (
                f"Layer: {layer.title}",
                file_stem(layer.name),
                {
                    end: name
                    for end, name in _LAYER_FORMATS.items()
                    if end != "csv" or layer.name not in tables
                },
            )
            for layer in result.layers
        ),
        *(
            (f"Raster: {raster.title}", file_stem(raster.name), {"tif": "GeoTIFF"})
            for raster in result.rasters
        ),
        ("Gridded results", file_stem(result.analysis), {"nc": "NetCDF"}),
        *(
            (f"{kind}: {picture.title}", f"maps/{file_stem(picture.name)}", {"png": "PNG", "pdf": "PDF"})
            for kind, pictures in (("Map", result.maps), ("Chart", result.charts))
            for picture in pictures
        ),
    ]
    found = (
        _Files(
            title,
            {name: f"{stem}.{end}" for end, name in formats.items() if (folder / f"{stem}.{end}").exists()},
        )
        for title, stem, formats in listed
    )
    return [files for files in found if files.by_format]


def _with_keys_as_code(message: str) -> Markup:
    """Messages put the project file's keys in backticks."""
    return Markup().join(
        Markup("<code>{}</code>").format(part) if n % 2 else escape(part)
        for n, part in enumerate(KEY.split(message))
    )
