"""Inactivation: find every erased bit that a range of checks determines.

1. Peel; when stuck, declare one bit a *symbol* and peel on. This orders the erased bits so that
   each is a symbol or a sum of earlier ones.
2. The checks left over are equations in the symbols alone. Bring them to echelon form.
3. Push a basis of their solutions through the order. A bit that is zero in every solution of the
   homogeneous system is determined.

Where H is banded, `frontal` does stages 2 and 3 in linear time.
"""

from typing import Any, NamedTuple

import numpy as np

from .dense import echelon, echelon_additions
from .jit import inline, kernel, lean, pasted, signed
from .lanes import LANES, WORDS, any_set, load, lowest_bit, popcount, splat, store
from .peeling import (
    ERASED,
    INDEX,
    ODD,
    ONE_ERASURE,
    Frame,
    Graph,
    at,
    degree,
    look_ahead,
    parity,
    wrap,
)

CONTRADICTION = -1
UNLIMITED = -1
SYMBOL = -1
NO_BITS = np.zeros(0, np.uint32)
NULLITY, UNKNOWNS, LARGEST, ADDITIONS = range(4)  # places in Work.meter
_CHECKS_COMPARED = 32
_LONG_CHECK = 64  # bits
CHECKS_IN_A_FRONT = 400  # roughly, in the paper's codes
_FIRST_SLOT = 2  # slots 0 and 1 hold the constants 0 and 1


class Band(NamedTuple):
    """Where frontal elimination goes, and when it pays."""

    sweep: np.ndarray  # uint32[m]: the checks in order along the band; empty if there is none
    least_symbols: int  # with fewer, dense elimination is quicker


class Work(NamedTuple):
    """Scratch space, reused from frame to frame. Step s of the order concerns bits[s]."""

    pending: np.ndarray  # int64[m]: tallies of the unordered bits; none positive between calls
    after: np.ndarray  # uint32[m]: links the checks of a range into a ring
    equations: np.ndarray  # uint32[m + 1]: the checks left over; in `frontal`, their slots
    slot: np.ndarray  # uint32[n]: where each ordered bit keeps its vector; zero between calls
    bits: np.ndarray  # uint32[n]
    source: np.ndarray  # int32[n]: the check that gives bits[s], or SYMBOL
    values: np.ndarray  # int8[n]: the value of bits[s], or ERASED
    limit: int  # the most symbols that a whole frame may take, or UNLIMITED; 0 is peeling alone
    guess_order: np.ndarray  # uint32[n] or empty: the symbols to prefer if their number is limited
    halt: np.ndarray
    meter: np.ndarray  # int64[4]: last nullity; all steps; most symbols; all additions


def new_work(graph: Graph, limit: int, guess_order: np.ndarray, halt: np.ndarray) -> Work:
    n = len(graph.column_start) - 1
    m = len(graph.row_start) - 1
    return Work(
        pending=np.zeros(m, np.int64),
        after=np.empty(m, np.uint32),
        equations=np.empty(m + 1, np.uint32),
        slot=np.zeros(n, np.uint32),
        bits=np.empty(n, np.uint32),
        source=np.empty(n, np.int32),
        values=np.empty(n, np.int8),
        limit=limit,
        guess_order=guess_order,
        halt=halt,
        meter=np.zeros(4, np.int64),
    )


@inline
def _next_to_open(pending: np.ndarray, after: np.ndarray, start: int) -> int:
    """Of the next few open checks, the first of least degree; -1 if none is open.

    A code's default information set follows from this choice, so it must never change.
    """
    least = INDEX
    chosen = -1
    compared = 0
    check = previous = start
    while True:
        left = degree(pending[at(check)])
        following = signed(after[at(check)])
        # A closed check drops out of the ring, so that no later search steps over it.
        previous = check if left > 0 else previous
        after[at(previous)] = following
        compared += left > 0
        if 0 < left < least:
            least = left
            chosen = check
        check = following
        if least == 2 or compared == _CHECKS_COMPARED or check == start:
            return chosen


@inline
def _open_weight(graph: Graph, frame: Frame, slot: np.ndarray, edge: int) -> int:
    """The weight of an edge's bit, or 0 if the bit is known or ordered."""
    bit = signed(graph.row_bits[at(edge)])
    weight = signed(graph.column_start[at(bit + 1)]) - signed(graph.column_start[at(bit)])
    return weight * ((frame.word[at(bit)] == ERASED) & (slot[at(bit)] == 0))


@inline
def _heaviest(
    graph: Graph, frame: Frame, slot: np.ndarray, check: int, edge: int, weight: int
) -> tuple[int, int]:
    """The edge and weight of the last of a check's heaviest open bits, given the previous answer.

    Going on from that answer keeps the time linear where one check gives many symbols.
    """
    begin = signed(graph.row_start[at(check)])
    end = signed(graph.row_start[at(check + 1)])
    if end - begin > _LONG_CHECK and begin <= edge < end:
        for other in range(edge - 1, begin - 1, -1):
            if _open_weight(graph, frame, slot, other) == weight:
                return other, weight
    most = 0
    for other in range(begin, end):
        most = max(most, _open_weight(graph, frame, slot, other) << 32 | other)
    return most & INDEX, most >> 32


@lean
def order_bits(
    graph: Graph, frame: Frame, work: Work, first: int, count: int, limit: int, band: Band | None
) -> tuple[int, int, int]:
    """Stage 1, with at most `limit` symbols. Return the numbers of steps, symbols and equations.

    A band is for the range of all checks. With None, numba leaves out the code for it.
    """
    _, row_bits, column_start, column_checks = graph
    pending = work.pending
    after = work.after
    leftover = work.equations
    slot = work.slot
    bits = work.bits
    sources = work.source
    guess_order = work.guess_order
    word, tally, queue = frame
    m = len(pending)
    head = tail = steps = symbols = cursor = 0
    chosen = signed(wrap(first, m))
    for offset in range(count):
        queue[at(tail)] = check = wrap(first + offset, m)
        after[check] = wrap(signed(check) + 1, m)
        pending[check] = tally[check]
        tail += degree(tally[check]) == 1
    if count:
        after[wrap(first + count - 1, m)] = chosen
    if band is not None:
        for place in range(len(band.sweep)):
            after[band.sweep[place]] = band.sweep[wrap(place + 1, m)]
    symbol_edge = weight = signed(-1)
    while True:
        if head < tail:
            source = signed(queue[at(head)])
            head += 1
            if degree(pending[at(source)]) != 1:
                continue
            bit = pending[at(source)] & INDEX
            pending[at(source)] = 0  # ends negative, which tells it from a check left over
        else:
            source = SYMBOL
            bit = -1
            if limit == UNLIMITED:
                if band is not None and len(band.sweep):
                    chosen = signed(band.sweep[0])  # a check left behind would widen the front
                chosen = _next_to_open(pending, after, chosen) if count else -1
                if chosen < 0:
                    break
                symbol_edge, weight = _heaviest(graph, frame, slot, chosen, symbol_edge, weight)
                bit = signed(row_bits[at(symbol_edge)])
            else:
                while bit < 0 and symbols < limit and cursor < len(guess_order):
                    other = signed(guess_order[cursor])
                    cursor += 1
                    if word[other] == ERASED and slot[other] == 0:
                        bit = other
                if bit < 0:
                    break
            symbols += 1
        bits[at(steps)] = bit
        sources[at(steps)] = source
        slot[at(bit)] = steps + _FIRST_SLOT
        steps += 1
        if band is not None:
            look_ahead(slot, bit)
            look_ahead(word, bit)
            look_ahead(column_start, bit)
            look_ahead(column_checks, column_start[at(bit)])
            look_ahead(pending, source + CHECKS_IN_A_FRONT)
        for edge in range(column_start[at(bit)], column_start[at(bit + 1)]):
            queue[at(tail)] = touched = column_checks[edge]
            pending[touched] = rest = (pending[touched] - ONE_ERASURE) ^ bit
            tail += degree(rest) == 1
    equations = additions = 0
    for offset in range(count):
        leftover[at(equations)] = check = wrap(first + offset, m)
        equations += (degree(pending[check]) == 0) & (degree(tally[check]) > 0)
        additions += degree(tally[check]) - max(degree(pending[check]), 0)
        pending[check] = 0
    work.meter[ADDITIONS] += additions
    work.meter[UNKNOWNS] += steps
    work.meter[LARGEST] = max(work.meter[LARGEST], symbols)
    return steps, symbols, equations


@inline
def _sum_of_check(graph: Graph, frame: Frame, work: Work, vectors: np.ndarray, check: int) -> Any:
    total = load(vectors, parity(frame.tally[at(check)]))
    for edge in range(graph.row_start[at(check)], graph.row_start[at(check + 1)]):
        total ^= load(vectors, work.slot[graph.row_bits[edge]])
    return total


@inline
def _weight(graph: Graph, check: int) -> int:
    return signed(graph.row_start[at(check + 1)]) - signed(graph.row_start[at(check)])


@kernel
def _propagate(graph: Graph, frame: Frame, work: Work, steps: int, seeds: np.ndarray) -> np.ndarray:
    """Give each symbol, and last the constant 1, its row of seeds. Return all vectors, by slot."""
    vectors = np.empty((steps + _FIRST_SLOT, WORDS), np.uint64)
    store(vectors, 0, splat(0))
    store(vectors, 1, load(seeds, len(seeds) - 1))
    symbol = additions = 0
    for step in range(steps):
        check = signed(work.source[step])
        if check == SYMBOL:
            total = load(seeds, symbol)
            symbol += 1
        else:
            store(vectors, step + _FIRST_SLOT, splat(0))  # the bit itself is among the check's
            total = _sum_of_check(graph, frame, work, vectors, check)
            additions += _weight(graph, check)
        store(vectors, step + _FIRST_SLOT, total)
    work.meter[ADDITIONS] += additions
    return vectors


@inline
def _set_lane(seeds: np.ndarray, row: int, lane: int) -> None:
    seeds[row, lane >> 6] = np.uint64(1) << np.uint64(lane & 63)


@kernel
def dense_system(
    graph: Graph, frame: Frame, work: Work, steps: int, symbols: int, equations: int
) -> np.ndarray:
    """The equations as packed rows: a column for each symbol, then one for the constant."""
    chunks = symbols // LANES + 1
    system = np.empty((equations, chunks * WORDS), np.uint64)
    for chunk in range(chunks):
        if equations == 0 or work.halt[0]:
            break
        seeds = np.zeros((symbols + 1, WORDS), np.uint64)
        for column in range(chunk * LANES, min(symbols + 1, (chunk + 1) * LANES)):
            _set_lane(seeds, column, column % LANES)
        vectors = _propagate(graph, frame, work, steps, seeds)
        for row in range(equations):
            check = signed(work.equations[row])
            store(system, row * chunks + chunk, _sum_of_check(graph, frame, work, vectors, check))
            work.meter[ADDITIONS] += _weight(graph, check)
    return system


@kernel
def reduce_system(system: np.ndarray, columns: int, work: Work) -> np.ndarray:
    """Bring the rows to echelon form; return their pivots."""
    labels = np.empty(len(system), np.uint32)
    pivots = np.empty(len(system), np.int64)
    rank = 0
    if len(system):  # most windows have no equation
        rank = echelon(system, columns, labels, pivots, np.bool_(False), work.halt)  # type: ignore[arg-type]
    work.meter[ADDITIONS] += echelon_additions(system, pivots, rank)
    return pivots[:rank]


@inline
def _back_substitute(system: np.ndarray, pivots: np.ndarray, seeds: np.ndarray) -> int:
    """Fill in the pivots' rows of seeds; count the additions."""
    additions = 0
    for row in range(len(pivots) - 1, -1, -1):
        total = splat(0)  # the pivot's own row of seeds is still zero
        for word in range(pivots[row] >> 6, system.shape[1]):
            rest = system[row, word]
            additions += popcount(rest)
            while rest:
                total ^= load(seeds, word * 64 + lowest_bit(rest))
                rest &= rest - np.uint64(1)
        store(seeds, pivots[row], total)
    return additions


@inline
def all_even(tally: np.ndarray, first: int, count: int) -> bool:
    odd = 0
    for check in range(first, first + count):
        odd |= parity(tally[wrap(check, len(tally))])
    return odd == 0


@inline
def collect(work: Work, steps: int) -> int:
    """Move the steps that have a value to the front, and count them. This ends the order."""
    bits = work.bits
    values = work.values
    slot = work.slot
    found = 0
    for step in range(steps):
        slot[bits[step]] = 0
        if values[step] != ERASED:
            bits[at(found)] = bits[step]
            values[at(found)] = values[step]
            found += 1
    return found


@kernel
def solve_densely(
    graph: Graph,
    frame: Frame,
    work: Work,
    first: int,
    count: int,
    steps: int,
    symbols: int,
    equations: int,
) -> int:
    """Stages 2 and 3, on the order of a range of checks. Return what `determine` returns."""
    values = work.values
    system = dense_system(graph, frame, work, steps, symbols, equations)
    pivots = reduce_system(system, symbols + 1, work)
    rank = len(pivots)
    consistent = rank == 0 or pivots[rank - 1] < symbols
    work.meter[NULLITY] = symbols - rank
    if rank == symbols and all_even(frame.tally, first, count) and not work.halt[0]:
        # The one solution is zero, as in nearly every frame of a simulation.
        for step in range(steps):
            work.slot[work.bits[step]] = 0
            values[step] = 0
        return steps
    # The constant comes first and takes lane 0, which so holds a particular solution.
    column = symbols
    pivot = rank - 1
    candidates = steps
    first_chunk = True
    while consistent and candidates and column >= 0 and not work.halt[0]:
        seeds = np.zeros((symbols + 1, WORDS), np.uint64)
        lane = signed(0)
        while column >= 0 and lane < LANES:
            if pivot >= 0 and pivots[pivot] == column:
                pivot -= 1
            else:
                _set_lane(seeds, column, lane)
                lane += 1
            column -= 1
        if lane == 0:
            break
        work.meter[ADDITIONS] += _back_substitute(system, pivots, seeds)
        vectors = _propagate(graph, frame, work, steps, seeds)
        homogeneous = load(seeds, symbols) ^ splat(-1)
        candidates = 0
        for step in range(steps):
            value = np.int8(vectors[at(step + _FIRST_SLOT), 0] & np.uint64(1))
            value = value if first_chunk else values[step]
            varies = any_set(load(vectors, step + _FIRST_SLOT) & homogeneous)
            values[step] = ERASED if varies else value
            candidates += values[step] != ERASED
        first_chunk = False
    found = collect(work, steps)
    if work.halt[0]:
        return 0
    return found if consistent else CONTRADICTION


@pasted
def determine(graph: Graph, frame: Frame, work: Work, first: int, count: int, limit: int) -> int:
    """Count the bits that a range of checks determines, or return CONTRADICTION.

    The bits and their values are left at the front of work.bits and work.values.
    """
    steps, symbols, equations = order_bits(graph, frame, work, first, count, limit, None)
    return solve_densely(graph, frame, work, first, count, steps, symbols, equations)


@lean
def accept(graph: Graph, frame: Frame, work: Work, found: int) -> None:
    """Write what `determine` found into the frame."""
    word, tally, _ = frame
    column_start = graph.column_start
    column_checks = graph.column_checks
    for index in range(found):
        bit = signed(work.bits[index])
        value = work.values[index]
        word[bit] = value
        flipped = bit | value * ODD
        for edge in range(column_start[bit], column_start[bit + 1]):
            check = column_checks[edge]
            tally[check] = (tally[check] - ONE_ERASURE) ^ flipped
