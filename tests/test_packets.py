import numpy as np
import pytest
from hypothesis import given
from strategies import HAMMING, code_and_decoder, generators

import becpaper as bp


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
