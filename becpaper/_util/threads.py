"""Running kernels on threads, so that Ctrl-C is heard while they work.

A kernel cannot be interrupted, so a long one is given a `halt` flag: an array of two bytes. It
gives up once halt[0] is set, and may tell its percentage done in halt[1].
"""

import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait
from typing import TypeVar

import numpy as np

from .progress import progress_bar

Item = TypeVar("Item")
Value = TypeVar("Value")


def new_halt() -> np.ndarray:
    return np.zeros(2, np.uint8)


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


def interruptible(title: str, work: Callable[[np.ndarray], Value], long: bool = True) -> Value:
    """Call work(halt). A long call gets a thread, and after a second a progress bar."""
    halt = new_halt()
    if not long:
        return work(halt)
    future = in_background(lambda: work(halt))
    try:
        if wait([future], timeout=1).not_done:
            shape = "{l_bar}{bar}| {elapsed}"
            with progress_bar(True, desc=title, total=100, bar_format=shape) as bar:
                while wait([future], timeout=0.2).not_done:
                    bar.n = int(halt[1])
                    bar.refresh()
        return future.result()
    finally:
        halt[0] = 1


def side_by_side(
    work: Callable[[Item], Value], items: Iterable[Item], workers: int, halt: np.ndarray
) -> Generator[Value, None, None]:
    """Yield work(item) as each finishes. Leaving early sets halt[0], and waits for nothing."""
    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(work, item) for item in items]):
            yield future.result()
    except BaseException:
        halt[0] = 1
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
