import nbformat
import numpy as np
import pytest
from matplotlib.figure import Figure

import becpaper as bp
from becpaper.report import Panel, Report, Table
from becpaper.report.claims import Verdict, all_of, close, less, resampled
from becpaper.report.runner import run_notebook
from becpaper.simulation.batches import Series


def test_a_figure_is_the_same_file_every_time(tmp_path):
    for folder in "ab":
        panel = Panel().line("line", [0.1, 0.2], [1e-3, 1e-2])
        Report("quick", tmp_path / folder).figure("f", "A caption.", panel)
    for name in "f.pdf", "f.png":
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert b"CreationDate" not in (tmp_path / "a/f.pdf").read_bytes()
    rows = (tmp_path / "a/f.csv").read_text().splitlines()
    assert rows[:2] == ["curve,x,y,low,high,frames,failures", "line,0.1,0.001,,,,"]


def test_a_crossing_ignores_upper_limits():
    counts = {0.1: bp.Counts(10, 0), 0.2: bp.Counts(1000, 1), 0.4: bp.Counts(1000, 100)}
    curve = bp.Result("", 7, counts).fer()
    assert curve.crossing(1e-2) == pytest.approx(0.3)
    assert np.isnan(curve.crossing(1e-4))


def test_tables_escape_their_cells():
    table = Table("50%", [["a|b", "μ"], ["≤ 3", "x_y"]])
    assert r"| a\|b | μ |" in table.markdown()
    assert r"$\le$ 3 & x\_y \\" in table.latex()


def test_verdicts():
    holds, fails, undecided = Verdict
    assert [less((1, 2), other) for other in (3, 1, 1.5)] == [holds, fails, undecided]
    assert [close((1, 1.5), other) for other in (1.9, 4, 2.5)] == [holds, fails, undecided]
    assert all_of([holds, undecided]) is undecided and all_of([undecided, fails]) is fails
    assert resampled(np.mean, [0, 1] * 200) == pytest.approx((0.436, 0.564), abs=0.012)


def test_a_failed_notebook_leaves_earlier_files_whole(tmp_path):
    def run(source):
        parameters = "profile = ''\noutput = ''\ncache = ''\nscheduler = ''\nshipped = ''"
        cells = [nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})]
        cells.append(nbformat.v4.new_code_cell(source))
        book = nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
        nbformat.write(book, tmp_path / "01.ipynb")
        return run_notebook(tmp_path / "01.ipynb", tmp_path / "out", "quick", tmp_path / "w{1}", "")

    (result, readme) = run("open(output + '/result.md', 'w').write(profile)")
    with pytest.raises(RuntimeError, match=r"01\.ipynb failed with ZeroDivisionError"):
        run("open(output + '/result.md', 'w').write('half'); 1 / 0")
    assert result.read_text() == "quick"
    assert sorted((tmp_path / "out").iterdir()) == [readme, result]
    readme.write_text("# My own project")
    with pytest.raises(FileExistsError):
        run("")


def test_shipped_results_spare_the_work_but_cannot_hide_a_changed_decoder(tmp_path, monkeypatch):
    def simulate(output, shipped, seed=0):
        report = Report("standard", tmp_path / output, shipped=shipped, name="page")
        return report.simulate(bp.ru_code(96, 3, 6), "ml", [0.4, 0.45], frames=5000, seed=seed)

    computed, shipped = simulate("first", ""), tmp_path / "first/cache"
    assert simulate("other", shipped, seed=1) != computed
    monkeypatch.delattr(bp.Simulator, "run")
    assert simulate("second", shipped) == computed
    monkeypatch.setattr(Series, "count", lambda *_: bp.Counts(256, 1, 1, 1))
    with pytest.raises(ValueError, match="differs from what the code now gives"):
        simulate("third", shipped)


def test_a_curve_goes_on_the_users_own_axes():
    ax, result = Figure().subplots(), bp.simulate(bp.ru_code(96, 3, 6), "ml", 0.4, frames=99)
    line = bp.plot_curve(result.fer("mine"), ax, color="teal")
    assert line in ax.lines and (line.get_color(), line.get_label()) == ("teal", "mine")
