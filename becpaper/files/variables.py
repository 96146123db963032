"""Choosing the matrix among the variables of a file."""

from .errors import ContentError
from .source import Source

Shapes = dict[str, tuple[int, ...]]


def _field(name: str) -> str:
    """H, for the field code.H of a struct."""
    return name.rpartition(".")[2]


def _arrays(shapes: Shapes, wanted: str) -> list[str]:
    """The variables with several entries. The wanted one may have a single entry."""
    longest = {name: max(shape, default=0) for name, shape in shapes.items()}
    return [name for name, side in longest.items() if side > 1 or (side == 1 and name == wanted)]


def choose_variable(shapes: Shapes, source: Source) -> str:
    """The one that the user names, or else H, or else the only matrix."""
    wanted = source.variable or ("G" if source.generator else "H")
    arrays = _arrays(shapes, wanted)
    matrices = [name for name in arrays if len(shapes[name]) == 2]
    fits = [name for name in arrays if wanted in (name, _field(name))]
    if not fits and source.variable is None:
        no_vectors = [name for name in matrices if min(shapes[name]) > 1]
        fits = no_vectors or matrices or arrays
    if wanted in fits:
        name = wanted
    elif len(fits) == 1:
        name = fits[0]
    elif matrices:
        raise ContentError(f"variable (--variable) must name one of its matrices: {matrices}")
    else:
        raise ContentError("it holds no matrix of numbers")

    shape = shapes[name]
    if len(shape) != 2:
        raise ContentError(f"{name} is a {len(shape)}-D array of shape {shape}; save one 2-D slice")
    if source.variable is None and len(matrices) > 1:
        source.notes.append(f"took the variable {name} of {', '.join(matrices)} (--variable)")
    if _field(name) == "G" and not source.generator:
        source.notes.append("G is read as a parity-check matrix unless you give --generator")
    source.used.add("variable")
    return name
