"""NumPy's files."""

import numpy as np
import pytest
from sample_files import SMALL, H
from scipy import sparse
from strategies import HAMMING

import becpaper as bp


@pytest.mark.parametrize("kind", [">i4", ">f8", "<f2"])
def test_numbers_that_scipy_refuses(tmp_path, kind):
    np.save(tmp_path / "h.npy", H.astype(kind))
    assert bp.read_code(tmp_path / "h.npy").H.toarray().tolist() == HAMMING


def huge_npy(file):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**12)}
    np.lib.format.write_array_header_1_0(file, header)


@pytest.mark.parametrize(
    ("save", "message"),
    [
        (lambda file: np.save(file, np.array([[print]])), "pickled"),
        (lambda file: np.savez(file, H=np.array([[print]])), "pickled"),
        (lambda file: np.savez(file, A=SMALL, B=SMALL), r"variable .*\['A', 'B'\]"),
        (lambda file: np.save(file, 3 * SMALL), "must be binary.*non-binary"),
        (lambda file: sparse.save_npz(file, sparse.coo_array((3, 10**12))), "exceeds the limit"),
        (huge_npy, "exceeds the limit"),
        (lambda file: file.write(b"PK\x03\x04 broken"), "cannot be read as .npz"),
    ],
)
def test_bad_array_files(tmp_path, save, message):
    with open(tmp_path / "bad", "wb") as file:
        save(file)
    with pytest.raises(bp.CodeFileError, match=message):
        bp.read_code(tmp_path / "bad")
