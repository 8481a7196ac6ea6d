"""From a public address to the place that is asked. Addresses in replies are untrusted, so all are vetted here."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import url2pathname

from geo_biomass.core.errors import InputError

# A name in the public DNS: no port, no user, and no bare IP address.
_PUBLIC = re.compile(
    r"https://(?:[a-z0-9][a-z0-9-]*\.)+[a-z][a-z0-9-]+(?:/[^\x00-\x20\x7f]*)?", re.IGNORECASE
)
_PRIVATE_ENDINGS = (".localhost", ".local", ".internal")


class ServiceError(InputError):
    """A service did not give what was asked. `status` is that of HTTP, if there was one."""

    status: int | None = None


def failure(address: str, what: str, status: int | None = None) -> ServiceError:
    error = ServiceError(f"{address[:300]} {what}.")
    error.status = status
    return error


def vetted(address: str) -> str:
    address = address.partition("#")[0].replace(" ", "%20")
    parts = urlsplit(address) if _PUBLIC.fullmatch(address) else None
    if (
        parts is None
        or parts.netloc.lower().endswith(_PRIVATE_ENDINGS)
        or re.search(r"(^|/)\.\.(/|$)|[\\\0]", unquote(parts.path))
    ):
        raise failure(
            f"The reply names {address!r}, which", "is no public https address, so it was not asked"
        )
    return address


@dataclass(frozen=True)
class Mirror:
    """Stands in for every service: `https://host/path` is asked for as `BASE/host/path`. It may be neither."""

    url: str = ""
    folder: Path | None = None

    @classmethod
    def at(cls, base: str | os.PathLike[str] | None) -> Mirror:
        if base is None:
            return cls()
        text = os.fspath(base).strip()
        if re.match("https?://", text, re.IGNORECASE):
            if not re.fullmatch(r"\w+://[\w.:\[\]-]+(/[^?#\s]*)?", text):
                raise InputError(
                    "The mirror's URL is refused. Give only a host, a port and a path, with no login."
                )
            return cls(url=text.rstrip("/"))
        folder = Path(url2pathname(urlsplit(text).path) if text.startswith("file:") else text).expanduser()
        if not text or not folder.is_dir():
            raise InputError(
                f"The mirror {text!r} is no folder. Give one, or a URL such as http://127.0.0.1:8765."
            )
        return cls(folder=folder.resolve())

    def __str__(self) -> str:
        return self.url or str(self.folder or "")

    def url_of(self, address: str) -> str:
        return f"{self.url}/{vetted(address).partition('://')[2]}" if self.url else vetted(address)

    def linked(self, link: str, found_at: str) -> str:
        """The public address that a redirect or a reply points to. A mirror may have put its own in its place."""
        try:
            asked = urljoin(self.url_of(found_at), link)
            on_mirror = f"https://{asked.removeprefix(f'{self.url}/')}"
            is_on_mirror = self.url and asked.startswith(f"{self.url}/") and "." in urlsplit(on_mirror).netloc
            return vetted(on_mirror if is_on_mirror else urljoin(found_at, link))
        except ServiceError:
            raise
        except ValueError:
            return vetted(link)


def file_in(folder: Path, address: str) -> Path:
    """Where a mirror's folder keeps an address. A query may be part of the file's name, or left out."""
    parts = urlsplit(vetted(address))
    path = f"{parts.netloc}{parts.path}"
    names = [f"{path}?{parts.query}"] if parts.query and not re.search(r"[/\\]", unquote(parts.query)) else []
    for name in [*names, path]:
        for spelling in (unquote(name), name):
            for file in (folder / spelling, folder / spelling / "index.json"):
                if os.path.isfile(file):  # noqa: PTH113 (unlike Path.is_file, it takes any name without raising)
                    return file
    raise failure(address, "is not in the mirror's folder (404)", 404)
