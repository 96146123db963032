import becpaper as bp
from becpaper.plotting import DASHES, R_BOUND_NOTE, Panel, Plot, draw, labelled_curves


def test_panels_are_drawn_side_by_side_with_their_legends():
    counted = bp.Result("_counted", 7, {0.1: bp.Counts(10, 0), 0.2: bp.Counts(10, 5)}).fer()
    left = Panel("Left", ylim=(1e-3, 1)).add(counted).line("formula*", [0.1, 0.2], [0.01, 0.1])
    right = Panel("Right", scale="log2").line("hidden", [1, 2], [0, 8], legend="")
    figure = draw(left, right)

    assert isinstance(figure, Plot)
    assert figure.png().startswith(b"\x89PNG")
    assert figure.get_supxlabel() == R_BOUND_NOTE
    texts = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert texts == ["_counted", "formula*", "no failure: 95% upper limit"]
    assert left.entries[1][1]["linestyle"] == DASHES[1]
    assert figure.axes[1].get_legend() is None
    assert figure.axes[1].lines[0].get_ydata().tolist() == [-5, 3]


def test_labels_start_with_the_title_only_among_several_panels():
    panels = [Panel(title).line("a", [0], [1]) for title in ("Left", "Right")]
    assert [curve.label for curve in labelled_curves(*panels)] == ["Left: a", "Right: a"]
    assert [curve.label for curve in labelled_curves(panels[0])] == ["a"]
