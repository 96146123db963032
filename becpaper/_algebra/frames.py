"""Whole decoders on a Tanner graph: for given words, given patterns, or drawn patterns."""

import math
from typing import NamedTuple

import numpy as np

from .._util.threads import interruptible
from ..kernels import frames
from ..kernels.arrivals import arrivals_needed
from ..kernels.draws import Channel
from ..kernels.elimination import NO_BITS, UNLIMITED, Band, new_work
from ..kernels.lanes import LANES, WORDS
from ..kernels.peeling import ERASED, Graph, new_frame
from ..kernels.window import Windows

LONG_GRAPH = 200_000  # with fewer ones, no elimination takes long enough to need a thread
_BITS_PER_CALL = 2**18  # Ctrl-C waits for the kernel, so each call is short
_SHORT_WORD = 8192  # bits; longer ones need too many sweeps to gain from being peeled together


class Plan(NamedTuple):
    """What to do once peeling stalls. By default, that is ML."""

    symbols: int = UNLIMITED  # the most that elimination may declare
    guess_order: np.ndarray = NO_BITS  # uint32[n]: the bits to prefer, if `symbols` is limited
    windows: Windows | None = None  # for SWML
    band: Band | None = None  # where frontal elimination may pay


ML = Plan()
BP = Plan(symbols=0)


class InconsistentWordError(ValueError):
    """The known bits of a received word fit no codeword."""


class FrameDecoder:
    """A plan on a graph, with its scratch space. Each thread needs one of its own."""

    def __init__(self, graph: Graph, plan: Plan, halt: np.ndarray) -> None:
        self.graph = graph
        self.plan = plan
        self.frame = new_frame(graph)
        self.work = new_work(graph, limit=plan.symbols, guess_order=plan.guess_order, halt=halt)
        self.n = len(self.frame.word)
        if halt.shape != (2,) or halt.dtype != np.uint8:
            raise ValueError("halt must be an array of two bytes")
        if plan.band and len(plan.band.sweep) not in (0, len(self.frame.tally)):
            raise ValueError("plan was made for a code with another number of checks")

    @property
    def halted(self) -> bool:
        return bool(self.work.halt[0])

    def decode(self, words: np.ndarray) -> int:
        """Decode int8 rows in place; return the first that contradicts the checks, or -1."""
        if words.shape[1:] != (self.n,) or words.dtype != np.int8:
            raise ValueError(f"words must be rows of {self.n} int8 values")
        plan = self.plan
        return frames.decode_words(
            self.graph, self.frame, self.work, windows=plan.windows, band=plan.band, words=words
        )

    def left(
        self,
        patterns: Channel | np.ndarray,
        start: int,
        wanted: np.ndarray,
        *,
        punctured: np.ndarray,
        shortened: np.ndarray,
    ) -> np.ndarray:
        """The bits left erased in a channel's frames from `start` on, or in a block's lanes.

        `wanted` has a flag for each frame. One without it is not decoded, and gets a 0.
        """
        erased = np.empty((self.n, WORDS), np.uint64)
        if not isinstance(patterns, Channel):
            if patterns.shape != erased.shape or start + len(wanted) > LANES:
                raise ValueError(f"there must be at most {LANES} patterns, each of {self.n} bits")
            erased[:] = patterns
        first_block, skipped = divmod(start, LANES)
        asked = slice(skipped, skipped + len(wanted))
        flags = np.zeros((math.ceil(asked.stop / LANES), LANES), bool)
        flags.ravel()[asked] = wanted
        left = np.zeros(flags.shape, np.int32)
        frames.simulate_code(
            graph=self.graph,
            frame=self.frame,
            work=self.work,
            windows=self.plan.windows,
            band=self.plan.band,
            punctured=punctured,
            shortened=shortened,
            erased=erased,
            channel=patterns if isinstance(patterns, Channel) else frames.GIVEN,
            first_block=first_block,
            wanted=np.packbits(flags, axis=1, bitorder="little").view(np.uint64),
            left=left,
        )
        return left.ravel()[asked]

    def arrivals(self, order: np.ndarray, arrived: int, punctured: np.ndarray) -> int:
        """For BP or ML, how many of the bits must come in this order, `arrived` at least; or -1."""
        self.frame.word[:] = 0
        self.frame.word[order[arrived:]] = ERASED
        self.frame.word[punctured] = ERASED
        return arrivals_needed(
            self.graph, self.frame, self.work, band=self.plan.band, order=order, arrived=arrived
        )


def decode_in_place(graph: Graph, plan: Plan, words: np.ndarray) -> np.ndarray:
    """Decode a contiguous int8 word or batch; return the meter of `kernels.elimination.Work`."""
    n = words.shape[-1]
    batch = words.reshape(-1, n)
    together = plan.symbols == 0 or n <= _SHORT_WORD
    step = LANES if together else max(1, _BITS_PER_CALL // n)

    def run(halt: np.ndarray) -> np.ndarray:
        decoder = FrameDecoder(graph, plan, halt)
        for start in range(0, len(batch), step):
            row = decoder.decode(batch[start : start + step])
            if row >= 0:
                which = f"word {start + row} of the batch" if words.ndim == 2 else "word"
                raise InconsistentWordError(f"{which} contradicts the parity checks")
        return decoder.work.meter

    return interruptible("decoding", run, long=len(graph.row_bits) > LONG_GRAPH)
