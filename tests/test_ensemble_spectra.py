from fractions import Fraction
from math import comb

import literal
import numpy as np
import pytest

from becpaper import spectra


def test_lemma_1_is_exact_beyond_floats():
    assert spectra.power_coefficients([1, 1], 200) == [comb(200, w) for w in range(201)]


@pytest.mark.parametrize("size", [(6, 3, 3), (8, 2, 4), (6, 2, 2)])
def test_gallager_average_equals_enumeration(size):
    counts = np.array([spectra.weight_spectrum(code) for code in spectra.gallager_classes(*size)])
    assert spectra.gallager_average(*size) == [Fraction(int(t), len(counts)) for t in counts.sum(0)]


def test_linear_averages_equal_enumeration():
    def average(matrices):
        counts = np.array([literal.small_sets(H)[1] for H in matrices])
        return [1, *(Fraction(int(total), len(counts)) for total in counts.sum(axis=0)[1:])]

    assert spectra.linear_average(4, 2) == average(literal.subsets(8).reshape(-1, 2, 4))
    assert spectra.even_weight_average(4, 2) == average(
        [[[1] * 4, row] for row in literal.subsets(4)]
    )
