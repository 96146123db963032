"""Telling the formats apart by their content."""

import gzip
import re
import shutil
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

from .._util.progress import progress_bar
from .._util.validate import LimitError
from ..codes import Code
from . import LIST_FORMATS
from .alist import is_alist, is_peg, read_alist, read_peg
from .binary import read_binary
from .lines import LineError
from .lists import CHECKS_ADVICE, look_like_checks
from .market import read_market, read_octave
from .matrix import to_code
from .pasted import read_pasted, read_r_source
from .qc import as_3gpp, is_qc, read_qc
from .source import START_BYTES, Source
from .tables import read_grid, read_labelled
from .text import decode

# How texts start that are not read, and what they are.
_OPENINGS = {
    r"(.*\n)*?(puncture|shorten)\w* *\[\d+\]:": (
        "a 'key: value' header is one tool's own format; delete it, and give --format pairs, "
        "with --puncture and --shorten for its lists"
    ),
    r"\d+ x \d+ (dense|sparse) matrix over .*str\(\)": (
        "Sage printed only the matrix's size; save H.str()"
    ),
    r"<[^<>]*sparse (matrix|array) of": "SciPy's printout of a sparse matrix; use save_npz",
    r'\{"0": ?\{"0":': "the JSON of a pandas table, which is not read; save it with to_csv",
    r",?Unnamed: 0,": "pandas took an index for data; use read_csv(index_col=0), and save again",
}
_GZIP = b"\x1f\x8b"
_MAX_TEXT_BYTES = 2**31


def _parse(source: Source) -> Code:
    # Each of these knows its format by some mark, and otherwise gives None.
    for read in read_market, read_octave, read_r_source, read_labelled, read_pasted:
        if (numbers := read(source)) is not None:
            return to_code(numbers, source)
    # The other formats are only lines of numbers. The first that fits is taken.
    if source.format in LIST_FORMATS:
        return to_code(source.lines, source)
    if code := as_3gpp(source.lines, source):
        return code
    if source.format == "peg" or (source.format is None and is_peg(source)):
        return to_code(read_peg(source), source)
    if source.format == "alist" or (source.format is None and is_alist(source)):
        return to_code(read_alist(source), source)
    if source.format == "qc" or (source.format is None and is_qc(source)):
        return read_qc(source)
    return to_code(read_grid(source), source)


def _test_header(source: Source) -> None:
    """Refuse a text whose first lines announce too much, before the rest is read."""
    head = replace(source, notes=[], sums=[], used=set())
    try:
        text = decode(source.start)
        head.text = text[: text.rfind("\n") + 1]
        _parse(head)
    except LimitError:
        raise
    except (ValueError, TypeError):
        pass  # the rest is missing, so other faults mean nothing


def _unzip(path: Path, *, to: Source) -> None:
    """The content is measured before it is kept, so that a small file cannot fill the disk."""
    bar = progress_bar(True, desc="unzipping", unit="B", unit_scale=True, delay=1)
    with bar, gzip.open(path) as packed:
        to.path.write_bytes(packed.read(START_BYTES))
        _test_header(to)
        while chunk := packed.read(2**22):
            bar.update(len(chunk))
            if packed.tell() > _MAX_TEXT_BYTES:
                raise LimitError(f"unzipped, it exceeds the limit of {_MAX_TEXT_BYTES:,} bytes")
        packed.seek(0)
        with to.path.open("wb") as file:
            shutil.copyfileobj(packed, file)


def _read_gzipped(source: Source) -> Code:
    with tempfile.TemporaryDirectory() as folder:
        inner_suffix = Path(source.path.stem).suffix.lower()
        inner = replace(source, path=Path(folder, "content"), suffix=inner_suffix)
        try:
            _unzip(source.path, to=inner)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"a damaged or truncated gzip file ({error})") from None
        if inner.start.startswith(_GZIP):
            raise ValueError("it is zipped twice; unzip it once first")
        return read_source(inner)


def _may_be_ragged_lists(source: Source) -> bool:
    """Lists of several lengths have no mark, and so fail as some other format."""
    if source.format is not None or source.suffix in (".alist", ".qc"):
        return False
    try:
        lines = read_pasted(source) or source.lines
    except ValueError:
        return False
    return len(lines.distinct_widths) > 1 and look_like_checks(lines)


def _read_text(source: Source) -> Code:
    size = source.path.stat().st_size
    if size > _MAX_TEXT_BYTES:
        raise LimitError(f"the file exceeds the limit of {_MAX_TEXT_BYTES:,} bytes")
    if size > 16 * START_BYTES:
        _test_header(source)
    for opening, cause in _OPENINGS.items():
        if re.match(opening, source.text[:4096]):
            raise ValueError(cause)
    try:
        return _parse(source)
    except LineError as error:
        if isinstance(error, LimitError) or not _may_be_ragged_lists(source):
            raise
        raise LineError(error.line, f"{error}; or {CHECKS_ADVICE}") from None


def read_source(source: Source) -> Code:
    """The code in a file of any format."""
    if source.start.startswith(_GZIP):
        return _read_gzipped(source)
    return read_binary(source) or _read_text(source)
