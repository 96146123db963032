import pytest
from scipy import stats
from strategies import HAMMING

import becpaper as bp
from becpaper.simulation.batches import Series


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
