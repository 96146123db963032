"""The three kinds of work in the search. Each takes plain data, and depends on that alone."""

from typing import Any

import numpy as np

import becpaper as bp

from . import stress
from .floors import repaired, searched
from .goal import COLUMNS, LIFT, ROWS, TARGETS
from .protographs import climb
from .shifts import Cycles, Lifting

Candidate = dict[str, Any]  # "degrees", "memory", "reach", and the "fers" and their "shortfall"

_MEMORIES = (12, 13, 14, 15)
_MOST_CLIMBS = 4
_GAIN_OF_A_REPAIR = 6  # by which it usually divides a floor
_LIGHTEST_BUILT_IN = 33


def _built_in_weight(base: np.ndarray, rng: np.random.Generator) -> float:
    """A word that is there even with random shifts over the whole lift is there with any."""
    degrees = np.where(base, rng.integers(LIFT, size=base.shape), -1)
    return min(map(len, searched(degrees, rounds=2, rng=rng).words), default=np.inf)


def _rated(candidate: Candidate, fers: Any) -> Candidate:
    return candidate | {"fers": list(fers), "shortfall": stress.shortfall(fers)}


def draw(seed: list[int]) -> list[Candidate]:
    """A new protograph at its best memory, or nothing if light words are built into it."""
    rng = np.random.default_rng(seed)
    for _ in range(_MOST_CLIMBS):
        base = climb(
            shape=(ROWS, COLUMNS),
            rounds=int(rng.integers(40, 80)),
            caution=rng.uniform(0.0006, 0.0016),
            twos=int(rng.integers(5)),
            rng=rng,
        )
        if _built_in_weight(base, rng) >= _LIGHTEST_BUILT_IN:
            break
    else:
        return []
    cycles = Cycles(base)
    candidates = []
    for memory in _MEMORIES:
        reach = 0.0, rng.uniform(0.3, 2)
        lifting = Lifting(cycles, rng.integers(memory + 1, size=base.sum()), memory, reach)
        lifting.descend(rng)
        known = searched(lifting.degrees, rounds=2, rng=rng)
        fers = np.divide(stress.floors(known), _GAIN_OF_A_REPAIR)
        fers += stress.waterfalls(known.code, effort=1, seed=int(rng.integers(2**32)))
        candidate = {"degrees": lifting.degrees.tolist(), "memory": memory, "reach": reach}
        candidates.append(_rated(candidate, fers))
    return [min(candidates, key=lambda each: each["shortfall"])]


def repair(seed: list[int], candidate: Candidate, steps: int) -> list[Candidate]:
    """The candidate with lower floors, rated afresh."""
    rng = np.random.default_rng(seed)
    degrees = np.array(candidate["degrees"])
    cycles = Cycles((degrees >= 0).astype(int))
    lifting = Lifting(cycles, degrees[degrees >= 0], candidate["memory"], candidate["reach"])
    degrees, _ = repaired(lifting, steps, rng)
    known = searched(degrees, rounds=12, rng=rng)
    fers = np.add(stress.floors(known), stress.waterfalls(known.code, effort=4, seed=seed[-1]))
    return [_rated(candidate | {"degrees": degrees.tolist()}, fers)]


def measure(seed: list[int], candidate: Candidate) -> list[Candidate]:
    """The candidate, rated by `becpaper.estimate` in place of the forecast."""
    code = bp.QCCode(candidate["degrees"], LIFT)
    # Seeds below a million are left to whoever judges the result.
    unshared = int(np.random.default_rng(seed).integers(10**6, 10**9))
    points = {}
    for decoder in bp.Decoder("bp"), stress.SWML:
        stops = [target.eps for target in TARGETS if target.decoder == decoder.name]
        estimate = bp.estimate(code, decoder, stops, seed=unshared, workers=1, progress=False)
        points[decoder.name] = estimate.points
    return [_rated(candidate, [points[decoder][eps].fer for decoder, eps, _ in TARGETS])]
