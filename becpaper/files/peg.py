"""The format of the PEG program: n, m and a row's width, then each check's bits from 1."""

import numpy as np
from scipy import sparse

from .errors import LineError
from .headers import check_count, check_size, refuse_missing
from .index_lists import from_lists, without_zeros
from .lines import Lines
from .source import Source


def _sizes_and_rows(lines: Lines) -> tuple[list[int], Lines]:
    """The sizes stand on one line or on three, which may be padded like the rows."""
    header_lines = 3 if np.count_nonzero(lines[0].values) == 1 else 1
    sizes: list[int] = []
    for line in lines[:header_lines]:
        sizes += np.trim_zeros(line.values[:99], "b").tolist()
    return sizes, lines[header_lines:]


def is_peg(source: Source) -> bool:
    """Anything else with such a header is a .qc file, an alist, or with a lift a degree matrix."""
    sizes, rows = _sizes_and_rows(source.lines)
    if len(sizes) != 3 or min(sizes) < 1 or not rows or source.suffix == ".qc":
        return False
    n, m, width = sizes
    if width >= n or rows[:2].stored.min() < 0:
        return False
    if len(rows) == m:
        return bool(rows.widths.max() <= width)
    # Some rows are missing or too many, which `read_peg` will say.
    return rows[:2].distinct_widths == {width} and source.lift is None and width > 2


def read_peg(source: Source) -> sparse.csr_array:
    refuse_missing(source.lines)
    header = source.lines[0]
    sizes, rows = _sizes_and_rows(source.lines)
    if len(sizes) != 3:
        raise LineError(header.number, "PEG's format starts with n, m and a row's width")
    n, m, width = sizes
    check_size(header, rows=m, columns=n)
    check_count(rows, "rows", expected=m, after=source.lines[-1])
    if rows[:-1].distinct_widths == {width}:  # padded, so a short last row was cut
        rows[-1:].table(width)
    return from_lists(without_zeros(rows), (m, n))
