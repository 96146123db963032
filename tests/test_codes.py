import itertools
import pickle

import literal
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from strategies import HAMMING, generators, random_matrix, random_qc

import becpaper as bp
from becpaper import published, thresholds
from becpaper.catalog import GUESSING_LAMBDA, GUESSING_RHO


@given(generators)
def test_dimension_and_encoder(rng):
    H = random_matrix(rng)
    code = bp.Code(sparse.coo_matrix(H) if rng.random() < 0.5 else H)
    assert code.k == H.shape[1] - literal.rank(H)
    messages = rng.integers(0, 2, (3, code.k))
    words = code.encode(messages)
    assert np.isin(words, (0, 1)).all()
    assert not (words @ H.T % 2).any()
    assert np.array_equal(words[:, code.information_set], messages)


def test_rank_of_a_dense_matrix_wider_than_one_vector():
    rng = np.random.default_rng(0)
    H = rng.integers(0, 2, (400, 350)) @ rng.integers(0, 2, (350, 500)) % 2
    assert bp.Code(H).k == 500 - literal.rank(H)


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


@given(generators)
def test_qc_matrices_follow_the_paper(rng):
    code = random_qc(rng)
    assert np.array_equal(code.H.toarray(), literal.expand(code.degrees, code.lift))
    window, terms = 2 * code.memory + 1, range(code.memory + 1)

    def banded(shifted):
        return sum(np.kron(shifted(power), code.degrees == power) for power in terms)

    cyclic = banded(lambda power: np.roll(np.eye(code.lift), power, axis=1))
    assert np.array_equal(code.tail_biting_matrix().toarray(), cyclic)
    terminated = banded(lambda power: np.eye(window - code.memory, window, power))
    assert np.array_equal(code.window_matrix(window).toarray(), terminated)


def test_the_named_codes():
    codes = [bp.paper_code(name) for name in bp.PAPER_CODES]
    assert [code.n for code in codes] == [4800, 4800, 4800, 96000, 96000, 60000]
    assert [code.k - code.n // 2 for code in codes] == [0, 1, 2, 0, 1, 2]
    memories = [column.memory for column in published.TABLE_I.values()]
    assert [code.memory for code in codes] == [*memories, *published.TABLE_II_MEMORY.values()]
    assert [lift for lift in range(60, 102) if codes[2].with_lift(lift).girth >= 10] == [101]


def test_a_short_lift_does_not_lose_the_degrees():
    assert bp.paper_code("regular", 50).with_lift(800).memory == 85


def test_gallager_codes_consist_of_strips():
    for strip in np.split(bp.gallager_code(96, 4, 8, seed=3).H.toarray(), 4):
        assert (strip.sum(axis=0) == 1).all()
        assert (strip.sum(axis=1) == 8).all()


def test_samples_are_uniform_and_fixed_by_the_seed():
    ensemble = bp.Ensemble("gallager", 4, 1, 2)
    rows = [tuple(ensemble.sample(0, index).H.indices[:2]) for index in range(1200)]
    assert all(150 < rows.count(pair) < 250 for pair in itertools.combinations(range(4), 2))
    prints = [bp.ru_code(48, 3, 6, seed).fingerprint for seed in (1, np.int64(1), 2)]
    assert prints[0] == prints[1] != prints[2]


def test_a_column_drawn_twice_leaves_one_1():
    weights = np.concatenate([bp.ru_code(48, 3, 6, seed).column_weights for seed in range(5)])
    assert {2, 3} <= set(weights) <= {1, 2, 3}


def test_irregular_codes_have_the_given_degrees():
    lam, rho = thresholds.degree_distributions(
        bp.irregular_code(10_000, GUESSING_LAMBDA, GUESSING_RHO)
    )
    assert [lam[3], lam[8], sum(share for d, share in lam.items() if d > 25)] == pytest.approx(
        [0.47, 0.235, 0.294], abs=0.01
    )
    assert [rho[10], rho[11]] == pytest.approx([0.784, 0.216], abs=0.02)


def test_a_code_keeps_its_own_copy_of_h():
    H = sparse.csr_array(HAMMING)
    code = bp.Code(H)
    H.data[:] = 0
    assert pickle.loads(pickle.dumps(code)).k == 4
    with pytest.raises(ValueError, match="read-only"):
        code.H.indices[0] = 99


def test_html_escapes_the_name():
    assert "&lt;b&gt;" in bp.Code(HAMMING, name="<b>")._repr_html_()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bp.Code([[0, 2]]), "H must be binary"),
        (lambda: bp.Code([[0, np.nan]]), "H must be binary"),
        (lambda: bp.Code(sparse.coo_array(([True, True], ([0, 0], [1, 1])))), "H must be binary"),
        (lambda: bp.Code([1, 0]), "H must be a 2-D"),
        (lambda: bp.Code([[1], [1, 0]]), "H must have rows"),
        (lambda: bp.Code(sparse.csr_array(([1], [9], [0, 1]), shape=(1, 2))), "ind"),
        (lambda: bp.Code(HAMMING, punctured=[7]), "punctured must"),
        (lambda: bp.Code(HAMMING).encode([1, 0]), "message must have length k=4"),
        (lambda: bp.QCCode([[0.5]], 3), "degrees must"),
        (lambda: bp.QCCode([[0]], 0), "lift must"),
        (lambda: bp.QCCode([[0]], 10**12), "exceeds the limit"),
        (lambda: bp.gallager_code(100, 3, 6), "K must divide n"),
        (lambda: bp.ru_code(101, 3, 6), "K must divide n"),
        (lambda: bp.gallager_code(96, 3, 6, seed=-1), "seed must"),
        (lambda: bp.irregular_code(100, {3: 0.5}, {6: 1}), "lam must sum to 1"),
        (lambda: bp.paper_code("hamming"), "name must"),
        (lambda: bp.decode_bp(HAMMING, [0] * 7), "code must be a Code"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()
