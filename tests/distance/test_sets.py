import becpaper as bp


def test_floor_estimates_meet_simulation():
    code = bp.ru_code(96, 3, 6)
    found = bp.small_sets(code, 7)
    for decoder, counts in ("bp", found.stopping_sets), ("ml", found.codewords):
        result = bp.simulate(code, decoder, 0.08, failures=300, depth=1e-7)
        low, high = result.points[0.08].fer_interval(0.999)
        assert low < bp.error_floor(counts, 0.08) < 1.1 * high
