"""A random search for the small sets that make floors. It knows the code, but not the decoder."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import gf2
from ..codes import Code
from ..kernels.beam import beam_search
from ..kernels.codewords import lightest_in_information_set
from ..simulation import Simulator
from ..streams import stream_key

Support = tuple[int, ...]
REVISION = 1  # raise it whenever a change alters any estimate
WIDTHS = (2, 24, 200, 1200)
_MOST_EFFORT = 10**8  # edges visited, for each width and kind of set
_NEIGHBOURHOODS, _NEAR = 40, 1600  # trials in one part of the work, and bits in a trial
_MOST_PARTS = 24
_MOST_FOUND = 20_000


@dataclass(frozen=True)
class SetSearch:
    """Sets come as lists of places, where place p stands for the bit code.orbits.flat[p]."""

    code: Code
    seed: int

    @cached_property
    def key(self) -> str:
        return f"sets {self.code.fingerprint} {self.code.symmetry} {self.seed} r{REVISION}"

    @property
    def sparse(self) -> bool:
        """Whether a bit has so few checks that its neighbourhoods are worth searching."""
        return bool(self.code.H.nnz <= 8 * self.code.n)

    @property
    def max_size(self) -> int:
        """A single larger set is erased less often than once in 10^15 frames, even at capacity."""
        code = self.code
        capacity = min(max(1 - code.design_k / code.sent, 0.1), 0.76)
        size = 34 / -math.log(capacity) * (1 + 2 * len(code.punctured) / code.n)
        return min(int(size), code.n)

    def _canonical(self, found: list[np.ndarray]) -> list[list[int]]:
        """The sent bits of each set, in the least of its rotations."""
        lift, sent, sets = self.code.symmetry, self.code.is_sent, []
        place_of = np.argsort(self.code.orbits, axis=None)
        for bits in found:
            block, time = np.divmod(np.sort(place_of[bits[sent[bits]]]), lift)
            if len(block):
                turned = block * lift + (time - time[block == block[0], None]) % lift
                sets.append(min(np.sort(turned).tolist()))
        return sets

    def beam(
        self, codewords: bool, width: int, hints: list[int], halt: np.ndarray | None = None
    ) -> list[list[int]]:
        """Start from all blocks in random order, and every other time from one of the hints."""
        code, key = self.code, stream_key(self.seed, f"beam {codewords} {width}")
        starts = np.tile(code.orbits[:, 0], 1 if width == WIDTHS[0] else 4)
        roots = starts[np.argsort(np.random.PCG64(int(key)).random_raw(len(starts)), kind="stable")]
        if hints:
            places = np.arange(min(len(hints), len(roots)))
            roots = np.insert(roots, places, code.orbits.flat[hints[: len(places)]])
        effort = min(_MOST_EFFORT, 40_000 * code.H.nnz)
        if width == WIDTHS[0]:
            effort = max(effort, 10**5 * len(roots))  # enough to try every bit of a sparse code
        found = np.full((_MOST_FOUND, self.max_size), -1)
        halt = np.zeros(2, np.uint8) if halt is None else halt
        graph = gf2.tanner_graph(code.constraints)
        count = beam_search(graph, roots, width, codewords, key, effort, found, halt)
        return self._canonical([row[row >= 0] for row in found[:count]])

    def neighbourhoods(self, part: int, halt: np.ndarray | None = None) -> list[list[int]]:
        """Light codewords by elimination on the bits near a root, nearest first.

        Nearness is a random diffusion. This finds words whose cycles are too long for a beam.
        """
        code, H, found = self.code, self.code.constraints.astype(float), []
        columns, raw = H.tocsc(), np.random.PCG64(int(stream_key(self.seed, f"near {part}")))
        steps = np.maximum(code.column_weights, 1)
        for trial in range(_NEIGHBOURHOODS if halt is None or not halt[0] else 0):
            noise = raw.random_raw((2, code.n)) / 2**64
            heat = np.eye(1, code.n, noise[0].argmax())[0]
            for _ in range(3 + trial % 5):
                heat = heat + columns.T @ (H @ (heat * noise[0])) / steps
            near = np.argsort(-heat * np.sqrt(noise[1]), kind="stable")[:_NEAR]
            local = columns[:, near].tocsr()
            local = local[np.diff(local.indptr) > 0]
            rows, pivots = gf2.reduce_rows(local.astype(np.uint8).toarray())
            weights = rows.sum(axis=0, dtype=np.uint16) + 1
            weights[pivots] = 2**15
            for free in np.argsort(weights, kind="stable")[:20]:
                if weights[free] <= self.max_size:
                    found.append(near[np.r_[pivots[rows[:, free] > 0], free]])
        return self._canonical(found)

    def information_sets(self, halt: np.ndarray | None = None) -> list[list[int]]:
        """Light codewords by Lee and Brickell's method, which needs no sparse graph."""
        code, key, found = self.code, stream_key(self.seed, "information sets"), []
        rows = gf2.pack_rows(code.generator_matrix())
        for trial in range(min(max(10**9 // (code.k * rows.size), 8), 30 * code.n)):
            if halt is None or not halt[0]:
                word = lightest_in_information_set(rows, code.n, key, trial)
                found.append(np.flatnonzero(gf2.unpack_rows(word, code.n)))
        return self._canonical([bits for bits in found if len(bits) <= self.max_size])


def find_sets(simulator: Simulator, code: Code, seed: int, bar: object) -> Counter[Support]:
    """Stopping sets and codewords, one of each orbit, and how often each was met."""
    search, met = SetSearch(code, seed), Counter[Support]()
    if search.sparse:
        for first in range(0, _MOST_PARTS, 4):
            calls = [("neighbourhoods", part) for part in range(first, first + 4)]
            for sets in simulator.results(search, calls, bar):
                met.update(map(tuple, sets))
            least = min(map(len, met), default=0)
            sightings = [times for places, times in met.items() if len(places) <= least + 1]
            # Good and Turing: the share of sets met only once is the chance that the next is new.
            if 10 * sightings.count(1) <= sum(sightings) or least > 0.8 * search.max_size:
                break
    elif code.n <= 10**4 and code.k:
        met.update(map(tuple, *simulator.results(search, [("information_sets",)], bar)))
    for width in WIDTHS:
        lightest = sorted(met, key=lambda places: (len(places), places))[:200]
        hints = [places[width % len(places)] for places in lightest]
        beams = [("beam", codewords, width, hints) for codewords in (False, True)]
        for sets in simulator.results(search, beams, bar):
            met.update(map(tuple, sets))
    return met
