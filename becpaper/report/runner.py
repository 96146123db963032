"""Running one notebook headlessly. Its kernel is this process's child, and ends with it."""

import json
import os
import re
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._util.threads import in_background
from .cache import LOG_VARIABLE
from .contents import Job


@contextmanager
def _kernel(cwd: Path, scratch: Path, log: Path) -> Iterator[Any]:
    """This interpreter as a kernel, since a user's "python3" kernel may be another one."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import KernelManager

    kernel = KernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        client_class="jupyter_client.asynchronous.AsyncKernelClient",
        connection_file=str(scratch / "connection.json"),
    )
    if os.name == "posix" and len(str(scratch)) < 80:  # socket paths are limited in length
        kernel.transport = "ipc"
        kernel.ip = str(scratch / "socket")
    variables = {"TQDM_DISABLE": "1", LOG_VARIABLE: str(log)}
    kernel.start_kernel(cwd=str(cwd), env=os.environ | variables)
    try:
        yield kernel
    finally:
        kernel.shutdown_kernel(now=True)


def _declares(book: Any, parameter: str) -> bool:
    cells = [cell for cell in book.cells if "parameters" in cell.metadata.get("tags", [])]
    return any(re.search(rf"^{parameter}\b", cell.source, re.MULTILINE) for cell in cells)


@contextmanager
def running(
    job: Job, parameters: dict[str, Any], *, scratch: Path, executed: Path, log: Path
) -> Iterator[Future[None]]:
    """Run a notebook in the background, with those of the parameters that it declares.

    A copy with its outputs goes to `executed`. Leaving the context ends the run at once.
    """
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    book = nbformat.reads(json.dumps(job.content()), as_version=4)  # type: ignore[no-untyped-call]
    declared = {name: value for name, value in parameters.items() if _declares(book, name)}
    executed.parent.mkdir(parents=True, exist_ok=True)
    escaped = str(executed).replace("{", "{{").replace("}", "}}")  # papermill would read fields

    def execute() -> None:
        try:
            papermill.execute_notebook(
                book, escaped, declared, kernel_name="python3", km=kernel, progress_bar=False
            )
        except papermill.PapermillExecutionError as error:
            raise RuntimeError(f"{error.ename}: {error.evalue}") from None
        except DeadKernelError:
            raise RuntimeError("a dead kernel, which was killed or ran out of memory") from None

    with _kernel(job.path.parent, scratch, log) as kernel:
        future = in_background(execute)
        yield future
    wait([future])
