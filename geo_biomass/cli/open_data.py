"""The commands for open data. Each imports what it needs as it runs, so that `--help` starts at once."""

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from geo_biomass.cli.progress import shown_progress
from geo_biomass.cli.terminal import inert
from geo_biomass.core.errors import InputError
from geo_biomass.sources import catalogue
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS

app = typer.Typer(rich_markup_mode=None)

MirrorBase = Annotated[
    str | None,
    typer.Option(
        "--mirror", metavar="BASE", help="A URL or folder that has each https://host/path as BASE/host/path."
    ),
]
Wdpa = Annotated[
    bool,
    typer.Option(
        "--wdpa", help="Use WDPA for protected areas. Its terms bar commercial use and passing it on."
    ),
]


@app.command()
def fetch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to fill.")],
    country: Annotated[str | None, typer.Option(metavar="NAME", help="A name or an ISO code.")] = None,
    level: Annotated[
        int | None,
        typer.Option(metavar="N", help="Its regions: 0 the whole (default), 1 provinces, 2 districts."),
    ] = None,
    boundary: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Polygons, in place of a country. FILE#FIELD names them."),
    ] = None,
    sections: Annotated[
        str | None,
        typer.Option(
            "--for",
            metavar="SECTIONS",
            help=f"Any of {', '.join(SECTIONS)}, with commas. By default fnrb for a country, and the first three "
            "for a boundary.",
        ),
    ] = None,
    layers: Annotated[
        str | None,
        typer.Option(metavar="ROLES", help=f"Get just these, and write no project: {', '.join(DATA_SETS)}."),
    ] = None,
    own: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=FILE",
            help='Your own layer for a role: FILE, FILE#FIELD, or { path = "...", legend = "..." }. May be repeated.',
        ),
    ] = None,
    wdpa: Wdpa = False,
    mirror: MirrorBase = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Ask again for what the cache holds.")] = False,
) -> None:
    """Download open data for a country or a boundary, and write a project that runs on it."""
    from geo_biomass.pipeline import open_data
    from geo_biomass.pipeline.overlay_file import layer_keys, zone_keys

    own_layers = {}
    for entry in own or ():
        role, has_file, text = entry.partition("=")
        if not has_file or role in own_layers:
            raise InputError(
                f"--own {entry} is refused. Give each role once, with its file, as in roads=roads.shp."
            )
        own_layers[role] = zone_keys(text) if role == "regions" else layer_keys(text)
    with shown_progress() as progress:
        fetched = open_data.fetch(
            folder,
            country=country,
            level=level,
            boundary=None if boundary is None else zone_keys(boundary),
            sections=sections,
            layers=layers,
            own=own_layers,
            wdpa=wdpa,
            mirror=mirror,
            refresh=refresh,
            progress=progress,
            announce=lambda line: typer.echo(inert(line), err=True),
        )
    typer.echo(f"{folder} holds {', '.join(fetched.files)}. sources.csv gives their licences and citations.")
    if fetched.project:
        typer.echo(f"Read what {fetched.project} assumes, and run it with:")
        typer.echo(f'  geo-biomass run "{fetched.project}" --out "{folder / "out"}"')


@app.command("sources")
def list_sources(
    check: Annotated[bool, typer.Option("--check", help="Ask each service whether it answers.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole catalogue as JSON.")] = False,
    wdpa: Wdpa = False,
    mirror: MirrorBase = None,
) -> None:
    """List the open data sets, or ask each service whether it answers."""
    if check:
        _check(mirror, wdpa)
    elif as_json:
        import json
        from dataclasses import asdict

        tables = {"data_sets": DATA_SETS, "sections": SECTIONS}
        typer.echo(json.dumps(tables | {"wdpa": catalogue.WDPA}, default=asdict, indent=1))
    else:
        for role, data_set in [*DATA_SETS.items(), ("protected, only with --wdpa", catalogue.WDPA)]:
            typer.secho(f"{role}: {data_set.name}", bold=True)
            users = [name for name, needs in SECTIONS.items() if role in needs.required + needs.optional]
            facts = {
                "for": ", ".join(users),
                "version": data_set.editions[0].version,
                "address": data_set.editions[0].address,
                "legend": data_set.legend,
                "unit": data_set.unit,
                "licence": data_set.licence,
                "cite": data_set.citation,
            }
            typer.echo("\n".join(f"    {name}: {text}" for name, text in facts.items() if text))


def _check(mirror: str | None, wdpa: bool) -> None:
    from geo_biomass.sources.addresses import Mirror
    from geo_biomass.sources.checking import check_services

    answers = check_services(Mirror.at(mirror), wdpa=wdpa)
    for answer in answers:
        mark = "ok" if answer.is_good else "FAILED" if answer.is_required else "failed, optional"
        typer.echo(inert(f"{mark}: {answer.role} ({answer.service}) {answer.text}"))
    if failed := [answer.role for answer in answers if answer.is_required and not answer.is_good]:
        raise InputError(
            f"No good answer came for {', '.join(failed)}. Check the connection, or try again later."
        )


@app.command("mirror")
def serve_mirror(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="Its files, written if DIR is new. By default, temporary."),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="On 127.0.0.1; 0 takes a free one.")
    ] = 8765,
    extracts: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Real extracts of the Comoros and São Tomé, to serve too."),
    ] = None,
) -> None:
    """Serve synthetic stand-ins for the open services, to try fetch and run offline."""
    from tempfile import TemporaryDirectory

    from geo_biomass.sources.mirror.server import MirrorServer

    with ExitStack() as stack:
        folder = (folder or Path(stack.enter_context(TemporaryDirectory(prefix="geo-biomass-")))).resolve()
        try:
            server = stack.enter_context(MirrorServer(folder, port))
            if not folder.exists() or not any(folder.iterdir()):
                _write_mirror(folder, extracts)
        except OSError as error:
            raise InputError(
                f"The mirror cannot start ({error}). Give another --port, or another folder."
            ) from None
        typer.echo(f"The mirror is at {server.url} until you press Ctrl-C. In another terminal, try:")
        typer.echo(f"  geo-biomass fetch island --country Synthetica --level 1 --mirror {server.url}")
        typer.echo(f'  geo-biomass fetch farm --boundary "{folder / "farm.geojson"}" --mirror {server.url}')
        with suppress(KeyboardInterrupt):
            server.serve_forever()


def _write_mirror(folder: Path, extracts: Path | None) -> None:
    from geo_biomass.sources.mirror.extracts import write_with_extracts
    from geo_biomass.sources.mirror.synthetic import write_synthetic

    if extracts:
        write_with_extracts(folder, extracts)
    else:
        write_synthetic(folder)
