"""The keywords of each public function, as `help` shows them and as the type stubs declare them."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from geo_biomass.analyses.common.analysis import Analysis
from geo_biomass.core.results import Result
from geo_biomass.inputs import forms
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.values import Percent

Function = TypeVar("Function", bound=Callable[..., Any])
_DOC_WIDTH = 104


@dataclass(frozen=True)
class Keyword:
    name: str
    type: str
    meaning: str
    default: Any = None  # `inspect.Parameter.empty` where a value is needed


RUN_KEYWORDS = (
    Keyword("workers", "int | None", "The number of threads; by default, every core. It changes no result."),
    Keyword("scheduler", "Scheduler | None", "A Dask scheduler's address, or a Client, to run overlays on."),
    Keyword("progress", "Progress | None", "Called with a step's name, the parts done and the parts in all."),
    Keyword("allow_remote", "bool", "Whether layers may be read over the network.", False),
)


class _Spelt(str):
    """A type that a signature shows without quotation marks."""

    def __repr__(self) -> str:
        return str(self)


def with_keywords_of(analysis: Analysis[Any]) -> Callable[[Function], Function]:
    """Give a function of `**keywords` the signature and the help of the keys that it takes."""

    def describe(function: Function) -> Function:
        vars(function)["as_written"] = inspect.signature(function), inspect.getdoc(function) or ""
        keywords = keywords_of(analysis, function)
        vars(function)["__signature__"] = signature_of(keywords).replace(return_annotation=Result)
        function.__doc__ = help_of(vars(function)["as_written"][1], keywords)
        return function

    return describe


def keywords_of(
    analysis: Analysis[Any], function: Callable[..., Any], names: Mapping[type[Model], str] | None = None
) -> list[Keyword]:
    """The section's keys, other sections, the top-level keys, and how to run. `names` has the stubs' types."""
    keywords = [keyword(key, names, key.name in analysis.uses) for key in forms.keys_of(analysis.settings)]
    written: inspect.Signature = vars(function)["as_written"][0]
    keywords += [
        Keyword(name, str(parameter.annotation), "See above.", parameter.default)
        for name, parameter in written.parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    ]
    keywords += [
        Keyword(section, "Result | Mapping[str, object] | None", f"The result of [{section}], or its keys.")
        for section in analysis.uses
    ]
    keywords += [
        keyword(key, names) for key in forms.keys_of(Project) if key.name not in ("format", "output")
    ]
    by_name: dict[str, Keyword] = {}
    for each in (*keywords, *RUN_KEYWORDS):
        by_name.setdefault(each.name, each)
    return list(by_name.values())


def keyword(
    key: forms.Key, names: Mapping[type[Model], str] | None = None, takes_result: bool = False
) -> Keyword:
    spelt = python_type(key.forms, names) + (" | Result | Figure" if takes_result else "")
    meaning = key.meaning + (f" Unit: {key.unit}." if key.unit else "")
    for model in dict.fromkeys(forms.models_of(key.forms)):
        inner = (each.name for each in forms.keys_of(model) if not each.stands_for)
        meaning += f" {'Columns' if forms.TableOf(model) in key.forms else 'Keys'}: {', '.join(inner)}."
    if key.is_required:
        return Keyword(key.name, spelt, meaning, inspect.Parameter.empty)
    return Keyword(key.name, f"{spelt} | None", meaning, key.default)


def python_type(written: forms.Forms, names: Mapping[type[Model], str] | None = None) -> str:
    return " | ".join(dict.fromkeys(_python_type(form, names or {}) for form in written))


def _python_type(form: forms.Form, names: Mapping[type[Model], str]) -> str:
    match form:
        case forms.Choice(values):
            return f"Literal[{', '.join(map(repr, values))}]"
        case forms.ListOf(item):
            return f"Sequence[{python_type(item, names)}]"
        case forms.ByName(value):
            return f"Mapping[Any, {python_type(value, names)}]"
        case forms.Keys(model):
            return f"Keys[{names.get(model, model.__name__)}]"
        case forms.TableOf(row):
            return f"Table[{names.get(row, row.__name__)}]"
        case forms.LayerOf():
            return "LayerLike"
    spelt: dict[object, str] = {date: "datetime.date | str", Percent: "str"}
    return spelt.get(form, form.__name__)


def signature_of(keywords: list[Keyword]) -> inspect.Signature:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Signature(
        [
            inspect.Parameter(each.name, kind, default=each.default, annotation=_Spelt(each.type))
            for each in keywords
        ]
    )


def help_of(written: str, keywords: list[Keyword]) -> str:
    """A docstring in NumPy's style."""
    prose, prompt, example = written.partition(">>> ")
    lines = [prose.rstrip(), "", "Parameters", "----------"]
    for each in keywords:
        default = "" if each.default is None else f", default {each.default!r}"
        need = ", required" if each.default is inspect.Parameter.empty else default or ", optional"
        lines.append(f"{each.name} : {each.type.removesuffix(' | None')}{need}")
        lines += textwrap.wrap(each.meaning, _DOC_WIDTH, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([*lines, *(["", "Examples", "--------", prompt + example] if prompt else [])])
