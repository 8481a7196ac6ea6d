"""Layers on the network, where that is allowed. A failure is tried again and then refused, never taken for data.

GDAL takes many failures for a file or block that is not there. So a layer is copied here, where every status is
seen, and only a large GeoTIFF is left to GDAL, to be read by window under `rasters.watching`.
"""

from __future__ import annotations

import os
import re
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit, urlunsplit

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import MOST_EXPANDED_BYTES, plain_name, scratch_folder
from geo_biomass.inputs.files.formats import REMOTE, TIFF_STARTS, Dataset, head_of, identify
from geo_biomass.inputs.files.other_formats import is_failed_download
from geo_biomass.inputs.files.paths import is_remote

if TYPE_CHECKING:
    import urllib3

MOST_COPIED_TIFF_BYTES = 32 * 10**6
RETRIES = 3
FIRST_PAUSE_S = 0.5  # it doubles with each retry
TIMEOUT_S = 20
_LONGEST_PAUSE_S = 30
_PASSING_TROUBLE = (408, 429, 500, 502, 503, 504)
_NOT_THERE = (400, 401, 403, 404, 410)  # S3 and Azure deny a missing file to whoever may not list the folder
_CREDENTIALS = re.compile("GDAL_HTTP_(USERPWD|BEARER|AUTH|HEADER|COOKIE|SSL|UNSAFESSL|PROXY|NETRC)")
_CHUNK_BYTES = 2**16
_RANGE_REPLY = re.compile(r"Got response_code=(?!20[06])(\d+)")
_SIZE_REPLY = re.compile(r"GetFileSize.* response_code=(\d+)|HTTP response code on .*: (\d+)$")
_GIVEN_UP = re.compile(r"HTTP response code: (\d+)|failed with response_code=(\d+)|CURL error")
# `*` keeps the file's own ending.
_RASTER_SIDES = ("*.aux.xml", "*.msk", ".prj", ".tfw", "*.vat.dbf")
_SIDES = {
    "GTiff": _RASTER_SIDES,
    "AAIGrid": (".prj", "*.aux.xml"),
    "EHdr": (".hdr", ".prj", "*.aux.xml"),
    "HFA": ("*.aux.xml", ".ige"),
    "JP2OpenJPEG": ("*.aux.xml", ".j2w", ".prj"),
    "ESRI Shapefile": (".shx", ".dbf", ".prj", ".cpg"),
    "MapInfo File": (".dat", ".map", ".id", ".mid"),
}


class _TooLargeToCopy(Exception):
    pass


def timeout_s() -> float:
    stated = os.environ.get("GDAL_HTTP_TIMEOUT", "")
    return float(stated) if re.fullmatch(r"[1-9]\d{0,5}", stated) else TIMEOUT_S


def gdal_patience() -> dict[str, str]:
    """By itself GDAL waits for ever, and never tries again."""
    seconds = f"{max(1, timeout_s()):.0f}"
    settings = {
        "GDAL_HTTP_MAX_RETRY": str(RETRIES),
        "GDAL_HTTP_RETRY_DELAY": str(FIRST_PAUSE_S),
        "GDAL_HTTP_CONNECTTIMEOUT": seconds,
        "GDAL_HTTP_LOW_SPEED_TIME": seconds,
        "GDAL_HTTP_LOW_SPEED_LIMIT": "1",
    }
    return {name: value for name, value in settings.items() if name not in os.environ}


def is_address(written: object) -> bool:
    """Remote, and not a Windows share, which is read like any other folder."""
    return isinstance(written, str) and is_remote(written) and not re.match(r"[\\/]{2}", written.strip())


def name_in(address: str) -> str:
    """With neither the query nor the password, which may be secret."""
    return re.split(r"[\\/@]", address.partition("?")[0].strip().rstrip("\\/"))[-1]


def unreachable(name: str, cause: str) -> InputError:
    return InputError(
        f"{name} could not be read from the network ({cause}). Check its address and try again later, or download "
        "it and give its path."
    )


def http_failure(messages: list[str]) -> str | None:
    """From what GDAL said while it read: how a request ended that it gave up on, if there was one."""

    def statuses(pattern: re.Pattern[str]) -> list[int]:
        return [
            int(found[found.lastindex]) if found.lastindex else 0
            for text in messages
            if (found := pattern.search(text))
        ]

    failed_ranges = statuses(_RANGE_REPLY)
    failures = failed_ranges[sum("Retrying" in text for text in messages) :] + statuses(_GIVEN_UP)
    failures += [
        status for status in statuses(_SIZE_REPLY) if status not in _NOT_THERE and not 200 <= status < 400
    ]
    if not failures:
        return None
    return f"HTTP status {max(failures)}" if max(failures) >= 300 else "the connection failed or timed out"


def remote_dataset(address: str, *, is_raster: bool) -> Dataset:
    """A copy of what is at an address; or the address itself, where `is_raster` must tell what it holds."""
    url = address.strip().removeprefix("/vsicurl/")
    left_to_gdal = Dataset(
        Path(name_in(address)), "raster" if is_raster else "vector", REMOTE, address.strip()
    )
    if not re.match("(?i)https?://", url) or any(map(_CREDENTIALS.match, os.environ)):
        return left_to_gdal
    path = scratch_folder() / (plain_name(unquote(name_in(url)))[-200:].lstrip(".") or "layer")
    try:
        _download(url, path, is_side_file=False)
    except _TooLargeToCopy:
        return replace(left_to_gdal, holds="raster")
    dataset = identify(path)
    for ending in _SIDES.get(dataset.driver, ()):
        side = path.with_name(_side_name(path.name, ending))
        # Some servers answer every address, with a page or with the same file.
        is_there = _download(_side_url(url, ending), side, is_side_file=True)
        if is_there and (is_failed_download(head_of(side)) or head_of(side) == head_of(path)):
            side.unlink()
    return replace(dataset, address=url)


def _side_name(name: str, ending: str) -> str:
    own = PurePosixPath(name or "layer")
    ending = ending.upper() if own.suffix.isupper() and not ending.startswith("*") else ending
    return name + ending[1:] if ending.startswith("*") else own.stem + ending


def _side_url(url: str, ending: str) -> str:
    parts = urlsplit(url)
    folder, _, name = parts.path.rpartition("/")
    return urlunsplit(parts._replace(path=f"{folder}/{_side_name(name, ending)}"))


def _download(url: str, path: Path, *, is_side_file: bool) -> bool:
    """False only for a side file that the server says is not there."""
    import urllib3

    cause, stalls = "", 0
    for attempt in range(RETRIES + 1):
        pause_s = FIRST_PAUSE_S * 2**attempt
        try:
            with _reply(url) as reply:
                if reply.status == 200:
                    _save(reply, path, may_leave=not is_side_file)
                    return True
                if is_side_file and reply.status in _NOT_THERE:
                    return False
                cause = f"HTTP status {reply.status} {reply.reason or ''}".strip()
                if reply.status not in _PASSING_TROUBLE:
                    raise unreachable(path.name, cause)
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause_s = min(int(asked), _LONGEST_PAUSE_S)
        except urllib3.exceptions.HTTPError as error:
            reason = getattr(error, "reason", None) or error
            is_stall = isinstance(reason, urllib3.exceptions.TimeoutError) and "timed out" in str(reason)
            stalls += is_stall
            cause = f"it timed out after {timeout_s():g} s" if is_stall else _failure(reason)
        if attempt == RETRIES or stalls > 1:
            break
        time.sleep(pause_s)
    raise unreachable(path.name, f"{cause}, in {attempt + 1} tries")


def _failure(reason: object) -> str:
    text = str(reason)
    if "IncompleteRead" in text:
        return "the connection was dropped before its end"
    return "the connection failed: " + re.sub(r"^.*?\): |<.*?>:? ?|https?://\S+", "", text)[:150]


@contextmanager
def _reply(url: str) -> Iterator[urllib3.BaseHTTPResponse]:
    import urllib3

    parts = urllib3.util.parse_url(url)
    reply = connections(proxy_for(url)).request(
        "GET",
        parts._replace(auth=None).url,
        headers=urllib3.make_headers(user_agent="geo-biomass", basic_auth=parts.auth and unquote(parts.auth)),
        preload_content=False,
        timeout=timeout_s(),
        retries=urllib3.Retry(
            total=None, connect=0, read=0, other=0, redirect=10, respect_retry_after_header=False
        ),
    )
    try:
        yield reply
    finally:
        reply.close()


def proxy_for(url: str) -> str | None:
    parts = urlsplit(url)
    return (
        None if urllib.request.proxy_bypass(parts.netloc) else urllib.request.getproxies().get(parts.scheme)
    )


def connections(proxy: str | None) -> urllib3.PoolManager:
    import urllib3

    if not proxy:
        return urllib3.PoolManager()
    parts = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
    login = urllib3.make_headers(proxy_basic_auth=parts.auth and unquote(parts.auth))
    return urllib3.ProxyManager(parts._replace(auth=None).url, proxy_headers=login)


def _save(reply: urllib3.BaseHTTPResponse, path: Path, *, may_leave: bool) -> None:
    length = reply.headers.get("Content-Length", "")
    size = int(length) if length.isdecimal() else 0
    can_window = may_leave and size > MOST_COPIED_TIFF_BYTES and reply.headers.get("Accept-Ranges") == "bytes"
    with path.open("wb") as file:
        for chunk in reply.stream(_CHUNK_BYTES):
            if can_window and not file.tell() and chunk.startswith(TIFF_STARTS):
                raise _TooLargeToCopy
            if max(size, file.tell()) > MOST_EXPANDED_BYTES:
                raise unreachable(path.name, f"it is over the limit of {MOST_EXPANDED_BYTES // 10**9} GB")
            file.write(chunk)
