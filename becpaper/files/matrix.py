"""What a matrix stands for: H, its transpose, shifts of circulants, or a protograph."""

from typing import Any

import numpy as np
from scipy import sparse

from ..codes import Code
from .blocks import with_circulants
from .cells import SUM
from .errors import LineError
from .lines import Lines, first_true
from .protograph import from_protograph
from .shifts import from_shifts
from .source import Source


def _is_binary(table: np.ndarray) -> bool:
    return table.size == 0 or bool(table.min() >= 0 and table.max() <= 1)


def _why_not_binary(table: np.ndarray) -> str:
    """Advise a lift only where the entries can be nothing but shifts."""
    entry = table.min() if table.min() < 0 else table.max()
    found = "a sum of circulants" if entry >= SUM else f"entry {entry:g}"
    rows, columns = table.shape
    if table.min() < 0 or table.max() >= SUM:
        advice = "these look like shifts, and a degree matrix needs its lift (lift=, --lift)"
    elif rows > columns and table.max() > columns:
        advice = "these look like bare lists of indices, which cannot be read; use an alist"
    else:
        advice = (
            "a non-binary code cannot be read. If the entries count a protograph's edges, give "
            "--format protograph; if they are shifts of circulants, give --format degrees"
        )
    return f"H must be binary, got {found}: {advice}"


def _as_h_with_circulants(table: np.ndarray, source: Source, lift: int) -> Code | None:
    if lift == 1 or not _is_binary(table) or not table.any():
        return None
    code = with_circulants(Code(table), lift)
    if code is None:
        return None
    if code.H.nnz < 12:  # so few ones may fit by chance
        raise ValueError("H itself or a degree matrix? Give format (--format): dense or degrees")
    source.notes.append(f"read as H itself, which is made of circulants of size {lift}")
    return code


def _check_shape_of_shifts(table: np.ndarray, line: int | None) -> None:
    rows, columns = table.shape
    if rows <= columns:
        return
    cause = "more rows than columns, unlike a degree matrix"
    if rows > 2 * columns and len(np.unique(table[:, :2], axis=0)) == rows:
        raise LineError(line, f"{cause}; a list of rows, columns and shifts cannot be read")
    raise LineError(line, f"{cause}; if it is one, give --format degrees")


def _from_table_with_lift(table: np.ndarray, source: Source, line: int | None) -> Code:
    lift = source.lift
    if lift is None:
        raise LineError(line, "a degree matrix needs its lift (lift=, --lift)")
    if source.format is None:
        if code := _as_h_with_circulants(table, source, lift):
            return code
        _check_shape_of_shifts(table, line)
        if table.min() >= 0 and table.max() <= 3:
            source.notes.append(
                "the entries were read as shifts, 0 being the identity; if they count edges, "
                "give --format protograph"
            )
    return from_shifts(table, source, lift=lift)


def _right_way_round(matrix: Any, source: Source) -> Code:
    code = Code(matrix)
    if code.checks <= code.n or source.transposed is not None:
        return code
    is_bare = source.format is None and not sparse.issparse(matrix)
    # Read this way, a transposed matrix leaves next to no information bits.
    if is_bare and (code.quick_k or 0) <= code.n // 10:
        source.notes.append("more rows than columns, so read as H transposed (--transposed no)")
        return Code(matrix.T)
    source.notes.append("H has more checks than bits; if it is transposed, say --transposed yes")
    return code


def _from_h(matrix: Any, source: Source) -> Code:
    code = _right_way_round(matrix, source)
    if source.lift is None:
        return code
    if quasi_cyclic := with_circulants(code, source.lift):
        return quasi_cyclic
    raise ValueError(f"lift={source.lift} does not fit: H is not made of circulants of that size")


def _first_line_beyond_bits(lines: Lines) -> int | None:
    place = first_true((lines.stored < 0) | (lines.stored > 1))
    return None if place is None else lines.number_of(place)


def _check_array(matrix: Any) -> None:
    if matrix.ndim != 2:
        raise ValueError(
            f"it holds a {matrix.ndim}-D array of shape {matrix.shape}; save one 2-D slice"
        )
    if matrix.dtype.kind not in "biuf" or matrix.shape[1] == 0:
        raise ValueError(f"it holds an array of type {matrix.dtype} and shape {matrix.shape}")


def from_matrix(matrix: Any, source: Source) -> Code:
    """The code that a sparse matrix, an array or `Lines` stand for."""
    line = None  # to blame if the matrix is not binary
    if isinstance(matrix, Lines):
        line = _first_line_beyond_bits(matrix)
        matrix = matrix.table(width=int(matrix.widths[0]))
    _check_array(matrix)
    if source.transposed:
        matrix = matrix.T
    if source.format == "protograph":
        return from_protograph(matrix.toarray() if sparse.issparse(matrix) else matrix, source)
    if sparse.issparse(matrix):
        return _from_h(matrix, source)
    if source.format == "degrees" or (source.lift and source.format != "dense"):
        return _from_table_with_lift(matrix, source, line)
    if not _is_binary(matrix):
        raise LineError(line, _why_not_binary(matrix))
    return _from_h(matrix, source)
