"""Checks of what a header announces: against the limits, and against what follows it."""

import math

import numpy as np

from .._util import validate
from .cells import MISSING
from .errors import LineError, LineLimitError
from .lines import Line, Lines, first_true


def check_size(header: Line, rows: int, columns: int, ones: int = 0) -> None:
    if min(rows, columns) < 1:
        raise LineError(header.number, f"the header gives a size of {rows} x {columns}")
    try:
        validate.matrix_size(rows, columns, ones)
    except validate.LimitError as error:
        raise LineLimitError(header.number, str(error)) from None


def check_dense_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 2:
        validate.matrix_size(*shape)
    if math.prod(shape) > validate.MAX_DENSE_ENTRIES:
        raise validate.LimitError(
            f"an array of shape {shape} exceeds the limit of {validate.MAX_DENSE_ENTRIES:,} entries"
        )


def check_count(lines: Lines, what: str, *, expected: int, after: Line) -> None:
    """The lines that come after a header should number `expected`."""
    if len(lines) < expected:
        last = lines[-1] if lines else after
        cause = f"truncated: the file ends after {len(lines)} of {expected} {what}"
        raise LineError(last.number, cause)
    if len(lines) > expected:
        raise LineError(lines[expected].number, f"more than the {expected} {what} announced")


def refuse_missing(lines: Lines) -> None:
    """For a format in which NaN can mean nothing."""
    missing = first_true(lines.stored == MISSING)
    if missing is not None:
        raise LineError(lines.number_of(missing), "NaN or the like stands in place of a number")


def check_places(places: np.ndarray, lines: Lines, shape: tuple[int, ...]) -> None:
    """The row and column that each line gives, from 1, should lie within the shape."""
    outside = first_true(((places < 1) | (places > shape)).any(axis=1))
    if outside is not None:
        cause = f"index {places[outside].tolist()} is out of range {shape[0]} x {shape[1]}"
        raise LineError(lines[outside].number, cause)
