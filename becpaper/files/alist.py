"""MacKay's alist format: sizes, largest degrees, degrees, then 1-based lists for both sides."""

import numpy as np
from scipy import sparse

from .._util import validate
from .grids import has_size_line
from .headers import check_count, check_size
from .source import Source
from .text import Line, LineError

# Marks a file of ours with more checks than bits, where "the longer side is n" would mislead.
COLUMNS_FIRST = "# columns first"


def _degree_list(lines: list[Line], start: int, count: int) -> tuple[np.ndarray, int]:
    """`count` degrees from lines[start] on, and the index of the next line."""
    end = start
    total = 0
    while total < count and end < len(lines):
        total += len(lines[end].values)
        end += 1
    if total < count:
        raise LineError(
            lines[-1].number, f"truncated: the file ends after {total} of {count} degrees"
        )
    degrees = np.concatenate([line.values for line in lines[start:end]], dtype=np.int64)
    if total > count or degrees.min() < 0:
        cause = f"expected {count} non-negative degrees, found {len(lines[start].values)} numbers"
        raise LineError(lines[start].number, cause)
    return degrees, end


def _indices(lines: list[Line]) -> tuple[np.ndarray, np.ndarray]:
    """All entries but the zeros, and for each the place of its line in `lines`."""
    entries = np.concatenate([np.zeros(0, int), *(values for _, values in lines)])
    places = np.repeat(np.arange(len(lines)), [len(values) for _, values in lines])
    return entries[entries != 0], places[entries != 0]


def from_lists(lines: list[Line], owners: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix whose row owners[i] has its ones where lines[i] says."""
    indices, places = _indices(lines)
    for at in np.flatnonzero((indices < 1) | (indices > shape[1])):
        cause = f"index {indices[at]} is out of range 1..{shape[1]}"
        raise LineError(lines[places[at]].number, cause)
    matrix = sparse.csr_array((np.ones(len(places), int), (owners[places], indices - 1)), shape)
    for row in (matrix > 1).nonzero()[0]:
        raise LineError(lines[np.searchsorted(owners, row)].number, "an index appears twice")
    return matrix.astype(np.int8)


def _full(lines: list[Line], first: int, second: int) -> sparse.csr_array:
    first_degrees, start = _degree_list(lines, 2, first)
    check_size(lines[2], first, second, int(first_degrees.sum(dtype=float)))
    second_degrees, start = _degree_list(lines, start, second)
    # An empty list may be a blank line or all zeros, so only the others can be counted.
    filled, lengths = np.unique(_indices(lines[start:])[1], return_counts=True)
    lists = [lines[start + place] for place in filled.tolist()]
    degrees = np.r_[first_degrees, second_degrees]
    for line, found, degree in zip(lists, lengths, degrees[degrees > 0], strict=False):
        if found != degree:
            cause = f"the list has {found} indices, but its degree is given as {degree}"
            if found == 2 * degree:
                cause += "; if these are index-value pairs, the code is non-binary"
            raise LineError(line.number, cause + ("; truncated?" if line is lines[-1] else ""))
    check_count(lists or lines, len(lists), int(np.count_nonzero(degrees)), "lists")
    owners = np.flatnonzero(first_degrees)
    others = np.flatnonzero(second_degrees)
    matrix = from_lists(lists[: len(owners)], owners, (first, second))
    difference = (matrix - from_lists(lists[len(owners) :], others, (second, first)).T).tocoo()
    if difference.nnz:
        i = int(difference.row[0])
        j = int(difference.col[0])
        if difference.data[0] > 0:
            line = lists[np.searchsorted(owners, i)]
            named = j
        else:
            line = lists[len(owners) + np.searchsorted(others, j)]
            named = i
        cause = (
            f"the row and column lists disagree: this list names {named + 1}, but not vice versa"
        )
        raise LineError(line.number, cause)
    return matrix


def _reduced(lines: list[Line], first: int, second: int) -> sparse.csr_array:
    check_count(lines, len(lines) - 2, first, "lists")
    # With no second set of lists to compare, damage shows only as a break in the file's own habits.
    for number, values in lines[2:]:
        if values[0] == 0 and values.any():
            raise LineError(number, "index 0 is out of range: an alist counts from 1")
    habits = [
        (len(values), bool((np.diff(values[values > 0]) > 0).all())) for _, values in lines[2:]
    ]
    if first > 8 and len(set(habits[:-1])) == 1 and habits[-1] < habits[0]:
        raise LineError(lines[-1].number, "truncated: the last list is unlike all the others")
    matrix = from_lists(lines[2:], np.arange(first), (first, second))
    largest = [int(np.diff(matrix.indptr).max()), int(np.diff(matrix.tocsc().indptr).max())]
    if largest != lines[1].values.tolist():
        raise LineError(lines[1].number, f"the lists have the largest degrees {largest}, not these")
    return matrix


def is_alist(source: Source) -> bool:
    header = source.lines[0].values.tolist()
    widths = [len(line.values) for line in source.lines]
    if len(header) == 3:  # the third number is the size of the field
        return min(header) > 0 and max(header) > 1 and widths[1:2] == [2] and header[0] != 2
    if len(header) != 2 or min(header) < 1 or has_size_line(source):
        return False
    reduced = len(widths) == header[0] + 2 and header[0] > 1
    huge = max(header) > validate.MAX_SIDE
    return len(set(widths)) > 1 or reduced or source.suffix == ".alist" or huge


def read_alist(source: Source) -> sparse.csr_array:
    """From a full alist, or a reduced one: no degree lines, and lists for one side only."""
    lines = source.lines
    header = source.lines[0]
    if len(header.values) == 3 and header.values[2] != 2:
        raise LineError(header.number, f"a non-binary code, over GF({header.values[2]})")
    if len(header.values) not in (2, 3):
        raise LineError(header.number, "an alist starts with two sizes")
    first, second = header.values[:2].tolist()
    check_size(header, first, second)
    if len(lines) < 3:
        raise LineError(lines[-1].number, "truncated: the file ends after its header")
    if len(lines[1].values) != 2:
        raise LineError(lines[1].number, "expected the two largest degrees")
    heads = [line.values for line in lines[2:4]]
    has_degrees = len(heads[0]) > max(lines[1].values[0], 1) or (
        [len(head) for head in heads] == [first, second]
        and [head.max() for head in heads] == lines[1].values.tolist()
        and (len(lines) - 2 != first or heads[0].sum() == heads[1].sum())
    )
    matrix = (_full if has_degrees else _reduced)(lines, first, second)
    if source.transposed is None and source.text.startswith(COLUMNS_FIRST):
        source.transposed = False
    if source.transposed is None and first < second:
        source.notes.append(
            "the longer side is taken as n, so the rows come first (--transposed no)"
        )
        return matrix
    return sparse.csr_array(matrix.T)


def format_alist(H: sparse.csr_array) -> str:
    """A full, zero-padded alist."""
    sides = H.tocsc(), H
    degrees = [np.diff(side.indptr) for side in sides]
    rows = [H.shape[::-1], [degree.max() for degree in degrees], *degrees]
    for side, degree in zip(sides, degrees, strict=True):
        width = max(degree.max(), 1)
        for indices in np.split(side.indices + 1, side.indptr[1:-1]):
            rows.append([*indices, *[0] * (width - len(indices))])
    lines = [COLUMNS_FIRST] * (H.shape[0] > H.shape[1]) + [" ".join(map(str, row)) for row in rows]
    return "\n".join(lines) + "\n"
