"""Serving a folder of `host/path` files with the habits of the real services, good and bad."""

from __future__ import annotations

import json
import re
import threading
from collections import Counter
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from geo_biomass.sources.addresses import ServiceError, file_in
from geo_biomass.sources.client import SYNTHETIC_HEADER

SYNTHETIC_FILE = "synthetic.txt"
"""In the folder: the invented files, one a line."""
FAULTS_FILE = "faults.json"
"""In the folder, and read at each request: a list of `{"match", "reply", "times"}`.

`match` is a regular expression for the request's path. `reply` is a status, `drop`, `html`, `lfs`, `short`,
`no_ranges`, or an address to redirect to. Without `times` it lasts.
"""
LOG_FILE = "requests.log"
"""In the folder: a line of JSON for each request."""
HABITS = [
    {"match": "zenodo.org", "reply": 429, "times": 1},
    {"match": "dap.ceda.ac.uk", "reply": 503, "times": 1},
    {"match": "gez2010.zip", "reply": "drop", "times": 1},
]
_WITHOUT_RANGES = "/data.worldpop.org/"
_PAGES = {
    "html": b"<!DOCTYPE html><html><body>Down for maintenance</body></html>",
    "lfs": b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 1000\n",
}


class MirrorServer(ThreadingHTTPServer):
    def __init__(self, folder: Path, port: int) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.folder, self.url = folder, f"http://127.0.0.1:{self.server_port}"
        self._lock = threading.Lock()
        self._faults_text = ""
        self._met: Counter[int] = Counter()

    def _text(self, name: str) -> str:
        return (self.folder / name).read_text("utf-8") if (self.folder / name).exists() else ""

    def is_synthetic(self, file: Path) -> bool:
        return file.relative_to(self.folder).as_posix() in self._text(SYNTHETIC_FILE).splitlines()

    def fault_for(self, path: str) -> int | str | None:
        with self._lock:
            if (text := self._text(FAULTS_FILE)) != self._faults_text:
                self._faults_text, self._met = text, Counter()
            for number, fault in enumerate(json.loads(text or "[]")):
                if re.search(fault["match"], path) and self._met[number] < fault.get("times", float("inf")):
                    self._met[number] += 1
                    reply: int | str = fault["reply"]
                    return reply
        return None

    def record(self, **request: Any) -> None:
        with self._lock, suppress(OSError), (self.folder / LOG_FILE).open("a", encoding="utf-8") as log:
            print(json.dumps(request), file=log)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: MirrorServer

    def handle(self) -> None:
        with suppress(ConnectionError):  # a client may hang up on a file that it does not want whole
            super().handle()

    def do_HEAD(self) -> None:
        self._answer(None)

    def do_GET(self) -> None:
        self._answer(self.server.fault_for(self.path))

    def _answer(self, fault: int | str | None) -> None:
        if isinstance(fault, int):
            self._send(fault, _PAGES["html"], {"Retry-After": "1"} if fault == 429 else {})
        elif fault in _PAGES:
            self._send(200, _PAGES[fault], {})
        elif location := fault if fault and "/" in fault else self._dated_extract():
            self._send(302, b"", {"Location": location})
        else:
            try:
                self._send_file(file_in(self.server.folder, self._address), fault)
            except ServiceError:
                self._send(404, _PAGES["html"], {})

    @property
    def _address(self) -> str:
        return "https:/" + re.sub("^http://[^/]+", "", self.path)  # a proxy is sent the whole URL

    def _dated_extract(self) -> str | None:
        """Geofabrik redirects `-latest` to a dated file."""
        found = re.fullmatch(
            r"https://(download\.geofabrik\.de(?:/[a-z-]+)+)-latest\.osm\.pbf", self._address
        )
        dated = sorted(self.server.folder.glob(f"{found[1]}-[0-9]*.osm.pbf")) if found else []
        return f"https://{dated[-1].relative_to(self.server.folder).as_posix()}" if dated else None

    def _send_file(self, file: Path, fault: str | None) -> None:
        status = file.stat()
        size = status.st_size // 2 if fault == "short" else status.st_size
        headers = {"ETag": f'"{size}-{status.st_mtime_ns}"'}
        headers |= {SYNTHETIC_HEADER: "yes"} if self.server.is_synthetic(file) else {}
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        is_same = self.headers.get("If-Range", headers["ETag"]) == headers["ETag"]
        start, end = 0, size
        if asked and is_same and fault != "no_ranges" and _WITHOUT_RANGES not in self.path:
            start, end = int(asked[1]), min(int(asked[2] or size) + 1, size)
            if start >= size:
                return self._send(416, b"", {})
            headers["Content-Range"] = f"bytes {start}-{end - 1}/{size}"
        with file.open("rb") as opened:
            opened.seek(start)
            body = opened.read(end - start)
        return self._send(206 if "Content-Range" in headers else 200, body, headers, drop=fault == "drop")

    def _send(self, status: int, body: bytes, headers: dict[str, str], *, drop: bool = False) -> None:
        sent = b"" if self.command == "HEAD" else body[: len(body) // 2] if drop else body
        agent = self.headers.get("User-Agent")
        self.server.record(method=self.command, path=self.path, status=status, bytes=len(sent), agent=agent)
        self.send_response(status)
        for name, value in (headers | {"Content-Length": str(len(body))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(sent)
        self.close_connection = self.close_connection or drop

    def log_message(self, format: str, *args: Any) -> None:
        """`record` keeps the log."""
