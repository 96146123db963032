import json
from pathlib import Path

import literal
import numpy as np
import pytest
from hypothesis import given
from strategies import TANNER, generators, random_matrix

import becpaper as bp
from becpaper import distance


def assert_equals_brute_force(code, max_size):
    found = bp.small_sets(code, max_size)
    stopping, codewords = literal.small_sets(code.H.toarray())
    assert found.stopping_sets == dict(enumerate(stopping[1 : max_size + 1], 1))
    assert found.codewords == dict(enumerate(codewords[1 : max_size + 1], 1))
    return found


@given(generators)
def test_search_equals_brute_force(rng):
    code = bp.Code(random_matrix(rng, 11))
    assert_equals_brute_force(code, rng.integers(1, code.n + 2))


@given(generators)
def test_search_with_symmetry_equals_brute_force(rng):
    lift = rng.integers(2, 5)
    code = bp.QCCode(rng.integers(-1, lift, (rng.integers(1, 4), 3)), lift)
    found = assert_equals_brute_force(code, rng.integers(1, 7))
    orbits = [distance.orbit(code, witness) for witness in found.witnesses]
    assert sum(map(len, orbits)) == len(set().union(*orbits)) == sum(found.stopping_sets.values())


def test_search_with_more_open_checks_than_the_mask_holds():
    rng = np.random.default_rng(0)
    H = np.repeat(rng.random((12, 12)) < 0.4, 20, axis=0)
    assert sum(assert_equals_brute_force(bp.Code(H), 12).stopping_sets.values()) > 0


def test_search_dealt_out_in_parts_equals_brute_force():
    code = bp.QCCode([[0, 0, 0], [0, 1, 3]], 6)
    assert_equals_brute_force(code, 18)


def test_the_published_spectrum_of_the_tanner_code():
    found = bp.small_sets(bp.QCCode(TANNER, 31), 20)
    assert [found.stopping_sets[size] for size in (18, 19, 20)] == [465, 2015, 9548]
    assert (found.stopping_distance, found.minimum_distance, found.codewords[20]) == (18, 20, 1023)


def test_an_interrupted_search_resumes(tmp_path, monkeypatch):
    code, calls, search = bp.gallager_code(48, 3, 6), [], distance.search
    expected = bp.small_sets(code, 6)

    def interrupted(*args):
        calls.append(args[3])
        if len(calls) == 10:
            raise KeyboardInterrupt
        return search(*args)

    monkeypatch.setattr(distance, "search", interrupted)
    monkeypatch.setattr(distance, "_SECONDS_BETWEEN_SAVES", -1)
    monkeypatch.setattr(distance, "as_completed", list)  # a fixed order
    with pytest.raises(KeyboardInterrupt):
        bp.small_sets(code, 6, workers=1, checkpoints=tmp_path)
    assert len(json.loads(next(tmp_path.glob("*.json")).read_text())["done"]) == 9
    resumed = []
    monkeypatch.setattr(distance, "search", lambda *args: resumed.append(1) or search(*args))
    assert bp.small_sets(code, 6, checkpoints=tmp_path) == expected
    assert len(resumed) == 48 - 9


@given(generators)
def test_random_search_finds_a_lightest_codeword(rng):
    code = bp.Code(random_matrix(rng, 12))
    if code.k:
        support = bp.light_codeword(code, trials=30)
        assert distance.is_codeword(code, support)
        assert len(support) == np.flatnonzero(literal.small_sets(code.H.toarray())[1])[0]


def test_floor_estimates_meet_simulation():
    code = bp.ru_code(96, 3, 6)
    found = bp.small_sets(code, 7)
    for decoder, counts in ("bp", found.stopping_sets), ("ml", found.codewords):
        result = bp.simulate(code, decoder, 0.08, failures=300, depth=1e-7)
        low, high = result.points[0.08].fer_interval(0.999)
        assert low < bp.error_floor(counts, 0.08) < 1.1 * high


def test_a_checkpoint_of_revision_1_resumes(tmp_path, monkeypatch):
    saved = json.loads(Path(__file__).with_name("checkpoints_revision_1.json").read_text())
    tanner = bp.QCCode(TANNER, 31)
    for name, state in saved.items():
        (tmp_path / name).write_text(json.dumps(state))
    for code, size, tasks in (tanner, 18, 255), (bp.Code(bp.paper_code("dh", 3).H), 8, 48):
        expected, calls, search = bp.small_sets(code, size), [], distance.search
        with monkeypatch.context() as patch:
            patch.setattr(distance, "search", lambda *a, c=calls, s=search: c.append(1) or s(*a))
            found = bp.small_sets(code, size, checkpoints=tmp_path)
        assert (found.stopping_sets, found.codewords) == (
            expected.stopping_sets,
            expected.codewords,
        )
        assert len(calls) == tasks - 9 and any(found.stopping_sets.values())
