"""The commands for the QGIS plugin."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geo_biomass.cli.terminal import inert
from geo_biomass.core.errors import InputError

app = typer.Typer(help="The plugin for QGIS.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def install(
    context: typer.Context,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A profile's name or folder. By default, the one that QGIS opens."),
    ] = None,
    archive: Annotated[
        Path | None,
        typer.Option(
            "--zip", metavar="FILE", help='Write a file for "Install from ZIP", and change no profile.'
        ),
    ] = None,
) -> None:
    """Put the plugin in your QGIS profile, switch it on, and tell it where this installation is."""
    from geo_biomass.qgis import installing, profiles

    if archive and profile:
        raise InputError(
            "--zip writes a file and changes no profile, so --profile does not go with it. Keep one."
        )
    folders = [] if archive else profiles.chosen_profiles(profile)
    files = installing.plugin_files(_help_of(context.find_root().command))
    if archive:
        installing.write_archive(files, archive)
        typer.echo(inert(f"Give {archive} to Plugins > Manage and Install Plugins > Install from ZIP."))
    for folder in folders:
        typer.echo(inert(f"The plugin is in {installing.install(files, folder)}."))
        if not profiles.switch_on(installing.PLUGIN, folder):
            typer.echo(
                "QGIS's settings could not be changed. Tick geo-biomass in Manage and Install Plugins."
            )
    if folders:
        typer.echo("Start QGIS again, and look for geo-biomass in the Processing Toolbox.")


def _help_of(root: Any) -> dict[str, str]:
    """What each command and each of its options does, by names such as `fetch` and `fetch.level`."""
    texts = {}
    for name, command in root.commands.items():
        texts[name] = command.help
        texts |= {f"{name}.{option.name}": option.help for option in command.params}
    return texts
