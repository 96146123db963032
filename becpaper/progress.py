"""Progress bars that show on a terminal or in JupyterLab, and never in a log."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")


def progress_bar(show: bool, **options: Any) -> Any:
    """A tqdm bar that vanishes when closed. Setting TQDM_DISABLE hides every bar."""
    if not show or os.environ.get("TQDM_DISABLE"):
        from tqdm import tqdm as hidden

        return hidden(disable=True)
    from tqdm.auto import tqdm

    return tqdm(disable=None, leave=False, **options)


def in_background(work: Callable[[], Value]) -> Future[Value]:
    """Start the work on a thread that does not keep the program from ending."""
    future: Future[Value] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def watched(title: str, work: Callable[[np.ndarray], Value], long: bool = True) -> Value:
    """Call work(watch). A long call gets a thread, so that this one can hear Ctrl-C.

    The work stops when watch[0] is set, and may tell its percentage in watch[1].
    """
    watch = np.zeros(2, np.uint8)
    if not long:
        return work(watch)
    future = in_background(lambda: work(watch))
    try:
        if wait([future], 1).not_done:
            shape = "{l_bar}{bar}| {elapsed}"
            with progress_bar(True, desc=title, total=100, bar_format=shape) as bar:
                while wait([future], 0.2).not_done:
                    bar.n = int(watch[1])
                    bar.refresh()
        return future.result()
    finally:
        watch[0] = 1
