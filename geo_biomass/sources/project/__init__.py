"""The project file for what was fetched. It runs as it stands, and marks all that it had to assume."""

from __future__ import annotations

import datetime
from collections.abc import Iterator

from geo_biomass.sources.project import land, wood
from geo_biomass.sources.project.demand import CONSUMPTION_FILES, demand
from geo_biomass.sources.project.holdings import Holdings, toml
from geo_biomass.sources.request import SYNTHETIC_COUNTRY
from geo_biomass.sources.tables import csv_text

PROJECT_FILE = "project.toml"
_SECTIONS = {
    "strata": land.strata,
    "eligibility": land.eligibility,
    "project_region": land.project_region,
    "fnrb": wood.fnrb,
    "landscape": wood.landscape,
}


def project_files(held: Holdings) -> dict[str, str]:
    """The text of each file, by its place in the folder."""
    sections = ["\n".join(_SECTIONS[section](held)) for section in held.request.sections]
    text = "\n\n".join(["\n".join(_top(held)), *sections])
    users = [section for section in held.request.sections if section in CONSUMPTION_FILES]
    tables = {CONSUMPTION_FILES[section]: csv_text(demand(held, section).rows) for section in users}
    return tables | {PROJECT_FILE: f"{text}\n"}


def _top(held: Holdings) -> Iterator[str]:
    is_synthetic = any(held.folder.sources[role].is_synthetic for role in held.files if held.is_fetched(role))
    place = held.request.country if held.request.boundary is None else held.folder.path.resolve().name
    yield "#:schema ./project.schema.json"
    yield "# Written by `geo-biomass fetch`, which keeps whatever you edit. sources.csv says where each layer is from."
    if is_synthetic:
        yield "# SYNTHETIC: the mirror invented some or all of these layers, so the results describe no real place."
    yield "#"
    yield "#   geo-biomass run project.toml --out out"
    yield f"name = {toml(f'{place}, from ' + ('synthetic data' if is_synthetic else 'open data'))}"
    if held.country and held.country is not SYNTHETIC_COUNTRY:
        yield f"country = {toml(held.country.name)}"
        if not held.request.country:
            held.assume("country", f"The boundary lies in {held.country}, as Geofabrik's outlines suggest.")
    if "strata" in held.request.sections:
        start = datetime.date.today().year + 1
        held.assume("crediting", f"The crediting period starts in {start} and lasts 7 years.")
        yield f"crediting = {{ start = {start}, years = 7 }}  # ASSUMED"
    if held.assumptions:
        yield ""
        yield "# Only you can know these. Correct each key below, then cite what shows it under `evidence`."
        yield "# Until all are settled, the results call themselves screening values."
        yield "assumptions = ["
        for key, assumed in held.assumptions.items():
            yield f"  {toml({'key': key, 'assumed': assumed, 'evidence': ''})},"
        yield "]"
