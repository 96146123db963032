import literal
import numpy as np
import pytest
from hypothesis import given
from strategies import HAMMING, generators, random_matrix, random_qc, transmit

import becpaper as bp


@given(generators)
def test_block_decoders_equal_the_literal_ones(rng):
    H = random_matrix(rng)
    code = bp.Code(H)
    words = np.array([transmit(rng, code, eps) for eps in (0, 0.2, 0.4, 0.6, 0.8, 1)])
    guesses = rng.integers(0, 5)
    assert np.array_equal(bp.decode_bp(code, words), [literal.bp(H, word) for word in words])
    assert np.array_equal(bp.decode_ml(code, words), [literal.ml(H, word) for word in words])
    expected = [literal.guess(H, word, guesses) for word in words]
    assert np.array_equal(bp.decode_guess(code, words, guesses), expected)
    for unlimited in (None, code.n):
        assert np.array_equal(bp.decode_guess(code, words, unlimited), bp.decode_ml(code, words))


@given(generators)
def test_a_batch_in_vector_lanes_equals_one_word_at_a_time(rng):
    code = bp.Code(random_matrix(rng))
    sent = code.encode(rng.integers(0, 2, (rng.integers(32, 300), code.k)))
    words = np.asfortranarray(np.where(rng.random(sent.shape) < rng.random(), bp.ERASED, sent))
    for decode in bp.decode_bp, bp.decode_ml:
        assert np.array_equal(decode(code, words), [decode(code, word) for word in words])


@pytest.mark.parametrize("erased", [290, 300, 305, 560, 900])
def test_ml_with_more_symbols_than_one_vector_holds(erased):
    rng = np.random.default_rng(erased)
    H = (rng.random((300, 900)) < 0.3).astype(int)
    H[1] = H[0] ^ (np.arange(900) == 7)  # bit 7 is determined however many are erased
    code = bp.Code(H)
    word = transmit(rng, code, 0)
    word[:erased] = bp.ERASED
    decoded = bp.decode_ml(code, word)
    assert np.array_equal(decoded, literal.ml(H, word))
    assert decoded[7] == 0


@given(generators)
def test_swml_equals_algorithm_2(rng):
    code = random_qc(rng)
    window = rng.integers(2 * code.memory + 1, code.lift + 1)
    shift, passes = min(rng.choice([1, 1, 2, 5]), code.lift), rng.choice([1, 2, 15, None])
    for offset in (-0.12, -0.06, 0):
        word = transmit(rng, code, code.checks / code.n + offset)
        expected = literal.swml(code.degrees, code.lift, word, window, passes, shift)
        assert np.array_equal(bp.decode_swml(code, word, window, passes, shift), expected)


def test_swml_equals_algorithm_2_where_the_cap_binds():
    rng = np.random.default_rng(1)
    code = bp.QCCode(rng.integers(0, 5, (4, 8)), 40)
    words = np.array([transmit(rng, code, 0.44) for _ in range(300)])
    uncapped = bp.decode_swml(code, words, 11, None)
    for passes in (1, 2, 3):
        decoded = bp.decode_swml(code, words, 11, passes)
        capped = np.flatnonzero((decoded != uncapped).any(axis=1))
        assert len(capped) > 0
        for row in {*capped[:6], *range(6)}:
            expected = literal.swml(code.degrees, code.lift, words[row], 11, passes)
            assert np.array_equal(decoded[row], expected)


@given(generators)
def test_contradictions_raise_exactly_when_the_literal_decoders_do(rng):
    H = random_matrix(rng, 16)
    word = rng.integers(-1, 2, H.shape[1])
    for fast, slow in (bp.decode_bp, literal.bp), (bp.decode_ml, literal.ml):
        try:
            expected = slow(H, word)
        except literal.Contradiction:
            with pytest.raises(bp.InconsistentWordError):
                fast(bp.Code(H), word)
        else:
            assert np.array_equal(fast(bp.Code(H), word), expected)


@pytest.mark.parametrize("decode", [bp.decode_bp, bp.decode_ml, bp.decode_swml, bp.decode_guess])
def test_the_contradictory_word_of_a_batch_is_named(decode):
    code = bp.paper_code("irregular", 51)
    words = np.zeros((400, code.n), int)
    words[333, 5] = 1
    with pytest.raises(bp.InconsistentWordError, match="word 333 of the batch"):
        decode(code, words)


def test_hamming_fer_by_enumeration():
    decoded = bp.decode_ml(bp.Code(HAMMING), -literal.subsets(7))
    assert (decoded == bp.ERASED).any(axis=1).sum() == 71


def test_the_received_word_is_left_alone():
    word = np.array([-1, 0, 0, 0, 0, 0, 0], np.int8)
    assert bp.decode_bp(bp.Code(HAMMING), word)[0] == 0
    assert word[0] == bp.ERASED


@pytest.mark.parametrize(
    "word",
    [[0] * 6, [[0] * 8], [0] * 6 + [2], [0] * 6 + [255], [0.5] * 7, [np.nan] * 7, ["0"] * 7, 0],
)
def test_bad_words_are_refused(word):
    with pytest.raises((ValueError, TypeError), match="word must"):
        bp.decode_ml(bp.Code(HAMMING), word)


@pytest.mark.parametrize(
    "options",
    [
        {"window": 42},
        {"window": 201},
        {"window": 51.5},
        {"passes": 0},
        {"shift": 0},
        {"shift": 201},
    ],
)
def test_bad_swml_parameters_are_named(options):
    with pytest.raises((ValueError, TypeError), match=f"{next(iter(options))} must"):
        bp.decode_swml(bp.paper_code("irregular"), np.zeros(4800), **options)


@pytest.mark.parametrize(("name", "eps"), [("regular", 0.45), ("dh", 0.485)])
def test_the_default_window_is_the_codes_own(name, eps):
    code = bp.paper_code(name)
    words = bp.random_erasures((8, code.n), eps)
    decoded = bp.decode_swml(code, words)
    assert np.array_equal(decoded, bp.decode_swml(code, words, window=code.window))
    assert not np.array_equal(decoded, bp.decode_swml(code, words, window=code.lift))
    recovered = sum(len(step.recovered) for step in bp.swml_steps(code, words[0]))
    assert recovered == np.count_nonzero(decoded[0] != words[0])
