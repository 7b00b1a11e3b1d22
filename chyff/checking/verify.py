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
from chyff.engine.solutions import probe
from chyff.errors import InputError
from chyff.formula.evaluation import Arithmetic, Evaluator
from chyff.formula.nodes import Sum
from chyff.independent import berends_giele, half_ladders, heavy, klt
from chyff.isolated.problem import read_problem
from chyff.isolated.residues import residue_probe
from chyff.kinematics.invariants import Kinematics
from chyff.numerators.forms import HEAVY
from chyff.numerators.graphs import half_ladder
from chyff.numerators.pairs import scalar_pair
from chyff.results.result import Result
from chyff.results.storage import to_json
from chyff.subjects.definition import redefine
from chyff.subjects.subject import NumeratorSubject, PairSubject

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
    amplitudes in its sum over all orders.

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
    route, both_sides = _route(result)
    if _is_short_ladder(result):
        route = f"Berends-Giele recursion and {route}"
    try:
        sides = (both_sides(reconstruct.random_prime(rng, _PRIME_BITS), rng) for _ in range(_POINTS))
        correct = all(ours == theirs for ours, theirs in sides)
        return Verification(
            correct and (not _is_short_ladder(result) or _gives_amplitudes(result, rng)), route
        )
    except ZeroDivisionError:  # at a generic point, only a wrong formula divides by zero
        return Verification(False, route)


def _route(result: Result) -> tuple[str, Sides]:
    if not result.legs:
        return "the differential operator", partial(_local_sides, result)
    subject = result.subject
    if isinstance(subject, PairSubject):
        if subject.form == HEAVY:
            return "its definition", partial(_heavy_sides, result)
        subject = subject.massless
    if isinstance(subject, NumeratorSubject):
        route = "its definition" if subject.form else "Berends-Giele recursion"
        return route, partial(_graph_sides, result, subject)
    quantity = redefine(subject).quantity
    recursions: dict[tuple[str, str], Callable[[Kinematics], nmod]] = {
        ("numerator", ""): lambda point: klt.numerator(point, subject.orders[0][1:-2]),
        ("amplitude", "yang-mills"): lambda point: berends_giele.yang_mills(point, *subject.orders),
        ("amplitude", "biadjoint"): lambda point: berends_giele.biadjoint(point, *subject.orders),
        ("amplitude", "gravity"): klt.gravity,
    }
    recursion = recursions.get((subject.kind, subject.expression))

    def sides(prime: int, rng: random.Random) -> tuple[list[nmod], list[nmod]]:
        point, seen = _points(result, prime, rng)
        expected = [recursion(seen)] if recursion else probe(quantity, seen)
        return list(map(Evaluator(point), result.formulas)), expected

    return "Berends-Giele recursion" if recursion else "direct evaluation on the solutions", sides


def _points(result: Result, prime: int, rng: random.Random) -> tuple[Kinematics, Kinematics]:
    """For the formula, and for the other route, which alone must be told that a pair is of scalars."""
    point = random_kinematics(result.legs, prime, rng.getrandbits(128))
    return point, scalar_pair(point) if getattr(result.subject, "pair", "") == "scalar" else point


def _heavy_sides(result: Result, prime: int, rng: random.Random) -> tuple[list[nmod], list[nmod]]:
    subject, (point, _) = result.subject, _points(result, prime, rng)
    word = subject.orders[0][1:-1] if subject.orders else None
    expected = (
        heavy.numerator(point, word) if word and subject.kind == "numerator" else heavy.amplitude(point, word)
    )
    return list(map(Evaluator(point), result.formulas)), [expected]


def _graph_sides(
    result: Result, subject: NumeratorSubject, prime: int, rng: random.Random
) -> tuple[list[nmod], list[nmod]]:
    legs = subject.legs
    (point, seen), graph = _points(result, prime, rng), subject.graph or half_ladder(legs)
    own = seen.relabelled(subject.orders[0])
    if subject.form:
        symmetric = subject.form == "symmetric"
        expected = half_ladders.graph_numerator(own, graph, symmetric=symmetric, theory=subject.theory)
    else:
        signs = {
            w[1:-1]: sign for sign, w in half_ladders.commutator(graph) if (w[0], w[-1]) == (1, legs - 1)
        }
        values = klt.numerators(own, list(signs))
        expected = sum(values[alpha] * sign for alpha, sign in signs.items())
    return list(map(Evaluator(point), result.formulas)), [expected]


def _is_short_ladder(result: Result) -> bool:
    """Whether it is a local half ladder that can be evaluated in every order."""
    subject, formula = result.subject, result.formulas[0]
    is_ladder = isinstance(subject, NumeratorSubject) and subject.graph is None
    return is_ladder and not (isinstance(formula, Sum) and len(formula.terms) > _MOST_TERMS_IN_EVERY_ORDER)


def _gives_amplitudes(result: Result, rng: random.Random) -> bool:
    # These load the parser of expressions, which no other result needs.
    from chyff.checking.check import AmplitudeSums
    from chyff.checking.comparison.candidate import Candidate

    theory = result.subject.expression or "yang-mills"
    return AmplitudeSums(Candidate(result.legs, result), theory, rng.getrandbits(128)).valid_basis() == "ddm"


def _local_sides(result: Result, prime: int, rng: random.Random) -> tuple[list[nmod], list[nmod]]:
    problem = read_problem(result.subject.expression, result.subject.ideal, result.subject.variables)
    values = [rng.randrange(prime) for _ in problem.parameters]
    symbols = {name: nmod(value, prime) for name, value in zip(problem.parameters, values, strict=True)}
    return list(map(Arithmetic(nmod(1, prime), symbols), result.formulas)), residue_probe(
        problem, values, prime
    )
