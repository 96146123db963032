"""Counting every small stopping set and codeword."""

import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._util import validate
from .._util.progress import progress_bar
from .._util.threads import new_halt
from ..codes import Code, require_code
from ..decoders import ERASED, decode_bp
from .checkpoints import CODEWORDS, STOPPING_SETS, Tally, checkpoint_path
from .sets import Support, orbit
from .sweep import Sweep

_SECONDS_BETWEEN_SAVES = 1


@dataclass(frozen=True)
class SmallSets:
    """Every stopping set and codeword up to max_size, counted by size: the bits that are sent.

    Stopping sets include the codewords and the sets that are not minimal. `witnesses` holds one
    set from each cyclic orbit; where there are over a thousand sets it may be only a sample.
    """

    max_size: int
    stopping_sets: dict[int, int]
    codewords: dict[int, int]
    witnesses: list[Support]

    @property
    def stopping_distance(self) -> int | None:
        """The proved stopping distance, or None if it exceeds max_size."""
        return min((size for size, count in self.stopping_sets.items() if count), default=None)

    @property
    def minimum_distance(self) -> int | None:
        """The proved minimum distance, or None if it exceeds max_size."""
        return min((size for size, count in self.codewords.items() if count), default=None)


def small_sets(
    code: Code,
    max_size: int,
    *,
    workers: int | None = None,
    checkpoints: str | Path | None = None,
    progress: bool = True,
) -> SmallSets:
    """Count all stopping sets and codewords up to max_size, by exhaustive search on all cores.

    The time grows exponentially with max_size. With a folder for `checkpoints`, an interrupted
    search resumes.

    >>> hamming = Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> found = small_sets(hamming, 4, progress=False)
    >>> found.stopping_sets, found.codewords
    ({1: 0, 2: 0, 3: 10, 4: 23}, {1: 0, 2: 0, 3: 7, 4: 7})
    """
    require_code(code)
    max_size = min(validate.integer("max_size", max_size, 1, 1000), code.sent)
    workers = validate.workers(workers)
    if len(code.punctured) and (decode_bp(code, np.where(code.is_sent, 0, ERASED)) == ERASED).any():
        raise ValueError("the punctured bits alone hold a stopping set, so BP fails on every frame")
    orbits = code.orbits
    path = None
    if checkpoints:
        if checkpoint_path(checkpoints, code, lift=1, max_size=max_size).exists():
            orbits = np.arange(code.n)[:, None]  # that search was begun without the symmetry
        path = checkpoint_path(checkpoints, code, lift=orbits.shape[1], max_size=max_size)
    sweep = Sweep(code.constraints, orbits=orbits, sent=code.is_sent, max_size=max_size)
    tally = Tally(sweep.shape, path, order=code.symmetry_key)
    tally.save()  # a folder that cannot be written shows now
    saved_at = time.monotonic()

    def witness(bits: np.ndarray) -> Support:
        return min(orbit(code, bits)) if sweep.lift > 1 else tuple(sorted(bits.tolist()))

    waiting = [task for task in range(sweep.tasks) if task not in tally.done]
    title = f"{code.name} to size {max_size}".strip()
    with (
        progress_bar(progress, desc=title, total=sweep.tasks, initial=len(tally.done)) as bar,
        closing(sweep.results(waiting, workers, new_halt())) as results,
    ):
        for found in results:
            tally.add(found.tasks, found.counts, [witness(bits) for bits in found.sets])
            bar.update(len(found.tasks))
            if time.monotonic() > saved_at + _SECONDS_BETWEEN_SAVES:
                tally.save()
                saved_at = time.monotonic()
    tally.save()
    return SmallSets(
        max_size=max_size,
        stopping_sets=tally.by_size(STOPPING_SETS, sweep.lift),
        codewords=tally.by_size(CODEWORDS, sweep.lift),
        witnesses=tally.witnesses,
    )
