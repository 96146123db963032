"""From lists of indices to a sparse matrix, for every format that lists its ones."""

import numpy as np
from scipy import sparse

from .errors import LineError
from .lines import Lines, first_true


def without_zeros(lines: Lines) -> Lines:
    """Lists that count from 1, without their padding."""
    return lines.keeping(lines.stored != 0)


def from_lists(
    lists: Lines, shape: tuple[int, int], *, rows: np.ndarray | None = None, origin: int = 1
) -> sparse.csr_array:
    """The matrix in which list i places the ones of row i, or of rows[i], counted from `origin`."""
    columns = lists.values - origin
    outside = first_true((columns < 0) | (columns >= shape[1]))
    if outside is not None:
        cause = f"index {lists.stored[outside]} is out of range {origin}..{shape[1] - 1 + origin}"
        raise LineError(lists.number_of(outside), cause)
    if rows is None:
        rows = np.arange(len(lists))
    ones = np.ones(len(columns), np.int32)
    matrix = sparse.csr_array((ones, (rows[lists.owners], columns)), shape)
    repeating = first_true(np.diff(matrix.indptr)[rows] != lists.widths)
    if repeating is not None:
        raise LineError(lists[repeating].number, "an index appears twice")
    return matrix.astype(np.int8)
