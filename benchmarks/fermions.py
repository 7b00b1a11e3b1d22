"""A fermion amplitude against that of gluons, and squares in an array against recursion.c, on one thread."""

from __future__ import annotations

import os

# Before NumPy is loaded, whose matrix products would take every core.
os.environ.update(CHYFF_THREADS="1", OPENBLAS_NUM_THREADS="1")

import argparse
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import chyff
from benchmarks import baseline
from benchmarks.measure import PRIME, in_turns, progress, ratio, require, seconds, table
from benchmarks.release_jobs import collisions
from chyff.independent import dirac

EXACT = [("yang-mills", 8), ("yang-mills", 12), ("yang-mills", 20), ("gravity", 8), ("gravity", 10)]
POINTS, SQUARES = 2000, 500


def exact_row(theory: str, legs: int, method: str, repeats: int) -> list[Any]:
    rules = dirac.DiracPoint.random(legs, PRIME, 0)
    vectors = {
        name: {leg: x.entries() for leg, x in rows.items()} for name, rows in (("k", rules.k), ("e", rules.e))
    }
    spinors = {"ubar": rules.ubar.entries(), "xi": rules.xi.entries()}
    points = chyff.point(legs, prime=PRIME), chyff.as_point(vectors | spinors, metric="+-+-", mass=rules.mass)
    jobs = [partial(chyff.amplitude, legs, theory, at=point, method=method) for point in points]
    if theory == "yang-mills" or legs <= 8:
        wanted = dirac.gravity(rules) if theory == "gravity" else dirac.yang_mills(rules, range(1, legs + 1))
        require(jobs[1]() == int(wanted), f"{theory}, {legs} legs")
    gluons, fermions = in_turns(jobs, repeats)
    return [theory, f"modular, {method}", legs, seconds(gluons), ratio(fermions, gluons)]


def float_rows(legs: int, repeats: int) -> list[list[Any]]:
    momenta, signs = collisions(legs, POINTS), "-+" * (legs // 2)
    alone = partial(chyff.amplitude, legs, "yang-mills", at=momenta[0], metric="+---", helicities=signs)
    together = partial(chyff.amplitudes, legs, "yang-mills", momenta, signs)
    require(np.isclose(together(pair="fermion")[0], alone(pair="fermion"), rtol=1e-8, atol=0), f"{legs} legs")
    rows = []
    for name, job, count in ("one rounded point", alone, 1), ("an array of floats", together, POINTS):
        gluons, fermions = in_turns([job, partial(job, pair="fermion")], repeats)
        rows.append(["yang-mills", name, legs, seconds(gluons / count), ratio(fermions, gluons)])
    return rows


def square_row(legs: int, signs: str | None, pair: str | None, repeats: int) -> list[Any]:
    momenta, point = collisions(legs, SQUARES), chyff.point(8, prime=PRIME)
    job = partial(chyff.squares, legs, momenta, signs, pair=pair)
    wanted = chyff.square(legs, at=momenta[0], metric="+---", helicities=signs, pair=pair)
    require(np.isclose(job()[0], wanted, rtol=1e-8, atol=0), f"the square of {legs} legs")
    each, unit = in_turns([job, lambda: [baseline.numerators(point) for _ in range(50)]], repeats)
    each, unit = each / SQUARES, unit / 50
    return [
        "a quark line" if pair else "gluons",
        signs or "summed",
        legs,
        seconds(each),
        seconds(unit),
        ratio(each, unit),
    ]


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args(argv).repeats

    progress("amplitudes")
    rows = [exact_row(theory, legs, "auto", repeats) for theory, legs in EXACT]
    rows += [row for legs in (6, 10) for row in float_rows(legs, repeats)]
    rows += [exact_row("yang-mills", legs, "duality", repeats) for legs in (7, 9)]
    print(f"One amplitude, warm; the best of {repeats} runs, in processor time.\n")
    print(table(["theory", "point", "legs", "gluons", "fermion pair"], rows, left=2))

    progress("squares")
    jobs = [(legs, signs, pair) for legs, signs in ((8, "-+-+-+-+"), (6, None)) for pair in (None, "fermion")]
    print("\nA square at each point of an array, against recursion.c for all eight-leg numerators.\n")
    rows = [square_row(*job, repeats) for job in jobs]
    print(table(["process", "helicities", "legs", "each point", "recursion.c", "ratio"], rows, left=2))


if __name__ == "__main__":
    main()
