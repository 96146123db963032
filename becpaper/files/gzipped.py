"""Unzipping a file, without letting a small one fill the disk."""

import gzip
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._util.progress import progress_bar
from .._util.validate import LimitError
from .source import Source

_CHUNK = 2**22


def is_gzipped(source: Source) -> bool:
    return source.start.startswith(b"\x1f\x8b")


@contextmanager
def _opened(path: Path) -> Iterator[gzip.GzipFile]:
    try:
        with gzip.open(path) as packed:
            yield packed
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"a damaged or truncated gzip file ({error})") from None


def unzip_start(path: Path, *, to: Path, size: int) -> None:
    with _opened(path) as packed:
        to.write_bytes(packed.read(size))


def unzip(path: Path, *, to: Path, limit: int) -> None:
    """The content is measured before any of it is kept."""
    with _opened(path) as packed:
        with progress_bar(True, desc="unzipping", unit="B", unit_scale=True, delay=1) as bar:
            while chunk := packed.read(_CHUNK):
                bar.update(len(chunk))
                if packed.tell() > limit:
                    raise LimitError(f"unzipped, it exceeds the limit of {limit:,} bytes")
        packed.seek(0)
        with to.open("wb") as file:
            shutil.copyfileobj(packed, file, _CHUNK)
