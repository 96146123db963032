"""Interactive views for JupyterLab. They need the `notebooks` extra."""

from .._util import validate

validate.optional_module("ipywidgets", "notebooks")

from .bounds_view import BoundsView  # noqa: E402
from .simulation_view import SimulationView  # noqa: E402
from .window_view import WindowView  # noqa: E402

__all__ = ["BoundsView", "SimulationView", "WindowView"]
