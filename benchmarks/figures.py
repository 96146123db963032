"""The CPU time and memory of Make targets from a fresh clone, installing aside. Linux only.

figures.py HEAD paper figures      # the second adds to the first
figures.py 200178a figures         # to compare with an earlier commit

On a machine whose speed drifts, run the two at the same time, each under its own `taskset -c`.
"""

import ctypes
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]
SET_CHILD_SUBREAPER = 36


def cpu_so_far():
    with suppress(ChildProcessError):
        while True:
            os.wait()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    commit, *targets = sys.argv[1:]
    # A notebook's kernel may outlive its parent, and its time would then be lost.
    ctypes.CDLL(None).prctl(SET_CHILD_SUBREAPER, 1)
    with tempfile.TemporaryDirectory() as clone:
        subprocess.run(["git", "clone", "-q", ROOT, clone], check=True)
        for command in ["git", "checkout", "-q", commit], ["make", ".venv/notebooks.installed"]:
            subprocess.run(command, cwd=clone, check=True)
        installing = cpu_so_far()
        start = time.monotonic()
        for target in targets:
            subprocess.run(["make", target], cwd=clone, check=True)
            cpu = (cpu_so_far() - installing) / 60
            wall = (time.monotonic() - start) / 60
            megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
            print(f"make {target}: {cpu:.1f} min of CPU in {wall:.1f} min, {megabytes:.0f} MB")
        subprocess.run(["git", "status", "--short", "figures"], cwd=clone, check=True)
