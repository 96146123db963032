"""Positions of bits as a user types them."""

import re

import numpy as np

from . import validate


def parse_ranges(flag: str, text: str) -> np.ndarray:
    """Positions written as in 0:768,900: from 0, with the end of a range excluded.

    >>> parse_ranges("--puncture", "0:3, 7").tolist()
    [0, 1, 2, 7]
    """
    runs = [np.zeros(0, int)]
    for part in text.split(",") if text.strip() else ():
        if not (match := re.fullmatch(r"\s*(\d{1,18})(?::(\d{1,18}))?\s*", part, re.ASCII)):
            raise ValueError(f"{flag} takes positions and ranges as in 0:768,900, got {part!r}")
        start = int(match[1])
        end = int(match[2] or int(match[1]) + 1)
        if end <= start:
            raise ValueError(f"{flag}: the range {part} is empty, since its end is excluded")
        if end > validate.MAX_SIDE:
            raise ValueError(f"{flag}: {part} lies beyond the end of the code")
        runs.append(np.arange(start, end))
    return np.concatenate(runs)


def format_ranges(bits: np.ndarray) -> str:
    """Ascending positions as `parse_ranges` takes them.

    >>> format_ranges(np.array([0, 1, 2, 7]))
    '0:3,7'
    """
    runs = np.split(bits, np.flatnonzero(np.diff(bits) > 1) + 1)
    return ",".join(f"{run[0]}:{run[-1] + 1}" if len(run) > 1 else str(run[0]) for run in runs)
