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
