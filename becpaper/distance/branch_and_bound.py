"""Raising a lower bound one size at a time, by exhaustive sweeps. It suits sparse codes."""

import time
from contextlib import closing

import numpy as np
from scipy import sparse

from ..codes.symmetry import rotations
from .inquiry import Inquiry, Method
from .results import Bounds
from .sweep import Sweep


def _set_up_to(inquiry: Inquiry, size: int, goal: int) -> np.ndarray | None:
    """The first set from the sweeps that together cover this size, or None."""
    code = inquiry.code
    cyclic = code.structure

    def first_set(
        H: sparse.csr_array, orbits: np.ndarray, roots: int | None = None
    ) -> np.ndarray | None:
        sweep = Sweep(H, orbits=orbits, sent=inquiry.is_sent, max_size=size, goal=goal, roots=roots)
        tasks = list(range(sweep.tasks))
        with closing(sweep.results(tasks, inquiry.workers, inquiry.next_halt())) as results:
            return next((found.sets[0] for found in results if found.sets), None)

    if not cyclic or not cyclic.missing or code.sent < code.n or size >= cyclic.lift:
        return first_set(code.constraints, code.orbits)
    # Only one column differs from the cyclic matrix, and a small set can be turned clear of it.
    _, odd_bit = cyclic.missing
    bits = first_set(sparse.csr_array(cyclic.matrix()), cyclic.bits)
    if bits is not None:
        return next(turned for turned in rotations(cyclic.bits, bits) if odd_bit not in turned)
    odd_bit_first = np.roll(np.arange(code.n), -odd_bit)[:, None]
    return first_set(code.H, odd_bit_first, roots=1)


def branch_and_bound(inquiry: Inquiry, bounds: Bounds, goal: int) -> Method:
    """Work on `bounds`, for which the goal is FIRST_CODEWORD or FIRST_STOPPING_SET."""
    seconds = 1e-3
    growth = 2.0
    first = True
    while not bounds.settled:
        yield seconds * growth
        size = bounds.low
        start = time.monotonic()
        bits = _set_up_to(inquiry, size, goal)
        if bits is None:
            inquiry.prove(bounds, low=size + 1)
        else:
            inquiry.offer(bits)
        taken = max(time.monotonic() - start, 1e-3)
        if first:  # this step's time is that of compiling and setting up, and predicts nothing
            seconds = min(taken, 0.1)
            first = False
        else:
            growth = min(max(taken / seconds, 2), 30)
            seconds = taken
