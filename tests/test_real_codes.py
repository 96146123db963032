"""Codes as standards define them: punctured, shortened, and with circulants that must be found."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse
from strategies import HAMMING, TANNER, generators, random_matrix, random_qc

import becpaper as bp
from becpaper import distance, distance_bounds, thresholds
from becpaper.cli import main
from becpaper.decoders import failing_patterns

AR4JA = np.array([[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]])


def lifted(base, lift):
    rng = np.random.default_rng(0)
    blocks = [[tuple(rng.choice(lift, d, replace=False)) or -1 for d in row] for row in base]
    return bp.QCCode(blocks, lift)


def like_dvb(groups, steps, lift, weight=3):
    """Bit t of a group joins the checks x + t * steps; the parity bits form an open accumulator."""
    rng, m, times = np.random.default_rng(0), steps * lift, np.arange(lift)[:, None]
    classes = (np.arange(groups * weight) % steps).reshape(groups, weight)
    checks = [(row + steps * (rng.integers(0, lift, weight) + times)) % m for row in classes]
    bits = np.repeat(np.arange(groups * lift), weight)
    data = sparse.coo_array((np.ones(len(bits)), (np.ravel(checks), bits)), (m, groups * lift))
    return bp.Code(sparse.hstack([data, sparse.eye_array(m) + sparse.eye_array(m, k=-1)]))


def with_extension(lift):
    """A (3,6) core and further checks that each end in a bit of degree 1, as in 5G."""
    base = np.zeros((5, 8), int)
    base[:3, :6], base[3:, 6:], base[3, :3], base[4, 2:5] = 1, np.eye(2), 1, 1
    return lifted(base, lift)


def plain(code):
    return bp.Code(code.H, punctured=code.punctured)


@given(generators)
def test_shortening_is_deleting_columns_and_puncturing_is_erasing(rng):
    H = random_matrix(rng, 8)
    H = np.c_[H, rng.integers(0, 2, (len(H), 2))]
    code, rest = bp.Code(H, shortened=[0], punctured=[1]), bp.Code(H[:, 1:])
    assert (code.quick_k, code.k, code.sent) == (rest.k, rest.k, code.n - 2)
    assert not code.encode(rng.integers(0, 2, code.k))[0]
    erased = np.array(list(itertools.product([0, 1], repeat=code.sent)))
    for name in "bp", "ml":
        failed = (
            bp.Decoder(name).decode(rest, -np.c_[np.ones(len(erased), int), erased]).any(axis=1)
        )
        expected = np.bincount(erased.sum(axis=1), failed)
        assert list(failing_patterns(code, name)) == expected.tolist()
        low, high = bp.simulate(code, name, 0.3, frames=3000).points[0.3].fer_interval(1 - 1e-6)
        assert low - 1e-12 <= bp.bounds.exact_fer(expected, 0.3) <= high + 1e-12


def test_the_store_tells_the_roles_of_bits_apart():
    code = bp.Code(HAMMING)
    with bp.Simulator() as simulator:
        for sent in code, code.sent_as([0]), code.sent_as(shortened=[0]):
            simulator.run(sent, "ml", 0.3, frames=10)
        assert simulator.frames_run == 30


@given(generators)
def test_circulants_are_found_in_a_plain_matrix(rng):
    code = random_qc(rng)
    for H in code.H, code.tail_biting_matrix():
        found = bp.Code(H).structure
        assert found.lift % code.lift == 0 and (found.matrix() != H).nnz == 0
        assert bp.Code(H).girth == code.girth


def test_a_window_works_on_the_users_own_positions():
    code = bp.paper_code("dh", 60)
    order, rng = code.structure.bits.T.ravel(), np.random.default_rng(0)
    words = -(rng.random((20, code.n)) < 0.46).astype(int)
    by_time = bp.decode_swml(bp.Code(code.tail_biting_matrix()), words[:, order], 33)
    assert np.array_equal(by_time, bp.decode_swml(code, words, 33)[:, order]) and by_time.any()


def test_an_accumulator_shows_its_circulants_after_regrouping():
    code = like_dvb(90, 90, 360)
    found = code.structure
    assert (code.n, found.lift, found.regrouped) == (64800, 360, True)
    difference = sparse.coo_array(found.matrix() != code.H)
    assert list(zip(difference.row, difference.col, strict=True)) == [found.missing]
    damaged = sparse.lil_array(code.H)
    damaged[5, 70] = 1 - damaged[5, 70]
    assert bp.Code(damaged).structure is None and bp.ru_code(96, 3, 6).structure is None


@pytest.mark.parametrize(
    ("build", "ensemble"),
    [
        (lambda: plain(lifted(AR4JA, 4000)), "protograph"),
        (lambda: plain(lifted(AR4JA, 20_000).sent_as(range(80_000, 100_000))), "protograph"),
        (lambda: plain(with_extension(4000)), "protograph"),
        (lambda: with_extension(4000).sent_as(shortened=range(4000)), "protograph"),
        (lambda: like_dvb(90, 90, 360, 4), "protograph"),
        (lambda: bp.gallager_code(30_000, 3, 6), "degrees"),
    ],
)
def test_a_long_codes_waterfall_lies_at_its_threshold(build, ensemble):
    code = build()
    value, words = thresholds.describe_threshold(code)
    result = bp.simulate(code, "bp", [value - 0.012, value + 0.012], frames=256)
    below, above = (counts.erasures / 256 / code.n for counts in result.points.values())
    assert ensemble in words and below < 0.01 and above > 0.1


def test_known_thresholds_of_protographs():
    code = plain(lifted(AR4JA, 32))
    assert thresholds.code_threshold(code) == pytest.approx(0.5275, abs=1e-4)
    assert thresholds.code_threshold(code.sent_as(range(128, 160))) == pytest.approx(0.4387, 3e-4)
    chain = np.repeat(sum(np.eye(102, 100, -d, int) for d in range(3)), 2, axis=1)
    assert 0.4881 <= thresholds.code_threshold(lifted(chain, 5)) <= 0.4883


def test_where_no_threshold_makes_sense():
    for code in bp.Code(HAMMING).sent_as([0, 1, 2]), bp.Code([[1, 1, 0]]), bp.Code([[1, 1, 1]]):
        value, words = thresholds.describe_threshold(code)
        assert value is None and words.startswith("none")


def by_enumeration(code):
    sets = np.array(list(itertools.product([0, 1], repeat=code.n)))[1:]
    sets = sets[~sets[:, code.shortened].any(axis=1)]
    hits, weights = sets @ code.H.toarray().T, sets @ code.is_sent.astype(int)
    kinds = ~(hits % 2).any(axis=1), ~(hits == 1).any(axis=1)
    return [min(weights[kind].tolist(), default=None) for kind in kinds]


def small_code(rng):
    kind = rng.integers(3)
    if kind == 0:
        return like_dvb(1, 1, rng.integers(5, 7), 1) if rng.random() < 0.5 else bp.Code(HAMMING)
    lift = rng.integers(2, 5)
    code = bp.QCCode(rng.integers(-1, lift, (2, 3)), lift)
    code = code if kind == 1 else bp.Code(random_matrix(rng, 12))
    unsent = rng.permutation(code.n)[: rng.integers(min(code.n, 4))]
    return code.sent_as(unsent[::2], unsent[1::2])


@given(generators)
def test_distances_equal_enumeration(rng):
    code = small_code(rng)
    found, expected = bp.distances(code), by_enumeration(code)
    assert [found.minimum_distance, found.stopping_distance] == expected
    if word := found.minimum.witness:
        assert distance.is_codeword(code, word) and code.is_sent[list(word)].sum() == expected[0]
    if expected[1]:
        assert bp.small_sets(code, code.n).minimum_distance == expected[0]


@given(generators)
def test_brouwer_and_zimmermann_alone_equal_the_spectrum(rng):
    n = rng.integers(6, 34)
    code = bp.Code(rng.integers(0, 2, (rng.integers(max(n - 14, 1), n), n)))
    search = distance_bounds._Search(code, 1)
    least = np.flatnonzero(bp.spectra.weight_spectrum(code))[1]
    for _ in search.brouwer_zimmermann():
        assert search.found.minimum.low <= least
    assert search.found.minimum_distance == least


def test_known_distances_and_a_time_limit(capsys):
    assert bp.distances(bp.QCCode(TANNER, 31), stopping=False).minimum_distance == 20
    assert main(["distance", "dh", "--time-limit", "1", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["minimum_distance"] is None and facts["minimum_distance_bounds"][0] >= 1


def test_a_punctured_bit_adds_no_weight():
    code = bp.QCCode([[0, 1, 0, -1, -1], [2, 0, 3, 0, -1], [1, 3, -1, 2, 0]], 5)
    assert bp.distances(code).minimum_distance == 4
    assert bp.small_sets(code.sent_as(range(5)), 6).minimum_distance == 3
