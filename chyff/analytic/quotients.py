"""Reconstructing a quantity as factored quotients in the momentum coordinates."""

from __future__ import annotations

import random
from math import comb

import reconstruct
from chyff.analytic.cost import MAX_SECONDS, hopeless, seconds_per_lane
from chyff.engine.limits import Line, random_kinematics
from chyff.engine.quantities import Quantity
from chyff.engine.run import PRIME_BITS, Run
from chyff.engine.sampler import Sampler
from chyff.engine.solutions import probe
from chyff.formula.linear import named_forms
from chyff.formula.nodes import Formula
from chyff.formula.spelling import Speller
from chyff.kinematics.invariants import channels, momentum_coordinates

MAX_LEGS = 7
# A polynomial with more terms than this is no use to a reader.
_MOST_COEFFICIENTS = 500_000
_MOST_LINE_PROBES = 200


def quotients(sampler: Sampler, run: Run, homogeneous: bool | None) -> tuple[list[Formula], int]:
    """The formula of each output, and the number of probes."""
    legs = sampler.quantity.legs
    functions = reconstruct.rational_function(
        sampler.box,
        [f"s{i}_{j}" for i, j in momentum_coordinates(legs)],
        factors=named_forms(legs)[1].tolist(),
        homogeneous=homogeneous,
        **run.keywords,
    )
    speller = Speller(legs)
    return [speller.quotient(f.constant, f.factors) for f in functions], functions[0].probes


def affordable_quotients(quantity: Quantity, run: Run) -> tuple[list[Formula], int]:
    """`quotients`, unless the degrees on one line show that the job is hopeless."""
    legs = quantity.legs
    if legs > MAX_LEGS:
        raise hopeless(f"over one denominator the limit is {MAX_LEGS} legs")
    step = Run(run.seed).derived("degrees")
    prime = reconstruct.random_prime(random.Random(step.seed), PRIME_BITS)
    line = Line(random_kinematics(legs, prime, step.derived("origin").seed), step)
    try:
        functions = line.functions(lambda kinematics: probe(quantity, kinematics), None, _MOST_LINE_PROBES)
    except reconstruct.BudgetError:
        raise hopeless(f"its degrees add up to more than {_MOST_LINE_PROBES}") from None
    degree = 0
    for polynomial in (part for function in functions for part in function if part != 0):
        for channel in channels(legs):
            while polynomial % line.s(channel) == 0:
                polynomial //= line.s(channel)
        degree = max(degree, polynomial.degree())
    variables = len(momentum_coordinates(legs))
    probes = comb(degree + variables - 1, degree)
    if probes > _MOST_COEFFICIENTS or probes * seconds_per_lane(legs, len(functions)) > MAX_SECONDS:
        raise hopeless(f"it has a polynomial of degree {degree} in {variables} variables")
    return quotients(Sampler(quantity, probes, len(functions)), run, homogeneous=None)
