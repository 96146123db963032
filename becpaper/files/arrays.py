"""Formats that SciPy and NumPy read: Matrix Market, .npz, .npy and .mat. Nothing is unpickled."""

import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from scipy import sparse

from .._util import validate
from .._util.validate import MAX_DENSE_ENTRIES
from ..codes import Code
from .grids import as_table, from_matrix
from .headers import check_count, check_size
from .source import Source
from .text import LineError

# Our own .npz and .mat files keep the bits that are not sent, counted from 0, under these names.
_UNSENT = ("becpaper_punctured", "becpaper_shortened")
_STRUCT = 2  # in MATLAB's files
_SPARSE = 5
_NUMERIC = range(6, 16)
_COMPRESSED = 15
_MAX_STRUCT_BYTES = 10**9


@contextmanager
def _damaged(kind: str) -> Iterator[None]:
    # These libraries raise a dozen unrelated types for a broken file.
    try:
        with warnings.catch_warnings(action="ignore"):  # such as SciPy's, of its own old classes
            yield
    except MemoryError:
        raise
    except Exception as error:
        if type(error) is ValueError and re.search("limit|variable|-D array|no matrix", str(error)):
            raise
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
    _check_shape((*shape, dtype.itemsize // 16 + 1), dense=True)
    _check_shape(shape, dense=True)
    return shape


def read_npy(source: Source) -> np.ndarray:
    with _damaged(".npy"), source.path.open("rb") as file:
        _npy_shape(file)
        return np.load(source.path, mmap_mode="r", allow_pickle=False)


def _as_sent(matrix: Any, source: Source, others: Any) -> Code:
    unsent = [np.ravel(others[name]) if name in others else () for name in _UNSENT]
    if _UNSENT[0] in others and source.transposed is None:
        source.transposed = False
    return from_matrix(matrix, source).sent_as(*unsent)


def read_npz(source: Source) -> Code:
    with _damaged(".npz"), zipfile.ZipFile(source.path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise ValueError("it holds no arrays; save a spreadsheet as CSV")
        shapes = {name.removesuffix(".npy"): _npy_shape(archive.open(name)) for name in names}
        with np.load(source.path, allow_pickle=False) as arrays:
            others = {name: arrays[name] for name in _UNSENT if name in shapes}
            if {"format", "shape", "data"} <= set(shapes):
                checks, n = arrays["shape"].tolist()
                validate.matrix_size(checks, n, math.prod(shapes["data"]))
                matrix = sparse.load_npz(source.path)
            else:
                matrix = arrays[source.choose(shapes)]
    return _as_sent(matrix, source, others)


def write_npz(file: IO[bytes], code: Code) -> None:
    """As scipy.sparse.save_npz, whose load_npz ignores the two further arrays."""
    parts = {"indices": code.H.indices, "indptr": code.H.indptr, "data": code.H.data}
    parts |= dict(zip(_UNSENT, (code.punctured, code.shortened), strict=True))
    np.savez_compressed(file, format=b"csr", shape=code.H.shape, **parts)


def is_mat(source: Source) -> bool:
    version_4 = b"\0\0" in source.start[:4] and source.suffix == ".mat"
    return version_4 or source.start[124:] in (b"\0\1IM", b"\1\0MI", b"\0\2IM")


def _mat_variables(file: IO[bytes], order: str) -> Iterator[tuple[str, int, tuple[int, ...], int]]:
    """Name, class, shape, and the ones or else bytes, from the variables' headers alone.

    SciPy's whosmat fails on strings, and does not say whether a logical matrix is sparse.
    """
    file.seek(128)
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        end = file.tell() + size
        head = file.read(min(size, 4096))
        head = zlib.decompressobj().decompress(head, 512) if kind == _COMPRESSED else tag + head
        _, size, _, _, flags, ones, _, sides = struct.unpack_from(f"{order}8I", head)
        if (group := flags & 255) in (_STRUCT, _SPARSE, *_NUMERIC):
            shape = struct.unpack_from(f"{order}{sides // 4}i", head, 32)
            at = 32 + sides + -sides % 8
            small, length = struct.unpack_from(f"{order}II", head, at)
            name = head[at + 4 :][: small >> 16] if small >> 16 else head[at + 8 :][:length]
            if name:  # MATLAB's own workspace has none
                yield name.decode("latin-1"), group, shape, ones if group == _SPARSE else size
        file.seek(end)


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        for index, record in enumerate(value.flat):
            for field in value.dtype.names:
                yield from _fields(
                    f"{name}{f'({index + 1})' * (value.size > 1)}.{field}", record[field]
                )
    elif hasattr(value, "dtype") and value.dtype.kind in "biuf":
        yield name, value


def read_mat(source: Source) -> Code:
    from scipy.io import loadmat, matlab, whosmat  # slow to import

    with _damaged("a MATLAB file"), source.path.open("rb") as file:
        version = matlab.matfile_version(file)[0]
        if version == 2:
            raise ValueError("version 7.3 is HDF5; save it again with -v7")
        if version == 0:
            listed = [(n, _SPARSE if kind == "sparse" else 6, s, 0) for n, s, kind in whosmat(file)]
        else:
            listed = list(_mat_variables(file, "<" if source.start[126:] == b"IM" else ">"))
        plain = {e[0]: e[1:] for e in listed if e[1] != _STRUCT and e[0] not in _UNSENT}
        eager = [entry for entry in listed if entry[0] not in plain]
        if sum(entry[3] for entry in eager) > _MAX_STRUCT_BYTES:
            raise ValueError(f"a struct exceeds the limit of {_MAX_STRUCT_BYTES:,} bytes")
        others = loadmat(file, variable_names=[entry[0] for entry in eager]) if eager else {}
        fields = dict(
            pair
            for name, group, *_ in eager
            if group == _STRUCT
            for pair in _fields(name, others[name])
        )
        shapes = {name: rest[1] for name, rest in plain.items()}
        name = source.choose(shapes | {name: value.shape for name, value in fields.items()})
        if name in plain:
            group, shape, ones = plain[name]
            _check_shape(shape, dense=group != _SPARSE)
            validate.matrix_size(shape[0], shape[1], ones * (group == _SPARSE))
        matrix = fields[name] if name in fields else loadmat(file, variable_names=[name])[name]
    return _as_sent(matrix, source, others)


def write_mat(file: IO[bytes], code: Code) -> None:
    from scipy.io import savemat

    unsent = dict(zip(_UNSENT, (code.punctured, code.shortened), strict=True))
    savemat(file, {"H": code.H.astype(float).tocsc()} | unsent, do_compression=True)


def market_banner(source: Source) -> list[str]:
    banner = re.search(r"%%MatrixMarket(.*)", source.text[:4096], re.IGNORECASE)
    return ["%%matrixmarket", *re.findall(r"[\w-]+", banner[1].lower())] if banner else []


def read_market(source: Source) -> sparse.coo_array:
    """Every fault gets its line, which SciPy's reader would not give."""
    header = source.lines[0]
    entries = source.lines[1:]
    words = market_banner(source)
    coordinate = "coordinate" in words
    general = "general" in words
    if "complex" in words or not (
        (coordinate or "array" in words) and (general or "symmetric" in words)
    ):
        raise LineError(1, "expected a real matrix: coordinate or array, general or symmetric")
    if len(header.values) != 2 + coordinate:
        raise LineError(header.number, f"expected {2 + coordinate} sizes")
    rows, columns, *ones = header.values.tolist()
    check_size(header, rows, columns, *ones)
    _check_shape((rows, columns), dense=not coordinate)
    if not general and rows != columns:
        raise LineError(header.number, "only a square matrix can be symmetric")
    valued = "pattern" not in words or not coordinate
    table = as_table(entries, 2 * coordinate + valued).reshape(-1, 2 * coordinate + valued)
    outside = ((table[:, :2] < 1) | (table[:, :2] > (rows, columns))).any(axis=1) & coordinate
    for index in np.flatnonzero(outside):
        cause = f"index {table[index, :2].tolist()} is out of range {rows} x {columns}"
        raise LineError(entries[index].number, cause)
    values = table[:, -1] if valued else np.ones(len(table), int)
    for index in np.flatnonzero((values != 0) & (values != 1)):
        cause = f"entry {values[index]} is not 0 or 1: a non-binary code"
        raise LineError(entries[index].number, cause)
    stored = rows * columns if general else rows * (rows + 1) // 2
    check_count(source.lines, len(entries), ones[0] if ones else stored, "entries")
    if coordinate:
        row, column = table[:, :2].T - 1
    else:
        column, row = np.divmod(np.arange(stored), rows) if general else np.triu_indices(rows)
    matrix = sparse.coo_array((values, (row, column)), (rows, columns))
    return (
        matrix
        if general
        else sparse.coo_array(matrix + matrix.T - sparse.diags_array(matrix.diagonal() * 1.0))
    )


def write_market(file: IO[bytes], code: Code) -> None:
    header = (
        f"%%MatrixMarket matrix coordinate integer general\n{code.checks} {code.n} {code.H.nnz}"
    )
    np.savetxt(file, np.column_stack(code.H.nonzero()) + 1, "%d %d 1", header=header, comments="")
