import pytest

import becpaper as bp
from becpaper.estimation import Point
from becpaper.estimation.ring import repeated, shorter_ring
from becpaper.simulation.batches import Series

DEGREES = [[0, 0, 0, 0, 0, 0], [0, 1, 3, 7, 12, 9], [0, 5, 11, 2, 8, 12]]


def ring_of(code, eps, fer):
    with bp.Simulator(progress=False) as simulator, simulator.progress_bar() as bar:
        return shorter_ring(simulator, Series(code, bp.Decoder("bp"), 0), eps, fer, bar)


def test_a_long_ring_is_estimated_on_a_short_one_and_agrees_with_a_count():
    code = bp.QCCode(DEGREES, 3000)
    assert ring_of(code, 0.33, 0.05).n < code.n / 3
    found = bp.estimate(code, "bp", 0.29)
    counted = bp.simulate(code, "bp", 0.29, failures=60, depth=1e-6, seed=1)
    for rate in "fer", "ber":
        ours, truth = (getattr(each, rate)() for each in (found, counted))
        assert ours.low[0] < truth.high[0] and truth.low[0] < ours.high[0]


def test_a_ring_whose_failures_go_right_round_stays_whole():
    assert ring_of(bp.QCCode(DEGREES, 3000), 0.5, 1) is None


def test_any_copy_may_fail():
    assert repeated(Point(0.5, 0.1, 1), copies=2).fer == pytest.approx(0.75)
