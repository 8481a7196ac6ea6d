"""Showing progress on standard error, and stopping when asked."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from geo_biomass.cli import events
from geo_biomass.cli.terminal import inert
from geo_biomass.core.execution import Progress

_stop_asked = threading.Event()


def interrupt(*_: object) -> NoReturn:
    _stop_asked.set()
    os.write(2, b"\nStopping. Earlier results stay whole.\n")  # sys.stderr may be in mid-write
    raise KeyboardInterrupt


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """Progress bars that also honour a Ctrl-C which some library swallowed."""
    with _bars() as show:

        def report(step: str, done: int, total: int) -> None:
            if _stop_asked.is_set():
                raise KeyboardInterrupt
            show(step, done, total)

        yield report


@contextmanager
def _bars() -> Iterator[Progress]:
    """Bars on standard error; in a log, one line as each step starts."""
    if events.are_wanted():
        yield lambda step, done, total: events.emit(step=inert(step), done=int(done), total=int(total))
        return
    if not sys.stderr.isatty():
        started: set[str] = set()

        def log(step: str, done: int, total: int) -> None:
            if step not in started:
                started.add(step)
                typer.echo(f"{inert(step)} ...", err=True)

        yield log
        return

    from rich import progress
    from rich.console import Console

    name = progress.TextColumn("{task.description}", markup=False)
    columns = name, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def advance(step: str, done: int, total: int) -> None:
            if step not in tasks:
                tasks[step] = bars.add_task(inert(step))
            bars.update(tasks[step], completed=done, total=total, visible=done < total)

        yield advance
