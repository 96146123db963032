"""Codes: any parity-check matrix, quasi-cyclic codes, and (in `ensembles`) random ones."""

from .circulants import Circulants
from .code import Code, require_code
from .quasi_cyclic import QCCode

__all__ = ["Circulants", "Code", "QCCode", "require_code"]
