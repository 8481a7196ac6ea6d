"""Reading through GDAL from the network, so that no failure passes for data and Ctrl-C ends a stalled read.

Where a request fails, GDAL may only log it, and go on as if the block or the mask did not exist.
"""

from __future__ import annotations

import logging
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from types import FrameType
from typing import TypeVar

import rasterio

from geo_biomass.inputs.files.remote import RETRIES, gdal_patience, http_failure, unreachable

Answer = TypeVar("Answer")
_POLL_S = 0.1
_INTERRUPT_LASTS_S = 2  # for reads that other threads begin just after it
_interrupted_at = -float("inf")


class _Listener(logging.Filter):
    """Keeps what GDAL says on the watched threads, which would otherwise be printed or lost."""

    def __init__(self) -> None:
        super().__init__()
        self.heard: dict[int, list[str]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if (heard := self.heard.get(threading.get_ident())) is not None:
            heard.append(record.getMessage())
        return heard is None and logging.getLogger("rasterio").isEnabledFor(record.levelno)


_LISTENER = _Listener()


def watched(name: str, question: Callable[[], Answer], errors: tuple[type[Exception], ...]) -> Answer:
    """The question is put on a thread that can be abandoned, since nothing interrupts a wait inside GDAL."""
    _listen()
    answer, heard, start = Future[Answer](), list[str](), time.monotonic()

    def ask() -> None:
        _LISTENER.heard[threading.get_ident()] = heard
        try:
            with rasterio.Env(CPL_DEBUG="VSICURL", VRT_NUM_THREADS=1, GDAL_NUM_THREADS=1, **gdal_patience()):
                found = question()
        except BaseException as error:
            answer.set_exception(error)
        else:
            answer.set_result(found)
        finally:
            del _LISTENER.heard[threading.get_ident()]

    threading.Thread(target=ask, daemon=True).start()
    while not wait([answer], _POLL_S).done:
        if _interrupted_at > start - _INTERRUPT_LASTS_S:
            raise KeyboardInterrupt
        if (
            sum(text.endswith("response_code=0") for text in heard) > RETRIES
        ):  # GDAL would ask again for each tag
            raise unreachable(name, "the connection failed or timed out")
    error = answer.exception()
    said = [*heard, str(error), str(getattr(error, "__cause__", ""))]
    unheeded = [text for text in heard if "IO error" in text or ("signalled an error" in text and not error)]
    if failure := http_failure(said) or (unheeded and "a part of it did not arrive"):
        raise unreachable(name, failure)
    if isinstance(error, errors):
        raise unreachable(name, "GDAL found no raster there that it can read")
    return answer.result()


def _listen() -> None:
    for name in ("rasterio._env", "rasterio._err"):
        logger = logging.getLogger(name)
        if _LISTENER not in logger.filters:
            logger.addFilter(_LISTENER)
            logger.setLevel(logging.DEBUG)  # the only level at which GDAL gives each status
    before = signal.getsignal(signal.SIGINT)
    if callable(before) and before.__module__ != __name__:

        def interrupted(number: int, frame: FrameType | None) -> None:
            """Only the main thread is told of Ctrl-C, and it would then wait for the stalled ones."""
            global _interrupted_at
            _interrupted_at = time.monotonic()
            before(number, frame)

        with suppress(ValueError):  # off the main thread
            signal.signal(signal.SIGINT, interrupted)
