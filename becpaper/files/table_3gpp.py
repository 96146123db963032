"""The tables of shifts in which 3GPP's TS 38.212 prints the 5G codes."""

from typing import Any

import numpy as np

from ..codes import QCCode
from .lines import Lines
from .source import Source

# Table 5.3.2-1: the lifts of set i are a 2^j up to 384, with a the i-th of these.
_SET_OF_LIFT = {
    a << j: index
    for index, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for j in range(8)
    if a << j <= 384
}
BASE_GRAPHS = {(46, 68): 316, (42, 52): 197}  # the shape of each, and its number of entries
_MAX_LINES = 10**4


def _is_base_graph(entries: np.ndarray) -> bool:
    rows = entries[:, 0]
    columns = entries[:, 1]
    next_row = np.diff(rows) == 1
    next_column = (np.diff(rows) == 0) & (np.diff(columns) > 0)
    in_order = rows[0] == 0 and (next_row | next_column).all() and next_column.any()
    wide = rows[-1] < columns.max() < 10**3
    return bool(in_order and wide and entries.min() >= 0 and entries[:, 2:].max() > 1)


def _entries(lines: Lines) -> np.ndarray | None:
    """Row, column and eight shifts. A blank row cell repeats the one above."""
    if lines.widths[0] == 8:  # the numbers of the sets
        lines = lines[1:]
    if not 3 <= len(lines) <= _MAX_LINES:
        return None
    if lines.widths[0] != 10 or not lines.distinct_widths <= {9, 10}:
        return None
    entries = np.zeros((len(lines), 10), np.int64)
    for place, (_, values) in enumerate(lines):
        entries[place, 0] = entries[place - 1, 0]
        entries[place, -len(values) :] = values
    if len(entries) > 10:  # too tall for a degree matrix, so it may be in any order, or from 1
        entries = entries[np.lexsort((entries[:, 1], entries[:, 0]))]
        if entries[:, :2].min(axis=0).tolist() == [1, 1]:
            entries[:, :2] -= 1
    return entries if _is_base_graph(entries) else None


def _as_lines(matrix: Any) -> Lines | None:
    if isinstance(matrix, Lines):
        return matrix
    if not isinstance(matrix, np.ndarray) or matrix.dtype.kind not in "iuf":
        return None
    if matrix.shape[1:] != (10,) or not 0 < len(matrix) <= _MAX_LINES:
        return None
    if not np.isin(matrix, range(10**4)).all():
        return None
    return Lines.of_table(matrix.astype(np.int64))


def as_3gpp(matrix: Any, source: Source) -> QCCode | None:
    """The code, if lines or an array are such a table or are said to be one."""
    if source.format not in (None, "3gpp"):
        return None
    lines = _as_lines(matrix)
    entries = _entries(lines) if lines else None
    if entries is None:
        if source.format == "3gpp":
            raise ValueError("a 3GPP table has a row, a column and eight shifts on each line")
        return None
    lift = source.lift
    if lift not in _SET_OF_LIFT:
        allowed = ", ".join(map(str, sorted(_SET_OF_LIFT)))
        raise ValueError(f"a 3GPP table needs one of its lifts (lift=, --lift): {allowed}")
    chosen = _SET_OF_LIFT[lift]
    degrees = np.full(entries[:, :2].max(axis=0) + 1, -1)
    degrees[entries[:, 0], entries[:, 1]] = entries[:, 2 + chosen]
    source.notes.append(
        f"a 3GPP table: lift {lift} takes set {chosen}, and bits 0:{2 * lift} are punctured"
    )
    if BASE_GRAPHS.get(degrees.shape) != len(entries):
        source.notes.append(
            "it is neither base graph of TS 38.212 in full; is the table cut short?"
        )
    return QCCode(degrees, lift, punctured=np.arange(2 * lift))


def read_3gpp(source: Source) -> QCCode | None:
    return as_3gpp(source.lines, source)
