"""Where batches run: on local threads, or on a Dask cluster."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .. import validate
from .batches import Series


class Threads:
    """The kernels release the GIL, so threads use every core."""

    def __init__(self, workers: int | None) -> None:
        self.size = validate.workers(workers)
        self._pool = ThreadPoolExecutor(self.size)

    def submit(self, series: Series, eps: float, start: int, stop: int, halt: np.ndarray) -> Any:
        return self._pool.submit(series.count, eps, start, stop, halt)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def _itself(series: Series) -> Series:
    return series


class Cluster:
    """A Dask client, or the address of a scheduler. Workers only compute; the client stores."""

    def __init__(self, scheduler: Any) -> None:
        distributed = validate.optional_module("distributed", "dask")
        self._owned = isinstance(scheduler, str)
        if not self._owned and not isinstance(scheduler, distributed.Client):
            raise TypeError(f"scheduler must be a Dask client or an address, got {scheduler!r}")
        self._client = scheduler
        if self._owned:
            try:
                self._client = distributed.Client(scheduler, timeout=10, set_as_default=False)
            except (OSError, ValueError) as error:
                raise ConnectionError(f"scheduler {scheduler} does not answer: {error}") from error
        self._sent: tuple[str, Any] = ("", None)

    @property
    def size(self) -> int:
        return max(1, int(sum(self._client.nthreads().values())))

    def submit(self, series: Series, eps: float, start: int, stop: int, halt: np.ndarray) -> Any:
        if self._sent[0] != series.key:
            # The code travels once. Unlike scattered data, a task survives its worker's death.
            self._sent = series.key, self._client.submit(_itself, series, pure=False)
        return self._client.submit(Series.count, self._sent[1], eps, start, stop, pure=False)

    def close(self) -> None:
        self._sent = ("", None)
        if self._owned:
            self._client.close()
