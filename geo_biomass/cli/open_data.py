"""The commands for open data."""

import typer

app = typer.Typer(rich_markup_mode=None)
