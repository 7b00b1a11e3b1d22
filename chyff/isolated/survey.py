"""How large a local residue will be, from its degrees on a few lines and from its scaling laws."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import accumulate
from math import log2, prod

from flint import fmpz_mat

import reconstruct
from chyff.engine import analytic_costs
from chyff.engine.run import PRIME_BITS
from chyff.isolated.operator import LocalOperator
from chyff.isolated.problem import PlainPolynomial, Problem, read_problem

# For all the lines together. A line that needs more than its share gives way to the resultant's degree.
_SURVEY_SECONDS = 1.5


def work(function: str, ideal: str, variables: Sequence[str]) -> analytic_costs.Work:
    """What the residue costs."""
    problem = read_problem(function, ideal, variables)
    room = monomials(problem) if problem.parameters else 0
    return analytic_costs.local_residue(problem.seconds_per_probe, room, dimension(problem), height(problem))


def monomials(problem: Problem) -> float:
    """About how many terms the residue's numerator and denominator have room for."""
    count, rng = len(problem.parameters), random.Random(0)
    prime = reconstruct.random_prime(rng, PRIME_BITS)
    origin = [rng.randrange(prime) for _ in range(count)]
    budget = int(_SURVEY_SECONDS / (problem.seconds_per_probe * (count + 1)))

    def degrees(moving: Sequence[int]) -> tuple[int, int]:
        direction = [rng.randrange(prime) * (k in moving) for k in range(count)]

        def values(t: int) -> list[int]:
            point = [(x + t * d) % prime for x, d in zip(origin, direction, strict=True)]
            return [int(LocalOperator(problem, point, prime).residue())]

        above, below = _bounds(problem, moving)
        if budget < min(above + below, 8):
            return above, below
        try:
            [(top, bottom)] = reconstruct.univariate_functions(values, prime, max_probes=max(budget, 1))
        except reconstruct.ReconstructionError:
            return above, below
        return max(top.degree(), 0), bottom.degree()

    total, each = degrees(range(count)), [degrees([k]) for k in range(count)]
    share = dimension(problem) / count
    return sum(_count([own[side] for own in each], total[side]) ** share for side in (0, 1))


def _bounds(problem: Problem, moving: Sequence[int]) -> tuple[int, int]:
    """The denominator divides the resultant, of degree Π_{j≠i} deg g_j in the coefficients of g_i."""

    def degree(polynomial: PlainPolynomial) -> int:
        places = [len(problem.variables) + k for k in moving]
        return max((sum(powers[k] for k in places) for powers, _ in polynomial), default=0)

    pairs = zip(problem.ideal, problem.degrees, strict=True)
    below = sum(degree(g) * prod(problem.degrees) // own for g, own in pairs)
    return below + degree(problem.numerator) + problem.order * degree(problem.denominator), below


def dimension(problem: Problem) -> int:
    """The parameters, less the ways to rescale them and the variables that only rescale each polynomial."""
    polynomials = (problem.numerator, problem.denominator, *problem.ideal)
    steps = [[a - b for a, b in zip(powers, p[0][0], strict=True)] for p in polynomials for powers, _ in p]
    return fmpz_mat(steps).rank() - fmpz_mat([step[: len(problem.variables)] for step in steps]).rank()


def height(problem: Problem) -> float:
    """A bound on the bits of a coefficient of the resultant."""

    def bits(polynomial: PlainPolynomial) -> float:
        return log2(sum(abs(c.numerator) * c.denominator for _, c in polynomial))

    pairs = zip(problem.ideal, problem.degrees, strict=True)
    return sum(bits(g) * prod(problem.degrees) / own for g, own in pairs)


def _count(degrees: Sequence[int], total: int) -> int:
    """The monomials within these degrees in each variable, and in all."""
    counts = [1] + [0] * total
    for degree in degrees:
        sums = [0, *accumulate(counts)]
        counts = [sums[k + 1] - sums[max(k - degree, 0)] for k in range(total + 1)]
    return sum(counts)
