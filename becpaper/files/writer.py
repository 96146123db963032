"""Writing a code to a file."""

from pathlib import Path

from ..atomic import write_text
from ..codes import Code, QCCode, require_code
from .alist import format_alist
from .grids import format_qc


def write_code(path: str | Path, code: Code) -> None:
    """Write an alist or an AFF3CT .qc file, as the suffix says."""
    require_code(code)
    suffix = Path(path).suffix.lower()
    if suffix == ".qc":
        if not isinstance(code, QCCode):
            raise TypeError("code must be a QCCode for a .qc file")
        write_text(path, format_qc(code))
    elif suffix == ".alist":
        if code.sent < code.n or code.checks == 0:
            raise ValueError("an alist holds neither punctured bits nor a code without checks")
        write_text(path, format_alist(code.H))
    else:
        raise ValueError(f"path must end in .alist or .qc, got {path}")
