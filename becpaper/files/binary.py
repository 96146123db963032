"""What NumPy's and MATLAB's files share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._util.validate import LimitError
from ..codes import Code
from .errors import ContentError
from .meaning import to_code
from .source import Source

# Our own files keep the bits that are not sent, counted from 0, under these names.
PUNCTURED = "becpaper_punctured"
SHORTENED = "becpaper_shortened"
UNSENT = PUNCTURED, SHORTENED


@contextmanager
def reading_as(kind: str) -> Iterator[None]:
    """Turn the dozen unrelated types that NumPy and SciPy raise for a broken file into one."""
    try:
        with warnings.catch_warnings(action="ignore"):  # such as SciPy's, of its own old classes
            yield
    except (MemoryError, LimitError, ContentError):
        raise
    except Exception as error:
        raise ValueError(f"cannot be read as {kind}: {error}") from error


def unsent_variables(code: Code) -> dict[str, Any]:
    return {PUNCTURED: code.punctured, SHORTENED: code.shortened}


def code_as_sent(matrix: Any, variables: dict[str, Any], source: Source) -> Code:
    """The matrix's code, without the bits that the file's other variables name."""
    if PUNCTURED in variables and source.transposed is None:
        source.transposed = False  # we wrote it
    return to_code(matrix, source).sent_as(
        punctured=np.ravel(variables.get(PUNCTURED, ())),
        shortened=np.ravel(variables.get(SHORTENED, ())),
    )
