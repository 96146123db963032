"""Matrices as programs print them: Octave's text files, and pasted MATLAB, NumPy or C arrays."""

import re
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .grids import as_table
from .headers import check_count, check_size
from .source import Source
from .text import Line, LineError, integers, plain_lines

_OCTAVE = re.compile(r"^[#%] name: (.*)\n[#%] type: (.*)\n((?:[#%] (?!name:).*\n)*)([^#%]*)", re.M)
_COMMENT = re.compile(r"(?ms:^ *%\{ *$.*?^ *%\} *$)|(%|#|//).*|(?s:/\*.*?\*/)")
# What may stand before and after an array without changing it.
_BEFORE = re.compile(r"(.*[=:])?\s*([\w.]*(array|matrix|sparse|logical|double|int8)\(\s*)*")
_AFTER = re.compile(r"(,\s*dtype *= *[\w.'\"]+)?[ \t)]*([;}\n]|,\s*[\"'}]|$)")
_ARRAY = re.compile(r"[\[{](?:[-−+.,;\s\d\[\]{}]|[eE](?=[-+]?\d)|True|False|true|false)*[\]}]")


def is_octave(source: Source) -> bool:
    return bool(_OCTAVE.search(source.text, 0, 4096))


def _lines(text: str, first: int) -> list[Line]:
    if plain := plain_lines(text, first):
        return plain
    rows = enumerate((row.split() for row in text.split("\n")), first)
    return [Line(number, integers(cells, number)) for number, cells in rows if cells]


def read_octave(source: Source) -> Any:
    found: dict[str, tuple[tuple[int, ...], Any]] = {}
    for match in _OCTAVE.finditer(source.text):
        name = match[1].strip()
        kind = match[2]
        facts = dict(re.findall(r"(\w+): (\d+)", match[3]))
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


class _Pasted(NamedTuple):
    depth: int  # of the nesting
    rows: list[tuple[int, str]]  # with their line numbers
    fault: str  # why it cannot be taken as it stands


def _pasted(source: Source) -> dict[str, _Pasted]:
    """The bracketed arrays, by name."""
    text = source.text if re.search(r"[\[{]", source.text) else ""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    arrays = dict[str, _Pasted]()
    line = 1
    position = 0
    whole = len(text.strip())
    for match in _ARRAY.finditer(text):
        body = match[0]
        line = line + text.count("\n", position, match.start())
        position = match.start()
        before = text[max(match.start() - 200, 0) : match.start()]
        depth = len(re.findall(r"[\[{]", re.split(r"[^\[{\s]", body, maxsplit=1)[0]))
        # In MATLAB a row ends at a semicolon, or at a line's end unless dots continue it.
        row = r"[\[{]([^\[\]{}]*)[\]}]" if depth > 1 else r"((?:\.\.\. *\n|[^;\n\[\]{}])+)"
        rows = []
        number = line
        seen = 0
        for each in re.finditer(row, body):
            number = number + body.count("\n", seen, each.start())
            seen = each.start()
            rows += [(number, each[1])] * bool(each[1].strip(" \t\n,."))
        named = re.search(r"([A-Za-z_][\w.]*)(?:\[\w*\])*[\"']?\s*[=:][\w.(\s]*$", before)
        uneven = re.search(r"\d", re.sub(row, "", body)) if depth > 1 else "]" in body[:-1]
        alone = len(body) == whole or (named and "=" in named[0])
        if not rows or not (alone or (len(rows) > 1 and not uneven)):
            continue  # brackets in a title, or the sizes of a C array
        name = named[1] if named else f"array{len(arrays) + 1}"
        fault = ""
        start = re.split(r"[;\n]", before.rstrip() if named else before)[-1]
        uses = re.findall(rf"(?<![\w.]){re.escape(name)}(?!\w)(\s*([(\[][^=\n]*)?=(?!=))?", text)
        if uneven and not before.endswith("("):
            fault = "brackets within a row; write a plain table, with 0&3 for a sum of circulants"
        elif sum(bool(assignment) for assignment, _ in uses) > 1:
            fault = f"{name} is assigned more than once; keep only the one that you mean"
        elif uneven or not (_BEFORE.fullmatch(start) and _AFTER.match(text, match.end())):
            fault = "the array is part of a calculation; run that, and save its result"
        elif len(uses) > 1 and source.variable is None and name not in ("H", "G"):
            fault = f"{name} is used further; save the result, or take it as it is with --variable"
        arrays[name] = _Pasted(depth, rows, fault)
    return arrays


def read_pasted(source: Source) -> list[Line] | None:
    if not (arrays := _pasted(source)):
        return None
    shapes = {
        name: (len(rows), 2) + (2,) * (depth - 2) for name, (depth, rows, _) in arrays.items()
    }
    if deep := [name for name in shapes if len(shapes[name]) > 2 and len(shapes) == 1]:
        raise ValueError(f"{deep[0]} is a {len(shapes[deep[0]])}-D array; paste one 2-D slice")
    depth, rows, fault = arrays[source.choose(shapes)]
    if fault:
        raise LineError(rows[0][0], fault)
    if depth > 1 and re.search(r"\s\.\.\.,?\s", source.text):
        raise LineError(rows[0][0], "'...' stands for entries left out; save with numpy.savetxt")
    lines = []
    for number, row in rows:
        row = row.lower().replace("true", "1").replace("false", "0").replace("−", "-")
        lines.append(Line(number, integers(re.sub(r"\.\.\.|,", " ", row).split(), number)))
    return lines
