"""Checks that every format's header passes before anything is allocated."""

from .._util import validate
from .text import Line, LineError


def check_size(header: Line, rows: int, columns: int, ones: int = 0) -> None:
    if min(rows, columns) < 1:
        raise LineError(header.number, f"the header gives a size of {rows} x {columns}")
    try:
        validate.matrix_size(rows, columns, ones)
    except ValueError as error:
        raise LineError(header.number, str(error)) from None


def check_count(lines: list[Line], found: int, expected: int, what: str) -> None:
    """The last `found` of the lines should number `expected`."""
    if found < expected:
        raise LineError(
            lines[-1].number, f"truncated: the file ends after {found} of {expected} {what}"
        )
    if found > expected:
        raise LineError(
            lines[expected - found].number, f"more than the {expected} {what} announced"
        )
