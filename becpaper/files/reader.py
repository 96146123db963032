"""Telling the formats apart by their content."""

import gzip
import tempfile
import textwrap
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._util import validate
from .._util.progress import progress_bar
from ..codes import Code
from . import FORMATS, SCALES, alist, arrays, grids, listings, tables
from .source import Source
from .text import CodeFileError, LineError

MAX_TEXT_BYTES = 2**31
_HEAD = 2**16


class _Format(NamedTuple):
    names: tuple[str, ...]  # the values of `format` that select it; none if a mark in the file does
    fits: Callable[[Source], object]
    read: Callable[[Source], Any]  # gives a Code, a matrix for `grids.from_matrix`, or None


def _try_it(source: Source) -> bool:
    """For a format that only reading tells from the others."""
    return True


_BINARY = (
    _Format((), lambda source: source.start.startswith(b"PK\x03\x04"), arrays.read_npz),
    _Format((), lambda source: source.start.startswith(b"\x93NUMPY"), arrays.read_npy),
    _Format((), lambda source: source.start.startswith(b"\x80P\0\0"), tables.read_pchk),
    _Format((), arrays.is_mat, arrays.read_mat),
)
# The first that fits is taken.
_TEXT = (
    _Format((), arrays.market_banner, arrays.read_market),
    _Format((), listings.is_octave, listings.read_octave),
    _Format((), _try_it, listings.read_pasted),
    _Format(("3gpp",), _try_it, tables.read_3gpp),
    _Format(("peg",), tables.is_peg, tables.read_peg),
    _Format(("alist",), alist.is_alist, alist.read_alist),
    _Format(("qc",), grids.is_qc, grids.read_qc),
    _Format(("dense", "degrees", "protograph"), _try_it, grids.read_grid),
)


def _parse(source: Source, formats: tuple[_Format, ...]) -> Code | None:
    for names, fits, read in formats:
        if source.format in names if names and source.format else fits(source):
            found = read(source)
            if isinstance(found, Code):
                return found
            if found is not None:
                return tables.as_3gpp(found, source) or grids.from_matrix(found, source)
    return None


def _test_header(source: Source) -> None:
    """Refuse a text whose first lines announce too much, before the rest is read."""
    try:
        _parse(replace(source, only_bytes=_HEAD, notes=[], sums=[], used=set()), _TEXT)
    except (ValueError, TypeError) as error:
        if "exceeds the limit" in str(error):
            raise


def _unzipped(source: Source, folder: str) -> Source:
    inner = replace(
        source, path=Path(folder, "content"), suffix=Path(source.path.stem).suffix.lower()
    )
    try:
        with gzip.open(source.path) as packed:
            inner.path.write_bytes(packed.read(_HEAD))
            _test_header(inner)
            with progress_bar(True, desc="unzipping", unit="B", unit_scale=True, delay=1) as bar:
                while size := len(packed.read(2**22)):  # measured before any of it is kept
                    bar.update(size)
                    if packed.tell() > MAX_TEXT_BYTES:
                        raise ValueError(
                            f"unzipped, it exceeds the limit of {MAX_TEXT_BYTES:,} bytes"
                        )
            packed.seek(0)
            with inner.path.open("wb") as file:
                file.writelines(iter(lambda: packed.read(2**22), b""))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"a damaged or truncated gzip file ({error})") from None
    return inner


def _read(source: Source) -> Code:
    if source.start.startswith(b"\x1f\x8b"):
        with tempfile.TemporaryDirectory() as folder:
            inner = _unzipped(source, folder)
            if inner.start.startswith(b"\x1f\x8b"):
                raise ValueError("it is zipped twice; unzip it once first")
            return _read(inner)
    if code := _parse(source, _BINARY):
        return code
    size = source.path.stat().st_size
    if size > MAX_TEXT_BYTES:
        raise ValueError(f"the file exceeds the limit of {MAX_TEXT_BYTES:,} bytes")
    if size > 16 * _HEAD:
        _test_header(source)
    code = _parse(source, _TEXT)
    assert code is not None
    return code


def read_code(
    path: str | Path,
    lift: int | None = None,
    *,
    format: str | None = None,
    transposed: bool | None = None,
    variable: str | None = None,
    scale: str | None = None,
    generator: bool = False,
    punctured: ArrayLike = (),
    shortened: ArrayLike = (),
) -> Code:
    """Read a matrix file in any format of docs/codes.md. The code's `notes` tell what was guessed.

    - lift: makes a bare matrix a degree matrix, replaces the Z of a .qc file, or declares the size
      of H's circulants (which is checked).
    - format: one of FORMATS, for a file whose content is ambiguous.
    - transposed: whether the file holds the transpose of H.
    - variable: the matrix to take from a file that has several.
    - scale: how shifts are fitted to another lift: "mod", or "floor" as in 802.16e.
    - generator: whether the rows span the code, and do not check it.
    - punctured, shortened: bits that are not sent, besides those that the file names. For a
      protograph read without a lift, they are its columns.
    """
    path = Path(path).expanduser()
    lift = None if lift is None else validate.integer("lift", lift, 1)
    for name, value, allowed in ("format", format, FORMATS), ("scale", scale, SCALES):
        if value not in (None, *allowed):
            raise ValueError(f"{name} must be one of {', '.join(allowed)}, got {value!r}")
    if path.exists() and not path.is_file():
        raise CodeFileError(f"{path}: not a regular file")
    source = Source(path, path.suffix.lower(), lift, format, transposed, variable, scale, generator)
    try:
        code = _read(source)
    except (ValueError, TypeError) as error:
        line = f", line {error.line}" if isinstance(error, LineError) and error.line else ""
        cause = textwrap.shorten(str(error), 400)  # a library may quote much of a damaged file
        raise CodeFileError(f"{path}{line}: {cause}") from None
    notes = source.notes
    if variable and "variable" not in source.used:
        notes.append("the file has no variables, so --variable was not used")
    if scale == "floor" and "scale" not in source.used:
        notes.append("--scale was not used: it applies to degree matrices and .qc files")
    if generator:
        code = Code.from_generator(code.H).sent_as(code.punctured, code.shortened)
        notes.append(
            "H was derived from the generator. BP depends on that choice of checks; ML does not"
        )
    if format == "protograph" and lift is None:
        blocks = np.arange(code.n).reshape(-1, grids.PROTOGRAPH_LIFT)
        punctured = blocks[validate.bits("punctured", punctured, len(blocks))]
        shortened = blocks[validate.bits("shortened", shortened, len(blocks))]
    code = code.sent_as(punctured, shortened)
    for rows, columns in (46, 68), (42, 52):
        if code.sent == code.n and code.n % columns == 0 and code.checks * columns == code.n * rows:
            first = 2 * code.n // columns
            notes.append(
                f"this has the shape of a 5G code, which is sent with --puncture 0:{first}"
            )
    code.name = path.name
    code.notes = tuple(notes)
    return code
