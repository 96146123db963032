import pytest

import becpaper as bp
from becpaper.estimation import estimator, tilted_descent
from becpaper.estimation.intervals import Band

CODE = bp.paper_code("irregular", 70)
DECODER = bp.Decoder("swml", 43)


@pytest.fixture
def used(monkeypatch):
    """What each call of the method returned."""
    results = []

    def spy(*arguments):
        results.append(original(*arguments))
        return results[-1]

    original = estimator.levels_beside_ml
    monkeypatch.setattr(estimator, "levels_beside_ml", spy)
    return results


def assert_agrees_with_counts(found):
    for level in 3e-3, 5e-4:
        eps = min(eps for eps, point in found.points.items() if point.fer > level)
        counts = bp.simulate(CODE, DECODER, eps, failures=40, depth=1e-6, seed=1).points[eps]
        low, high = counts.fer_interval()
        assert found.points[eps].low < high and low < found.points[eps].high


def test_a_knee_of_swml_agrees_with_a_count(used):
    found = bp.estimate(CODE, DECODER, depth=1e-7)
    assert used[0] and not found.doubts
    assert_agrees_with_counts(found)


def test_runs_that_stop_too_early_are_taken_up_again(used, monkeypatch):
    def far_too_sure(descent, job, ladder):
        return [Band(floor.mean, low=1, high=1) for floor in guess(descent, job, ladder)]

    guess = tilted_descent._guessed_floors
    monkeypatch.setattr(tilted_descent, "_guessed_floors", far_too_sure)
    found = bp.estimate(CODE, DECODER, depth=1e-7, spread=3)
    assert used[0] and not found.doubts
    assert all(point.high <= 3 * point.low for point in found.points.values())
    assert_agrees_with_counts(found)
