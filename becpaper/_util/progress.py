"""Progress bars that show on a terminal or in JupyterLab, and never in a log."""

import os
from typing import Any


def progress_bar(show: bool, **options: Any) -> Any:
    """A tqdm bar that vanishes when closed. Setting TQDM_DISABLE hides every bar."""
    if not show or os.environ.get("TQDM_DISABLE"):
        from tqdm import tqdm as hidden

        return hidden(disable=True)
    from tqdm.auto import tqdm

    return tqdm(disable=None, leave=False, **options)
