"""From the bytes of a text file to lines of integers, however an editor or spreadsheet saved it."""

import codecs
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from .._util.progress import progress_bar

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SUM = 2**62  # this plus an index stands for a sum of circulants
_SUM = re.compile(r"\d{1,9}([&+]\d{1,9})+")
_BITS = re.compile(r"[01]{2,}")
_PLAIN = re.compile(r"[0-9 \n]*")
_BLOCK = 2**20  # characters that are parsed at once
_NUMBER = re.compile(rf"-|{_SUM.pattern}|[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{{1,3}})?")
_BAD_CELL = r"(N/A|NV|[A-Z/0]+[!?]|#+[,;\t]-?\d)"  # what follows "#" in a spreadsheet's error value
_COMMENT = re.compile(
    rf"""^["']?(?=[#%/])(?!#{_BAD_CELL})(#|%|//).*|\s(%|//).*|(?<!#)#(?!{_BAD_CELL}).*|^```.*"""
)
_PUNCTUATION = str.maketrans("−–—\"'", "---  ", "\ufeff\u200b\x1a")


class CodeFileError(ValueError):
    """A file does not hold a binary code. The message gives the file, the line and the cause."""


class LineError(ValueError):
    """A fault at a line; `read_code` adds the file's name."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class Line(NamedTuple):
    number: int
    values: np.ndarray


def decode(data: bytes) -> str:
    """The text, with plain newlines."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")  # digits are alike in every code page
    if "\0" in text:
        raise ValueError("neither text nor a .npz, .npy, .mat, .pchk or gzip file")
    return unicodedata.normalize("NFKC", re.sub("\r+\n|\r", "\n", text) if "\r" in text else text)


def _cells(line: str) -> list[str]:
    """The cells of a line, with "" for an empty cell before the last one."""
    line = re.sub(r"[\s,;]+$", "", _COMMENT.sub("", line).translate(_PUNCTUATION))
    line = re.sub(r" *& *| \+ ", "&", line)
    if re.search(r"\d,\d", line) and re.search(r"\d[\s;]+[-\d]", line):
        # Something else separates the cells, so these commas are decimal ones.
        return [re.sub(r",00?$", "", cell) for cell in re.split(r" *[;\t] *| +", line.strip(" "))]
    if ";" in line and re.search(r"\d +-?\d", line):
        return line.split(";")  # several rows on one line must not pass for one long row
    separator = r"\s*[,;]\s*|\s+" if re.search("[,;]", line) else r" *\t *| +"
    return re.split(separator, line.strip(" ")) if line else []


def _integer(cell: str, line: int, sums: list[list[int]] | None) -> int:
    if sums is not None and _SUM.fullmatch(cell):
        sums.append([int(part) for part in re.split("[&+]", cell)])
        return SUM + len(sums) - 1
    if not _NUMBER.fullmatch(cell) or _SUM.fullmatch(cell):
        hint = ": a 'key: value' header is one tool's own format" * cell.endswith(":")
        raise LineError(line, f"{cell[:20]!r} is not a number{hint}")
    value = Decimal(-1 if cell == "-" else cell)
    if value != value.to_integral_value():
        raise LineError(line, f"{cell[:20]} is not a whole number; only binary codes can be read")
    if abs(value) >= 2**62:
        raise LineError(line, f"{cell[:20]} is too large")
    return int(value)


def integers(cells: list[str], line: int, sums: list[list[int]] | None = None) -> np.ndarray:
    """The values of a line's cells. A long row of bits takes one byte for each."""
    values = [int(c) if len(c) < 10 and c.isdecimal() else _integer(c, line, sums) for c in cells]
    bits = len(values) > 32 and min(values) >= 0 and max(values) <= 1
    return np.array(values, np.int8 if bits else np.int64)


def _is_title(cells: list[str], widths: list[int]) -> bool:
    """Whether a leading line is a title, given the widths of the first rows of numbers.

    A row of data with a typing error, or with NaN for its empty blocks, must not pass for one.
    """
    filled = [cell for cell in cells if cell]
    words = [cell for cell in filled if not _NUMBER.fullmatch(cell)]
    numbers = len(filled) - len(words)
    if words and numbers > 3 and filled[len(words) :] == list(map(str, range(numbers))):
        return True  # names, and then the numbers of the other columns
    if not words or not numbers or len(set(widths)) != 1:
        return bool(words)  # where widths vary there is a header, whose counts get checked
    if len(filled) == widths[0]:
        return len(set(words)) > 1 and numbers < len(words)
    return (filled[0][0].isalpha() and numbers < widths[0] - 1) or numbers < len(words)


def plain_lines(text: str, first: int) -> list[Line]:
    """The lines, numbered from `first`, if all are short numbers between spaces; else none."""
    if not _PLAIN.fullmatch(text):
        return []
    values = np.fromstring(f"\n{text}\n".replace("\n", " -1 "), np.int64, sep=" ")
    ends = np.flatnonzero(values < 0).tolist()
    largest = values.max()
    if largest >= 10**9:
        return []
    if largest <= 1 and len(values) > 32 * len(ends):
        values = values.astype(np.int8)
    spans = enumerate(itertools.pairwise(ends), first)
    return [
        Line(number, values[start + 1 : end]) for number, (start, end) in spans if end > start + 1
    ]


def _filled_rows(text: str, first: int) -> Iterator[tuple[int, list[str]]]:
    for number, match in enumerate(re.finditer("(.*)\n?", text), first):
        cells = match[1].split() if _PLAIN.fullmatch(match[1]) else _cells(match[1])
        if any(cells):
            yield number, cells


def _blocks(text: str, skipped: int) -> Iterator[tuple[str, int]]:
    """The rest of a text after some lines, in blocks of whole lines, with their first numbers."""
    start = 0
    first = skipped + 1
    for _ in range(skipped):
        start = text.find("\n", start) + 1 or len(text)
    with progress_bar(True, desc="reading", total=len(text), unit_scale=True, delay=1) as bar:
        while block := text[start : text.find("\n", start + _BLOCK) + 1 or None]:
            yield block, first
            start = start + len(block)
            first = first + block.count("\n")
            bar.update(len(block))


def numeric_lines(text: str, sums: list[list[int]]) -> tuple[list[Line], int | None]:
    """The lines of numbers, without titles, comments and blank lines.

    Also the first line with an empty cell, which only formats that count their entries can allow.
    """
    head = list(itertools.islice(_filled_rows(text, 1), 30))
    numeric = [[cell for cell in cells if cell] for _, cells in head]
    numeric = [cells for cells in numeric if all(map(_NUMBER.fullmatch, cells))]
    # Rows of bits have no separators, though a line with the two sizes may come first.
    packed = bool(numeric) and all(
        len(cells) == 1 and _BITS.fullmatch(cells[0])
        for cells in numeric[len(numeric[0]) == 2 :] or [[]]
    )
    widths = [len(cells) for cells in numeric]
    lines: list[Line] = []
    gap: int | None = None
    margin: int | None = None

    def add(rows: Iterable[tuple[int, list[str]]]) -> None:
        nonlocal gap, margin
        for number, cells in rows:
            if not lines and widths and _is_title(cells, widths):
                continue
            if margin is None:
                margin = next(index for index, cell in enumerate(cells) if cell)
            if gap is None and (any(cells[:margin]) or not all(cells[margin:])):
                gap = number
            cells = [cell for cell in cells if cell]
            cells = list(cells[0]) if packed and len(cells) == 1 else cells
            lines.append(Line(number, integers(cells, number, sums)))

    add(head)
    for block, first in _blocks(text, head[-1][0]) if head else ():
        if margin == 0 and not packed and (plain := plain_lines(block, first)):
            lines.extend(plain)
        else:
            add(_filled_rows(block, first))
    if not lines:
        raise ValueError("the file holds no matrix")
    return lines, gap
