"""Dispatching: a function mapped over the tiles, on threads or on a Dask cluster, with results in tile order."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from typing import Any, TypeAlias, TypeVar

from geo_biomass.core.errors import GeoBiomassError, InputError
from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.overlay.planning import Job, Plan
from geo_biomass.spatial.overlay.tiling import Tile, each_tile
from geo_biomass.spatial.threads import in_order

Part = TypeVar("Part")
Placed: TypeAlias = tuple[int, Tile, float]  # as `each_tile` gives it

CONNECT_S = 5.0
WORKERLESS_S = 30.0  # long enough for a worker that died to be started again
_PARTS_OF_PROGRESS = 1000
_POLL_S = 1.0
_FEWEST_TILES, _MOST_TILES = 6, 40  # in a task. A tile takes about ten milliseconds, and so does scheduling.
_SHARES_PER_THREAD = 16  # tasks are larger only while each thread gets this many
_TASKS_PER_THREAD = 3
_SAME_EVERYWHERE = ("geo-biomass", "numba", "numpy", "pyproj")


def over_tiles(
    plan: Plan, function: Callable[[Job, Tile], Part], step: str, *, on_cluster: bool = True
) -> Generator[Part, None, None]:
    execution = current_execution()
    if on_cluster and execution.scheduler is not None:
        parts = _on_workers(plan, function, execution.scheduler)
    else:
        parts = in_order(
            lambda t: (function(plan.jobs[t[0]], t[1]), t[2]), each_tile(plan), execution.threads
        )
    reported = 0
    execution.report(step, reported, _PARTS_OF_PROGRESS)
    try:
        for part, share in parts:
            if reported < (done := min(int(share * _PARTS_OF_PROGRESS), _PARTS_OF_PROGRESS - 1)):
                execution.report(step, reported := done, _PARTS_OF_PROGRESS)
            yield part
    finally:
        parts.close()
    execution.report(step, _PARTS_OF_PROGRESS, _PARTS_OF_PROGRESS)


def _on_workers(
    plan: Plan, function: Callable[[Job, Tile], Part], scheduler: Any
) -> Generator[tuple[Part, float], None, None]:
    """Each tile's result in tile order, with the share of the work done."""
    with _connected(scheduler) as client:
        _check_versions(client)
        # As a task, unlike scattered data, the jobs are made again if the workers that hold them are lost.
        jobs = client.submit(_Sealed.opened, _Sealed(plan.jobs), key=f"jobs-{uuid.uuid4()}")
        tiles, running = each_tile(plan), deque[tuple[Any, list[float]]]()
        try:
            for batch in _batches(tiles, 1 / (_SHARES_PER_THREAD * _threads(client))):
                work = _Sealed([(job, tile) for job, tile, _ in batch])
                future = client.submit(_on_batch, function, jobs, work, key=f"tiles-{uuid.uuid4()}")
                running.append((future, [share for _, _, share in batch]))
                if len(running) % _TASKS_PER_THREAD == 0 and len(running) > _TASKS_PER_THREAD * _threads(
                    client
                ):
                    for _ in range(_TASKS_PER_THREAD):
                        yield from _results(client, *running.popleft())
            while running:
                yield from _results(client, *running.popleft())
        finally:
            for future in (jobs, *(future for future, _ in running)):
                future.release()


def _batches(tiles: Iterable[Placed], share: float) -> Iterator[list[Placed]]:
    """Each holds about a `share` of the work."""
    batch, done = [], 0.0
    for tile in tiles:
        batch.append(tile)
        if len(batch) == _MOST_TILES or (len(batch) >= _FEWEST_TILES and tile[2] - done >= share):
            yield batch
            batch, done = [], tile[2]
    if batch:
        yield batch


class _Sealed:
    """Keeps Dask from searching a list for tasks, and from rebuilding the dataclasses in it."""

    def __init__(self, items: Sequence[Any]) -> None:
        self.items = items

    def opened(self) -> "_Sealed":
        return self


def _on_batch(function: Callable[[Job, Tile], Part], jobs: _Sealed, work: _Sealed) -> _Sealed:
    return _Sealed([function(jobs.items[job], tile) for job, tile in work.items])


@contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask, which is not installed. Run pip install "geo-biomass[cluster]", '
            "or leave the scheduler out to work on this machine."
        ) from None
    address = (
        scheduler.scheduler.address if isinstance(scheduler, Client) and scheduler.scheduler else scheduler
    )
    if isinstance(scheduler, Client):
        if scheduler.status != "running":
            raise InputError("The Dask client is closed. Make a new one, or leave the scheduler out.")
        client = scheduler
    elif isinstance(scheduler, str) or hasattr(scheduler, "scheduler_address"):
        try:
            client = Client(scheduler, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` "
                "printed, such as tcp://HOST:8786, or leave it out to work on this machine."
            ) from None
    else:
        raise InputError(f"scheduler is {scheduler!r}. Give a Dask scheduler's address, or a Client.")
    try:
        yield client
    except GeoBiomassError:
        raise
    except Exception as error:
        if not _is_cluster_failure(error):
            raise
        raise InputError(
            f"The Dask cluster at {address} failed in mid-run ({type(error).__name__}: {str(error)[:200]}). "
            "See the scheduler's and workers' logs, and run again."
        ) from None
    finally:
        if client is not scheduler:
            client.close(timeout=CONNECT_S)


def _is_cluster_failure(error: Exception) -> bool:
    return isinstance(error, OSError | CancelledError) or type(error).__module__.startswith("distributed")


def _threads(client: Any) -> int:
    """The workers' threads, after waiting a little for a first worker."""
    deadline = time.monotonic() + WORKERLESS_S
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise InputError(
                f"The Dask scheduler at {client.scheduler.address} has had no workers for {WORKERLESS_S:g} s. "
                f"Start one with `dask worker {client.scheduler.address}`."
            )
        time.sleep(_POLL_S / 5)
    return int(threads)


def _results(client: Any, future: Any, shares: list[float]) -> Iterator[tuple[Any, float]]:
    while True:
        try:
            return zip(future.result(timeout=_POLL_S).items, shares, strict=True)
        except TimeoutError:
            _threads(client)


def _check_versions(client: Any) -> None:
    """Other versions could give other digits."""
    _threads(client)
    for package in _SAME_EVERYWHERE:
        # `version` is of the standard library, so it runs even where this package is missing.
        for worker, found in client.run(version, package, on_error="return").items():
            if isinstance(found, ImportError) or (isinstance(found, str) and found != _own_version(package)):
                raise InputError(
                    f"The Dask worker at {worker} has {package} {found if isinstance(found, str) else 'missing'}, "
                    f"and this machine has {_own_version(package)}. Install the same versions on every worker."
                )


@cache
def _own_version(package: str) -> str:
    return version(package)
