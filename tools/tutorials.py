"""Follow a tutorial as its reader would: run its commands, and make its edits to the project file."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

_BLOCK = re.compile(r"^```(sh|toml|text)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_MIRROR = "http://127.0.0.1:8765"


def follow(page: Path, folder: Path):
    """Yields after each `run`, which has then written `folder`/out."""
    environment = os.environ | {"GEO_BIOMASS_CACHE": str(folder / "cache")}
    options = {"cwd": folder, "env": environment, "text": True, "stdout": subprocess.PIPE}
    with ExitStack() as stack:
        address = _MIRROR
        for language, block in _BLOCK.findall(page.read_text(encoding="utf-8")):
            if language != "sh":
                _edit(next(folder.glob("*/project.toml")), block)
                continue
            for line in block.splitlines():
                command = [
                    sys.executable,
                    "-m",
                    "geo_biomass",
                    *shlex.split(line.replace(_MIRROR, address))[1:],
                ]
                if "mirror" in command:
                    server = stack.enter_context(subprocess.Popen([*command, "--port", "0"], **options))
                    stack.callback(server.terminate)
                    address = re.search(r"http://\S+", server.stdout.readline())[0]
                else:
                    subprocess.run(command, check=True, **options)
                if "run" in command:
                    yield folder / "out"


def _edit(project, block):
    """A block replaces the line that starts as it does, and otherwise goes at the end."""
    start = re.match(r' *\{ key = "[\w.]+"|\w+ =', block)[0]
    text = project.read_text(encoding="utf-8")
    edited, count = re.subn(f"^{re.escape(start)}.*\n", lambda _: block, text, flags=re.MULTILINE)
    project.write_text(edited if count else text + block, encoding="utf-8")
