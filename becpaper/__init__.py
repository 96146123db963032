"""ML and near-ML decoding of LDPC codes over the binary erasure channel.

An independent reproduction of Bocharova, Kudryashov, Skachek, Rosnes and Ytrehus, IEEE Trans.
Commun. 67(3), 2019. "The paper" means that one throughout.
"""

from . import bounds, ensemble_bounds, spectra, thresholds
from .catalog import PAPER_CODES, PAPER_WINDOWS, paper_code, quadratic_residue_code
from .codes import Code, QCCode
from .curves import Curve, read_csv, write_csv
from .decoders import (
    Decoder,
    InconsistentWordError,
    decode_bp,
    decode_guess,
    decode_ml,
    decode_swml,
)
from .distance import SmallSets, error_floor, light_codeword, small_sets
from .ensembles import Ensemble, gallager_code, irregular_code, ru_code
from .files import CodeFileError, read_code, write_code
from .kernels.peeling import ERASED
from .plotting import plot
from .simulation import Counts, Result, Simulator, simulate
from .swml_trace import swml_steps

__all__ = [
    "ERASED",
    "PAPER_CODES",
    "PAPER_WINDOWS",
    "Code",
    "CodeFileError",
    "Counts",
    "Curve",
    "Decoder",
    "Ensemble",
    "InconsistentWordError",
    "QCCode",
    "Result",
    "Simulator",
    "SmallSets",
    "bounds",
    "decode_bp",
    "decode_guess",
    "decode_ml",
    "decode_swml",
    "ensemble_bounds",
    "error_floor",
    "gallager_code",
    "irregular_code",
    "light_codeword",
    "paper_code",
    "plot",
    "quadratic_residue_code",
    "read_code",
    "read_csv",
    "ru_code",
    "simulate",
    "small_sets",
    "spectra",
    "swml_steps",
    "thresholds",
    "write_code",
    "write_csv",
]
