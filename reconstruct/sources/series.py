"""Laurent series of a black box in one of its variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Unpack, overload

from flint import fmpq_mpoly

from reconstruct.errors import BudgetError
from reconstruct.expressions.box import Expressions, as_box
from reconstruct.expressions.factors import polynomial_hints
from reconstruct.field.primes import check_integer, generator
from reconstruct.functions import FormulaOptions, FunctionOptions, collected, rational_function
from reconstruct.multivariate.lines import MAX_DEGREE, formula_limit
from reconstruct.probing.boxes import Box, Pointwise, SequenceBox, SingleBox
from reconstruct.probing.jobs import JobSettings, probing, read_variables, with_retries
from reconstruct.results.function import RationalFunction
from reconstruct.results.record import polynomial_context
from reconstruct.shapes import Nested

Series = dict[int, RationalFunction]

MAX_ORDER = 10_000


@overload
def laurent(
    box: SingleBox, variables: Sequence[str], parameter: str, order: int, **options: Unpack[FunctionOptions]
) -> Series: ...
@overload
def laurent(
    box: SequenceBox, variables: Sequence[str], parameter: str, order: int, **options: Unpack[FunctionOptions]
) -> list[Series]: ...
@overload
def laurent(
    box: Callable[..., object] | Expressions,
    variables: Sequence[str],
    parameter: str,
    order: int,
    **options: Unpack[FormulaOptions],
) -> Nested[Series]: ...
def laurent(
    box: Box | Expressions,
    variables: Sequence[str],
    parameter: str,
    order: int,
    **options: Unpack[FormulaOptions],
) -> object:
    """{k: c_k} of box = Σ c_k·parameter^k, from the leading power up to and including `order`.

    `box` is anything that `rational_function` takes, and `parameter` is one of its `variables`. Each c_k is a
    `RationalFunction` of the others, and the whole function is never reconstructed. A c_k after the first may
    be zero. The zero function, or one that starts above `order`, gives {}. Each output gives one dict.

    >>> laurent("(x + e)/(e*(1 - e*x))", ["x", "e"], "e", 0)
    {-1: <RationalFunction x>, 0: <RationalFunction x^2 + 1>}

    The `options` and the errors are those of `rational_function`. `probes`, `max_probes` and `batch_size`
    count evaluations of `box`: one value of the coefficients takes a + b + 2 of them, where a and b are the
    degrees in the parameter without factors such as 2·parameter - 1. Hints are about the coefficients.
    """
    names = read_variables(variables)
    if strangers := options.keys() - FormulaOptions.__optional_keys__:
        raise TypeError(f"laurent() got an unexpected keyword argument {min(strangers)!r}")
    box, names, arranged = collected(box, names, options.pop("collect", None))
    return arranged(_expanded(box, names, parameter, order, options))


def _expanded(
    box: Box | Expressions, names: tuple[str, ...], parameter: str, order: int, options: FunctionOptions
) -> object:
    from reconstruct.sources.expansion import CoefficientBox, learn_dependence

    if (parameter := getattr(parameter, "name", parameter)) not in names:
        raise ValueError(
            f"the parameter {parameter!r:.40} is not one of the variables ({', '.join(names):.200})"
        )
    order, place = check_integer("order", order, -MAX_ORDER, MAX_ORDER), names.index(parameter)
    others = names[:place] + names[place + 1 :]
    box, divisors = as_box(box, names)
    given: dict[str, Any] = {name: value for name, value in options.items() if name in JobSettings._fields}
    job = JobSettings(**given)
    seed, size, max_probes, max_primes = job.seed, job.batch_size, job.max_probes, job.max_primes
    with probing(series_kind(parameter, order), box, names, job) as (prober, primes):
        limit = max(formula_limit(box) or MAX_DEGREE, sum(options.get("degrees") or ()))
        outputs = with_retries(
            prober, lambda _, rng: learn_dependence(prober, place, primes.uniform(rng), limit, rng)
        )
        inner = CoefficientBox(box, place, len(names), outputs, order, prober.signature, size or 4096)
        if not inner.nodes:
            return prober.shaped([{} for _ in outputs])
        # A box learns the prime from its arguments, so it needs at least one.
        arguments = others or (parameter,)
        size = size or (32 if isinstance(box, Pointwise) else None)
        left: Any = {
            "max_probes": (max_probes - prober.count) // inner.nodes,
            "max_primes": max_primes - len(primes._drawn),
        }
        hints = [*polynomial_hints(options.get("factors", ()), polynomial_context(others))]
        hints += [_lowest_part(divisor, place) for divisor in divisors]
        changed = {
            # An open store tells boxes apart by their seeds, and each order is another box.
            "seed": generator(seed, f"laurent {place} {order}").getrandbits(64),
            "store": prober.store,
            "batch_size": size and max(1, size // inner.nodes),
            "factors": hints,
        }
        try:
            if not all(left.values()):
                raise BudgetError
            functions: Any = rational_function(inner, arguments, **(options | left | changed))
        except BudgetError as error:
            primes_ran_out = not left["max_primes"] or "max_primes" in str(error)
            raise BudgetError(
                f"max_primes={max_primes} primes were not enough"
                if primes_ran_out
                else f"max_probes={max_probes} is not enough, at {inner.nodes} for each value of the series"
            ) from None
        probes = prober.count + inner.nodes * functions[0].probes
        results = (RationalFunction(others, f.constant, f._parts, probes) for f in functions)
        return prober.shaped([dict(zip(powers, results, strict=False)) for powers in inner.powers])


def series_kind(parameter: str, order: int) -> str:
    """What a store calls the job."""
    return f"laurent in {parameter} to order {order}"


def _lowest_part(polynomial: fmpq_mpoly, place: int) -> fmpq_mpoly:
    """The coefficient of its lowest power of a variable, whose powers divide the terms of the series."""
    return (polynomial / polynomial.term_content()).subs({place: 0}) or polynomial.context().constant(1)
