"""MATLAB's .mat files, up to version 7. SciPy's reader is slow to import, so that is put off."""

import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from .._util import validate
from ..codes import Code
from .binary import UNSENT, code_as_sent, reading_as, unsent_variables
from .errors import ContentError
from .foreign import MATLAB_73
from .headers import check_dense_shape
from .source import Source
from .variables import choose_variable

# MATLAB's numbers for the classes of arrays, and for a compressed element.
_STRUCT = 2
_SPARSE = 5
_DOUBLE = 6
_NUMERIC = range(6, 16)
_COMPRESSED = 15

_MAX_STRUCT_BYTES = 10**9


class _Variable(NamedTuple):
    name: str
    kind: int
    shape: tuple[int, ...]
    size: int  # the ones of a sparse matrix, or else bytes


def is_mat(source: Source) -> bool:
    version_4 = b"\0\0" in source.start[:4] and source.suffix == ".mat"
    return version_4 or source.start[124:] in (b"\0\1IM", b"\1\0MI", b"\0\2IM")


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
    from scipy.io import matlab, whosmat

    version, _ = matlab.matfile_version(file)
    if version == 2:
        raise ContentError(MATLAB_73)
    if version == 1:
        return list(_variables_5(file, order="<" if source.start[126:] == b"IM" else ">"))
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


def read_mat(source: Source) -> Code:
    with reading_as("a MATLAB file"), source.path.open("rb") as file:
        variables = _variables(file, source)
        # A struct shows its fields only once it is loaded. Of the arrays, only one is loaded.
        at_once = [each for each in variables if each.kind == _STRUCT or each.name in UNSENT]
        arrays = {each.name: each for each in variables if each not in at_once}
        if sum(each.size for each in at_once) > _MAX_STRUCT_BYTES:
            raise validate.LimitError(f"a struct exceeds the limit of {_MAX_STRUCT_BYTES:,} bytes")
        loaded = _load(file, at_once)
        fields: dict[str, Any] = {}
        for each in at_once:
            if each.kind == _STRUCT:
                fields.update(_fields(each.name, loaded[each.name]))
        shapes = {name: each.shape for name, each in (arrays | fields).items()}
        name = choose_variable(shapes, source)
        matrix = fields[name] if name in fields else _load_matrix(file, arrays[name])
    return code_as_sent(matrix, loaded, source)


def write_mat(file: IO[bytes], code: Code) -> None:
    from scipy.io import savemat

    variables = {"H": code.H.astype(float).tocsc()} | unsent_variables(code)
    savemat(file, variables, do_compression=True)
