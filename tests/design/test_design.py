import literal
import numpy as np
import pytest

import becpaper as bp
from design import floors, protographs, search, stress
from design.shifts import Cycles, Lifting

BASE = np.array([[1, 1, 1, 0, 1, 1], [1, 1, 0, 1, 1, 1], [1, 0, 1, 1, 1, 1], [0, 1, 1, 1, 1, 0]])


def test_with_many_rounds_the_quick_threshold_is_the_packages():
    exact = bp.thresholds.protograph_threshold(np.ones((3, 6), int))
    assert protographs.quick_threshold(np.ones((3, 6), int), 5000) == pytest.approx(exact, abs=1e-4)
    assert protographs.quick_threshold(np.ones((3, 6), int), 20) < exact - 0.005


def test_the_cost_of_a_shift_is_the_harm_of_the_cycles_that_it_closes():
    cycles = Cycles(BASE)
    shifts = np.random.default_rng(0).integers(6, size=BASE.sum())
    lifting = Lifting(cycles, shifts, memory=5, reach=(0, 0))
    for edge in 0, 7, 12:
        costs = lifting.costs(edge)
        for shift in range(6):
            lifting.change(edge, shift)
            closed = (cycles.signs @ lifting.shifts == 0) & (cycles.signs[:, edge] != 0)
            assert costs[shift] == pytest.approx(cycles.harm[closed].sum())


def test_a_repair_lowers_the_floor_and_keeps_only_true_sets():
    rng = np.random.default_rng(0)
    lifting = Lifting(Cycles(BASE), rng.integers(4, size=BASE.sum()), memory=3, reach=(0, 0))
    before = floors.searched(lifting.degrees, rounds=2, rng=rng)
    H = literal.expand(lifting.degrees, 200)
    assert before.words and not any((H[:, bits].sum(axis=1) % 2).any() for bits in before.words)
    assert not any((H[:, bits].sum(axis=1) == 1).any() for bits in before.stopping_sets)
    assert floors.repaired(lifting, steps=12, rng=rng)[1] < before.load


def test_one_wide_miss_beats_two_narrow_ones():
    assert stress.shortfall([1e-7, 1e-10, 1e-7, 1e-10]) == 0
    assert stress.shortfall([1e-7, 1e-10, 1e-5, 1e-10]) < stress.shortfall(
        [2e-6, 1e-10, 2e-6, 1e-10]
    )


def test_finished_work_is_not_done_again(tmp_path):
    calls = []

    def stage(number):
        calls.append(number)
        return [number]

    results = [search._remembered(tmp_path, stage, (number,)) for number in (1, 2, 1)]
    assert results == [[1], [2], [1]] and calls == [1, 2]
