"""The bounds of Section IV under sliders."""

import ipywidgets as widgets
import numpy as np

from .. import bounds
from ..plotting import Panel, draw
from .view import View


class BoundsView(View):
    """Move n, (J, K) and the range of eps. n is rounded to a multiple of K."""

    def __init__(self) -> None:
        on_release = {"continuous_update": False}
        self.n = widgets.IntSlider(96, min=24, max=2016, step=12, description="n", **on_release)
        self.J = widgets.IntSlider(4, min=2, max=9, description="J", **on_release)
        self.K = widgets.IntSlider(8, min=3, max=24, description="K", **on_release)
        self.eps = widgets.FloatRangeSlider(
            value=(0.1, 0.5), min=0, max=1, step=0.01, description="ε", **on_release
        )
        super().__init__("bounds", [self.n, self.eps], [self.J, self.K])
        for control in self.n, self.J, self.K, self.eps:
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, change: object = None) -> None:
        with self.errors_shown():
            J, K, (low, high) = self.J.value, self.K.value, self.eps.value
            if J >= K or low == high:
                raise ValueError("J must be less than K, and the range of ε must not be empty")
            n = K * round(self.n.value / K)
            k, eps = n - n * J // K, np.linspace(low, high, 100)
            panel = Panel(xlim=(low, high), ylim=(1e-10, 1))
            panel.line("S-bound (Gallager)", eps, bounds.s_bound_gallager(n, J, K, eps))
            panel.line("R formula (RU), not a bound", eps, bounds.r_bound_ru(n, J, K, eps))
            panel.line(
                "R formula (Gallager), not a bound", eps, bounds.r_bound_gallager(n, J, K, eps)
            )
            panel.line("random coding", eps, bounds.random_coding(n, k, eps), "black", 3)
            panel.line("sphere packing", eps, bounds.sphere_packing(n, k, eps), "0.5", 0)
            self.show(draw(panel).png())
            self.say(f"({J},{K})-regular, n={n}, design rate {k / n:.3f}")
