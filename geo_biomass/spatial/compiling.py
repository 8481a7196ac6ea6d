"""Compiling kernels once, wherever the package is installed."""

import contextlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba on first use, without the GIL, and keep the machine code for later runs.

    Division follows NumPy's rules. numba notices edits only in the kernel's own file, so a kernel must
    not call one from another file.
    """
    return _compiled(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. Spared counting references to them, it calls others much faster."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A part of a `hot_kernel`, which Python never calls."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    try:
        compiled.enable_caching()  # beside the source, or else in the user's cache folder
    except RuntimeError:
        with contextlib.suppress(RuntimeError, OSError):
            _cache_in_temporary_folder(compiled)
    return cast(Function, compiled)


def _cache_in_temporary_folder(compiled: Any) -> None:
    user = os.getuid() if hasattr(os, "getuid") else 0
    folder = Path(tempfile.gettempdir()) / f"geo-biomass-kernels-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    # The cache is loaded as code, so nobody else may be able to write to it.
    if (
        not stat.S_ISDIR(found.st_mode)
        or found.st_uid != user
        or (os.name == "posix" and found.st_mode & 0o22)
    ):
        return
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = before
