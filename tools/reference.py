"""The manual's reference pages, made from the declarations that the program itself runs on."""

import csv
import inspect
import textwrap
from itertools import groupby
from pathlib import Path

import typer.main

import geo_biomass as gb
from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of, rules_of, summary_of
from geo_biomass.cli.commands import app
from geo_biomass.inputs import forms
from geo_biomass.inputs.project.settings import Project
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS, WDPA

_DEFAULTS = Path(gb.__file__).parent / "methods" / "data" / "defaults"
_SAMPLES = sorted((Path(__file__).parent.parent / "sample_data").glob("*.toml"))


def pages():
    """Each page's Markdown, by its name."""
    makers = {
        "commands": _commands,
        "functions": _functions,
        "equations": _equations,
        "top-level": _top_level,
        "layer": _layer,
        "defaults": _defaults,
        "legends": _legends,
        "data-sets": _data_sets,
    }
    results = {name: result for project in _SAMPLES for name, result in gb.run(project).items()}
    blocks = {name: make() for name, make in makers.items()} | {
        name: _section(results[name]) for name in FUNCTIONS
    }
    return {name: "\n\n".join(each) + "\n" for name, each in blocks.items()}


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _key_table(keys):
    """A key in rai is said beside its twin."""
    in_rai = {key.stands_for: f" Or `{key.name}`, in rai." for key in keys if key.stands_for}

    def row(key):
        default = str(key.default).lower() if isinstance(key.default, bool) else key.default
        need = " **Required.**" if key.is_required else f" Default: `{default}`." * (default is not None)
        takes = forms.in_words(key.forms) + f" ({key.unit})" * bool(key.unit)
        return f"`{key.name}`", takes, key.meaning + need + in_rai.get(key.name, "")

    return _table(("Key", "Takes", "Meaning"), [row(key) for key in keys if not key.stands_for])


def _keys(model):
    """The model's keys, and then those inside each of them. What several keys share is listed once."""
    paths = {model: [""]}
    for outer in (found := [model]):
        for key in forms.keys_of(outer):
            for inner in dict.fromkeys(forms.models_of(key.forms)):
                found += [inner] * (inner not in paths)
                paths.setdefault(inner, []).append(f"{paths[outer][0]}.{key.name}".lstrip("."))
    yield _key_table(forms.keys_of(model))
    for inner in found[1:]:
        if keys := forms.keys_of(inner):
            yield "### " + ", ".join(f"`{path}`" for path in paths[inner])
            yield _key_table(keys)


def _section(result):
    section = result.analysis
    analysis = analysis_of(section)
    yield f"# `[{section}]`"
    yield f"{summary_of(section)} In Python it is {{func}}`gb.{FUNCTIONS[section]} <geo_biomass.{FUNCTIONS[section]}>`."
    if analysis.uses:
        yield f"It draws on {', '.join(f'[{used}]({used}.md)' for used in analysis.uses)}, where present."
    yield "## Keys"
    yield "A layer also takes [the keys of every layer](layer.md)."
    yield from _keys(analysis.settings)
    yield "## Rules"
    yield "Each gives a row of `findings.csv` where it applies."
    yield _table(("Rule", "It holds if"), [(rule.name, rule.asks) for rule in rules_of(section)])
    yield from _outputs(result)


def _outputs(result):
    yield "## Figures and files"
    yield "These are the sample's. Other keys add more, which `results.csv` and `fields.csv` describe."
    last = {figure.symbol: figure for figure in result.figures}  # totals come after their parts
    yield _table(("Symbol", "Unit", "Meaning"), [(f"`{s}`", f.unit, f.description) for s, f in last.items()])
    kinds = {"{}.csv": result.tables, "{}.gpkg": result.layers, "{}.tif": result.rasters}
    kinds["maps/{}.png"] = (*result.maps, *result.charts)
    files = [(f"`{name.format(each.name)}`", each.title) for name, own in kinds.items() for each in own]
    yield _table(("File", "Content"), files)


def _top_level():
    yield "# Top-level keys"
    yield "## Keys"
    yield from _keys(Project)


def _layer():
    yield "# The keys of every layer"
    yield _key_table(forms.layer_keys())


def _commands(group=None, called="geo-biomass"):
    if group is None:
        group = typer.main.get_command(app)
        yield "# Commands"
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{called} {name}")
        elif not command.hidden:
            yield f"## `{called} {name}`"
            yield inspect.cleandoc(command.help)
            if rows := [(f"`{_spelt(each)}`", each.help) for each in command.params if not each.hidden]:
                yield _table(("Argument", "Meaning"), rows)


def _spelt(parameter):
    flags = [flag for flag in parameter.opts if flag.startswith("-")]
    return " ".join(filter(None, [*flags, parameter.metavar])) or parameter.name.upper()


def _functions():
    yield "# Functions and classes"
    yield "With `import geo_biomass as gb`, these and the [equations](equations.md) are the public interface."
    sections = {function: section for section, function in FUNCTIONS.items()}
    directives = [".. currentmodule:: geo_biomass"]
    for name in sorted(gb.__all__, key=lambda name: (name[0].isupper(), name in sections)):
        member = getattr(gb, name)
        if name in sections:
            keys = f":doc:`its section <{sections[name]}>` and of :doc:`the top level <top-level>`"
            about = f"{member.as_written[1]}\n\nIt takes the keys of {keys}."
            directives.append(f".. function:: {name}(**keys)\n\n{textwrap.indent(about, '   ')}")
        elif inspect.isclass(member):
            members = "\n   :members:\n   :undoc-members:" * (name in ("Result", "Figure", "Finding"))
            directives.append(f".. autoclass:: {name}{'' if name == 'Layer' else '()'}{members}")
        else:
            directives.append(f".. autofunction:: {name}")
    yield "```{eval-rst}\n" + "\n\n".join(directives) + "\n```"


def _equations():
    yield "# Equations"
    yield "Each runs on floats, NumPy arrays and figures, and has the attributes `symbol`, `unit` and `source`."
    for document, functions in vars(gb.equations).items():
        if not document.startswith("_"):
            yield f"## `gb.equations.{document}`"
            yield _table(
                ("Function", "Gives", "Source"), [_equation(*pair) for pair in vars(functions).items()]
            )


def _equation(name, function):
    about = vars(function)
    gives = inspect.getdoc(function).partition("\n")[0]
    if "symbol" in about:
        gives += f" `{about['symbol']}`" + f", {about['unit']}" * (about["unit"] not in ("", "-"))
    return (
        f"**`{name}`** `({', '.join(inspect.signature(function).parameters)})`",
        gives,
        about.get("source", ""),
    )


def _defaults():
    yield "# Default values"
    yield "The heading is the `document` by which to [replace one](../how-to/replace-a-default.md)."
    rows = []
    for path in sorted(_DEFAULTS.glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            rows += csv.DictReader(file)
    for document, own in groupby(sorted(rows, key=lambda row: row["document"]), lambda row: row["document"]):
        yield f"## {document}"
        cells = [
            (
                f"`{row['parameter']}`: {row['description']}",
                row["case"],
                f"{row['value']} {row['unit']}".removesuffix(" -"),
                f"{row['source']} ({row['checked']})",
            )
            for row in own
        ]
        yield _table(("Parameter", "Case", "Value", "Source, and how it was checked"), cells)


def _legends():
    yield "# Built-in legends"
    for legend in gb.legend().itertuples():
        yield f"## `{legend.name}`"
        yield f"{legend.data_set}. {legend.source}."
        yield _table(("Code", "Name", "Class"), gb.legend(legend.name).to_numpy().tolist())


def _data_sets():
    yield "# Open data sets"
    for role, data_set in [*DATA_SETS.items(), ("protected", WDPA)]:
        yield f"## `{role}`: {data_set.name}"
        facts = {
            "Needed by": ", ".join(name for name, needs in SECTIONS.items() if role in needs.required),
            "Optional for": ", ".join(name for name, needs in SECTIONS.items() if role in needs.optional),
            "Version": data_set.editions[0].version,
            "Address": f"`{data_set.editions[0].address}`",
            "Legend": data_set.legend,
            "Unit": data_set.unit,
            "Licence": data_set.licence,
            "Citation": data_set.citation,
        }
        yield "\n".join(f"{name}\n: {text}\n" for name, text in facts.items() if text)
