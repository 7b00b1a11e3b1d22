"""Exponent vectors."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations_with_replacement
from math import factorial, prod

Exponents = tuple[int, ...]


def exponents(variables: int, degree: int) -> list[Exponents]:
    """Those of every monomial of this degree; none if it is negative."""
    choices = combinations_with_replacement(range(variables), degree) if degree >= 0 else ()
    return [tuple(choice.count(variable) for variable in range(variables)) for choice in choices]


def times(first: Iterable[int], second: Iterable[int]) -> Exponents:
    return tuple(int(a + b) for a, b in zip(first, second, strict=True))


def factorials(powers: Iterable[int]) -> int:
    """r! = Π r_i!, which is ∂^r applied to σ^r."""
    return prod(map(factorial, powers))
