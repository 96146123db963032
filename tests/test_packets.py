"""Packets, reception overhead, and the dense elimination beneath both."""

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import chisquare
from strategies import HAMMING, generators, random_matrix, random_qc

import becpaper as bp
from becpaper import gf2
from becpaper.reception import Arrivals
from becpaper.simulation.batches import Series


def code_and_decoder(rng):
    name = rng.choice(["bp", "ml", "swml"])
    code = random_qc(rng) if name == "swml" or rng.random() < 0.3 else bp.Code(random_matrix(rng))
    if code.n > 4 and rng.random() < 0.3:
        code = code.sent_as(*rng.permutation(code.n)[:2, None])
    if name != "swml":
        return code, bp.Decoder(name)
    window = rng.integers(2 * code.memory + 1, code.lift + 1)
    return code, bp.Decoder(name, window, rng.integers(1, 3), rng.choice([1, 15]))


@given(generators)
def test_packets_come_back_exactly_where_bits_do(rng):
    code, decoder = code_and_decoder(rng)
    data = rng.integers(0, 256, (code.k, rng.choice([0, 1, 7, 32, 45, 200])), np.uint8)
    sent, lost = code.encode_packets(data), rng.random(code.n) < rng.uniform(0.1, 0.7)
    assert np.array_equal(code.data_packets(sent), data)
    assert np.array_equal(np.unpackbits(sent, axis=1).T, code.encode(np.unpackbits(data, axis=1).T))
    received = np.asfortranarray(np.where(lost[:, None], np.uint8(0xA5), sent))
    received.flags.writeable = lost.flags.writeable = False
    packets, still_lost = bp.decode_packets(code, received, lost, decoder)
    assert np.array_equal(still_lost, decoder.decode(code, np.where(lost, bp.ERASED, 0)) < 0)
    assert np.array_equal(packets, np.where(still_lost[:, None], 0, sent))


def test_packets_through_a_large_dense_stage():
    rng, code = np.random.default_rng(0), bp.ru_code(12_000, 6, 12)
    sent = code.encode_packets(rng.integers(0, 256, (code.k, 300), np.uint8))
    lost = rng.random(code.n) < 0.48
    packets, still_lost = bp.decode_packets(code, sent * ~lost[:, None], lost)
    assert np.array_equal(packets, sent) and not still_lost.any()


@pytest.mark.parametrize(
    ("packets", "lost", "message"),
    [
        (np.zeros((7, 4), int), [False] * 7, "bytes"),
        ([b"ab"] * 7, [False] * 7, "NumPy array"),
        (np.zeros((6, 4), np.uint8), [False] * 7, "n=7 rows"),
        (np.zeros(7, np.uint8), [False] * 7, "n=7 rows"),
        (np.zeros((7, 4), np.uint8), [0, 3], "7 booleans"),
        (np.zeros((7, 4), np.uint8), [True] * 6, "7 booleans"),
    ],
)
def test_bad_packets(packets, lost, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bp.decode_packets(bp.Code(HAMMING), packets, lost)


@given(generators)
def test_overhead_is_the_first_arrival_at_which_the_plain_decoder_succeeds(rng):
    code, decoder = code_and_decoder(rng)
    expected = []
    for frame in range(3):
        order = Arrivals(Series(code, decoder, 4)).order(frame)
        words = np.full((code.sent + 1, code.n), bp.ERASED)
        words[:, order] = np.where(np.tri(code.sent + 1, code.sent, -1), 0, bp.ERASED)
        expected.append(np.count_nonzero(decoder.decode(code, words).any(axis=1)))
    if max(expected) > code.sent:
        with pytest.raises(ValueError, match="punctured"):
            bp.overhead(code, decoder, 3, seed=4)
    else:
        assert (bp.overhead(code, decoder, 3, seed=4).extra + code.k).tolist() == expected


def test_overhead_of_a_random_dense_code_follows_the_exact_law():
    code = bp.Code(np.random.default_rng(0).integers(0, 2, (60, 120)))
    found = bp.overhead(code, "ml", 4000)
    enough = np.array([np.prod(1 - 0.5 ** np.arange(x + 1, 61)) for x in range(7)])
    law = np.diff(enough, prepend=0, append=1)
    assert chisquare(np.bincount(np.minimum(found.extra, 7)), 4000 * law).pvalue > 0.01
    low, high = found.interval()
    assert low < 1.6067 < high
    curve = found.failure()
    assert curve.low[2] < 1 - enough[2] < curve.high[2] and curve.failures[-1] == 0 < curve.y[-1]
    assert np.array_equal(found.extra, bp.overhead(code, "ml", 4000, workers=1).extra)
    assert found.plot().axes[0].get_yscale() == "log"


def test_overhead_when_fewer_than_k_bits_are_sent():
    with pytest.raises(ValueError, match="3 sent cannot carry k=4"):
        bp.overhead(bp.Code(HAMMING, punctured=range(4)), "ml", 200)


def reduced_by_hand(matrix):
    rows, pivots = matrix.astype(bool), []
    for column in range(rows.shape[1]):
        rank = len(pivots)
        if rows[rank:, column].any():
            pivot = rank + rows[rank:, column].argmax()
            rows[[rank, pivot]] = rows[[pivot, rank]]
            rows[rows[:, column] & (np.arange(len(rows)) != rank)] ^= rows[rank]
            pivots.append(column)
    return rows[: len(pivots)], pivots


@given(generators)
def test_the_blocked_elimination_equals_the_schoolbook_one(rng):
    height, width = rng.choice([1, 5, 64, 65, 130, 420]), rng.choice([1, 63, 64, 257, 600, 2200])
    inner = rng.choice([1, 40, 70, 500])
    left, right = rng.random((height, inner)) < 0.4, rng.random((inner, width)) < 0.3
    matrix = (left.astype("f4") @ right % 2).astype(np.uint8) * (rng.random(width) < 0.9)
    rows, pivots = reduced_by_hand(matrix)
    found, found_pivots = gf2.reduce_rows(matrix)
    assert found_pivots.tolist() == pivots and np.array_equal(found, rows)
    assert gf2.eliminate(gf2.pack_rows(matrix, 256), width).tolist() == pivots
