"""Timing a function, and timing a process with its peak memory."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).resolve().parent.parent
DATA = CHECKOUT / "benchmarks" / "data"
_LONG_S = 5.0


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_gb: float
    output: str


def timed(function, repeats=5):
    """The median time and the result. A first call warms up, and counts only if it is too long to repeat."""
    times = []
    while len(times) <= repeats and (len(times) < 2 or sum(times[1:]) < _LONG_S):
        started = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:]), result


def timed_once(function):
    """For the peers, which compile nothing and take too long to repeat."""
    started = time.perf_counter()
    result = function()
    return time.perf_counter() - started, result


def run_python(*arguments, environment=None):
    return run_process(sys.executable, *arguments, environment=environment)


def run_process(*arguments, environment=None):
    """Run a program from start to exit, watching its resident memory."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started, peak = time.perf_counter(), 0
        command, environment = list(map(str, arguments)), os.environ | (environment or {})
        process = psutil.Popen(command, cwd=CHECKOUT, env=environment, stdout=output, stderr=errors)
        while process.poll() is None:
            peak = max(peak, peak_bytes(process))
            time.sleep(0.01)
        seconds = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            print(errors.read()[-2000:], file=sys.stderr)
            raise subprocess.CalledProcessError(process.returncode, command)
        return Process(seconds, peak / 1e9, output.read())


def run_command(*arguments, environment=None):
    """Run `geo-biomass`."""
    return run_python("-c", "from geo_biomass.cli import main; main()", *arguments, environment=environment)


def typical(run, repeats=3):
    """The median of some runs of a process. A first may have to compile kernels, so it is never the median."""
    return sorted((run() for _ in range(repeats)), key=lambda process: process.seconds)[repeats // 2]


def peak_bytes(process):
    """Linux keeps the high-water mark. Elsewhere the memory is sampled."""
    try:
        status = Path(f"/proc/{process.pid}/status")
        if not status.exists():
            return process.memory_info().rss
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    except (psutil.Error, OSError, IndexError):
        return 0


def faster(work, ours_s, theirs_s, peer, target):
    """A row for a target of being `target` times as fast as a peer."""
    measured = f"{theirs_s / ours_s:.1f} times {peer} ({ours_s:.2f} s against {theirs_s:.1f} s)"
    return Row(work, measured, f"{target:g} times", theirs_s / ours_s >= target)


def at_most(work, ours_s, other_s, other, target):
    """A row for a target of taking at most `target` times as long as something else."""
    measured = f"{ours_s / other_s:.2f} times {other} ({ours_s:.2f} s against {other_s:.2f} s)"
    return Row(work, measured, f"at most {target:g} times", ours_s / other_s <= target)
