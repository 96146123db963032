"""From the numbers in a file, whatever held them, to the code that they stand for."""

from typing import Any

from scipy import sparse

from ..codes import Code
from .bare_lists import from_checks, from_pairs
from .dvb import from_addresses
from .lines import Lines, whole_numbers
from .matrix import check_array, from_matrix
from .source import Source
from .table_3gpp import as_3gpp

_FROM_LISTS = {"checks": from_checks, "pairs": from_pairs, "dvb": from_addresses}


def _as_lines(numbers: Any, source: Source) -> Lines:
    if isinstance(numbers, Lines):
        return numbers
    if sparse.issparse(numbers):
        raise ValueError(f"it holds a sparse matrix, and no lists: drop --format {source.format}")
    check_array(numbers)
    if len(numbers) == 0:
        raise ValueError("it holds an array without rows")
    return Lines.of_table(whole_numbers(numbers))


def to_code(numbers: Any, source: Source) -> Code:
    """`numbers` is a sparse matrix, an array or `Lines`."""
    if source.format in _FROM_LISTS:
        matrix = _FROM_LISTS[source.format](_as_lines(numbers, source), source)
        return from_matrix(matrix, source)
    return as_3gpp(numbers, source) or from_matrix(numbers, source)
