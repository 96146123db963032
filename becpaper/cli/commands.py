"""What each command does. Names are looked up in `bp`, so that each loads only what it needs."""

import json
import sys
import warnings
from argparse import Namespace
from typing import Any

import becpaper as bp

from .._util.atomic import check_writable, naming_failures
from .loading import load_code, note
from .measuring import measure_curves


def info(args: Namespace) -> None:
    code = load_code(args)
    threshold, ensemble, waterfall = bp.thresholds.assess(code)
    facts = code.summary()
    facts["girth"] = code.girth
    facts["bp_threshold"] = None if threshold is None else round(threshold, 5)
    facts["threshold_of"] = ensemble  # which also names a floor
    facts["bp_waterfall"] = None if waterfall is None else round(waterfall, 5)
    if facts["k"] is None:
        note("k is only bounded, since the exact rank would take long; code.k computes it")
    if args.json:
        print(json.dumps(facts | {"notes": code.notes}))
        return
    for key, value in facts.items():
        print(f"{key:<14} {'none' if value is None else value}")


def simulate(args: Namespace) -> None:
    measure_curves(args, bp.Simulator.run, frames=args.frames, failures=args.failures)


def estimate(args: Namespace) -> None:
    measure_curves(args, bp.estimation.estimate_with, spread=args.spread)


def _distance_facts(found: "bp.Distances") -> dict[str, Any]:
    facts: dict[str, Any] = {}
    for name, bounds in ("minimum", found.minimum), ("stopping", found.stopping):
        facts[f"{name}_distance"] = bounds.value
        facts[f"{name}_distance_bounds"] = [bounds.low, bounds.high] if bounds.exists else None
    facts["lightest_codeword"] = found.minimum.witness
    return facts


def _bound_distances(code: "bp.Code", args: Namespace) -> None:
    if args.checkpoints:
        raise ValueError("--checkpoints goes with --max-size")
    found = bp.distances(
        code, args.time_limit, stopping=not args.minimum_only, workers=args.workers
    )
    text = repr(found)
    if found.minimum.witness:
        text += f"\nlightest codeword found: {' '.join(map(str, found.minimum.witness))}"
    print(json.dumps(_distance_facts(found)) if args.json else text, flush=True)
    if found.interrupted:
        raise KeyboardInterrupt


def _count_small_sets(code: "bp.Code", args: Namespace) -> None:
    if args.time_limit:
        raise ValueError("--time-limit does not go with --max-size, which counts every set")
    sets = bp.small_sets(code, args.max_size, workers=args.workers, checkpoints=args.checkpoints)
    if args.json:
        counts = {"stopping_sets": sets.stopping_sets, "codewords": sets.codewords}
        print(json.dumps(counts | _distance_facts(bp.Distances.of(code, sets))))
        return
    print(f"{'size':>4} {'stopping sets':>14} {'codewords':>10}")
    for size, count in sets.stopping_sets.items():
        print(f"{size:>4} {count:>14} {sets.codewords[size]:>10}")
    for name, value in ("stopping", sets.stopping_distance), ("minimum", sets.minimum_distance):
        relation = f"= {value}" if value else f"> {sets.max_size}"
        print(f"{name} distance {relation} (proved)")


def distance(args: Namespace) -> None:
    code = load_code(args)
    if args.max_size is None:
        _bound_distances(code, args)
    else:
        _count_small_sets(code, args)


def convert(args: Namespace) -> None:
    check_writable(args.out)
    code = load_code(args)
    with naming_failures(args.out), warnings.catch_warnings(record=True) as caught:
        lost = bp.write_code(args.out, code, lossy=True)
    for warning in caught:
        note(str(warning.message))
    if lost:
        note(f"{args.out} cannot hold the bits that are not sent; read it with {' '.join(lost)}")


def figures(args: Namespace) -> None:
    from ..report import contents
    from ..report.build import Build

    jobs = contents.jobs(args.only)
    if args.paper:
        jobs = [job for job in jobs if job.in_paper()]
    if not jobs:
        raise ValueError("--paper leaves out all that --only names")
    work = args.work or args.out / "build"
    build = Build(args.out, args.profile, work, args.scheduler, args.stamps, args.beside, args.seed)
    written = build.run(jobs)
    if written and not args.stamps:
        print(*written, sep="\n")
    where = f"See {args.out / 'README.md'}. The log is {build.log}."
    print(where if written else f"Nothing is out of date. {where}", file=sys.stderr)
