"""Reduction matrices, residues and numerators against the paper's method in SymPy.

python -m benchmarks.against_sympy
python -m benchmarks.against_sympy --cap 10 --most-legs 6

At six legs SymPy solves the local-duality system, and stalls on inverting the matrices.
"""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import sympy
from sympy.external.gmpy import GROUND_TYPES

import chyff
from benchmarks.measure import Timing, best, once, progress, ratio, require, seconds, table
from benchmarks.sympy_method import Invariants, Method, Pair


class Job(NamedTuple):
    """One quantity on both sides. `ours` takes the legs and a point, or None for the analytic result."""

    ours: Callable[[int, chyff.Point | None], Any]
    theirs: Callable[[Method], Any]
    share: float
    """Of the time cap."""


def example(legs: int) -> tuple[list[Pair], list[Pair]]:
    """The σ_ij above and below in the paper's I_4, or in its I_5 with σ_3 read as σ_{n-2}."""
    if legs == 4:
        return [], [(2, 3)]
    return [(2, legs - 1), (legs - 2, 1)], [(legs - 2, legs - 1), (legs - 2, legs - 1), (2, 1)]


def example_text(legs: int) -> str:
    return "1/(z2-1)" if legs == 4 else f"(z2-1)*z{legs - 2}/((z{legs - 2}-1)^2*z2)"


JOBS = {
    "Inverse reduction matrix": Job(
        lambda legs, at: chyff.matrix(legs, f"1/z{legs - 2}", at=at),
        lambda method: method.sigma(method.legs - 2).to_list(),
        1 / 4,
    ),
    "Residue": Job(
        lambda legs, at: chyff.residue(legs, example_text(legs), at=at),
        lambda method: method.residue(*example(method.legs)),
        1 / 4,
    ),
    "Numerator": Job(
        lambda legs, at: chyff.numerator(legs, at=at, method="duality"),
        lambda method: method.numerator() if method.point is None else method.numerator_value(),
        1,
    ),
}
MOST_ANALYTIC_LEGS = 6


def with_sympy(name: str, legs: int, point: chyff.Point | None) -> Any:
    """SymPy's result, from nothing: no matrix is kept between calls."""
    invariants = None if point is None else Invariants(legs, point.kinematics().tables)
    return JOBS[name].theirs(Method(legs, invariants))


def value_at(result: Any, point: chyff.Point) -> Any:
    """A result of `with_sympy`, analytic or not, as chyff would give it at this point."""
    invariants = Invariants(point.legs, point.kinematics().tables)

    def convert(part: Any) -> Any:
        if isinstance(part, list):
            return list(map(convert, part))
        if isinstance(part, dict):
            part = sum(invariants.value(c) * invariants.structure(structure) for structure, c in part.items())
        elif hasattr(part, "field"):
            part = invariants.value(part)
        return Fraction(int(part.numerator), int(part.denominator))

    return convert(result)


def capped(job: Callable[[], Any], cap: float) -> Timing | None:
    """One run, or None after `cap` seconds of processor time: a busy machine cannot inflate the bound."""

    def stop(*_: Any) -> None:
        raise TimeoutError

    previous = signal.signal(signal.SIGPROF, stop)
    try:
        signal.setitimer(signal.ITIMER_PROF, cap)
        return once(job)
    except TimeoutError:
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def rows(name: str, analytic: bool, most_legs: int, cap: float) -> Iterator[list[Any]]:
    """From four legs up, until SymPy is stopped."""
    for legs in range(4, most_legs + 1):
        label = f"{name}, {legs} legs, {'analytic' if analytic else 'at a point'}"
        progress(label)
        points = [chyff.point(legs, seed=seed) for seed in ((1, 2, 3) if analytic else (1,))]
        at = None if analytic else points[0]
        ours, theirs = partial(JOBS[name].ours, legs, at), partial(with_sympy, name, legs, at)
        result, first = ours(), capped(theirs, cap)
        if first is not None or analytic:
            for point in points:
                expected = value_at(first.value if first else with_sympy(name, legs, point), point)
                require((result.evaluate(point) if analytic else result) == expected, label)
        budget = 0.3 if legs < 6 else 1.5
        fast = best(ours, budget=budget).wall
        if first is None:
            yield [name, legs, f"> {seconds(cap)}", seconds(fast), f"> {ratio(cap, fast)}"]
            return
        slow = first.wall if first.wall > budget else min(first.wall, best(theirs, budget=budget).wall)
        yield [name, legs, seconds(slow), seconds(fast), ratio(slow, fast)]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--cap",
        type=float,
        default=120,
        help="seconds that SymPy may take for a numerator; a matrix or a residue gets a quarter",
    )
    parser.add_argument("--most-legs", type=int, default=7, choices=range(4, 8))
    options = parser.parse_args(argv)
    if not 0 < options.cap < 1e6:
        parser.error("--cap must be a positive number of seconds")

    print(
        f"The paper's method in SymPy {sympy.__version__} (`DomainMatrix`, {GROUND_TYPES} ground types),"
        " in-process and warm, each side starting from the invariants. The matrix is that of σ(n-2), the"
        " residue is the paper's example, and the numerator is N(1,…,n), in the Pfaffian form when analytic."
        ' chyff takes the paper\'s method too (`method="duality"`), and not the recursions that are its'
        " default for numerators; it parses the text of an expression once."
        " The sides agree exactly at rational points; where SymPy was stopped (>), chyff's formula agrees"
        " with SymPy's values at points. A ratio below 1 means that SymPy is faster."
    )
    for title, analytic in (("Analytic", True), ("At a rational point", False)):
        most = min(options.most_legs, MOST_ANALYTIC_LEGS) if analytic else options.most_legs
        found = [
            row for name, job in JOBS.items() for row in rows(name, analytic, most, options.cap * job.share)
        ]
        print(f"\n{table([title, 'Legs', 'SymPy', 'chyff', 'SymPy / chyff'], found)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
