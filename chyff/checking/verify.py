"""Checking a result at fresh points, by a route that shares no code with its making where there is one."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from flint import nmod

import reconstruct
from chyff.engine.lines import random_kinematics
from chyff.engine.run import Run
from chyff.errors import InputError
from chyff.formula.evaluation import Arithmetic, Evaluator
from chyff.formula.nodes import Sum
from chyff.isolated.problem import read_problem
from chyff.isolated.residues import residue_probe
from chyff.lines import VECTORS
from chyff.results.result import Result
from chyff.results.storage import to_json
from chyff.subjects.commands import request_of

# A wrong formula of degree d survives one point with probability about d/2^61.
_POINTS = 2
_PRIME_BITS = 62
# The expansions of seven legs. One of eight has ten times the terms, in four times the orders.
_MOST_TERMS_IN_EVERY_ORDER = 10_000

Sides = Callable[[int, random.Random], tuple[list[nmod], list[nmod]]]
"""The values of the result and of the other route, at one random point modulo a prime."""


@dataclass(frozen=True)
class Verification:
    """True if the result agreed with `route` at every point."""

    correct: bool
    route: str

    def __bool__(self) -> bool:
        return self.correct

    def __str__(self) -> str:
        if self.correct:
            return f"verified against {self.route} at {_POINTS} fresh points"
        return f"WRONG: the result differs from {self.route} at a fresh point"


def verify(result: Result, *, seed: int = 0) -> Verification:
    """Compare with Berends-Giele recursion or, where that does not apply, with the direct integral.

    A local numerator is compared with its definition, term by term; a half ladder must also give the
    amplitudes in its sum over all orders. A formula of one loop must have the cuts that trees give.

    The points and primes depend on the seed and on the result, so no wrong result can be fitted to them.
    A wrong formula of degree d passes with a probability of about (d/2⁶¹)². The outcome is true or false,
    and names the route. Raises InputError for anything but a Result.

    >>> import chyff
    >>> print(verify(chyff.numerator(5)))
    verified against Berends-Giele recursion at 2 fresh points
    >>> right = chyff.amplitude(4, "biadjoint")
    >>> bool(verify(Result(right.subject, chyff.amplitude(4, "nlsm").formulas)))
    False
    """
    if not isinstance(result, Result):
        raise InputError(
            f"verify takes a Result, not {type(result).__name__}: `chyff.load` reads a saved one"
        )
    rng = random.Random(Run(seed).derived("verify", to_json(result)).seed)
    if result.subject.has_dimension:
        result = in_random_dimension(result, rng)
    route, both_sides = _route(result)
    if _is_short_ladder(result):
        route = f"Berends-Giele recursion and {route}"
    try:
        sides = (both_sides(reconstruct.random_prime(rng, _PRIME_BITS), rng) for _ in range(_POINTS))
        correct = all(ours == theirs for ours, theirs in sides)
        if correct and result.legs:
            prime = reconstruct.random_prime(rng, _PRIME_BITS)
            correct = request_of(result.subject).has_its_properties(result.formulas, prime, rng)
        return Verification(
            correct and (not _is_short_ladder(result) or _gives_amplitudes(result, rng)), route
        )
    except ZeroDivisionError:  # at a generic point, only a wrong formula divides by zero
        return Verification(False, route)


def in_random_dimension(result: Result, rng: random.Random) -> Result:
    """With a random number for the symbol D, if it has that."""
    stated = result.subject.fields["dimension"]
    subject, formulas = result.subject.with_dimension(stated or rng.randrange(2, 10**9), result.formulas)
    return Result(subject, tuple(formulas))


def _route(result: Result) -> tuple[str, Sides]:
    if not result.legs:
        return "the differential operator", partial(_local_sides, result)
    request, line = request_of(result.subject), result.subject.line or VECTORS

    def sides(prime: int, rng: random.Random) -> tuple[list[nmod], list[nmod]]:
        point = random_kinematics(result.legs, prime, rng.getrandbits(128), loop=bool(result.subject.loop))
        point = line.generic(point)
        # The formula knows its line, and the other route learns it from the point.
        return list(map(Evaluator(point), result.formulas)), request.independent(line.independent(point))

    route = request.independent_route
    return "Dirac's Feynman rules" if line.has_spinors and "Berends" in route else route, sides


def _is_short_ladder(result: Result) -> bool:
    """Whether it is a local half ladder that can be evaluated in every order."""
    subject, formula = result.subject, result.formulas[0]
    is_ladder = subject.numerator_form.polynomial and subject.graph is None and not subject.pair
    return is_ladder and not (isinstance(formula, Sum) and len(formula.terms) > _MOST_TERMS_IN_EVERY_ORDER)


def _gives_amplitudes(result: Result, rng: random.Random) -> bool:
    # These load the parser of expressions, which no other result needs.
    from chyff.checking.check import AmplitudeSums
    from chyff.checking.comparison.candidate import Candidate

    theory = result.subject.numerator.theory
    return AmplitudeSums(Candidate(result.legs, result), theory, rng.getrandbits(128)).valid_basis() == "ddm"


def _local_sides(result: Result, prime: int, rng: random.Random) -> tuple[list[nmod], list[nmod]]:
    problem = read_problem(result.subject.expression, result.subject.ideal, result.subject.variables)
    values = [rng.randrange(prime) for _ in problem.parameters]
    symbols = {name: nmod(value, prime) for name, value in zip(problem.parameters, values, strict=True)}
    return list(map(Arithmetic(nmod(1, prime), symbols), result.formulas)), residue_probe(
        problem, values, prime
    )
