"""Matrices as programs print them: Octave's text files, and pasted MATLAB, NumPy or C arrays."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from .grids import as_table
from .headers import check_count, check_size
from .source import Source
from .text import Line, LineError, integers

_OCTAVE = re.compile(r"^[#%] name: (.*)\n[#%] type: (.*)\n((?:[#%] (?!name:).*\n)*)([^#%]*)", re.M)
_COMMENT = re.compile(r"(%|#|//).*|/\*.*?\*/")
_ARRAY = re.compile(r"[\[{](?:[-−+.,;\s\d\[\]{}]|[eE](?=[-+]?\d)|True|False|true|false)*[\]}]")


def is_octave(source: Source) -> bool:
    return bool(_OCTAVE.search(source.text, 0, 4096))


def _lines(text: str, first: int) -> list[Line]:
    rows = enumerate((row.split() for row in text.split("\n")), first)
    return [Line(number, integers(cells, number)) for number, cells in rows if cells]


def read_octave(source: Source) -> Any:
    found: dict[str, tuple[tuple[int, ...], Any]] = {}
    for match in _OCTAVE.finditer(source.text):
        name, kind, facts = match[1].strip(), match[2], dict(re.findall(r"(\w+): (\d+)", match[3]))
        if "matrix" in kind and not re.search("diagonal|permutation|complex", kind):
            sides = match[4].split("\n", 1)[0].split() if "ndims" in facts else None
            sizes = sides or [facts.get("rows", "0"), facts.get("columns", "0")]
            shape = tuple(integers(sizes, source.text.count("\n", 0, match.start(4))).tolist())
            found[name if name not in found else f"{name}.{len(found)}"] = shape, (match, facts)
    shape, (match, facts) = found[source.choose({name: each[0] for name, each in found.items()})]
    header = Line(source.text.count("\n", 0, match.start(4)), np.array(shape))
    check_size(header, shape[0], shape[1], int(facts.get("nnz", 0)))
    lines = _lines(match[4], header.number + 1)
    if "sparse" in match[2]:
        check_count(lines or [header], len(lines), int(facts.get("nnz", 0)), "entries")
        entries = as_table(lines, 3) if lines else np.zeros((0, 3), int)
        for index in np.flatnonzero(((entries[:, :2] < 1) | (entries[:, :2] > shape)).any(axis=1)):
            raise LineError(
                lines[index].number, f"the index is out of range {shape[0]} x {shape[1]}"
            )
        return sparse.coo_array((entries[:, 2], entries[:, :2].T - 1), shape)
    if "ndims" in facts:  # one entry a line, column by column
        check_count(lines, len(lines) - 1, shape[0] * shape[1], "entries")
        return as_table(lines[1:], 1).reshape(shape, order="F")
    check_count(lines or [header], len(lines), shape[0], "rows")
    as_table(lines, shape[1])
    return lines


def _pasted(source: Source) -> dict[str, tuple[int, list[tuple[int, str]]]]:
    """For each bracketed array, its depth of nesting and its rows with their line numbers."""
    text = _COMMENT.sub("", source.text) if re.search(r"[\[{]", source.text) else ""
    arrays, line, position = dict[str, Any](), 1, 0
    for match in _ARRAY.finditer(text):
        body, line = match[0], line + text.count("\n", position, match.start())
        position, before = match.start(), text[max(match.start() - 200, 0) : match.start()]
        depth = len(re.findall(r"[\[{]", re.split(r"[^\[{\s]", body, maxsplit=1)[0]))
        # In MATLAB a row ends at a semicolon, or at a line's end unless dots continue it.
        row = r"[\[{]([^\[\]{}]*)[\]}]" if depth > 1 else r"((?:\.\.\. *\n|[^;\n\[\]{}])+)"
        rows, number, seen = [], line, 0
        for each in re.finditer(row, body):
            number, seen = number + body.count("\n", seen, each.start()), each.start()
            rows += [(number, each[1])] * bool(each[1].strip(" \t\n,."))
        named = re.search(r"([A-Za-z_][\w.]*)(?:\[\w*\])*\"?\s*[=:][\w.(\s]*$", before)
        if len(rows) > 1 or (rows and (depth > 1 or text.count("\n", 0, -1) < 3)):
            arrays[named[1] if named else f"array{len(arrays) + 1}"] = depth, rows
    return arrays


def is_pasted(source: Source) -> bool:
    return bool(_pasted(source))


def read_pasted(source: Source) -> list[Line]:
    arrays = _pasted(source)
    shapes = {name: (len(rows), 2) + (2,) * (depth - 2) for name, (depth, rows) in arrays.items()}
    if deep := [name for name in shapes if len(shapes[name]) > 2 and len(shapes) == 1]:
        raise ValueError(f"{deep[0]} is a {len(shapes[deep[0]])}-D array; paste one 2-D slice")
    depth, rows = arrays[source.choose(shapes)]
    if depth > 1 and re.search(r"\s\.\.\.,?\s", source.text):
        raise LineError(rows[0][0], "'...' stands for entries left out; save with numpy.savetxt")
    lines = []
    for number, row in rows:
        row = row.lower().replace("true", "1").replace("false", "0").replace("−", "-")
        lines.append(Line(number, integers(re.sub(r"\.\.\.|,", " ", row).split(), number)))
    return lines
