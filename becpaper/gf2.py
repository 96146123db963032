"""Linear algebra over GF(2) on sparse matrices."""

import numpy as np
from scipy import sparse

from .kernels import elimination, peeling

NO_BITS = np.zeros(0, np.uint32)


def tanner_graph(matrix: sparse.csr_array) -> peeling.Graph:
    """The kernels' view of a 0/1 matrix that stores no zeros."""
    columns = matrix.tocsc()
    arrays = matrix.indptr, matrix.indices, columns.indptr, columns.indices
    return peeling.Graph(*(array.astype(np.uint32) for array in arrays))


def column_basis(matrix: sparse.csr_array) -> np.ndarray:
    """Sorted indices of a largest set of independent columns; its size is the rank.

    Each column is read as an equation in the rows. An LDPC code has many short such equations, so
    nearly all of them peel and only a small dense system remains.

    >>> len(column_basis(sparse.csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])))
    2
    """
    graph = tanner_graph(sparse.csr_array(matrix.T))
    frame, work = peeling.new_frame(graph), elimination.new_work(graph, NO_BITS)
    frame.word[:] = peeling.ERASED
    peeling.read_word(graph, frame)
    steps, symbols, equations = elimination.order_bits(
        graph, frame, work, 0, matrix.shape[1], elimination.UNLIMITED
    )
    system = elimination.dense_system(graph, frame, work, steps, symbols, equations)
    rank = len(elimination.echelon(system, symbols, work.equations))
    peeled = work.source[:steps]
    return np.sort(np.concatenate([peeled[peeled != elimination.SYMBOL], work.equations[:rank]]))


def pack_rows(rows: np.ndarray) -> np.ndarray:
    """Dense 0/1 rows as uint64 words, lowest bit first."""
    padded = np.pad(rows.astype(np.uint8), [(0, 0), (0, -rows.shape[1] % 64)])
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)
