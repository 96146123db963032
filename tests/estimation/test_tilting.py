import itertools
from collections import Counter

import exact
import numpy as np
import pytest

import becpaper as bp
from becpaper.estimation.descent import Descent
from becpaper.estimation.patterns import Trials
from becpaper.estimation.splitting import Splitting
from becpaper.estimation.tilting import Ring, Tilt, Tilting
from becpaper.simulation.batches import Series

TINY = bp.QCCode([[0, 1]], 4)


def test_a_patterns_chance_on_a_tilted_channel_is_the_mean_over_the_arcs():
    tilt = Tilt(eps=0.2, high=0.6, blocks=2)
    patterns = np.array(list(itertools.product([0, 1], repeat=8))).reshape(-1, 2, 4)
    chances = []
    for start in range(4):
        by_time = np.roll([0.6, 0.6, 0.2, 0.2], start)
        chances.append(np.where(patterns, by_time, 1 - by_time).prod(axis=(1, 2)))
    ring = Ring(TINY)
    erasures = patterns.reshape(-1, 8)[:, ring.bits].sum(axis=1)
    by_ring = np.sort(np.exp(ring.log_tilted(tilt, erasures)))
    assert by_ring == pytest.approx(np.sort(np.mean(chances, axis=0)))


def test_weighted_tilted_patterns_add_up_to_one():
    ring = Ring(bp.paper_code("dh", 20))
    trials = Trials(bp.paper_code("dh", 20), bp.Decoder("bp"), 0, "test")
    tilt = Tilt(eps=0.4, high=0.45, blocks=7)
    erasures = np.vstack(
        [ring.erasures(ring.draw(tilt, trials), np.arange(256)) for _ in range(40)]
    )
    assert erasures.mean() == pytest.approx(16 * (0.4 + 0.05 * 7 / 20), rel=0.005)
    weights = np.exp(ring.log_plain(0.4, erasures) - ring.log_tilted(tilt, erasures))
    assert weights.mean() == pytest.approx(1, abs=0.05)


def test_a_waterfall_needs_no_splitting(monkeypatch):
    monkeypatch.delattr(Descent, "levels")
    code, fer = exact.random_dense(400, 200)
    eps = exact.eps_for(fer, 1e-4)
    point = bp.estimate(code, "ml", eps).points[eps]
    assert point.low <= fer(eps) <= point.high <= 4 * point.low


def test_far_down_a_dense_code_is_left_to_splitting(monkeypatch):
    # With this seed, tilting alone gives a narrow band 30 times below the truth.
    monkeypatch.setattr(Descent, "levels", lambda descent: {})
    code, fer = exact.random_dense(400, 100)
    stops = [exact.eps_for(fer, level) for level in (1e-9, 1e-12)]
    assert set(bp.estimate(code, "ml", stops, seed=3).doubts) == set(stops)


def test_no_pilot_tilts_beyond_the_limit():
    code, fer = exact.random_dense(200, 50)
    series = Series(code, bp.Decoder("ml"), seed=0)
    job = Splitting(series, Counter(), start=exact.eps_for(fer, 0.1), start_fer=0.1, slope=20)
    stages = Tilting(job).pilot(depth=1e-20, lowest=0)
    assert 1.2 < max(tilts[0].odds for _, _, tilts in stages) <= 2**0.7
