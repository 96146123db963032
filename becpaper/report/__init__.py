"""What the notebooks use to write figures, tables and verdicts, and what runs the notebooks."""

from ..plotting import Panel
from . import drawings, panels
from .measured import gap
from .session import Report
from .tables import Table

__all__ = ["Panel", "Report", "Table", "drawings", "gap", "panels"]
