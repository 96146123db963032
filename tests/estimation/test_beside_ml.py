import becpaper as bp
from becpaper.estimation import estimator


def test_a_knee_of_swml_agrees_with_a_count(monkeypatch):
    used = []

    def spy(*arguments):
        used.append(original(*arguments))
        return used[-1]

    original = estimator.levels_beside_ml
    monkeypatch.setattr(estimator, "levels_beside_ml", spy)
    code = bp.paper_code("irregular", 70)
    decoder = bp.Decoder("swml", 43)
    found = bp.estimate(code, decoder, depth=1e-7)
    assert used[0] and not found.doubts
    for level in 3e-3, 5e-4:
        eps = min(eps for eps, point in found.points.items() if point.fer > level)
        counts = bp.simulate(code, decoder, eps, failures=40, depth=1e-6, seed=1).points[eps]
        low, high = counts.fer_interval()
        assert found.points[eps].low < high and low < found.points[eps].high
