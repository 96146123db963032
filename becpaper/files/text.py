"""From the bytes of a file to its text, in whatever encoding it was saved."""

import codecs
import re
import unicodedata

from .errors import CodeFileError as CodeFileError  # where earlier releases defined it

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if 0 in data[:2]:  # UTF-16 without its mark
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8-sig"


def decode(data: bytes) -> str:
    """The text, with plain newlines."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")  # digits are alike in every code page
    if "\0" in text:
        raise ValueError("neither text nor a .npz, .npy, .mat, .pchk or gzip file")
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    return unicodedata.normalize("NFKC", text)
