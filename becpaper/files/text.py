"""From the bytes of a file to its lines of integers, however an editor or spreadsheet saved it."""

import codecs
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from .._util.progress import progress_bar
from .lines import MISSING, SUM, LineError, Lines, narrowed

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
Row = tuple[int, list[str]]  # a line's number and cells

_BITS = re.compile(r"[01]{2,}")
_PLAIN = re.compile(r"[0-9 \n]*")
_BLOCK = 2**20  # characters that are parsed at once
HEAD_ROWS = 30  # from which the layout is judged


class CodeFileError(ValueError):
    """A file does not hold a binary code. The message gives the file, the line and the cause."""


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in data[:2]:  # UTF-16 without its mark
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8-sig"


def decode(data: bytes) -> str:
    """The text, with plain newlines."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")  # digits are alike in every code page
    if "\0" in text:
        raise ValueError("neither text nor a .npz, .npy, .mat, .pchk or gzip file")
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    return unicodedata.normalize("NFKC", text)


def line_at(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1


def _split_cells(line: str) -> list[str]:
    """The cells of a line, with "" for an empty cell before the last one."""
    line = _COMMENT.sub("", line).translate(_PUNCTUATION)
    if line.startswith("|"):  # a Markdown table
        line = line[1:].replace("|", "\t")
    line = re.sub(r"[\s,;]+$", "", line)
    line = re.sub(r" *& *| \+ ", "&", line)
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
    if re.match(r"[\w.(=]*[\[\]{}]", cell):
        cause = "the brackets are not closed, or hold more than bare numbers, such as quoted digits"
        raise LineError(line, cause)
    if is_sum or not is_number(cell):
        causes = "a typing error, an extra column, or an unknown layout"
        raise LineError(line, f"{cell[:20]!r} is not a number: {causes}")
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


def plain_lines(text: str, first: int) -> Lines | None:
    """The lines, numbered from `first`, if all are short numbers between spaces."""
    if not _PLAIN.fullmatch(text):
        return None
    # Each line's end becomes a -1, so that NumPy can parse all lines in one call.
    values = np.fromstring(f"\n{text}\n".replace("\n", " -1 "), np.int64, sep=" ")
    if values.max() >= 10**9:
        return None
    is_end = values < 0
    widths = np.diff(np.flatnonzero(is_end)) - 1
    numbers = first + np.arange(len(widths))
    return Lines(numbers, widths, narrowed(values[~is_end])).without_blanks()


def filled_rows(text: str, first: int = 1) -> Iterator[Row]:
    """The lines that hold anything but comments and separators."""
    for number, match in enumerate(re.finditer("(.*)\n?", text), first):
        line = match[1]
        cells = line.split() if _PLAIN.fullmatch(line) else _split_cells(line)
        if any(cells):
            yield number, cells


def _blocks(text: str, skipped: int) -> Iterator[tuple[str, int]]:
    """The rest of a text after some lines, in blocks of whole lines, with their first numbers."""
    start = 0
    for _ in range(skipped):
        start = text.find("\n", start) + 1 or len(text)
    first = skipped + 1
    with progress_bar(True, desc="reading", total=len(text), unit_scale=True, delay=1) as bar:
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            block = text[start:end]
            yield block, first
            start = end
            first += block.count("\n")
            bar.update(len(block))


def _is_title(cells: list[str], widths: list[int]) -> bool:
    """Whether a leading line is a title, given the widths of the first rows of numbers.

    A row of data with a typing error must not pass for one.
    """
    filled = [cell for cell in cells if cell]
    words = [cell for cell in filled if not is_number(cell)]
    numbers = len(filled) - len(words)
    if not words or not widths:
        return all(map(str.isidentifier, filled))
    if numbers == 0:
        return True
    if numbers > 3 and filled[len(words) :] == [str(column) for column in range(numbers)]:
        return True  # names, and then the numbers of the other columns
    if len(set(widths)) > 1:
        return True  # where widths vary there is a header, whose counts get checked
    mostly_words = numbers < len(words)
    if len(filled) == widths[0]:
        return mostly_words and len(set(words)) > 1
    return mostly_words or (filled[0][0].isalpha() and numbers < widths[0] - 1)


def _are_packed_bits(rows: list[list[str]]) -> bool:
    """Whether the rows are bits without separators, perhaps after a line with the two sizes."""
    if rows and len(rows[0]) == 2:
        rows = rows[1:]
    return bool(rows) and all(len(cells) == 1 and _BITS.fullmatch(cells[0]) for cells in rows)


class _Scanner:
    """Turns rows of cells into rows of integers, in the layout that the first rows show."""

    def __init__(self, head: list[Row], sums: list[list[int]]) -> None:
        filled = [[cell for cell in cells if cell] for _, cells in head]
        numeric = [cells for cells in filled if all(map(is_number, cells)) and not is_rule(cells)]
        self.widths = [len(cells) for cells in numeric]
        self.packed = _are_packed_bits(numeric)
        self.sums = sums
        self.margin: int | None = None  # the empty columns on the left, once the data has begun
        self.gap: int | None = None

    def _only_draws_a_line(self, cells: list[str]) -> bool:
        """Single dashes are also empty blocks, and a header of sizes counts a row of those."""
        if not is_rule(cells):
            return False
        under_sizes = self.margin is not None and len(set(self.widths)) > 1
        return not (under_sizes and set(cells) <= {"-", ""})

    def values(self, rows: Iterable[Row]) -> Iterator[tuple[int, list[int]]]:
        for number, cells in rows:
            if self._only_draws_a_line(cells):
                continue
            if self.margin is None:
                if _is_title(cells, self.widths):
                    continue
                self.margin = next(place for place, cell in enumerate(cells) if cell)
            has_gap = any(cells[: self.margin]) or not all(cells[self.margin :])
            if has_gap and self.gap is None:
                self.gap = number
            cells = [cell for cell in cells if cell]
            if self.packed and len(cells) == 1:
                cells = list(cells[0])
            yield number, integers(cells, number, self.sums)

    def block(self, text: str, first: int) -> Lines:
        if self.margin == 0 and not self.packed and (plain := plain_lines(text, first)):
            return plain
        return Lines.of(self.values(filled_rows(text, first)))


def numeric_lines(text: str, sums: list[list[int]]) -> tuple[Lines, int | None]:
    """The lines of numbers, without titles and comments, and the first that has an empty cell."""
    head = list(itertools.islice(filled_rows(text), HEAD_ROWS))
    scanner = _Scanner(head, sums)
    parts = [Lines.of(scanner.values(head))]
    last_of_head = max((number for number, _ in head), default=0)
    for block, first in _blocks(text, skipped=last_of_head):
        parts.append(scanner.block(block, first))
    lines = Lines.joined(parts)
    if not lines:
        raise ValueError("the file holds no matrix")
    return lines, scanner.gap
