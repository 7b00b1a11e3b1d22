"""One Yang-Mills amplitude and all numerators at nine to eleven legs, against dense FLINT matrices.

python -m benchmarks.multiplicity              nine and ten legs; the dense side takes minutes at ten
python -m benchmarks.multiplicity --no-dense
python -m benchmarks.multiplicity --legs 11    the dense side does not fit in memory, and is left out

The dense side is the same pencil in FLINT's matrices and polynomials. At eleven legs one matrix takes 13 GB.
"""

import argparse
from collections.abc import Sequence
from functools import partial

from benchmarks.measure import (
    PRIME,
    Timing,
    best,
    memory,
    peak_memory,
    progress,
    ratio,
    require,
    seconds,
    table,
)
from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import QuotientAlgebra
from chyff.independent import berends_giele
from chyff.integrands.parke_taylor import parke_taylor
from chyff.integrands.pfaffian import reduced_pfaffian
from chyff.integrands.words import Word, projector_integrals
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.point import Point

MOST_DENSE_LEGS = 10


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


def measure(kinematics: Kinematics) -> tuple[Timing, list[str]]:
    """The compiled side's amplitude, and its columns of the table."""
    legs = kinematics.legs
    progress(f"{legs} legs")
    one = best(partial(amplitude, kinematics), budget=3)
    columns = [seconds(one.wall), memory(peak_memory())]
    require(one.value == berends_giele.yang_mills(kinematics, range(1, legs + 1)), f"{legs} legs")
    every = best(partial(numerators, kinematics), budget=3)
    columns += [seconds(every.wall), ratio(every.wall, one.wall), memory(peak_memory())]
    require(amplitude_from(every.value, kinematics) == one.value, f"{legs} legs, numerators")
    return one, columns


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--legs", type=int, nargs="+", default=[9, 10], choices=range(7, 12))
    parser.add_argument("--no-dense", action="store_true", help="leave out the dense baseline")
    options = parser.parse_args(argv)

    numerators(Point.random(7, prime=PRIME).kinematics())
    points = {legs: Point.random(legs, seed=1, prime=PRIME).kinematics() for legs in sorted(options.legs)}
    # The dense side comes last, so that its memory is not charged to the other.
    measured = {legs: measure(kinematics) for legs, kinematics in points.items()}
    rows = []
    for legs, (fast, columns) in measured.items():
        baseline = ["not run", ""]
        if not options.no_dense and legs <= MOST_DENSE_LEGS:
            progress(f"{legs} legs, dense")
            dense = best(partial(amplitude, points[legs], compiled=False), budget=2)
            require(dense.value == fast.value, f"{legs} legs, dense")
            baseline = [seconds(dense.wall), ratio(dense.wall, fast.wall)]
        rows.append([legs, *columns[:2], *baseline, *columns[2:]])
    print(
        "At one 50-bit prime, warm, on one thread. Every value is checked against Berends-Giele recursion.\n"
    )
    header = ["legs", "one amplitude", "peak memory", "with dense FLINT", "gain"]
    print(table([*header, "all numerators", "in amplitudes", "peak memory"], rows))


if __name__ == "__main__":
    main()
