"""Polynomials over products of factors, which are named by their places in a list."""

from collections.abc import Callable, Iterable, Mapping

from flint import fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

Denominator = tuple[tuple[int, int], ...]
"""The place of each factor and its positive power, in the order of the places."""
Quotient = tuple[fmpq_mpoly, Denominator]
FactorAt = Callable[[int], fmpq_mpoly]


def as_denominator(powers: Mapping[int, int]) -> Denominator:
    return tuple(sorted((place, power) for place, power in powers.items() if power))


def direction(polynomial: fmpq_mpoly) -> str:
    """One key for all the multiples of a polynomial."""
    return str(polynomial / polynomial.leading_coefficient())


def cancelled(numerator: fmpq_mpoly, powers: Mapping[int, int], factor_at: FactorAt) -> Quotient:
    """The quotient without the factors that divide its numerator."""
    left = dict(powers)
    for place in powers:
        while left[place]:
            try:
                numerator = numerator / factor_at(place)
            except DomainError:
                break
            left[place] -= 1
    return numerator, as_denominator(left)


def together(terms: Iterable[Quotient], factor_at: FactorAt) -> Quotient:
    """A sum over its common denominator. Terms that begin alike are added first, since they share most."""
    terms = sorted(terms, key=lambda term: term[1])
    if len(terms) == 1:
        return terms[0]
    left, below_left = together(terms[: len(terms) // 2], factor_at)
    right, below_right = together(terms[len(terms) // 2 :], factor_at)
    first, second = dict(below_left), dict(below_right)
    common = {place: max(first.get(place, 0), second.get(place, 0)) for place in first | second}
    for place, power in common.items():
        left = _times(left, factor_at(place), power - first.get(place, 0))
        right = _times(right, factor_at(place), power - second.get(place, 0))
    return left + right, as_denominator(common)


def _times(polynomial: fmpq_mpoly, factor: fmpq_mpoly, power: int) -> fmpq_mpoly:
    """A long polynomial is multiplied faster by a factor several times than by its longer power once."""
    if power > len(polynomial):
        return polynomial * factor**power
    for _ in range(power):
        polynomial = polynomial * factor
    return polynomial


def collected(terms: Iterable[Quotient]) -> list[Quotient]:
    """A sum with one term for each denominator, and none that is zero."""
    numerators: dict[Denominator, fmpq_mpoly] = {}
    for top, below in terms:
        numerators[below] = numerators[below] + top if below in numerators else top
    return [(top, below) for below, top in numerators.items() if top]
