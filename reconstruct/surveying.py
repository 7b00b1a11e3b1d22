"""What a job holds and what it may cost, from the few lines of probes with which it starts."""

import math
import random
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from flint import fmpq_mpoly

from reconstruct.expressions.box import Expressions
from reconstruct.field.primes import check_integer
from reconstruct.functions import box_and_hints
from reconstruct.lifting.coefficients import primes_needed
from reconstruct.lifting.numbers import check_primes
from reconstruct.multivariate.checking import check_points
from reconstruct.multivariate.interpolate.cost import most_probes
from reconstruct.multivariate.interpolate.sequences import Sequences
from reconstruct.multivariate.learn.first_steps import Hints, learn
from reconstruct.multivariate.learn.linear_factors import remove_linear_factors
from reconstruct.multivariate.learn.relations import find_twins, relation_cost
from reconstruct.multivariate.lines import ProbeLine
from reconstruct.probing.boxes import Box
from reconstruct.probing.jobs import JobSettings, Primes, probing, read_variables, with_retries
from reconstruct.probing.prober import Prober
from reconstruct.probing.scheduling import Progress
from reconstruct.probing.store import StoreLike


@dataclass(frozen=True)
class OutputSurvey:
    """One output is a constant × Π factor^exponent × a remainder, whose degrees are `remaining`.

    `degrees` are the total degrees of its numerator and denominator. `factors` are the linear ones that were
    found, and those hinted at that divide it. `terms` is the most that the remainder can have.

    >>> survey(lambda x, y: (x * y + 1) / (x - y) ** 2, ["x", "y"]).outputs
    OutputSurvey(degrees=(2, 2), factors=((x - y, -2),), remaining=(2, 0), terms=6, is_zero=False)
    """

    degrees: tuple[int, int]
    factors: tuple[tuple[fmpq_mpoly, int], ...]
    remaining: tuple[int, int]
    terms: int
    is_zero: bool


@dataclass(frozen=True)
class Survey:
    """An `OutputSurvey` for each output, in the box's shape; the `probes` made; and the `bound` for the job.

    >>> found = survey(lambda x, y: [x / y, 0], ["x", "y"])
    >>> [output.is_zero for output in found.outputs], found.probes < found.bound
    ([False, True], True)
    """

    outputs: Any
    probes: int
    bound: int


def survey(
    box: Box | Expressions,
    variables: Sequence[str],
    *,
    coefficient_bits: int = 32,
    degrees: tuple[int, int] | None = None,
    factors: object = (),
    homogeneous: bool | None = None,
    seed: int = 0,
    prime_bits: int = 62,
    max_probes: int = 1_000_000,
    max_primes: int = 500,
    batch_size: int | None = None,
    executor: Executor | None = None,
    store: StoreLike = None,
    progress: Progress | None = None,
) -> Survey:
    """Each output's degrees and linear factors, and a bound on the probes of `rational_function`.

    It takes a few lines of a + b + 2 probes, for degrees a/b, and one probe for each variable. The bound is
    for dense outputs: sparse ones take far fewer. It holds if no point is singular, no prime is unlucky, and
    no integer in the result has more than `coefficient_bits` bits, which one prime cannot show. Nothing is
    confirmed in a second prime.

    The other options and the errors are those of `rational_function`, which reuses the probes in a `store`.

    >>> from reconstruct import rational_function
    >>> def box(x, y, z):
    ...     return ((x + y + z + 1) ** 12 + x) / (x - 2 * y) ** 3
    >>> found = survey(box, ["x", "y", "z"])
    >>> found.outputs.degrees, found.outputs.factors, found.outputs.terms
    ((12, 3), ((x - 2*y, -3),), 455)
    >>> found.probes < 80 and rational_function(box, ["x", "y", "z"]).probes < found.bound
    True
    """
    names = read_variables(variables)
    box, hints = box_and_hints(box, names, degrees, factors, homogeneous)
    bits = check_integer("coefficient_bits", coefficient_bits, 1)
    job = JobSettings(seed, prime_bits, max_probes, max_primes, batch_size, executor, store, progress)
    with probing("rational_function", box, names, job) as (prober, primes):
        outputs, bound = with_retries(prober, lambda n, rng: _survey(prober, primes, hints, bits, n, rng))
        return Survey(prober.shaped(outputs), prober.count, bound)


def _survey(
    prober: Prober, primes: Primes, hints: Hints, bits: int, failures: int, rng: random.Random
) -> tuple[list[OutputSurvey], int]:
    """The random choices are those of the job itself, until the bound is known."""
    field = next(primes.smooth(rng))
    line = ProbeLine.random(prober, field.prime, rng)
    learnt = learn(line, hints, failures, rng)
    outputs, structure = learnt.outputs, learnt.structure
    # A constant is lifted from two integers. Relations among outputs are checked apart, which doubles that.
    constant_primes = math.ceil(1.15 * (2 * bits + 8) / (primes.bits - 1)) + check_primes(primes.bits)
    bound = 2 * constant_primes * check_points(primes.bits)
    if unsolved := [output for output in outputs if not output.solved]:
        twins = find_twins(unsolved)
        distinct = [output for output in unsolved if output not in twins]
        structure.describe(distinct)
        structure.find_variables(distinct)
        bound += prober.count + relation_cost(outputs, distinct, line.prime)
        used = sorted({variable for output in distinct for variable in output.variables})
        sequences = Sequences(prober, field, used, max(max(o.degrees) for o in distinct), rng)
        count = len(distinct) * max(output.size for output in distinct)
        bound += most_probes(distinct, sequences, primes_needed(bits, count, primes.bits))
        structure.describe(unsolved)
        remove_linear_factors(unsolved, line, hints.candidates, structure, rng, thorough=True)
    else:
        bound += prober.count
    structure.describe([output for output in outputs if not output.solved])
    surveys = []
    for output, degrees in zip(outputs, learnt.degrees, strict=True):
        found = [(factor.to_flint(hints.context), power) for factor, power in output.factors.items()]
        found.sort(key=lambda f: (f[1] < 0, f[0].total_degree(), len(f[0]), str(f[0])))
        terms = 0 if output.solved else output.size + (min(output.degrees) > 0)
        surveys.append(OutputSurvey(degrees, tuple(found), output.degrees, terms, output.numerator.is_zero()))
    return surveys, bound
