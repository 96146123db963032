"""Files that are not read, known well enough to say what they are."""

import re

from .errors import LineError
from .source import Source

MATLAB_73 = "a MATLAB 7.3 file, which is HDF5 and is not read; save it again with -v7"
_WORKBOOK = "a spreadsheet workbook, which is not read; save the sheet as CSV"
_ARCHIVE = "an archive; unpack it first (only gzip is read as it is)"
_R_DATA = "R's own binary format, which is not read; save the matrix with write.csv"
_MARKS: dict[bytes | tuple[bytes, ...], str] = {
    b"MATLAB 7.3 MAT-file": MATLAB_73,
    b"\x89HDF": "an HDF5 file, which is not read; save it as .mat with -v7, or as .npz",
    b"Octave-1-": "Octave's own binary format, which is not read; save it again with -v7",
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which is never loaded",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0"): _R_DATA,
    (b"BZh", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"): _ARCHIVE,
    b"%PDF-": "a PDF document; copy the table into a text file",
}
_KEYED_LIST = re.compile(r"^(puncture|shorten)\w* *\[\d+\]:", re.MULTILINE)
# How a text starts, and what it then is.
_OPENINGS = {
    r"\d+ x \d+ (dense|sparse) matrix over .*str\(\)": (
        "Sage printed only the matrix's size; save H.str()"
    ),
    r"<[^<>]*sparse (matrix|array) of": "SciPy's printout of a sparse matrix; use save_npz",
    r'\{"0": ?\{"0":': "the JSON of a pandas table, which is not read; save it with to_csv",
    r",?Unnamed: 0,": "pandas took an index for data; use read_csv(index_col=0), and save again",
}


def refuse_foreign_binary(source: Source) -> None:
    for mark, cause in _MARKS.items():
        if source.start.startswith(mark):
            raise ValueError(cause)


def refuse_foreign_text(source: Source) -> None:
    if keyed := _KEYED_LIST.search(source.text, 0, 4096):
        raise LineError(
            source.text.count("\n", 0, keyed.start()) + 1,
            "a 'key: value' header is one tool's own format; delete it, and give --format pairs, "
            "with --puncture and --shorten for its lists",
        )
    for opening, cause in _OPENINGS.items():
        if re.match(opening, source.text):
            raise ValueError(cause)


def why_no_arrays(members: list[str]) -> str:
    """What a zip file is, if it holds these members and is no .npz."""
    is_workbook = any(name.startswith("xl/") or name == "content.xml" for name in members)
    return _WORKBOOK if is_workbook else _ARCHIVE
