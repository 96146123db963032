"""The decorator that compiles and caches every kernel."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens a loaded index, so that arithmetic on it stays signed. To mypy it is a plain int.
signed = cast(Callable[[Any], int], np.int64)


def _cache_directory() -> str:
    # numba notices an edit only in a function's own file, and kernels call across files.
    here = Path(__file__).parent
    digest = hashlib.sha256(f"boundscheck={numba.config.BOUNDSCHECK}".encode())
    for source in sorted(here.glob("*.py")):
        digest.update(source.read_bytes())
    return str(Path(numba.config.CACHE_DIR or here / "__pycache__") / digest.hexdigest()[:16])


_CACHE = _cache_directory()


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache under a hash of all kernel sources."""
    users_cache, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = users_cache


def inline(function: Function) -> Function:
    """Paste a small helper into its callers, which spares the reference counting of a call."""
    return cast(Function, numba.njit(inline="always")(function))
