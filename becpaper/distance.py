"""Small stopping sets and codewords: exhaustive counts, random search, and error floors."""

import json
import time
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import gf2, validate
from .atomic import write_text
from .codes import Code, require_code
from .decoders import decode_bp
from .kernels.codewords import lightest_in_information_set
from .kernels.peeling import ERASED
from .kernels.stopping_sets import COUNT_ALL, search
from .progress import progress_bar
from .streams import stream_key

Support = tuple[int, ...]
Found = tuple[list[int], np.ndarray, list[np.ndarray]]
MAX_WITNESSES = 1000
_SECONDS_BETWEEN_SAVES = 1
_SEARCH_REVISION = 1  # raise it when a change to the search deals out the parts differently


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


def orbit(code: Code, support: ArrayLike) -> set[Support]:
    """The distinct rotations of a set of bits under the code's cyclic symmetry."""
    block, times = np.divmod(np.argsort(code.orbits, axis=None)[np.asarray(support)], code.symmetry)
    rotations = code.orbits[block, (times + np.arange(code.symmetry)[:, None]) % code.symmetry]
    return {tuple(row) for row in np.sort(rotations).tolist()}


def is_codeword(code: Code, support: ArrayLike) -> bool:
    """Whether every check meets the bits an even number of times."""
    return not np.any(code.constraints[:, np.asarray(support)].sum(axis=1) % 2)


class Sweep:
    """An exhaustive search up to one size, dealt out in numbered tasks.

    H's bits are grouped in the rows of `orbits`, whose joint rotation maps it to itself. With
    `roots`, only the sets that meet the first so many rows are sought.
    """

    def __init__(
        self,
        H: sparse.csr_array,
        orbits: np.ndarray,
        sent: np.ndarray,
        max_size: int,
        goal: int = COUNT_ALL,
        roots: int | None = None,
    ) -> None:
        n, self.run, self.goal = orbits.size, orbits.shape[1], goal
        # Heavy bits go first: their own searches are short, and all later ones exclude them.
        weights = np.bincount(H.indices, minlength=n)[orbits[:, 0]] * (roots is None)
        self.order = orbits[np.argsort(-weights, kind="stable")].ravel()
        self.graph = gf2.tanner_graph(sparse.csr_array(H[:, self.order]).sorted_indices())
        self.price = sent[self.order].astype(np.int64)
        self.parts = max(1, 256 * self.run // n) if max_size >= 18 else 1
        self.tasks = (roots or n // self.run) * self.parts
        self.longest = min(max_size + int(np.sum(~sent)), n)
        self.shape = 2, max_size + 1, max(max_size, min(self.longest, self.run)) + 1

    def _explore(self, tasks: list[int], halt: np.ndarray) -> Found:
        counts = np.zeros(self.shape, np.int64)
        rows = min(4 * MAX_WITNESSES, 10**6 // self.longest + 1) if self.goal == COUNT_ALL else 1
        found = np.full((rows, self.longest), -1)
        plan = self.goal, np.array(tasks), self.run, self.parts
        number = search(self.graph, self.price, *plan, counts, found, halt)
        return tasks, counts, [self.order[row[row >= 0]] for row in found[:number]]

    def results(
        self, tasks: list[int], workers: int, halt: np.ndarray
    ) -> Generator[Found, None, None]:
        """Yield the tasks done, their counts and some of their sets, as they finish."""
        step = len(tasks) // 512 + 1  # each call takes time in proportion to n to set up
        chunks = (tasks[start : start + step] for start in range(0, len(tasks), step))
        return side_by_side(lambda chunk: self._explore(chunk, halt), chunks, workers, halt)


def side_by_side(
    work: Callable[[Any], Any], items: Iterable[Any], workers: int, halt: np.ndarray
) -> Generator[Any, None, None]:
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


def _checkpoint(code: Code, run: int, max_size: int, folder: str | Path) -> Path:
    sizes = f"{max_size}{'-sent' * (code.sent < code.n)}"
    return (
        Path(folder).expanduser()
        / f"{code.fingerprint[:24]}-{run}-{sizes}-r{_SEARCH_REVISION}.json"
    )


class _Tally:
    """What the finished parts of a search found, kept in a JSON file if there is a path."""

    def __init__(self, shape: tuple[int, ...], path: Path | None) -> None:
        self.path = path
        self.done: set[int] = set()
        self.counts = np.zeros(shape, np.int64)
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
    max_size, orbits = min(validate.integer("max_size", max_size, 1, 1000), code.sent), code.orbits
    workers = validate.workers(workers)
    if len(code.punctured) and (decode_bp(code, np.where(code.is_sent, 0, ERASED)) == ERASED).any():
        raise ValueError("the punctured bits alone hold a stopping set, so BP fails on every frame")
    if checkpoints and _checkpoint(code, 1, max_size, checkpoints).exists():
        orbits = np.arange(code.n)[:, None]  # that search was begun without the symmetry
    sweep = Sweep(code.constraints, orbits, code.is_sent, max_size)
    path = _checkpoint(code, sweep.run, max_size, checkpoints) if checkpoints else None
    tally, saved_at = _Tally(sweep.shape, path), time.monotonic()
    tally.save()  # a folder that cannot be written shows now
    waiting = [task for task in range(sweep.tasks) if task not in tally.done]
    title = f"{code.name} to size {max_size}".strip()
    with (
        progress_bar(progress, desc=title, total=sweep.tasks, initial=len(tally.done)) as bar,
        closing(sweep.results(waiting, workers, np.zeros(2, np.uint8))) as results,
    ):
        for tasks, counts, sets in results:
            least = (
                min(orbit(code, bits)) if sweep.run > 1 else sorted(bits.tolist()) for bits in sets
            )
            tally.add(tasks, counts, [tuple(bits) for bits in least])
            bar.update(len(tasks))
            if time.monotonic() > saved_at + _SECONDS_BETWEEN_SAVES:
                tally.save()
                saved_at = time.monotonic()
    tally.save()
    counted = (tally.by_size(kind, sweep.run) for kind in (0, 1))
    return SmallSets(max_size, next(counted), next(counted), tally.witnesses)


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
    sent = gf2.pack_rows(code.is_sent[None])[0]
    lightest = min(words, key=lambda word: int(np.bitwise_count(word & sent).sum()))
    return tuple(np.flatnonzero(gf2.unpack_rows(lightest, code.n)).tolist())


def error_floor(counts: Mapping[int, int], eps: ArrayLike) -> np.ndarray:
    """Estimate the FER at small eps as the sum of counts[w] eps^w, capped at 1.

    BP fails exactly when a stopping set is erased and ML when a codeword is, so pass
    `SmallSets.stopping_sets` for BP and `SmallSets.codewords` for ML. The estimate is exact as eps
    tends to 0. It is no bound: it omits larger sets and counts overlapping ones twice. `estimate`
    has neither fault.

    >>> float(error_floor({3: 7, 4: 7}, 0.01).round(10))
    7.07e-06
    """
    eps = validate.probabilities("eps", eps)
    if not any(counts.values()):
        raise ValueError("counts must hold at least one set: search to a larger size")
    return np.minimum(sum(count * eps**size for size, count in counts.items()), 1)
