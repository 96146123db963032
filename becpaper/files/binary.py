"""NumPy's, SciPy's, MATLAB's and Radford Neal's binary files. Nothing is unpickled."""

import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import numpy as np
from scipy import sparse

from .._util import validate
from .._util.validate import LimitError
from ..codes import Code
from .lines import check_dense_shape
from .matrix import to_code
from .source import Source, choose_variable
from .text import CodeFileError

# Our own files keep the bits that are not sent, counted from 0, under these names.
_PUNCTURED = "becpaper_punctured"
_SHORTENED = "becpaper_shortened"
_UNSENT = _PUNCTURED, _SHORTENED

_MATLAB_73 = "a MATLAB 7.3 file, which is HDF5 and is not read; save it again with -v7"
_WORKBOOK = "a spreadsheet workbook, which is not read; save the sheet as CSV"
_ARCHIVE = "an archive; unpack it first (only gzip is read as it is)"
_R_DATA = "R's own binary format, which is not read; save the matrix with write.csv"
_FOREIGN_MARKS: dict[bytes | tuple[bytes, ...], str] = {
    b"MATLAB 7.3 MAT-file": _MATLAB_73,
    b"\x89HDF": "an HDF5 file, which is not read; save it as .mat with -v7, or as .npz",
    b"Octave-1-": "Octave's own binary format, which is not read; save it again with -v7",
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which is never loaded",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0"): _R_DATA,
    (b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"): _ARCHIVE,
    b"%PDF-": "a PDF document; copy the table into a text file",
}

# MATLAB's numbers for the classes of arrays, and for a compressed element.
_STRUCT = 2
_SPARSE = 5
_DOUBLE = 6
_NUMERIC = range(6, 16)
_COMPRESSED = 15

_MAX_STRUCT_BYTES = 10**9


@contextmanager
def _reading_as(kind: str) -> Iterator[None]:
    """Turn the dozen unrelated types that NumPy and SciPy raise for a broken file into one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # such as SciPy's, of its own old classes
            yield
    except (MemoryError, LimitError, CodeFileError):
        raise
    except Exception as error:
        raise ValueError(f"cannot be read as {kind}: {error}") from error


def _code_as_sent(matrix: Any, variables: dict[str, Any], source: Source) -> Code:
    """The matrix's code, without the bits that the file's other variables name."""
    if _PUNCTURED in variables and source.transposed is None:
        source.transposed = False  # we wrote it
    return to_code(matrix, source).sent_as(
        punctured=np.ravel(variables.get(_PUNCTURED, ())),
        shortened=np.ravel(variables.get(_SHORTENED, ())),
    )


def _checked_shape(file: IO[bytes]) -> tuple[int, ...]:
    """An array's shape, from its header alone."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    check_dense_shape(shape)
    numbers_in_an_entry = dtype.itemsize // 16 + 1  # a string or a record may be huge
    check_dense_shape((math.prod(shape) * numbers_in_an_entry,))
    return shape


def _read_npy(source: Source) -> np.ndarray:
    with _reading_as(".npy"), source.path.open("rb") as file:
        _checked_shape(file)
        return np.load(source.path, mmap_mode="r", allow_pickle=False)


def _read_npz(source: Source) -> Code:
    with _reading_as(".npz"), zipfile.ZipFile(source.path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            is_workbook = any(re.match(r"xl/|content\.xml$", name) for name in archive.namelist())
            raise CodeFileError(_WORKBOOK if is_workbook else _ARCHIVE)
        shapes = {name.removesuffix(".npy"): _checked_shape(archive.open(name)) for name in names}
        with np.load(source.path, allow_pickle=False) as arrays:
            unsent = {name: arrays[name] for name in _UNSENT if name in shapes}
            if {"format", "shape", "data"} <= set(shapes):
                checks, n = arrays["shape"].tolist()
                validate.matrix_size(checks, n, ones=math.prod(shapes["data"]))
                matrix = sparse.load_npz(source.path)
            else:
                matrix = arrays[choose_variable(shapes, source)]
    return _code_as_sent(matrix, unsent, source)


def write_npz(file: IO[bytes], code: Code) -> None:
    """As scipy.sparse.save_npz, whose load_npz ignores the two further arrays."""
    np.savez_compressed(
        file,
        format=b"csr",
        shape=code.H.shape,
        indices=code.H.indices,
        indptr=code.H.indptr,
        data=code.H.data,
        becpaper_punctured=code.punctured,
        becpaper_shortened=code.shortened,
    )


def _read_pchk(source: Source) -> sparse.coo_array:
    """Little-endian integers: a mark, the sizes, then -row before each row's columns, and 0."""
    words = np.memmap(source.path, "<i4", mode="r", shape=source.path.stat().st_size // 4)
    if len(words) < 4 or words[-1] != 0:
        raise ValueError("truncated: a .pchk file ends with a zero")
    m, n = words[1:3].tolist()
    body = words[3:-1]
    validate.matrix_size(m, n, ones=len(body) - m)
    is_row = body < 0
    in_range = (body != 0) & (body >= -m) & (body <= n)
    starts_with_row = is_row[:1].all()
    if min(m, n) < 1 or not in_range.all() or not starts_with_row:
        raise ValueError(f"a damaged .pchk file: some index is out of range {m} x {n}")
    announced_rows = -body[is_row] - 1
    latest_row = np.cumsum(is_row) - 1
    rows = announced_rows[latest_row[~is_row]]
    columns = body[~is_row] - 1
    return sparse.coo_array((np.ones(len(rows), np.int8), (rows, columns)), (m, n))


class _Variable(NamedTuple):
    name: str
    kind: int
    shape: tuple[int, ...]
    size: int  # the ones of a sparse matrix, or else bytes


def _described(head: bytes, order: str) -> _Variable | None:
    """The variable whose element starts with these bytes, if it can hold numbers."""
    _, size, _, _, flags, ones, _, shape_bytes = struct.unpack_from(f"{order}8I", head)
    kind = flags & 255
    if kind not in (_STRUCT, _SPARSE, *_NUMERIC):
        return None
    shape = struct.unpack_from(f"{order}{shape_bytes // 4}i", head, 32)
    padding = -shape_bytes % 8
    name_tag = 32 + shape_bytes + padding
    tag, length = struct.unpack_from(f"{order}II", head, name_tag)
    short_length = tag >> 16  # a name of up to four letters lies within its tag
    name = head[name_tag + 4 :][:short_length] if short_length else head[name_tag + 8 :][:length]
    if not name:  # MATLAB's own workspace
        return None
    return _Variable(name.decode("latin-1"), kind, shape, ones if kind == _SPARSE else size)


def _variables_5(file: IO[bytes], order: str) -> Iterator[_Variable]:
    """SciPy's whosmat fails on strings, and does not say whether a logical matrix is sparse."""
    file.seek(128)
    while len(tag := file.read(8)) == 8:
        element, size = struct.unpack(f"{order}II", tag)
        end = file.tell() + size
        head = file.read(min(size, 4096))
        head = zlib.decompressobj().decompress(head, 512) if element == _COMPRESSED else tag + head
        if variable := _described(head, order):
            yield variable
        file.seek(end)


def _variables(file: IO[bytes], source: Source) -> list[_Variable]:
    """What the file holds, from the headers alone."""
    from scipy.io import matlab, whosmat  # which is slow to import

    version, _ = matlab.matfile_version(file)
    if version == 2:
        raise CodeFileError(_MATLAB_73)
    if version == 1:
        return list(_variables_5(file, order="<" if source.start[126:128] == b"IM" else ">"))
    return [
        _Variable(name, _SPARSE if kind == "sparse" else _DOUBLE, shape, size=0)
        for name, shape, kind in whosmat(file)
    ]


def _load(file: IO[bytes], variables: list[_Variable]) -> dict[str, Any]:
    from scipy.io import loadmat

    names = [variable.name for variable in variables]
    return loadmat(file, variable_names=names) if names else {}


def _load_matrix(file: IO[bytes], variable: _Variable) -> Any:
    if variable.kind == _SPARSE:
        rows, columns = variable.shape
        validate.matrix_size(rows, columns, ones=variable.size)
    else:
        check_dense_shape(variable.shape)
    return _load(file, [variable])[variable.name]


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The numeric arrays within a struct, named as MATLAB would address them."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        for index, record in enumerate(value.flat, 1):
            owner = f"{name}({index})" if value.size > 1 else name
            for field in value.dtype.names:
                yield from _fields(f"{owner}.{field}", record[field])
    elif hasattr(value, "dtype") and value.dtype.kind in "biuf":
        yield name, value


def _read_mat(source: Source) -> Code:
    with _reading_as("a MATLAB file"), source.path.open("rb") as file:
        variables = _variables(file, source)
        # A struct shows its fields only once it is loaded. Of the arrays, only one is loaded.
        at_once = [each for each in variables if each.kind == _STRUCT or each.name in _UNSENT]
        arrays = {each.name: each for each in variables if each not in at_once}
        if sum(each.size for each in at_once) > _MAX_STRUCT_BYTES:
            raise LimitError(f"a struct exceeds the limit of {_MAX_STRUCT_BYTES:,} bytes")
        loaded = _load(file, at_once)
        fields: dict[str, Any] = {}
        for each in at_once:
            if each.kind == _STRUCT:
                fields.update(_fields(each.name, loaded[each.name]))
        shapes = {name: each.shape for name, each in (arrays | fields).items()}
        name = choose_variable(shapes, source)
        matrix = fields[name] if name in fields else _load_matrix(file, arrays[name])
    return _code_as_sent(matrix, loaded, source)


def read_binary(source: Source) -> Code | None:
    """The code, or None if the file has no mark of a binary format."""
    for mark, cause in _FOREIGN_MARKS.items():
        if source.start.startswith(mark):
            raise ValueError(cause)
    if source.start.startswith(b"PK\x03\x04"):
        return _read_npz(source)
    if source.start.startswith(b"\x93NUMPY"):
        return to_code(_read_npy(source), source)
    if source.start.startswith(b"\x80P\0\0"):
        return to_code(_read_pchk(source), source)
    is_version_4 = b"\0\0" in source.start[:4] and source.suffix == ".mat"
    if is_version_4 or source.start[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM"):
        return _read_mat(source)
    return None


def write_mat(file: IO[bytes], code: Code) -> None:
    from scipy.io import savemat

    variables = {
        "H": code.H.astype(float).tocsc(),
        _PUNCTURED: code.punctured,
        _SHORTENED: code.shortened,
    }
    savemat(file, variables, do_compression=True)
