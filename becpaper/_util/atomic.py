"""Writing a file so that a failure leaves the old one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def _temporary(path: Path) -> Path:
    return path.with_name(f".{os.getpid()}.{path.name}")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it to `path` on success."""
    path = Path(path).expanduser()
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path  # a pipe or a device, such as /dev/stdout
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = _temporary(path)
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    """Replace a file with UTF-8 text."""
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode())


def check_writable(path: str | Path) -> None:
    """Raise OSError now if `replacing` could not write there later."""
    path = Path(path).expanduser()
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder, not a file")
        if path.is_file() or not path.exists():
            path.resolve().parent.mkdir(parents=True, exist_ok=True)
            probe = _temporary(path.resolve())
            probe.touch()
            probe.unlink()
    except OSError as error:
        raise OSError(f"{path} cannot be written: {error.strerror}") from None
