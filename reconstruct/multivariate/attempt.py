"""One attempt at all outputs: learn, interpolate, and check in a fresh prime."""

import random
from fractions import Fraction

from reconstruct.field.vector import ResidueArray
from reconstruct.lifting.coefficients import margin_after
from reconstruct.multivariate.checking import find_constants
from reconstruct.multivariate.interpolate.remainders import Interpolator
from reconstruct.multivariate.learn.first_steps import Hints, learn
from reconstruct.multivariate.learn.relations import (
    Relation,
    add_up,
    find_relations,
    find_twins,
    is_cheap,
    relation_cost,
)
from reconstruct.multivariate.lines import ProbeLine
from reconstruct.multivariate.outputs import Output
from reconstruct.probing.jobs import Primes
from reconstruct.probing.prober import Pause, Prober

# The search for relations waits until it adds at most an eighth to the probes, since most jobs have none.
# By then the interpolation has usually made the probes that it needs.
_RELATION_SHARE = 8


def attempt(
    prober: Prober, primes: Primes, hints: Hints, dense: bool, failures: int, rng: random.Random
) -> dict[Output, Fraction]:
    """Every output with its factors, and its constant."""
    prober.pause_at = None
    fields = primes.smooth(rng)
    field = next(fields)
    line = ProbeLine.random(prober, field.prime, rng)
    learnt = learn(line, hints, failures, rng)
    outputs, structure = learnt.outputs, learnt.structure
    dense = dense or prober.plan.always_dense
    relations: dict[Output, Relation] = {}
    if unsolved := [output for output in outputs if not output.solved]:
        twins = find_twins(unsolved)
        before = {output: dict(output.factors) for output in twins.values()}
        unsolved = [output for output in unsolved if output not in twins]
        structure.describe(unsolved)
        structure.find_variables(unsolved)
        solved = [output for output in outputs if output.solved and not output.numerator.is_zero()]

        def relate(known: list[ResidueArray]) -> None:
            done = [output for output in unsolved if output.solved]
            left = [output for output in unsolved if not output.solved]
            for output, relation in find_relations(solved + done, left, known, line, rng).items():
                if output not in before and is_cheap(output, relation, prober.variables):
                    relations[output] = relation

        cost = relation_cost(solved, unsolved, line.prime)
        if dense:
            relate([])
        elif cost:
            prober.pause_at = _RELATION_SHARE * cost
        margin = margin_after(failures)
        interpolator = Interpolator(
            line, field, fields, unsolved, structure, hints.context, margin, dense, rng
        )
        while True:
            try:
                interpolator.solve([output for output in unsolved if output not in relations])
                break
            except Pause:
                relate(interpolator.first.probed(cost))
        for output, twin in twins.items():
            output.finish(
                {factor: power - before[twin].get(factor, 0) for factor, power in twin.factors.items()}
            )

    independent = [output for output in outputs if output not in relations]
    fresh = primes.uniform(rng)
    constants = dict(zip(independent, find_constants(independent, line, fresh, rng), strict=True))
    if relations:
        for output, relation in relations.items():
            output.factors = add_up(relation, constants, hints.context)
        constants.update(zip(relations, find_constants(list(relations), line, fresh, rng), strict=True))
    return constants
