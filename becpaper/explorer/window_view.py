"""One frame of SWML, window by window."""

import ipywidgets as widgets
import numpy as np

from .. import pictures
from .._util import validate
from ..catalog import paper_code
from ..codes import Code
from ..decoders import ERASED, Decoder, swml_steps
from ..plotting import Plot
from .view import View


class WindowView(View):
    """Step through the windows and watch the erasures shrink. The default is Table I's DH code."""

    def __init__(
        self, code: Code | None = None, window: int | None = None, eps: float = 0.465
    ) -> None:
        self._code = code or paper_code("dh")
        self._window = Decoder.for_code("swml", self._code, window).window or 0
        eps = validate.probability("eps", eps)
        self.eps = widgets.BoundedFloatText(eps, min=0, max=1, step=0.005, description="ε")
        self.seed = widgets.BoundedIntText(0, min=0, max=10**9, description="Frame")
        self.step = widgets.IntSlider(0, description="Step", continuous_update=False)
        self.next_window = widgets.Button(description="Next window")
        self.next_gain = widgets.Button(description="Next recovery")
        self.next_pass = widgets.Button(description="End of pass")
        buttons = [self.next_window, self.next_gain, self.next_pass]
        super().__init__("window", [self.eps, self.seed], [self.step, *buttons])
        self.eps.observe(self._decode, "value")
        self.seed.observe(self._decode, "value")
        self.step.observe(self._redraw, "value")
        for button in buttons:
            button.on_click(self._advance)
        self._decode()

    def _decode(self, change: object = None) -> None:
        erased = np.random.default_rng(self.seed.value).random(self._code.n) < self.eps.value
        erased[self._code.punctured] = True
        erased[self._code.shortened] = False
        self._word = np.where(erased, ERASED, 0)
        self.steps = list(swml_steps(self._code, self._word, self._window))
        self.step.value = 0
        self.step.max = len(self.steps) - 1
        self._redraw()

    def _advance(self, button: widgets.Button) -> None:
        stops = list(range(self.step.value + 1, self.step.max))
        if button is self.next_gain:
            stops = [i for i in stops if len(self.steps[i].recovered)]
        elif button is self.next_pass:
            stops = [i for i in stops if self.steps[i].number < self.steps[i + 1].number]
        self.step.value = min(stops, default=self.step.max)

    def _redraw(self, change: object = None) -> None:
        index = self.step.value
        figure = Plot(figsize=(6.8, 2.9), layout="constrained")
        frame = self._code, self._word, self.steps, index, self._window
        place = pictures.window_step(*frame, figure.add_subplot()).get_title()
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        self.show(figure.png())
        gains = [len(step.recovered) for step in self.steps[: index + 1]]
        left = np.count_nonzero(self._word) - sum(gains)
        end = index == self.step.max
        status = f"{place}: {gains[-1]} recovered, {left} erasures left"
        self.say(f"{status}. Decoding ends here." if end else status)
