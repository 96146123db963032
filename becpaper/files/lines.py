"""Numbered lines of integers, and checks of them against what a header announces."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np
from scipy import sparse

from .._util import validate
from .._util.validate import LimitError

SUM = 2**62  # this plus an index stands for a sum of circulants
MISSING = -(2**62)  # stands for NaN and its kin
UNSIGNED_MINUS_ONES = 2**8 - 1, 2**16 - 1, 2**32 - 1  # what -1 becomes in unsigned types


class LineError(ValueError):
    """A fault at a line, or at none if `line` is 0 or None; `read_code` adds the file's name."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class _LineLimitError(LineError, LimitError):
    """A header announces more than this package takes."""


class Line(NamedTuple):
    number: int
    values: np.ndarray


def first_true(flags: np.ndarray | np.bool) -> int | None:
    """The place of the first true flag, if there is one."""
    return int(flags.argmax()) if flags.any() else None


def only_bits(values: np.ndarray) -> bool:
    return bool(values.min(initial=0) >= 0 and values.max(initial=0) <= 1)


def narrowed(values: np.ndarray) -> np.ndarray:
    """Integers in the smallest signed type that holds them."""
    largest = max(int(values.max(initial=0)), -int(values.min(initial=0)))
    return values.astype(np.min_scalar_type(-largest - 1), copy=False)


def whole_numbers(table: np.ndarray) -> np.ndarray:
    """An array of any numeric type as 64-bit integers, with MISSING for NaN and its kin."""
    if table.dtype.kind != "f":
        integers = table.astype(np.int64)
        if table.dtype.kind == "u":  # -1 in the widest unsigned type has come back
            integers[integers == -1] = MISSING
        return integers
    floats = table.astype(float)
    known = np.isfinite(floats) & (floats != 2.0**64)
    wrong = floats[known & ((floats != np.floor(floats)) | (np.abs(floats) >= 2.0**62))]
    if len(wrong):
        raise ValueError(f"{wrong[0]:g} is not a whole number below 2^62")
    return np.where(known, floats, MISSING).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Lines:
    """A sequence of `Line`, in three arrays so that a million cost little. Slices share them."""

    numbers: np.ndarray  # of each line in its file; 0 for the rows of a binary file
    widths: np.ndarray  # how many values each line has
    stored: np.ndarray  # all values in a row, in a type that may be too narrow for arithmetic

    @staticmethod
    def of(rows: Iterable[tuple[int, list[int]]]) -> "Lines":
        """From each line's number and values."""
        numbers = []
        widths = []
        values: list[int] = []
        for number, row in rows:
            numbers.append(number)
            widths.append(len(row))
            values += row
        stored = narrowed(np.array(values, np.int64))
        return Lines(np.array(numbers, np.int64), np.array(widths, np.int64), stored)

    @staticmethod
    def of_table(table: np.ndarray) -> "Lines":
        """From the rows of an array of any numeric type."""
        rows, columns = table.shape
        return Lines(np.zeros(rows, np.int64), np.full(rows, columns), whole_numbers(table).ravel())

    @staticmethod
    def joined(parts: list["Lines"]) -> "Lines":
        return Lines(
            numbers=np.concatenate([part.numbers for part in parts]),
            widths=np.concatenate([part.widths for part in parts]),
            stored=np.concatenate([part.stored for part in parts]),
        )

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each line starts among the values, and where the last one ends."""
        return np.r_[0, np.cumsum(self.widths)]

    @property
    def values(self) -> np.ndarray:
        """The values of all lines in a row."""
        return self.stored.astype(np.int64)

    @property
    def owners(self) -> np.ndarray:
        """For each value, the place of its line."""
        return np.repeat(np.arange(len(self)), self.widths)

    @property
    def firsts(self) -> np.ndarray:
        """The first value of each line."""
        return self.stored[self.starts[:-1]].astype(np.int64)

    @property
    def places(self) -> np.ndarray:
        """The place of each value in its line."""
        return np.arange(len(self.stored)) - self.starts[self.owners]

    @property
    def distinct_widths(self) -> set[int]:
        return set(np.unique(self.widths).tolist())

    def __len__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[Line]:
        return (self[place] for place in range(len(self)))

    @overload
    def __getitem__(self, key: int) -> Line: ...

    @overload
    def __getitem__(self, key: slice) -> "Lines": ...

    def __getitem__(self, key: int | slice) -> "Line | Lines":
        if isinstance(key, slice):
            start, stop, _ = key.indices(len(self))
            stored = self.stored[self.starts[start] : self.starts[stop]]
            return Lines(self.numbers[key], self.widths[key], stored)
        place = range(len(self))[key]
        stored = self.stored[self.starts[place] : self.starts[place + 1]]
        return Line(int(self.numbers[place]), stored.astype(np.int64))

    def keeping(self, kept: np.ndarray) -> "Lines":
        """The same lines with only the flagged values."""
        widths = np.bincount(self.owners[kept], minlength=len(self))
        return Lines(self.numbers, widths, self.stored[kept])

    def without_blanks(self) -> "Lines":
        filled = self.widths > 0
        return Lines(self.numbers[filled], self.widths[filled], self.stored)

    def number_of(self, value: int) -> int:
        """The number of the line that holds the value at this place."""
        return int(self.numbers[np.searchsorted(self.starts, value, side="right") - 1])

    def table(self, width: int | None = None) -> np.ndarray:
        """An array, by default as wide as the first line. Bits keep their narrow type."""
        width = width or int(self.widths[0])
        uneven = first_true(self.widths != width)
        if uneven is not None:
            cause = f"the row has {self.widths[uneven]} entries, expected {width}"
            raise LineError(self[uneven].number, cause)
        values = self.stored if only_bits(self.stored) else self.values
        return values.reshape(len(self), width)

    def check_count(self, what: str, *, expected: int, after: Line) -> None:
        """The lines that come after a header should number `expected`."""
        if len(self) < expected:
            last = self[-1] if self else after
            cause = f"truncated: the file ends after {len(self)} of {expected} {what}"
            raise LineError(last.number, cause)
        if len(self) > expected:
            raise LineError(self[expected].number, f"more than the {expected} {what} announced")

    def refuse_missing(self) -> None:
        """For a format in which NaN can mean nothing."""
        missing = first_true(self.stored == MISSING)
        if missing is not None:
            raise LineError(self.number_of(missing), "NaN or the like stands in place of a number")


def check_size(header: Line, rows: int, columns: int, ones: int = 0) -> None:
    if min(rows, columns) < 1:
        raise LineError(header.number, f"the header gives a size of {rows} x {columns}")
    if ones < 0:
        raise LineError(header.number, f"the header announces {ones} entries")
    try:
        validate.matrix_size(rows, columns, ones)
    except LimitError as error:
        raise _LineLimitError(header.number, str(error)) from None


def check_dense_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 2:
        validate.matrix_size(*shape)
    if math.prod(shape) > validate.MAX_DENSE_ENTRIES:
        raise LimitError(
            f"an array of shape {shape} exceeds the limit of {validate.MAX_DENSE_ENTRIES:,} entries"
        )


def from_lists(lists: Lines, shape: tuple[int, int], *, origin: int = 1) -> sparse.csr_array:
    """The matrix in which list i places the ones of row i, counted from `origin`."""
    columns = lists.values - origin
    outside = first_true((columns < 0) | (columns >= shape[1]))
    if outside is not None:
        cause = f"index {lists.stored[outside]} is out of range {origin}..{shape[1] - 1 + origin}"
        raise LineError(lists.number_of(outside), cause)
    ones = np.ones(len(columns), np.int32)
    matrix = sparse.csr_array((ones, (lists.owners, columns)), shape)
    repeating = first_true(np.diff(matrix.indptr)[: len(lists)] != lists.widths)
    if repeating is not None:
        raise LineError(lists[repeating].number, "an index appears twice")
    return matrix.astype(np.int8)
