"""Lists the names and signatures that the installed becpaper offers.

At a release, run this and add its output to released.txt: python tests/project/released.py
"""

import importlib
import inspect
from dataclasses import fields, is_dataclass

import becpaper

# The import paths that the releases' docs and notebooks use.
MODULES = [
    "bounds",
    "catalog",
    "codes",
    "curves",
    "decoders",
    "distance",
    "ensemble_bounds",
    "ensembles",
    "estimation",
    "estimation.patterns",
    "estimation.splitting",
    "explorer",
    "files",
    "packets",
    "pictures",
    "plotting",
    "published",
    "report",
    "report.claims",
    "report.drawings",
    "report.gallery",
    "report.measured",
    "report.panels",
    "report.tables",
    "simulation",
    "spectra",
    "thresholds",
]
FOR_KERNELS = {"kernel_arguments"}  # no reference has ever listed these


def parameters(function):
    """As in a def, but with only the names, and the defaults that print alike everywhere."""
    texts = []
    for parameter in inspect.signature(function).parameters.values():
        parameter = parameter.replace(annotation=parameter.empty)
        plain = isinstance(parameter.default, int | float | str | tuple | None)
        if parameter.default is not parameter.empty and not plain:
            parameter = parameter.replace(default=...)
        texts.append(parameter)
    return str(inspect.Signature(texts)).replace("Ellipsis", "...")


def is_ours(value):
    return (getattr(value, "__module__", None) or "").startswith("becpaper")


def describe(path, value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield path + parameters(value)
    elif inspect.isclass(value):
        own_constructor = is_dataclass(value) or is_ours(value.__init__)
        yield path + parameters(value) if own_constructor else path
        members = {name for base in value.__mro__ if is_ours(base) for name in vars(base)}
        if is_dataclass(value):
            members -= {field.name for field in fields(value)}  # the constructor has them
        for name in sorted(members):
            if not name.startswith("_") and name not in FOR_KERNELS:
                yield from describe(f"{path}.{name}", getattr(value, name))
    else:
        yield path


def offered():
    for name in becpaper.__all__:
        yield from describe(f"becpaper:{name}", getattr(becpaper, name))
    for path in (f"becpaper.{name}" for name in MODULES):
        try:
            module = importlib.import_module(path)
        except ModuleNotFoundError:
            continue
        for name, value in vars(module).items():
            defined_here = getattr(value, "__module__", None) == module.__name__
            listed = name in getattr(module, "__all__", ())
            if name.startswith("_") or not (defined_here or listed):
                continue
            if name in becpaper.__all__:
                yield f"{path}:{name}"
            else:
                yield from describe(f"{path}:{name}", value)


if __name__ == "__main__":
    print(*offered(), sep="\n")
