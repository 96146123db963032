"""Rank and echelon forms over GF(2)."""

import numpy as np
from scipy import sparse

from .._util.threads import interruptible
from .._util.validate import LimitError
from ..kernels import dense
from ..kernels.elimination import SYMBOL
from ..kernels.lanes import LANES
from ..kernels.peeling import ERASED, Graph
from .frames import LONG_GRAPH
from .solver import Solver

_MOST_DENSE_BITS = 10**10


def _only_ones(matrix: sparse.csr_array) -> sparse.csr_array:
    """A sparse matrix may store zeros, and an entry in several parts."""
    matrix = sparse.csr_array(matrix)
    if matrix.has_canonical_format and (matrix.data == 1).all():
        return matrix
    matrix = matrix.astype(np.int64)
    matrix.sum_duplicates()
    matrix.data %= 2
    matrix.eliminate_zeros()
    return matrix


def tanner_graph(matrix: sparse.csr_array) -> Graph:
    """The kernels' view of a matrix over GF(2)."""
    matrix = _only_ones(matrix)
    columns = matrix.tocsc()
    return Graph(
        row_start=matrix.indptr.astype(np.uint32),
        row_bits=matrix.indices.astype(np.uint32),
        column_start=columns.indptr.astype(np.uint32),
        column_checks=columns.indices.astype(np.uint32),
    )


def echelon(
    system: np.ndarray, columns: int, *, reduced: bool, halt: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Row-reduce rows from `pack_rows(..., LANES)` in place, over their first columns.

    Return the pivot columns, and for each the row of the original system that brought it in.
    """
    packed = system.dtype == np.uint64 and system.ndim == 2 and system.flags.c_contiguous
    if not packed or system.shape[1] * 64 % LANES or not 0 <= columns <= system.shape[1] * 64:
        raise ValueError(f"system must be rows packed to a multiple of {LANES} bits")
    rows = np.arange(len(system), dtype=np.uint32)
    pivots = np.zeros(len(system), np.int64)
    rank = dense.echelon(system, columns, labels=rows, pivots=pivots, reduced=reduced, halt=halt)
    return pivots[:rank], rows[:rank]


def column_basis(matrix: sparse.csr_array, max_effort: float = np.inf) -> np.ndarray:
    """Sorted indices of a largest set of independent columns; its size is the rank.

    Each column is read as an equation in the rows. An LDPC code has many short such equations, so
    nearly all of them peel and only a small dense system remains. If solving it would take over
    max_effort bit operations, this raises TimeoutError.

    >>> len(column_basis(sparse.csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])))
    2
    """
    graph = tanner_graph(sparse.csr_array(matrix.T))

    def solve(halt: np.ndarray) -> np.ndarray:
        solver = Solver(graph, word=ERASED, halt=halt)
        order = solver.order(first=0, count=solver.checks)
        steps, symbols, equations = order
        if symbols * equations * min(symbols, equations) > max_effort:
            raise TimeoutError(f"the rank needs a dense system of {equations} by {symbols}")
        sources = solver.work.source[:steps]
        basis = sources[sources != SYMBOL].astype(np.int64)
        if symbols and equations:
            _, rows = echelon(solver.dense_system(order), symbols, reduced=False, halt=halt)
            basis = np.r_[basis, solver.work.equations[rows]]
        return np.sort(basis)

    return interruptible("rank", solve, long=matrix.nnz > LONG_GRAPH)


def last_column_basis(matrix: sparse.csr_array) -> np.ndarray:
    """The basis that takes, from the right, each column that is independent of those after it.

    >>> last_column_basis(sparse.csr_array([[1, 1, 0, 0], [0, 1, 1, 1]])).tolist()
    [1, 3]
    """
    rows, n = matrix.shape

    def rank_of_last(count: int) -> int:
        return len(column_basis(matrix[:, n - count :])) if count else 0

    # Nearly always the last columns are independent, and a sparse rank shows it at once.
    if rows <= n and rank_of_last(rows) == rows:
        return np.arange(n - rows, n)
    rank = rank_of_last(n)
    needed = rank
    while rank_of_last(needed) < rank:
        needed = min(2 * needed - rank + 64, n)
    if needed == rank:
        return np.arange(n - rank, n)
    if rows * needed > _MOST_DENSE_BITS:
        raise LimitError(
            f"the last columns of H are dependent, and a dense system of {rows} x {needed} "
            f"exceeds the limit of {_MOST_DENSE_BITS:,} bits"
        )
    backwards = sparse.csr_array(matrix[:, np.arange(n - 1, n - 1 - needed, -1)])
    strips = (backwards[top : top + 1024].toarray() for top in range(0, rows, 1024))
    system = np.vstack([pack_rows(strip, LANES) for strip in strips])
    return np.sort(n - 1 - eliminate(system, needed))


def small_rank(matrix: sparse.csr_array) -> int:
    """The rank by Python's integers, which for a short code is done before a kernel has loaded."""
    matrix = _only_ones(matrix)
    basis: dict[int, int] = {}
    for ones in np.split(matrix.indices, matrix.indptr[1:-1]):
        row = sum(1 << bit for bit in ones.tolist())
        while (top := row.bit_length()) in basis:
            row ^= basis[top]
        if row:
            basis[top] = row
    return len(basis)


def pack_rows(rows: np.ndarray, multiple: int = 64) -> np.ndarray:
    """Dense 0/1 rows as uint64 words, lowest bit first, padded to a multiple of so many bits."""
    packed = np.packbits(rows.astype(np.uint8, copy=False), axis=1, bitorder="little")
    width = packed.shape[1] + -packed.shape[1] % (multiple // 8)
    room = np.zeros(len(packed) * width + 64, np.uint8)
    start = -room.ctypes.data % 64  # no vector then straddles two cache lines
    padded = room[start : start + len(packed) * width].reshape(len(packed), width)
    padded[:, : packed.shape[1]] = packed
    return padded.view(np.uint64)


def unpack_rows(rows: np.ndarray, columns: int) -> np.ndarray:
    """The inverse of `pack_rows`."""
    return np.unpackbits(rows.view(np.uint8), axis=-1, count=columns, bitorder="little")


def eliminate(system: np.ndarray, columns: int, reduced: bool = False) -> np.ndarray:
    """The pivots of `echelon`, with a progress bar for a large system."""

    def solve(halt: np.ndarray) -> np.ndarray:
        return echelon(system, columns, reduced=reduced, halt=halt)[0]

    return interruptible("elimination", solve, long=system.size > 10**6)


def reduce_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reduced echelon form of a dense 0/1 matrix, without zero rows, and its pivot columns.

    >>> reduce_rows(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]))[0].tolist()
    [[1, 0, 1], [0, 1, 1]]
    """
    system = pack_rows(rows, LANES)
    pivots = eliminate(system, rows.shape[1], reduced=True)
    return unpack_rows(system[: len(pivots)], rows.shape[1]), pivots
