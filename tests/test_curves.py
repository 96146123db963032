import numpy as np
import pytest

import becpaper as bp


def test_a_crossing_ignores_upper_limits():
    counts = {0.1: bp.Counts(10, 0), 0.2: bp.Counts(1000, 1), 0.4: bp.Counts(1000, 100)}
    curve = bp.Result("", 7, counts).fer()
    assert curve.crossing(1e-2) == pytest.approx(0.3)
    assert np.isnan(curve.crossing(1e-4))
