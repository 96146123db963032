"""Formats that list the ones: PEG's rows, Neal's .pchk, and the 3GPP table of shifts."""

from typing import Any

import numpy as np
from scipy import sparse

from .._util import validate
from ..codes import QCCode
from .alist import from_lists
from .grids import as_table
from .headers import check_count, check_size
from .source import Source
from .text import Line, LineError

# TS 38.212, Table 5.3.2-1: the lifts of set i are a 2^j up to 384, with a the i-th of these.
_SETS_OF_LIFTS = (2, 3, 5, 7, 9, 11, 13, 15)


def _peg_header(lines: list[Line]) -> tuple[list[int], int]:
    """n, m and the width of a row, on one line or on three; and the number of those lines."""
    count = 3 if np.count_nonzero(lines[0].values) == 1 else 1
    sizes = [value for line in lines[:count] for value in np.trim_zeros(line.values[:99], "b")]
    return [int(size) for size in sizes], count


def is_peg(source: Source) -> bool:
    sizes, count = _peg_header(source.lines)
    lines = source.lines
    if len(sizes) != 3 or min(sizes) < 1 or len(lines) == count or source.suffix == ".qc":
        return False
    n, m, width = sizes
    rows = lines[count:]
    whole = len(lines) == count + m
    # Anything else with such a header is a .qc file or an alist, or with a lift a degree matrix.
    lengths = {len(row.values) for row in (rows if whole else rows[:2])}
    padded = lengths == {width} or (whole and max(lengths) <= width)
    fits = width < n and padded and all(row.values.min() >= 0 for row in rows[:2])
    return fits and (whole or (source.lift is None and width > 2))


def read_peg(source: Source) -> sparse.csr_array:
    sizes, count = _peg_header(source.lines)
    if len(sizes) != 3:
        raise LineError(source.lines[0].number, "PEG's format starts with n, m and a row's width")
    n, m, width = sizes
    rows = source.lines[count:]
    check_size(source.lines[0], m, n)
    check_count(source.lines, len(rows), m, "rows")
    if {len(row.values) for row in rows[:-1]} == {width}:  # padded, so a short last row was cut
        as_table(rows, width)
    return from_lists(rows, np.arange(m), (m, n))


def read_pchk(source: Source) -> sparse.coo_array:
    """Little-endian integers: a mark, the sizes, then -row before each row's columns, and 0."""
    words = np.memmap(source.path, np.uint8, "r")
    words = words[: len(words) // 4 * 4].view("<i4")  # type: ignore[assignment]
    if len(words) < 4 or words[-1] != 0:
        raise ValueError("truncated: a .pchk file ends with a zero")
    m = int(words[1])
    n = int(words[2])
    body = words[3:-1]
    validate.matrix_size(m, n, len(body) - m)
    is_row = body < 0
    if (
        min(m, n) < 1
        or not body.all()
        or not is_row[:1].all()
        or (body < -m).any()
        or (body > n).any()
    ):
        raise ValueError(f"a damaged .pchk file: some index is out of range {m} x {n}")
    rows = -body[is_row][np.cumsum(is_row)[~is_row] - 1] - 1
    return sparse.coo_array((np.ones(len(rows), np.int8), (rows, body[~is_row] - 1)), (m, n))


def _entries_3gpp(lines: list[Line]) -> np.ndarray | None:
    """Row, column and eight shifts. A blank row cell repeats the one above."""
    lines = lines[len(lines[0].values) == 8 :]  # the numbers of the sets
    if len(lines) < 3 or len(lines[0].values) != 10 or len(lines) > 10**4:
        return None
    entries = np.zeros((len(lines), 10), np.int64)
    for index, (_, values) in enumerate(lines):
        if len(values) not in (9, 10):
            return None
        entries[index] = np.r_[entries[index - 1, : 10 - len(values)], values]
    if len(entries) > 10:  # too tall for a degree matrix, so it may be in any order, or from 1
        entries = entries[np.lexsort(entries[:, 1::-1].T)]
        entries[:, :2] -= entries[:, :2].min(axis=0).tolist() == [1, 1]
    rows = np.diff(entries[:, 0])
    columns = np.diff(entries[:, 1])
    in_order = ((rows == 1) | ((rows == 0) & (columns > 0))).all() and entries[0, 0] == 0
    wide = entries[-1, 0] < entries[:, 1].max() < 10**3 and entries[:, 2:].max() > 1
    return entries if in_order and wide and not rows.all() and entries.min() >= 0 else None


def as_3gpp(matrix: Any, source: Source) -> QCCode | None:
    """The code, if a pasted or saved array is such a table or is said to be one."""
    if isinstance(matrix, np.ndarray) and matrix.shape[1:] == (10,) and 0 < len(matrix) <= 10**4:
        whole = matrix.dtype.kind in "iuf" and np.isin(matrix, range(10**4)).all()
        matrix = [Line(0, row.astype(int)) for row in matrix] if whole else None
    return read_3gpp(source, matrix if isinstance(matrix, list) else [Line(0, np.zeros(0))])


def read_3gpp(source: Source, lines: list[Line] | None = None) -> QCCode | None:
    entries = _entries_3gpp(lines or source.lines)
    lift = source.lift
    if entries is None and source.format == "3gpp":
        raise ValueError("a 3GPP table has a row, a column and eight shifts on each line")
    if entries is None or source.format not in (None, "3gpp"):
        return None
    sets = {
        a << j: index for index, a in enumerate(_SETS_OF_LIFTS) for j in range(8) if a << j <= 384
    }
    if lift not in sets:
        allowed = ", ".join(map(str, sorted(sets)))
        raise ValueError(f"a 3GPP table needs one of its lifts (lift=, --lift): {allowed}")
    degrees = np.full(entries[:, :2].max(axis=0) + 1, -1)
    degrees[entries[:, 0], entries[:, 1]] = entries[:, 2 + sets[lift]]
    source.notes.append(
        f"a 3GPP table: lift {lift} takes set {sets[lift]}, and bits 0:{2 * lift} are punctured"
    )
    known = {(46, 68): 316, (42, 52): 197}
    if known.get(degrees.shape) != len(entries):
        source.notes.append(
            "it is neither base graph of TS 38.212 in full; is the table cut short?"
        )
    return QCCode(degrees, lift, punctured=np.arange(2 * lift))
