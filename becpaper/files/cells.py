"""From one line of text to its cells, and from a cell to an integer."""

import re
from decimal import Decimal

from .errors import LineError

SUM = 2**62  # this plus an index stands for a sum of circulants
MISSING = -(2**62)  # stands for NaN and its kin
UNSIGNED_MINUS_ONES = 2**8 - 1, 2**16 - 1, 2**32 - 1  # what -1 becomes in unsigned types

MISSING_WORDS = r"(?i:(?:(?:np|numpy|math)\.)?(?:nan|inf)|na|<na>|none|null)"
_MISSING = re.compile(rf"[-+]?{MISSING_WORDS}")
_RULE = re.compile(r"[-=_+:|]*")
_SUM = re.compile(r"\d{1,9}([&+]\d{1,9})+")
_DECIMAL = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?"
_NUMBER = re.compile(rf"-|{_SUM.pattern}|{_DECIMAL}|{_MISSING.pattern}")
_BAD_CELL = r"(N/A|NV|[A-Z/0]+[!?]|#+[,;\t]-?\d)"  # what follows "#" in a spreadsheet's error value
_COMMENT = re.compile(
    rf"""^["']?(?=[#%/])(?!#{_BAD_CELL})(#|%|//).*|\s(%|//).*|(?<!#)#(?!{_BAD_CELL}).*|^```.*"""
)
_PUNCTUATION = str.maketrans("−–—\"'", "---  ", "\ufeff\u200b\x1a")


def split_cells(line: str) -> list[str]:
    """The cells of a line, with "" for an empty cell before the last one."""
    line = _COMMENT.sub("", line).translate(_PUNCTUATION)
    if line.startswith("|"):  # a Markdown table
        line = line[1:].replace("|", "\t")
    line = re.sub(r"[\s,;]+$", "", line)
    line = re.sub(r" *& *| \+ ", "&", line)
    if not line:
        return []
    if re.search(r"\d,\d", line) and re.search(r"\d[\s;]+[-\d]", line):
        # Something else separates the cells, so these commas are decimal ones.
        cells = re.split(r" *[;\t] *| +", line.strip(" "))
        return [re.sub(r",00?$", "", cell) for cell in cells]
    if ";" in line and re.search(r"\d +-?\d", line):
        return line.split(";")  # several rows on one line must not pass for one long row
    separator = r"\s*[,;]\s*|\s+" if re.search("[,;]", line) else r" *\t *| +"
    return re.split(separator, line.strip(" "))


def is_number(cell: str) -> bool:
    """Whether a cell is data, and not a word."""
    return _NUMBER.fullmatch(cell) is not None


def is_rule(cells: list[str]) -> bool:
    """Whether the cells only draw a line."""
    return all(map(_RULE.fullmatch, cells))


def _integer(cell: str, line: int, sums: list[list[int]] | None) -> int:
    is_sum = _SUM.fullmatch(cell)
    if is_sum and sums is not None:
        sums.append([int(part) for part in re.split("[&+]", cell)])
        return SUM + len(sums) - 1
    if is_sum or not is_number(cell):
        raise LineError(line, f"{cell[:20]!r} is not a number")
    if cell == "-":
        return -1
    if _MISSING.fullmatch(cell):
        return MISSING
    value = Decimal(cell)
    if value == 2**64 - 1:  # what -1 becomes in the widest unsigned type
        return MISSING
    if value != value.to_integral_value():
        raise LineError(line, f"{cell[:20]} is not a whole number; only binary codes can be read")
    if abs(value) >= SUM:
        raise LineError(line, f"{cell[:20]} is too large")
    return int(value)


def integers(cells: list[str], line: int, sums: list[list[int]] | None = None) -> list[int]:
    """The values of a line's cells. Sums of circulants are appended to `sums`, or else refused."""
    return [
        int(cell) if len(cell) < 10 and cell.isdecimal() else _integer(cell, line, sums)
        for cell in cells
    ]
