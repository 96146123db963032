"""Arrays in brackets: MATLAB, Python, C, Sage or Magma source, and what those print."""

import re
from typing import NamedTuple

from .cells import MISSING_WORDS, integers, is_rule
from .declarations import (
    CONSTRUCTOR,
    c_shape,
    constructor_shape,
    note_other_shape,
    reshaped,
    without_shape,
)
from .errors import LineError
from .grid import note_breaks
from .lines import Lines
from .source import Source
from .variables import choose_variable

_COMMENT = re.compile(r"(?ms:^ *%\{ *$.*?^ *%\} *$)|(%|#|//).*|(?s:/\*.*?\*/)")
_WORDS = rf"True|False|true|false|{MISSING_WORDS}"
_ARRAY = re.compile(rf"[\[{{](?:[-−+.,;|\s\d\[\]{{}}]|[eE](?=[-+]?\d)|{_WORDS})*[\]}}]")
# Sage and Magma print each row in brackets of its own, with none around them all.
_PRINTED = re.compile(r"(\[[^\[\]{};]*\] *\n\s*)+\[[^\[\]{};]*\]")
# Magma opens a sequence as \[ or as [ GF(2) |.
_MAGMA_OPENING = re.compile(r"\\\[(?=\s*-?\d+,)|\[ *(GF\(2\)|IntegerRing\(\)|Integers\(\)) *\|")
_TUPLES = re.compile(r"\[\s*(\(-?\d+(, *-?\d+)+\),?\s*)+\]")
_NAME = re.compile(
    r"(?<![\w.])(?P<name>[A-Za-z_][\w.]*)"
    r"(?:(?P<sizes>(?: *\[[\w *()+-]*\])+)(?: +[A-Z_]+)?)?"  # in C, perhaps with an attribute
    r"[\"']?\s*(?::=|[=:])[\w.(\s]*$"
)
_INNER_ROW = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
# In MATLAB a row ends at a semicolon, or at a line's end unless dots continue it.
_FLAT_ROW = re.compile(r"((?:\.\.\. *\n|[^;\n\[\]{}])+)")
# What may stand before and after an array without changing it.
_BEFORE = re.compile(r"(.*[=:])?\s*([\w.]*(array|[mM]atrix|sparse|logical|double|u?int\d+)\(\s*)*")
_AFTER = re.compile(r"(,\s*(dtype|sparse) *= *[\w.'\"]+)?[ \t)]*([;}\n]|,\s*[\"'}]|$)")


class _Array(NamedTuple):
    before: str  # the text that leads up to it, without the arguments of `call`
    call: re.Match[str] | None  # of Sage's or Magma's constructor
    bracket: str  # that opens it
    printed: bool
    end: int  # its place in the text
    depth: int  # of the nesting
    rows: list[tuple[int, str]]  # with their line numbers
    uneven: bool  # whether numbers lie at several depths

    @property
    def shape(self) -> tuple[int, ...]:
        """Only the number of rows and of dimensions are true, which is enough to choose."""
        return (len(self.rows), *[2] * max(self.depth - 1, 1))


def _rows(body: str, pattern: re.Pattern[str], line: int) -> list[tuple[int, str]]:
    rows = []
    counted_to = 0
    for row in pattern.finditer(body):
        line += body.count("\n", counted_to, row.start())
        counted_to = row.start()
        if row[1].strip(" \t\n,."):
            rows.append((line, row[1]))
    return rows


def _array(match: re.Match[str], line: int) -> _Array:
    body = match[0]
    opening = re.split(r"[^\[{\s]", body, maxsplit=1)[0]
    depth = opening.count("[") + opening.count("{")
    printed = _PRINTED.fullmatch(body) is not None
    if printed:
        depth = 2
        rows = _rows(body.replace("|", " "), _INNER_ROW, line)  # Sage's subdivisions
        rows = [(number, row) for number, row in rows if not is_rule(row.split())]
        uneven = False
    elif depth > 1:
        rows = _rows(body, _INNER_ROW, line)
        uneven = re.search(r"\d", _INNER_ROW.sub("", body)) is not None
    else:
        rows = _rows(body, _FLAT_ROW, line)
        uneven = "]" in body[:-1]
    before = match.string[max(match.start() - 200, 0) : match.start()]
    call = CONSTRUCTOR.search(before)
    return _Array(
        before=before[: call.start("arguments")] if call else before,
        call=call,
        bracket=body[0],
        printed=printed,
        end=match.end(),
        depth=depth,
        rows=rows,
        uneven=uneven,
    )


def _arrays(text: str) -> dict[str, _Array]:
    """The arrays by name, without brackets in a title and the sizes of a C array."""
    arrays: dict[str, _Array] = {}
    whole_length = len(text.strip())
    line = 1
    counted_to = 0
    for match in _ARRAY.finditer(text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        array = _array(match, line)
        named = _NAME.search(array.before)
        is_assigned = array.call is not None or (named is not None and "=" in named[0])
        is_table = len(array.rows) > 1 and not array.uneven
        if array.rows and (is_assigned or is_table or len(match[0]) == whole_length):
            name = named["name"] if named else f"array{len(arrays) + 1}"
            arrays[name] = array
    return arrays


def _fault(name: str, array: _Array, text: str, source: Source) -> str | None:
    """Why the array cannot be taken as it stands."""
    if array.printed:
        is_generator = re.search(r"Generator matrix:\s*$", array.before)
        if is_generator and not source.generator and source.format is None:
            return "this is a generator matrix: give --generator, or --format dense to take it as H"
        return None
    if array.uneven and not array.before.endswith("("):
        return "brackets within a row; write a plain table, with 0&3 for a sum of circulants"
    uses = re.findall(rf"(?<![\w.]){re.escape(name)}(?!\w)(\s*(?:[(\[][^=\n]*)?=(?!=))?", text)
    assignments = [use for use in uses if use]
    if len(assignments) > 1:
        return f"{name} is assigned more than once; keep only the one that you mean"
    before = array.before.rstrip() if _NAME.search(array.before) else array.before
    statement = re.split(r"[;\n]", before)[-1]
    if array.uneven or not _BEFORE.fullmatch(statement) or not _AFTER.match(text, array.end):
        return "the array is part of a calculation; run that, and save its result"
    if len(uses) > 1 and source.variable is None and name not in ("H", "G"):
        return f"{name} is used further; save the result, or take it as it is with --variable"
    if array.depth > 1 and re.search(r"\s\.\.\.,?\s", source.text):
        return "'...' stands for entries left out; save with numpy.savetxt"
    return None


def _cells(row: str) -> list[str]:
    row = row.lower().replace("true", "1").replace("false", "0").replace("−", "-")
    return row.replace("...", " ").replace(",", " ").split()


def _in_declared_shape(lines: Lines, array: _Array, source: Source) -> Lines:
    """Outside MATLAB, the end of a line does not end a row."""
    is_flat = array.depth == 1
    named = _NAME.search(array.before)
    shape = None
    if array.call:
        shape = constructor_shape(array.call, is_flat=is_flat, line=lines[0].number)
    elif array.bracket == "{" and named and named["sizes"]:
        shape = c_shape(named["sizes"], source.text)
    if shape is not None and is_flat:
        return reshaped(lines, shape)
    if shape is not None:
        note_other_shape(lines, shape, source)
    _, first_row = array.rows[0]
    if is_flat and (len(lines) == 1 or first_row.rstrip().endswith(",")):
        return without_shape(lines, source, is_c=array.bracket == "{")
    return lines


def _in_plain_brackets(text: str) -> str:
    """Without comments, and with one way to write a row. Every line keeps its number."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    text = _MAGMA_OPENING.sub("[", text)
    return _TUPLES.sub(lambda rows: rows[0].replace("(", "[").replace(")", "]"), text)


def read_pasted(source: Source) -> Lines | None:
    if "[" not in source.text and "{" not in source.text:
        return None
    text = _in_plain_brackets(source.text)
    arrays = _arrays(text)
    if not arrays:
        return None
    if len(arrays) == 1:
        [(name, array)] = arrays.items()
        if array.depth > 2:
            raise ValueError(f"{name} is a {array.depth}-D array; paste one 2-D slice")
    name = choose_variable({name: array.shape for name, array in arrays.items()}, source)
    array = arrays[name]
    first_line, _ = array.rows[0]
    if fault := _fault(name, array, text, source):
        raise LineError(first_line, fault)
    lines = Lines.of((line, integers(_cells(row), line)) for line, row in array.rows)
    if array.printed:
        note_breaks(lines, source)
    return _in_declared_shape(lines, array, source)
