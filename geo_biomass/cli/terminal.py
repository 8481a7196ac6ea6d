"""What the commands print. Users' text is never read as markup or as terminal codes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import typer

from geo_biomass.core.names import ALL
from geo_biomass.core.units import readable

if TYPE_CHECKING:
    from geo_biomass.core.findings import Finding
    from geo_biomass.core.results import Result

_SUMMARY_ROWS = 20
_FAILURES_SHOWN = 8
_COLOURS = {"fail": "red", "needs_evidence": "magenta", "warning": "yellow"}


def inert(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda control: repr(control[0])[1:-1], text)


def show_problems(problems: Sequence[str]) -> None:
    if len(problems) == 1:
        typer.echo(f"Error: {inert(problems[0])}", err=True)
        return
    typer.echo(f"{len(problems)} problems:", err=True)
    for problem in problems:
        typer.echo(f"- {inert(problem)}", err=True)


def show_findings(findings: Iterable[Finding], to_stderr: bool = False) -> None:
    from geo_biomass.core.results import open_findings

    for finding in open_findings(findings):
        parts = finding.analysis, finding.rule, finding.scope, finding.year
        place = ", ".join(str(part) for part in parts if part not in ("", ALL, None))
        status = typer.style(finding.status, fg=_COLOURS[finding.status])
        typer.echo(f"{status} ({inert(place)}): {inert(finding.message)}", err=to_stderr)


def show_layers(layers: Mapping[str, Sequence[Any]]) -> None:
    for section, descriptions in layers.items():
        for description in descriptions:
            (_, heading), *facts = asdict(description).items()
            typer.secho(f"[{section}] {inert(str(heading))}", bold=True)
            for name, text in facts:
                if text:
                    typer.echo(f"    {name.replace('_', ' ')}: {inert(str(text))}")


def show_summary(results: Sequence[Result]) -> None:
    from rich.box import SIMPLE_HEAD
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(
        Column("Analysis", no_wrap=True),
        Column("Of", overflow="fold"),
        Column("Figure", no_wrap=True),
        Column("Value", justify="right", no_wrap=True),
        Column("Unit", overflow="fold"),
        box=SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    rows_each = max(3, _SUMMARY_ROWS // len(results))
    for result in results:
        for row, figure in enumerate(result.headline[:rows_each]):
            cells = (
                f"{figure.scope} {figure.year or ''}".strip(),
                figure.symbol,
                readable(figure.value),
                figure.unit,
            )
            table.add_row(*(Text(inert(cell)) for cell in ("" if row else result.analysis, *cells)))
    Console().print(table)
    for result in results:
        if result.caveat:
            typer.echo(f"{result.analysis}: {inert(result.caveat)}\n")
    findings = [finding for result in results for finding in result.findings]
    show_findings([finding for finding in findings if finding.status == "fail"][:_FAILURES_SHOWN])
    counts = Counter(finding.status for finding in findings)
    typer.echo(
        f"Findings: {counts['fail']} fail, {counts['needs_evidence']} need evidence, {counts['warning']} warn "
        f"and {counts['pass']} pass. All are in findings.csv."
    )
