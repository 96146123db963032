"""Erasure decoders that recover bit values.

A word holds 0, 1 or ERASED; a 2-D array is a batch of words. Each decoder returns a new int8
array in which every bit that it does not determine is still ERASED. Nothing is guessed.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import gf2, validate
from .codes import Code, require_code
from .kernels import elimination, frames, peeling
from .kernels.elimination import UNLIMITED
from .kernels.lanes import LANES
from .kernels.peeling import ERASED
from .kernels.window import Windows
from .progress import watched

_PARAMETERS = {"bp": (), "ml": (), "swml": ("window", "shift", "passes"), "guess": ("guesses",)}
_BITS_PER_CALL = 2**18  # Ctrl-C waits for the kernel, so each call is short


class InconsistentWordError(ValueError):
    """The known bits of a received word fit no codeword."""


@dataclass(frozen=True)
class Decoder:
    """A decoder by name ("bp", "ml", "swml" or "guess"), with the parameters of its function.

    >>> Decoder("swml", window=51).label
    'SWML, W=51'
    """

    name: str
    window: int | None = None
    shift: int = 1
    passes: int | None = 15
    guesses: int | None = 6

    def __post_init__(self) -> None:
        if self.name not in _PARAMETERS:
            raise ValueError(f"decoder must be one of {', '.join(_PARAMETERS)}, got {self.name!r}")
        if self.name == "swml" and self.window is None:
            raise ValueError("window must be given for SWML, as in Decoder('swml', window=51)")
        for field, least in ("window", 1), ("shift", 1), ("passes", 1), ("guesses", 0):
            value = getattr(self, field)
            if value is not None or field == "shift":
                object.__setattr__(self, field, validate.integer(field, value, least, 2**31))

    @classmethod
    def for_code(
        cls, name: str, code: Code, window: int | None = None, passes: int | None = 15
    ) -> "Decoder":
        """A decoder known to fit the code. The default window is `code.window`, or 2 mu + 1."""
        require_code(code)
        if name == "swml" and window is None:
            found = code.structure
            window = min(code.window or 2 * found.memory + 1, found.lift) if found else 1
        decoder = cls(name, window, passes=passes)
        decoder.plan(code)
        return decoder

    @classmethod
    def of(cls, decoder: "Decoder | str", code: object) -> "Decoder":
        """The decoder itself, or the default one of that name."""
        if isinstance(decoder, Decoder):
            return decoder
        return cls.for_code(decoder, code) if isinstance(code, Code) else cls(decoder)

    @property
    def label(self) -> str:
        """The name that legends show."""
        if self.name == "guess":
            return "Algorithm C"
        return self.name.upper() + (f", W={self.window}" if self.name == "swml" else "")

    @property
    def monotone(self) -> bool:
        """Whether fewer erasures can never turn success into failure."""
        return self.name != "guess"

    def describe(self) -> dict[str, Any]:
        """The name and exactly those parameters that affect the result."""
        return {field: getattr(self, field) for field in ("name", *_PARAMETERS[self.name])}

    def plan(self, code: Code) -> frames.Plan:
        """The kernels' instructions, checked against the code."""
        require_code(code)
        method = {"bp": frames.PEEL, "swml": frames.SLIDE}.get(self.name, frames.ELIMINATE)
        plan = frames.Plan(method, UNLIMITED, gf2.NO_BITS, Windows(0, 0, 0))
        if self.name == "guess" and self.guesses is not None:
            order = np.argsort(-code.column_weights, kind="stable").astype(np.uint32)
            return plan._replace(symbols=self.guesses, guess_order=order)
        if self.name == "swml":
            window, found = code.check_window(self.window or 0), code.structure
            assert found is not None
            rows, times = len(found.checks), window - found.memory
            shift = validate.integer("shift", self.shift, 1, found.lift)
            return plan._replace(windows=Windows(times * rows, shift * rows, self.passes or code.n))
        return plan

    def kernel_arguments(
        self, code: Code, watch: np.ndarray | None = None
    ) -> tuple[Any, Any, Any, Any, Any]:
        """What every kernel that decodes frames takes first, with fresh scratch space."""
        plan = self.plan(code)
        work = elimination.new_work(code.graph, plan.guess_order, watch)
        windows = plan.windows if self.name == "swml" else None
        return code.graph, peeling.new_frame(code.graph), work, plan, windows

    def decode(self, code: Code, word: ArrayLike) -> np.ndarray:
        """Decode one word or a batch."""
        return self._decode(code, word)[0]

    def effort(self, code: Code, word: ArrayLike) -> "Effort":
        """What one word or a batch costs after peeling, as counts that any machine gives."""
        meter = self._decode(code, word)[1]
        return Effort(int(meter[elimination.UNKNOWNS]), int(meter[elimination.LARGEST]))

    def _decode(self, code: Code, word: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        require_code(code)
        decoded = checked_words(code, word)
        batch = decoded.reshape(-1, code.n)
        step = LANES if self.name == "bp" else min(max(1, _BITS_PER_CALL // code.n), LANES)

        def run(watch: np.ndarray) -> np.ndarray:
            graph, frame, work, plan, windows = self.kernel_arguments(code, watch)
            for start in range(0, len(batch), step):
                part = batch[start : start + step]
                row = frames.decode_words(graph, frame, work, plan, windows, part)
                if row >= 0:
                    which = f"word {start + row} of the batch" if decoded.ndim == 2 else "word"
                    raise InconsistentWordError(f"{which} contradicts the parity checks")
            return work.meter

        return decoded, watched("decoding", run, code.H.nnz > gf2.LONG_GRAPH)


class Effort(NamedTuple):
    """The erased bits of all the systems that were solved, and the most symbols in one of them."""

    unknowns: int
    symbols: int


def checked_words(code: Code, word: ArrayLike) -> np.ndarray:
    """A fresh int8 copy of a word or a batch that fits the code."""
    try:
        given = np.asarray(word)
    except ValueError:
        raise ValueError(f"word must have length n={code.n} in every row") from None
    if given.ndim not in (1, 2) or given.shape[-1] != code.n:
        raise ValueError(f"word must have length n={code.n}, got shape {given.shape}")
    if given.dtype.kind not in "biuf":
        raise TypeError(f"word must hold 0, 1 or ERASED (-1), got type {given.dtype}")
    if given.dtype.kind == "f" or given.min(initial=0) < ERASED or given.max(initial=0) > 1:
        wrong = given[~np.isin(given, (0, 1, ERASED))]
        if len(wrong):
            raise ValueError(f"word must hold 0, 1 or ERASED (-1), got {wrong[0]}")
    words = np.array(given, np.int8, order="C")
    if len(code.shortened):
        if (words[..., code.shortened] == 1).any():
            raise InconsistentWordError("word has a 1 in a shortened position")
        words[..., code.shortened] = 0
    return words


def decode_bp(code: Code, word: ArrayLike) -> np.ndarray:
    """Belief propagation, or peeling: the paper's Algorithm 1.

    Raises InconsistentWordError if a check is violated once its bits are known. A contradiction
    hidden inside a stopping set shows only under `decode_ml`.

    >>> decode_bp(Code([[1, 1, 0], [0, 1, 1]]), [1, ERASED, ERASED]).tolist()
    [1, 1, 1]
    """
    return Decoder("bp").decode(code, word)


def peeling_steps(code: Code, word: ArrayLike) -> list[tuple[int, int]]:
    """The steps of `decode_bp` on one word: each is a check, and the bit that it recovers.

    >>> peeling_steps(Code([[1, 1, 0], [0, 1, 1]]), [1, ERASED, ERASED])
    [(0, 1), (1, 2)]
    """
    require_code(code)
    graph = gf2.tanner_graph(code.H)
    frame, work = peeling.new_frame(graph), elimination.new_work(graph, gf2.NO_BITS)
    frame.word[:] = checked_words(code, word)
    peeling.read_word(graph, frame)
    steps = elimination.order_bits(graph, frame, work, 0, code.checks, 0)[0]
    return list(zip(work.source[:steps].tolist(), work.bits[:steps].tolist(), strict=True))


def failing_patterns(code: Code, decoder: Decoder | str) -> list[int]:
    """For each number of erasures, how many patterns fail. At most 24 bits may be sent.

    >>> failing_patterns(Code([[1, 1, 0], [0, 1, 1]]), "bp")
    [0, 0, 0, 1]
    """
    require_code(code)
    sent, decoder = (
        validate.integer("the number of bits sent", code.sent, 1, 24),
        Decoder.of(decoder, code),
    )
    counts = np.zeros(sent + 1, int)
    for numbers in np.arange(2**sent).reshape(-1, min(2**sent, 2**15)):
        words = np.full((len(numbers), code.n), ERASED, np.int8)
        words[:, code.is_sent] = -(numbers[:, None] >> np.arange(sent) & 1)
        failed = decoder.decode(code, words).any(axis=1)
        counts += np.bincount(np.bitwise_count(numbers[failed]), minlength=sent + 1)
    return counts.tolist()


def decode_ml(code: Code, word: ArrayLike) -> np.ndarray:
    """Maximum likelihood, by inactivation: recovers each bit on which all fitting codewords agree.

    Raises InconsistentWordError if no codeword fits.

    >>> hamming = Code([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> decode_ml(hamming, [ERASED, ERASED, 0, ERASED, 1, 1, 0]).tolist()
    [1, 0, 0, 0, 1, 1, 0]
    """
    return Decoder("ml").decode(code, word)


def inactivations(code: Code, word: ArrayLike) -> int:
    """The number of unknowns that `decode_ml` leaves to dense elimination, for one word."""
    return Decoder("ml").effort(code, word).symbols


def decode_swml(
    code: Code, word: ArrayLike, window: int = 51, passes: int | None = 15, shift: int = 1
) -> np.ndarray:
    """Sliding-window ML: the paper's Algorithm 2. `window` and `shift` count blocks.

    BP runs once. A pass then visits t = 0, shift, 2 shift, ... below the lift, and recovers every
    bit that the checks of times t .. t + window - mu - 1 (cyclically) determine. Decoding ends
    when no erasure is left, after a pass that recovers nothing, or after `passes` passes (None
    for no cap). The paper's shift of c bits is one block.

    Raises InconsistentWordError if BP or a window meets a contradiction.
    """
    return Decoder("swml", window, shift, passes).decode(code, word)


def decode_guess(code: Code, word: ArrayLike, guesses: int | None = 6) -> np.ndarray:
    """Algorithm C of Pishro-Nik and Fekri (IEEE Trans. Inf. Theory 50(3), 2004).

    When peeling stalls, the erased bit of highest degree (the first, among equals) becomes an
    unknown and peeling goes on, up to `guesses` times. The checks so completed are solved for the
    unknowns, and every bit that they determine is kept. With guesses=None this is ML.
    """
    return Decoder("guess", guesses=guesses).decode(code, word)
