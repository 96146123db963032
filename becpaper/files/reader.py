"""Telling the formats apart by their content."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .. import validate
from ..codes import Code, QCCode
from . import arrays
from .alist import COLUMNS_FIRST, parse_alist
from .grids import parse_degrees, parse_dense, parse_qc
from .text import CodeFileError, Line, LineError, decode, numeric_lines

FORMATS = ("alist", "qc", "degrees", "dense")
MAX_TEXT_BYTES = 2**31
MAX_BLOCKS = 10**7


def _recognise(lines: list[Line], suffix: str, lift: int | None) -> str:
    header, widths = lines[0].values.tolist(), [len(line.values) for line in lines]
    ragged = len(set(widths)) > 1
    if len(header) == 2 and min(header) > 0:
        reduced = len(lines) == header[0] + 2 and header[0] > 1
        if ragged or reduced or suffix == ".alist" or max(header) > validate.MAX_SIDE:
            return "alist"
    if len(header) == 3 and min(header) > 0 and max(header) > 1:
        if widths[1:2] == [2] and header[0] != 2:
            return "alist"  # the third number is the size of the field
        fits = header[0] == 3 and len(lines) - header[1] in (1, 2)
        if ragged or suffix == ".qc" or (fits and lift is None):
            return "qc"
        if fits:
            raise LineError(
                lines[0].number, "a .qc header or a row of degrees? Give format (--format)"
            )
    if lift is None:
        return "dense"
    if len(lines) > widths[0] and not ragged:
        raise LineError(
            lines[0].number,
            "more rows than columns, unlike a degree matrix; if it is one, give format='degrees'",
        )
    return "degrees"


def _as_quasi_cyclic(code: Code, lift: int) -> QCCode | None:
    """The same code as a QCCode, if H consists of shifted identities of that size."""
    shape = code.checks // lift, code.n // lift
    if code.n % lift or code.checks % lift or shape[0] * shape[1] > MAX_BLOCKS:
        return None
    tops, degrees = code.H[::lift].tocoo(), np.full(shape, -1, np.int32)
    degrees[tops.row, tops.col // lift] = tops.col % lift
    candidate = QCCode(degrees, lift)
    return candidate if candidate.fingerprint == code.fingerprint else None


def _from_degrees(degrees: np.ndarray, lift: int, format: str | None) -> QCCode:
    binary = degrees.ndim == 2 and degrees.any() and np.isin(degrees, (0, 1)).all()
    if format is None and binary and lift > 1 and _as_quasi_cyclic(Code(degrees), lift):
        raise ValueError("H itself or a degree matrix? Give format (--format): dense or degrees")
    return QCCode(degrees, lift)


def _from_matrix(matrix: Any, lift: int | None, format: str | None = None) -> Code:
    if lift is not None and format != "dense" and not sparse.issparse(matrix):
        return _from_degrees(matrix, lift, format)
    try:
        code = Code(matrix)
    except ValueError as error:
        hint = "; a degree matrix needs its lift (lift=, --lift)" * ("binary" in str(error))
        raise ValueError(f"{error}{hint}") from None
    if lift is None:
        return code
    if quasi_cyclic := _as_quasi_cyclic(code, lift):
        return quasi_cyclic
    raise ValueError(
        f"lift={lift} does not fit: H is not made of at most {MAX_BLOCKS:,} empty blocks "
        "and shifted identities of that size"
    )


def _read_text(path: Path, lift: int | None, format: str | None, transposed: bool | None) -> Code:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise ValueError(f"the file exceeds the limit of {MAX_TEXT_BYTES:,} bytes")
    text = decode(path.read_bytes())
    lines, gap = numeric_lines(text)
    if banner := re.search(r"%%MatrixMarket(.*)", text[:4096], re.IGNORECASE):
        words = ["%%MatrixMarket", *re.findall(r"[\w-]+", banner[1])]
        matrix = sparse.coo_array(arrays.parse_matrix_market(" ".join(words), lines))
        return _from_matrix(matrix.T if transposed else matrix, lift)
    given, format = format, format or _recognise(lines, path.suffix.lower(), lift)
    if format == "alist":
        if transposed is None and text.startswith(COLUMNS_FIRST):
            transposed = False
        return _from_matrix(parse_alist(lines, transposed), lift)
    if gap and format != "qc":
        raise LineError(gap, "a cell is empty; write 0 in a dense matrix, -1 in a degree matrix")
    if format == "dense":
        return _from_matrix(parse_dense(lines).T if transposed else parse_dense(lines), lift)
    if transposed:
        raise ValueError("transposed does not apply to a degree matrix")
    if format == "qc":
        return parse_qc(lines, lift)
    if lift is None:
        raise LineError(lines[0].number, "a degree matrix needs its lift (lift=, --lift)")
    if given is None and text.startswith(",".join(map(str, range(max(len(lines[0].values), 3))))):
        raise LineError(1, "column labels or shifts? Remove the line, or give format='degrees'")
    return _from_degrees(parse_degrees(lines), lift, given)


def read_code(
    path: str | Path,
    lift: int | None = None,
    *,
    format: str | None = None,
    transposed: bool | None = None,
    variable: str | None = None,
) -> Code:
    """Read an alist, .qc, degree or dense matrix, Matrix Market, .npz, .npy or .mat file.

    lift: makes a bare matrix a degree matrix, replaces the Z of a .qc file, or declares a sparse
        matrix quasi-cyclic (which is checked).
    format: one of FORMATS, for a file whose content is ambiguous.
    transposed: whether the file holds the transpose of H. For an alist the default is to take the
        longer side as n.
    variable: the matrix to take from a .mat or .npz file that has several.
    """
    path = Path(path)
    lift = None if lift is None else validate.integer("lift", lift, 1)
    if format not in (None, *FORMATS):
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, got {format!r}")
    if path.exists() and not path.is_file():
        raise CodeFileError(f"{path}: not a regular file")
    with path.open("rb") as file:
        start = file.read(128)
    try:
        matrix = None
        if start.startswith(b"PK\x03\x04"):
            matrix = arrays.read_npz(path, variable)
        elif start.startswith(b"\x93NUMPY"):
            matrix = arrays.read_npy(path)
        elif start[124:] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or (
            b"\0\0" in start[:4] and path.suffix == ".mat"
        ):
            matrix = arrays.read_mat(path, variable)
        if matrix is None:
            code = _read_text(path, lift, format, transposed)
        else:
            code = _from_matrix(matrix.T if transposed else matrix, lift, format)
    except LineError as error:
        raise CodeFileError(f"{path}, line {error.line}: {error}") from None
    except (ValueError, TypeError) as error:
        raise CodeFileError(f"{path}: {error}") from None
    code.name = path.name
    return code
