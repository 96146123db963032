"""The marks of an empty block."""

import numpy as np
import pytest
from sample_files import CLEAN, npy, rows, sizes

import becpaper as bp

ZERO_IS_EMPTY = "4 0 0 6 2 1 0 0\n0 3 0 7 0 1 1 0\n5 0 2 0 1 0 1 1\n0 6 4 0 2 0 0 1\n"


def test_zeros_that_make_4_cycles_need_the_flag(read):
    with pytest.raises(bp.CodeFileError, match=r"no entry is negative.*4-cycles.*--empty 0"):
        read(ZERO_IS_EMPTY, 7)
    assert sizes(read(ZERO_IS_EMPTY, lift=7, empty=0)) == (56, 28, 28, 119)
    assert read(ZERO_IS_EMPTY, lift=7, empty=-1).H.nnz == 224


def test_the_lift_may_stand_for_the_identity(read):
    table = rows(np.select([CLEAN < 0, CLEAN == 0], [0, 7], default=CLEAN))
    with pytest.raises(bp.CodeFileError, match="--empty 0"):
        read(table, 7)
    assert read(table, 7, empty=0).degrees.tolist() == CLEAN.tolist()


def test_a_value_far_beyond_the_lift_needs_the_flag(read):
    table = rows(np.where(CLEAN < 0, 999, CLEAN))
    with pytest.raises(bp.CodeFileError, match="--empty 999"):
        read(table, 7)
    assert read(table, 7, empty=999).degrees.tolist() == CLEAN.tolist()


def test_an_array_code_reads_unasked(read):
    shifts = np.outer(range(4), range(7)) % 7
    code = read(rows(shifts), 7)
    assert code.degrees.tolist() == shifts.tolist()
    assert code.notes == ()


@pytest.mark.parametrize("save", [npy, rows])
@pytest.mark.parametrize("kind", ["u1", "u2", "u4", "u8"])
def test_minus_one_in_an_unsigned_type(read, kind, save):
    code = read(save(CLEAN.astype(kind)), 7)
    assert sizes(code) == (42, 21, 22, 84)
    assert code.degrees.tolist() == CLEAN.tolist()
    assert "empty block" in code.notes[0]


@pytest.mark.parametrize("word", ["NaN", "nan", "NA", "Inf", "None"])
def test_nan_is_an_empty_block(read, word):
    code = read(rows(CLEAN, ",").replace("-1", word), 7)
    assert code.degrees.tolist() == CLEAN.tolist()
    assert "empty blocks" in code.notes[0]


def test_nan_in_an_array_is_an_empty_block(read):
    assert read(npy(np.where(CLEAN < 0, np.nan, CLEAN)), 7).degrees.tolist() == CLEAN.tolist()
