"""The analytic value of an integral, a residue or a reduction matrix."""

from __future__ import annotations

import random

import reconstruct
from chyff.algebra.lanes.program import MAX_LEGS
from chyff.analytic.cost import hopeless
from chyff.analytic.partial_fractions import partial_fractions
from chyff.analytic.quotients import affordable_quotients
from chyff.analytic.separation import NotSeparableError, separated
from chyff.engine.limits import random_kinematics
from chyff.engine.quantities import Integrals, Quantity
from chyff.engine.run import PRIME_BITS, Run
from chyff.engine.solutions import probe
from chyff.errors import ChyffError, InputError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import ZERO, Formula, product_of, sum_of
from chyff.integrands import blocks
from chyff.integrands.expression import Integrand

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
        if any(isinstance(node, _POLARIZED) for node in expression.walk()):
            raise hopeless(
                "polarisations are allowed only in integrals whose denominators are products of z(i,j)"
            )
        found = affordable_quotients(quantity, run)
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
    # The measure has degree -(n-3).
    degrees = [key.degree - (legs - 3) for key in terms]
    coefficients, probes = partial_fractions(Integrals(legs, tuple(terms.values())), degrees, run)
    parts = zip(coefficients, terms, strict=True)
    return [sum_of(product_of([(c, 1), *sorted(key.structure, key=repr)]) for c, key in parts)], probes
