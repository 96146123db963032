"""Matrix Market. Every fault gets its line, which SciPy's reader would not give."""

import re
from typing import IO, Any

import numpy as np
from scipy import sparse

from ..codes import Code
from .errors import LineError
from .headers import check_count, check_dense_shape, check_places, check_size, refuse_missing
from .lines import Line, Lines, first_true
from .source import Source

_BANNER = re.compile(r"%%MatrixMarket(.*)", re.IGNORECASE)


def is_market(source: Source) -> bool:
    return _BANNER.search(source.text, 0, 4096) is not None


def _banner_words(source: Source) -> set[str]:
    banner = _BANNER.findall(source.text, 0, 4096)[0]
    words = set(re.findall(r"[\w-]+", banner.lower()))
    has_layout = words & {"coordinate", "array"}
    has_symmetry = words & {"general", "symmetric"}
    if "complex" in words or not has_layout or not has_symmetry:
        raise LineError(1, "expected a real matrix: coordinate or array, general or symmetric")
    return words


def _sizes(header: Line, *, count: int, symmetric: bool) -> list[int]:
    if len(header.values) != count:
        raise LineError(header.number, f"expected {count} sizes")
    sizes = header.values.tolist()
    check_size(header, *sizes)
    if symmetric and sizes[0] != sizes[1]:
        raise LineError(header.number, "only a square matrix can be symmetric")
    return sizes


def _check_binary(values: np.ndarray, entries: Lines) -> None:
    wrong = first_true((values != 0) & (values != 1))
    if wrong is not None:
        cause = f"entry {values[wrong]} is not 0 or 1: a non-binary code, or shifts (--lift)"
        raise LineError(entries[wrong].number, cause)


def _coordinates(header: Line, entries: Lines, *, symmetric: bool, pattern: bool) -> Any:
    rows, columns, ones = _sizes(header, count=3, symmetric=symmetric)
    table = entries.table(width=2 if pattern else 3)
    places = table[:, :2]
    check_places(places, entries, (rows, columns))
    values = np.ones(len(table), np.int8) if pattern else table[:, 2]
    check_count(entries, "entries", expected=ones, after=header)
    return sparse.coo_array((values, places.T - 1), (rows, columns))


def _array(header: Line, entries: Lines, *, symmetric: bool) -> Any:
    """One entry on a line, column by column."""
    rows, columns = _sizes(header, count=2, symmetric=symmetric)
    check_dense_shape((rows, columns))
    values = entries.table(width=1).ravel()
    stored = rows * (rows + 1) // 2 if symmetric else rows * columns
    check_count(entries, "entries", expected=stored, after=header)
    column, row = np.triu_indices(rows) if symmetric else np.divmod(np.arange(stored), rows)
    return sparse.coo_array((values, (row, column)), (rows, columns))


def read_market(source: Source) -> Any:
    header = source.lines[0]
    entries = source.lines[1:]
    words = _banner_words(source)
    symmetric = "general" not in words
    if "coordinate" in words:
        matrix = _coordinates(header, entries, symmetric=symmetric, pattern="pattern" in words)
    else:
        matrix = _array(header, entries, symmetric=symmetric)
    is_h = source.lift is None and source.format in (None, "dense")
    if is_h:
        refuse_missing(entries)
        _check_binary(matrix.data, entries)
    if symmetric:
        diagonal = sparse.diags_array(matrix.diagonal().astype(float))
        matrix = sparse.coo_array(matrix + matrix.T - diagonal)
    only_bits = np.isin(matrix.data, (0, 1)).all()
    is_table = "array" in words and (source.format is not None or not only_bits)
    return matrix.toarray() if is_table else matrix


def write_market(file: IO[bytes], code: Code) -> None:
    banner = "%%MatrixMarket matrix coordinate integer general"
    sizes = f"{code.checks} {code.n} {code.H.nnz}"
    places = np.column_stack(code.H.nonzero()) + 1
    np.savetxt(file, places, fmt="%d %d 1", header=f"{banner}\n{sizes}", comments="")
