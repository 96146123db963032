"""DVB's tables of parity addresses."""

import numpy as np
import pytest
from sample_files import rows, sizes

import becpaper as bp

ADDRESSES = [[0, 45, 318, 402, 555, 719], [17, 260, 641], [98, 333, 700]]


def test_the_matrix_is_the_one_that_the_standard_describes(read):
    code = read(rows(ADDRESSES), format="dvb", length=1800)
    expected = np.zeros((720, 1800), int)
    for bit in range(1080):
        line, j = divmod(bit, 360)
        for address in ADDRESSES[line]:
            expected[(address + 2 * j) % 720, bit] = 1
    expected[:, 1080:] = np.eye(720) + np.eye(720, k=-1)
    assert sizes(code) == (1800, 720, 1080, 5759)
    assert np.array_equal(code.H.toarray(), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--format dvb"),
        ({"format": "dvb"}, "--length"),
        ({"format": "dvb", "length": 1801}, "multiple of 360"),
        ({"format": "dvb", "length": 1440}, "is --length right"),
        ({"format": "dvb", "length": 1080}, "no checks"),
    ],
)
def test_a_missing_or_wrong_flag_is_named(read, options, message):
    with pytest.raises(bp.CodeFileError, match=message):
        read(rows(ADDRESSES), **options)


def test_too_large_a_length_is_questioned(read):
    assert "--length" in read(rows(ADDRESSES), format="dvb", length=16200).notes[0]
