"""Whole decoders, run over given words or over drawn erasure patterns."""

import numpy as np

from .draws import Channel, draw_erasures, shuffle_strips
from .elimination import CONTRADICTION, Band, Work
from .frontal import determine_all
from .jit import inline, kernel, lean, pasted, signed
from .lanes import LANES, WORDS, load, popcount, splat, store
from .peeling import Frame, Graph, peel, read_word, violates_a_check
from .sliced import count_lanes, peel_lanes, peel_words
from .window import Windows, slide_windows

GIVEN = Channel(key=np.uint64(0), eps=-1.0)
_WORTH_SLICING = 32  # fewer frames than this are peeled faster one at a time
_STRAGGLERS = 16  # sweeps end when so few lanes move, if the failures go on one by one anyway


# For `windows` or a `band` that is None, numba compiles no code.
@pasted
def decode_frame(
    graph: Graph, frame: Frame, work: Work, windows: Windows | None, band: Band | None
) -> int:
    """Decode frame.word in place; return the erasures left, or CONTRADICTION."""
    # A literal 0 would make numba compile a second copy of each callee.
    m = len(frame.tally)
    first = signed(0)
    left = read_word(graph, frame)
    left -= peel(graph, frame, first, m, m)
    if windows is not None:
        left = slide_windows(graph, frame, work, windows, left) if left else 0
    elif left and work.limit:
        found = determine_all(graph, frame, work, band)
        if found == CONTRADICTION:
            return CONTRADICTION
        for index in range(found):
            frame.word[work.bits[index]] = work.values[index]
        left -= found
    return CONTRADICTION if violates_a_check(frame) else left


@kernel
def decode_words(
    graph: Graph,
    frame: Frame,
    work: Work,
    windows: Windows | None,
    band: Band | None,
    words: np.ndarray,
) -> int:
    """Decode each row in place; return the first row that contradicts the checks, or -1.

    words: int8[any, n]
    """
    word = frame.word
    for start in range(0, len(words), LANES):
        block = words[start : start + LANES]
        stuck = np.full(LANES, -1, np.int32)
        if len(block) >= _WORTH_SLICING:
            stuck = peel_words(graph, block, work.halt)
        for row in range(len(block)):
            if stuck[row] == 0 or (stuck[row] > 0 and work.limit == 0):
                continue
            for bit in range(len(word)):
                word[bit] = block[row, bit]
            left = decode_frame(graph, frame, work, windows, band)
            if left == CONTRADICTION or work.halt[0]:
                return start + row
            for bit in range(len(word)):
                block[row, bit] = word[bit]
    return -1


@inline
def _unpack(erased: np.ndarray, lane: int, word: np.ndarray) -> None:
    """Write one lane's pattern on the all-zero codeword."""
    column = lane >> 6
    place = np.uint64(lane & 63)
    for bit in range(len(word)):
        word[bit] = -signed((erased[bit, column] >> place) & np.uint64(1))


@lean
def simulate_code(
    graph: Graph,
    frame: Frame,
    work: Work,
    windows: Windows | None,
    band: Band | None,
    punctured: np.ndarray,
    shortened: np.ndarray,
    erased: np.ndarray,
    channel: Channel,
    first_block: int,
    wanted: np.ndarray,
    left: np.ndarray,
) -> None:
    """Set left, zero on entry, to the erasures that remain in each wanted frame of some blocks.

    `erased` is room for one block of patterns. If the channel is GIVEN, it holds them already.

    punctured, shortened: int64[any], bits
    wanted: uint64[blocks, WORDS], a flag for each frame
    left: int32[blocks, LANES]
    """
    for block in range(len(wanted)):
        lanes = 0
        for word in range(WORDS):
            lanes += popcount(wanted[block, word])
        if lanes == 0:
            continue
        if channel.eps != GIVEN.eps:
            draw_erasures(channel.key, first_block + block, channel.eps, erased)
        for index in range(len(punctured)):
            store(erased, punctured[index], splat(-1))
        for index in range(len(shortened)):
            store(erased, shortened[index], splat(0))
        if lanes < LANES:
            for bit in range(len(erased)):
                store(erased, bit, load(erased, bit) & load(wanted, block))
        sliced = lanes >= _WORTH_SLICING
        if sliced:
            peel_lanes(graph, erased, None, _STRAGGLERS if work.limit else 0, work.halt)
        count_lanes(erased, left[block])
        if work.limit or not sliced:
            for lane in range(LANES):
                if left[block, lane] and not work.halt[0]:
                    _unpack(erased, lane, frame.word)
                    left[block, lane] = decode_frame(graph, frame, work, windows, band)
        if work.halt[0]:
            return


@kernel
def _connect(sockets: np.ndarray, row_weight: int, graph: Graph) -> None:
    """Rewire graph so that each check takes the next row_weight sockets; repeats count once."""
    row_start, row_bits, column_start, column_checks = graph
    n = len(column_start) - 1
    m = len(row_start) - 1
    last_check = np.full(n, -1)
    filled = np.zeros(n, np.int64)
    edges = 0
    for check in range(m):
        for socket in range(check * row_weight, (check + 1) * row_weight):
            bit = sockets[socket]
            if last_check[bit] != check:
                last_check[bit] = check
                row_bits[edges] = bit
                filled[bit] += 1
                edges += 1
        row_start[check + 1] = edges
    for bit in range(n):
        column_start[bit + 1] = column_start[bit] + filled[bit]
        filled[bit] = column_start[bit]
    for check in range(m):
        for edge in range(row_start[check], row_start[check + 1]):
            column_checks[filled[row_bits[edge]]] = check
            filled[row_bits[edge]] += 1


@kernel
def simulate_ensemble(
    graph: Graph,
    frame: Frame,
    work: Work,
    strip: int,
    code_key: np.uint64,
    channel: Channel,
    start: int,
    wanted: np.ndarray,
    left: np.ndarray,
) -> None:
    """Set left[i] to the erasures that remain in frame start + i, each on its own sample code.

    graph: of the right sizes, with any content
    wanted: bool[frames]; the others are skipped
    left: int32[frames]
    """
    n = len(frame.word)
    edges = len(graph.row_bits)
    row_weight = edges // len(frame.tally)
    erased = np.empty((n, WORDS), np.uint64)
    unshuffled = np.empty(edges, np.uint32)
    for socket in range(edges):
        unshuffled[socket] = socket % n
    for index in range(len(left)):
        number = start + index
        if index == 0 or number % LANES == 0:
            draw_erasures(channel.key, number // LANES, channel.eps, erased)
        if not wanted[index]:
            continue
        sockets = unshuffled.copy()
        shuffle_strips(code_key, number, sockets, strip)
        _connect(sockets, row_weight, graph)
        _unpack(erased, number % LANES, frame.word)
        left[index] = decode_frame(graph, frame, work, None, None)
        if work.halt[0]:
            return
