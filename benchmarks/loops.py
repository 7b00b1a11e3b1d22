"""One loop: all numerators of eight gluons beside all local tree numerators of ten legs, and integrands.

python -m benchmarks.loops
"""

from __future__ import annotations

import os
from functools import partial

import chyff
from benchmarks.measure import PRIME, best, ratio, require, seconds, table
from chyff.independent import one_loop
from chyff.ladders.closed import PARTICLES

GLUONS, TARGET = 8, 3
INTEGRANDS = [(8, "yang-mills", "recursion"), (8, "gravity", "recursion"), (7, "gravity", "duality")]


def main() -> None:
    os.environ["CHYFF_THREADS"] = "1"
    tree, point = chyff.point(GLUONS + 2, prime=PRIME), chyff.point(GLUONS, prime=PRIME, loop=True)
    trees = partial(chyff.numerator_array, GLUONS + 2, form="local", at=tree)
    trees()
    baseline, rows, slowest = best(trees).cpu, [], 0.0
    for particle in PARTICLES:
        job = partial(chyff.numerator_array, GLUONS, loop=particle, at=point)
        last = one_loop.polygons(point.kinematics(), particle, 4)(tuple(range(GLUONS, 0, -1)))
        require(job()[-1] == int(last), particle)
        slowest = max(slowest, time := best(job).cpu)
        rows.append([particle, seconds(time), seconds(baseline), ratio(time, baseline)])
    print("All 40,320 numerators at a 50-bit prime, in processor time on one thread.\n")
    print(table(["in the loop", "eight gluons", "trees of ten legs", "ratio"], rows))

    rows = []
    for legs, theory, method in INTEGRANDS:
        job = partial(
            chyff.amplitude, legs, theory, loop="maximal", at=chyff.point(legs, prime=PRIME, loop=True)
        )
        wanted, timing = job(method="recursion"), best(partial(job, method=method), repeats=3)
        require(timing.value == wanted, theory)
        rows.append([theory, method, legs, seconds(timing.cpu)])
    print("\nIntegrands of maximal supersymmetry at the same prime.\n")
    print(table(["theory", "method", "gluons", "time"], rows, left=2))
    if slowest > TARGET * baseline:
        raise SystemExit(f"the target is at most {TARGET}× the time of the trees")


if __name__ == "__main__":
    main()
