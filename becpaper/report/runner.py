"""Running one numbered notebook headlessly."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._util import validate
from .contents import notebooks
from .gallery import write_gallery

__all__ = ["notebooks", "run_notebook"]

_KERNEL = "becpaper-runner"
_GALLERY_TITLE = "# Figures and tables"


@contextmanager
def _own_kernel() -> Iterator[dict[str, Any]]:
    """Offer this interpreter as a kernel, since a user's "python3" kernel may be another one.

    Yields the options that make papermill use it, over a private socket where there are such.
    """
    config = validate.optional_module("traitlets.config", "notebooks").Config()
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {
        "argv": command,
        "display_name": _KERNEL,
        "language": "python",
        "env": {"TQDM_DISABLE": "1"},
    }
    users_path = os.environ.get("JUPYTER_PATH", "")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernels", _KERNEL).mkdir(parents=True)
        Path(folder, "kernels", _KERNEL, "kernel.json").write_text(json.dumps(spec))
        os.environ["JUPYTER_PATH"] = folder
        if os.name == "posix" and len(folder) < 80:  # socket paths are limited in length
            config.KernelManager.transport = "ipc"
            config.KernelManager.ip = f"{folder}/socket"
        try:
            yield {"kernel_name": _KERNEL, "config": config}
        finally:
            os.environ["JUPYTER_PATH"] = users_path


def run_notebook(notebook: Path, out: Path, profile: str, work: Path, scheduler: str) -> list[Path]:
    """Run one notebook; only if it succeeds do its files reach `out`. Return their paths.

    The notebook is told to use no shipped results. papermill reads braces in a path as fields.
    """
    papermill = validate.optional_module("papermill", "notebooks")
    validate.optional_module("ipykernel", "notebooks")
    readme = out / "README.md"
    if readme.exists() and not readme.read_bytes().startswith(_GALLERY_TITLE.encode()):
        raise FileExistsError(
            f"{readme} is not a gallery and would be replaced; use another folder"
        )
    executed = work.resolve() / "executed" / profile / notebook.name
    executed.parent.mkdir(parents=True, exist_ok=True)
    out.mkdir(parents=True, exist_ok=True)
    prefix = f".staging-{notebook.stem}-"
    for left_by_a_kill in out.glob(f"{prefix}*"):
        shutil.rmtree(left_by_a_kill)
    with (
        tempfile.TemporaryDirectory(dir=out.resolve(), prefix=prefix) as staging,
        _own_kernel() as kernel,
    ):
        parameters = {"output": staging, "cache": str(work.resolve()), "scheduler": scheduler}
        try:
            papermill.execute_notebook(
                *(str(path).replace("{", "{{").replace("}", "}}") for path in (notebook, executed)),
                parameters | {"profile": profile, "shipped": ""},
                cwd=notebook.parent,
                progress_bar=False,
                shutdown_kernel="immediate",
                **kernel,
            )
        except papermill.PapermillExecutionError as error:
            cause = f"{error.ename}: {error.evalue}"
            raise RuntimeError(f"{notebook.name} failed with {cause} (see {executed})") from None
        written = []
        for path in sorted(filter(Path.is_file, Path(staging).rglob("*"))):
            target = out / path.relative_to(staging)
            target.parent.mkdir(exist_ok=True)
            written.append(path.replace(target))
    write_gallery(out, profile)
    return [*written, readme]
