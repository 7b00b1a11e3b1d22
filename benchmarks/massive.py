"""What a massive pair costs: the same job at a point with and without a mass, in processor time."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial

import chyff
from benchmarks.measure import PRIME, once, progress, ratio, require, seconds, table
from chyff.independent import berends_giele, klt

JOBS = [
    ("yang-mills", 8, "duality"),
    ("yang-mills", 9, "duality"),
    ("yang-mills", 12, "recursion"),
    ("yang-mills", 20, "recursion"),
    ("gravity", 8, "duality"),
    ("gravity", 11, "recursion"),
]


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    repeats = parser.parse_args(argv).repeats

    rows = []
    for theory, legs, method in JOBS:
        progress(f"{theory}, {legs} legs, {method}")
        job = partial(chyff.amplitude, legs, theory, method=method)
        light, massive = chyff.point(legs, prime=PRIME), chyff.point(legs, prime=PRIME, seed=1, mass=3)
        sides = [partial(job, at=light), partial(job, at=massive), partial(job, at=massive, pair="scalar")]
        values = [side() for side in sides]
        if theory == "yang-mills" or legs <= 8:
            here, order = massive.kinematics(), range(1, legs + 1)
            expected = klt.gravity(here) if theory == "gravity" else berends_giele.yang_mills(here, order)
            require(values[1] == expected, f"{theory}, {legs} legs")
        # In turns, so that a change in the machine's speed meets all three.
        turns = [[once(side).cpu for side in sides] for _ in range(repeats)]
        plain, *pairs = map(min, zip(*turns, strict=True))
        rows.append([theory, method, legs, seconds(plain), *(ratio(time, plain) for time in pairs)])
    print(f"One amplitude at a 50-bit prime, warm; the best of {repeats} runs, in processor time.\n")
    print(table(["theory", "method", "legs", "massless", "vector pair", "scalar pair"], rows, left=2))


if __name__ == "__main__":
    main()
