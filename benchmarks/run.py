"""Time the package beside its peers on the same inputs, and check that the answers agree.

Prints the table of docs/performance.md. Name groups to run only those: run.py ml swml
"""

import os
import platform
import sys

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")

from analysis import distance, estimates, start
from decoding import batch, dense, ml, scaling, sliced, swml, workers
from packet_speed import packets
from reading import reading

GROUPS = ml, batch, sliced, swml, scaling, workers, dense, packets
GROUPS += reading, distance, estimates, start

if __name__ == "__main__":
    groups = {group.__name__: group for group in GROUPS}
    if unknown := set(sys.argv[1:]) - set(groups):
        raise SystemExit(f"no group is called {unknown.pop()}; there are {', '.join(groups)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Beside | Ours | Theirs | Theirs over ours |\n|---|---|--:|--:|--:|")
    for name in sys.argv[1:] or groups:
        groups[name]()
