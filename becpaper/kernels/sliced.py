"""BP on LANES erasure patterns at once, one pattern per bit of a vector."""

import numpy as np

from .jit import kernel, signed
from .lanes import LANES, WORDS, any_set, load, popcount, splat, store
from .peeling import ERASED, Graph

_BUSY = 24  # with more lanes moving, it is quicker to update every check than to test which need it


@kernel
def peel_lanes(
    graph: Graph, erased: np.ndarray, values: np.ndarray | None, stragglers: int, stop: np.ndarray
) -> None:
    """Reduce every pattern in erased (n by WORDS) to its largest stopping set.

    Up to `stragglers` patterns may be left partly peeled, for the caller to finish.
    values is None, or holds the bits, with 0 where they are erased, and is filled in.
    """
    row_start, row_bits = graph.row_start, graph.row_bits
    m = len(row_start) - 1
    # A check that has no erasure left in any lane drops out of later sweeps.
    live, spare = np.empty(m, np.uint32), np.empty(m + 1, np.uint32)
    for check in range(m):
        live[check] = check
    count = m
    moving, moved = LANES, np.empty(WORDS, np.uint64)
    sweeps = 0
    while moving > stragglers and not stop[0]:
        busy = moving > _BUSY
        progress = splat(0)
        kept = 0
        for position in range(count):
            check = signed(live[position])
            begin, end = row_start[check], row_start[check + 1]
            some, several = splat(0), splat(0)
            for edge in range(begin, end):
                lanes = load(erased, row_bits[edge])
                several |= some & lanes
                some |= lanes
            single = some ^ several
            if busy or any_set(single):
                progress |= single
                if values is not None:
                    parity = splat(0)
                    for edge in range(begin, end):
                        parity ^= load(values, row_bits[edge])
                    for edge in range(begin, end):
                        bit = row_bits[edge]
                        store(values, bit, load(values, bit) | load(erased, bit) & single & parity)
                for edge in range(begin, end):
                    store(erased, row_bits[edge], load(erased, row_bits[edge]) & several)
            spare[kept] = check
            kept += any_set(several)
        count = kept
        sweeps += 1
        # In long banded codes decoding travels as a wave, which may need either direction.
        for position in range(count):
            live[position] = spare[count - 1 - position if sweeps % 4 == 0 else position]
        store(moved, 0, progress)
        moving = 0
        for word in range(WORDS):
            moving += popcount(moved[word])


@kernel
def peel_words(graph: Graph, words: np.ndarray, stop: np.ndarray) -> bool:
    """Peel up to LANES words in place. If one violates a check, change none and return False."""
    count, n = words.shape
    erased, values = np.zeros((n, WORDS), np.uint64), np.zeros((n, WORDS), np.uint64)
    erased_bytes, value_bytes = erased.view(np.uint8), values.view(np.uint8)
    # Eight words at a time share a byte per bit, in loops that the compiler can vectorise.
    flags, ones = np.empty(n, np.uint8), np.empty(n, np.uint8)
    for group in range((count + 7) // 8):
        flags[:], ones[:] = 0, 0
        for row in range(8 * group, min(8 * group + 8, count)):
            word, mask = words[row], np.uint8(1 << row % 8)
            for bit in range(n):
                flags[bit] |= mask if word[bit] == ERASED else np.uint8(0)
                ones[bit] |= mask if word[bit] == 1 else np.uint8(0)
        for bit in range(n):
            erased_bytes[bit, group], value_bytes[bit, group] = flags[bit], ones[bit]
    peel_lanes(graph, erased, values, signed(0), stop)
    for check in range(len(graph.row_start) - 1):
        some, parity = splat(0), splat(0)
        for edge in range(graph.row_start[check], graph.row_start[check + 1]):
            some |= load(erased, graph.row_bits[edge])
            parity ^= load(values, graph.row_bits[edge])
        if any_set(parity & (some ^ parity)):
            return False
    for group in range((count + 7) // 8):
        for bit in range(n):
            flags[bit], ones[bit] = erased_bytes[bit, group], value_bytes[bit, group]
        for row in range(8 * group, min(8 * group + 8, count)):
            word, mask = words[row], np.uint8(1 << row % 8)
            for bit in range(n):
                word[bit] = np.int8(ones[bit] & mask != 0) - np.int8(flags[bit] & mask != 0)
    return True
