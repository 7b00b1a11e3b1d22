"""From results to their partial fractions: the list of factors, its order, and the order of the terms."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from reconstruct.products import expanded, from_flint
from reconstruct.results.decomposition.one_variable import in_first_variable
from reconstruct.results.decomposition.orders import pole_orders
from reconstruct.results.decomposition.poles import by_poles
from reconstruct.results.decomposition.quotients import (
    Denominator,
    Quotient,
    as_denominator,
    cancelled,
    collected,
    together,
)
from reconstruct.results.record import FunctionRecord, polynomial_context


def summands_of(functions: Sequence[FunctionRecord], variable: str | None) -> list[FunctionRecord]:
    """The partial fractions of the sum of some functions of the same variables, in all or in one of those."""
    names = functions[0].variables
    context = polynomial_context(names)
    if variable is None:
        # Division in an order by degree never raises the degree of a numerator.
        working = fmpq_mpoly_ctx.get(names, "degrevlex")
    else:
        working = polynomial_context([variable, *(name for name in names if name != variable)])
    terms, factors, spurious = _ordered(*_quotients(functions, context))
    terms = [(top.project_to_context(working), below) for top, below in terms]
    factors = [factor.project_to_context(working) for factor in factors]
    if variable is None:
        terms = _in_all_variables(terms, factors, spurious)
        terms.sort(key=lambda term: _rank(term[1]))
    else:
        terms = in_first_variable(terms, factors)
        terms.sort(key=lambda term: _rank(tuple(pair for pair in term[1] if factors[pair[0]].degrees()[0])))
    factored = [from_flint(factor.project_to_context(context)) for factor in factors]
    summands = []
    for top, below in terms:
        constant, parts = from_flint(top.project_to_context(context))
        for place, power in below:
            scale, [part] = factored[place]
            constant, parts[part] = constant / scale**power, -power
        summands.append(FunctionRecord(names, constant, parts, 0))
    return summands


def _quotients(
    functions: Sequence[FunctionRecord], context: fmpq_mpoly_ctx
) -> tuple[list[Quotient], list[fmpq_mpoly]]:
    """Each function over one list of irreducible factors."""
    places: dict[str, int] = {}
    terms: list[Quotient] = []
    factors: list[fmpq_mpoly] = []
    for function in functions:
        inverse = {part: -exponent for part, exponent in function._parts.items() if exponent < 0}
        powers = {}
        for factor, power in FunctionRecord(function.variables, Fraction(1), inverse, 0)._factored(False):
            if (place := places.setdefault(str(factor), len(factors))) == len(factors):
                factors.append(factor)
            powers[place] = power
        terms.append((expanded(function.constant, function._parts, context), as_denominator(powers)))
    return terms, factors


def _ordered(
    terms: list[Quotient], factors: list[fmpq_mpoly]
) -> tuple[list[Quotient], list[fmpq_mpoly], set[int]]:
    """The same with the factors in their order, and the places of those that cancel in the sum."""
    orders = pole_orders(terms, factors)
    # Of the orders that were tried on two-loop coefficients, this was within a few percent of the shortest
    # result on most. Factors that cancel come first, where they never stand in for others.
    ranked = sorted(
        range(len(factors)),
        key=lambda k: (
            factors[k].total_degree(),
            orders[k] > 0,
            len(factors[k]),
            -orders[k],
            str(factors[k]),
        ),
    )
    places = {old: new for new, old in enumerate(ranked)}
    terms = [(top, as_denominator({places[old]: power for old, power in below})) for top, below in terms]
    return terms, [factors[old] for old in ranked], {places[old] for old in ranked if not orders[old]}


def _in_all_variables(terms: list[Quotient], factors: list[fmpq_mpoly], spurious: set[int]) -> list[Quotient]:
    kept: list[Quotient] = []
    # Beside factors of higher degree the form is not unique, so terms may cancel only once they are added.
    mixed: list[Quotient] = []
    for term in by_poles(terms, factors):
        (kept if spurious.isdisjoint(dict(term[1])) else mixed).append(term)
    if not mixed:
        return kept
    top, below = together(mixed, factors.__getitem__)
    return collected(kept + by_poles([cancelled(top, dict(below), factors.__getitem__)], factors))


def _rank(denominator: Denominator) -> tuple[int, Denominator]:
    return sum(power for _, power in denominator), denominator[::-1]
