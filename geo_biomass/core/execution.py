"""How work is spread and reported. None of it changes a result."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from geo_biomass.core.errors import InputError

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with a step's name, the parts done and the parts in all."""


class DaskClient(Protocol):
    def submit(self, *arguments: Any, **keywords: Any) -> Any: ...


Scheduler: TypeAlias = str | DaskClient
"""A Dask scheduler's address, or a client that is connected to one."""


@dataclass(frozen=True)
class Execution:
    workers: int | None = None
    scheduler: Scheduler | None = None
    progress: Progress | None = None

    @property
    def threads(self) -> int:
        if self.workers:
            return self.workers
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

    def report(self, step: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(step, done, total)


_current: ContextVar[Execution | None] = ContextVar("execution", default=None)


def current_execution() -> Execution:
    """The settings in force. Read them before starting threads, which do not inherit them."""
    return _current.get() or Execution()


@contextmanager
def executing(
    workers: int | None = None, scheduler: Scheduler | None = None, progress: Progress | None = None
) -> Iterator[Execution]:
    """Put settings in force for a block. Those left out keep their value."""
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more, or leave it out to use every core.")
    outer = current_execution()
    inner = Execution(workers or outer.workers, scheduler or outer.scheduler, progress or outer.progress)
    token = _current.set(inner)
    try:
        yield inner
    finally:
        _current.reset(token)
