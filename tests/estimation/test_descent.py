import becpaper as bp
from becpaper.estimation.descent import FEWEST_RUNS
from becpaper.estimation.splitting import Splitting


def test_a_ladder_that_ends_short_is_given_up_early(monkeypatch):
    pilot = Splitting.pilot
    run = Splitting.run
    lengths = []

    def short_at_first(job, size, goal, stops, patience, halt=None):
        ladder = pilot(job, size, goal, stops, patience, halt)
        return ladder[:2] if patience == 1 else ladder

    def noted(job, number, size, ladder, halt=None):
        lengths.append(len(ladder))
        return run(job, number, size, ladder, halt)

    monkeypatch.setattr(Splitting, "pilot", short_at_first)
    monkeypatch.setattr(Splitting, "run", noted)
    code = bp.ru_code(504, 4, 8, seed=1)
    found = bp.estimate(code, "bp", depth=1e-3, spread=1.3, workers=1, progress=False)
    assert lengths.count(2) == FEWEST_RUNS
    assert found.fer().y.min() <= 1e-3
