"""The paper's method in closed form against the C baseline, trees.c, on integrands with higher poles.

python -m benchmarks.trees                     11 and 12 legs, and the memory at 13
python -m benchmarks.trees --release FOLDER    df2 at 11 legs beside a checkout without the closed form
"""

from __future__ import annotations

import argparse
import ctypes
import os
import random
import subprocess
import sys
import tempfile
from functools import partial
from math import prod
from pathlib import Path
from unittest.mock import patch

import chyff
from benchmarks import baseline
from benchmarks.measure import PRIME, best, fresh, memory, once, progress, ratio, require, seconds, table
from benchmarks.recursion import WIDE_PRIME, targets, threads
from chyff.integrands import PT, Integrand, z
from chyff.integrands.terms import terms_of

DF2 = f"""
import time, chyff
for legs in (10, 11):  # the first loads the kernels
    point, start = chyff.point(legs, prime={PRIME}), time.process_time()
    value = chyff.amplitude(legs, "df2", at=point)
print(value, time.process_time() - start)
"""


def integrand(legs: int, shuffled: bool) -> Integrand:
    """Two traces, an order that has one exchange or is shuffled, and three cross ratios."""
    rng, labels = random.Random(legs), list(range(1, legs + 1))
    order = [*rng.sample(labels[:6], 6), *labels[:5:-1]] if shuffled else [*labels[:4], 6, 5, *labels[6:]]
    corners = (rng.sample(labels, 4) for _ in range(3))
    ratios = (z(a, b) * z(c, d) / (z(a, c) * z(b, d)) for a, b, c, d in corners)
    return prod(ratios, start=PT(labels[:-3]) * PT(labels[-3:]) * PT(order))


def in_c(legs: int, expression: Integrand, prime: int) -> int:
    [term], kk = terms_of(expression, legs), chyff.point(legs, prime=prime).kinematics().kk
    pairs = [(i, j) for i in range(1, legs + 1) for j in range(1, legs + 1)]
    products = (ctypes.c_uint64 * len(pairs))(*(int(kk(*pair)) for pair in pairs))
    powers = (ctypes.c_int * len(pairs))(*(term.powers.get(pair, 0) for pair in pairs))
    monomial = baseline.library("trees").monomial
    monomial.restype = ctypes.c_uint64
    return term.sign * monomial(legs, ctypes.c_uint64(prime), products, powers) % prime


def ours(jobs: list[tuple[int, Integrand, int]]) -> list[list[float]]:
    """For each integrand and its value: the seconds on one thread, and on two."""
    times = []
    first_call(12)  # it loads the kernels, which a smaller job might do without
    for legs, expression, expected in jobs:
        job = partial(chyff.integral, legs, expression, at=chyff.point(legs, prime=PRIME))
        times.append([])
        for count in (1, 2):
            with threads(count):
                require(job() == expected != 0, f"{legs} legs")
                times[-1].append(best(job, budget=0.6).wall)
    return times


def first_call(legs: int) -> int:
    return chyff.integral(legs, integrand(legs, shuffled=True), at=chyff.point(legs, prime=PRIME))


def against_baseline() -> None:
    baseline.library("trees")
    cases = [(legs, shuffled) for legs in (11, 12) for shuffled in (False, True)]
    progress("the baseline")
    slow = [once(partial(in_c, legs, integrand(legs, shuffled), PRIME)) for legs, shuffled in cases]
    jobs = [(case[0], integrand(*case), timing.value) for case, timing in zip(cases, slow, strict=True)]
    rows = []
    with targets() as environments:
        for name, environment in environments.items():
            progress(name)
            with patch.dict(os.environ, environment):
                times = fresh(ours, jobs).value
            for (legs, shuffled), c, (one, two) in zip(cases, slow, times, strict=True):
                figures = seconds(c.wall), seconds(one), ratio(c.wall, one), ratio(one, two)
                rows.append([legs, "shuffled" if shuffled else "near", name, *figures])
    progress("a wide prime, and thirteen legs")
    with threads(1):
        expression, point = integrand(11, shuffled=True), chyff.point(11, prime=WIDE_PRIME)
        c, job = (
            once(partial(in_c, 11, expression, WIDE_PRIME)),
            partial(chyff.integral, 11, expression, at=point),
        )
        require(job() == c.value, "11 legs, at 61 bits")
        wide, largest = best(job).wall, fresh(first_call, 13)

    print("`integral` at a 50-bit prime, warm. All values agree with the baseline's.\n")
    header = ["legs", "orders", "compiled for", "baseline", "one thread", "gain", "two threads gain"]
    print(table(header, sorted(rows, key=lambda row: row[0]), left=3))
    print(f"\n{table(['legs', 'at a 61-bit prime', 'gain'], [[11, seconds(wide), ratio(c.wall, wide)]])}")
    row = [13, seconds(largest.wall), memory(largest.peak)]
    print(f"\n{table(['legs', 'cold, on one thread', 'memory'], [row])}")


def against_release(folder: Path) -> None:
    answers = []
    with threads(1), tempfile.TemporaryDirectory() as scratch:
        for checkout in (folder.resolve(), Path(__file__).parent.parent):
            progress(f"df2 in {checkout}")
            environment = os.environ | {"PYTHONPATH": str(checkout)}
            command = [sys.executable, "-B", "-c", DF2]
            answers.append(subprocess.check_output(command, cwd=scratch, env=environment, text=True).split())
    (old, before), (new, after) = ((int(value), float(time)) for value, time in answers)
    require(old == new, "df2 at 11 legs")
    print(
        table(
            ["job", "release", "now", "gain"],
            [["df2, 11 legs", seconds(before), seconds(after), ratio(before, after)]],
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--release", type=Path, metavar="FOLDER")
    if folder := parser.parse_args().release:
        against_release(folder)
    else:
        against_baseline()


if __name__ == "__main__":
    main()
