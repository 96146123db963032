"""Positions of bits as a user types them."""

import re
from dataclasses import dataclass

import numpy as np

_PART = re.compile(r"(?P<start>\d{1,18})?\s*(?P<colon>:\s*(?P<end>\d{1,18})?)?", re.ASCII)


@dataclass(frozen=True)
class Ranges:
    """Runs of positions, which may be open at the end until the length of the code is known."""

    flag: str  # for messages
    runs: tuple[tuple[int, int | None], ...]

    def within(self, n: int) -> np.ndarray:
        """The positions in a word of length n."""
        positions = [np.zeros(0, int)]
        for start, end in self.runs:
            last = start if end is None else end - 1
            if last >= n:
                raise ValueError(f"{self.flag} must be between 0 and {n - 1}, got {last}")
            positions.append(np.arange(start, end or n))
        return np.concatenate(positions)


def _run(flag: str, part: str) -> tuple[int, int | None]:
    match = _PART.fullmatch(part)
    if not match or not (match["start"] or match["end"]):
        raise ValueError(f"{flag} takes positions and ranges as in 0:768,900,1128:, got {part!r}")
    start = int(match["start"] or 0)
    if not match["colon"]:
        return start, start + 1
    if not match["end"]:
        return start, None
    end = int(match["end"])
    if end <= start:
        raise ValueError(f"{flag}: the range {part} is empty, since its end is excluded")
    return start, end


def parse_ranges(flag: str, text: str) -> Ranges:
    """Positions written as in 0:768,900,1128: from 0, with the end of a range excluded.

    >>> parse_ranges("--puncture", ":3, 5, 8:").within(10).tolist()
    [0, 1, 2, 5, 8, 9]
    """
    if not text.strip():
        return Ranges(flag, runs=())
    return Ranges(flag, runs=tuple(_run(flag, part.strip()) for part in text.split(",")))


def format_ranges(bits: np.ndarray) -> str:
    """Ascending positions as `parse_ranges` takes them.

    >>> format_ranges(np.array([0, 1, 2, 7]))
    '0:3,7'
    """
    runs = np.split(bits, np.flatnonzero(np.diff(bits) > 1) + 1)
    return ",".join(f"{run[0]}:{run[-1] + 1}" if len(run) > 1 else str(run[0]) for run in runs)
