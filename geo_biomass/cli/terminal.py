"""What the commands print. Users' text is never read as markup or as terminal codes."""

from __future__ import annotations

import re
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import typer

from geo_biomass.cli import events
from geo_biomass.core.labels import Labels, unit_label
from geo_biomass.core.units import readable

if TYPE_CHECKING:
    from geo_biomass.core.findings import Finding
    from geo_biomass.core.results import Result

_WIDEST = 120
_LONGEST_STEP = 400
_COLOURS = {"fail": "red", "needs_evidence": "magenta", "warning": "yellow"}


def inert(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda control: repr(control[0])[1:-1], text)


def show_problems(problems: Sequence[str]) -> None:
    if events.are_wanted():
        events.emit(problems=list(map(inert, problems)))
        return
    if len(problems) == 1:
        typer.echo(f"Error: {inert(problems[0])}", err=True)
        return
    typer.echo(f"{len(problems)} problems:", err=True)
    for problem in problems:
        typer.echo(f"- {inert(problem)}", err=True)


def show_findings(findings: Iterable[Finding], to_stderr: bool = False) -> None:
    """All that did not pass, with what several say alike said once."""
    from geo_biomass.core.grouping import open_groups

    for group in open_groups(findings, Labels()):
        place = ", ".join(filter(None, [*group.analyses, group.rule, group.places * (not group.rows)]))
        status = typer.style(group.status, fg=_COLOURS[group.status])
        typer.echo(f"{status} ({inert(place)}): {inert(group.text)}".rstrip(), err=to_stderr)
        for row in (*[group.columns] * group.has_blanks, *group.rows):
            typer.echo(f"    {inert(' | '.join(row))}", err=to_stderr)


def show_layers(layers: Mapping[str, Sequence[Any]]) -> None:
    for section, descriptions in layers.items():
        for description in descriptions:
            (_, heading), *facts = asdict(description).items()
            typer.secho(f"[{section}] {inert(str(heading))}", bold=True)
            for name, text in facts:
                if text:
                    typer.echo(f"    {name.replace('_', ' ')}: {inert(str(text))}")


def show_summary(results: Sequence[Result]) -> None:
    """Each result's main figures with its flags, what to do next, and once, the standing of the methods."""
    from geo_biomass.core.grouping import next_steps, open_groups
    from geo_biomass.core.results import labels_of, remarks_of

    labels = labels_of(results)
    for result in results:
        _show_result(result, labels)
    findings = [finding for result in results for finding in result.findings]
    if steps := next_steps(open_groups(findings, labels), labels):
        typer.secho("\nTo do next", bold=True)
    for number, step in enumerate(steps, 1):
        text = textwrap.shorten(inert(step.text), _LONGEST_STEP, placeholder=" [more in the report]")
        _say(f"{step.action}. {text}", f"  {number}. ")
    for remark in remarks_of(results):
        typer.echo()
        _say(remark)
    counts = Counter(finding.status for finding in findings)
    typer.echo(
        f"\nFindings: {counts['fail']:,} fail, {counts['needs_evidence']:,} need evidence, "
        f"{counts['warning']:,} warn and {counts['pass']:,} pass.\n"
        f"All are in findings.csv, and all {sum(len(r.figures) for r in results):,} figures in results.csv."
    )


def _show_result(result: Result, labels: Labels) -> None:
    from geo_biomass.core.summaries import summarised

    typer.secho(f"\n{inert(result.title)} [{result.analysis}]", bold=True)
    figures, left_out = summarised(result.headline, result.figures)
    said = None
    for figure in figures:
        place = labels.place(figure.scope, figure.year)
        what = f"{figure.description} ({figure.symbol})" if figure.description else figure.symbol
        unit = figure.unit if unit_label(figure.unit) else ""  # not every console has a subscript
        amount = f"{readable(figure.value):>13} {inert(unit):<9} "
        if what != said:
            _say(what, " " * len(amount) if place else amount)
        if place:
            _say(place, f"{amount}  ")
        said = what
    for flag in result.flags:
        _say(flag, "  ! ", fg="red", bold=True)
    if left_out:
        _say(left_out, "  ", dim=True)


def _say(text: str, lead: str = "", **style: Any) -> None:
    """Wrapped for a terminal. A log or a pipe gets whole lines, which can be searched."""
    lines = [inert(text).replace("\n", " ")]
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns - 1, _WIDEST) - len(lead)
        lines = textwrap.wrap(lines[0], max(width, 20), break_on_hyphens=False)
    typer.secho(lead + f"\n{' ' * len(lead)}".join(lines), **style)
