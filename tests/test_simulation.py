import literal
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats
from strategies import HAMMING, generators, random_qc

import becpaper as bp
from becpaper.kernels.draws import draw_erasures
from becpaper.kernels.lanes import LANES, WORDS
from becpaper.simulation import best_code, clopper_pearson
from becpaper.simulation.batches import Series
from becpaper.streams import stream_key


def patterns(n, eps, start, stop, seed):
    blocks = []
    for block in range(stop // LANES + 1):
        erased = np.empty((n, WORDS), np.uint64)
        draw_erasures(stream_key(seed, "channel"), block, float(eps), erased)
        blocks.append(np.unpackbits(erased.view(np.uint8), axis=1, bitorder="little").T)
    return np.vstack(blocks)[start:stop].astype(int)


def test_a_bit_is_erased_exactly_when_its_uniform_number_is_below_eps():
    key = stream_key(7, "channel")
    uniform = np.array(
        [[literal.uniform(key, 3, f, bit) for bit in range(3)] for f in range(200, 400)]
    )
    for eps in 0, 1e-3, 0.3, 0.5, uniform[5, 1], np.nextafter(uniform[5, 1], 1), 1:
        assert np.array_equal(patterns(3, eps, 200, 400, 7), uniform < eps)


def test_erasures_are_independent_across_bits_and_frames():
    erased = patterns(512, 0.3, 0, 4096, 0) - 0.3
    for axis, lag in (0, 1), (0, 64), (0, 256), (1, 1), (1, 64):
        assert abs(np.mean(erased * np.roll(erased, lag, axis))) < 4 * 0.21 / erased.size**0.5
    assert abs(erased.mean()) < 4 * (0.21 / erased.size) ** 0.5


@given(generators)
def test_simulated_frames_equal_the_decoders_word_by_word(rng):
    plain = random_qc(rng)
    code = bp.QCCode(plain.degrees, plain.lift, punctured=np.arange(rng.integers(0, 3)))
    eps, start, size = rng.uniform(0.2, 0.8), rng.integers(300), rng.choice([5, 70])
    words = -patterns(code.n, eps, start, start + size, 3)
    words[:, code.punctured] = bp.ERASED
    for name in "bp", "ml", "swml", "guess":
        decoder = bp.Decoder.for_code(name, code, passes=2)
        expected = [(decoder.decode(code, word) == bp.ERASED).sum() for word in words]
        assert Series(code, decoder, 3).erasures_left(eps, start, start + size).tolist() == expected


@settings(max_examples=10)
@given(generators)
def test_an_ensemble_sends_frame_f_with_its_sample_f(rng):
    ensemble = bp.Ensemble(rng.choice(["gallager", "ru"]), 24, 3, 6)
    words = -patterns(24, 0.4, 245, 265, 1)
    decoded = [literal.ml(ensemble.sample(1, 245 + f).H.toarray(), w) for f, w in enumerate(words)]
    left = Series(ensemble, bp.Decoder("ml"), 1).erasures_left(0.4, 245, 265)
    assert np.array_equal(left, (np.array(decoded) == bp.ERASED).sum(axis=1))


def test_counts_do_not_depend_on_the_workers_but_on_the_seed():
    code = bp.gallager_code(96, 3, 6)
    one, three = (bp.simulate(code, "ml", workers=workers, depth=0.02) for workers in (1, 3))
    assert one.points == three.points != bp.simulate(code, "ml", depth=0.02, seed=1).points


@pytest.mark.parametrize("decoder", ["bp", "ml", "guess"])
def test_a_point_is_the_same_alone_and_within_a_curve(decoder):
    code, grid = bp.gallager_code(1008, 3, 6), [0.37, 0.38, 0.39, 0.43, 0.44]
    together = bp.simulate(code, decoder, grid, frames=3001).points
    assert together == {e: Series(code, bp.Decoder(decoder), 0).count(e, 0, 3001) for e in grid}


@pytest.mark.parametrize(
    ("name", "decoder", "eps", "failures", "frames"),
    [
        ("irregular", "bp", 0.46, 1440, 2000),
        ("irregular", "swml", 0.46, 411, 2000),
        ("dh", "swml", 0.475, 164, 1000),
        ("dh", "ml", 0.49, 52, 300),
    ],
)
def test_rates_agree_with_independent_decoders(name, decoder, eps, failures, frames):
    ours = bp.simulate(bp.paper_code(name), decoder, eps, frames=2000).points[eps]
    table = [[ours.failures, ours.frames - ours.failures], [failures, frames - failures]]
    assert stats.fisher_exact(table).pvalue > 0.01


def test_end_points_and_upper_limits():
    result = bp.simulate(bp.Code(HAMMING), "ml", [0, 0.5, 1], frames=np.int32(20_000))
    curve = result.fer()
    assert curve.failures[[0, 2]].tolist() == [0, 20_000]
    assert curve.low[1] < 71 / 128 < curve.high[1]
    assert curve.y[0] == curve.high[0] == pytest.approx(1 - 0.025 ** (1 / 20_000))
    assert result.ber().y[0] > 0
    assert "&lt; 1.84e-04" in result._repr_html_()


def test_clopper_pearson_equals_scipy():
    for failures in 0, 1, 17, 50:
        expected = stats.binomtest(failures, 50).proportion_ci()
        assert clopper_pearson(failures, 50) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("fer", [0.01, 0.1, 1])
def test_the_ber_interval_covers_although_bits_fail_together(fer):
    rng, n = np.random.default_rng(0), 1000
    sizes = rng.choice([20, 300, 400], (400, 500), p=[0.5, 0.25, 0.25])
    left = sizes * (rng.random(sizes.shape) < fer)
    low, high = np.array([bp.Counts.of(row).ber_interval(n) for row in left]).T
    truth = fer * 185 / n
    assert np.mean((low <= truth) & (truth <= high)) >= 0.95
    assert fer < 0.1 or np.median(high / low) < 4


@pytest.mark.parametrize("by_ber", [False, True])
def test_a_waterfall_is_traced_from_the_top_to_the_depth(by_ber):
    result = bp.simulate(bp.paper_code("regular"), "bp", depth=1e-4, by_ber=by_ber)
    curve = result.ber() if by_ber else result.fer()
    assert curve.y[0] <= 1e-4 < curve.y[1]
    assert curve.failures.min() >= 10
    assert curve.failures[-1] == curve.frames[-1]
    assert np.diff(np.log10(curve.y)).max() < 1.2


@pytest.mark.parametrize("H", [np.eye(3), np.zeros((1, 3)), [[1]]])
def test_a_search_for_a_waterfall_ends_even_if_there_is_none(H):
    assert 0 < len(bp.simulate(bp.Code(H), "ml", depth=0.05).points) < 60


def test_the_best_code_is_the_one_without_light_words():
    codes = [bp.gallager_code(48, 2, 4), bp.quadratic_residue_code(), bp.gallager_code(48, 3, 6)]
    assert best_code(codes, 2000) is codes[1]


@pytest.mark.parametrize(
    "options",
    [
        {"eps": 1.5},
        {"frames": 0},
        {"frames": 1.5},
        {"seed": -1},
        {"workers": 0},
        {"depth": 0},
        {"failures": 0},
        {"eps_range": (0.5, 0.2)},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises((ValueError, TypeError), match=f"{next(iter(options))} must"):
        bp.simulate(bp.Code(HAMMING), "ml", **options)
