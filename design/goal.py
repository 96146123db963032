"""What the search is for: a code of the paper's length, rate and window, and four targets."""

from typing import NamedTuple

ROWS = 12
COLUMNS = 24
LIFT = 200
WINDOW = 54  # blocks of 24 bits: 1296 bits, as the widest window in the paper's Table I


class Target(NamedTuple):
    decoder: str
    eps: float
    fer: float


TARGETS = (
    Target("bp", eps=0.39, fer=1e-6),
    Target("bp", eps=0.33, fer=1e-9),
    Target("swml", eps=0.44, fer=1e-6),
    Target("swml", eps=0.424, fer=1e-9),
)
