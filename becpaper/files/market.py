"""Matrix Market, and Octave's text files. Each fault gets its line, which SciPy would not give."""

import re
from typing import IO, Any

import numpy as np
from scipy import sparse

from ..codes import Code
from .lines import Line, LineError, Lines, check_dense_shape, check_size, first_true, only_bits
from .source import Source, choose_variable
from .text import integers, plain_lines

_BANNER = re.compile(r"%%MatrixMarket(.*)", re.IGNORECASE)
_OCTAVE_VARIABLE = re.compile(
    r"^[#%] name: (?P<name>.*)\n"
    r"[#%] type: (?P<kind>.*)\n"
    r"(?P<facts>(?:[#%] (?!name:).*\n)*)"
    r"(?P<body>[^#%]*)",
    re.MULTILINE,
)


def _from_places(lines: Lines, shape: tuple[int, ...], *, width: int = 3) -> sparse.coo_array:
    """Each line gives a row and a column, from 1, and then the entry unless `width` is 2."""
    table = lines.table(width)
    places = table[:, :2]
    outside = first_true(((places < 1) | (places > shape)).any(axis=1))
    if outside is not None:
        cause = f"index {places[outside].tolist()} is out of range {shape[0]} x {shape[1]}"
        raise LineError(lines[outside].number, cause)
    values = table[:, 2] if width == 3 else np.ones(len(table), np.int8)
    return sparse.coo_array((values, places.T - 1), shape)


def _market_entries(header: Line, entries: Lines, words: set[str]) -> sparse.coo_array:
    symmetric = "general" not in words
    count = 3 if "coordinate" in words else 2
    sizes = header.values.tolist()
    if len(sizes) != count:
        raise LineError(header.number, f"expected {count} sizes")
    check_size(header, *sizes)
    rows, columns = sizes[:2]
    if symmetric and rows != columns:
        raise LineError(header.number, "only a square matrix can be symmetric")
    if "coordinate" in words:
        matrix = _from_places(entries, (rows, columns), width=2 if "pattern" in words else 3)
        entries.check_count("entries", expected=sizes[2], after=header)
        return matrix
    # An array has one entry on a line, column by column.
    check_dense_shape((rows, columns))
    values = entries.table(width=1).ravel()
    stored = rows * (rows + 1) // 2 if symmetric else rows * columns
    entries.check_count("entries", expected=stored, after=header)
    column, row = np.triu_indices(rows) if symmetric else np.divmod(np.arange(stored), rows)
    return sparse.coo_array((values, (row, column)), (rows, columns))


def read_market(source: Source) -> Any:
    """The matrix, or None if the file has no banner."""
    banner = _BANNER.search(source.text, 0, 4096)
    if banner is None:
        return None
    entries = source.lines[1:]
    words = set(re.findall(r"[\w-]+", banner[1].lower()))
    is_known = words & {"coordinate", "array"} and words & {"general", "symmetric"}
    if "complex" in words or not is_known:
        raise LineError(1, "expected a real matrix: coordinate or array, general or symmetric")
    matrix = _market_entries(source.lines[0], entries, words)
    if source.lift is None and source.format in (None, "dense"):
        entries.refuse_missing()
        wrong = first_true((matrix.data != 0) & (matrix.data != 1))
        if wrong is not None:
            cause = "is not 0 or 1: a non-binary code, or shifts (--lift)"
            raise LineError(entries[wrong].number, f"entry {matrix.data[wrong]} {cause}")
    if "general" not in words:
        diagonal = sparse.diags_array(matrix.diagonal().astype(float))
        matrix = sparse.coo_array(matrix + matrix.T - diagonal)
    is_table = "array" in words and (source.format is not None or not only_bits(matrix.data))
    return matrix.toarray() if is_table else matrix


def write_market(file: IO[bytes], code: Code) -> None:
    banner = "%%MatrixMarket matrix coordinate integer general"
    sizes = f"{code.checks} {code.n} {code.H.nnz}"
    places = np.column_stack(code.H.nonzero()) + 1
    np.savetxt(file, places, fmt="%d %d 1", header=f"{banner}\n{sizes}", comments="")


class _OctaveMatrix:
    def __init__(self, match: re.Match[str]) -> None:
        self.kind = match["kind"]
        self.body = match["body"]
        self.facts = dict(re.findall(r"(\w+): (\d+)", match["facts"]))
        sides = self.body.partition("\n")[0].split() if "ndims" in self.facts else []
        sides = sides or [self.facts.get("rows", "0"), self.facts.get("columns", "0")]
        number = match.string.count("\n", 0, match.start("body"))
        self.shape = tuple(integers(sides, number))
        self.header = Line(number, np.array(self.shape))  # the line before the body

    def lines(self) -> Lines:
        first = self.header.number + 1
        if plain := plain_lines(self.body, first):
            return plain
        rows = enumerate(self.body.split("\n"), first)
        return Lines.of((line, integers(row.split(), line)) for line, row in rows if row.strip())


def _octave_matrices(text: str) -> dict[str, _OctaveMatrix]:
    found: dict[str, _OctaveMatrix] = {}
    for match in _OCTAVE_VARIABLE.finditer(text):
        kind = match["kind"]
        if "matrix" not in kind or re.search("diagonal|permutation|complex", kind):
            continue
        name = match["name"].strip()
        if name in found:  # a field of another struct
            name = f"{name}.{len(found)}"
        found[name] = _OctaveMatrix(match)
    return found


def read_octave(source: Source) -> Any:
    """The matrix, or None if Octave's `save` did not write the file."""
    if not _OCTAVE_VARIABLE.search(source.text, 0, 4096):
        return None
    matrices = _octave_matrices(source.text)
    shapes = {name: matrix.shape for name, matrix in matrices.items()}
    matrix = matrices[choose_variable(shapes, source)]
    header = matrix.header
    rows, columns = matrix.shape
    ones = int(matrix.facts.get("nnz", 0))
    check_size(header, rows, columns, ones)
    lines = matrix.lines()
    if "sparse" in matrix.kind:
        lines.check_count("entries", expected=ones, after=header)
        return _from_places(lines, matrix.shape)
    if "ndims" in matrix.facts:  # the shape, then one entry on a line, column by column
        lines[1:].check_count("entries", expected=rows * columns, after=lines[0])
        return lines[1:].table(width=1).reshape(matrix.shape, order="F")
    lines.check_count("rows", expected=rows, after=header)
    lines.table(width=columns)
    return lines
