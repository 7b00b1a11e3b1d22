"""An integrand from text or from Python, checked against the limits."""

from __future__ import annotations

from functools import lru_cache

from chyff.integrands.expression import Integrand, Operand, as_integrand, check_expression

_MOST_REMEMBERED = 200


def read_expression(expression: str | Operand, legs: int) -> Integrand:
    """Text or an Integrand, checked against the limits and the number of legs."""
    if isinstance(expression, str) and len(expression) <= _MOST_REMEMBERED:
        return _remembered(expression, legs)
    return _read(expression, legs)


def _read(expression: str | Operand, legs: int) -> Integrand:
    if isinstance(expression, str):
        # Most jobs parse nothing, and need not wait for the grammar to load.
        from chyff.integrands.names import IntegrandNames

        expression = IntegrandNames(legs).parse(expression)
    integrand = as_integrand(expression)
    check_expression(integrand, legs)
    return integrand


# A loop over points repeats its text, and parsing is half of a value at four or five legs.
_remembered = lru_cache(maxsize=32)(_read)
