"""Open strings against the time that recursion.c takes for all ten-leg numerators, on one thread."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import chyff
from benchmarks import baseline
from benchmarks.measure import PRIME, best, once, progress, ratio, require, seconds, table
from chyff.kinematics.invariants import channels


def main(argv: Sequence[str] | None = None) -> None:
    argparse.ArgumentParser(description=__doc__).parse_args(argv)
    os.environ["CHYFF_THREADS"] = "1"
    modular, rational = chyff.point(10, prime=PRIME), chyff.point(8)
    baseline.numerators(modular)
    unit = best(partial(baseline.numerators, modular)).cpu

    largest = max(abs(2 * rational.kinematics().s(channel)) for channel in channels(8))
    jobs = [("10 legs to weight 8, at one prime", partial(chyff.amplitude, 10, weight=8, at=modular), 10)]
    for reach in 1, 10, 30:
        # A little less, so that no channel lies on a resonance.
        job = partial(chyff.amplitude, 8, alpha_prime=reach / largest * Fraction(1008, 1009), at=rational)
        jobs.append((f"8 legs at an α′ with α′·|(Σk)²| up to {reach}", job, 8))

    chyff.amplitude(7, "open-string", weight=10, at=chyff.point(7, prime=PRIME))  # it loads numba
    rows = []
    for name, job, legs in jobs:
        progress(name)
        first = once(partial(job, "open-string"))
        rotated = job("open-string", order=[*range(4, legs + 1), 1, 2, 3])
        if legs == 10:
            gluons = baseline.amplitude(modular, range(1, 11))
            require(first.value == rotated and rotated["1"] == gluons, name)
        else:
            require(abs(first.value - rotated) <= first.value.error + rotated.error, name)
        warm = best(partial(job, "open-string"), budget=2).cpu
        rows.append([name, seconds(first.cpu), seconds(warm), ratio(warm, unit)])
    print(f"In processor time. recursion.c takes {seconds(unit)}. A first call records its programs.\n")
    print(table(["open string", "first call", "later calls", "over recursion.c"], rows))


if __name__ == "__main__":
    main()
