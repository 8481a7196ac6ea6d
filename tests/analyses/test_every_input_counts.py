"""Each input of the sample and the cases, altered in turn, changes a figure or a finding, or is named as unused."""

import copy
import csv
import random
import re
import tomllib
from functools import reduce
from operator import getitem

import pytest

import geo_biomass as gb
from geo_biomass.analyses.common.passed import RECOMPUTED
from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of
from geo_biomass.analyses.common.running import compute, prepare
from geo_biomass.analyses.common.unused import UNUSED
from geo_biomass.inputs import forms
from geo_biomass.inputs.project.settings import Project
from tests.test_worked_cases import CASES

LABELS = {
    "name",
    "note",
    "source",
    "use",
    "batch",
    "date",
    "credit",
}  # they reach the documents, not the results
REMOVED = object()


def inputs_of(model, given, place, folder):
    """The place and the forms of each key and cell. Tables in CSV files are put inline on the way."""
    for key in forms.keys_of(model):
        if (value := given.get(key.name)) is None or (key.name in LABELS and not choices_of(key.forms)):
            continue
        if isinstance(value, str) and value.endswith(".csv") and isinstance(key.forms[0], forms.TableOf):
            with (folder / value).open(encoding="utf-8-sig") as file:
                value = [
                    {name: typed(cell) for name, cell in row.items() if cell} for row in csv.DictReader(file)
                ]
            given[key.name] = value
        yield from inputs_in(key.forms, value, (*place, key.name), folder)


def inputs_in(written, value, place, folder):
    inner = next(forms.models_of(written), None)
    if isinstance(value, list):
        for number, item in enumerate(value):
            yield from inputs_in(written, item, (*place, number), folder)
    elif not isinstance(value, dict):
        yield place, written
    elif "path" in value:
        yield place, ()
        yield from inputs_of(inner, value, place, folder) if inner else ()
    elif inner and value.keys() & {key.name for key in forms.keys_of(inner)}:
        yield from inputs_of(inner, value, place, folder)
    else:
        for name, item in value.items():
            yield from inputs_in(written, item, (*place, name), folder)


def typed(cell):
    return float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell


def choices_of(written):
    listed = [
        inner for form in written for inner in (form.item if isinstance(form, forms.ListOf) else [form])
    ]
    return [value for form in listed if isinstance(form, forms.Choice) for value in form.values]


def alterations(value, written, chance):
    """Mild ones first. An input that feeds a threshold shows only under a large one."""
    if isinstance(value, str) and value.endswith("%"):
        value = float(value[:-1]) / 100
    if isinstance(value, bool):
        yield not value
    elif others := [choice for choice in choices_of(written) if choice != value]:
        yield from chance.sample(others, len(others))
    elif isinstance(value, int | float) and 1900 < value < 2100 and int in written:
        yield from (value - 1, value + 1, value - 40)
    elif isinstance(value, int | float):
        near = value * chance.uniform(0.6, 0.9) if float in written else value + 1
        yield from (near, value * 30 or 0.5, value / 1000 if float in written else 0, 0)
    elif isinstance(value, str):
        yield f"{value} altered"
    yield REMOVED


def altered(project, place, value):
    project = copy.deepcopy(project)
    holder = reduce(getitem, place[:-1], project)
    if value is REMOVED:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return project


def outcome(result):
    return (
        [(figure.scope, figure.year, figure.symbol, figure.value) for figure in result.figures],
        [finding for finding in result.findings if finding.declared not in (UNUSED, RECOMPUTED)],
    )


def changes_anything(project, section, folder, results):
    """The other sections are passed as results, so that only what depends on the change is computed again."""
    given = {key: value for key, value in project.items() if key == section or key not in FUNCTIONS}
    others = {name: result for name, result in results.items() if name != section}
    prepared = prepare(given, folder, results=others) if section in FUNCTIONS else prepare(project, folder)
    return any(
        outcome(result) != outcome(results[name])
        for last in ([section, None] if section in FUNCTIONS else [None])
        for name, result in compute(prepared, last).items()
    )


def silent_inputs(path):
    project, folder, chance = tomllib.loads(path.read_text(encoding="utf-8")), path.parent, random.Random(15)
    inputs = list(inputs_of(Project, project, (), folder))
    for section in project.keys() & FUNCTIONS:
        inputs += inputs_of(analysis_of(section).settings, project[section], (section,), folder)
    assert inputs
    results = compute(prepare(project, folder))
    warned = " ".join(
        f.message for result in results.values() for f in result.findings if f.status == "warning"
    )
    for place, written in sorted(inputs, key=str):
        value, was_read = reduce(getitem, place, project), False
        for other in alterations(value, written, chance):
            try:
                if changes_anything(altered(project, place, other), place[0], folder, results):
                    break
                was_read = True
            except gb.InputError:
                continue
        else:
            key = next(part for part in reversed(place) if isinstance(part, str))
            if was_read and not re.search(rf"`(\w+\.)?{key}`", warned):
                yield ".".join(map(str, place))


@pytest.mark.parametrize("name", ["project.toml", "isometric.toml"])
def test_in_the_sample(sample, name):
    assert list(silent_inputs(sample / name)) == []


@pytest.mark.parametrize("case", CASES)
def test_in_the_worked_cases(shared, case):
    assert list(silent_inputs(shared / "cases" / case / "project.toml")) == []
