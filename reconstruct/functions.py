"""Rational functions of many variables over Q, from a black box over finite fields."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar, Unpack, overload

from reconstruct.expressions.box import Expressions, TapeBox, as_box
from reconstruct.expressions.factors import polynomial_hints
from reconstruct.field.array import Operand
from reconstruct.multivariate.attempt import attempt
from reconstruct.multivariate.learn.first_steps import Hints
from reconstruct.probing.boxes import Box, SequenceBox, SingleBox
from reconstruct.probing.jobs import JobOptions, JobSettings, probing, read_variables, with_retries
from reconstruct.probing.scheduling import Progress
from reconstruct.probing.store import StoreLike
from reconstruct.results.function import RationalFunction
from reconstruct.results.record import polynomial_context
from reconstruct.shapes import Nested

K = TypeVar("K")


class FunctionOptions(JobOptions, total=False):
    degrees: tuple[int, int] | None
    factors: object
    homogeneous: bool | None
    dense: bool


class FormulaOptions(FunctionOptions, total=False):
    collect: str | Sequence[str] | None


@overload
def rational_function(
    box: SingleBox, variables: Sequence[str], **options: Unpack[FunctionOptions]
) -> RationalFunction: ...
@overload
def rational_function(
    box: SequenceBox, variables: Sequence[str], **options: Unpack[FunctionOptions]
) -> list[RationalFunction]: ...
@overload
def rational_function(
    box: Callable[..., Mapping[K, Operand]], variables: Sequence[str], **options: Unpack[FunctionOptions]
) -> dict[K, RationalFunction]: ...
@overload
def rational_function(
    box: Callable[..., Mapping[K, object]], variables: Sequence[str], **options: Unpack[FunctionOptions]
) -> dict[K, Any]: ...
@overload
def rational_function(
    box: Callable[..., Sequence[object]], variables: Sequence[str], **options: Unpack[FunctionOptions]
) -> Sequence[Any]: ...
@overload
def rational_function(
    box: Box | Expressions, variables: Sequence[str], **options: Unpack[FormulaOptions]
) -> Nested[RationalFunction]: ...
def rational_function(
    box: Box | Expressions,
    variables: Sequence[str],
    *,
    degrees: tuple[int, int] | None = None,
    factors: object = (),
    homogeneous: bool | None = None,
    dense: bool = False,
    collect: str | Sequence[str] | None = None,
    seed: int = 0,
    prime_bits: int = 62,
    max_probes: int = 1_000_000,
    max_primes: int = 500,
    batch_size: int | None = None,
    executor: Executor | None = None,
    store: StoreLike = None,
    progress: Progress | None = None,
) -> object:
    """The `RationalFunction` over Q that `box` computes, from its values modulo primes.

    `box` gets one `FieldArray` for each of the `variables`; see `pointwise` for a box that takes single
    points. The result is confirmed at random points modulo a prime that played no part in finding it.

    >>> rational_function(lambda x, y: (x + 2 * y) ** 3 / (x - y**2), ["x", "y"])
    <RationalFunction (x + 2*y)^3/(x - y^2)>

    In place of a function, `box` may be text as SymPy, Mathematica, FORM, Fermat or Singular prints it, a
    SymPy expression, or lists and dicts of those. Text is never executed, and a mistake raises ValueError.

    >>> rational_function("(x^2 - y^2)/(x + y)/(2 x - 1)", ["x", "y"])
    <RationalFunction (x - y)/(2*x - 1)>

    Several outputs share their probes. A flat sequence of any kind gives a list, and nested lists, tuples,
    dicts and arrays come back in their own shape.

    >>> rational_function(lambda x: {"even": (x**2, 1), "odd": 1 / x}, ["x"])
    {'even': (<RationalFunction x^2>, <RationalFunction 1>), 'odd': <RationalFunction 1/x>}

    With `collect="M"`, an expression must be linear in the names M[…] or M(…), which need not be among the
    `variables`. It gives a dict of their coefficients, without zeros, and any term free of them under "1".

    >>> rational_function("M[1]/x + (M[2] - M[1])/(x + 1)", ["x"], collect="M")
    {'M[1]': <RationalFunction 1/(x*(x + 1))>, 'M[2]': <RationalFunction 1/(x + 1)>}

    Hints save probes, and a wrong one never changes the result. `degrees` bounds the total degrees of
    numerators and denominators. `factors` are candidates: text such as "x*y + 1", SymPy expressions, earlier
    results, python-flint polynomials, or the integer coefficients of linear forms, followed by the constant
    if there is one. `homogeneous=True` says that each output is homogeneous, of a degree of its own.
    `dense=True` saves time on many dense numerators; on sparse ones it can take many times the probes.

    The box is evaluated modulo random primes of `prime_bits` bits, drawn from `seed`, in batches of at most
    `batch_size` points, which run on `executor` and are kept in `store`. `progress(stage, done, total)` is
    called from the calling thread after each batch.

    It raises `BudgetError` rather than exceed `max_probes` or `max_primes`, and `NotRationalError`,
    `NotDeterministicError` or `SingularError` if the box is not one rational function. An exception in the
    box reaches the caller unchanged.
    """
    names = read_variables(variables)
    box, names, arranged = collected(box, names, collect)
    box, hints = box_and_hints(box, names, degrees, factors, homogeneous)
    job = JobSettings(seed, prime_bits, max_probes, max_primes, batch_size, executor, store, progress)
    with probing("rational_function", box, names, job) as (prober, primes):
        constants = with_retries(prober, lambda n, rng: attempt(prober, primes, hints, bool(dense), n, rng))
        outputs = sorted(constants, key=lambda output: output.index)
        functions = [RationalFunction(names, constants[o], o.factors, prober.count) for o in outputs]
        return arranged(prober.shaped(functions))


def collected(
    box: Box | Expressions, names: tuple[str, ...], collect: str | Sequence[str] | None
) -> tuple[Box | Expressions, tuple[str, ...], Callable[[Any], Any]]:
    """The box to reconstruct under `collect=`, its variables, and what makes the answer of its results."""
    if collect is None:
        return box, names, lambda results: results
    from reconstruct.expressions.collection import collected_box

    return collected_box(box, names, collect)


def box_and_hints(
    box: Box | Expressions,
    names: tuple[str, ...],
    degrees: tuple[int, int] | None,
    factors: object,
    homogeneous: bool | None,
) -> tuple[Box, Hints]:
    """The box as a function, and what the caller and the box's own text tell about its outputs."""
    context = polynomial_context(names)
    box, divisors = as_box(box, names)
    shown = box.shown if isinstance(box, TapeBox) else ()
    return box, Hints(degrees, [*polynomial_hints(factors, context), *divisors], homogeneous, context, shown)
