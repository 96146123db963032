from matplotlib.figure import Figure

import becpaper as bp


def test_a_curve_goes_on_the_users_own_axes():
    ax, result = Figure().subplots(), bp.simulate(bp.ru_code(96, 3, 6), "ml", 0.4, frames=99)
    line = bp.plot_curve(result.fer("mine"), ax, color="teal")
    assert line in ax.lines and (line.get_color(), line.get_label()) == ("teal", "mine")
