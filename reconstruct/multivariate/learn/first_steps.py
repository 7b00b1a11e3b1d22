"""The learning that every job starts with: degrees on a random line, then the cheap factors."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from reconstruct.field.primes import check_integer
from reconstruct.multivariate.learn.hints import Candidates, read_candidates
from reconstruct.multivariate.learn.linear_factors import remove_linear_factors
from reconstruct.multivariate.learn.structure import Structure
from reconstruct.multivariate.lines import MAX_DEGREE, ProbeLine, degrees_too_high, formula_limit
from reconstruct.multivariate.outputs import Output
from reconstruct.multivariate.sharing import FactorIndex
from reconstruct.probing.plans import ProbePlan


class Hints:
    """The caller's hints, checked. `shown` are the factors of a formula's numerator as it is written."""

    def __init__(
        self,
        degrees: tuple[int, int] | None,
        factors: list[Any],
        homogeneous: bool | None,
        context: fmpq_mpoly_ctx,
        shown: Sequence[fmpq_mpoly] = (),
    ) -> None:
        if homogeneous not in (None, True, False):
            raise ValueError(f"homogeneous must be True, False or None, not {homogeneous!r}")
        if degrees is not None and (not isinstance(degrees, Sequence) or len(degrees) != 2):
            raise ValueError(f"degrees must be a pair of integers, not {degrees!r}")
        self.degree = (
            None if degrees is None else sum(check_integer("each of degrees", d, 0) for d in degrees)
        )
        self.factors, self.homogeneous, self.context = factors, homogeneous, context
        self.candidates = read_candidates([*factors, *shown], context, quick=True)

    def candidates_in(self, plan: ProbePlan) -> Candidates:
        if plan.uses_shown_factors:
            return self.candidates
        return read_candidates(self.factors, self.context, quick=plan.factors_quickly)


@dataclass(frozen=True)
class Learnt:
    """The outputs, with the factors found so far, and the total degrees that each had before."""

    outputs: list[Output]
    degrees: list[tuple[int, int]]
    structure: Structure


def learn(line: ProbeLine, hints: Hints, failures: int, rng: random.Random) -> Learnt:
    outputs = _first_line(line, hints.degree)
    degrees = [output.degrees for output in outputs]
    candidates = hints.candidates_in(line.prober.plan)
    index = FactorIndex(outputs, numerators=True)
    for candidate in candidates.others:
        on_line = line.restrict(candidate)
        for output in index.sharing(on_line):
            output.remove(candidate, on_line)
    # After a failure, the caller's word on homogeneity is no longer taken.
    structure = Structure(line, None if failures else hints.homogeneous, rng)
    structure.describe([output for output in outputs if not output.solved])
    remove_linear_factors(outputs, line, candidates, structure, rng)
    return Learnt(outputs, degrees, structure)


def _first_line(line: ProbeLine, degree: int | None) -> list[Output]:
    line.prober.begin("degrees")
    limit = max(formula_limit(line.prober.box) or MAX_DEGREE, degree or 0)
    # A bound may be far too high, so only a modest one is probed in one go.
    functions = line.functions(
        lambda sample: sample.values, 2 if degree is None else min(degree + 2, 16), limit
    )
    if functions is None:
        sample = line.sample(1)
        line.prober.check_deterministic((line.prime, sample.points, sample.values))
        raise degrees_too_high(line.prober.box, limit)
    return [Output(index, *function) for index, function in enumerate(functions)]
