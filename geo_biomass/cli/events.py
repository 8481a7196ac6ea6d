"""Progress and problems for a program that runs the command, as lines of JSON among those on standard error."""

import json
import os

import typer

_MARK = "\x1e"  # `terminal.inert` keeps it out of users' text, so no name can pass for an event


def are_wanted() -> bool:
    return os.environ.get("GEO_BIOMASS_EVENTS") == "1"


def emit(**event: object) -> None:
    typer.echo(_MARK + json.dumps(event), err=True)
