"""Small stopping sets and codewords: exhaustive counts, random search, and error floors."""

import json
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import gf2, validate
from .atomic import write_text
from .codes import Code, require_code
from .kernels.codewords import lightest_in_information_set
from .kernels.stopping_sets import search
from .progress import progress_bar
from .streams import stream_key

Support = tuple[int, ...]
MAX_WITNESSES = 1000
_SECONDS_BETWEEN_SAVES = 1
_SEARCH_REVISION = 1  # raise it when a change to the search deals out the parts differently


@dataclass(frozen=True)
class SmallSets:
    """Every stopping set and codeword up to max_size, counted by size.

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


def orbit(code: Code, support: ArrayLike) -> set[Support]:
    """The distinct rotations of a set of bits under the code's cyclic symmetry."""
    block, times = np.divmod(support, code.symmetry)
    rotations = block * code.symmetry + (times + np.arange(code.symmetry)[:, None]) % code.symmetry
    return {tuple(row) for row in np.sort(rotations).tolist()}


def is_codeword(code: Code, support: ArrayLike) -> bool:
    """Whether every check meets the bits an even number of times."""
    return not np.any(code.H[:, np.asarray(support)].sum(axis=1) % 2)


class _Tally:
    """What the finished parts of a search found, kept in a JSON file if there is a folder."""

    def __init__(self, code: Code, max_size: int, folder: str | Path | None) -> None:
        name = f"{code.fingerprint[:24]}-{code.symmetry}-{max_size}-r{_SEARCH_REVISION}.json"
        self.path = Path(folder) / name if folder else None
        self.done: set[int] = set()
        self.counts = np.zeros((2, max_size + 1, max_size + 1), np.int64)
        self.witnesses: list[Support] = []
        if self.path and self.path.exists():
            try:
                saved = json.loads(self.path.read_text())
                self.add(saved["done"], saved["counts"], [tuple(w) for w in saved["witnesses"]])
            except (ValueError, KeyError, TypeError) as error:
                raise ValueError(f"{self.path}: damaged checkpoint; delete it") from error

    def add(self, tasks: list[int], counts: np.ndarray, witnesses: list[Support]) -> None:
        self.done.update(tasks)
        self.counts += counts
        merged = sorted({*self.witnesses, *witnesses}, key=lambda support: (len(support), support))
        self.witnesses = merged[:MAX_WITNESSES]

    def save(self) -> None:
        if self.path:
            state = {"done": sorted(self.done), "counts": self.counts.tolist()}
            write_text(self.path, json.dumps(state | {"witnesses": self.witnesses}))

    def by_size(self, kind: int, run: int) -> dict[int, int]:
        # A set with h bits in its first run is met in h of its `run` rotations.
        return {
            size: int(sum(Fraction(run * count, hits) for hits, count in enumerate(row) if count))
            for size, row in enumerate(self.counts[kind].tolist())
            if size
        }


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
    max_size, run = min(validate.integer("max_size", max_size, 1, 1000), code.n), code.symmetry
    # Heavy bits go first: their own searches are short, and all later ones exclude them.
    order = np.argsort(-code.column_weights, kind="stable")
    graph = gf2.tanner_graph(sparse.csr_array(code.H[:, order]).sorted_indices())
    parts = max(1, 256 * run // code.n) if max_size >= 18 else 1
    tasks = code.n // run * parts
    tally, halt = _Tally(code, max_size, checkpoints), np.zeros(1, np.uint8)

    def explore(task: int) -> tuple[list[int], np.ndarray, list[Support]]:
        counts, found = np.zeros_like(tally.counts), np.full((4 * MAX_WITNESSES, max_size), -1)
        number = search(graph, task // parts * run, run, task % parts, parts, counts, found, halt)
        return [task], counts, [min(orbit(code, order[row[row >= 0]])) for row in found[:number]]

    pool, saved_at = ThreadPoolExecutor(validate.workers(workers)), time.monotonic()
    title = f"{code.name} to size {max_size}".strip()
    try:
        with progress_bar(progress, desc=title, total=tasks, initial=len(tally.done)) as bar:
            waiting = (
                pool.submit(explore, task) for task in range(tasks) if task not in tally.done
            )
            for future in as_completed(waiting):
                tally.add(*future.result())
                bar.update()
                if time.monotonic() > saved_at + _SECONDS_BETWEEN_SAVES:
                    tally.save()
                    saved_at = time.monotonic()
    finally:
        halt[0] = 1
        pool.shutdown(wait=False, cancel_futures=True)
    tally.save()
    return SmallSets(max_size, tally.by_size(0, run), tally.by_size(1, run), tally.witnesses)


def light_codeword(code: Code, trials: int = 1000, seed: int = 0) -> Support:
    """The support of the lightest codeword that a random search meets (Lee and Brickell).

    Each trial draws an information set and tries the codewords with one or two ones in it. The
    weight is an upper bound on the minimum and stopping distances, not a proof of either.

    >>> from becpaper import quadratic_residue_code
    >>> len(light_codeword(quadratic_residue_code(), trials=5))
    12
    """
    require_code(code)
    trials, key = validate.integer("trials", trials, 1), stream_key(seed, "information sets")
    if code.k == 0 or code.k * code.n > 10**8:
        raise ValueError(f"code must have k > 0 and k*n at most 10^8, got k={code.k}, n={code.n}")
    rows = gf2.pack_rows(code.generator_matrix())
    words = (lightest_in_information_set(rows, code.n, key, trial) for trial in range(trials))
    lightest = min(words, key=lambda word: int(np.bitwise_count(word).sum()))
    bits = np.unpackbits(lightest.view(np.uint8), bitorder="little")
    return tuple(np.flatnonzero(bits).tolist())


def error_floor(counts: Mapping[int, int], eps: ArrayLike) -> np.ndarray:
    """Estimate the FER at small eps as the sum of counts[w] eps^w, capped at 1.

    BP fails exactly when a stopping set is erased and ML when a codeword is, so pass
    `SmallSets.stopping_sets` for BP and `SmallSets.codewords` for ML. The estimate is exact as eps
    tends to 0. It is no bound: it omits larger sets and counts overlapping ones twice. It takes
    every bit to be sent.

    >>> float(error_floor({3: 7, 4: 7}, 0.01).round(10))
    7.07e-06
    """
    eps = validate.probabilities("eps", eps)
    if not any(counts.values()):
        raise ValueError("counts must hold at least one set: search to a larger size")
    return np.minimum(sum(count * eps**size for size, count in counts.items()), 1)
