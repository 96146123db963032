import exact
import numpy as np
import pytest
from strategies import HAMMING, TANNER

import becpaper as bp

SMALL = bp.Code(np.random.default_rng(5).random((7, 11)) < 0.45)


@pytest.mark.parametrize(("part", "decoder"), [(bp.Code(HAMMING), "bp"), (SMALL, "ml")])
def test_the_band_holds_the_exact_bit_erasure_rate(part, decoder):
    code, _ = exact.direct_sum(part, 20, decoder)
    curve = bp.estimate(code, decoder, depth=1e-9).ber()
    truth = np.array([exact.ber(part, decoder, eps) for eps in curve.x])
    assert curve.estimated and len(truth) > 8
    assert np.mean((curve.low <= truth) & (truth <= curve.high)) >= 0.9
    assert curve.y == pytest.approx(truth, rel=0.6, abs=0)


def test_in_a_waterfall_it_agrees_with_a_count():
    code = bp.QCCode(TANNER, 31)
    counted = bp.simulate(code, "bp", 0.35, frames=400_000, seed=1).ber()
    curve = bp.estimate(code, "bp", 0.35).ber()
    assert counted.failures[0] > 30
    assert curve.low[0] < counted.high[0] and counted.low[0] < curve.high[0] < 6 * curve.low[0]
