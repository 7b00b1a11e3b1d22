"""One Yang-Mills amplitude and all numerators at nine to eleven legs, against dense FLINT matrices.

python -m benchmarks.multiplicity              nine and ten legs; the dense side takes minutes at ten
python -m benchmarks.multiplicity --no-dense
python -m benchmarks.multiplicity --legs 11    the dense side does not fit in memory, and is left out

Times are warm, and each side starts from the invariants. Every value is checked against Berends-Giele.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from math import log2
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from chyff.algebra.compiled import euclid, linear, recurrence, ring, transforms, wiedemann
from chyff.algebra.compiled.simd import WIDTH, zeros
from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import QuotientAlgebra
from chyff.checks import berends_giele
from chyff.integrands.parke_taylor import parke_taylor
from chyff.integrands.pfaffian import reduced_pfaffian
from chyff.integrands.words import Word, projector_integrals
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.point import Point

PRIME = 2**50 - 27
MOST_DENSE_LEGS = 10


class Timing(NamedTuple):
    value: Any
    cpu: float
    wall: float

    def __str__(self) -> str:
        return f"{self.cpu:.3f} s CPU, {self.wall:.3f} s wall"


def amplitude(kinematics: Kinematics, compiled: bool = True) -> Scalar:
    punctures = Punctures(QuotientAlgebra(kinematics, compiled=compiled))
    order = range(1, kinematics.legs + 1)
    return punctures.integral(parke_taylor(punctures, order) * reduced_pfaffian(punctures))


def numerators(kinematics: Kinematics) -> dict[Word, Scalar]:
    punctures = Punctures(QuotientAlgebra(kinematics, compiled=True))
    return projector_integrals(punctures, reduced_pfaffian(punctures))


def amplitude_from(values: dict[Word, Scalar], kinematics: Kinematics) -> Scalar:
    """Σ_β m(1, …, n | β) N(β), with m from Berends-Giele recursion."""
    legs, currents = kinematics.legs, berends_giele.ScalarCurrents(kinematics)
    order = tuple(range(1, legs + 1))
    return sum(
        currents.amplitude(order, (1, *beta, legs - 1, legs)) * value for beta, value in values.items()
    )


def timed(job: Callable[[], Any], repeats: int) -> Timing:
    """The quickest of several runs."""

    def once() -> Timing:
        cpu, wall = time.process_time(), time.perf_counter()
        value = job()
        return Timing(value, time.process_time() - cpu, time.perf_counter() - wall)

    return min((once() for _ in range(repeats)), key=lambda timing: timing.cpu)


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def count_products(job: Callable[[], Any]) -> float:
    """The modular products in the kernels, which must be compiled already, from their arguments."""

    def transform(entries: int) -> float:
        return entries / 3 + entries / 2 * log2(entries / 9)

    def convolution(entries: int, size: int) -> float:
        return 2 * transform(entries) + 2 * entries + 4 * size

    def remainder(total: Any, reciprocal: Any, chi: Any, size: int, *_: Any) -> float:
        return (
            transform(len(total))
            + len(total)
            + 8 * size
            + sum(convolution(len(x), size) for x in (total, chi))
        )

    def take_term(*arguments: Any) -> float:
        degrees, _, errors, is_pivot = arguments[4:8]
        return 2 * errors.shape[1] * WIDTH * (degrees[is_pivot == 0] + 1).sum()

    costs: list[tuple[Any, str, Callable[..., float]]] = [
        (wiedemann, "_step", lambda memory, coefficients, *_: WIDTH * len(coefficients)),
        (wiedemann, "combine", lambda coefficients, *_: WIDTH * len(coefficients)),
        (recurrence, "combine", lambda coefficients, *_: WIDTH * len(coefficients)),
        (recurrence, "_take_term", take_term),
        (euclid, "euclid", lambda modulus, value, bound, p: 2 * len(modulus) * (len(modulus) - bound)),
        (linear, "scaled", lambda values, *_: len(values)),
        (linear, "matrix_product", lambda left, right, p: len(left) * right.size),
        (transforms, "forward", lambda values, length, roots: transform(3 * length)),
        (transforms, "multiply", lambda total, *_: len(total)),
        (ring, "_upper_part", lambda values, other, size, *_: convolution(len(other), size)),
        (ring, "_remainder", remainder),
    ]
    counts = []

    def counting(function: Callable[..., Any], cost: Callable[..., float]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            counts.append(cost(*arguments))
            return function(*arguments)

        return call

    with ExitStack() as stack:
        for module, name, cost in costs:
            stack.enter_context(patch.object(module, name, counting(getattr(module, name), cost)))
        job()
    return sum(counts)


def peak_rate() -> float:
    """Products per second of the dot-product kernel, on data that stays in cache."""
    left = np.random.default_rng(0).integers(PRIME // 2, size=(4096, 256))
    right = zeros(256 * 2 * WIDTH).reshape(256, -1)
    right[:] = left[:256, : 2 * WIDTH]
    return len(left) * right.size / timed(lambda: linear.matrix_product(left, right, PRIME), 10).cpu


def require(agrees: bool, name: str) -> None:
    if not agrees:
        raise SystemExit(f"{name}: the value differs from Berends-Giele")


def measure(kinematics: Kinematics) -> Timing:
    """Print the figures of the compiled side, and return those of its amplitude."""
    legs = kinematics.legs
    repeats = 5 if legs <= 10 else 1
    one = timed(lambda: amplitude(kinematics), repeats)
    require(one.value == berends_giele.yang_mills(kinematics, range(1, legs + 1)), f"{legs} legs")
    print(f"{legs} legs, one amplitude: {one}, peak {peak_megabytes():.0f} MB; agrees with Berends-Giele")
    every = timed(lambda: numerators(kinematics), repeats)
    peak = peak_megabytes()
    require(amplitude_from(every.value, kinematics) == one.value, f"{legs} legs, numerators")
    print(f"{legs} legs, {len(every.value):,} numerators: {every}, peak {peak:.0f} MB", end="; ")
    print(f"{every.cpu / one.cpu:.2f}× one amplitude")
    if legs == 10:
        products = count_products(lambda: numerators(kinematics))
        print(f"{legs} legs, numerators: {products:.3g} modular products", end=", ")
        print(f"{products / every.cpu:.3g} a second; the kernel's peak is {peak_rate():.3g} a second")
    return one


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--legs", type=int, nargs="+", default=[9, 10], choices=range(7, 12))
    parser.add_argument("--no-dense", action="store_true", help="leave out the dense baseline")
    options = parser.parse_args(argv)

    numerators(Point.random(7, prime=PRIME).kinematics())
    points = [Point.random(legs, seed=1, prime=PRIME).kinematics() for legs in sorted(set(options.legs))]
    # The dense side comes last, so that its memory is not charged to the other.
    timings = [measure(kinematics) for kinematics in points]
    for kinematics, fast in zip(points, timings, strict=True):
        legs = kinematics.legs
        if options.no_dense or legs > MOST_DENSE_LEGS:
            continue
        dense = timed(lambda point=kinematics: amplitude(point, compiled=False), 3 if legs < 10 else 1)
        require(dense.value == fast.value, f"{legs} legs, dense")
        print(f"{legs} legs, dense baseline: {dense}, peak {peak_megabytes():.0f} MB", end="; ")
        print(f"{dense.cpu / fast.cpu:.0f}× the time of one amplitude")
    return 0


if __name__ == "__main__":
    sys.exit(main())
