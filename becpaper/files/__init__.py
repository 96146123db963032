"""Reading and writing parity-check matrices. docs/codes.md describes the formats."""

from .reader import FORMATS, read_code
from .text import CodeFileError
from .writer import write_code

__all__ = ["FORMATS", "CodeFileError", "read_code", "write_code"]
