"""Lowering a code's floors: change one shift at a time, and search for small sets each time."""

from dataclasses import dataclass

import numpy as np

import becpaper as bp
from becpaper.distance import Support, sets_near

from .goal import LIFT, TARGETS
from .shifts import Lifting

_WORD_SIZE = 40
_STOPPING_SIZE = 32
_TRIALS_AT_A_CHANGE = 10
_TRIES_OF_A_SHIFT = 3
_TEMPERATURE = 0.08  # a change that raises the floors by this share is still often kept


def _times_met(code: bp.QCCode, sets: list[Support]) -> np.ndarray:
    """[set, check]: how many bits of the set the check holds."""
    erased = np.zeros((code.n, len(sets)), np.int8)
    for column, bits in enumerate(sets):
        erased[bits, column] = 1
    return (code.H @ erased).T


@dataclass(frozen=True)
class Searched:
    """A code, and the small sets that it is known to have."""

    code: bp.QCCode
    words: list[Support]
    stopping_sets: list[Support]  # those that are no codewords

    @classmethod
    def among(cls, code: bp.QCCode, suspects: list[Support]) -> "Searched":
        sets = sorted(set(suspects), key=lambda bits: (len(bits), bits))
        times = _times_met(code, sets)
        is_word = ~(times & 1).any(axis=1)
        stops = (times != 1).all(axis=1) & ~is_word
        return cls(
            code,
            words=[sets[i] for i in np.flatnonzero(is_word)],
            stopping_sets=[sets[i] for i in np.flatnonzero(stops)],
        )

    def further(self, columns: np.ndarray, stopping: bool, rng: np.random.Generator) -> "Searched":
        """After one more trial from each of these columns."""
        found = sets_near(
            self.code,
            roots=columns * LIFT,
            word_size=_WORD_SIZE,
            stopping_size=_STOPPING_SIZE if stopping else 0,
            seed=int(rng.integers(2**32)),
        )
        return self.among(self.code, self.words + self.stopping_sets + found)

    def blame(self) -> dict[Support, float]:
        """For each set, the share of the targets' FERs that it and its rotations use up."""
        shares = dict.fromkeys(self.words + self.stopping_sets, 0.0)
        for decoder, eps, fer in TARGETS:
            for bits in shares if decoder == "bp" else self.words:
                shares[bits] += LIFT * eps ** len(bits) / fer
        return shares

    @property
    def load(self) -> float:
        """Below 1, the known sets leave room for every target."""
        return sum(self.blame().values())


def searched(degrees: np.ndarray, rounds: int, rng: np.random.Generator) -> Searched:
    """After so many trials from every column."""
    columns = np.tile(np.arange(degrees.shape[1]), rounds)
    return Searched(bp.QCCode(degrees, LIFT), [], []).further(columns, stopping=True, rng=rng)


def _culprit(known: Searched, lifting: Lifting, rng: np.random.Generator) -> int:
    """An edge of a column, drawn by the blame of the sets that use the column."""
    blame = np.zeros(lifting.base.shape[1])
    for bits, share in known.blame().items():
        blame[np.unique(np.array(bits) // LIFT)] += share
    by_edge = blame[lifting.columns] / lifting.base.sum(axis=0)[lifting.columns]
    return int(rng.choice(len(by_edge), p=by_edge / by_edge.sum()))


def repaired(lifting: Lifting, steps: int, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """The best degrees that so many changes of a shift lead to, and their load."""
    known = searched(lifting.degrees, rounds=4, rng=rng)
    visited = [known]
    for _ in range(steps):
        if not known.load:
            break
        edge = _culprit(known, lifting, rng)
        before = lifting.shifts[edge]
        others = [shift for shift in np.argsort(lifting.costs(edge)) if shift != before]
        lifting.change(edge, rng.choice(others[:_TRIES_OF_A_SHIFT]))
        allowed = known.load * np.exp(rng.exponential(_TEMPERATURE))

        # Any new set uses the changed edge. The cheap searches come first, since most changes fail.
        code = bp.QCCode(lifting.degrees, LIFT)
        trial = Searched.among(code, known.words + known.stopping_sets)
        changed = np.full(_TRIALS_AT_A_CHANGE, lifting.columns[edge])
        everywhere = np.arange(lifting.base.shape[1])
        searches = (changed[:3], False), (changed, False), (changed, True), (everywhere, True)
        for columns, stopping in searches:
            if trial.load < allowed:
                trial = trial.further(columns, stopping, rng)
        if trial.load < allowed:
            known = trial
            visited.append(known)
        else:
            lifting.change(edge, before)
            # A code that is kept must not owe that to a set which the search has missed.
            known = visited[-1] = known.further(rng.choice(everywhere, 2), stopping=True, rng=rng)

    finalists = sorted(visited, key=lambda each: each.load)[:5]
    thorough = np.tile(np.arange(lifting.base.shape[1]), 8)
    best = min((each.further(thorough, True, rng) for each in finalists), key=lambda s: s.load)
    return best.code.degrees, best.load
