"""The decorators that compile and cache every kernel."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from . import notices

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens a loaded index, so that arithmetic on it stays signed. To mypy it is a plain int.
signed = cast(Callable[[Any], int], np.int64)
_HERE = Path(__file__).parent


@cache
def _digest(module: str) -> str:
    # numba notices an edit only in a function's own file, and kernels call across files.
    source = (_HERE / f"{module}.py").read_text("utf-8")
    imported = map(_digest, re.findall(r"^from \.(\w+) import", source, re.MULTILINE))
    parts = [f"boundscheck={getattr(numba.config, 'BOUNDSCHECK', None)}", source, *imported]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


@cache
def _cache_folder(module: str) -> str:
    """The first place that can be written to, or "". numba's own fallback would lack the hash."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if not hasattr(numba.config, "CACHE_DIR"):
        return ""
    for root in filter(None, (numba.config.CACHE_DIR, _HERE / "__pycache__", f"{home}/becpaper")):
        folder = Path(root, _digest(module))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""


def _known_to_numba(option: str) -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, option)


def _njit(function: Function, hints: dict[str, bool], **options: bool | str) -> Function:
    """`hints` are undocumented options. They only save time, so numba may lack any of them."""
    options |= {name: value for name, value in hints.items() if _known_to_numba(name)}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def _compiled(function: Function, allocates: bool, **options: bool | str) -> Function:
    hints = {"_nrt": allocates, "no_cfunc_wrapper": True}
    folder = _cache_folder(function.__module__.rpartition(".")[2])
    if not folder:
        return _njit(function, hints, nogil=True, **options)
    users_cache = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        return _njit(function, hints, nogil=True, cache=True, **options)
    finally:
        numba.config.CACHE_DIR = users_cache


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache under a hash of the sources it rests on."""
    return _compiled(function, allocates=True)


def lean(function: Function) -> Function:
    """A kernel that allocates nothing. Without reference counts it compiles much faster."""
    return _compiled(function, allocates=False)


def inline(function: Function) -> Function:
    """A small helper, which LLVM pastes into its callers. Python cannot call it."""
    hints = {
        "forceinline": True,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": False,
    }
    return _njit(function, hints)


def pasted(function: Function) -> Function:
    """A kernel that numba pastes into the kernels that call it.

    Every level of calls compiles all that lies below it once more, so this shortens a first run.
    """
    return _compiled(function, allocates=True, inline="always")


notices.listen()
