"""Test `estimate` against known answers, and print the tables of docs/estimation.md.

Give matrix files to add them as counted cases: study.py my_code.alist
"""

import sys
from pathlib import Path

import numpy as np

import becpaper as bp

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

import exact  # noqa: E402
from strategies import HAMMING, TANNER  # noqa: E402

OPTIONS = {"store": ROOT / "build/study.sqlite", "progress": False}
SHALLOW = 1e-9, 1e-12  # for dense codes, whose frames are slow
DEEP_CURVES = {"irregular": "Irregular", "dh": "DH", "regular": "(3,6)"}


def known(build, decoder, seeds=6, levels=(1e-9, 1e-12, 1e-15)):
    def case():
        code, fer = build()
        points = [exact.eps_for(fer, level) for level in levels]
        return code, decoder, {eps: (fer(eps),) * 2 for eps in points}, seeds

    return case


def counted(build, decoder, level, seeds=4):
    def case():
        code = build()
        rough = bp.estimate(code, decoder, depth=level / 3, seed=999, **OPTIONS)
        eps = round(rough.fer().crossing(level), 4)
        truth = bp.simulate(code, decoder, eps, failures=60, depth=1e-9, seed=998, **OPTIONS)
        return code, decoder, {eps: truth.points[eps].fer_interval()}, seeds

    return case


def deep(name, decoder, seeds):
    """The two lowest points of the deep profile, which counted them."""

    def case():
        code = bp.paper_code(name)
        label = bp.Decoder.for_code(decoder, code).label
        if decoder == "ml":
            curve = bp.read_csv(ROOT / "figures/deep/exact_ml.csv")[
                f"{DEEP_CURVES[name]}, n=4800: ML"
            ]
        else:
            title = DEEP_CURVES[name].replace("Irr", "irr")
            curve = bp.read_csv(ROOT / "figures/deep/fig10.csv")[f"BP and SWML: {title}, {label}"]
        return code, decoder, {curve.x[i]: (curve.low[i], curve.high[i]) for i in (0, 1)}, seeds

    return case


def small(seed, punctured=()):
    H = np.random.default_rng(seed).random((13, 20)) < 0.35
    return bp.Code(H, punctured=punctured)


def good(n):
    """A random (4,8) code whose FER is far below 1e-15 at the eps of the cases that use it."""
    return bp.ru_code(n, 4, 8, seed=1)


BASE = np.random.default_rng(5).random((9, 14)) < 0.45
USED_IN_DESIGN = {
    "Golay, ML": known(lambda: exact.direct_sum(exact.golay(), 1, "ml"), "ml"),
    "20 Golay codes, BP": known(lambda: exact.direct_sum(exact.golay(), 20, "bp"), "bp"),
    "100 Hamming (7,4) codes, BP": known(
        lambda: exact.direct_sum(bp.Code(HAMMING), 100, "bp"), "bp"
    ),
    "Hamming (127,120), ML": known(lambda: exact.hamming(7), "ml"),
    "Cycles of K20, BP": known(lambda: exact.cycle_code(20), "bp"),
    "Cuts of K16, ML": known(lambda: exact.cut_code(16), "ml"),
    "Random dense (192,96), ML": known(lambda: exact.random_dense(192, 96), "ml", 3),
    "30 punctured small codes, ML": known(
        lambda: exact.direct_sum(small(1, [0, 1]), 30, "ml"), "ml"
    ),
    "40 interleaved small codes, SWML": known(lambda: exact.interleaved(BASE, 40, 17), "swml"),
    "A word of 16 hidden in n=2000, BP": known(
        lambda: exact.hidden(good(2000), exact.cubic(16), "bp"), "bp", 4
    ),
    "A word of 10 planted in n=2000, ML": known(lambda: exact.planted(good(2000), 10), "ml", 4),
    "Tanner (155,64), BP, counted": counted(lambda: bp.QCCode(TANNER, 31), "bp", 1e-6),
    "RU (3,6), n=96, ML, counted": counted(lambda: bp.ru_code(96, 3, 6), "ml", 1e-6),
    "[48,24,12], ML, counted": counted(bp.quadratic_residue_code, "ml", 1e-5),
    **{
        f"{title}, n=4800, {decoder.upper()}, counted": deep(name, decoder, seeds)
        for name, title in DEEP_CURVES.items()
        for decoder, seeds in (("bp", 4), ("ml", 2), ("swml", 1))
    },
}
HELD_OUT = {
    "50 Golay codes, ML": known(lambda: exact.direct_sum(exact.golay(), 50, "ml"), "ml"),
    "Hamming (511,502), ML": known(lambda: exact.hamming(9), "ml"),
    "Cycles of K40, ML": known(lambda: exact.cycle_code(40), "ml"),
    "Cuts of K24, ML": known(lambda: exact.cut_code(24), "ml"),
    "Random dense (320,80), ML": known(lambda: exact.random_dense(320, 240), "ml", 3, SHALLOW),
    "Random dense (400,300), ML": known(lambda: exact.random_dense(400, 100), "ml", 3, SHALLOW),
    "60 punctured small codes, BP": known(lambda: exact.direct_sum(small(3, [4]), 60, "bp"), "bp"),
    "64 interleaved small codes, SWML": known(lambda: exact.interleaved(BASE[1:], 64, 19), "swml"),
    "A word of 20 hidden in n=4000, ML": known(
        lambda: exact.hidden(good(4000), exact.cubic(20), "ml"), "ml", 4
    ),
    "A Golay code hidden in n=4000, BP": known(
        lambda: exact.hidden(good(4000), exact.golay(), "bp"), "bp", 4
    ),
    "A word of 8 planted in dense (300,150), ML": known(
        lambda: exact.planted(exact.random_dense(300, 150)[0], 8), "ml", 4
    ),
    "Gallager (4,8), n=504, BP, counted": counted(lambda: bp.gallager_code(504, 4, 8), "bp", 1e-7),
    "DH at lift 40, SWML, counted": counted(
        lambda: bp.paper_code("dh", 40), bp.Decoder("swml", 31), 1e-5
    ),
}


def judge(case):
    """Runs, intervals, those that hold, those with a warning, and the worst unwarned factor."""
    code, decoder, truth, seeds = case()
    rows = []
    for seed in range(1, seeds + 1):
        for eps, point in bp.estimate(
            code, decoder, list(truth), seed=seed, **OPTIONS
        ).points.items():
            low, high = truth[eps]
            off = max(low / point.fer, point.fer / high, 1)
            rows.append((point.low <= high and low <= point.high, bool(point.doubt), off))
    holds, warned, off = np.array(rows).T
    return seeds, len(rows), int(holds.sum()), int(warned.sum()), off[warned == 0].max(initial=1)


def table(title, cases):
    print(f"\n| {title} | Runs | Intervals | Hold | Warned | Worst factor |\n|---{'|--:' * 5}|")
    results = []
    for name, case in cases.items():
        results.append(judge(case))
        print("| {} | {} | {} | {} | {} | {:.2f} |".format(name, *results[-1]), flush=True)
    *counts, worst = zip(*results, strict=True)
    print("| **All** | {} | {} | {} | {} | {:.2f} |".format(*map(sum, counts), max(worst)))


def file_cases(path):
    code = bp.read_code(path)
    levels = {"bp": 1e-6, "ml": 1e-5}
    if code.structure and code.structure.lift > 2 * code.structure.memory > 0:
        levels["swml"] = 1e-5
    return {
        f"`{code.name}`, {decoder.upper()}, counted": counted(lambda: code, decoder, level, 3)
        for decoder, level in levels.items()
    }


if __name__ == "__main__":
    files = {name: case for path in sys.argv[1:] for name, case in file_cases(path).items()}
    table("Used in the design", USED_IN_DESIGN)
    table("Held out", HELD_OUT | files)
