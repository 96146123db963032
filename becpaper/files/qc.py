"""Shifts that come with their lift: AFF3CT's .qc files, and the 5G tables of 3GPP's TS 38.212."""

import warnings
from typing import IO, Any

import numpy as np

from ..codes import QCCode
from .lines import LineError, Lines, check_size
from .shifts import from_shifts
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


def is_qc(source: Source) -> bool:
    lines = source.lines
    header = lines[0].values.tolist()
    if len(header) != 3 or min(header) < 1 or max(header) == 1:
        return False
    if source.suffix == ".qc" or len(lines.distinct_widths) > 1:
        return True
    # Every line has three numbers, so the first may be a row like the others.
    columns, rows, _ = header
    fits = columns == 3 and len(lines) - 1 in (rows, rows + 1)
    if fits and source.lift:
        raise LineError(lines[0].number, "a .qc header or a row of degrees? Give format (--format)")
    return fits


def read_qc(source: Source) -> QCCode:
    """`columns rows Z`, the shifts, and perhaps a flag for each block column."""
    header = source.lines[0]
    body = source.lines[1:]
    if len(header.values) != 3 or header.values.min() < 1:
        cause = "a .qc file starts with three positive numbers: columns rows Z"
        raise LineError(header.number, cause)
    if source.transposed:
        raise ValueError("transposed does not apply to a .qc file")
    columns, rows, own_lift = header.values.tolist()
    if rows > columns == len(body) and body.distinct_widths == {rows}:
        columns, rows = rows, columns
        source.notes.append("the first line was read as rows, columns and lift")
    elif columns == 3 and source.suffix != ".qc" and source.format is None:
        source.notes.append("the first line was read as a .qc header, not as a row (--format)")
    lift = source.lift or own_lift
    check_size(header, rows * lift, columns * lift)
    table = body.table(width=columns)
    if len(table) == rows + 1:
        is_sent = table[-1]
        if not np.isin(is_sent, (0, 1)).all():
            cause = f"after {rows} rows only a puncturing line of 0 and 1 may follow"
            raise LineError(body[-1].number, cause)
    else:
        body.check_count("rows", expected=rows, after=header)
        is_sent = np.ones(columns, int)
    code = from_shifts(table[:rows], source, lift=lift, made_for=own_lift)
    return code.sent_as(punctured=np.flatnonzero(np.repeat(is_sent == 0, lift)))


def write_qc(file: IO[bytes], code: QCCode) -> None:
    """Any punctured bits must fill whole block columns."""
    found = code.structure
    blocks: list[list[list[str]]] = [[[] for _ in found.bits] for _ in found.checks]
    for row, column, shift in found.terms.tolist():
        blocks[row][column].append(str(shift))
    if any(len(shifts) > 1 for row in blocks for shifts in row):
        warnings.warn(
            "this .qc file holds sums of circulants, as in 0&3, which AFF3CT's format lacks; "
            "for other tools, write an .alist",
            stacklevel=3,
        )
    lines = [f"{len(found.bits)} {len(found.checks)} {code.lift}", ""]
    lines += [" ".join("&".join(shifts) or "-1" for shifts in row) for row in blocks]
    if len(code.punctured):
        flags = code.is_sent[:: code.lift].astype(int)
        lines += ["", " ".join(map(str, flags))]
    file.write("\n".join([*lines, ""]).encode())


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


def _may_be_3gpp(table: np.ndarray) -> bool:
    fits = table.dtype.kind in "iuf" and table.shape[1:] == (10,) and 0 < len(table) <= _MAX_LINES
    return fits and bool(np.isin(table, range(10**4)).all())


def as_3gpp(matrix: Any, source: Source) -> QCCode | None:
    """The code, if lines or an array are such a table or are said to be one."""
    if source.format not in (None, "3gpp"):
        return None
    if isinstance(matrix, np.ndarray) and _may_be_3gpp(matrix):
        matrix = Lines.of_table(matrix)
    entries = _entries(matrix) if isinstance(matrix, Lines) else None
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
