"""Radford Neal's .pchk files."""

import numpy as np
from scipy import sparse

from .._util import validate
from .source import Source


def is_pchk(source: Source) -> bool:
    return source.start.startswith(b"\x80P\0\0")


def read_pchk(source: Source) -> sparse.coo_array:
    """Little-endian integers: a mark, the sizes, then -row before each row's columns, and 0."""
    words = np.memmap(source.path, "<i4", mode="r", shape=source.path.stat().st_size // 4)
    if len(words) < 4 or words[-1] != 0:
        raise ValueError("truncated: a .pchk file ends with a zero")
    m, n = words[1:3].tolist()
    body = words[3:-1]
    validate.matrix_size(m, n, ones=len(body) - m)
    is_row = body < 0
    in_range = (body != 0) & (body >= -m) & (body <= n)
    starts_with_row = is_row[:1].all()
    if min(m, n) < 1 or not in_range.all() or not starts_with_row:
        raise ValueError(f"a damaged .pchk file: some index is out of range {m} x {n}")
    announced_rows = -body[is_row] - 1
    latest_row = np.cumsum(is_row) - 1
    rows = announced_rows[latest_row[~is_row]]
    columns = body[~is_row] - 1
    return sparse.coo_array((np.ones(len(rows), np.int8), (rows, columns)), (m, n))
