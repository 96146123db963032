"""What the notebooks use to write figures, tables and verdicts, and what runs the notebooks."""

from .panels import Panel
from .session import Report
from .tables import Table

__all__ = ["Panel", "Report", "Table"]
