"""Algorithm 2 one window at a time, for watching it work."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .codes import Code
from .decoders import Decoder, checked_words, decode_bp, decode_swml
from .kernels import elimination, peeling


class Step(NamedTuple):
    number: int  # the pass, from 1; 0 is the BP run before the first pass
    time: int  # the window's first block
    recovered: np.ndarray  # indices of the bits


def swml_steps(code: Code, word: ArrayLike, window: int, passes: int | None = 15) -> Iterator[Step]:
    """Yield what BP and then each window recovers from one word, as in `decode_swml`."""
    plan, received = Decoder("swml", window, passes=passes).plan(code), checked_words(code, word)
    if received.ndim != 1:
        raise ValueError(f"word must be a single word, got shape {received.shape}")
    decode_swml(code, received, window, passes)  # raises if the word contradicts the checks
    graph, (span, shift, cap) = code.graph, plan.windows
    frame, work = peeling.new_frame(graph), elimination.new_work(graph, plan.guess_order)
    frame.word[:] = decode_bp(code, received)
    left = peeling.read_word(graph, frame)
    yield Step(0, 0, np.flatnonzero(frame.word != received))
    for number in range(1, cap + 1):
        before = left
        for time in range(code.checks // shift):
            if left == 0:
                return
            found = elimination.determine(graph, frame, work, time * shift, span, plan.symbols)
            elimination.accept(graph, frame, work, found)
            left -= found
            yield Step(number, time, work.bits[:found].copy())
        if left == before:
            return
