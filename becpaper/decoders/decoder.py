"""A decoder with its parameters, and the checks on what it is given."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._algebra.frames import BP, ML, FrameDecoder, InconsistentWordError, Plan, decode_in_place
from .._util import validate
from .._util.threads import new_halt
from ..codes import Code, require_code
from ..kernels import elimination
from ..kernels.peeling import ERASED
from ..kernels.window import Windows

_PARAMETERS = {"bp": (), "ml": (), "swml": ("window", "shift", "passes"), "guess": ("guesses",)}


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
            window = min(code.window or found.least_window, found.lift) if found else 1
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
        """The name that legends show, with every setting that is not the default.

        >>> Decoder("swml", 51, passes=1).label, Decoder("guess", guesses=None).label
        ('SWML, W=51, passes=1', 'Algorithm C, guesses=unlimited')
        """
        parts = ["Algorithm C" if self.name == "guess" else self.name.upper()]
        for field in _PARAMETERS[self.name]:
            value = getattr(self, field)
            if field == "window":
                parts.append(f"W={value}")
            elif value != getattr(Decoder, field):
                parts.append(f"{field}={'unlimited' if value is None else value}")
        return ", ".join(parts)

    @property
    def monotone(self) -> bool:
        """Whether fewer erasures can never turn success into failure. That holds for all four."""
        return True

    def describe(self) -> dict[str, Any]:
        """The name and exactly those parameters that affect the result."""
        return {field: getattr(self, field) for field in ("name", *_PARAMETERS[self.name])}

    def plan(self, code: Code) -> Plan:
        """The kernels' instructions, checked against the code."""
        require_code(code)
        if self.name == "bp":
            return BP
        if self.name == "swml":
            return Plan(windows=self._windows(code))
        if self.name == "ml":
            return code._ml_plan
        if self.guesses is not None:
            heaviest_first = np.argsort(-code.column_weights, kind="stable").astype(np.uint32)
            return Plan(symbols=self.guesses, guess_order=heaviest_first)
        return ML

    def _windows(self, code: Code) -> Windows:
        window = code.check_window(self.window or 0)
        found = code.structure
        assert found is not None
        shift = validate.integer("shift", self.shift, 1, found.lift)
        checks_per_time = len(found.checks)
        return Windows(
            span=(window - found.recounted.memory) * checks_per_time,
            shift=shift * checks_per_time,
            passes=self.passes or code.n,  # every pass but the last recovers a bit
        )

    def kernel_arguments(
        self, code: Code, halt: np.ndarray | None = None, *, watch: np.ndarray | None = None
    ) -> FrameDecoder:
        """This decoder on the code's graph, with fresh scratch space. `watch` means `halt`."""
        if halt is not None and watch is not None:
            raise TypeError("halt and watch are two names for one argument; give only one")
        halt = watch if halt is None else halt
        plan = self.plan(code)
        return FrameDecoder(code.graph, plan, new_halt() if halt is None else halt)

    def decode(self, code: Code, word: ArrayLike) -> np.ndarray:
        """Decode one word or a batch."""
        return _decode(code, word, self.plan(code))[0]

    def effort(self, code: Code, word: ArrayLike) -> "Effort":
        """The sizes of the systems that inactivation meets after peeling, in a word or a batch."""
        meter = _decode(code, word, self.plan(code)._replace(band=None))[1]
        return Effort(int(meter[elimination.UNKNOWNS]), int(meter[elimination.LARGEST]))

    def operations(self, code: Code, words: ArrayLike) -> int:
        """The additions that one word or a batch takes, in all. Any machine gives the same count.

        Adding a bit to a check counts as one, and so does adding up to 256 bits of one row to
        another. Searching and copying are not counted.

        >>> Decoder("bp").operations(Code([[1, 1, 0], [0, 1, 1]]), [1, -1, -1])
        4
        """
        decoded, meter = _decode(code, words, self.plan(code))
        # Each bit that is received or recovered is added to each of its checks once.
        times_known = np.count_nonzero(decoded.reshape(-1, code.n) != ERASED, axis=0)
        return int(times_known @ np.diff(code.graph.column_start) + meter[elimination.ADDITIONS])


def _decode(code: Code, word: ArrayLike, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    decoded = checked_words(code, word)
    meter = decode_in_place(code.graph, plan, decoded)
    return decoded, meter


class Effort(NamedTuple):
    """The erased bits of all the systems that were solved, and the most symbols in one of them."""

    unknowns: int
    symbols: int


def stray_values(words: np.ndarray) -> np.ndarray:
    """The entries that are not 0, 1 or ERASED."""
    if words.dtype.kind in "biu" and words.min(initial=0) >= ERASED and words.max(initial=0) <= 1:
        return np.zeros(0)
    return words[(words != 0) & (words != 1) & (words != ERASED)]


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
    if (masked := validate.mask(word)) is not None:
        given = np.where(masked, ERASED, given.astype(float))
    if len(stray := stray_values(given)):
        raise ValueError(f"word must hold 0, 1 or ERASED (-1), got {stray[0]}")
    words = np.array(given, np.int8, order="C")
    if len(code.shortened):
        if (words[..., code.shortened] == 1).any():
            raise InconsistentWordError("word has a 1 in a shortened position")
        words[..., code.shortened] = 0
    return words
