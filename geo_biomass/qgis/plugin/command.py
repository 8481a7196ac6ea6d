"""Running the command line in a process of its own, which sees nothing of QGIS's Python, GDAL or PROJ."""

from __future__ import annotations

import json
import os
import queue
import re
import subprocess
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Mapping, Sequence

from qgis.core import QgsProcessingException, QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, QThread

from .declared import INSTALLATION

PROGRAM_SETTING = "GEO_BIOMASS_PROGRAM"
PROGRAM_LABEL = "The geo-biomass program, if not the one that installed this plugin"
_EVENT = "\x1e"
_POLL_S = 0.1
_TIME_TO_STOP_S = 10
_DIFFERENT_OR_FAILING = 1
# QGIS's launchers set dozens of variables, differently on each system, so those to keep are the ones listed.
_KEPT = re.compile(
    "HOME|USER|LOGNAME|TMPDIR|TZ|LANG|LC_.*|XDG_CACHE_HOME|GEO_BIOMASS_.*|NUMBA_CACHE_DIR"
    "|(HTTPS?|ALL|NO)_PROXY|SSL_CERT_(FILE|DIR)"
    "|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PATHEXT|TEMP|TMP|USERNAME|USERPROFILE|HOMEDRIVE|HOMEPATH"
    "|APPDATA|LOCALAPPDATA|PROGRAMDATA|NUMBER_OF_PROCESSORS|PROCESSOR_.*",
    re.IGNORECASE,
)
_NEEDS_ATTENTION = re.compile(r"Warning: |  ! |(warning|needs_evidence|fail) \(")
_REINSTALL = (
    "Run `geo-biomass qgis install` from the installation that you want to use, and start QGIS again. "
    "Or name its program under Settings > Options > Processing > Providers > geo-biomass."
)


@dataclass
class _Listener:
    """Passes on what the command says, and keeps what decides how it ended."""

    feedback: Any
    version: str = ""
    problems: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    steps: set[str] = field(default_factory=set)

    def hear(self, line: str) -> None:
        if line.startswith(_EVENT) and line.endswith("}"):
            self._event(json.loads(line[1:]))
        elif line:
            self.lines.append(line)
            (self.feedback.pushWarning if _NEEDS_ATTENTION.match(line) else self.feedback.pushInfo)(line)

    def _event(self, event: Mapping[str, Any]) -> None:
        self.problems += event.get("problems", [])
        if "version" in event:
            self.version = event["version"]
            if self.version != INSTALLATION["version"]:
                self.feedback.pushWarning(
                    f"geo-biomass is now {self.version}, and these forms are from {INSTALLATION['version']}. "
                    "Run `geo-biomass qgis install` again for its new choices."
                )
        if "step" in event:
            if event["step"] not in self.steps:
                self.steps.add(event["step"])
                self.feedback.setProgressText(event["step"])
            self.feedback.setProgress(100 * event["done"] / max(event["total"], 1))


def call(arguments: Sequence[str], feedback: Any) -> None:
    """Returns only if the command finished. Otherwise the error has the product's own words."""
    stop_if_cancelled(feedback)
    program, environment = _program()
    feedback.pushCommandInfo(subprocess.list2cmdline(["geo-biomass", *arguments]))
    try:
        process = subprocess.Popen(
            [*program, *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"geo-biomass could not be started from {program[0]} ({error.strerror}). {_REINSTALL}"
        ) from None
    listener = _Listener(feedback)
    try:
        _follow(process, listener)
    finally:
        process.kill()
        status = process.wait()
    if status == 0 and listener.version:
        return  # even if Cancel came too late to stop it, since its results are in place
    stop_if_cancelled(feedback)
    raise QgsProcessingException(_why_it_failed(status, listener, program[0], arguments))


def stop_if_cancelled(feedback: Any) -> None:
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled. Any earlier results are unchanged.")


def _why_it_failed(status: int, listener: _Listener, program: str, arguments: Sequence[str]) -> str:
    last = listener.lines[-1] if listener.lines else "It said nothing."
    if listener.problems:
        return "\n".join(listener.problems)
    if not listener.version:
        return f"{program} no longer runs geo-biomass: {last}\n{_REINSTALL}"
    if status == _DIFFERENT_OR_FAILING:
        return f"A finding fails. {last}" if "--strict" in arguments else last
    if status < 0:
        return (
            f"geo-biomass was ended by signal {-status}, as happens when memory runs out. Try fewer workers."
        )
    return f"geo-biomass ended with status {status}: {last}"


def _program() -> tuple[list[str], dict[str, str]]:
    if chosen := QgsSettings().value(f"Processing/Configuration/{PROGRAM_SETTING}", "", type=str):
        program, own = [chosen], {}
    else:
        # Without -P, a file in QGIS's working folder could stand in for one of our modules.
        program, own = [INSTALLATION["python"], "-P", "-m", "geo_biomass"], INSTALLATION["environment"]
    kept = {name: value for name, value in os.environ.items() if _KEPT.fullmatch(name)}
    fixed = {"GEO_BIOMASS_EVENTS": "1", "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}
    return program, {**kept, **own, **fixed, "PATH": _search_path(Path(program[0]).parent)}


def _search_path(folder: Path) -> str:
    if os.name != "nt":
        return os.pathsep.join([str(folder), "/usr/bin", "/bin", "/usr/sbin", "/sbin"])
    windows = Path(os.environ.get("SYSTEMROOT", "C:/Windows"))
    prefix = folder.parent if folder.name.lower() == "scripts" else folder
    return os.pathsep.join(map(str, [folder, prefix / "Library" / "bin", windows / "System32", windows]))


def _follow(process: subprocess.Popen[bytes], listener: _Listener) -> None:
    """Until the process ends, or has had its time to stop after Cancel."""
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
    deadline, has_more = None, True
    while has_more or process.poll() is None:
        if listener.feedback.isCanceled() and deadline is None:
            process.terminate()
            deadline = time.monotonic() + _TIME_TO_STOP_S
        if deadline is not None and time.monotonic() > deadline:
            return
        try:
            line = lines.get(timeout=_POLL_S)
        except queue.Empty:
            _keep_window_alive()
            continue
        has_more = line is not None
        listener.hear(line or "")


def _read(stream: IO[bytes], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.decode(errors="replace").rstrip())
    lines.put(None)


def _keep_window_alive() -> None:
    """Older QGIS runs a batch on the window's own thread, where Cancel could otherwise never be pressed."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        QCoreApplication.processEvents()
