"""An exhaustive search for sets up to one size, dealt out in numbered tasks."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._algebra import gf2
from .._util.threads import side_by_side
from ..kernels.stopping_sets import (
    COUNT_ALL,
    FIRST_CODEWORD,
    FIRST_STOPPING_SET,
    LIST_STOPPING_SETS,
    search,
)

MAX_WITNESSES = 1000
_SIZE_WORTH_PARTS = 18


class Found(NamedTuple):
    """What some tasks gave. `kernels.stopping_sets.search` describes the counts."""

    tasks: list[int]
    counts: np.ndarray
    sets: list[np.ndarray]  # some of them, as bits
    steps: int


class Sweep:
    """H's bits are grouped in the rows of `orbits`, whose joint rotation maps it to itself.

    `sent` flags the bits that count towards a size. With `roots`, only the sets that meet the
    first so many rows are sought.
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
        n = orbits.size
        self.lift = orbits.shape[1]
        self.goal = goal
        if roots is None:
            # Heavy bits go first: their own searches are short, and all later ones exclude them.
            weights = np.bincount(H.indices, minlength=n)[orbits[:, 0]]
            orbits = orbits[np.argsort(-weights, kind="stable")]
        self.order = orbits.ravel()
        self.graph = gf2.tanner_graph(sparse.csr_array(H[:, self.order]).sorted_indices())
        self.price = sent[self.order].astype(np.int64)
        self.parts = 1
        if max_size >= _SIZE_WORTH_PARTS and goal != LIST_STOPPING_SETS:
            self.parts = max(1, 256 * self.lift // n)
        self.tasks = (roots or len(orbits)) * self.parts
        self.longest = min(max_size + int(np.sum(~sent)), n)
        most_hits = max(max_size, min(self.longest, self.lift))
        self.shape = (2, max_size + 1, most_hits + 1)

    def explore(self, tasks: list[int], halt: np.ndarray, most_steps: int = 2**62) -> Found:
        """Run some tasks on this thread. They are complete unless they take `most_steps`."""
        counts = np.zeros(self.shape, np.int64)
        rows = min(4 * MAX_WITNESSES, 10**6 // self.longest + 1)
        if self.goal in (FIRST_STOPPING_SET, FIRST_CODEWORD):
            rows = 1
        witnesses = np.full((rows, self.longest), -1)
        number, steps_left = search(
            graph=self.graph,
            price=self.price,
            goal=self.goal,
            tasks=np.array(tasks),
            lift=self.lift,
            parts=self.parts,
            steps_left=int(most_steps),
            counts=counts,
            witnesses=witnesses,
            halt=halt,
        )
        sets = [self.order[row[row >= 0]] for row in witnesses[:number]]
        return Found(tasks, counts, sets, steps=most_steps - steps_left)

    def results(
        self, tasks: list[int], workers: int, halt: np.ndarray
    ) -> Generator[Found, None, None]:
        """Run the tasks, and yield what they give as they finish."""
        step = len(tasks) // 512 + 1  # each call takes time in proportion to n to set up
        chunks = (tasks[start : start + step] for start in range(0, len(tasks), step))
        return side_by_side(lambda chunk: self.explore(chunk, halt), chunks, workers, halt)
