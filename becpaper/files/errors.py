"""What goes wrong with a file."""

from .._util.validate import LimitError


class CodeFileError(ValueError):
    """A file does not hold a binary code. The message gives the file, the line and the cause."""


class ContentError(ValueError):
    """A file is intact, but what it holds is not one matrix."""


class LineError(ValueError):
    """A fault at a line, or at none if `line` is 0 or None; `read_code` adds the file's name."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class LineLimitError(LineError, LimitError):
    """A header announces more than this package takes."""
