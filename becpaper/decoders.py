"""Erasure decoders that recover bit values.

A word holds 0, 1 or ERASED; a 2-D array is a batch of words. Each decoder returns a new int8
array in which every bit that it does not determine is still ERASED. Nothing is guessed.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import gf2, validate
from .catalog import PAPER_WINDOWS
from .codes import Code, QCCode, require_code
from .kernels import elimination, frames, peeling
from .kernels.elimination import UNLIMITED
from .kernels.lanes import LANES
from .kernels.peeling import ERASED
from .kernels.window import Windows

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
        """A decoder known to fit the code. The default window is the paper's, or else 2 mu + 1."""
        if name == "swml" and window is None:
            window = 1
            if isinstance(code, QCCode):
                window = min(PAPER_WINDOWS.get(code.name, 2 * code.memory + 1), code.lift)
        decoder = cls(name, window, passes=passes)
        decoder.plan(code)
        return decoder

    @property
    def label(self) -> str:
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
            if not isinstance(code, QCCode):
                raise TypeError(
                    "code must be quasi-cyclic for SWML: a QCCode, or a file with a lift"
                )
            rows = code.checks // code.lift
            times = code.check_window(self.window or 0) - code.memory
            shift = validate.integer("shift", self.shift, 1, code.lift)
            return plan._replace(windows=Windows(times * rows, shift * rows, self.passes or code.n))
        return plan

    def decode(self, code: Code, word: ArrayLike) -> np.ndarray:
        """Decode one word or a batch."""
        plan = self.plan(code)
        decoded = checked_words(code, word)
        batch = decoded.reshape(-1, code.n)
        step = LANES if self.name == "bp" else min(max(1, _BITS_PER_CALL // code.n), LANES)
        for start in range(0, len(batch), step):
            row = frames.decode_words(code.graph, plan, batch[start : start + step])
            if row >= 0:
                which = f"word {start + row} of the batch" if decoded.ndim == 2 else "word"
                raise InconsistentWordError(f"{which} contradicts the parity checks")
        return decoded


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
    return np.array(given, np.int8, order="C")


def decode_bp(code: Code, word: ArrayLike) -> np.ndarray:
    """Belief propagation, or peeling: the paper's Algorithm 1.

    Raises InconsistentWordError if a check is violated once its bits are known. A contradiction
    hidden inside a stopping set shows only under `decode_ml`.

    >>> decode_bp(Code([[1, 1, 0], [0, 1, 1]]), [1, ERASED, ERASED]).tolist()
    [1, 1, 1]
    """
    return Decoder("bp").decode(code, word)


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
    require_code(code)
    frame, work = peeling.new_frame(code.graph), elimination.new_work(code.graph, gf2.NO_BITS)
    frame.word[:] = checked_words(code, word)
    peeling.read_word(code.graph, frame)
    return elimination.order_bits(code.graph, frame, work, 0, code.checks, UNLIMITED)[1]


def decode_swml(
    code: QCCode, word: ArrayLike, window: int = 51, passes: int | None = 15, shift: int = 1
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
