"""The decorators that compile and cache every kernel."""

import gc
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens a loaded index, so that arithmetic on it stays signed. To mypy it is a plain int.
signed = cast(Callable[[Any], int], np.int64)
_HERE = Path(__file__).parent


@cache
def _digest(module: str) -> str:
    # numba notices an edit only in a function's own file, and kernels call across files.
    source = (_HERE / f"{module}.py").read_text("utf-8")
    imported = map(_digest, re.findall(r"^from \.(\w+) import", source, re.MULTILINE))
    parts = [f"boundscheck={numba.config.BOUNDSCHECK}", source, *imported]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


@cache
def _cache_folder(module: str) -> str:
    """The first place that can be written to, or "". numba's own fallback would lack the hash."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (numba.config.CACHE_DIR, _HERE / "__pycache__", f"{home}/becpaper")):
        folder = Path(root, _digest(module))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""


def _compiled(function: Function, **options: bool | str) -> Function:
    folder = _cache_folder(function.__module__.rpartition(".")[2])
    users_cache = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        options |= {"cache": bool(folder), "nogil": True, "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_DIR = users_cache


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache under a hash of the sources it rests on."""
    return _compiled(function, _nrt=True)


def lean(function: Function) -> Function:
    """A kernel that allocates nothing. Without reference counts it compiles much faster."""
    return _compiled(function, _nrt=False)


def inline(function: Function) -> Function:
    """A small helper, which LLVM pastes into its callers. Python cannot call it."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", **options)(function))


def pasted(function: Function) -> Function:
    """A kernel that numba pastes into the kernels that call it.

    Every level of calls compiles all that lies below it once more, so this shortens a first run.
    """
    return _compiled(function, _nrt=True, inline="always")


class _WhileCompiling(event.Listener):
    """Explains the wait on a terminal, once. Garbage collection, a tenth of that wait, pauses."""

    said = collecting = False
    depth = 0  # numba's lock lets one thread compile at a time

    def on_start(self, compiling: Any) -> None:
        if not _ours(compiling):
            return
        if self.depth == 0:
            self.collecting = gc.isenabled()
            gc.disable()
        self.depth += 1
        if not self.said and sys.stderr and sys.stderr.isatty():
            self.said = True
            print("\rbecpaper: compiling kernels; later runs reuse them", file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        if _ours(compiling):
            self.depth -= 1
            if self.depth == 0 and self.collecting:
                gc.enable()


def _ours(compiling: Any) -> bool:
    return bool(compiling.data["dispatcher"].py_func.__module__.startswith(__package__))


event.register("numba:compile", _WhileCompiling())
