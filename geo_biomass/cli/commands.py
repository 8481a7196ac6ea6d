"""The commands. Each imports what it needs as it runs, so that `--help` starts at once."""

import atexit
import errno
import gc
import io
import signal
import sys
import tempfile
import traceback
import warnings
from pathlib import Path
from typing import Annotated

import typer

from geo_biomass.cli import events, open_data, qgis, terminal
from geo_biomass.cli.progress import interrupt, shown_progress
from geo_biomass.core.errors import GeoBiomassError, InputError
from geo_biomass.core.execution import executing

DIFFERENT_OR_FAILING = 1
REFUSED = 2
FAULT = 3


app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.add_typer(open_data.app)
app.add_typer(qgis.app, name="qgis")

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Threads to use. By default, every core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the overlay on.")
]
AllowRemote = Annotated[bool, typer.Option("--allow-remote", help="Let layers be read over the network.")]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"geo-biomass {version('geo-biomass')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Exact areas from maps, and the biomass carbon figures that follow from them."""


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")]) -> None:
    """Copy the sample project, to run or to edit."""
    from geo_biomass.pipeline.sample import copy_sample

    copy_sample(folder)
    typer.echo(f"The synthetic sample is in {folder}. Run it with:")
    typer.echo(f'  geo-biomass run "{folder / "project.toml"}" --out "{folder / "out"}"')


@app.command()
def check(project: ProjectFile, allow_remote: AllowRemote = False) -> None:
    """Report every input problem, without the heavy work."""
    from geo_biomass import pipeline

    found = pipeline.check(project, allow_remote=allow_remote)
    terminal.show_layers(found.layers)
    terminal.show_findings(found.findings)
    if found.problems:
        raise InputError(*found.problems)
    typer.echo(f"{project} is ready to run.")


@app.command()
def run(
    project: ProjectFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if a finding fails.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    allow_remote: AllowRemote = False,
) -> None:
    """Run each analysis that the project file has a section for."""
    from geo_biomass import pipeline

    with shown_progress() as progress:
        results = pipeline.run(
            project, out, workers=workers, scheduler=scheduler, progress=progress, allow_remote=allow_remote
        )
    terminal.show_summary(list(results.values()))
    typer.echo(f"The results are in {out}. Start with {out / 'report.html'}")
    if strict and any(finding.status == "fail" for result in results.values() for finding in result.findings):
        raise typer.Exit(DIFFERENT_OR_FAILING)


@app.command()
def overlay(
    zones: Annotated[str, typer.Argument(metavar="ZONES", help="The polygons to measure in.")],
    layers: Annotated[
        list[str], typer.Argument(metavar="LAYER...", help="Rasters, and vectors as PATH#FIELD.")
    ],
    out: Annotated[Path, typer.Option(metavar="AREAS.csv", help="The table to write.")],
    id_field: Annotated[str | None, typer.Option("--id", metavar="FIELD", help="Names each zone.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    allow_remote: AllowRemote = False,
) -> None:
    """Measure each combination of classes in each zone, exactly."""
    from geo_biomass.pipeline.overlay_file import overlay_to_file

    with shown_progress() as progress, executing(workers, scheduler, progress):
        areas = overlay_to_file(zones, layers, id_field, out, allow_remote)
    terminal.show_findings(areas.attrs["findings"], to_stderr=True)
    typer.echo(f"{areas['area_ha'].sum():,.2f} ha in {len(areas):,} rows, written to {out}")


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")],
    project: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The project file, if it has moved.")
    ] = None,
    allow_remote: AllowRemote = False,
) -> None:
    """Check the hashes, run again, and compare every figure."""
    from geo_biomass import pipeline

    with shown_progress() as progress, executing(progress=progress):
        outcome = pipeline.verify(folder, project, allow_remote=allow_remote)
    for line in (*outcome.differences, *(f"Note: {note}" for note in outcome.notes)):
        typer.echo(terminal.inert(line))
    if not outcome:
        typer.echo(f"{folder} does not reproduce: {len(outcome.differences):,} difference(s).")
        raise typer.Exit(DIFFERENT_OR_FAILING)
    typer.echo(
        f"{folder} reproduces: every file is unchanged, and all {outcome.figures_compared:,} figures agree."
    )


@app.command()
def schema() -> None:
    """Print the project file's JSON Schema, with which editors complete and check its keys."""
    from geo_biomass.pipeline.schema import schema_text

    typer.echo(schema_text().encode(), nl=False)


def _collect_once() -> None:
    """Close what is no longer used, or GDAL would do so after Python has gone, and report that to nobody."""
    gc.collect()
    gc.freeze()


def main() -> None:
    # Collecting garbage among the libraries' own objects, as they load and at exit, costs a second a run.
    gc.set_threshold(200_000, 50, 50)
    atexit.register(_collect_once)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Thai name must not crash a Western console
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, interrupt)
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {terminal.inert(str(message))}\n"
    if events.are_wanted():
        from importlib.metadata import version

        events.emit(version=version("geo-biomass"))
    try:
        app(prog_name="geo-biomass")
    except GeoBiomassError as error:
        terminal.show_problems(error.problems)
        sys.exit(REFUSED)
    except MemoryError:
        terminal.show_problems(
            ["Memory ran out. Close other programs, or try fewer --workers or a smaller area."]
        )
        sys.exit(REFUSED)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            place = error.filename or f"the temporary folder {tempfile.tempdir or ''}".strip()
            remedy = "Free some space there. TMPDIR (on Windows, TEMP) moves the temporary folder."
            terminal.show_problems([f"There is no room on the disk for {place}. {remedy}"])
            sys.exit(REFUSED)
        traceback.print_exc()
        typer.echo("This is a fault in geo-biomass. Please report it with the lines above.", err=True)
        sys.exit(FAULT)
