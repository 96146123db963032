import numpy as np
from hypothesis import given
from scipy.sparse.csgraph import shortest_path
from strategies import generators, random_matrix, random_qc

import becpaper as bp


def literal_girth(H):
    m, n = H.shape
    lengths = []
    for row, column in zip(*np.nonzero(H), strict=True):
        adjacency = np.zeros((m + n, m + n))
        adjacency[:m, m:] = H
        adjacency[row, m + column] = 0
        lengths.append(1 + shortest_path(adjacency, directed=False, indices=row)[m + column])
    return None if min(lengths, default=np.inf) == np.inf else min(lengths)


@given(generators)
def test_girth_is_the_shortest_way_round_an_edge(rng):
    code = bp.Code(random_matrix(rng, 14)) if rng.random() < 0.8 else random_qc(rng, 9)
    assert code.girth == literal_girth(code.H.toarray())
