import literal
import numpy as np
from hypothesis import given
from strategies import generators, random_matrix

import becpaper as bp
from becpaper import distance
from becpaper.estimation.search import SetSearch


@given(generators)
def test_random_search_finds_a_lightest_codeword(rng):
    code = bp.Code(random_matrix(rng, 12))
    if code.k:
        support = bp.light_codeword(code, trials=30)
        assert distance.is_codeword(code, support)
        assert len(support) == np.flatnonzero(literal.small_sets(code.H.toarray())[1])[0]


@given(generators)
def test_the_random_searches_return_only_sets_that_fail(rng):
    code = bp.Code(random_matrix(rng, 30))
    search, H = SetSearch(code, 0), code.H.toarray()
    for places in search.beam(False, 24, []):
        assert not (H[:, code.orbits.flat[places]].sum(axis=1) == 1).any()
    for places in search.beam(True, 24, []):
        assert not (H[:, code.orbits.flat[places]].sum(axis=1) % 2).any()
