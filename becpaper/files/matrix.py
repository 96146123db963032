"""What the numbers in a file stand for: H, its transpose, lists, shifts, or a protograph."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..codes import Code
from .lines import MISSING, SUM, LineError, Lines, check_dense_shape, first_true, only_bits
from .lists import CHECKS_ADVICE, LIST_READERS, PAIRS_ADVICE, look_like_checks, look_like_pairs
from .qc import as_3gpp
from .shifts import from_protograph, from_shifts, with_circulants
from .source import Source


def _why_not_binary(table: np.ndarray) -> str:
    """Advise a lift only where the entries can be nothing but shifts."""
    low = float(table.min())
    high = float(table.max())
    found = f"entry {low if low < 0 else high:g}"
    if low == MISSING or not math.isfinite(low + high):
        found = "NaN or an empty cell"
    elif high >= SUM:
        found = "a sum of circulants"
    if not 0 <= low <= high < SUM:
        advice = "these look like shifts, and a degree matrix needs its lift (lift=, --lift)"
        if look_like_checks(table):
            advice += "; for padded lists of each check's bits, give --format checks"
    elif look_like_pairs(table):
        advice = PAIRS_ADVICE
    elif look_like_checks(table):
        advice = f"{CHECKS_ADVICE}. Shifts of circulants need --format degrees and their lift"
    else:
        advice = (
            "a non-binary code cannot be read. If the entries count a protograph's edges, give "
            "--format protograph; if they are shifts of circulants, give --format degrees"
        )
    return f"H must be binary, got {found}: {advice}"


def _as_h_with_circulants(table: np.ndarray, source: Source, lift: int) -> Code | None:
    if lift == 1 or source.empty is not None or not only_bits(table) or not table.any():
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
    if max(rows, columns) > 7 and look_like_pairs(table, only_sorted=True):
        raise LineError(line, f"{PAIRS_ADVICE}; if these are shifts, give --format degrees")
    if rows <= columns:
        return
    cause = "more rows than columns, unlike a degree matrix"
    if look_like_pairs(table):
        raise LineError(line, f"{cause}; {PAIRS_ADVICE}")
    if columns != 3 and look_like_checks(table):
        raise LineError(line, f"{cause}; if it is one, give --format degrees; {CHECKS_ADVICE}")
    if rows > 2 * columns and len(np.unique(table[:, :2], axis=0)) == rows:
        raise LineError(line, f"{cause}; a list of rows, columns and shifts cannot be read")
    raise LineError(line, f"{cause}; if it is one, give --format degrees")


def _rise_like_lists(table: np.ndarray) -> bool:
    """Whether every row ascends, which more than a few shifts seldom do by chance."""
    return table.size > 8 and table.min() >= 0 and bool((table[:, 1:] > table[:, :-1]).all())


def _from_table_with_lift(table: np.ndarray, source: Source, line: int | None) -> Code:
    lift = source.lift
    if lift is None:
        raise LineError(line, "a degree matrix needs its lift (lift=, --lift)")
    if source.format is None:
        if code := _as_h_with_circulants(table, source, lift):
            return code
        if table.dtype == bool:
            return _from_h(table, source)
        _check_shape_of_shifts(table, line)
        if _rise_like_lists(table):
            source.notes.append(f"the entries were read as shifts; {CHECKS_ADVICE}")
        if table.min() >= 0 and table.max() <= 3 and source.empty is None:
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


def _from_sparse(matrix: Any, source: Source, *, may_be_shifts: bool) -> Code:
    if may_be_shifts and source.empty is not None:
        check_dense_shape(matrix.shape)
        return _from_table_with_lift(matrix.toarray(), source, line=None)
    if may_be_shifts and not only_bits(matrix.data):
        raise ValueError(
            "a sparse matrix that is not binary; if it holds shifts, say which entry marks an "
            "empty block: --empty 0 or --empty -1"
        )
    return _from_h(matrix, source)


def _check_array(matrix: Any) -> None:
    if matrix.ndim != 2:
        raise ValueError(
            f"it holds a {matrix.ndim}-D array of shape {matrix.shape}; save one 2-D slice"
        )
    if matrix.dtype.kind not in "biuf" or matrix.shape[1] == 0:
        raise ValueError(f"it holds an array of type {matrix.dtype} and shape {matrix.shape}")


def _from_matrix(matrix: Any, source: Source) -> Code:
    line = None  # to blame if the matrix is not binary
    if isinstance(matrix, Lines):
        place = first_true((matrix.stored < 0) | (matrix.stored > 1))
        line = None if place is None else matrix.number_of(place)
        matrix = matrix.table()
    _check_array(matrix)
    if source.transposed:
        matrix = matrix.T
    if source.format == "protograph":
        check_dense_shape(matrix.shape)
        return from_protograph(matrix.toarray() if sparse.issparse(matrix) else matrix, source)
    has_lift = source.lift is not None and source.format != "dense"
    if sparse.issparse(matrix):
        return _from_sparse(matrix, source, may_be_shifts=has_lift)
    if source.format == "degrees" or has_lift:
        return _from_table_with_lift(matrix, source, line)
    if not only_bits(matrix):
        raise LineError(line, _why_not_binary(matrix))
    return _from_h(matrix, source)


def _as_lines(numbers: Any, source: Source) -> Lines:
    if isinstance(numbers, Lines):
        return numbers
    if sparse.issparse(numbers):
        raise ValueError(f"it holds a sparse matrix, and no lists: drop --format {source.format}")
    _check_array(numbers)
    if len(numbers) == 0:
        raise ValueError("it holds an array without rows")
    return Lines.of_table(numbers)


def to_code(numbers: Any, source: Source) -> Code:
    """The code of a sparse matrix, an array or `Lines`."""
    if source.format in LIST_READERS:
        matrix = LIST_READERS[source.format](_as_lines(numbers, source), source)
        return _from_matrix(matrix, source)
    return as_3gpp(numbers, source) or _from_matrix(numbers, source)
