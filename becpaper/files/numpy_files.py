"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is unpickled."""

import math
import zipfile
from typing import IO

import numpy as np
from scipy import sparse

from .._util import validate
from ..codes import Code
from .binary import UNSENT, code_as_sent, reading_as, unsent_variables
from .errors import ContentError
from .foreign import why_no_arrays
from .headers import check_dense_shape
from .source import Source
from .variables import choose_variable


def is_npy(source: Source) -> bool:
    return source.start.startswith(b"\x93NUMPY")


def is_npz(source: Source) -> bool:
    return source.start.startswith(b"PK\x03\x04")


def _checked_shape(file: IO[bytes]) -> tuple[int, ...]:
    """An array's shape, from its header alone."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    numbers_in_an_entry = dtype.itemsize // 16 + 1  # a string or a record may be huge
    check_dense_shape((*shape, numbers_in_an_entry))
    check_dense_shape(shape)
    return shape


def read_npy(source: Source) -> np.ndarray:
    with reading_as(".npy"), source.path.open("rb") as file:
        _checked_shape(file)
        return np.load(source.path, mmap_mode="r", allow_pickle=False)


def read_npz(source: Source) -> Code:
    with reading_as(".npz"), zipfile.ZipFile(source.path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise ContentError(why_no_arrays(archive.namelist()))
        shapes = {name.removesuffix(".npy"): _checked_shape(archive.open(name)) for name in names}
        with np.load(source.path, allow_pickle=False) as arrays:
            unsent = {name: arrays[name] for name in UNSENT if name in shapes}
            if {"format", "shape", "data"} <= set(shapes):
                checks, n = arrays["shape"].tolist()
                validate.matrix_size(checks, n, ones=math.prod(shapes["data"]))
                matrix = sparse.load_npz(source.path)
            else:
                matrix = arrays[choose_variable(shapes, source)]
    return code_as_sent(matrix, unsent, source)


def write_npz(file: IO[bytes], code: Code) -> None:
    """As scipy.sparse.save_npz, whose load_npz ignores the two further arrays."""
    np.savez_compressed(
        file,
        format=b"csr",
        shape=code.H.shape,
        indices=code.H.indices,
        indptr=code.H.indptr,
        data=code.H.data,
        **unsent_variables(code),
    )
