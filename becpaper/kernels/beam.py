"""A beam search for small stopping sets or codewords, and finding them in erasure patterns."""

import numpy as np

from .draws import stream_word
from .jit import inline, kernel, lean, signed
from .lanes import LANES, WORDS, any_set, load, lowest_bit, store
from .peeling import Graph, at, wrap

_RANKS = 16  # candidates are ranked by their open checks, and ties by their hash
_TIES = 16
_PARENT, _BIT, _OPEN, _NEXT = range(4)


@inline
def _mark(graph: Graph, members: np.ndarray, change: int, met: np.ndarray) -> None:
    for index in range(len(members)):
        bit = members[index]
        for edge in range(graph.column_start[bit], graph.column_start[bit + 1]):
            met[graph.column_checks[edge]] += change


@inline
def _extend(
    graph: Graph,
    members: np.ndarray,
    counted: int,
    met: np.ndarray,
    seen: np.ndarray,
    stamp: int,
    candidates: np.ndarray,
    total: int,
) -> tuple[int, int]:
    """List each bit of an open check, and the change in open checks that it brings."""
    row_start, row_bits, column_start, column_checks = graph
    effort = len(members)
    for index in range(len(members)):
        seen[members[index]] = stamp
    for index in range(len(members)):
        for edge in range(column_start[members[index]], column_start[members[index] + 1]):
            check = signed(column_checks[edge])
            if met[at(check)] & counted != 1:
                continue
            effort += signed(row_start[check + 1] - row_start[check])
            for place in range(row_start[check], row_start[check + 1]):
                bit = signed(row_bits[place])
                if seen[at(bit)] == stamp or total == len(candidates):
                    continue
                seen[at(bit)] = stamp
                change = 0
                for other in range(column_start[at(bit)], column_start[at(bit + 1)]):
                    before = met[column_checks[other]]
                    change += signed(before + 1 & counted == 1) - signed(before & counted == 1)
                effort += signed(column_start[at(bit + 1)] - column_start[at(bit)])
                candidates[at(total), _BIT] = bit
                candidates[at(total), _OPEN] = change
                total += 1
    return total, effort


@kernel
def beam_search(
    graph: Graph,
    roots: np.ndarray,
    width: int,
    codewords: bool,
    key: np.uint64,
    budget: int,
    found: np.ndarray,
    halt: np.ndarray,
) -> int:
    """From each root grow sets bit by bit, keeping the `width` with the fewest open checks.

    The sets that close, up to `width` for each root, fill the rows of found, which is as wide as
    the largest set sought. Return their number. The search ends after `budget` edges are visited.

    roots: int64[any], bits
    found: int64[most sets, largest size], -1 on entry
    """
    n = len(graph.column_start) - 1
    m = len(graph.row_start) - 1
    max_size = found.shape[1]
    met = np.zeros(m, np.int64)
    seen = np.zeros(n, np.int64)
    sets = np.zeros((2 * width, max_size), np.int64)  # two generations
    opens = np.zeros(2 * width, np.int64)
    hashes = np.zeros(2 * width, np.int64)
    candidates = np.zeros((width * min(n, 400), 4), np.int64)
    first_in = np.zeros(_RANKS * _TIES, np.int64)
    taken = np.zeros(8 * width, np.int64)
    counted = signed(1 if codewords else -1)
    count = 0
    stamp = signed(0)
    for number in range(len(roots)):
        root = roots[number]
        quota = min(count + width, len(found))
        if budget <= 0:
            break
        salt = stream_word(key, number)
        old = 0
        alive = 1
        sets[0, 0] = root
        hashes[0] = signed(stream_word(salt, root))
        opens[0] = graph.column_start[root + 1] - graph.column_start[root]
        if opens[0] == 0 and count < quota:
            found[count, 0] = root
            count = count + 1
        for size in range(1, max_size):
            total = signed(0)
            fewest = m
            for state in range(old, old + alive):
                stamp = stamp + 1
                begin = total
                members = sets[state, :size]
                _mark(graph, members, signed(1), met)
                total, effort = _extend(
                    graph, members, counted, met, seen, stamp, candidates, total
                )
                _mark(graph, members, signed(-1), met)
                budget -= effort
                for index in range(begin, total):
                    candidates[index, _PARENT] = state
                    candidates[index, _OPEN] += opens[state]
                    fewest = min(fewest, candidates[index, _OPEN])
            for bucket in range(len(first_in)):
                first_in[bucket] = -1
            for index in range(total - 1, -1, -1):
                parent = candidates[index, _PARENT]
                bit = candidates[index, _BIT]
                tie = (hashes[parent] ^ signed(stream_word(salt, bit))) & _TIES - 1
                bucket = min(candidates[index, _OPEN] - fewest, _RANKS - 1) * _TIES + tie
                candidates[index, _NEXT] = first_in[bucket]
                first_in[bucket] = index
            old = width - old
            alive = 0
            for bucket in range(len(first_in)):
                index = first_in[bucket]
                while index >= 0 and alive < width:
                    parent = candidates[index, _PARENT]
                    bit = candidates[index, _BIT]
                    left = candidates[index, _OPEN]
                    index = candidates[index, _NEXT]
                    mixed = hashes[parent] ^ signed(stream_word(salt, bit))
                    slot = at(mixed >> 8) % at(len(taken))
                    if taken[slot] == mixed or (left == 0 and count == quota):
                        continue
                    taken[slot] = mixed
                    target = sets[old + alive] if left else found[count]
                    for place in range(size):
                        target[place] = sets[parent, place]
                    target[size] = bit
                    opens[old + alive] = left
                    hashes[old + alive] = mixed
                    alive = alive + (left > 0)
                    count = count + (left == 0)
            if alive == 0 or count == quota or halt[0] or budget < -(2**28):
                break
    return count


@lean
def count_erased_sets(
    erased: np.ndarray, orbits: np.ndarray, sets: np.ndarray, periods: np.ndarray, hits: np.ndarray
) -> None:
    """Add to hits[lane] the rotations of the sets that are wholly erased in that lane.

    A row of sets lists places in `orbits`, as block and time in turn, and ends with -1.
    hits has WORDS places more, as scratch space.

    orbits: int64[blocks, lift]
    sets: int32[sets, 2 * largest size + 1]
    periods: int64[sets], the distinct rotations of each
    hits: uint64[LANES + WORDS]
    """
    lift = orbits.shape[1]
    flags = hits[LANES:]
    for number in range(len(sets)):
        for turn in range(periods[number]):
            lanes = load(erased, orbits[sets[number, 0], wrap(sets[number, 1] + turn, lift)])
            place = 2
            while sets[number, place] >= 0 and any_set(lanes):
                time = wrap(sets[number, place + 1] + turn, lift)
                lanes &= load(erased, orbits[sets[number, place], time])
                place += 2
            if any_set(lanes):
                store(flags, 0, lanes)
                for word in range(WORDS):
                    while flags[word]:
                        hits[64 * word + lowest_bit(flags[word])] += np.uint64(1)
                        flags[word] &= flags[word] - np.uint64(1)
