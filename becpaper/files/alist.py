"""Lists of indices from 1, under a header: MacKay's alist format, and that of the PEG program."""

from typing import IO

import numpy as np
from scipy import sparse

from .._util import validate
from ..codes import Code
from .lines import LineError, Lines, check_size, first_true, from_lists
from .source import Source
from .tables import has_size_line

# Marks a file of ours with more checks than bits, where "the longer side is n" would mislead.
_COLUMNS_FIRST = "# columns first"


def _without_zeros(lines: Lines) -> Lines:
    return lines.keeping(lines.stored != 0)


def is_alist(source: Source) -> bool:
    lines = source.lines
    header = lines[0].values.tolist()
    if min(header) < 1:
        return False
    if len(header) == 3:  # the third number is the size of the field
        return max(header) > 1 and lines.widths[1:2].tolist() == [2] and header[0] != 2
    if len(header) != 2 or has_size_line(lines):
        return False
    ragged = len(lines.distinct_widths) > 1
    reduced = len(lines) == header[0] + 2 and header[0] > 1
    huge = max(header) > validate.MAX_SIDE
    return ragged or reduced or huge or source.suffix == ".alist"


def _degree_list(lines: Lines, *, start: int, count: int) -> tuple[np.ndarray, int]:
    """`count` degrees from lines[start] on, and the place of the next line."""
    totals = np.cumsum(lines.widths[start:])
    last = first_true(totals >= count)
    if last is None:
        cause = f"truncated: the file ends after {totals.max(initial=0)} of {count} degrees"
        raise LineError(lines[-1].number, cause)
    end = start + last + 1
    degrees = lines[start:end].values
    if len(degrees) > count or degrees.min() < 0:
        cause = f"expected {count} non-negative degrees, found {lines.widths[start]} numbers"
        raise LineError(lines[start].number, cause)
    return degrees, end


def _check_degrees(lists: Lines, degrees: np.ndarray, *, last_line: int) -> None:
    both = min(len(lists), len(degrees))
    wrong = first_true(lists.widths[:both] != degrees[:both])
    if wrong is None:
        return
    number, indices = lists[wrong]
    cause = f"the list has {len(indices)} indices, but its degree is given as {degrees[wrong]}"
    if len(indices) == 2 * degrees[wrong]:
        cause += "; if these are index-value pairs, the code is non-binary"
    if number == last_line:
        cause += "; truncated?"
    raise LineError(number, cause)


def _full(lines: Lines, first: int, second: int) -> sparse.csr_array:
    first_degrees, start = _degree_list(lines, start=2, count=first)
    check_size(lines[2], first, second, ones=int(first_degrees.sum(dtype=float)))
    second_degrees, start = _degree_list(lines, start=start, count=second)
    # An empty list may be a blank line or all zeros, so only the others can be counted.
    lists = _without_zeros(lines[start:]).without_blanks()
    degrees = np.r_[first_degrees, second_degrees]
    filled = degrees[degrees > 0]
    _check_degrees(lists, filled, last_line=lines[-1].number)
    lists.check_count("lists", expected=len(filled), after=lines[-1])
    numbers = np.zeros(len(degrees), np.int64)
    numbers[degrees > 0] = lists.numbers
    lists = Lines(numbers, degrees, lists.stored)  # with the empty ones back in their places

    matrix = from_lists(lists[:first], (first, second))
    mirror = from_lists(lists[first:], (second, first))
    difference = (matrix - mirror.T).tocoo()
    if difference.nnz == 0:
        return matrix
    row = int(difference.row[0])
    column = int(difference.col[0])
    if difference.data[0] > 0:
        line = lists[row].number
        named = column
    else:
        line = lists[first + column].number
        named = row
    cause = f"the row and column lists disagree: this list names {named + 1}, but not vice versa"
    raise LineError(line, cause)


def _last_list_is_cut(padded: Lines) -> bool:
    """Whether many lists have one width and one order, and only the last falls short of them."""
    if len(padded) <= 8:
        return False
    lists = padded.keeping(padded.stored > 0)
    owners = lists.owners
    falls = (np.diff(lists.values) <= 0) & (np.diff(owners) == 0)
    ascending = np.bincount(owners[1:][falls], minlength=len(lists)) == 0
    habits = np.column_stack([padded.widths, ascending])
    others_alike = bool((habits[:-1] == habits[0]).all())
    return others_alike and habits[-1].tolist() < habits[0].tolist()


def _reduced(lines: Lines, first: int, second: int) -> sparse.csr_array:
    padded = lines[2:]
    padded.check_count("lists", expected=first, after=lines[1])
    lists = _without_zeros(padded)
    # With no second set of lists to compare, damage shows only as a break in the file's own habits.
    from_zero = first_true((padded.firsts == 0) & (lists.widths > 0))
    if from_zero is not None:
        raise LineError(lists[from_zero].number, "index 0 is out of range: an alist counts from 1")
    if _last_list_is_cut(padded):
        raise LineError(lines[-1].number, "truncated: the last list is unlike all the others")
    matrix = from_lists(lists, (first, second))
    largest = [int(np.diff(side.indptr).max()) for side in (matrix, matrix.tocsc())]
    if largest != lines[1].values.tolist():
        raise LineError(lines[1].number, f"the lists have the largest degrees {largest}, not these")
    return matrix


def _has_degree_lists(lines: Lines, first: int, second: int) -> bool:
    largest = lines[1].values.tolist()
    if lines.widths[2] > max(largest[0], 1):  # too long for a list of indices
        return True
    heads = [line.values for line in lines[2:4]]
    if [len(head) for head in heads] != [first, second]:
        return False
    if [head.max() for head in heads] != largest:
        return False
    return len(lines) != first + 2 or heads[0].sum() == heads[1].sum()


def _sizes(lines: Lines) -> tuple[int, int]:
    header = lines[0]
    if len(header.values) == 3 and header.values[2] != 2:
        raise LineError(header.number, f"a non-binary code, over GF({header.values[2]})")
    if len(header.values) not in (2, 3):
        raise LineError(header.number, "an alist starts with two sizes")
    first, second = header.values[:2].tolist()
    check_size(header, first, second)
    if len(lines) < 3:
        raise LineError(lines[-1].number, "truncated: the file ends after its header")
    if lines.widths[1] != 2:
        raise LineError(lines[1].number, "expected the two largest degrees")
    return first, second


def read_alist(source: Source) -> sparse.csr_array:
    """Sizes, largest degrees, degrees, and both sides' lists; if reduced, just one side's lists."""
    lines = source.lines
    lines.refuse_missing()
    first, second = _sizes(lines)
    if _has_degree_lists(lines, first, second):
        matrix = _full(lines, first, second)
    else:
        matrix = _reduced(lines, first, second)
        source.note_gap()
    if source.transposed is None and source.text.startswith(_COLUMNS_FIRST):
        source.transposed = False
    if source.transposed is None and first < second:
        source.notes.append(
            "the longer side is taken as n, so the rows come first (--transposed no)"
        )
        return matrix
    if source.transposed is None and first == second and (matrix != matrix.T).nnz:
        source.notes.append(
            "H is square, and the columns were taken to come first, as MacKay has them; "
            "if the rows do, as from PyPI's ldpc, give --transposed yes"
        )
    return sparse.csr_array(matrix.T)


def _padded_lists(side: sparse.csr_array | sparse.csc_array) -> list[list[int]]:
    degrees = np.diff(side.indptr)
    is_index = np.arange(max(degrees.max(), 1)) < degrees[:, None]
    table = np.zeros(is_index.shape, side.indices.dtype)
    table[is_index] = side.indices + 1
    return table.tolist()


def write_alist(file: IO[bytes], code: Code) -> None:
    """A full, zero-padded alist."""
    rows = [
        [code.n, code.checks],
        [code.column_weights.max(), code.row_weights.max()],
        code.column_weights.tolist(),
        code.row_weights.tolist(),
        *_padded_lists(code.H.tocsc()),
        *_padded_lists(code.H),
    ]
    if code.checks > code.n:
        file.write(f"{_COLUMNS_FIRST}\n".encode())
    for row in rows:
        file.write(f"{' '.join(map(str, row))}\n".encode())


def _sizes_and_rows(lines: Lines) -> tuple[list[int], Lines]:
    """The sizes stand on one line or on three, which may be padded like the rows."""
    header_lines = 3 if np.count_nonzero(lines[0].values) == 1 else 1
    sizes: list[int] = []
    for line in lines[:header_lines]:
        sizes += np.trim_zeros(line.values[:99], "b").tolist()
    return sizes, lines[header_lines:]


def is_peg(source: Source) -> bool:
    """Anything else with such a header is a .qc file, an alist, or with a lift a degree matrix."""
    sizes, rows = _sizes_and_rows(source.lines)
    if len(sizes) != 3 or min(sizes) < 1 or not rows or source.suffix == ".qc":
        return False
    n, m, width = sizes
    if width >= n or rows[:2].stored.min() < 0:
        return False
    if len(rows) == m:
        return bool(rows.widths.max() <= width)
    # Some rows are missing or too many, which `read_peg` will say.
    return rows[:2].distinct_widths == {width} and source.lift is None and width > 2


def read_peg(source: Source) -> sparse.csr_array:
    """n, m and a row's width, then each check's bits."""
    source.lines.refuse_missing()
    header = source.lines[0]
    sizes, rows = _sizes_and_rows(source.lines)
    if len(sizes) != 3:
        raise LineError(header.number, "PEG's format starts with n, m and a row's width")
    n, m, width = sizes
    check_size(header, rows=m, columns=n)
    rows.check_count("rows", expected=m, after=source.lines[-1])
    if rows[:-1].distinct_widths == {width}:  # padded, so a short last row was cut
        rows[-1:].table(width)
    source.note_gap()
    return from_lists(_without_zeros(rows), (m, n))
