"""Which entries of a table of shifts are empty blocks. Each language has its habit."""

from typing import NamedTuple

import numpy as np

from .cells import MISSING, SUM, UNSIGNED_MINUS_ONES
from .lines import whole_numbers
from .source import Source


def _makes_4_cycle(equal: np.ndarray) -> bool:
    """Whether two rows share two flagged columns. Equal shifts there close a cycle."""
    flags = (equal if len(equal) <= equal.shape[1] else equal.T).astype(np.float32)
    shared = flags @ flags.T
    np.fill_diagonal(shared, 0)
    return bool(shared.max() >= 2)


def _strays(zeros: np.ndarray) -> int:
    """The zeros outside one row and one column, which any table can be given by rotations."""
    rest = np.delete(zeros, zeros.sum(axis=1).argmax(), axis=0)
    return int(rest.sum() - rest.sum(axis=0).max(initial=0))


def _is_unsigned_minus_one(largest: int, table: np.ndarray, lift: int) -> bool:
    if largest not in UNSIGNED_MINUS_ONES or largest < lift:
        return False
    # A lone 255 may be a shift for a larger lift, if other entries come near it.
    others = table[table != largest]
    return largest > 255 or table.size - others.size > 1 or others.max(initial=0) < max(lift, 128)


def _question(value: int) -> str:
    return (
        f"if {value} marks an empty block, give --empty {value}; if it is a shift, give --empty -1"
    )


class _Doubt(NamedTuple):
    text: str
    is_strong: bool  # whether the entry is more likely an empty block than a shift


def _doubt(table: np.ndarray, *, largest: int, lift: int) -> _Doubt | None:
    """What else, besides 4-cycles, hints that some entry is no shift."""
    zeros = table == 0
    if largest == lift and zeros.any():
        text = (
            f"no entry is negative, and 0 and {lift} are the same shift: if one marks an empty "
            f"block, give --empty 0 or --empty {lift}; if neither does, give --empty -1"
        )
        return _Doubt(text, is_strong=_strays(zeros) > 1)
    if largest >= lift > table[table < largest].max(initial=0):
        is_repeated = np.count_nonzero(table == largest) > 1
        is_far = largest > 2 * lift
        if is_repeated or is_far:
            text = f"only {largest} lies beyond the lift: {_question(largest)}"
            return _Doubt(text, is_strong=bool(is_repeated and is_far))
    if largest == 255:
        return _Doubt(f"no entry is negative: {_question(255)}", is_strong=False)
    if _strays(zeros) > 1:
        return _Doubt(f"no entry is negative: {_question(0)}", is_strong=False)
    return None


def _unmarked(table: np.ndarray, source: Source, *, lift: int, is_qc_file: bool) -> np.ndarray:
    """A table without a negative entry has no empty block, or marks them in some other way."""
    largest = int(table[table < SUM].max(initial=0))
    if _is_unsigned_minus_one(largest, table[table < SUM], lift):
        source.notes.append(
            f"{largest} is -1 in an unsigned type, and was read as an empty block; "
            "if it is a shift, give --empty -1"
        )
        return np.where(table == largest, -1, table)

    largest_is_odd = largest >= lift or largest == 255
    suspects = [largest, 0] if largest_is_odd and largest != lift else [0, largest]
    for value in suspects:
        if (value == 0 or largest_is_odd) and _makes_4_cycle(table == value):
            cause = f"no entry is negative, and those of {value} make 4-cycles: {_question(value)}"
            if is_qc_file:  # whose format says what an empty block is
                source.notes.append(cause)
                return table
            if largest <= 3:
                cause += "; if the entries count edges, give --format protograph"
            raise ValueError(cause)

    doubt = _doubt(table, largest=largest, lift=lift)
    if doubt is None:
        return table
    expects_large_shifts = is_qc_file or source.scale == "mod"
    if doubt.is_strong and not expects_large_shifts:
        raise ValueError(doubt.text)
    source.notes.append(doubt.text)
    return table


def _question_negatives(table: np.ndarray, source: Source, *, may_have_wrapped: bool) -> None:
    negatives = np.unique(table[table < 0])
    if len(negatives) < 2:
        return
    if may_have_wrapped:
        raise ValueError(
            "several negative values in an int8 array: shifts above 127 do not fit that type. "
            "Save a wider one, or give --empty -1 if all are empty blocks"
        )
    source.notes.append(
        f"all negative entries, from {negatives[0]} to {negatives[-1]}, were read as empty blocks"
    )


def with_empty_blocks(
    table: np.ndarray, source: Source, *, lift: int, is_qc_file: bool
) -> np.ndarray:
    """The table as 64-bit integers, negative for each empty block. Its shifts are for `lift`."""
    may_have_wrapped = table.dtype == np.int8 and lift > 128
    table = whole_numbers(table)
    missing = table == MISSING
    if missing.any():
        source.notes.append("entries such as NaN, which are no shift, were read as empty blocks")
        table = np.where(missing, -1, table)
    if source.empty is not None:
        source.used.add("empty")
        return np.where(table == source.empty, -1, table)
    if table.min() >= 0:
        return _unmarked(table, source, lift=lift, is_qc_file=is_qc_file)
    _question_negatives(table, source, may_have_wrapped=may_have_wrapped)
    return table
