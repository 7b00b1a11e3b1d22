"""Formulas as JSON values, and back. Decoding trusts nothing."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache, partial
from typing import Any

from flint import fmpq

from chyff.errors import InputError
from chyff.formula.nodes import Atom, Formula, Product, Sum
from chyff.formula.part import Scope
from chyff.formula.spelling import fraction

MAX_DEPTH = 120
MAX_DEGREE = 10_000


def encoded(formula: Formula) -> Any:
    match formula:
        case Sum(terms):
            return {"sum": list(map(encoded, terms))}
        case Product(constant, factors):
            number = str(fmpq(constant.numerator, constant.denominator))
            return {"coefficient": number, "factors": [[encoded(base), power] for base, power in factors]}
    return formula.encoded()


class Decoder:
    """It reads the formulas that a file of this scope may hold."""

    def __init__(self, scope: Scope) -> None:
        # An expansion has up to millions of terms, but few different atoms and numbers.
        self._atom = cache(partial(Atom.read, scope=scope))
        self._number = cache(_number)

    def __call__(self, node: Any, depth: int = 0, degree: int = 1) -> Formula:
        """`degree` is the power that the node is raised to by everything around it."""
        if depth > MAX_DEPTH or degree > MAX_DEGREE:
            raise InputError(f"a formula may be nested {MAX_DEPTH} deep, with powers up to {MAX_DEGREE}")
        match node:
            case str():
                if (atom := self._atom(node)) is not None:
                    return atom
            case {"sum": [_, *_] as terms} if len(node) == 1:
                return Sum(tuple(self(term, depth + 1, degree) for term in terms))
            case {"coefficient": str(number), "factors": list(factors)} if len(node) == 2:
                if (constant := self._number(number)) is not None and all(map(_is_power, factors)):
                    powers = tuple((self(base, depth + 1, degree * abs(e)), e) for base, e in factors)
                    return Product(constant, powers)
        raise InputError(f"the file is damaged: {node!r:.80} is not part of a formula")


def _number(text: str) -> Fraction | None:
    return fraction(fmpq(text)) if re.fullmatch(r"-?[0-9]+(/0*[1-9][0-9]*)?", text) else None


def _is_power(item: Any) -> bool:
    return isinstance(item, list) and len(item) == 2 and type(item[1]) is int and item[1] != 0
