"""Partial fractions of formulas. A sum of fractions is done term by term, unless the whole is simpler.

Over its common denominator, a short sum can have more terms than any memory holds. Its terms are then
reconstructed as a list, and their partial fractions are added.
"""

import random
from collections.abc import Sequence
from itertools import accumulate, islice, pairwise
from typing import Any

import numpy as np

from reconstruct.expressions.box import TapeBox
from reconstruct.expressions.summands import Summands
from reconstruct.field import vector
from reconstruct.field.primes import generator
from reconstruct.functions import rational_function
from reconstruct.multivariate.lines import MAX_DEGREE, ProbeLine
from reconstruct.polynomial import monomial_count
from reconstruct.probing.jobs import JobSettings, probing, with_retries
from reconstruct.results.partial import PartialFractions, partial_fractions
from reconstruct.shapes import Nested, Shape

# A sum is reconstructed whole if it can have at most so many terms, which takes a few hundredths of a second.
_SMALL = 200


def apart(
    box: TapeBox, variables: Sequence[str], variable: str | None, job: JobSettings
) -> Nested[PartialFractions]:
    """The partial fractions of each output, in all variables or in one."""
    names, summands = tuple(variables), Summands(box.tape)
    groups = [[output] for output in box.tape.outputs.tolist()]
    if sums := {place: terms for place, terms in enumerate(summands.terms) if len(terms) > 1}:
        pieces = _box_of(list(sums.values()), summands, box)
        with probing("terms", pieces, names, job._replace(store=None)) as (prober, primes):

            def look(_: int, rng: random.Random) -> list[bool]:
                line = ProbeLine.random(prober, next(primes.uniform(rng)), rng)
                return _are_simpler_in_terms(line, list(map(len, sums.values())))

            for place, is_simpler in zip(sums, with_retries(prober, look), strict=True):
                if is_simpler:
                    groups[place] = sums[place]
    functions: Any
    if all(len(group) == 1 for group in groups):
        functions = Shape.of(rational_function(box, names, **job._asdict()))[1]
    else:
        # The store stays that of the whole formula. Once open, it tells boxes apart by their seeds.
        with probing("rational_function", box, names, job) as (prober, _):
            pieces = _box_of(groups, summands, box)
            seed = generator(job.seed, f"terms {pieces.tape.digest:x}").getrandbits(64)
            options = job._replace(seed=seed, store=prober.store)._asdict()
            functions = rational_function(pieces, names, **options)
    results, waiting = [], iter(functions)
    for done, group in enumerate(groups):
        if job.progress:
            job.progress("partial fractions", done, len(groups))
        results.append(partial_fractions(list(islice(waiting, len(group))), variable))
    return box.shape.fill(results)


def _box_of(groups: list[list[int]], summands: Summands, whole: TapeBox) -> TapeBox:
    terms = [term for group in groups for term in group]
    box = TapeBox(summands.tape(terms), Shape.of(terms)[0], whole.hints, shown=whole.shown)
    box.degree_limit = whole.degree_limit
    return box


def _are_simpler_in_terms(line: ProbeLine, counts: list[int]) -> list[bool]:
    """For each sum of `counts` outputs, whether its degree allows more monomials than all its terms have."""
    line.prober.begin("degrees")
    functions = line.functions(lambda sample: sample.values, 2, MAX_DEGREE)
    if functions is None:
        return [False] * len(counts)
    width, answers = line.prober.variables, []
    sizes = [monomial_count(width, max(top.degree(), 0) + bottom.degree()) for top, bottom in functions]
    for start, stop in pairwise([0, *accumulate(counts)]):
        size = max(sum(sizes[start:stop]), _SMALL)
        limit = next((d for d in range(MAX_DEGREE) if monomial_count(width, d + 1) > size), MAX_DEGREE)
        ones = np.ones((1, stop - start), np.uint64)
        whole = line.functions(
            lambda sample: vector.matmul(ones, sample.values[start:stop], line.prime),  # noqa: B023
            2,
            limit,
        )
        answers.append(whole is None or sum(side.degree() for side in whole[0]) > limit)
    return answers
