import numpy as np
from hypothesis import given, settings
from strategies import generators

from becpaper._algebra import gf2
from becpaper.kernels.lanes import LANES, WORDS
from becpaper.kernels.sliced import count_lanes, lanes_to_words, words_to_lanes


@settings(max_examples=20)
@given(generators)
def test_the_erasures_of_each_lane_are_counted(rng):
    patterns = rng.random((rng.integers(1, 900), LANES)) < rng.uniform(-0.1, 1.1, LANES)
    counts = np.zeros(LANES, np.int32)
    count_lanes(gf2.pack_rows(patterns, LANES), counts)
    assert np.array_equal(counts, patterns.sum(axis=0))


@given(generators)
def test_words_go_into_any_run_of_lanes_and_back(rng):
    first = int(rng.integers(LANES))
    words = rng.integers(-1, 2, (rng.integers(LANES - first + 1), rng.integers(1, 70)), np.int8)
    in_all_lanes = np.zeros((LANES, words.shape[1]), np.int8)
    in_all_lanes[first : first + len(words)] = words
    erased, values = np.zeros((2, words.shape[1], WORDS), np.uint64)
    words_to_lanes(words, first, erased, values)
    assert np.array_equal(gf2.unpack_rows(erased, LANES).T, in_all_lanes == -1)
    assert np.array_equal(gf2.unpack_rows(values, LANES).T, in_all_lanes == 1)
    back = np.full_like(words, 9)
    lanes_to_words(erased, values | erased, first, back)  # an erased bit's value must not show
    assert np.array_equal(back, words)
