"""The text files that Octave's `save` writes."""

import re
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .cells import integers
from .headers import check_count, check_places, check_size
from .lines import Line, Lines
from .scanner import plain_lines
from .source import Source
from .variables import choose_variable

_VARIABLE = re.compile(
    r"^[#%] name: (?P<name>.*)\n"
    r"[#%] type: (?P<kind>.*)\n"
    r"(?P<facts>(?:[#%] (?!name:).*\n)*)"
    r"(?P<body>[^#%]*)",
    re.MULTILINE,
)


class _Matrix(NamedTuple):
    kind: str
    facts: dict[str, str]
    header: Line  # the line before the body, with the shape for its values
    body: str

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.header.values.tolist())


def is_octave(source: Source) -> bool:
    return _VARIABLE.search(source.text, 0, 4096) is not None


def _matrices(text: str) -> dict[str, _Matrix]:
    found: dict[str, _Matrix] = {}
    for match in _VARIABLE.finditer(text):
        kind = match["kind"]
        if "matrix" not in kind or re.search("diagonal|permutation|complex", kind):
            continue
        facts = dict(re.findall(r"(\w+): (\d+)", match["facts"]))
        sides = match["body"].partition("\n")[0].split() if "ndims" in facts else []
        sides = sides or [facts.get("rows", "0"), facts.get("columns", "0")]
        number = text.count("\n", 0, match.start("body"))
        header = Line(number, np.array(integers(sides, number)))
        name = match["name"].strip()
        if name in found:  # a field of another struct
            name = f"{name}.{len(found)}"
        found[name] = _Matrix(kind, facts, header, match["body"])
    return found


def _lines(text: str, first: int) -> Lines:
    if plain := plain_lines(text, first):
        return plain
    rows = enumerate(text.split("\n"), first)
    return Lines.of((number, integers(row.split(), number)) for number, row in rows if row.strip())


def read_octave(source: Source) -> Any:
    matrices = _matrices(source.text)
    shapes = {name: matrix.shape for name, matrix in matrices.items()}
    matrix = matrices[choose_variable(shapes, source)]
    header = matrix.header
    rows, columns = matrix.shape
    ones = int(matrix.facts.get("nnz", 0))
    check_size(header, rows, columns, ones)
    lines = _lines(matrix.body, first=header.number + 1)
    if "sparse" in matrix.kind:
        check_count(lines, "entries", expected=ones, after=header)
        entries = lines.table(width=3)
        places = entries[:, :2]
        check_places(places, lines, matrix.shape)
        return sparse.coo_array((entries[:, 2], places.T - 1), matrix.shape)
    if "ndims" in matrix.facts:  # the shape, then one entry on a line, column by column
        check_count(lines[1:], "entries", expected=rows * columns, after=lines[0])
        return lines[1:].table(width=1).reshape(matrix.shape, order="F")
    check_count(lines, "rows", expected=rows, after=header)
    lines.table(width=columns)
    return lines
