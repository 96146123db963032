"""Decoding packets: solve the erasure pattern once, then replay the solution on whole packets."""

import numpy as np
from numpy.typing import ArrayLike

from . import gf2
from .codes import Code, require_code
from .decoders import Decoder
from .kernels import dense, elimination, peeling
from .kernels.elimination import SYMBOL, UNLIMITED
from .kernels.lanes import LANES
from .kernels.packets import sum_checks
from .kernels.peeling import ERASED
from .progress import watched

_BYTES_PER_CALL = 2**26  # Ctrl-C waits for the kernel, so each call is short
_VECTOR = LANES // 8


def _checked(name: str, packets: object, rows: int, symbol: str) -> np.ndarray:
    if not isinstance(packets, np.ndarray) or packets.dtype != np.uint8:
        kind = packets.dtype if isinstance(packets, np.ndarray) else type(packets).__name__
        raise TypeError(f"{name} must be a NumPy array of bytes (uint8), got {kind}")
    if packets.ndim != 2 or len(packets) != rows:
        raise ValueError(
            f"{name} must have {symbol}={rows} rows, one for each packet, got shape {packets.shape}"
        )
    return packets


class _Solver:
    """Fills in the lost rows of `packets`. `additions` counts those of the sparse stages."""

    def __init__(
        self, code: Code, packets: np.ndarray, lost: np.ndarray, watch: np.ndarray
    ) -> None:
        self.graph, self.packets, self.additions = code.graph, packets, 0
        self.frame = peeling.new_frame(self.graph)
        self.work = elimination.new_work(self.graph, gf2.NO_BITS, watch)
        self.state = self.graph, self.frame, self.work
        self.frame.word[:] = np.where(lost, ERASED, 0)
        peeling.read_word(self.graph, self.frame)

    def _sum(self, checks: np.ndarray, bits: np.ndarray, sums: np.ndarray) -> None:
        step = _BYTES_PER_CALL // (sums.shape[1] + 1) + 1
        for start in range(0, len(checks), step):
            if self.work.watch[0]:
                break
            part = slice(start, start + step)
            self.additions += sum_checks(
                self.graph, checks[part], bits[part], self.packets, sums[part]
            )

    def _symbol_values(
        self, steps: int, symbols: int, equations: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Eliminate with the packets as right-hand sides; return the pivots and their values."""
        work, size = self.work, self.packets.shape[1]
        left = elimination.dense_system(*self.state, steps, symbols, equations)
        # The bits alone show which equations are needed, so no packet is summed for the others.
        labels = np.arange(equations, dtype=np.uint32)
        rank = dense.echelon(left.copy(), symbols, labels, work.pivots, False, work.watch)
        sums = np.empty((rank, size), np.uint8)
        self._sum(work.equations[labels[:rank]].astype(np.int32), gf2.NO_BITS, sums)
        system = np.zeros((rank, left.shape[1] + -(-size // _VECTOR) * _VECTOR // 8), np.uint64)
        right = system.view(np.uint8)[:, 8 * left.shape[1] :][:, :size]
        system[:, : left.shape[1]], right[:] = left[labels[:rank]], sums
        dense.echelon(system, symbols, labels, work.pivots, True, work.watch)
        return work.pivots[:rank], right

    def solve(self, first: int, count: int, limit: int) -> int:
        """Recover all that a range of checks determines; return the number of packets."""
        work = self.work
        steps, symbols, equations = elimination.order_bits(*self.state, first, count, limit)
        bits, sources, rank = work.bits[:steps], work.source[:steps], 0
        unknown = bits[sources == SYMBOL]
        self.packets[unknown] = 0
        self._sum(sources, bits, self.packets)
        if symbols and equations:
            pivots, values = self._symbol_values(steps, symbols, equations)
            self.packets[unknown[pivots]], rank = values, len(pivots)
            since = int(np.argmax(sources == SYMBOL))
            self._sum(sources[since:], bits[since:], self.packets)
        work.slot[bits] = work.values[:steps] = 0
        # With free symbols taken as zero, the packets that do not depend on them are right.
        found = (
            steps if rank == symbols else elimination.determine(*self.state, first, count, limit)
        )
        elimination.accept(*self.state, found)
        return found

    def slide(self, span: int, shift: int, wanted: np.ndarray) -> None:
        """Peel, and solve a window where that helps, until the wanted packets are known."""
        checks, first = len(self.frame.tally), 0
        self.solve(0, checks, 0)
        while (self.frame.word[wanted] == ERASED).any() and not self.work.watch[0]:
            if elimination.determine(*self.state, first, span, UNLIMITED):
                self.solve(first, span, UNLIMITED)
                self.solve(0, checks, 0)
            first = first + shift if first + shift < checks else 0


def _recover(
    code: Code, packets: np.ndarray, lost: np.ndarray, decoder: Decoder
) -> tuple[np.ndarray, int]:
    """Decode in place; return which packets are still lost, and the sparse additions."""
    plan = decoder.plan(code)
    lost[code.shortened], packets[code.shortened] = False, 0
    word = np.where(lost, ERASED, 0)
    wanted = decoder.decode(code, word) != word if decoder.name == "swml" else lost

    def run(watch: np.ndarray) -> tuple[np.ndarray, int]:
        solver = _Solver(code, packets, lost, watch)
        if decoder.name == "swml":
            solver.slide(plan.windows.span, plan.windows.shift, np.flatnonzero(wanted))
        else:
            solver.solve(0, code.checks, 0 if decoder.name == "bp" else UNLIMITED)
        return (solver.frame.word == ERASED) | (lost & ~wanted), solver.additions

    long = code.H.nnz > gf2.LONG_GRAPH or packets.size > _BYTES_PER_CALL
    still_lost, additions = watched("packets", run, long)
    packets[still_lost] = 0
    return still_lost, additions


def encode_packets(code: Code, data: np.ndarray) -> np.ndarray:
    """`Code.encode_packets`: the parity packets are lost ones, which ML always recovers."""
    data, lost = _checked("data", data, code.k, "k"), np.ones(code.n, bool)
    packets = np.empty((code.n, data.shape[1]), np.uint8)
    packets[code.information_set], lost[code.information_set] = data, False
    _recover(code, packets, lost, Decoder("ml"))
    return packets


def _received(
    code: Code, packets: np.ndarray, lost: ArrayLike, decoder: Decoder | str
) -> tuple[np.ndarray, np.ndarray, Decoder]:
    require_code(code)
    decoder = Decoder.of(decoder, code)
    if decoder.name == "guess":
        raise ValueError("decoder must be bp, ml or swml for packets")
    packets, flags = _checked("packets", packets, code.n, "n"), np.array(lost)
    if flags.dtype != bool or flags.shape != (code.n,):
        raise (ValueError if flags.dtype == bool else TypeError)(
            f"lost must be n={code.n} booleans, got {flags.dtype} of shape {flags.shape}"
        )
    return np.array(packets, order="C"), flags, decoder


def decode_packets(
    code: Code, packets: np.ndarray, lost: ArrayLike, decoder: Decoder | str = "ml"
) -> tuple[np.ndarray, np.ndarray]:
    """Recover lost packets: exactly the positions that the bit decoder would.

    `packets` is n rows of bytes and `lost` n booleans. Flag the punctured ones as lost too, unless
    you have them. What a lost row holds is ignored. Returns new packets, with zeros in those still
    lost, and which those are. `code.data_packets` picks the data from either. A corrupted packet
    is not noticed, and spoils those computed from it.

    >>> code = Code([[1, 1, 1]])
    >>> received = np.array([[5, 6], [99, 99], [4, 4]], np.uint8)
    >>> packets, still_lost = decode_packets(code, received, [False, True, False])
    >>> code.data_packets(packets).tolist(), bool(still_lost.any())
    ([[1, 2], [4, 4]], False)
    """
    packets, flags, decoder = _received(code, packets, lost, decoder)
    return packets, _recover(code, packets, flags, decoder)[0]


def packet_additions(code: Code, lost: ArrayLike, decoder: Decoder | str = "ml") -> int:
    """How many packets `decode_packets` adds up outside the dense stage, for this loss."""
    require_code(code)
    return _recover(code, *_received(code, np.zeros((code.n, 1), np.uint8), lost, decoder))[1]
