"""The formats "checks" and "pairs"."""

import json

import numpy as np
import pytest
from sample_files import SMALL, H, dense, npy, rows

import becpaper as bp

PAIRS = np.argwhere(H)
CHECKS = np.array([np.flatnonzero(row) for row in H])


@pytest.mark.parametrize("origin", [0, 1])
@pytest.mark.parametrize("save", [rows, npy, lambda table: json.dumps(table.tolist())])
@pytest.mark.parametrize(("format", "table"), [("checks", CHECKS), ("pairs", PAIRS)])
def test_lists_need_their_flag_and_tell_their_origin(read, format, table, save, origin):
    content = save(table + origin)
    with pytest.raises(bp.CodeFileError, match=f"--format {format}"):
        read(content)
    code = read(content, format=format)
    assert dense(code) == H.tolist()
    assert f"counted from {origin}" in code.notes[0]


@pytest.mark.parametrize("padding", ["", " 0", " -1", " NaN"])
def test_checks_of_several_lengths(read, padding):
    assert dense(read(f"1 2 4\n2 3{padding}\n1 4 5\n", format="checks")) == SMALL.tolist()


def test_the_length_keeps_bits_that_lie_in_no_check(read):
    assert read(rows(CHECKS), format="checks", length=9).n == 9
    assert read(rows(PAIRS), format="pairs", length=9).n == 9
    with pytest.raises(bp.CodeFileError, match="out of range"):
        read(rows(CHECKS), format="checks", length=6)


@pytest.mark.parametrize("header", ["row,col", "3,7", "0,1"])
@pytest.mark.parametrize("origin", [0, 1])
def test_a_header_is_no_pair(read, header, origin):
    assert dense(read(f"{header}\n{rows(PAIRS + origin, ',')}", format="pairs")) == H.tolist()


def test_a_header_that_names_the_column_first(read):
    text = "col,row\n" + rows(PAIRS[:, ::-1], ",")
    with pytest.raises(bp.CodeFileError, match="--transposed yes"):
        read(text, format="pairs")
    assert dense(read(text, format="pairs", transposed=True)) == H.tolist()


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (rows(CHECKS), {"lift": 7}, "--format checks"),
        ("0,1,2,3\n" + rows(CHECKS, ","), {"format": "checks"}, "if it is a header"),
        ("0,1\n0,2\n1,0\n1,2\n", {"format": "pairs"}, "if it is a header"),
        ("1 NaN 4\n2 3 4\n", {"format": "checks"}, "missing entry"),
    ],
)
def test_a_doubt_is_noted(read, text, options, note):
    assert note in " ".join(read(text, **options).notes)


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("1 2 2\n1 3 4\n", "checks", "line 1: an index appears twice"),
        (rows(PAIRS) + "0 1\n", "pairs", "line 13: .* appears twice"),
        (rows(PAIRS) + "NaN 1\n", "pairs", "line 13: NaN"),
    ],
)
def test_faults(read, text, format, message):
    with pytest.raises(bp.CodeFileError, match=message):
        read(text, format=format)
