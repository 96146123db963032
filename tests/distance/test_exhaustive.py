import sys

import literal
import numpy as np
import pytest
from hypothesis import given
from processes import python
from strategies import TANNER, generators, random_matrix

import becpaper as bp
from becpaper import distance


def assert_equals_brute_force(code, max_size):
    found = bp.small_sets(code, max_size)
    stopping, codewords = literal.small_sets(code.H.toarray())
    assert found.stopping_sets == dict(enumerate(stopping[1 : max_size + 1], 1))
    assert found.codewords == dict(enumerate(codewords[1 : max_size + 1], 1))
    return found


@given(generators)
def test_search_equals_brute_force(rng):
    code = bp.Code(random_matrix(rng, 11))
    assert_equals_brute_force(code, rng.integers(1, code.n + 2))


@given(generators)
def test_search_with_symmetry_equals_brute_force(rng):
    lift = rng.integers(2, 5)
    code = bp.QCCode(rng.integers(-1, lift, (rng.integers(1, 4), 3)), lift)
    found = assert_equals_brute_force(code, rng.integers(1, 7))
    orbits = [distance.orbit(code, witness) for witness in found.witnesses]
    assert sum(map(len, orbits)) == len(set().union(*orbits)) == sum(found.stopping_sets.values())


def test_search_with_more_open_checks_than_the_mask_holds():
    rng = np.random.default_rng(0)
    H = np.repeat(rng.random((12, 12)) < 0.4, 20, axis=0)
    assert sum(assert_equals_brute_force(bp.Code(H), 12).stopping_sets.values()) > 0


def test_search_dealt_out_in_parts_equals_brute_force():
    code = bp.QCCode([[0, 0, 0], [0, 1, 3]], 6)
    assert_equals_brute_force(code, 18)


def test_the_published_spectrum_of_the_tanner_code():
    found = bp.small_sets(bp.QCCode(TANNER, 31), 20)
    assert [found.stopping_sets[size] for size in (18, 19, 20)] == [465, 2015, 9548]
    assert (found.stopping_distance, found.minimum_distance, found.codewords[20]) == (18, 20, 1023)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_many_unsent_bits_need_no_more_memory():
    script = """
import resource
import becpaper as bp
bp.small_sets(bp.Code([[1, 1]]), 2)
resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
for role in "shortened", "punctured":
    code = bp.paper_code("irregular", 20_000).sent_as(**{role: range(20_000)})
    print(bp.small_sets(code, 2, workers=1).stopping_distance)
"""
    assert python("-c", script).split() == ["None", "None"]
