"""The table of formats, and telling them apart by their content."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .._util.validate import LimitError
from ..codes import Code
from . import (
    alist,
    foreign,
    grid,
    gzipped,
    labelled,
    market,
    matlab,
    numpy_files,
    octave,
    pasted,
    pchk,
    peg,
    qc,
    r_source,
    table_3gpp,
)
from .bare_lists import CHECKS_ADVICE, look_like_checks
from .choices import LIST_FORMATS
from .errors import LineError
from .lines import Lines
from .meaning import to_code
from .source import Source

MAX_TEXT_BYTES = 2**31
_HEAD_BYTES = 2**16


def _worth_a_try(source: Source) -> bool:
    """For a format that only reading tells from the others."""
    return True


def _never_guessed(source: Source) -> bool:
    """For a format that has no mark, and is read only when it is named."""
    return False


def _bare_lines(source: Source) -> Lines:
    return source.lines


class _Format(NamedTuple):
    read: Callable[[Source], Any]  # gives a Code, a matrix for `to_code`, or None to pass
    fits: Callable[[Source], bool] = _worth_a_try
    names: tuple[str, ...] = ()  # the values of `format` that select it, if no mark in a file does

    def is_chosen(self, source: Source) -> bool:
        if self.names and source.format:
            return source.format in self.names
        return self.fits(source)


_BINARY = (
    _Format(numpy_files.read_npz, fits=numpy_files.is_npz),
    _Format(numpy_files.read_npy, fits=numpy_files.is_npy),
    _Format(pchk.read_pchk, fits=pchk.is_pchk),
    _Format(matlab.read_mat, fits=matlab.is_mat),
)
# The first that fits is taken.
_TEXT = (
    _Format(market.read_market, fits=market.is_market),
    _Format(octave.read_octave, fits=octave.is_octave),
    _Format(r_source.read_r_source, fits=r_source.is_r_source),
    _Format(labelled.read_labelled),
    _Format(pasted.read_pasted),
    _Format(_bare_lines, fits=_never_guessed, names=LIST_FORMATS),
    _Format(table_3gpp.read_3gpp, names=("3gpp",)),
    _Format(peg.read_peg, fits=peg.is_peg, names=("peg",)),
    _Format(alist.read_alist, fits=alist.is_alist, names=("alist",)),
    _Format(qc.read_qc, fits=qc.is_qc, names=("qc",)),
    _Format(grid.read_grid, names=("dense", "degrees", "protograph")),
)


def _parse(source: Source, formats: tuple[_Format, ...]) -> Code | None:
    for format in formats:
        if not format.is_chosen(source):
            continue
        found = format.read(source)
        if isinstance(found, Code):
            return found
        if found is not None:
            return to_code(found, source)
    return None


def _test_header(source: Source) -> None:
    """Refuse a text whose first lines announce too much, before the rest is read."""
    head = replace(source, only_bytes=_HEAD_BYTES, notes=[], sums=[], used=set())
    try:
        _parse(head, _TEXT)
    except LimitError:
        raise
    except (ValueError, TypeError):
        pass  # the rest is missing, so other faults mean nothing


def _read_gzipped(source: Source) -> Code:
    with tempfile.TemporaryDirectory() as folder:
        inner_suffix = Path(source.path.stem).suffix.lower()
        inner = replace(source, path=Path(folder, "content"), suffix=inner_suffix)
        gzipped.unzip_start(source.path, to=inner.path, size=_HEAD_BYTES)
        _test_header(inner)
        gzipped.unzip(source.path, to=inner.path, limit=MAX_TEXT_BYTES)
        if gzipped.is_gzipped(inner):
            raise ValueError("it is zipped twice; unzip it once first")
        return read_source(inner)


def _may_be_ragged_lists(source: Source) -> bool:
    """Lists of several lengths have no mark, and so fail as some other format."""
    if source.format is not None or source.suffix in (".alist", ".qc"):
        return False
    try:
        lines = pasted.read_pasted(source) or source.lines
    except ValueError:
        return False
    return len(lines.distinct_widths) > 1 and look_like_checks(lines)


def _read_text(source: Source) -> Code:
    size = source.path.stat().st_size
    if size > MAX_TEXT_BYTES:
        raise LimitError(f"the file exceeds the limit of {MAX_TEXT_BYTES:,} bytes")
    if size > 16 * _HEAD_BYTES:
        _test_header(source)
    foreign.refuse_foreign_text(source)
    try:
        code = _parse(source, _TEXT)
    except LineError as error:
        if isinstance(error, LimitError) or not _may_be_ragged_lists(source):
            raise
        raise LineError(error.line, f"{error}; or {CHECKS_ADVICE}") from None
    assert code is not None  # every value of `format`, and None, selects a reader that never passes
    return code


def read_source(source: Source) -> Code:
    """The code in a file of any format."""
    if gzipped.is_gzipped(source):
        return _read_gzipped(source)
    foreign.refuse_foreign_binary(source)
    return _parse(source, _BINARY) or _read_text(source)
