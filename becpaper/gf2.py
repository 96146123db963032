"""Linear algebra over GF(2)."""

import numpy as np
from scipy import sparse

from .kernels import dense, elimination, peeling
from .kernels.lanes import LANES
from .progress import watched

NO_BITS = np.zeros(0, np.uint32)
LONG_GRAPH = 200_000  # with fewer ones, no elimination takes long enough to need watching


def tanner_graph(matrix: sparse.csr_array) -> peeling.Graph:
    """The kernels' view of a 0/1 matrix that stores no zeros."""
    columns = matrix.tocsc()
    arrays = matrix.indptr, matrix.indices, columns.indptr, columns.indices
    return peeling.Graph(*(array.astype(np.uint32) for array in arrays))


def column_basis(matrix: sparse.csr_array, max_effort: float = np.inf) -> np.ndarray:
    """Sorted indices of a largest set of independent columns; its size is the rank.

    Each column is read as an equation in the rows. An LDPC code has many short such equations, so
    nearly all of them peel and only a small dense system remains. If solving it would take over
    max_effort bit operations, this raises TimeoutError.

    >>> len(column_basis(sparse.csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])))
    2
    """
    graph = tanner_graph(sparse.csr_array(matrix.T))

    def solve(watch: np.ndarray) -> np.ndarray:
        frame, work = peeling.new_frame(graph), elimination.new_work(graph, NO_BITS, watch)
        frame.word[:] = peeling.ERASED
        peeling.read_word(graph, frame)
        steps, symbols, equations = elimination.order_bits(
            graph, frame, work, 0, matrix.shape[1], elimination.UNLIMITED
        )
        if symbols * equations * min(symbols, equations) > max_effort:
            raise TimeoutError(f"the rank needs a dense system of {equations} by {symbols}")
        peeled, rank = work.source[:steps], 0
        if symbols and equations:
            system = elimination.dense_system(graph, frame, work, steps, symbols, equations)
            rank = dense.echelon(system, symbols, work.equations, work.pivots, False, watch)
        return np.sort(np.r_[peeled[peeled != elimination.SYMBOL], work.equations[:rank]])

    return watched("rank", solve, matrix.nnz > LONG_GRAPH)


def small_rank(matrix: sparse.csr_array) -> int:
    """The rank by Python's integers, which for a short code is done before a kernel has loaded."""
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
    """Bring rows from `pack_rows(..., LANES)` to echelon form in place; return the pivots."""
    fits = system.dtype == np.uint64 and system.ndim == 2 and system.flags.c_contiguous
    if not fits or system.shape[1] * 64 % LANES or not 0 <= columns <= system.shape[1] * 64:
        raise ValueError(f"system must be rows packed to a multiple of {LANES} bits")
    labels, pivots = np.zeros(len(system), np.uint32), np.zeros(len(system), np.int64)
    rank = watched(
        "elimination",
        lambda watch: dense.echelon(system, columns, labels, pivots, reduced, watch),
        system.size > 10**6,
    )
    return pivots[:rank]


def reduce_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reduced echelon form of a dense 0/1 matrix, without zero rows, and its pivot columns.

    >>> reduce_rows(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]))[0].tolist()
    [[1, 0, 1], [0, 1, 1]]
    """
    system = pack_rows(rows, LANES)
    pivots = eliminate(system, rows.shape[1], reduced=True)
    return unpack_rows(system[: len(pivots)], rows.shape[1]), pivots
