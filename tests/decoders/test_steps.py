import numpy as np
from hypothesis import given, settings
from strategies import generators, random_qc, transmit

import becpaper as bp


@settings(max_examples=30)
@given(generators)
def test_the_steps_add_up_to_the_decoder(rng):
    code = random_qc(rng)
    word, window = transmit(rng, code, code.checks / code.n - 0.08), 2 * code.memory + 1
    recovered = np.concatenate([step.recovered for step in bp.swml_steps(code, word, window, 2)])
    assert (
        sorted(recovered) == np.flatnonzero(bp.decode_swml(code, word, window, 2) != word).tolist()
    )


def test_they_do_so_where_a_wide_window_meets_the_cap():
    # Such a window takes the decoder through all its tries: sparse, denser, and the algorithm.
    rng = np.random.default_rng(1)
    code = bp.QCCode(rng.integers(0, 11, (3, 6)), 300)
    words = np.array([transmit(rng, code, 0.47) for _ in range(12)])
    decoded = bp.decode_swml(code, words, 55, passes=2)
    assert (decoded != bp.decode_swml(code, words, 55, passes=None)).any()
    for word, ours in zip(words, decoded, strict=True):
        recovered = np.concatenate([step.recovered for step in bp.swml_steps(code, word, 55, 2)])
        assert sorted(recovered) == np.flatnonzero(ours != word).tolist()
