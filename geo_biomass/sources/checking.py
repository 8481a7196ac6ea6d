"""Asking each service for the start of one file, to learn whether its address still holds."""

from __future__ import annotations

import datetime
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

from geo_biomass.inputs.files.formats import head_of
from geo_biomass.sources.addresses import Mirror, ServiceError, file_in
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS, WDPA, DataSet
from geo_biomass.sources.client import Client, check_start
from geo_biomass.sources.vectors import wdpa_months

_SAO_TOME = 6.6, 0.25
_SAMPLE_BYTES = 1024


@dataclass(frozen=True)
class Answer:
    role: str
    service: str
    is_good: bool
    is_required: bool  # by some section
    text: str


def check_services(mirror: Mirror, *, wdpa: bool = False) -> list[Answer]:
    """The cache is not used. Roles that share an address share one request."""
    data_sets = [*DATA_SETS.items(), *[("protected", WDPA)] * wdpa]
    by_address = {_sample_address(data_set): data_set for _, data_set in data_sets}
    with closing(Client(mirror)) as client, ThreadPoolExecutor(len(by_address)) as threads:
        replies = dict(
            zip(by_address, threads.map(lambda pair: _ask(client, *pair), by_address.items()), strict=True)
        )
    required = {role for needs in SECTIONS.values() for role in needs.required}
    return [
        Answer(role, data_set.service, is_good, role in required, text)
        for role, data_set in data_sets
        for is_good, text in [replies[_sample_address(data_set)]]
    ]


def _sample_address(data_set: DataSet) -> str:
    tiling = data_set.cells and data_set.cells.tiling
    return data_set.editions[0].address.format(
        tile=tiling.name(*_SAO_TOME) if tiling else "",
        ISO3="STP",
        iso3="stp",
        level="ADM0",
        month=wdpa_months(datetime.date.today())[0],
    )


def _ask(client: Client, address: str, data_set: DataSet) -> tuple[bool, str]:
    try:
        if folder := client.mirror.folder:
            start, status = head_of(file_in(folder, address)), 206
        else:
            start, status = client.ask(
                address,
                lambda reply, _: (reply.read(_SAMPLE_BYTES), reply.status),
                lambda: {"Range": f"bytes=0-{_SAMPLE_BYTES - 1}"},
            )
        check_start(start, "GeoTIFF" if address.endswith(".tif") else data_set.format, address, status)
    except ServiceError as error:
        if error.status == 404 and str(client.mirror) and "{" in data_set.editions[0].address:
            return True, "answers, but the mirror does not hold the sample file, for São Tomé"
        return False, str(error)
    is_costly = status == 200 and data_set.cells and data_set.cells.by_window and data_set.format != "VRT"
    return True, "answers, but only with whole files" if is_costly else "answers"
