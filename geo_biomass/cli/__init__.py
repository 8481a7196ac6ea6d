"""The command line: arguments, progress and exit codes only."""

from geo_biomass.cli.commands import main

__all__ = ["main"]
