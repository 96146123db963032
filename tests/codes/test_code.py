import itertools
import pickle
from contextlib import suppress

import literal
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse
from strategies import HAMMING, generators, like_dvb, random_matrix

import becpaper as bp
from becpaper.decoders import failing_patterns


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


@given(generators)
def test_shortening_is_deleting_columns_and_puncturing_is_erasing(rng):
    H = random_matrix(rng, 8)
    H = np.c_[H, rng.integers(0, 2, (len(H), 2))]
    code, rest = bp.Code(H, shortened=[0], punctured=[1]), bp.Code(H[:, 1:])
    assert (code.quick_k, code.k, code.sent) == (rest.k, rest.k, code.n - 2)
    assert not code.encode(rng.integers(0, 2, code.k))[0]
    erased = np.array(list(itertools.product([0, 1], repeat=code.sent)))
    for name in "bp", "ml":
        failed = (
            bp.Decoder(name).decode(rest, -np.c_[np.ones(len(erased), int), erased]).any(axis=1)
        )
        expected = np.bincount(erased.sum(axis=1), failed)
        assert list(failing_patterns(code, name)) == expected.tolist()
        low, high = bp.simulate(code, name, 0.3, frames=3000).points[0.3].fer_interval(1 - 1e-6)
        assert low - 1e-12 <= bp.bounds.exact_fer(expected, 0.3) <= high + 1e-12


@pytest.mark.parametrize("shape", [(2, 7), (3, 5), (5, 9)])
def test_h_cannot_be_changed_through_the_code(shape):
    for code in bp.Code(HAMMING), pickle.loads(pickle.dumps(bp.Code(HAMMING))):
        for matrix in code.H, code.constraints:
            with suppress(ValueError):
                matrix.resize(shape)
            matrix.data = 0 * matrix.data
        with pytest.raises(ValueError, match="read-only"):
            code.H[0, 0] = 0
        assert code.H.toarray().tolist() == HAMMING
        assert code.fingerprint == bp.Code(HAMMING).fingerprint


@given(generators)
def test_a_systematic_code_takes_each_position_that_the_earlier_ones_leave_free(rng):
    plain = bp.Code(random_matrix(rng, 24))
    shortened = rng.permutation(plain.n)[: rng.integers(min(plain.n, 3))]
    G = plain.sent_as(shortened=shortened).generator_matrix()
    ranks = [literal.rank(G[:, :end]) for end in range(plain.n + 1)]
    first = plain.sent_as(shortened=shortened).systematic()
    for code in first, plain.systematic().sent_as(shortened=shortened):
        assert code.information_set.tolist() == np.flatnonzero(np.diff(ranks)).tolist()
        message = rng.integers(0, 2, code.k)
        word = code.encode(message)
        assert np.array_equal(word[code.information_set], message)
        assert not (code.H @ word % 2).any() and not word[shortened].any()


@pytest.mark.parametrize(
    "build",
    [
        lambda: like_dvb(90, 90, 360),
        lambda: bp.staircase_code(500, 300),
        lambda: bp.QCCode(bp.paper_code("irregular").degrees[:, ::-1], 51),
    ],
)
def test_the_message_comes_first_and_the_default_stays(build):
    code = build()
    default = code.information_set
    systematic = code.systematic()
    data = np.random.default_rng(0).integers(0, 256, (code.k, 2), np.uint8)
    assert np.array_equal(systematic.encode_packets(data)[: code.k], data)
    assert systematic.fingerprint == code.fingerprint
    assert code.information_set is default


def test_a_systematic_code_stays_so_at_another_lift():
    code = bp.QCCode([[1, 2, 0, -1], [3, 0, 0, 0]], 5).systematic().with_lift(9)
    assert code.information_set.tolist() == list(range(18))
