"""Mapping a function over a plan's tiles, on threads or on a cluster, with results in tile order."""

from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.overlay.measuring import Job
from geo_biomass.spatial.overlay.planning import Plan
from geo_biomass.spatial.overlay.tiles import Tile

Part = TypeVar("Part")
_PARTS_OF_PROGRESS = 1000


def over_tiles(
    plan: Plan, function: Callable[[Job, Tile], Part], step: str, *, on_cluster: bool = True
) -> Generator[Part, None, None]:
    execution = current_execution()
    if on_cluster and execution.scheduler is not None:
        from geo_biomass.spatial.overlay.cluster import on_workers

        parts = on_workers(plan, function, execution.scheduler)
    else:
        parts = _on_threads(plan, function, execution.threads)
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


def _on_threads(
    plan: Plan, function: Callable[[Job, Tile], Part], threads: int
) -> Generator[tuple[Part, float], None, None]:
    if threads == 1:
        yield from ((function(plan.jobs[job], tile), share) for job, tile, share in plan.each_tile())
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix="overlay")
    running: deque[tuple[Future[Part], float]] = deque()
    try:
        for job, tile, share in plan.each_tile():
            running.append((pool.submit(function, plan.jobs[job], tile), share))
            if len(running) >= 4 * threads:  # tiles are cut only as fast as they are used
                future, done = running.popleft()
                yield future.result(), done
        yield from ((future.result(), done) for future, done in running)
    finally:
        pool.shutdown(cancel_futures=True)
