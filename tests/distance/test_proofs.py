import itertools
import json

import numpy as np
from hypothesis import given
from strategies import (
    HAMMING,
    TANNER,
    generators,
    like_dvb,
    random_matrix,
)

import becpaper as bp
from becpaper import distance
from becpaper.cli import main


def by_enumeration(code):
    sets = np.array(list(itertools.product([0, 1], repeat=code.n)))[1:]
    sets = sets[~sets[:, code.shortened].any(axis=1)]
    hits, weights = sets @ code.H.toarray().T, sets @ code.is_sent.astype(int)
    kinds = ~(hits % 2).any(axis=1), ~(hits == 1).any(axis=1)
    return [min(weights[kind].tolist(), default=None) for kind in kinds]


def small_code(rng):
    kind = rng.integers(3)
    if kind == 0:
        return like_dvb(1, 1, rng.integers(5, 7), 1) if rng.random() < 0.5 else bp.Code(HAMMING)
    lift = rng.integers(2, 5)
    code = bp.QCCode(rng.integers(-1, lift, (2, 3)), lift)
    code = code if kind == 1 else bp.Code(random_matrix(rng, 12))
    unsent = rng.permutation(code.n)[: rng.integers(min(code.n, 4))]
    return code.sent_as(unsent[::2], unsent[1::2])


@given(generators)
def test_distances_equal_enumeration(rng):
    code = small_code(rng)
    found, expected = bp.distances(code), by_enumeration(code)
    assert [found.minimum_distance, found.stopping_distance] == expected
    if word := found.minimum.witness:
        assert distance.is_codeword(code, word) and code.is_sent[list(word)].sum() == expected[0]
    if expected[1]:
        assert bp.small_sets(code, code.n).minimum_distance == expected[0]


def test_the_known_distance_of_the_tanner_code():
    assert bp.distances(bp.QCCode(TANNER, 31), stopping=False).minimum_distance == 20


def test_a_time_limit_ends_with_bounds_that_enclose_the_truth(capsys):
    """However far the search got: the truth is Table I's."""
    assert main(["distance", "regular", "--lift", "171", "--time-limit", "0.5", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    for name in "minimum", "stopping":
        low, high = facts[f"{name}_distance_bounds"]
        assert low <= 24 <= (high or 24)
        assert facts[f"{name}_distance"] == (24 if low == high else None)


def test_a_punctured_bit_adds_no_weight():
    code = bp.QCCode([[0, 1, 0, -1, -1], [2, 0, 3, 0, -1], [1, 3, -1, 2, 0]], 5)
    assert bp.distances(code).minimum_distance == 4
    assert bp.small_sets(code.sent_as(range(5)), 6).minimum_distance == 3
