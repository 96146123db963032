"""What the views share: controls above a status line and a picture."""

import html
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets


class View(widgets.VBox):
    def __init__(self, name: str, *rows: list[Any]) -> None:
        self.status = widgets.HTML()
        self.picture = widgets.Image(format="png", layout={"max_width": "680px", "display": "none"})
        controls = [widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]
        super().__init__([*controls, self.status, self.picture])
        self.add_class(f"becpaper-{name}")

    def show(self, png: bytes) -> None:
        self.picture.value = png
        self.picture.layout.display = "block"

    def say(self, text: str) -> None:
        self.status.value = (
            f'<span class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</span>'
        )

    @contextmanager
    def errors_shown(self) -> Iterator[None]:
        """An exception in a widget's callback would otherwise reach only the log."""
        try:
            yield
        except (ValueError, TypeError, OSError) as error:
            self.picture.layout.display = "none"
            self.say(f"Error: {error}")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell in JupyterLab>"
