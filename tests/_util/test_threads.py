import pytest

from becpaper._util.threads import interruptible, new_halt, side_by_side


def test_leaving_early_halts_the_work_that_is_still_running():
    halt = new_halt()
    assert sorted(side_by_side(abs, [-1, -2, -3], workers=2, halt=halt)) == [1, 2, 3]
    assert halt[0] == 0
    results = side_by_side(abs, [-1, -2, -3], workers=2, halt=halt)
    next(results)
    results.close()
    assert halt[0] == 1


def test_a_fault_on_the_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        interruptible("work", lambda halt: 1 / int(halt[0]))
