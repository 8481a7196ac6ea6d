"""What every role's code is given and gives back. A role is planned first, so that sizes can be shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar

from geo_biomass.methods.countries import Country
from geo_biomass.sources.addresses import ServiceError
from geo_biomass.sources.area import Area
from geo_biomass.sources.cache import Cache, Origin
from geo_biomass.sources.catalogue import DataSet, Edition

T = TypeVar("T")


class Place(Protocol):
    """What a role may ask of the place that is wanted."""

    @property
    def area(self) -> Area: ...

    @property
    def country(self) -> Country: ...

    @property
    def is_whole_country(self) -> bool: ...


@dataclass(frozen=True)
class Order:
    role: str
    data_set: DataSet
    place: Place
    cache: Cache

    def address(self, edition: Edition, **names: str) -> str:
        if "{ISO3}" in edition.address:
            names |= {"ISO3": self.place.country.iso3, "iso3": self.place.country.iso3.lower()}
        return edition.address.format(**names)


@dataclass(frozen=True)
class Outcome:
    """Where a file that was written came from. `licence` and `credit` replace those of the data set."""

    version: str
    origins: Sequence[Origin]
    year: int | None = None
    warnings: Sequence[str] = ()
    licence: str = ""
    credit: str = ""


@dataclass(frozen=True)
class Job:
    write: Callable[[Path], Outcome]
    bytes_to_get: dict[str, int | None] = field(default_factory=dict)  # by address, as roles may share a file


def first_there(choices: Iterable[T], attempt: Callable[[T], Job], absent: Sequence[int] = (404,)) -> Job:
    """The job for the first choice that the service has, which may show only once the job is run."""
    first, *others = choices

    def next_after(error: ServiceError) -> Job:
        if error.status not in absent or not others:
            raise error
        try:
            return first_there(others, attempt, absent)
        except ServiceError as later:
            raise (error if later.status in absent else later) from None

    def write(path: Path) -> Outcome:
        try:
            return job.write(path)
        except ServiceError as error:
            try:
                return next_after(error).write(path)
            except ServiceError as later:
                raise (error if later.status in absent else later) from None

    try:
        job = attempt(first)
    except ServiceError as error:
        return next_after(error)
    return Job(write, job.bytes_to_get)
