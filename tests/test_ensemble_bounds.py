import itertools
from fractions import Fraction

import literal
import numpy as np
import pytest

import becpaper as bp
from becpaper import bounds, ensemble_bounds, spectra
from becpaper.decoders import failing_patterns


def exact_fer(code, eps):
    patterns = literal.subsets(code.n)
    failed = (bp.decode_ml(code, -patterns) == bp.ERASED).any(axis=1)
    return np.array([np.where(patterns, e, 1 - e).prod(axis=1) @ failed for e in eps])


EPS = [0.01, 0.1, 0.3, 0.6]


@pytest.mark.parametrize("size", [(6, 3, 3), (8, 2, 4), (6, 2, 2), (9, 2, 3)])
def test_new_bounds_enclose_enumerated_ensembles(size):
    average = np.mean([exact_fer(code, EPS) for code in spectra.gallager_classes(*size)], axis=0)
    lower = ensemble_bounds.equal_columns_lower_bound(*size, EPS)
    assert (lower <= average + 1e-12).all()
    assert (average <= bounds.s_bound_gallager(*size, EPS) + 1e-12).all()
    assert lower[0] == pytest.approx(average[0], rel=0.01)  # equal columns rule at small eps


@pytest.mark.parametrize("size", [(6, 3, 3), (6, 2, 2)])
def test_expurgated_bound_holds_for_enumerated_ensembles(size):
    codes = list(spectra.gallager_classes(*size))
    kept = [code for code in codes if spectra.weight_spectrum(code)[2] == 0]
    assert Fraction(len(kept), len(codes)) >= 1 - ensemble_bounds.expurgated_fraction(*size, 4)
    average = np.mean([exact_fer(code, EPS) for code in kept], axis=0)
    bound = ensemble_bounds.expurgated_s_bound(*size, 4, EPS)
    assert (average <= bound + 1e-12).all()
    assert bound[0] < bounds.s_bound_gallager(*size, EPS[0]) / 10


def test_new_bounds_agree_with_simulation_and_theorem_4_does_not():
    ensemble = bp.Ensemble("gallager", 96, 4, 8)
    low, high = bp.simulate(ensemble, "ml", 0.3, frames=50_000).points[0.3].fer_interval(0.999)
    lower = ensemble_bounds.equal_columns_lower_bound(96, 4, 8, 0.3)
    assert bounds.r_bound_gallager(96, 4, 8, 0.3) < lower < low
    assert low < bounds.s_bound_gallager(96, 4, 8, 0.3) < 1.3 * high
    samples = (ensemble.sample(0, index) for index in range(40))
    kept = [code for code in samples if bp.small_sets(code, 5).minimum_distance is None]
    average = np.mean([bp.simulate(code, "ml", 0.3, frames=4096).points[0.3].fer for code in kept])
    assert average < ensemble_bounds.expurgated_s_bound(96, 4, 8, 6, 0.3) < 4 * average


def test_expurgating_too_much_is_refused():
    with pytest.raises(ValueError, match="d=8 is too large"):
        ensemble_bounds.expurgated_s_bound(96, 4, 8, 8, 0.3)


@pytest.mark.parametrize(("n", "J", "K"), [(3, 2, 2), (3, 2, 3), (4, 2, 4)])
def test_the_ru_lower_bound_holds_for_enumerated_ensembles(n, J, K):
    orders, rates = set(itertools.permutations(list(range(n)) * J)), []
    for order in sorted(orders):
        H = np.zeros((n * J // K, n), int)
        H[np.arange(n * J) // K, order] = 1
        rates.append(bounds.exact_fer(failing_patterns(bp.Code(H), "ml"), 0.2))
    average = np.mean(rates)
    assert 0 < ensemble_bounds.ru_lower_bound(n, J, K, 0.2) <= average
