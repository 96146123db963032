"""Files that are refused for their true cause."""

import io
import zipfile

import pytest

import becpaper as bp


def workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return file.getvalue()


REFUSALS = {
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file".ljust(600),
    "workbook": workbook(),
    "one tool's own format": "nc: 7\nmc: 3\npuncture [0]:\n0 1\n",
    "to_csv": '{"0":{"0":1,"1":0},"1":{"0":1,"1":1}}',
    "index_col": ",Unnamed: 0,0,1\n0,0,1,1\n1,1,0,1\n",
    "save_npz": "<COOrdinate sparse array of dtype 'int64'\n\twith 1 stored elements>\n",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_the_cause_is_named(read, cause):
    with pytest.raises(bp.CodeFileError, match=cause):
        read(REFUSALS[cause])
