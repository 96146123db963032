"""Time the package beside its peers on the same patterns, and check that the answers agree.

Prints the table of docs/performance.md. Name groups to run only those: run.py ml swml
"""

import multiprocessing
import os
import platform
import sys
import time
import tracemalloc
from functools import partial

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")

import numpy as np
from baselines import load_m4ri, one_by_one, patterns
from scipy import sparse

import becpaper as bp
from becpaper.simulation.batches import Series

# Where the SWML FER is near 1e-2; the table shows the FER that each run met.
SWML_EPS = {
    "irregular": 0.447,
    "dh": 0.465,
    "regular": 0.426,
    "irregular-long": 0.462,
    "dh-long": 0.463,
    "regular-long": 0.438,
}
WORKER_FRAMES = 16384


def timed(function):
    start = time.perf_counter()
    result = function()
    return result, time.perf_counter() - start


def fastest(runs):
    return min(runs, key=lambda run: run[1])


def in_turns(*functions, rounds=3):
    """Each function's result and best time. Taking turns, they share the machine's slow spells."""
    runs = [[timed(function) for function in functions] for _ in range(rounds)]
    return [fastest(side) for side in zip(*runs, strict=True)]


def per_frame(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def report(work, beside, ours, theirs, ratio, target, at_most=False):
    met = ratio <= target if at_most else ratio >= target
    goal = f"{'≤' if at_most else '≥'} {target}" + ("" if met else ", **missed**")
    print(
        f"| {work} | {beside} | {ours} | {theirs} | {ratio:.{2 if ratio < 3 else 1}f} | {goal} |",
        flush=True,
    )


def compare(work, beside, ours, theirs, frames, target):
    (our_answer, our_time), (their_answer, their_time) = ours, theirs
    if not np.array_equal(our_answer, their_answer):
        raise SystemExit(f"{work}: the answers differ from those of {beside}")
    times = per_frame(our_time / frames), per_frame(their_time / frames)
    report(work, beside, *times, their_time / our_time, target)


def ml():
    import ldpc.mod2

    m4ri = load_m4ri()

    def ldpc_ranks(matrices):
        return np.array([ldpc.mod2.rank(matrix) for matrix in matrices])

    for name in bp.PAPER_CODES[:3]:
        code = bp.paper_code(name)
        # 30 patterns that ML decodes, or not, as they come; and a failure if 512 hold one.
        words = patterns(code.n, 0.47, 512)
        failed = (bp.decode_ml(code, words) < 0).any(axis=1)
        words = words[[*range(30), failed.argmax()]]
        erased, columns = (words < 0).sum(axis=1), sparse.csc_matrix(code.H)
        parts = [columns[:, word < 0].tocsr() for word in words]
        (decoded, our_time), (ranks, seconds) = in_turns(
            partial(bp.decode_ml, code, words), partial(ldpc_ranks, parts)
        )
        ours, work = ((decoded < 0).any(axis=1), our_time), f"ML, {name}, n=4800, eps 0.47"
        compare(work, "`ldpc.mod2.rank`", ours, (ranks < erased, seconds), len(words), 40)
        dense = [part.toarray() for part in parts]
        shapes = dense, [matrix.T for matrix in dense]
        ranks, seconds = fastest(m4ri(each, pluq) for each in shapes for pluq in (0, 1) * 3)
        compare(work, "M4RI", ours, (ranks < erased, seconds), len(words), 10)


def batch():
    import komm

    code = bp.gallager_code(1008, 3, 6)
    sent = code.encode(np.random.default_rng(0).integers(0, 2, (256, code.k)))
    words = np.where(patterns(code.n, 0.43, len(sent)) < 0, bp.ERASED, sent)
    # komm needs a check matrix of full rank; a strip's last row is the sum of others.
    H = np.delete(code.H.toarray().astype(int), [335, 503], axis=0)
    code, block_code = bp.Code(H), komm.BlockCode(check_matrix=H)
    for decode, peer in (
        (bp.decode_ml, komm.GaussianEliminationDecoder),
        (bp.decode_bp, komm.PeelingDecoder),
    ):
        run = partial(peer(block_code).decode_to_codeword, np.where(words < 0, 2, words))
        ours, (decoded, seconds) = in_turns(partial(decode, code, words), run)
        theirs = np.where(decoded == 2, bp.ERASED, decoded), seconds
        work = f"`{decode.__name__}`, (3,6), n=1008, eps 0.43"
        compare(work, f"komm's {peer.__name__}", ours, theirs, len(words), 200)


def against_one_by_one(work, beside, code, decoder, eps, frames, target):
    series, words = Series(code, decoder, 0), patterns(code.n, eps, frames)
    ours, theirs = in_turns(
        partial(series.erasures_left, eps, 0, frames),
        partial(one_by_one, code.graph, series.plan, words),
    )
    work = f"{work}, n={code.n}, eps {eps} ({np.count_nonzero(ours[0])}/{frames} fail)"
    compare(work, beside, ours, theirs, frames, target)


def sliced():
    code, decoder = bp.paper_code("irregular"), bp.Decoder("bp")
    against_one_by_one(
        "BP simulation, irregular", "one-frame peeling", code, decoder, 0.42, 16384, 10
    )


def swml():
    for name, eps in SWML_EPS.items():
        code, decoder = bp.paper_code(name), bp.Decoder("swml", bp.PAPER_WINDOWS[name])
        frames, target = (4096, 8) if code.n == 4800 else (256, 15)
        work = f"SWML simulation, {name}"
        against_one_by_one(work, "every window solved", code, decoder, eps, frames, target)


def scaling():
    for name, decoder, eps, frames in (
        ("irregular", bp.Decoder("bp"), 0.42, 16384),
        ("dh", bp.Decoder("swml", 81), 0.46, 512),
    ):
        peaks, lifts = [], [factor * bp.paper_code(name).lift for factor in (10, 1)]
        both = [Series(bp.paper_code(name, lift), decoder, 0) for lift in lifts]
        runs = in_turns(*(partial(series.erasures_left, eps, 0, frames) for series in both))
        times = [seconds / frames for _, seconds in runs]
        for lift in lifts:
            tracemalloc.start()  # sees numba's arrays too
            Series(bp.paper_code(name, lift), decoder, 0).erasures_left(eps, 0, 256)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
        work = f"{decoder.name.upper()}, {name}, n=48000, eps {eps}"
        report(f"{work}: time", "n=4800", *map(per_frame, times), times[0] / times[1], 13, True)
        sizes = [f"{peak:.1f} MB" for peak in peaks]
        report(f"{work}: memory", "n=4800", *sizes, peaks[0] / peaks[1], 13, True)


def simulate_ml(workers):
    return bp.simulate(
        bp.paper_code("dh"), "ml", 0.485, frames=WORKER_FRAMES, workers=workers
    ).points


def time_one_worker(_):
    return in_turns(partial(simulate_ml, 1))[0][1]


def workers():
    work = "ML simulation, dh, two workers"
    one, two = in_turns(partial(simulate_ml, 1), partial(simulate_ml, 2))
    compare(work, "one worker", two, one, WORKER_FRAMES, 1.8)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        each = max(pool.map(time_one_worker, range(2), chunksize=1))
        pool.close()
        pool.join()
    print(f"\nTwo independent processes reach {2 * one[1] / each:.2f} times one worker.")


if __name__ == "__main__":
    groups = {group.__name__: group for group in (ml, batch, sliced, swml, scaling, workers)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Beside | Ours | Theirs | Ratio | Target |\n|---|---|--:|--:|--:|---|")
    for name in sys.argv[1:] or groups:
        groups[name]()
