"""Tables of shifts."""

import numpy as np
import pytest
from sample_files import SHIFTS, npy

import becpaper as bp


def test_sums_of_circulants(read):
    code = read("4 2 7\n0&3 1 2 -1\n5 2&6 -1 0\n")
    assert (code.n, code.checks, code.k, code.H.nnz) == (28, 14, 14, 56)
    assert np.flatnonzero(code.H.toarray()[1]).tolist() == [1, 4, 9, 17]


def test_both_rules_for_scaling_shifts(read):
    reduced, scaled = (read(f"6 3 96\n{SHIFTS}", 24, scale=rule) for rule in (None, "floor"))
    assert reduced.degrees[0].tolist() == [8, 4, -1, 21, 0, -1] and "mod 24" in reduced.notes[0]
    assert scaled.degrees[0].tolist() == [2, 13, -1, 23, 0, -1]


def test_no_window_fits_a_code_whose_shifts_fill_the_lift(read):
    with pytest.raises(ValueError, match="no window fits; the least lift is 13"):
        bp.simulate(read("6 3 7\n0 3 6 1 0 -1\n5 -1 2 0 0 0\n-1 4 1 1 -1 0\n"), "swml")


@pytest.mark.parametrize("kind", ["i1", "i2", "f2"])
def test_scaling_does_not_overflow_the_files_type(read, kind):
    shifts = np.array([[94, 73, -1, 0], [27, -1, 22, 79]], kind)
    code = read(npy(shifts), 48, scale="floor")
    assert code.degrees.tolist() == [[47, 36, -1, 0], [13, -1, 11, 39]]


@pytest.mark.parametrize("scale", [None, "floor"])
def test_the_advice_on_scaling_names_the_exception(read, scale):
    assert "2/3A" in read(SHIFTS, 24, scale=scale).notes[0]
