import numpy as np
import pytest

import becpaper as bp
from becpaper.estimation import Point
from becpaper.report.measured import Measured, gap


def measured(offset):
    """Its FER is 10^(100 (eps - 0.45 - offset)), counted at the top and estimated below."""
    counts = {0.44 + offset: bp.Counts(10**6, 10**5), 0.43 + offset: bp.Counts(10**6, 10**4)}
    rates = {0.42 + offset: 1e-3, 0.41 + offset: 1e-4}
    points = {eps: Point(fer, fer / 2, fer * 2) for eps, fer in rates.items()}
    return Measured(bp.Decoder("ml"), bp.Result("", 9, counts), bp.Estimate("", points, {}))


def test_a_reach_comes_from_counts_and_estimate_alike():
    assert measured(0).reach(10**-1.5).eps == pytest.approx(0.435)
    assert measured(0).reach(10**-3.5) == pytest.approx((0.415, 0.412, 0.418), abs=2e-5)
    assert measured(0).band(0.415) == pytest.approx((10**-3.5 / 2, 10**-3.5 * 2))
    assert np.isnan(measured(0).reach(1e-9)).all()
    assert measured(0).band(0.1) == pytest.approx((0, 2e-4))


def test_a_gap_is_never_negative():
    assert gap(measured(0), measured(0.02), 10**-3.5) == pytest.approx(
        (0.02, 0.014, 0.026), abs=1e-4
    )
    assert gap(measured(0.001), measured(0), 10**-3.5)[:2] == (0, 0)
