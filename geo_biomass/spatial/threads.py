"""Mapping a function over threads, with results in order, and doing so behind other work."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from threading import Semaphore
from typing import TypeAlias, TypeVar

Item = TypeVar("Item")
Part = TypeVar("Part")
Start: TypeAlias = Callable[[Callable[[], None]], None]

# A thread that returns from a kernel waits this long for one that runs Python. The usual 5 ms would starve it.
_SWITCH_S = 2e-4


class _Turns:
    """The cores that work in the background may use."""

    def __init__(self, cores: int) -> None:
        self.cores, self.is_abandoned = Semaphore(cores), False

    def take(self, function: Callable[[Item], Part], item: Item) -> Part:
        with self.cores:
            if self.is_abandoned:
                raise CancelledError
            return function(item)


_turns: ContextVar[_Turns | None] = ContextVar("turns", default=None)


def in_order(
    function: Callable[[Item], Part], items: Iterable[Item], threads: int, *, are_large: bool = False
) -> Generator[Part, None, None]:
    """Items are taken only as fast as results are, which bounds the memory. Fewer wait if they `are_large`."""
    if turns := _turns.get():
        function = partial(turns.take, function)
    if threads == 1:
        yield from map(function, items)
        return
    pool, running = ThreadPoolExecutor(threads), deque[Future[Part]]()
    try:
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) >= (threads + 1 if are_large else 4 * threads):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def in_background(threads: int) -> Iterator[Start]:
    """Gives a function that starts a task, whose calls of `in_order` leave one core to the block while it lasts.

    Tasks run one at a time. The block's end waits for them and raises their errors. If the block fails, they stop.
    """
    turns, tasks, usual_s = _Turns(threads - 1), list[Future[None]](), sys.getswitchinterval()

    def start(task: Callable[[], None]) -> None:
        context = copy_context()
        context.run(_turns.set, turns)
        sys.setswitchinterval(_SWITCH_S)
        tasks.append(pool.submit(context.run, task))

    pool = ThreadPoolExecutor(1)
    try:
        yield start
        turns.cores.release()
        for task in tasks:
            task.result()
    finally:
        turns.is_abandoned = True
        turns.cores.release()
        pool.shutdown(cancel_futures=True)
        if tasks:
            sys.setswitchinterval(usual_s)
