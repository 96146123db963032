"""The shape that source code declares for an array: in C, Sage or Magma."""

import math
import re

import numpy as np

from .choices import LIST_FORMATS
from .errors import LineError
from .lines import Lines
from .source import Source

Shape = tuple[int | None, int | None]  # rows and columns; None for one that is left open

CONSTRUCTOR = re.compile(
    r"(?P<assignment>:=\s*)?\b(?P<name>[mM]atrix)\((?P<arguments>\s*"
    r"(?:(?:[A-Za-z]\w*(?:\((?P<order>[^()]*)\))?)\s*,\s*)?"  # the ring
    r"(?P<sizes>(?:\d{1,9}\s*,\s*){0,2}))$"
)


def constructor_shape(call: re.Match[str], *, is_flat: bool, line: int) -> Shape | None:
    """From a call such as matrix(GF(2), 3, 7, [...])."""
    if (call["order"] or "2").strip() != "2":
        raise LineError(line, f"a non-binary code, over a ring of {call['order']} elements")
    sizes = [int(size) for size in re.findall(r"\d+", call["sizes"])]
    if len(sizes) == 2:
        return sizes[0], sizes[1]
    if not sizes or not is_flat:
        return None
    if call["name"] == "matrix":  # only Sage writes it so
        return sizes[0], None
    if call["assignment"]:  # only Magma assigns so
        return None, sizes[0]
    raise LineError(line, "one size counts the rows in Sage and the columns in Magma; give both")


def _c_constant(word: str, text: str) -> int | None:
    """A number, or a name that the file defines once, as a number."""
    if re.fullmatch(r"\d{1,9}", word):
        return int(word)
    if not word.isidentifier():
        return None
    definition = (
        rf"(?:#\s*define\s+{word}\s+|\b{word}\s*=\s*)\(?(\d{{1,9}})[uU]?\)? *(?:[;,}}\n]|/[/*])"
    )
    values = set(re.findall(definition, text))
    return int(values.pop()) if len(values) == 1 else None


def _c_factors(size: str, text: str) -> list[int | None]:
    return [_c_constant(word.strip(" ()"), text) for word in size.split("*")]


def _c_size(size: str, text: str) -> int | None:
    factors = _c_factors(size, text)
    known = [factor for factor in factors if factor is not None]
    return math.prod(known) if len(known) == len(factors) else None


def c_shape(sizes: str, text: str) -> Shape | None:
    """From the brackets after a C array's name: [4][8], [][N] or [M * N]."""
    brackets = re.findall(r"\[(.*?)\]", sizes)
    if len(brackets) > 2:
        raise ValueError(f"it declares a {len(brackets)}-D array; paste one 2-D slice")
    if len(brackets) == 2:
        shape = [_c_size(size, text) for size in brackets]
    else:
        shape = _c_factors(brackets[0], text)
    if len(shape) != 2 or shape == [None, None]:
        return None
    if len(brackets) == 1 and shape[0] and shape[1]:
        return min(shape[0], shape[1]), max(shape[0], shape[1])  # a product has no order
    return shape[0], shape[1]


def reshaped(lines: Lines, shape: Shape) -> Lines:
    """All the values, row by row, however they were spread over the lines."""
    count = len(lines.stored)
    rows = shape[0] or count // (shape[1] or 1)
    columns = shape[1] or count // rows
    if rows * columns != count:
        declared = " x ".join(str(size or "?") for size in shape)
        raise LineError(
            lines[0].number, f"the array is declared {declared}, but has {count} entries"
        )
    numbers = lines.numbers[lines.owners[::columns]]
    return Lines(numbers, np.full(rows, columns), lines.stored)


def without_shape(lines: Lines, source: Source, *, is_c: bool) -> Lines:
    """The rows of a flat array that declares no shape."""
    if source.format in LIST_FORMATS:
        return lines
    if source.length is not None:
        holds_blocks = source.format != "dense"
        bits_in_a_column = (source.lift or 1) if holds_blocks else 1
        columns, rest = divmod(source.length, bits_in_a_column)
        if rest or len(lines.stored) % columns:
            cause = f"{len(lines.stored)} entries make no code of length {source.length} (--length)"
            raise LineError(lines[0].number, cause)
        return reshaped(lines, (None, columns))
    cause = "the array is flat and gives no shape"
    if len(lines.distinct_widths) > 1 or (is_c and len(lines) == 1):
        raise LineError(lines[0].number, f"{cause}; give the code's length (length=, --length)")
    source.notes.append(f"{cause}, so each line was taken as a row; if it is none, give --length")
    return lines


def note_other_shape(lines: Lines, shape: Shape, source: Source) -> None:
    found = len(lines), int(lines.widths.max())
    if any(declared not in (None, size) for declared, size in zip(shape, found, strict=True)):
        source.notes.append(
            f"the array is declared with another shape than the {found[0]} x {found[1]} "
            "that it holds; is it cut short?"
        )
