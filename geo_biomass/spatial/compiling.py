"""Compiling kernels once, wherever the package is installed."""

import atexit
import contextlib
import hashlib
import os
import pickle
import stat
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile with numba on first use, without the GIL, and keep the machine code for later runs.

    Division follows NumPy's rules. Only edits in the kernel's own file are noticed, so a kernel must not call
    one from another file.
    """
    return _compiled(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. Spared counting references to them, it calls others much faster."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A part of a `hot_kernel`, which Python never calls."""
    options = {"_nrt": False, "forceinline": True, "pipeline_class": _PartCompiler}
    return cast(Function, register_jitable(**options, **_OPTIONS)(function))


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A part runs only inside its kernel. numba would also optimise it and make its machine code, by itself and
    again in each part that calls it.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        if self._get_module_for_linking() is not self._final_module:  # the kernel has its own copy
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
        super()._finalize_final_module()


class _PartCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    try:
        compiled._cache = _Cache(function)  # beside the source, or else in the user's cache folder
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
        compiled._cache = _Cache(compiled.py_func)
    finally:
        numba.config.CACHE_DIR = before


class _Cache(FunctionCache):  # type: ignore[misc]
    """One file for each signature, which is used only if it is whole and of this source.

    numba's own cache writes an index before the code that it lists. After a full disk, or a race between
    processes, the index can then point to other code. Here any such failure only costs a compilation.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._source = function.__code__.co_filename
        self._stem = f"{Path(self._source).stem}.{function.__name__}"

    @property
    def is_cold(self) -> bool:
        return not any(self._stored(path) for path in Path(self.cache_path).glob(f"{self._stem}.*.kernel"))

    def load_overload(self, signature: Any, context: Any) -> Any:
        if not (stored := self._stored(self._path(signature, context.codegen()))):
            return None
        if b"NRT_" in stored:  # numba would load its whole compiler too, which takes longer than a small run
            rtsys.initialize(context)
        return self._impl.rebuild(context, pickle.loads(stored))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        path, stored = self._path(signature, result.codegen), dumps(self._impl.reduce(result))
        draft = path.with_name(uuid.uuid4().hex)
        with contextlib.suppress(OSError):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(stored) + stored)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((signature, codegen.magic_tuple(), sys.version_info[:2]))
        return Path(self.cache_path, f"{self._stem}.{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel")

    def _stored(self, path: Path) -> bytes | None:
        with contextlib.suppress(OSError):
            seal, stored = (data := path.read_bytes())[:32], data[32:]
            if seal == self._seal(stored):
                return stored
        return None

    def _seal(self, stored: bytes) -> bytes:
        versions = f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode()
        return hashlib.sha256(versions + Path(self._source).read_bytes() + stored).digest()


@cache
def compile_others_meanwhile(first: Any) -> None:
    """If the kernel that is needed first has yet to be compiled, have `warming` compile later ones beside it."""
    if isinstance(getattr(first, "_cache", None), _Cache) and not first.signatures and first._cache.is_cold:
        command = [sys.executable, "-P", "-m", "geo_biomass.spatial.warming"]
        places = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with contextlib.suppress(OSError):
            helper = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": places}, **quiet)
            atexit.register(lambda: helper.kill() or helper.wait())  # type: ignore[func-returns-value]
