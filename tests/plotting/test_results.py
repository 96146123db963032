from strategies import HAMMING

import becpaper as bp


def test_the_plot_has_bounds_for_the_true_dimension():
    code = bp.Code([*HAMMING, HAMMING[0]], name="_h")
    legend = bp.plot(bp.simulate(code, "ml", 0.3, frames=99), code=code).axes[0].get_legend()
    texts = [text.get_text() for text in legend.get_texts()]
    assert texts == ["_h, ML", "random coding, [7,4]", "sphere packing, [7,4]"]
