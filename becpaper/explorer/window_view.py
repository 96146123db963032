"""One frame of SWML, window by window."""

import ipywidgets as widgets
import numpy as np

from .. import validate
from ..catalog import PAPER_WINDOWS, paper_code
from ..codes import QCCode
from ..kernels.peeling import ERASED
from ..plotting import COLORS, Plot
from ..swml_trace import swml_steps
from .view import View


class WindowView(View):
    """Step through the windows and watch the erasures shrink. The default is Table I's DH code."""

    def __init__(
        self, code: QCCode | None = None, window: int = PAPER_WINDOWS["dh"], eps: float = 0.465
    ) -> None:
        self._code = code or paper_code("dh")
        self._window = self._code.check_window(window)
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
        self.steps = list(swml_steps(self._code, np.where(erased, ERASED, 0), self._window))
        self._known_at = np.where(erased, len(self.steps), -1)
        for index, step in enumerate(self.steps):
            self._known_at[step.recovered] = index
        self.step.value, self.step.max = 0, len(self.steps) - 1
        self._redraw()

    def _advance(self, button: widgets.Button) -> None:
        for index in range(self.step.value + 1, len(self.steps)):
            step = self.steps[index]
            if (
                button is self.next_window
                or (button is self.next_gain and len(step.recovered))
                or (button is self.next_pass and step.time == self._code.lift - 1)
            ):
                self.step.value = index
                return
        self.step.value = self.step.max

    def _redraw(self, change: object = None) -> None:
        index, lift = self.step.value, self._code.lift
        step, known_at = self.steps[index], self._known_at.reshape(-1, lift)
        left, gained = (known_at > index).sum(axis=0), (known_at == index).sum(axis=0)
        figure = Plot(figsize=(6.8, 2.9), layout="constrained")
        axes, edges, top = figure.add_subplot(), np.arange(lift + 1), len(known_at)
        if step.number:
            inside = (np.arange(lift) - step.time) % lift < self._window
            axes.stairs(top * inside, edges, fill=True, color="0.88", label="window")
        axes.stairs(left + gained, edges, fill=True, color=COLORS[4], label="just recovered")
        axes.stairs(left, edges, fill=True, color=COLORS[0], label="still erased")
        axes.set(xlim=(0, lift), ylim=(0, top), xlabel="Block (time)", ylabel="Bits in the block")
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        self.show(figure.png())
        place = f"Pass {step.number}, window at {step.time}" if step.number else "After BP"
        end = ". Decoding ends here." * (index == self.step.max)
        self.say(f"{place}: {gained.sum()} recovered, {left.sum()} erasures left{end}")
