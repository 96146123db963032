"""ML and near-ML decoding of LDPC codes over the binary erasure channel.

An independent reproduction of Bocharova, Kudryashov, Skachek, Rosnes and Ytrehus, IEEE Trans.
Commun. 67(3), 2019. "The paper" means its text at arXiv:1709.01455 throughout.
"""

import importlib
import importlib.util
from typing import Any

__version__ = "0.2.0"

# A module is imported when one of its names is first used, so that the command starts at once.
_NAMES = {
    "catalog": ["PAPER_CODES", "PAPER_WINDOWS", "paper_code", "quadratic_residue_code"],
    "codes": ["Code", "QCCode"],
    "curves": ["Curve", "read_csv", "write_csv"],
    "decoders": [
        *("Decoder", "InconsistentWordError"),
        *("decode_bp", "decode_guess", "decode_ml", "decode_swml"),
    ],
    "distance": ["SmallSets", "error_floor", "light_codeword", "small_sets"],
    "distance_bounds": ["Distances", "distances"],
    "ensembles": ["Ensemble", "gallager_code", "irregular_code", "ru_code", "staircase_code"],
    "estimation": ["Estimate", "estimate"],
    "files": ["CodeFileError", "read_code", "write_code"],
    "kernels.peeling": ["ERASED"],
    "packets": ["decode_packets"],
    "plotting": ["plot", "plot_curve"],
    "reception": ["Overhead", "overhead"],
    "simulation": ["Counts", "Result", "Simulator", "simulate"],
    "streams": ["random_erasures"],
    "swml_trace": ["swml_steps"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted([*_HOMES, "bounds", "ensemble_bounds", "pictures", "spectra", "thresholds"])


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = value = getattr(
            importlib.import_module(f".{_HOMES[name]}", __name__), name
        )
        return value
    if name.isidentifier() and name[0] != "_" and importlib.util.find_spec(f".{name}", __name__):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
