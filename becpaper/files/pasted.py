"""Arrays in source code (MATLAB, Python, C, Sage, Magma, R), and what those tools print."""

import math
import re
from collections.abc import Iterator

import numpy as np

from . import LIST_FORMATS
from .lines import LineError, Lines
from .source import Source, choose_variable
from .tables import note_breaks
from .text import MISSING_WORDS, integers, is_rule, line_at

_Shape = tuple[int | None, int | None]  # rows and columns; None for one that is left open

_CONSTRUCTOR = re.compile(
    r"(?P<assignment>:=\s*)?\b(?P<name>[mM]atrix)\((?P<arguments>\s*"
    r"(?:(?:[A-Za-z]\w*(?:\((?P<order>[^()]*)\))?)\s*,\s*)?"  # the ring
    r"(?P<sizes>(?:\d{1,9}\s*,\s*){0,2}))$"
)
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
_R_COMMENT = re.compile(r"#.*")
_R_START = re.compile(r"\b(matrix|structure)\(\s*(data\s*=\s*)?c\(")
_R_STATEMENT = re.compile(
    rf"\s*([\w.]+\s*(<-|=)\s*)?{_R_START.pattern}(?P<values>[^()]*)\)\s*,(?P<arguments>.*)\)[\s;]*",
    re.DOTALL,
)
_R_DIM = re.compile(
    r"\s*(?:dim|\.Dim)\s*=\s*(?:c\((\d+)L?,\s*(\d+)L?\)|(\d+):(\d+))"  # dput writes c(3, 4) as 3:4
    r"\s*(,\s*(dimnames|\.Dimnames)\s*=[^=<]*)?"
)
_R_ARGUMENT = re.compile(
    r"\s*(?:(nrow|ncol|byrow)\s*=\s*)?(?:([1-9]\d{0,8})L?|(TRUE|FALSE|T|F))\s*"
)
_R_WORDS = {"TRUE": "1", "FALSE": "0", "NA_integer_": "NA", "NA_real_": "NA"}


def _constructor_shape(call: re.Match[str], *, is_flat: bool, line: int) -> _Shape | None:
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


def _c_shape(sizes: str, text: str) -> _Shape | None:
    """From the brackets after a C array's name: [4][8], [][N] or [M * N]."""
    brackets = re.findall(r"\[(.*?)\]", sizes)
    if len(brackets) > 2:
        raise ValueError(f"it declares a {len(brackets)}-D array; paste one 2-D slice")
    if len(brackets) == 2:
        sides = [_c_factors(size, text) for size in brackets]
        shape = [None if None in side else math.prod(filter(None, side)) for side in sides]
    else:
        shape = _c_factors(brackets[0], text)
    if len(shape) != 2 or shape == [None, None]:
        return None
    if len(brackets) == 1 and shape[0] and shape[1]:
        return min(shape[0], shape[1]), max(shape[0], shape[1])  # a product has no order
    return shape[0], shape[1]


def _reshaped(lines: Lines, shape: _Shape) -> Lines:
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


def _without_shape(lines: Lines, source: Source, *, is_c: bool) -> Lines:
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
        return _reshaped(lines, (None, columns))
    cause = "the array is flat and gives no shape"
    if len(lines.distinct_widths) > 1 or (is_c and len(lines) == 1):
        raise LineError(lines[0].number, f"{cause}; give the code's length (length=, --length)")
    source.notes.append(f"{cause}, so each line was taken as a row; if it is none, give --length")
    return lines


def _matches(pattern: re.Pattern[str], text: str, line: int) -> Iterator[tuple[int, re.Match[str]]]:
    """Each match with its line, in a text that starts at `line`."""
    counted_to = 0
    for match in pattern.finditer(text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        yield line, match


def _rows(pattern: re.Pattern[str], body: str, line: int) -> list[tuple[int, str]]:
    rows = _matches(pattern, body, line)
    return [(number, row[1]) for number, row in rows if row[1].strip(" \t\n,.")]


class _Array:
    def __init__(self, match: re.Match[str], line: int) -> None:
        self.match = match  # from its first bracket to its last
        before = match.string[max(match.start() - 200, 0) : match.start()]
        self.call = _CONSTRUCTOR.search(before)  # of Sage's or Magma's constructor
        # The text that leads up to it, without the arguments of the call.
        self.before = before[: self.call.start("arguments")] if self.call else before
        self.named = _NAME.search(self.before)

        body = match[0]
        opening = re.split(r"[^\[{\s]", body, maxsplit=1)[0]
        self.depth = opening.count("[") + opening.count("{")
        self.printed = _PRINTED.fullmatch(body) is not None
        if self.printed:
            self.depth = 2
            rows = _rows(_INNER_ROW, body.replace("|", " "), line)  # Sage's subdivisions
            self.rows = [(number, row) for number, row in rows if not is_rule(row.split())]
            self.uneven = False  # whether numbers lie at several depths
        elif self.depth > 1:
            self.rows = _rows(_INNER_ROW, body, line)
            self.uneven = re.search(r"\d", _INNER_ROW.sub("", body)) is not None
        else:
            self.rows = _rows(_FLAT_ROW, body, line)
            self.uneven = "]" in body[:-1] or "}" in body[:-1]
        # Only the number of rows and of dimensions are true, which is enough to choose.
        self.shape = (len(self.rows), *[2] * max(self.depth - 1, 1))


def _arrays(text: str) -> dict[str, _Array]:
    """The arrays by name, without brackets in a title and the sizes of a C array."""
    arrays: dict[str, _Array] = {}
    whole_length = len(text.strip())
    for line, match in _matches(_ARRAY, text, line=1):
        array = _Array(match, line)
        named = array.named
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
    if array.uneven and "[" not in array.match[0]:
        return "braces within a row, as in a struct, which is not read; paste its table alone"
    if array.uneven and not array.before.endswith("("):
        return "brackets within a row; write a plain table, with 0&3 for a sum of circulants"
    uses = re.findall(rf"(?<![\w.]){re.escape(name)}(?!\w)(\s*(?:[(\[][^=\n]*)?=(?!=))?", text)
    assignments = [use for use in uses if use]
    if len(assignments) > 1:
        return f"{name} is assigned more than once; keep only the one that you mean"
    before = array.before.rstrip() if array.named else array.before
    statement = re.split(r"[;\n]", before)[-1]
    stands_alone = _BEFORE.fullmatch(statement) and _AFTER.match(text, array.match.end())
    if array.uneven or not stands_alone:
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
    is_c = array.match[0].startswith("{")
    shape = None
    if array.call:
        shape = _constructor_shape(array.call, is_flat=is_flat, line=lines[0].number)
    elif is_c and array.named and array.named["sizes"]:
        shape = _c_shape(array.named["sizes"], source.text)
    if shape is not None and is_flat:
        return _reshaped(lines, shape)
    rows = len(lines)
    columns = int(lines.widths.max())
    if shape is not None and (shape[0] not in (None, rows) or shape[1] not in (None, columns)):
        source.notes.append(
            f"the array is declared with another shape than the {rows} x {columns} "
            "that it holds; is it cut short?"
        )
    _, first_row = array.rows[0]
    if is_flat and (len(lines) == 1 or first_row.rstrip().endswith(",")):
        return _without_shape(lines, source, is_c=is_c)
    return lines


def _in_plain_brackets(text: str) -> str:
    """Without comments, and with one way to write a row. Every line keeps its number."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    text = _MAGMA_OPENING.sub("[", text)
    return _TUPLES.sub(lambda rows: rows[0].replace("(", "[").replace(")", "]"), text)


def read_pasted(source: Source) -> Lines | None:
    """An array in brackets, if there is one."""
    if "[" not in source.text and "{" not in source.text:
        return None
    text = _in_plain_brackets(source.text)
    arrays = _arrays(text)
    if not arrays:
        return None
    name = choose_variable({name: array.shape for name, array in arrays.items()}, source)
    array = arrays[name]
    first_line, _ = array.rows[0]
    if fault := _fault(name, array, text, source):
        raise LineError(first_line, fault)
    lines = Lines.of((line, integers(_cells(row), line)) for line, row in array.rows)
    if array.printed:
        note_breaks(lines, source)
    return _in_declared_shape(lines, array, source)


def _r_layout(arguments: str, line: int) -> tuple[_Shape, bool]:
    """The shape, and whether the values go row by row."""
    if dim := _R_DIM.fullmatch(arguments):
        return (int(dim[1] or dim[3]), int(dim[2] or dim[4])), False
    given = {}
    unnamed = []
    for text in arguments.split(","):
        argument = _R_ARGUMENT.fullmatch(text)
        if argument is None:
            raise LineError(line, "this R matrix has no plain sizes; save it with write.csv")
        value = int(argument[2]) if argument[2] else int(argument[3].startswith("T"))
        if argument[1]:
            given[argument[1]] = value
        else:
            unnamed.append(value)
    free_names = [name for name in ("nrow", "ncol", "byrow") if name not in given]
    given.update(zip(free_names, unnamed, strict=False))
    return (given.get("nrow"), given.get("ncol")), bool(given.get("byrow"))


def read_r_source(source: Source) -> Lines | None:
    """What dput writes, and matrix(c(...), ...) as people type it."""
    if not _R_START.search(_R_COMMENT.sub("", source.text[:4096])):
        return None
    text = _R_COMMENT.sub("", source.text)
    statement = _R_STATEMENT.fullmatch(text)
    if statement is None or len(_R_START.findall(text)) > 1:
        raise ValueError(
            "this R source holds more than a matrix; run it, and save H with write.csv"
        )
    line = line_at(text, statement.start("values"))
    words = statement["values"].replace(",", " ").split()
    cells = [_R_WORDS.get(word, word.removesuffix("L")) for word in words]
    if not cells:
        raise LineError(line, "the matrix has no entries")
    values = Lines.of([(line, integers(cells, line))])
    (rows, columns), by_row = _r_layout(statement["arguments"], line)
    if by_row:
        return _reshaped(values, (rows, columns))
    return Lines.of_table(_reshaped(values, (columns, rows)).table().T)
