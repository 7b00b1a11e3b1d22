"""Exact local residues and operators. Symbols that are not variables are parameters, to reconstruct."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Unpack

from flint import nmod

import reconstruct
from chyff.duality.monomials import Exponents, exponents, factorials
from chyff.engine.run import PRIME_BITS, Options, running
from chyff.errors import InputError, LimitError
from chyff.formula.nodes import Symbol, product_of
from chyff.formula.spelling import polynomial_formula
from chyff.integrands.expression import MAX_EXPONENT
from chyff.isolated.operator import LocalOperator
from chyff.isolated.problem import Problem, read_problem
from chyff.results.result import Result
from chyff.subjects.subject import Subject

Names = str | Sequence[str]

# The budget of probes is what about this much time pays for.
_MOST_SECONDS = 600
# Enough for a fraction of about 15,000 digits in all.
_MOST_PRIMES = 1000


def local_residue(
    function: str, ideal: Names, variables: Names, **options: Unpack[Options]
) -> Fraction | Result:
    """The residue at the origin of function·dz/(g_1⋯g_k): a Fraction, or a Result if there are parameters.

    This is the paper's section 2. `ideal` lists homogeneous polynomials g_1, …, g_k in the k `variables`
    that vanish together only at the origin, and `function` is rational and regular there. Each list is a
    sequence, or text with commas. Every other symbol is a parameter. The residue of det(∂g_i/∂z_j) is
    Π deg g_i, so the order of either list fixes the sign.

    Raises InputError if the zero is not isolated or the function is singular, and LimitError if the residue
    is too large to reconstruct.

    >>> local_residue("(1+x)/(1-y)", "x^2+2*y^2, x*y-3*y^2", "x,y")
    Fraction(-4, 11)
    >>> local_residue("(1+x)/(1-y)", "x^2+a*y^2, x*y-3*y^2", "x,y").evaluate({"a": 2})
    Fraction(-4, 11)
    """
    subject = local_subject(function, ideal, variables)
    problem = read_problem(str(function), subject.ideal, subject.variables)
    return _reconstructed(problem, residue_probe, [subject], options)[0]


def residue_operator(
    ideal: Names, variables: Names, **options: Unpack[Options]
) -> dict[Exponents, Fraction | Result]:
    """The a_r of the operator Σ a_r ∂^r that gives every residue at this zero, by their exponents r.

    The residue of f is Σ a_r ∂^r f at the origin, with r over the exponents of order Σ deg g_i - k. Local
    duality fixes the operator up to a factor, and the intersection number fixes that. Each a_r is a
    Fraction, or a Result if there are parameters. The arguments and errors are those of `local_residue`.

    >>> residue_operator("x^2+2*y^2, x*y-3*y^2", "x,y")
    {(2, 0): Fraction(1, 11), (1, 1): Fraction(-3, 11), (0, 2): Fraction(-1, 22)}
    """
    whole = local_subject("1", ideal, variables)
    problem = read_problem("1", whole.ideal, whole.variables)
    monomials = exponents(len(whole.variables), problem.order)
    subjects = [replace(whole, expression=_divided_power(whole.variables, r)) for r in monomials]
    return dict(zip(monomials, _reconstructed(problem, _operator_probe, subjects, options), strict=True))


def local_subject(function: str, ideal: Names, variables: Names) -> Subject:
    def joined(names: Names) -> str:
        if isinstance(names, Set | Mapping):
            raise InputError(
                "give the ideal and the variables as lists: their order fixes the residue's sign"
            )
        if isinstance(names, Iterable) and not isinstance(names, str):
            return ", ".join(map(str, names))
        text = str(names).strip()
        return text[1:-1] if text[:1] + text[-1:] in ("[]", "{}") else text

    names = tuple(name.strip() for name in joined(variables).split(","))
    return Subject("local-residue", 0, " ".join(str(function).split()), ideal=joined(ideal), variables=names)


def residue_probe(problem: Problem, values: Sequence[int], prime: int) -> list[nmod]:
    return [LocalOperator(problem, values, prime).residue()]


def _divided_power(variables: Sequence[str], r: Exponents) -> str:
    """z^r/r!, whose residue is a_r, as text within the language's limit on exponents."""
    powers = (
        f"{z}^{min(left, MAX_EXPONENT)}"
        for z, e in zip(variables, r, strict=True)
        for left in range(e, 0, -MAX_EXPONENT)
    )
    return f"{'*'.join(powers) or 1}/{factorials(r)}"


def _operator_probe(problem: Problem, values: Sequence[int], prime: int) -> list[nmod]:
    return LocalOperator(problem, values, prime).coefficients()


def _reconstructed(
    problem: Problem, probe: Callable[..., list[nmod]], subjects: list[Subject], options: Options
) -> list[Fraction | Result]:
    with running(f"{subjects[0]}, {len(subjects)} outputs", options) as run:
        # The primes depend on the problem, so its numbers cannot be made of them.
        run = run.derived(subjects[0])
        _require_isolated(problem, random.Random(run.derived("isolated").seed))
        budget = int(_MOST_SECONDS / problem.seconds_per_probe)
        try:
            if not problem.parameters:
                residues, primes = partial(_without_parameters, probe, problem), min(budget, _MOST_PRIMES)
                return list(reconstruct.rational_numbers(residues, max_primes=primes, **run.keywords))
            box = reconstruct.pointwise(partial(probe, problem))
            functions = reconstruct.rational_function(
                box, problem.parameters, max_probes=budget, dense=True, **run.keywords
            )
        except (reconstruct.BudgetError, reconstruct.NotRationalError):
            advice = ": give some of the parameters values" if problem.parameters else ""
            raise LimitError(f"the residue is too large to reconstruct{advice}") from None
    symbols = [Symbol(name) for name in problem.parameters]
    formulas = (
        product_of(((polynomial_formula(p, symbols), e) for p, e in f.factors), f.constant) for f in functions
    )
    return [Result(subject, (f,), functions[0].probes) for subject, f in zip(subjects, formulas, strict=True)]


def _without_parameters(probe: Callable[..., list[nmod]], problem: Problem, prime: int) -> list[int]:
    return [int(value) for value in probe(problem, (), prime)]


def _require_isolated(problem: Problem, rng: random.Random) -> None:
    prime = reconstruct.random_prime(rng, PRIME_BITS)
    try:
        LocalOperator(problem, [rng.randrange(prime) for _ in problem.parameters], prime)
    except ZeroDivisionError:
        raise InputError(
            "the zero is not isolated: the polynomials of the ideal vanish together on a line"
        ) from None
