"""Measuring two sides in turn, and printing a row of the table."""

import time

import numpy as np


def timed(function, clock=time.perf_counter):
    start = clock()
    result = function()
    return result, clock() - start


def fastest(runs):
    return min(runs, key=lambda run: run[1])


def in_turns(*functions, rounds=3):
    """Each function's result and best time. Taking turns, they share the machine's slow spells."""
    best = [timed(function) for function in functions]
    for _ in range(rounds - 1):
        best = [fastest([run, timed(f)]) for run, f in zip(best, functions, strict=True)]
    return best


def seconds_text(seconds):
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e3, "ms"), (1e6, "µs")) if seconds * s >= 1)
    return f"{seconds * scale:.3g} {unit}"


def report(work, beside, ours, theirs, ratio):
    print(f"| {work} | {beside} | {ours} | {theirs} | {float(f'{ratio:.3g}'):g} |", flush=True)


def require(right, work):
    if not right:
        raise SystemExit(f"{work}: a wrong answer")


def compare(work, beside, ours, theirs, frames=1):
    our_answer, our_time = ours
    their_answer, their_time = theirs
    require(np.array_equal(our_answer, their_answer), f"{work}, beside {beside}")
    times = seconds_text(our_time / frames), seconds_text(their_time / frames)
    report(work, beside, *times, their_time / our_time)
