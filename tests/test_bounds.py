import itertools
from fractions import Fraction
from functools import partial
from math import comb

import literal
import mpmath
import numpy as np
import pytest

import becpaper as bp
from becpaper import bounds, ensemble_bounds, spectra
from becpaper.decoders import failing_patterns


def literal_bounds(n, J, K, d0, eps):
    """The paper's formulas term by term, in mpmath."""
    r, eps, two = n * J // K, mpmath.mpf(eps), mpmath.mpf(2)
    A = [mpmath.mpf(a.numerator) / a.denominator for a in spectra.gallager_average(n, J, K)]

    def fer(failure, last=r):
        return mpmath.fsum(
            comb(n, v) * eps**v * (1 - eps) ** (n - v) * (min(1, failure(v)) if v <= last else 1)
            for v in range(1, n + 1)
        )

    def rank_gallager(v):
        return mpmath.fsum(
            min(1, two ** (mu + v - r))
            * min(
                1,
                comb(mu + J - 1, J - 1)
                * mpmath.binomial(n // K, mpmath.mpf(mu) / J) ** J
                * (mpmath.mpf(n - v) / n) ** (mu * K),
            )
            for mu in range(J * (n - v) // K + 1)
        )

    return [
        fer(lambda v: 0),
        fer(lambda v: mpmath.mpf(comb(n - d0, v - d0) if v >= d0 else 0) / comb(n, v)),
        fer(lambda v: 1 - mpmath.fprod(1 - two ** (j - r) for j in range(v))),
        fer(lambda v: sum(A[w] * comb(n - w, v - w) for w in range(1, v + 1)) / comb(n, v), n),
        fer(lambda v: two ** (v - r) * (1 + mpmath.mpf(comb(n - v, K)) / comb(n, K)) ** r),
        fer(rank_gallager),
    ]


def all_bounds(n, J, K, d0):
    k = n - n * J // K
    return [
        partial(bounds.sphere_packing, n, k),
        partial(bounds.tightened_sphere_packing, n, k, d0),
        partial(bounds.random_coding, n, k),
        *(
            partial(f, n, J, K)
            for f in (bounds.s_bound_gallager, bounds.r_bound_ru, bounds.r_bound_gallager)
        ),
    ]


@pytest.mark.parametrize("case", [(96, 4, 8, 22, 0.1), (108, 6, 9, 34, 0.01), (108, 3, 9, 16, 0.3)])
def test_bounds_equal_the_formulas_in_mpmath(case):
    with mpmath.workdps(60):
        expected = [float(value) for value in literal_bounds(*case)]
    assert [f(case[-1]) for f in all_bounds(*case[:-1])] == pytest.approx(expected, rel=1e-9, abs=0)


def test_no_overflow_or_cancellation_at_length_4800():
    # Values from an independent log-domain evaluation.
    expected = [
        1.6064054e-184,
        1.6064054e-184,
        2.8582582e-176,
        1.1785996e-03,
        2.1142526e-144,
        5.9748612e-90,
    ]
    assert [f(0.3) for f in all_bounds(4800, 3, 6, 1000)] == pytest.approx(
        expected, rel=1e-6, abs=0
    )


@pytest.mark.parametrize(
    "bound",
    [*all_bounds(96, 4, 8, 22), partial(ensemble_bounds.equal_columns_lower_bound, 96, 4, 8)],
)
def test_shapes_end_points_and_bad_eps(bound):
    assert bound([[0, 1]]).tolist() == [[0, pytest.approx(1)]]
    assert isinstance(bound(0.3), float)
    for eps in -0.1, 1.1, np.nan:
        with pytest.raises(ValueError, match="eps must"):
            bound([0.3, eps])


def test_numpy_integers_and_impossible_sizes():
    assert bounds.r_bound_ru(*np.array([96, 4, 8], np.uint8), 0.3) == bounds.r_bound_ru(
        96, 4, 8, 0.3
    )
    with pytest.raises(ValueError, match="K must divide n"):
        bounds.r_bound_gallager(100, 4, 8, 0.3)
    with pytest.raises(ValueError, match="k must"):
        bounds.random_coding(10, 11, 0.3)


def exact_fer(code, eps):
    patterns = literal.subsets(code.n)
    failed = (bp.decode_ml(code, -patterns) == bp.ERASED).any(axis=1)
    return np.array([np.where(patterns, e, 1 - e).prod(axis=1) @ failed for e in eps])


EPS = [0.01, 0.1, 0.3, 0.6]


def test_random_coding_is_the_exact_average():
    every = [exact_fer(bp.Code(H), EPS) for H in literal.subsets(8).reshape(-1, 2, 4)]
    assert bounds.random_coding(4, 2, EPS) == pytest.approx(np.mean(every, axis=0))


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


@pytest.mark.parametrize(
    ("n", "k", "known"), [(23, 12, 7), (48, 24, 12), (31, 5, 16), (9, 1, 9), (9, 9, 1)]
)
def test_the_distance_bound_admits_the_best_known_codes(n, k, known):
    assert known <= bounds.distance_upper_bound(n, k) <= known + 2


@pytest.mark.parametrize(("n", "J", "K"), [(3, 2, 2), (3, 2, 3), (4, 2, 4)])
def test_the_ru_lower_bound_holds_for_enumerated_ensembles(n, J, K):
    orders, rates = set(itertools.permutations(list(range(n)) * J)), []
    for order in sorted(orders):
        H = np.zeros((n * J // K, n), int)
        H[np.arange(n * J) // K, order] = 1
        rates.append(bounds.exact_fer(failing_patterns(bp.Code(H), "ml"), 0.2))
    average = np.mean(rates)
    assert 0 < ensemble_bounds.ru_lower_bound(n, J, K, 0.2) <= average
