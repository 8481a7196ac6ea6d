"""Asking a service for something: proxies, redirects, time-outs and retries. GDAL itself never meets the network."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Mapping
from http.client import responses
from importlib import metadata
from typing import TypeVar
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3 import BaseHTTPResponse, exceptions

from geo_biomass.inputs.files.formats import TIFF_STARTS
from geo_biomass.sources.addresses import Mirror, failure
from geo_biomass.sources.catalogue import Format

T = TypeVar("T")

SYNTHETIC_HEADER = "X-Synthetic-Data"
"""With this, our own mirror says that a file is invented."""
WAITS_S = (0.5, 1.0, 2.0, 4.0)  # before each further try, unless the service names a time
PATIENCE_S = 120.0  # for the waits and time-outs of one request
TIMEOUT = urllib3.Timeout(connect=15, read=45)
_MOST_REDIRECTS = 10
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
_STARTS: dict[Format, bytes] = {
    "GeoTIFF": b"|".join(map(re.escape, TIFF_STARTS)),
    "VRT": rb"\s*<(\?xml|!--|VRTDataset)|II|MM",
    "JSON": rb"\s*[\[{]",
    "GeoJSON": rb"\s*\{",
    "ZIP": rb"PK",
    "PBF": rb"(?s).{4,8}OSMHeader",
    "text": rb"\s*[^<]",
}


class Client:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._pools: dict[str | None, urllib3.PoolManager] = {}
        self._unreachable: set[str] = set()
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
        waits = list(WAITS_S) if patient and not self.is_unreachable(address) else []
        tries, lost_s = 0, 0.0
        while True:
            tries, status, asked_s, reply, is_refused = tries + 1, None, None, None, False
            try:
                reply, final = self._followed(method, address, headers())
                if reply.status in (200, 206):
                    return take(reply, final)
                status, asked_s = reply.status, _retry_after_s(reply)
                what = f"answered {status} {responses.get(status, '')}".strip()
            except exceptions.HTTPError as error:
                what = _described(error)
                is_refused = isinstance(error, exceptions.NewConnectionError)
                if isinstance(error, exceptions.TimeoutError) and not is_refused:
                    lost_s += PATIENCE_S / 2
            finally:
                if reply is not None:
                    reply.close()  # a reply that was read to its end has given its connection back already
            wait_s = max(waits.pop(0), asked_s or 0) if waits and status in (None, *_WORTH_RETRYING) else None
            if wait_s is None or (lost_s := lost_s + wait_s) > PATIENCE_S:
                if is_refused and patient:
                    self._unreachable.add(self._host_of(address))
                what += f" and asked for a wait of {asked_s:,.0f} s" if asked_s else ""
                raise failure(address, what + (f", in {tries} tries" if tries > 1 else ""), status)
            time.sleep(wait_s)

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
        parts = urlsplit(url)
        proxy = None if proxy_bypass(parts.netloc) else getproxies().get(parts.scheme)
        if proxy not in self._pools:
            self._pools[proxy] = _through(proxy) if proxy else urllib3.PoolManager()
        return self._pools[proxy]

    def close(self) -> None:
        for pool in self._pools.values():
            pool.clear()


def _through(proxy: str) -> urllib3.ProxyManager:
    url = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
    login = urllib3.make_headers(proxy_basic_auth=unquote(url.auth)) if url.auth else None
    return urllib3.ProxyManager(url._replace(auth=None).url, proxy_headers=login)


def _retry_after_s(reply: BaseHTTPResponse) -> float | None:
    try:
        return urllib3.Retry().get_retry_after(reply)
    except exceptions.InvalidHeader:
        return None


def _described(error: exceptions.HTTPError) -> str:
    if isinstance(error, exceptions.NewConnectionError):
        return f"could not be reached ({str(error).rpartition(': ')[2].strip(')')})"
    if isinstance(error, exceptions.TimeoutError):
        return "timed out"
    if isinstance(error, exceptions.ProxyError):
        return "could not be reached through the proxy that HTTPS_PROXY or HTTP_PROXY names"
    if isinstance(error, exceptions.SSLError):
        return f"has a certificate that is not trusted ({error}); SSL_CERT_FILE can name your company's"
    if isinstance(error, exceptions.ProtocolError):
        return "dropped the connection, so the file is cut short"
    return f"failed ({str(error)[:200]})"


def length_of(reply: BaseHTTPResponse) -> int | None:
    text = reply.headers.get("Content-Length", "")
    return int(text) if text.isdecimal() else None


def range_of(reply: BaseHTTPResponse) -> tuple[int, int] | None:
    """Where the part that a reply holds starts, and the size of the whole file."""
    found = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", "").strip())
    return (int(found[1]), int(found[2])) if found and reply.status == 206 else None


def stamp_of(reply: BaseHTTPResponse) -> str:
    """What changes when the file does, so that parts of two versions are never joined."""
    return reply.headers.get("ETag") or reply.headers.get("Last-Modified") or ""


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
