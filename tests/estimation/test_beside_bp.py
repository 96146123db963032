import exact
import numpy as np
from strategies import HAMMING

import becpaper as bp
from becpaper.estimation.beside_bp import failing_sets, floor_beside_bp

PART = bp.Code(HAMMING)


def test_the_limits_hold_the_exact_floor_of_ml():
    # Of the ten stopping sets of size 3, seven are codewords.
    code, fer = exact.direct_sum(PART, 20, "ml")
    with bp.Simulator(progress=False) as simulator, simulator.progress_bar() as bar:
        sets = failing_sets(simulator, code, bp.Decoder("ml"), seed=0, bar=bar)
    floor = floor_beside_bp(bp.estimate(code, "bp", depth=1e-7), sets, n=code.n, label="ML")
    assert sets[3] == 20 * 7 and len(floor.points) > 5
    truths = fer, lambda eps: exact.ber(PART, "ml", eps)
    for curve, truth in zip((floor.fer(), floor.ber()), truths, strict=True):
        rates = np.array([truth(eps) for eps in curve.x])
        assert (curve.low <= rates).all() and (rates <= curve.high).all()
        assert (curve.high <= 2.5 * curve.low).all()


def test_a_floor_that_is_not_the_decoders_gives_no_point():
    code, _ = exact.direct_sum(PART, 20, "bp")
    peeling = bp.estimate(code, "bp", depth=1e-5)
    assert not floor_beside_bp(peeling, {}, n=code.n, label="ML").points
    assert not floor_beside_bp(peeling, {3: 20}, n=code.n, label="ML").points
