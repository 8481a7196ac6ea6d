"""Asking a service for something: proxies, redirects, time-outs and retries. GDAL itself never meets the network."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import responses
from importlib import metadata
from typing import TypeVar
from urllib.parse import urlsplit

import urllib3
from urllib3 import BaseHTTPResponse, exceptions

from geo_biomass.inputs.files.formats import TIFF_STARTS
from geo_biomass.inputs.files.remote import connections, proxy_for
from geo_biomass.sources.addresses import Mirror, failure
from geo_biomass.sources.catalogue import Format

T = TypeVar("T")

SYNTHETIC_HEADER = "X-Synthetic-Data"
"""With this, our own mirror says that a file is invented."""
WAITS_S = (0.5, 1.0, 2.0, 4.0)  # before each further try, unless the service names a time
PATIENCE_S = 120.0  # for the waits and time-outs of one request
TIMEOUT = urllib3.Timeout(connect=15, read=45)
_MOST_REDIRECTS = 10
_STARTS: dict[Format, bytes] = {
    "GeoTIFF": b"|".join(map(re.escape, TIFF_STARTS)),
    "VRT": rb"\s*<(\?xml|!--|VRTDataset)|II|MM",
    "JSON": rb"\s*[\[{]",
    "GeoJSON": rb"\s*\{",
    "ZIP": rb"PK",
    "PBF": rb"(?s).{4,8}OSMHeader",
    "text": rb"\s*[^<]",
}


@dataclass(frozen=True)
class _Setback:
    what: str
    status: int | None = None
    asked_s: float = 0.0  # by Retry-After
    lost_s: float = 0.0
    is_refused: bool = False  # there was no connection at all

    @property
    def may_pass(self) -> bool:
        return self.status in (None, 408, 429, 500, 502, 503, 504)


class Client:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._pools: dict[str | None, urllib3.PoolManager] = {}
        self._unreachable: set[str] = set()
        self._not_before: dict[str, float] = {}  # a service's Retry-After also holds for its next file
        self._headers = {"User-Agent": f"geo-biomass/{metadata.version('geo-biomass')}"}

    def ask(
        self,
        address: str,
        take: Callable[[BaseHTTPResponse, str], T],
        headers: Callable[[], Mapping[str, str]] = dict,
        *,
        method: str = "GET",
        patient: bool = True,
    ) -> T:
        """What `take` makes of a good reply and of the address that gave it. A broken reply is asked for again."""
        service = urlsplit(address).netloc
        if 0 < (owed_s := self._not_before.pop(service, 0) - time.monotonic()) <= PATIENCE_S:
            time.sleep(owed_s)
        waits = list(WAITS_S) if patient and not self.is_unreachable(address) else []
        tries, lost_s = 0, 0.0
        while isinstance(outcome := self._try(method, address, headers(), take), _Setback):
            tries += 1
            wait_s = max(waits.pop(0), outcome.asked_s) if waits and outcome.may_pass else math.inf
            if (lost_s := lost_s + wait_s + outcome.lost_s) > PATIENCE_S:
                self._not_before[service] = time.monotonic() + outcome.asked_s
                if outcome.is_refused and patient:
                    self._unreachable.add(self._host_of(address))
                raise failure(address, outcome.what + f", in {tries} tries" * (tries > 1), outcome.status)
            time.sleep(wait_s)
        return outcome

    def _try(
        self,
        method: str,
        address: str,
        headers: Mapping[str, str],
        take: Callable[[BaseHTTPResponse, str], T],
    ) -> T | _Setback:
        try:
            reply, final = self._followed(method, address, headers)
            with closing(reply):  # one that was read to its end has given its connection back already
                return take(reply, final) if reply.status in (200, 206) else _refusal(reply)
        except exceptions.HTTPError as error:
            return _breakdown(error)

    def is_unreachable(self, address: str) -> bool:
        """Whether its host took no connection, however often tried. Its other files are then tried only once."""
        return self._host_of(address) in self._unreachable

    def _host_of(self, address: str) -> str:
        return urlsplit(self.mirror.url_of(address)).netloc

    def _followed(
        self, method: str, address: str, headers: Mapping[str, str]
    ) -> tuple[BaseHTTPResponse, str]:
        """Redirects are followed here, so that each is vetted and goes to the mirror too."""
        for _ in range(_MOST_REDIRECTS):
            url = self.mirror.url_of(address)
            reply = self._pool(url).request(
                method,
                url,
                headers={**self._headers, **headers},
                timeout=TIMEOUT,
                retries=False,
                redirect=False,
                preload_content=False,
            )
            if not (location := reply.get_redirect_location()):
                return reply, address
            reply.close()
            address = self.mirror.linked(location, address)
        raise failure(address, f"redirects without end ({reply.status})", reply.status)

    def _pool(self, url: str) -> urllib3.PoolManager:
        proxy = proxy_for(url)
        if proxy not in self._pools:
            self._pools[proxy] = connections(proxy)
        return self._pools[proxy]

    def close(self) -> None:
        for pool in self._pools.values():
            pool.clear()


def _refusal(reply: BaseHTTPResponse) -> _Setback:
    what, asked_s = f"answered {reply.status} {responses.get(reply.status, '')}".strip(), 0.0
    with suppress(exceptions.InvalidHeader):
        asked_s = urllib3.Retry().get_retry_after(reply) or 0.0
    return _Setback(
        what + f" and asked for a wait of {asked_s:,.0f} s" * bool(asked_s), reply.status, asked_s
    )


def _breakdown(error: exceptions.HTTPError) -> _Setback:
    if isinstance(error, exceptions.NewConnectionError):  # which is a kind of TimeoutError
        return _Setback(f"could not be reached ({error.__cause__ or error})", is_refused=True)
    if isinstance(error, exceptions.TimeoutError):
        return _Setback("timed out", lost_s=PATIENCE_S / 2)
    if isinstance(error, exceptions.ProxyError):
        return _Setback(
            "could not be reached through the proxy in HTTPS_PROXY or HTTP_PROXY", is_refused=True
        )
    if isinstance(error, exceptions.SSLError):
        return _Setback(
            f"gave no secure connection ({error}); SSL_CERT_FILE can name your company's certificate"
        )
    if isinstance(error, exceptions.ProtocolError):
        return _Setback("dropped the connection, so the file is cut short")
    return _Setback(f"failed ({str(error)[:200]})")


def length_of(reply: BaseHTTPResponse) -> int | None:
    text = reply.headers.get("Content-Length", "")
    return int(text) if text.isdecimal() else None


def range_of(reply: BaseHTTPResponse) -> tuple[int, int] | None:
    """Where the part that a reply holds starts, and the size of the whole file."""
    found = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", "").strip())
    return (int(found[1]), int(found[2])) if found and reply.status == 206 else None


def stamp_of(reply: BaseHTTPResponse) -> str:
    """What changes when the file does, so that parts of two versions are never joined.

    The date comes first, since the machines behind one address may each give their own ETag.
    """
    return reply.headers.get("Last-Modified") or reply.headers.get("ETag") or ""


def check_start(start: bytes, expected: Format, address: str, status: int = 200) -> None:
    """Services often answer 200 with something that is not the file."""
    start = start.removeprefix(b"\xef\xbb\xbf")
    if not start:
        found = "an empty file"
    elif start.startswith(b"version https://git-lfs"):
        found = "a Git LFS pointer"
    elif re.match(rb"(?is)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", start):
        found = "an HTML page"
    elif not re.match(_STARTS[expected], start):
        found = "something else"
    else:
        return
    raise failure(address, f"answered {status}, but with {found} in place of the {expected} file", status)
