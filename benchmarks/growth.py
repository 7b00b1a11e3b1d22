"""How the time of `reconstruct` grows when one dimension of a job grows tenfold.

    python -m benchmarks.growth [--only NAME ...]

Times are CPU seconds in one process, the box included. Short ones are the least of three runs.
`outputs` is (x+k*y)/((x-k)*(y+k%7+1)*(x+y+k)) for k = 1..K, `variables` is (x0*x1+1)/(x2+x_last+3),
`degree` finds and prints x^d+y^d+1, and `numbers` lifts fractions of 900 digits.
"""

import argparse
import math
import random
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

import reconstruct
from benchmarks.measure import progress, seconds, table
from benchmarks.reconstruction import as_box, names, sparse_formula

# The most that ten times the outputs may cost.
TARGET = 15


def job(box: Callable[..., Any], variables: int) -> object:
    return reconstruct.rational_function(box, names(variables))


def outputs(count: int) -> object:
    ks = range(1, count + 1)
    return job(lambda x, y: [(x + k * y) / ((x - k) * (y + k % 7 + 1) * (x + y + k)) for k in ks], 2)


def denominators(count: int) -> object:
    return job(lambda x, y: [(x * x + k * y) / (x * y + k) for k in range(count)], 2)


def variables(count: int) -> object:
    return job(lambda *x: (x[0] * x[1] + 1) / (x[2] + x[-1] + 3), count)


def degree(power: int) -> object:
    return str(job(lambda x, y: x**power + y**power + 1, 2))


def terms(count: int) -> object:
    return job(as_box(sparse_formula(count)), 6)


def bits(size: int) -> object:
    coefficients = [random.Random(k).getrandbits(size) for k in range(20)]
    return job(lambda x, y: sum(c * x ** (k % 5) * y ** (k // 5) for k, c in enumerate(coefficients)), 2)


def factors(count: int) -> object:
    return job(lambda x, y: math.prod((x + k * y + k * k % 17) ** (-1) ** k for k in range(count)), 2)


def numbers(count: int) -> object:
    """Of 900 digits above and below. The same 100 numerators are repeated, so the box costs little."""
    numerators = [random.Random(k).getrandbits(3000) for k in range(100)]

    def residues(p: int) -> Any:
        inverse = pow(3, -1890, p)
        return np.resize(np.array([n * inverse % p for n in numerators], np.uint64), count)

    return reconstruct.rational_numbers(residues)


DIMENSIONS: dict[str, tuple[Callable[[int], object], list[int]]] = {
    "outputs": (outputs, [500, 5000, 50_000]),
    "denominators": (denominators, [100, 1000]),
    "variables": (variables, [30, 300, 3000]),
    "degree": (degree, [50, 500]),
    "terms": (terms, [512, 4913]),
    "bits": (bits, [1000, 10_000]),
    "factors": (factors, [50, 500]),
    "numbers": (numbers, [10_000, 100_000]),
}


def timed(function: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=list(DIMENSIONS), help="these, and nothing else")
    rows, met = [], True
    for name in parser.parse_args(argv).only or DIMENSIONS:
        progress(name)
        function, sizes = DIMENSIONS[name]
        times = [timed(partial(function, size)) for size in sizes]
        growth = [after / before for before, after in pairwise(times)]
        missed = name == "outputs" and max(growth) > TARGET
        met &= not missed
        cells = [f"{size:,}" for size in sizes], list(map(seconds, times)), [f"{g:.1f}×" for g in growth]
        rows.append([name + " MISSED" * missed, *map(" / ".join, cells)])
    print(table(["dimension", "sizes", "times", "growth"], rows))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
