import literal
import numpy as np
from hypothesis import given, settings
from strategies import HAMMING, generators, patterns, random_qc

import becpaper as bp
from becpaper.simulation.batches import Series


def test_the_store_tells_the_roles_of_bits_apart():
    code = bp.Code(HAMMING)
    with bp.Simulator() as simulator:
        for sent in code, code.sent_as([0]), code.sent_as(shortened=[0]):
            simulator.run(sent, "ml", 0.3, frames=10)
        assert simulator.frames_run == 30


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
