"""Distances beside qldpc, estimates beside counting, and the first minute of a new install."""

import math
import os
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
from timing import compare, in_turns, report, seconds_text, timed

import becpaper as bp

# CCSDS 231.1-O-1, the (128,64) code for telecommands.
CCSDS = [
    [(0, 7), 2, 14, 6, -1, 0, 13, 0],
    [6, (0, 15), 0, 1, 0, -1, 0, 7],
    [4, 1, (0, 15), 14, 11, 0, -1, 3],
    [0, 1, 9, (0, 13), 14, 1, 0, -1],
]


def distance():
    import qldpc

    def ours(H):
        return bp.distances(bp.Code(H), stopping=False, workers=1).minimum_distance

    def theirs(H):
        return qldpc.codes.ClassicalCode(H).get_distance()

    codes = {"[48,24,12]": bp.quadratic_residue_code(), "CCSDS (128,64)": bp.QCCode(CCSDS, 16)}
    for name, code in codes.items():
        H = code.H.toarray().astype(int)
        runs = in_turns(partial(ours, H), partial(theirs, H), rounds=2)
        compare(f"Minimum distance, {name}", "qldpc", *runs)


def estimate(name, decoder):
    code = bp.paper_code(name)
    depth = 1e-9 if decoder == "swml" else 1e-12
    bp.estimate(bp.paper_code(name, code.window), decoder, depth=0.01)  # compiles
    whole = partial(bp.estimate, code, decoder, depth=depth)
    (found, cpu), wall = timed(partial(timed, whole, time.process_time))
    point = found.points[eps := max(e for e, p in found.points.items() if p.fer <= 1e-9)]
    # So many failures give an interval as narrow; a rate of 1e-9 needs the fewest frames.
    frames = (2 * 1.96 / math.log(point.high / point.low)) ** 2 / 1e-9
    count = partial(bp.simulate, code, decoder, eps, frames=8192, workers=1)
    counting = frames * min(timed(count, time.process_time)[1] for _ in range(2)) / 8192
    work = f"Estimate to {depth:g}, {name}, {decoder.upper()}, {wall:.0f} s on two cores"
    if found.doubts:
        work += f"; **{len(found.doubts)} of its {len(found.points)} points carry a warning**"
    texts = f"{cpu:.0f} s", f"{counting / 3600:.0f} h"
    report(work, "counting one point at 1e-9", *texts, counting / cpu)


def estimates():
    for decoder in "bp", "ml", "swml":
        for name in "regular", "irregular", "dh":
            estimate(name, decoder)


def cpu_of(*arguments, **environment):
    before = os.times()
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, stdout=subprocess.DEVNULL)
    return sum(np.subtract(os.times(), before)[2:4])


def start():
    numpy = min(cpu_of("-c", "import numpy") for _ in range(9))
    for flag in "--help", "--version":
        ours = min(cpu_of("-m", "becpaper", flag) for _ in range(9))
        report(
            f"`becpaper {flag}`", "`import numpy`", *map(seconds_text, (ours, numpy)), ours / numpy
        )
    for command in "info irregular", "simulate irregular --eps 0.45 --frames 100":
        with tempfile.TemporaryDirectory() as folder:
            cold, warm = (
                cpu_of("-m", "becpaper", *command.split(), NUMBA_CACHE_DIR=folder) for _ in range(2)
            )
        work = f"`becpaper {command.split()[0]}`, compiling its kernels"
        report(work, "the next run", *map(seconds_text, (cold, warm)), cold / warm)
