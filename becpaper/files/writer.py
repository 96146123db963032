"""Writing a code to a file."""

from pathlib import Path

import numpy as np

from .._util.atomic import replacing, write_text
from ..codes import Code, QCCode, require_code
from .alist import format_alist
from .arrays import write_market, write_mat, write_npz
from .grids import format_qc, in_blocks

_WRITERS = {".mtx": write_market, ".mmx": write_market, ".mm": write_market}
_WRITERS |= {".npz": write_npz, ".mat": write_mat}


def _ranges(bits: np.ndarray) -> str:
    runs = np.split(bits, np.flatnonzero(np.diff(bits) > 1) + 1)
    return ",".join(f"{run[0]}" + f":{run[-1] + 1}" * (len(run) > 1) for run in runs)


def _as_qc(code: Code) -> QCCode:
    found = code.structure
    if found is None:
        raise TypeError("code must be quasi-cyclic for a .qc file, and H shows no circulants")
    if blocks := in_blocks(code, found.lift):
        return blocks
    raise ValueError(f"a .qc file cannot hold this H with its bits in their places ({found})")


def write_code(path: str | Path, code: Code, *, lossy: bool = False) -> list[str]:
    """Write an .alist, .qc, .mtx, .npz or .mat file, as the suffix says.

    If the format cannot hold the punctured or shortened bits, this raises ValueError. With `lossy`
    it writes H all the same, and returns what was left out, as the flags that would restore it.
    """
    require_code(code)
    suffix = Path(path).suffix.lower()
    if suffix not in (".alist", ".qc", *_WRITERS):
        raise ValueError(f"path must end in .alist, .qc, .mtx, .npz or .mat, got {path}")
    if code.checks == 0 and suffix not in (".npz", ".mat"):
        raise ValueError(f"a {suffix} file cannot hold a code without checks")
    unsent = {"puncture": code.punctured, "shorten": code.shortened}
    if suffix == ".qc":
        blocks = _as_qc(code)
        if np.isin(np.bincount(code.punctured // blocks.lift), (0, blocks.lift)).all():
            blocks = blocks.sent_as(unsent.pop("puncture"))
    kept = suffix in (".npz", ".mat")
    lost = [f"--{flag} {_ranges(bits)}" for flag, bits in unsent.items() if len(bits) and not kept]
    if lost and not lossy:
        raise ValueError(
            f"a {suffix} file cannot hold these punctured or shortened bits; .npz and .mat can"
        )
    if suffix in _WRITERS:
        with replacing(path) as temporary, temporary.open("wb") as file:
            _WRITERS[suffix](file, code)
    else:
        write_text(path, format_qc(blocks) if suffix == ".qc" else format_alist(code.H))
    return lost
