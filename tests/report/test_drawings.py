import pytest
from matplotlib import pyplot

import becpaper as bp
from becpaper.plotting import curves_on
from becpaper.report import drawings


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def test_codes_of_two_ensembles_are_drawn_beside_the_formulas():
    result = bp.Result("", 96, {0.42: bp.Counts(1000, 10), 0.46: bp.Counts(100, 50)})
    solved = {"Gallager": [result, result], "RU": [result]}
    wide, close = drawings.ten_codes(4, 8, peeled=result, solved=solved).axes

    assert [curve.label for curve in curves_on(wide)] == [
        "Gallager code 1, BP",
        "Gallager code 1, ML",
    ]
    assert [text.get_text() for text in close.get_legend().get_texts()] == [
        "2 Gallager codes, ML",
        "1 RU codes, ML",
        "S-bound",
        "R-bound (Gallager)*",
        "R-bound (RU)*",
    ]
    spectral = curves_on(close)[-3]
    assert spectral.y == pytest.approx(bp.bounds.s_bound_gallager(96, 4, 8, spectral.x))
