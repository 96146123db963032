"""Progress bars that show on a terminal or in JupyterLab, and never in a log."""

import importlib
import os
import threading
from functools import cache
from typing import Any


@cache
def _bar_type(shown: bool) -> Any:
    library = importlib.import_module("tqdm.auto" if shown else "tqdm")

    class Bar(library.tqdm):  # type: ignore[name-defined]
        pass

    # tqdm's own lock is a semaphore between processes, which Python reports as leaked when the
    # command exits at once.
    Bar.set_lock(threading.RLock())
    return Bar


def progress_bar(show: bool, **options: Any) -> Any:
    """A tqdm bar that vanishes when closed. Setting TQDM_DISABLE hides every bar."""
    if not show or os.environ.get("TQDM_DISABLE"):
        return _bar_type(shown=False)(disable=True)
    return _bar_type(shown=True)(disable=None, leave=False, **options)
