"""MATLAB's files."""

import numpy as np
import pytest
import scipy.io
from sample_files import H
from strategies import HAMMING

import becpaper as bp


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_files(tmp_path, compressed):
    path = tmp_path / "code.mat"
    for content in {"code": {"H": H, "n": 7, "name": "x"}}, {"title": "words", "H": H * 1.0}:
        scipy.io.savemat(path, content, do_compression=compressed)
        assert bp.read_code(path).H.toarray().tolist() == HAMMING
    scipy.io.savemat(path, {"shifts": np.ones((3, 6, 2))}, do_compression=compressed)
    with pytest.raises(bp.CodeFileError, match="3-D array"):
        bp.read_code(path)
