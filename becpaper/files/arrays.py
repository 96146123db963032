"""Formats that SciPy and NumPy read: Matrix Market, .npz, .npy and .mat. Nothing is unpickled."""

import io
import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.io
from scipy import sparse

from .. import validate
from .headers import check_count, check_size
from .text import Line, LineError

MAX_DENSE_ENTRIES = 10**9


@contextmanager
def _damaged(kind: str) -> Iterator[None]:
    # These libraries raise a dozen unrelated types for a broken file.
    try:
        yield
    except Exception as error:
        raise ValueError(f"cannot be read as {kind}: {error}") from error


def _check_shape(shape: tuple[int, ...], dense: bool) -> None:
    if len(shape) == 2:
        validate.matrix_size(*shape)
    if dense and math.prod(shape) > MAX_DENSE_ENTRIES:
        raise ValueError(
            f"an array of shape {shape} exceeds the limit of {MAX_DENSE_ENTRIES:,} entries"
        )


def _npy_shape(file: IO[bytes]) -> tuple[int, ...]:
    short = np.lib.format.read_magic(file) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if short else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(file)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    _check_shape(shape, dense=True)
    return shape


def _choose(shapes: dict[str, tuple[int, ...]], variable: str | None) -> str:
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and math.prod(shape) > 1]
    if variable is None:
        if len(matrices) == 1:
            return matrices[0]
        if "H" in matrices:
            return "H"
    elif variable in matrices:
        return variable
    raise ValueError(f"variable (--variable) must name one of its matrices: {matrices}")


def read_npy(path: Path) -> np.ndarray:
    with _damaged(".npy"), path.open("rb") as file:
        _npy_shape(file)
        return np.load(path, mmap_mode="r", allow_pickle=False)


def read_npz(path: Path, variable: str | None) -> Any:
    with _damaged(".npz"), zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise ValueError("it holds no arrays; save a spreadsheet as CSV")
        shapes = {name.removesuffix(".npy"): _npy_shape(archive.open(name)) for name in names}
        with np.load(path, allow_pickle=False) as arrays:
            if not {"format", "shape", "data"} <= set(shapes):
                return arrays[_choose(shapes, variable)]
            _check_shape(tuple(arrays["shape"].tolist()), dense=False)
        return sparse.load_npz(path)


def read_mat(path: Path, variable: str | None) -> Any:
    with _damaged("a MATLAB file"), path.open("rb") as file:
        if scipy.io.matlab.matfile_version(file)[0] == 2:
            raise ValueError("version 7.3 is HDF5; save it again with -v7")
        contents = [
            row for row in scipy.io.whosmat(file) if row[2] not in ("cell", "struct", "char")
        ]
        name = _choose({name: shape for name, shape, _ in contents}, variable)
        # A logical matrix may be sparse or dense, and whosmat does not say which.
        shape, kind = next(row[1:] for row in contents if row[0] == name)
        _check_shape(shape, dense=kind not in ("sparse", "logical"))
        return scipy.io.loadmat(file, variable_names=[name])[name]


def parse_matrix_market(banner: str, lines: list[Line]) -> Any:
    """Check the entries, so that a fault has its line, and let SciPy assemble them."""
    header, entries, words = lines[0], lines[1:], banner.lower().split()
    coordinate = "coordinate" in words
    if len(header.values) != 2 + coordinate:
        raise LineError(header.number, f"expected {2 + coordinate} sizes")
    rows, columns, *ones = header.values.tolist()
    check_size(header, rows, columns, *ones)
    width = 2 * coordinate + ("pattern" not in words)
    for number, values in entries:
        if len(values) != width:
            raise LineError(number, f"the entry has {len(values)} numbers, expected {width}")
        if coordinate and not (1 <= values[0] <= rows and 1 <= values[1] <= columns):
            raise LineError(
                number, f"index {values[:2].tolist()} is out of range {rows} x {columns}"
            )
        if "pattern" not in words and values[-1] not in (0, 1):
            raise LineError(number, f"entry {values[-1]} is not 0 or 1: a non-binary code")
    stored = rows * columns if "general" in words else rows * (rows + 1) // 2
    check_count(lines, len(entries), ones[0] if ones else stored, "entries")
    if "general" not in words and rows != columns:
        raise LineError(header.number, "only a square matrix can be symmetric")
    clean = "\n".join([banner, *(" ".join(map(str, values)) for _, values in lines), ""])
    with _damaged("Matrix Market"):
        return scipy.io.mmread(io.StringIO(clean))
