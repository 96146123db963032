"""Test `estimate` against known answers, and print the tables of docs/estimation.md.

Give matrix files to add them as counted cases: study.py my_code.alist
"""

import sys
from pathlib import Path

import numpy as np

import becpaper as bp
from becpaper.report.drawings import title_of

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

import exact  # noqa: E402
from strategies import HAMMING, TANNER  # noqa: E402

OPTIONS = {"store": ROOT / "build/study.sqlite", "progress": False}
SHALLOW = 1e-9, 1e-12  # for dense codes, whose frames are slow
SHORT_WINDOW = bp.Decoder("swml", 31)
DEEP_CURVES = {"irregular": "Irregular", "dh": "DH", "regular": "(3,6)"}


def known(build, decoder, seeds=3, levels=(1e-9, 1e-12, 1e-15)):
    def case():
        code, fer = build()
        points = [exact.eps_for(fer, level) for level in levels]
        return code, decoder, {eps: (fer(eps),) * 2 for eps in points}, seeds

    return case


def counted(build, decoder, level, seeds=2, rate="fer"):
    def case():
        code = build()
        rough = bp.estimate(code, decoder, depth=level / 3, seed=999, **OPTIONS)
        eps = round(rough.fer().crossing(level), 4)
        truth = bp.simulate(code, decoder, eps, failures=40, depth=1e-9, seed=998, **OPTIONS)
        curve = getattr(truth, rate)()
        return code, decoder, {eps: (curve.low[0], curve.high[0])}, seeds

    return case


def deep(name, decoder, seeds, figure="exact_ml"):
    """The two lowest points of the deep profile, which counted them."""

    def case():
        code = bp.paper_code(name)
        curves = bp.read_csv(ROOT / f"figures/deep/{figure}.csv")
        curve = curves[f"{title_of(code)}: {bp.Decoder.for_code(decoder, code).label}"]
        return code, decoder, {curve.x[i]: (curve.low[i], curve.high[i]) for i in (0, 1)}, seeds

    return case


def knee(name, points, frames):
    """BP's BER, from enough frames to meet the rare failures that lose most of the bits."""

    def case():
        code = bp.paper_code(name)
        curve = bp.simulate(code, "bp", points, frames=frames, seed=998, **OPTIONS).ber()
        return code, "bp", {eps: (curve.low[i], curve.high[i]) for i, eps in enumerate(points)}, 2

    return case


def searched(build, decoder, max_size, seeds=3):
    def case():
        code = build()
        truth = {eps: exact.searched_floor(code, decoder, max_size, eps) for eps in (0.04, 0.08)}
        return code, decoder, truth, seeds

    return case


def bits(part, copies, decoder):
    def case():
        code, fer = exact.direct_sum(part, copies, decoder)
        points = [exact.eps_for(fer, level) for level in (1e-3, 1e-6, 1e-12)]
        return code, decoder, {eps: (exact.ber(part, decoder, eps),) * 2 for eps in points}, 3

    return case


def random_qc(rows, columns, lift):
    return lambda: bp.QCCode(np.random.default_rng(0).integers(lift, size=(rows, columns)), lift)


def small(seed, punctured=()):
    H = np.random.default_rng(seed).random((13, 20)) < 0.35
    return bp.Code(H, punctured=punctured)


def good(n):
    """A random (4,8) code whose FER is far below 1e-15 at the eps of the cases that use it."""
    return bp.ru_code(n, 4, 8, seed=1)


BASE = np.random.default_rng(5).random((9, 14)) < 0.45
EXACT = {
    "Golay, ML": known(lambda: exact.direct_sum(exact.golay(), 1, "ml"), "ml"),
    "20 Golay codes, BP": known(lambda: exact.direct_sum(exact.golay(), 20, "bp"), "bp"),
    "100 Hamming (7,4) codes, BP": known(
        lambda: exact.direct_sum(bp.Code(HAMMING), 100, "bp"), "bp"
    ),
    "Hamming (127,120), ML": known(lambda: exact.hamming(7), "ml"),
    "Cycles of K20, BP": known(lambda: exact.cycle_code(20), "bp"),
    "Cuts of K16, ML": known(lambda: exact.cut_code(16), "ml"),
    "Random dense (192,96), ML": known(lambda: exact.random_dense(192, 96), "ml"),
    "30 punctured small codes, ML": known(
        lambda: exact.direct_sum(small(1, [0, 1]), 30, "ml"), "ml"
    ),
    "40 interleaved small codes, SWML": known(lambda: exact.interleaved(BASE, 40, 17), "swml"),
    "A word of 16 hidden in n=2000, BP": known(
        lambda: exact.hidden(good(2000), exact.cubic(16), "bp"), "bp"
    ),
    "A word of 10 planted in n=2000, ML": known(lambda: exact.planted(good(2000), 10), "ml"),
    "50 Golay codes, ML": known(lambda: exact.direct_sum(exact.golay(), 50, "ml"), "ml"),
    "Hamming (511,502), ML": known(lambda: exact.hamming(9), "ml"),
    "Cycles of K40, ML": known(lambda: exact.cycle_code(40), "ml"),
    "Cuts of K24, ML": known(lambda: exact.cut_code(24), "ml"),
    "Random dense (320,80), ML": known(lambda: exact.random_dense(320, 240), "ml", 3, SHALLOW),
    "Random dense (400,300), ML": known(lambda: exact.random_dense(400, 100), "ml", 3, SHALLOW),
    "60 punctured small codes, BP": known(lambda: exact.direct_sum(small(3, [4]), 60, "bp"), "bp"),
    "64 interleaved small codes, SWML": known(lambda: exact.interleaved(BASE[1:], 64, 19), "swml"),
    "A word of 20 hidden in n=4000, ML": known(
        lambda: exact.hidden(good(4000), exact.cubic(20), "ml"), "ml"
    ),
    "A Golay code hidden in n=4000, BP": known(
        lambda: exact.hidden(good(4000), exact.golay(), "bp"), "bp"
    ),
    "A word of 8 planted in dense (300,150), ML": known(
        lambda: exact.planted(exact.random_dense(300, 150)[0], 8), "ml"
    ),
}
MANY_ORBITS = {
    f"{title}, {decoder.upper()}": searched(build, decoder, max_size)
    for title, build, max_size in (
        ("Irregular at lift 51", lambda: bp.paper_code("irregular", 51), 24),
        ("Irregular at lift 30", lambda: bp.paper_code("irregular", 30), 22),
        ("Tanner (155,64)", lambda: bp.QCCode(TANNER, 31), 22),
        ("Random 3 × 6 shifts, lift 40", random_qc(3, 6, 40), 18),
        ("Random 3 × 9 shifts, lift 31", random_qc(3, 9, 31), 12),
    )
    for decoder in ("bp", "ml")
}
COUNTED = {
    "Tanner (155,64), BP": counted(lambda: bp.QCCode(TANNER, 31), "bp", 1e-6),
    "RU (3,6), n=96, ML": counted(lambda: bp.ru_code(96, 3, 6), "ml", 1e-6),
    "[48,24,12], ML": counted(bp.quadratic_residue_code, "ml", 1e-5),
    "Gallager (4,8), n=504, BP": counted(lambda: bp.gallager_code(504, 4, 8), "bp", 1e-6),
    "DH at lift 40, SWML": counted(lambda: bp.paper_code("dh", 40), SHORT_WINDOW, 1e-4),
    **{
        f"{title}, n=4800, {decoder.upper()}": deep(name, decoder, seeds)
        for name, title in DEEP_CURVES.items()
        for decoder, seeds in (("bp", 2), ("ml", 2), ("swml", 1))
    },
    "DH, n=96000, BP": deep("dh-long", "bp", 1),
    "DH, n=96000, SWML": deep("dh-long", "swml", 1),
    "(3,6), n=60000, BP": deep("regular-long", "bp", 1),
    "(3,6), n=60000, SWML": deep("regular-long", "swml", 1),
}
BITS = {
    "100 Hamming (7,4) codes, BP": bits(bp.Code(HAMMING), 100, "bp"),
    "30 small codes, BP": bits(bp.Code(BASE), 30, "bp"),
    "30 small codes, ML": bits(bp.Code(BASE), 30, "ml"),
    "Tanner (155,64), BP, counted": counted(lambda: bp.QCCode(TANNER, 31), "bp", 1e-6, rate="ber"),
    "RU (3,6), n=96, ML, counted": counted(lambda: bp.ru_code(96, 3, 6), "ml", 1e-6, rate="ber"),
    "DH at lift 40, SWML, counted": counted(
        lambda: bp.paper_code("dh", 40), SHORT_WINDOW, 1e-4, rate="ber"
    ),
    "DH, n=96000, BP, counted": deep("dh-long", "bp", 1, "fig12"),
    "DH, n=96000, SWML, counted": deep("dh-long", "swml", 1, "fig12"),
    "(3,6), n=60000, BP, counted": deep("regular-long", "bp", 1, "fig12"),
    "(3,6), n=60000, SWML, counted": deep("regular-long", "swml", 1, "fig12"),
    "(3,6), n=60000, BP, counted at the knee": knee("regular-long", [0.385, 0.395], 1_000_000),
    "Irregular, n=96000, BP, counted at the knee": knee("irregular-long", [0.45, 0.4563], 200_000),
}


def judge(case, rate):
    """Runs, intervals, those that hold, those with a warning, the worst factor, the widest band."""
    code, decoder, truth, seeds = case()
    rows = []
    for seed in range(1, seeds + 1):
        found = bp.estimate(code, decoder, list(truth), seed=seed, **OPTIONS)
        curve = getattr(found, rate)()
        for eps, y, bottom, top in zip(curve.x, curve.y, curve.low, curve.high, strict=True):
            low, high = truth[eps]
            holds = bottom <= high and low <= top
            off = max(low / y, y / high, 1)
            rows.append((holds, eps in found.doubts, off, top / bottom if bottom else np.inf))
    holds, warned, off, width = np.array(rows).T
    worst = (column[warned == 0].max(initial=1) for column in (off, width))
    return seeds, len(rows), int(holds.sum()), int(warned.sum()), *worst


def table(title, cases, rate="fer"):
    columns = "Runs | Intervals | Hold | Warned | Worst factor | Widest band"
    print(f"\n| {title} | {columns} |\n|---{'|--:' * 6}|")
    row = "| {} | {} | {} | {} | {} | {:.2f} | {:.1f} |".format
    results = []
    for name, case in cases.items():
        results.append(judge(case, rate))
        print(row(name, *results[-1]), flush=True)
    *counts, worst, widest = zip(*results, strict=True)
    print(row("**All**", *map(sum, counts), max(worst), max(widest)))


def file_cases(path):
    code = bp.read_code(path)
    levels = {"bp": 1e-6, "ml": 1e-5}
    if code.structure and code.structure.lift > 2 * code.structure.memory > 0:
        levels["swml"] = 1e-5
    return {
        f"`{Path(path).stem}`, {decoder.upper()}": counted(lambda: code, decoder, level)
        for decoder, level in levels.items()
    }


if __name__ == "__main__":
    files = {name: case for path in sys.argv[1:] for name, case in file_cases(path).items()}
    table("Exact", EXACT)
    table("Floors of many orbits", MANY_ORBITS)
    table("Counted", COUNTED | files)
    table("Bit erasure rates", BITS, rate="ber")
