"""A simulated curve that grows while you watch."""

import base64
import tempfile
import threading
import time
from pathlib import Path

import ipywidgets as widgets

from .._util.ranges import parse_ranges
from ..catalog import PAPER_CODES, paper_code
from ..codes import Code
from ..curves import curves_of, format_csv
from ..decoders import Decoder
from ..files import FORMATS, CodeFileError, read_code
from ..plotting import plot
from ..simulation import Cancelled, Counts, Result, Simulator
from .view import View

_SECONDS_BETWEEN_PICTURES = 0.7


def _download(name: str, content: bytes, *, kind: str) -> str:
    address = f"data:{kind};base64,{base64.b64encode(content).decode()}"
    return f'<a download="{name}" href="{address}" style="text-decoration: underline">{name}</a>'


class SimulationView(View):
    """Pick or upload a code, then start. `results` keeps each decoder's counts for that code.

    A run goes on from the frames of earlier ones. Only one runs at a time, and a new view stops it.
    """

    _running: Simulator | None = None

    def __init__(self, code: Code | None = None) -> None:
        self.results: dict[str, Result] = {}
        self._own = code
        self._shown = ""
        self._uploaded: tuple[str, bytes] | None = None
        self._folder = tempfile.TemporaryDirectory(prefix="becpaper-", ignore_cleanup_errors=True)
        self._stop_any_run()  # its view may just have been replaced, Stop button and all
        names = list(PAPER_CODES) if code is None else ["your code", *PAPER_CODES]
        narrow = {"width": "210px"}
        self.code = widgets.Dropdown(options=names, description="Code")
        self.upload = widgets.FileUpload(
            description="Upload", tooltip="Up to 10 MB; gzip a larger file"
        )
        self.lift = widgets.IntText(
            0, description="Lift", tooltip="0: the code's own", layout=narrow
        )
        formats = [("by content", ""), *((name, name) for name in FORMATS)]
        self.format = widgets.Dropdown(options=formats, description="Format", layout=narrow)
        self.length = widgets.IntText(
            0, description="Length", tooltip="0: the file's own", layout=narrow
        )
        self.empty = widgets.Text(
            description="Empty",
            placeholder="-1",
            tooltip="The entry of an empty block",
            layout=narrow,
        )
        self.puncture = widgets.Text(description="Puncture", placeholder="0:768,900", layout=narrow)
        self.shorten = widgets.Text(description="Shorten", placeholder="8000:8448", layout=narrow)
        self.generator = widgets.Checkbox(description="A generator matrix")
        self.decoder = widgets.Dropdown(options=["bp", "swml", "ml"], description="Decoder")
        self.window = widgets.IntText(0, description="Window", tooltip="0: default", layout=narrow)
        depths = [(f"1e-{power}", 10.0**-power) for power in range(2, 9)]
        self.depth = widgets.Dropdown(options=depths, index=2, description="Down to", layout=narrow)
        self.start = widgets.Button(description="Start", button_style="primary")
        self.stop = widgets.Button(description="Stop", disabled=True)
        super().__init__(
            "simulation",
            [self.code, self.lift, self.upload],
            [self.format, self.length, self.empty],
            [self.puncture, self.shorten, self.generator],
            [self.decoder, self.window, self.depth],
            [self.start, self.stop],
        )
        self.downloads = widgets.HTML()
        self.table = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        self.counts = widgets.Accordion([self.table], titles=["Counts"], layout={"display": "none"})
        self.children += self.downloads, self.counts
        self.upload.observe(self._take_upload, "value")
        self.start.on_click(self._start)
        self.stop.on_click(self._stop_any_run)

    def _take_upload(self, change: object) -> None:
        if self.upload.value:
            file = self.upload.value[0]
            self._uploaded = Path(file["name"]).name, bytes(file["content"])
            others = [name for name in self.code.options if name != "uploaded file"]
            self.code.options = ["uploaded file", *others]
            self.code.value = "uploaded file"
            with self.errors_shown():
                code = self._chosen_code()
                k = f"{code.design_k} or more" if code.quick_k is None else code.quick_k
                self.say("; ".join([f"Read {code.name}: n={code.n}, k={k}", *code.notes]))

    def _chosen_code(self) -> Code:
        code = self._matrix()
        if self.generator.value:
            code = Code.from_generator(code.H, name=code.name).sent_as(
                code.punctured, code.shortened
            )
        return code.sent_as(
            punctured=parse_ranges("Puncture", self.puncture.value).within(code.n),
            shortened=parse_ranges("Shorten", self.shorten.value).within(code.n),
        )

    def _empty_entry(self) -> int | None:
        text = self.empty.value.strip()
        if text and not text.removeprefix("-").isdecimal():
            raise ValueError(f"Empty must be a whole number, got {text!r}")
        return int(text) if text else None

    def _matrix(self) -> Code:
        lift = self.lift.value or None
        if self.code.value == "your code" and self._own is not None:
            return self._own
        if self.code.value != "uploaded file" or self._uploaded is None:
            return paper_code(self.code.value, lift)
        name, content = self._uploaded
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            path.write_bytes(content)
            try:
                return read_code(
                    path,
                    lift,
                    format=self.format.value or None,
                    empty=self._empty_entry(),
                    length=self.length.value or None,
                )
            except CodeFileError as error:
                raise CodeFileError(str(error).replace(str(path), name)) from None

    def _start(self, button: object) -> None:
        if self.start.disabled:  # a double click arrives before the browser knows that
            return
        with self.errors_shown():
            code = self._chosen_code()
            decoder = Decoder.for_code(self.decoder.value, code, self.window.value or None)
            if code.fingerprint != self._shown:
                self.results = {}
                self._shown = code.fingerprint
                self.picture.layout.display = self.counts.layout.display = "none"
            self._stop_any_run()
            simulator = Simulator(Path(self._folder.name, "counts.db"), progress=False)
            SimulationView._running = simulator
            self.start.disabled = True
            self.stop.disabled = False
            self.downloads.value = ""
            self.say("Running")
            # The kernel must stay free to hear the stop button.
            self.thread = threading.Thread(
                target=self._run, args=(simulator, code, decoder), daemon=True
            )
            self.thread.start()

    @staticmethod
    def _stop_any_run(button: object = None) -> None:
        if SimulationView._running:
            SimulationView._running.cancel()

    def _show_results(self, code: Code) -> None:
        self.show(plot(*self.results.values(), code=code).png())
        self.table.value = "".join(result._repr_html_() for result in self.results.values())
        self.counts.layout.display = None

    def _offer_downloads(self) -> None:
        table = format_csv(curves_of(self.results)).encode()
        links = [
            _download("counts.csv", table, kind="text/csv"),
            _download("curves.png", bytes(self.picture.value), kind="image/png"),
        ]
        self.downloads.value = f"Download {' or '.join(links)}"

    def _run(self, simulator: Simulator, code: Code, decoder: Decoder) -> None:
        label = f"{code.name}, {decoder.label}".lstrip(", ")
        drawn_at = 0.0
        points = dict(self.results[label].points) if label in self.results else {}

        def redraw(state: str) -> None:
            nonlocal drawn_at
            if points:
                self.results[label] = Result(label, code.n, points)
                self._show_results(code)
            if self.results and state != "Running":
                self._offer_downloads()
            frames = sum(counts.frames for counts in points.values())
            self.say(f"{state}: {label}, {len(points)} points, {frames:,} frames")
            drawn_at = time.monotonic()

        def watch(eps: float, counts: Counts) -> None:
            if counts.frames > points.get(eps, Counts()).frames:  # a rerun first catches up
                points[eps] = counts
            if time.monotonic() > drawn_at + _SECONDS_BETWEEN_PICTURES:
                redraw("Running")

        simulator.watch = watch
        try:
            with self.errors_shown(), simulator:
                points = simulator.run(code, decoder, depth=self.depth.value).points
                redraw("Finished")
        except Cancelled:
            redraw("Stopped")
        finally:
            self.start.disabled = False
            self.stop.disabled = True
