"""A matrix as R source: what dput writes, and matrix(c(...), ...) as people type it."""

import re

import numpy as np

from .cells import integers
from .declarations import Shape, reshaped
from .errors import LineError
from .lines import Lines
from .source import Source

_COMMENT = re.compile(r"#.*")
_START = re.compile(r"\b(matrix|structure)\(\s*(data\s*=\s*)?c\(")
_STATEMENT = re.compile(
    rf"\s*([\w.]+\s*(<-|=)\s*)?{_START.pattern}(?P<values>[^()]*)\)\s*,(?P<arguments>.*)\)[\s;]*",
    re.DOTALL,
)
_DIM = re.compile(
    r"\s*(?:dim|\.Dim)\s*=\s*(?:c\((\d+)L?,\s*(\d+)L?\)|(\d+):(\d+))"  # dput writes c(3, 4) as 3:4
    r"\s*(,\s*(dimnames|\.Dimnames)\s*=[^=<]*)?"
)
_ARGUMENT = re.compile(r"\s*(?:(nrow|ncol|byrow)\s*=\s*)?(?:([1-9]\d{0,8})L?|(TRUE|FALSE|T|F))\s*")
_WORDS = {"TRUE": "1", "FALSE": "0", "NA_integer_": "NA", "NA_real_": "NA"}


def is_r_source(source: Source) -> bool:
    return _START.search(_COMMENT.sub("", source.text[:4096])) is not None


def _layout(arguments: str, line: int) -> tuple[Shape, bool]:
    """The shape, and whether the values go row by row."""
    if dim := _DIM.fullmatch(arguments):
        return (int(dim[1] or dim[3]), int(dim[2] or dim[4])), False
    given = {}
    unnamed = []
    for text in arguments.split(","):
        argument = _ARGUMENT.fullmatch(text)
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


def read_r_source(source: Source) -> Lines:
    text = _COMMENT.sub("", source.text)
    statement = _STATEMENT.fullmatch(text)
    if statement is None or len(_START.findall(text)) > 1:
        raise ValueError(
            "this R source holds more than a matrix; run it, and save H with write.csv"
        )
    line = text.count("\n", 0, statement.start("values")) + 1
    words = statement["values"].replace(",", " ").split()
    cells = [_WORDS.get(word, word.removesuffix("L")) for word in words]
    if not cells:
        raise LineError(line, "the matrix has no entries")
    values = Lines.of([(line, integers(cells, line))])
    (rows, columns), by_row = _layout(statement["arguments"], line)
    if by_row:
        return reshaped(values, (rows, columns))
    by_column = reshaped(values, (columns, rows))
    table = by_column.table(width=int(by_column.widths[0]))
    return Lines.of_table(np.ascontiguousarray(table.T))
