"""The minimum and stopping distances, by searches that work upward and can stop at any time."""

import copy
import math
import time
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from . import gf2, validate
from .codes import Code, require_code
from .decoders import decode_bp, decode_ml
from .distance import SmallSets, Support, Sweep, is_codeword, side_by_side
from .estimation.search import WIDTHS, SetSearch
from .kernels.codewords import lightest_sum
from .kernels.peeling import ERASED
from .kernels.stopping_sets import FIRST_CODEWORD, FIRST_STOPPING_SET
from .progress import in_background, progress_bar

_GRACE = 10  # seconds for the stopping distance, once the minimum distance is proved
_SUMS_PER_SECOND = 10**9


@dataclass
class Bounds:
    """What is known of one distance. `witness` is the set that gives the upper bound."""

    low: int = 0
    high: int | None = None
    witness: Support | None = None
    exists: bool = True  # whether the code may have such a set at all

    @property
    def value(self) -> int | None:
        """The distance if it is proved, and otherwise None."""
        return self.high if self.high is not None and self.low >= self.high else None

    @property
    def settled(self) -> bool:
        return self.value is not None or not self.exists

    def __str__(self) -> str:
        if self.value == 0:
            return "= 0 (proved): the punctured bits alone hold such a set"
        if self.settled:
            return f"= {self.value} (proved)" if self.exists else "does not exist: no such set"
        return f">= {self.low} (proved)" + f", <= {self.high} (found)" * (self.high is not None)


@dataclass
class Distances:
    """Bounds on the least weights of a codeword and of a stopping set, counting the bits sent."""

    minimum: Bounds = field(default_factory=Bounds)
    stopping: Bounds = field(default_factory=Bounds)
    interrupted: bool = False

    @classmethod
    def of(cls, code: Code, sets: SmallSets) -> "Distances":
        """What an exhaustive count proves."""
        sent, pair = code.is_sent, []
        for value, words in (sets.minimum_distance, True), (sets.stopping_distance, False):
            sized = (bits for bits in sets.witnesses if sent[list(bits)].sum() == value)
            witness = next((bits for bits in sized if not words or is_codeword(code, bits)), None)
            pair.append(Bounds(value or sets.max_size + 1, value, witness))
        return cls(pair[0], pair[1])

    @property
    def minimum_distance(self) -> int | None:
        """The proved minimum distance, or None."""
        return self.minimum.value

    @property
    def stopping_distance(self) -> int | None:
        """The proved stopping distance, or None."""
        return self.stopping.value

    def __repr__(self) -> str:
        return f"stopping distance {self.stopping}\nminimum distance {self.minimum}"


class _Search:
    """Each method is a generator that yields the seconds which its next step should take."""

    def __init__(self, code: Code, workers: int) -> None:
        self.code, self.workers, self.sent = code, workers, code.is_sent
        self.found, self.halted, self.halt = Distances(), False, np.zeros(2, np.uint8)

    def new_halt(self) -> np.ndarray:
        """A flag for the next step, which may set it itself once it has found what it sought."""
        self.halt = np.zeros(2, np.uint8)
        self.halt[0] |= self.halted
        return self.halt

    def stop(self) -> None:
        self.halted = True
        self.halt[0] = 1

    def offer(self, bits: np.ndarray) -> None:
        """Take note of a stopping set, which may be a codeword."""
        weight, support = int(self.sent[bits].sum()), tuple(sorted(bits.tolist()))
        for bounds in self.found.stopping, self.found.minimum:
            lighter = bounds.high is None or weight < bounds.high
            if lighter and (bounds is self.found.stopping or is_codeword(self.code, support)):
                bounds.high, bounds.witness = weight, support

    def prove(self, bounds: Bounds, low: int) -> None:
        if not self.halted:
            for each in bounds, self.found.minimum:  # a codeword is a stopping set
                each.low = max(each.low, min(low, low if each.high is None else each.high))
                each.exists &= low <= self.code.sent or each.high is not None

    def _sweeps(self, size: int, goal: int) -> Iterator[Sweep]:
        code, found = self.code, self.code.structure
        if not found or not found.missing or code.sent < code.n or size >= found.lift:
            yield Sweep(code.constraints, code.orbits, self.sent, size, goal)
            return
        # Only one column differs from the cyclic matrix, and a small set can be turned clear of it.
        yield Sweep(sparse.csr_array(found.matrix()), found.bits, self.sent, size, goal)
        odd_one_first = np.roll(np.arange(code.n), -found.missing[1])[:, None]
        yield Sweep(code.H, odd_one_first, self.sent, size, goal, roots=1)

    def _turned_clear(self, bits: np.ndarray, sweep: Sweep) -> np.ndarray:
        found = self.code.structure
        if not found or not found.missing or sweep.run == 1:
            return bits
        block, times = np.divmod(np.argsort(found.bits, axis=None)[bits], found.lift)
        turns = (found.bits[block, (times + turn) % found.lift] for turn in range(found.lift))
        return next(turned for turned in turns if found.missing[1] not in turned)

    def branch_and_bound(self, bounds: Bounds, goal: int) -> Iterator[float]:
        seconds = before = 1e-3
        while not bounds.settled:
            yield seconds * min(max(seconds / before, 2), 30)
            size, start = bounds.low, time.monotonic()
            for sweep in self._sweeps(size, goal):
                halt = self.new_halt()
                with closing(sweep.results(list(range(sweep.tasks)), self.workers, halt)) as parts:
                    sets = next((sets for _, _, sets in parts if sets), [])
                if sets:
                    self.offer(self._turned_clear(sets[0], sweep))
                    break
            else:
                self.prove(bounds, size + 1)
            before, seconds = seconds, max(time.monotonic() - start, 1e-3)

    def brouwer_zimmermann(self) -> Iterator[float]:
        """Try all sums of up to w rows of several systematic generators, on disjoint positions.

        A word not yet met has over w ones on each information set, which adds up to a bound.
        """
        code, k = self.code, self.code.k
        yield 2e-10 * k * code.n * (code.n / k) * (50 + k / 64)
        G = code.generator_matrix().astype(np.uint8)
        step = 1 if (G[:, self.sent].sum(axis=1) % 2).any() else 2  # are all weights even?
        fresh, forms = self.sent.copy(), list[Any]()
        while len(forms) < 32:
            order = np.argsort(-(fresh.astype(int) + self.sent), kind="stable")
            rows, pivots = gf2.reduce_rows(G[:, order])
            new = order[pivots][fresh[order[pivots]]]
            if len(new) == 0 or (forms and len(new) < k - 12):
                break
            fresh[new], rest = False, np.setdiff1d(np.arange(code.sent), pivots)
            packed = gf2.pack_rows(np.c_[rows[:, rest], np.zeros(k)])
            forms.append((rows[:, np.argsort(order)], packed, k - len(new)))
        done = [0] * len(forms)
        for w in range(1, k + 1):
            for number, (rows, packed, overlap) in enumerate(forms):
                for count in range(done[number] + 1, w + 1 if w >= overlap else 0):
                    yield math.comb(k, count) / _SUMS_PER_SECOND * packed.shape[1] / self.workers
                    picks = self._lightest(packed, count)
                    self.offer(np.flatnonzero(np.bitwise_xor.reduce(rows[picks])))
                    done[number] = count
                low = sum(max(d + 1 - form[2], 0) for d, form in zip(done, forms, strict=True))
                self.prove(self.found.minimum, code.n if done[0] == k else low + low % step)

    def _lightest(self, packed: np.ndarray, count: int) -> np.ndarray:
        if count == 1:
            return np.bitwise_count(packed).sum(axis=1).argmin(keepdims=True)

        def starting_at(first: int) -> tuple[int, list[int]]:
            picks, best = np.full(count, first), np.arange(first, first + count)
            sums = np.zeros((count, packed.shape[1]), np.uint64)
            return lightest_sum(packed, picks, sums, best, halt), best.tolist()

        firsts, halt = range(len(packed) - count + 1), self.new_halt()
        return np.array(min(side_by_side(starting_at, firsts, self.workers, halt))[1])

    def random_search(self) -> Iterator[float]:
        """Light sets are found long before they are proved the lightest."""
        code, search = self.code, SetSearch(self.code, 0)
        steps = [
            partial(search.beam, kind, width, []) for width in WIDTHS for kind in (True, False)
        ]
        if search.sparse:
            steps += [partial(search.neighbourhoods, part) for part in range(8)]
        for number, step in enumerate(steps):
            yield 0.4 + 0.1 * number
            for places in sorted(step(self.new_halt()), key=len)[:20]:
                self.offer(self._completed(code.orbits.flat[places]))

    def _completed(self, bits: np.ndarray) -> np.ndarray:
        """The codeword with these sent bits if there is one, and else the stopping set."""
        word = np.zeros(self.code.n, np.int8)
        word[bits], word[self.code.punctured] = 1, ERASED
        with suppress(ValueError):
            return np.flatnonzero(decode_ml(self.code, word))
        return np.flatnonzero(decode_bp(self.code, -np.abs(word)))

    def trivial_cases(self) -> None:
        """Sets of punctured bits alone weigh nothing."""
        code, found = self.code, self.found
        found.minimum.exists = code.quick_k != 0
        found.minimum.low = found.stopping.low = 1
        if len(code.punctured):
            word = np.where(self.sent, 0, ERASED)
            if len(stuck := np.flatnonzero(decode_bp(code, word))):
                vars(found.stopping).update(low=0, high=0, witness=tuple(stuck.tolist()))
            if decode_ml(code, word).any():
                found.minimum.low = found.minimum.high = 0

    def run(self, stopping: bool) -> None:
        self.trivial_cases()
        found, code = self.found, self.code
        # Each method's time counts so many times over, which puts the minimum distance first.
        methods = {
            self.branch_and_bound(found.minimum, FIRST_CODEWORD): (found.minimum, 1),
            self.branch_and_bound(found.stopping, FIRST_STOPPING_SET): (found.stopping, 20),
            self.random_search(): (None, 1),
        }
        if not found.minimum.settled and 0 < (code.quick_k or 0) * code.n <= 10**8:
            methods[self.brouwer_zimmermann()] = found.minimum, 1
        costs = {method: next(method, math.inf) for method in methods}
        spent = dict.fromkeys(methods, 0.0)
        while not (
            (found.minimum.settled and (found.stopping.settled or not stopping)) or self.halted
        ):
            useful = [m for m, (goal, _) in methods.items() if not (goal and goal.settled)]
            weight = {m: 1 if found.minimum.settled else methods[m][1] for m in useful}
            method, start = (
                min(useful, key=lambda m: weight[m] * (spent[m] + costs[m])),
                time.monotonic(),
            )
            costs[method] = next(method, math.inf)
            spent[method] += time.monotonic() - start


def distances(
    code: Code,
    time_limit: float | None = None,
    *,
    stopping: bool = True,
    workers: int | None = None,
    progress: bool = True,
) -> Distances:
    """Prove the minimum distance and then the stopping distance, or bound them in the time given.

    Ctrl-C also ends the search, which then returns the bounds so far. Without a time limit the
    stopping distance gets ten more seconds once the minimum distance is proved; with
    stopping=False it gets none.

    >>> from becpaper import quadratic_residue_code
    >>> distances(quadratic_residue_code(), stopping=False, progress=False).minimum_distance
    12
    """
    require_code(code)
    if time_limit is not None and not validate.number("time_limit", time_limit) > 0:
        raise ValueError(f"time_limit must be a positive number of seconds, got {time_limit}")
    search = _Search(code, validate.workers(workers))
    found, deadline = search.found, time.monotonic() + (time_limit or math.inf)
    running = in_background(lambda: search.run(stopping))
    try:
        with progress_bar(progress, bar_format="{desc} [{elapsed}]") as bar:
            while wait([running], 0.1).not_done and time.monotonic() < deadline:
                bar.set_description_str(repr(found).replace("\n", "; "))
                if found.minimum.settled and deadline == math.inf:
                    deadline = time.monotonic() + _GRACE
        if running.done():
            running.result()
    except KeyboardInterrupt:
        found.interrupted = True
    finally:
        search.stop()
    return copy.deepcopy(found)
