"""The steps of a fetch: find the area, plan each role, show the sizes, get each, and write the project."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from sqlite3 import OperationalError

from pyogrio.errors import DataLayerError, DataSourceError

from geo_biomass.core.errors import InputError, OutputError
from geo_biomass.core.names import listing
from geo_biomass.sources import openstreetmap, rasters, tables, vectors
from geo_biomass.sources.addresses import ServiceError
from geo_biomass.sources.cache import Cache, cache_folder
from geo_biomass.sources.catalogue import DATA_SETS, WDPA, WDPA_TERMS, DataSet
from geo_biomass.sources.folder import Folder, Source, opened, sha256_of
from geo_biomass.sources.jobs import Job, Order
from geo_biomass.sources.place import NoPlaceError, WantedPlace
from geo_biomass.sources.project import PROJECT_FILE, project_files
from geo_biomass.sources.project.holdings import Holdings
from geo_biomass.sources.project.wood import NEIGHBOURS_KM
from geo_biomass.sources.request import Request

_PLANS: dict[str, Callable[[Order], Job]] = {
    "ecological_zones": vectors.plan_ecological_zones,
    **dict.fromkeys(("roads", "rivers", "protected"), openstreetmap.plan),
    "population_totals": tables.plan_population_totals,
    "wood_statistics": tables.plan_wood_statistics,
    "cooking_fuels": tables.plan_cooking_fuels,
    "household_size": tables.plan_household_size,
    "growth": tables.plan_growth,
    **{role: rasters.plan for role, data_set in DATA_SETS.items() if data_set.cells},
}
_USERS_BOUNDARY = replace(
    DATA_SETS["regions"], name="Your own boundary", licence="Yours", citation="Yours", credit=""
)
_MOST_ADDRESSES = 150  # in one cell of sources.csv, of which a spreadsheet shows 32,767 characters


class _Fetch:
    def __init__(
        self,
        request: Request,
        folder: Folder,
        cache: Cache,
        refresh: bool,
        announce: Callable[[str], object] | None,
    ) -> None:
        self._request, self._folder, self._cache, self._refresh = request, folder, cache, refresh
        self._announce = announce
        self._place = WantedPlace(request, folder, cache, refresh)
        self.files: dict[str, Path] = {}
        self.warnings: list[str] = []
        self._failures: list[str] = []

    def run(self) -> Path | None:
        if self._request.wdpa:
            self._warn([WDPA_TERMS])
        jobs = {}
        try:
            for role in self._request.roles:
                with self._attempting(role):
                    if job := self._planned(role):
                        jobs[role] = job
            self._show_sizes(jobs)
            for role, job in jobs.items():
                with self._attempting(role):
                    self._get(role, job)
            self._drop_other_places()
        finally:
            self._warn(self._folder.list_sources())
        if self._failures:
            kept = f"{listing(self.files)} arrived, and will be kept. " if self.files else ""
            remedy = "Run the same command again to resume, or give your own layer with --own ROLE=FILE."
            *first, last = dict.fromkeys(self._failures)
            raise ServiceError(*first, f"{last}\n{kept}{remedy}")
        return self._write_project() if self._request.sections else None

    def _data_set(self, role: str) -> DataSet:
        data_set = WDPA if role == "protected" and self._request.wdpa else DATA_SETS[role]
        if role == "regions" and not self._place.is_whole_country:
            return _USERS_BOUNDARY
        if "landscape" in self._request.sections and not self._place.is_whole_country:
            return replace(data_set, margin_km=max(data_set.margin_km, NEIGHBOURS_KM))
        return data_set

    def _recipe(self, role: str) -> str:
        """All that decides what a role's file holds."""
        if role == "regions":
            return self._place.recipe
        data_set, place = self._data_set(role), self._place
        is_national = data_set.file.startswith("tables/") or (role == "population" and place.is_whole_country)
        ground = place.name if is_national else place.area.fingerprint
        return hashlib.sha256(
            f"{data_set} {ground} {self._request.country} {self._cache.mirror}".encode()
        ).hexdigest()

    def _planned(self, role: str) -> Job | None:
        """None where the folder's file stays."""
        file, folder = DATA_SETS[role].file, self._folder
        if folder.is_users(file):
            self._warn([f"{file} was edited, or is not from fetch, so it is kept. Delete it to get it anew."])
        elif role == "regions" and not self._place.keeps_regions:
            return self._place.plan_regions()
        elif self._refresh or not folder.is_current(role, self._recipe(role)):
            plan = vectors.plan_wdpa if role == "protected" and self._request.wdpa else _PLANS[role]
            return plan(Order(role, self._data_set(role), self._place, self._cache))
        else:
            self._warn(f"{role}: {warning}" for warning in folder.sources[role].warnings)
        self.files[role] = folder.path / file
        return None

    def _show_sizes(self, jobs: dict[str, Job]) -> None:
        if not self._announce:
            return
        counted: dict[str, int | None] = {}
        lines = []
        for role, job in jobs.items():
            new = {address: size for address, size in job.bytes_to_get.items() if address not in counted}
            counted |= new
            size = _size_text(new.values()) if new or not job.bytes_to_get else "same file"
            lines.append(f"  {role:<18}{size:>13}  {self._data_set(role).name}")
        self._announce("\n".join([f"Expected download: {_size_text(counted.values())}", *lines]))

    def _get(self, role: str, job: Job) -> None:
        data_set = self._data_set(role)
        draft = self._folder.draft_of(data_set.file)
        outcome = job.write(draft)
        addresses = list(dict.fromkeys(origin.address for origin in outcome.origins))
        more = [f"and {len(addresses) - _MOST_ADDRESSES} more"] * (len(addresses) > _MOST_ADDRESSES)
        is_synthetic = any(origin.is_synthetic for origin in outcome.origins)
        credit = outcome.credit or data_set.credit.format(year=outcome.year)
        source = Source(
            role=role,
            file=data_set.file,
            data_set=data_set.name,
            version=outcome.version,
            year=outcome.year,
            address=" ".join(addresses[:_MOST_ADDRESSES] + more),
            date=max(origin.date for origin in outcome.origins),
            sha256=sha256_of(draft),
            licence=outcome.licence or data_set.licence,
            citation=data_set.citation,
            credit="Synthetic data" if is_synthetic else credit,
            legend=data_set.legend,
            unit=data_set.unit,
            mirror="" if data_set is _USERS_BOUNDARY else str(self._cache.mirror),
            is_synthetic=is_synthetic,
            warnings=list(outcome.warnings),
            place=self._place.name,
            recipe=self._recipe(role),
        )
        if not self._folder.put(draft, data_set.file, source):
            self._warn([f"{data_set.file} was edited during the fetch, so it is kept."])
        self.files[role] = self._folder.path / data_set.file
        self._warn(f"{role}: {warning}" for warning in outcome.warnings)

    @contextmanager
    def _attempting(self, role: str) -> Iterator[None]:
        """One role's failure never stops the others."""
        try:
            yield
        except InputError as error:
            is_shared = isinstance(error, NoPlaceError)
            problem = str(error) if is_shared else f"{role} ({self._data_set(role).service}): {error}"
            if role in self._request.required:
                self._failures.append(problem)
            elif problem not in self._failures:
                self._warn([f"{problem} The project does without {role}."])

    def _drop_other_places(self) -> None:
        """A project must never run on the layers of two places."""
        sources = self._folder.sources.values()
        others = [
            each
            for each in sources
            if each.place != self._place.name and (self._folder.path / each.file).exists()
        ]
        if not self.files or not others:
            return
        for source in others:
            if source.role in self._request.roles:
                self._folder.discard(source.file)
        if self._request.sections:
            self._folder.discard(PROJECT_FILE)
        if left := [source.file for source in others if (self._folder.path / source.file).exists()]:
            self._warn([f"The folder still holds {listing(left)}, fetched for another area."])

    def _write_project(self) -> Path:
        request, place = self._request, self._place
        country = place.country if "population" in request.required else None  # no other section reads it
        holdings = Holdings(request, self._folder, self.files, country, place.area)
        for file, text in project_files(holdings).items():
            self._warn(self._folder.put_text(file, text))
        return self._folder.path / PROJECT_FILE

    def _warn(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.warnings.append(message)
            if self._announce:
                self._announce(f"Warning: {message}")
            else:
                warnings.warn(message, stacklevel=1)


def _size_text(sizes: Collection[int | None]) -> str:
    total = sum(size or 0 for size in sizes)
    if not total:
        return "not stated" if None in sizes else "0 MB"
    text = f"{total / 10**9:,.1f} GB" if total >= 10**9 else f"{max(total / 10**6, 0.1):,.1f} MB"
    return f"over {text}" if None in sizes else text


def fill(
    path: Path, request: Request, refresh: bool, announce: Callable[[str], object] | None
) -> tuple[Path | None, dict[str, Path], list[str]]:
    """The project file, the file of each role, and the warnings."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Give a folder to fill.")
    cache = Cache(request.mirror, refresh=refresh)
    try:
        with closing(cache.client), opened(path) as folder:
            fetch = _Fetch(request, folder, cache, refresh, announce)
            return fetch.run(), fetch.files, fetch.warnings
    except (OSError, OperationalError, DataSourceError, DataLayerError) as error:
        raise OutputError(
            f"{path} or the cache in {cache_folder()} could not be written ({error}). Check their space and "
            "permissions, or move the cache with GEO_BIOMASS_CACHE. What had arrived is kept."
        ) from None
