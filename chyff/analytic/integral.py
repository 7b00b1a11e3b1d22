"""The analytic value of an integral, a residue or a reduction matrix."""

from __future__ import annotations

import random
from math import comb

import reconstruct
from chyff.algebra.lanes.program import MAX_LEGS
from chyff.analytic.cost import MAX_SECONDS, MAX_TERMS, hopeless, seconds_per_lane
from chyff.analytic.partial_fractions import partial_fractions
from chyff.analytic.quotients import quotients
from chyff.analytic.separation import NotSeparableError, bounds, separated
from chyff.analytic.survey import survey
from chyff.engine.limits import random_kinematics
from chyff.engine.quantities import Integrals, Quantity, Residue
from chyff.engine.run import PRIME_BITS, Run
from chyff.engine.sampler import Sampler
from chyff.engine.solutions import probe
from chyff.errors import ChyffError, InputError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import ZERO, Formula, product_of, sum_of
from chyff.integrands import blocks
from chyff.integrands.expression import Integrand, Monomial, Number
from chyff.kinematics.invariants import momentum_coordinates

# Up to this degree of its numerator, a residue reads best over one denominator, as in the paper.
_SHORT_DEGREE = 4
_POLARIZED = (blocks.EK, blocks.EE, blocks.ReducedPfaffian, blocks.PartialPfaffian)


def formulas(quantity: Quantity, expression: Integrand, run: Run) -> tuple[list[Formula], int]:
    """The formula of each value of a quantity made from this expression, and the number of probes."""
    legs = quantity.legs
    if legs > MAX_LEGS:
        raise hopeless(f"the limit is {MAX_LEGS} legs")
    step = run.derived("check")
    point = random_kinematics(legs, reconstruct.random_prime(random.Random(step.seed), PRIME_BITS), step.seed)
    try:
        expected = probe(quantity, point)
    except ZeroDivisionError:
        raise InputError("the expression divides by zero at every point") from None

    found = _sum_of_partial_fractions(expression, legs, run) if isinstance(quantity, Integrals) else None
    if found is None:
        found = _surveyed(quantity, expression, run)
    if list(map(Evaluator(point), found[0])) != expected:
        raise ChyffError("the reconstructed formula failed its final check; please report this as a fault")
    return found[0], found[1] + 1


def _sum_of_partial_fractions(integrand: Integrand, legs: int, run: Run) -> tuple[list[Formula], int] | None:
    try:
        terms = separated(integrand, legs)
    except NotSeparableError:
        return None
    if not terms:
        return [ZERO], 0
    poles, degrees = bounds(terms, legs)
    coefficients, probes = partial_fractions(Integrals(legs, tuple(terms.values())), poles, degrees, run)
    parts = zip(coefficients, terms, strict=True)
    return [sum_of(product_of([(c, 1), *sorted(key.structure, key=repr)]) for c, key in parts)], probes


def _surveyed(quantity: Quantity, expression: Integrand, run: Run) -> tuple[list[Formula], int]:
    """For an expression that does not show its poles: one line shows them, and what the job will cost."""
    legs, leaves = quantity.legs, [node for node in expression.walk() if not node.parts()]
    if any(isinstance(leaf, _POLARIZED) for leaf in leaves):
        raise hopeless(
            "polarisations are allowed only in integrals whose denominators are products of z(i,j)"
        )
    shapes = survey(quantity, run.seed)
    degree = max(max(shape.zeros, shape.other_poles) for shape in shapes)
    # Without invariants of its own it is homogeneous, and any poles in the s_I alone are compatible.
    plain = all(isinstance(leaf, Number | Monomial | blocks.Position) for leaf in leaves)
    if plain and isinstance(quantity, Residue) and degree > _SHORT_DEGREE and not shapes[0].other_poles:
        return partial_fractions(quantity, [shapes[0].poles], [shapes[0].degree], run)
    variables = len(momentum_coordinates(legs))
    probes = comb(degree + variables - 1, degree)
    if probes * len(shapes) > MAX_TERMS or probes * seconds_per_lane(legs, len(shapes)) > MAX_SECONDS:
        raise hopeless(f"it has a polynomial of degree {degree} in {variables} variables")
    return quotients(Sampler(quantity, probes, len(shapes)), run, homogeneous=plain or None)
