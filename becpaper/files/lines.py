"""Numbered lines of integers, held in three arrays so that a million lines cost little."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from .cells import MISSING
from .errors import LineError


class Line(NamedTuple):
    number: int
    values: np.ndarray


def first_true(flags: np.ndarray | np.bool) -> int | None:
    """The place of the first true flag, if there is one."""
    return int(flags.argmax()) if flags.any() else None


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
    """A sequence of `Line`. A slice of it shares its arrays."""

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
        """From the rows of an array of integers."""
        rows, columns = table.shape
        return Lines(np.zeros(rows, np.int64), np.full(rows, columns), table.ravel())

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

    def table(self, width: int) -> np.ndarray:
        """The lines as rows of an array. A table of bits stays as narrow as it is stored."""
        uneven = first_true(self.widths != width)
        if uneven is not None:
            cause = f"the row has {self.widths[uneven]} entries, expected {width}"
            raise LineError(self[uneven].number, cause)
        only_bits = self.stored.min(initial=0) >= 0 and self.stored.max(initial=0) <= 1
        values = self.stored if only_bits else self.values
        return values.reshape(len(self), width)
