"""Reading a local residue: its function, its ideal, its variables and its parameters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb
from typing import Any, NoReturn

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from chyff.duality.monomials import Exponents
from chyff.errors import InputError, LimitError
from chyff.formula.quotient import SymbolicQuotient
from chyff.formula.spelling import fraction
from chyff.integrands.grammar import MAX_LENGTH, TypedArithmetic

# Budgets: by `seconds_per_probe`, one elimination with this many unknowns takes about four seconds.
MAX_SYMBOLS = 20
MAX_UNKNOWNS = 2000
MAX_ORDER = 200
MAX_TERMS = 20_000
# Of the terms in all intermediate results, which bounds the time of reading.
_MOST_WORK = 3_000_000

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*")

PlainTerm = tuple[Exponents, Fraction]
PlainPolynomial = tuple[PlainTerm, ...]
"""A polynomial in the variables and then the parameters. Unlike FLINT's, it pickles."""


@dataclass(frozen=True)
class Problem:
    """The residue of (numerator/denominator) dz_1 ∧ ⋯ ∧ dz_k / (g_1 ⋯ g_k) at the origin."""

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    numerator: PlainPolynomial
    denominator: PlainPolynomial
    ideal: tuple[PlainPolynomial, ...]
    degrees: tuple[int, ...]

    @property
    def order(self) -> int:
        """The order of the differential operator."""
        return sum(self.degrees) - len(self.degrees)

    @property
    def seconds_per_probe(self) -> float:
        """Roughly: one elimination, and reading the terms."""
        count = len(self.variables)
        unknowns = comb(self.order + count - 1, count - 1)
        terms = sum(map(len, (self.numerator, self.denominator, *self.ideal)))
        return 1e-4 + 5e-10 * unknowns**3 + 2e-5 * (count * unknowns + terms)


def read_problem(function: str, ideal: str, variables: Sequence[str]) -> Problem:
    if len(function) + len(ideal) > MAX_LENGTH:
        raise LimitError(f"the function and the ideal may have at most {MAX_LENGTH} characters together")
    if not all(map(_NAME.fullmatch, variables)) or not 0 < len(set(variables)) == len(variables):
        raise InputError(
            f"the variables must be different names of letters and digits, not {','.join(variables)!r:.80}"
        )
    parameters = sorted(set(_NAME.findall(f"{function} {ideal}")) - set(variables))
    if len(variables) + len(parameters) > MAX_SYMBOLS:
        raise LimitError(f"a local residue may have at most {MAX_SYMBOLS} variables and parameters")
    ring, count = fmpq_mpoly_ctx.get([*variables, *parameters]), len(variables)

    value = _parsed(function, ring)
    texts = ideal.split(",")
    if len(texts) != count:
        raise InputError(
            f"the ideal needs one polynomial for each of the {count} variables, not {len(texts)}"
        )
    # Blanking the text before each generator keeps the columns of syntax errors right.
    generators = [
        _parsed(" " * sum(len(t) + 1 for t in texts[:k]) + text, ring) for k, text in enumerate(texts)
    ]
    if all(any(powers[:count]) for powers in value.denominator.monoms()):
        raise InputError("the function is singular at the origin: its denominator vanishes there")
    degrees = tuple(_degree(g, text.strip(), count) for g, text in zip(generators, texts, strict=True))
    order = sum(degrees) - count
    if order > MAX_ORDER or comb(order + count, count - 1) > MAX_UNKNOWNS:
        raise LimitError(
            f"the operator has order {order}; the limits are order {MAX_ORDER} and {MAX_UNKNOWNS} unknowns"
        )

    # A generator may have a denominator in the parameters, which moves up into the function.
    for generator in generators:
        value *= SymbolicQuotient(generator.denominator)
    ideal_terms = tuple(_terms(generator.numerator) for generator in generators)
    return Problem(
        tuple(variables),
        tuple(parameters),
        _terms(value.numerator),
        _terms(value.denominator),
        ideal_terms,
        degrees,
    )


def _parsed(text: str, ring: fmpq_mpoly_ctx) -> SymbolicQuotient:
    return _Quotients(ring).parse(text).reduced()


class _Quotients(TypedArithmetic):
    def __init__(self, ring: fmpq_mpoly_ctx) -> None:
        self._ring, self._work = ring, 0
        self._symbols = dict(zip(ring.names(), ring.gens(), strict=True))

    def number(self, value: Fraction, literal: str) -> Any:
        """Any name may be a parameter, so 2e-1 and 2e3 have two readings."""
        if "e" in literal.lower():
            self.doubt(f"{literal:.40} may be one number, or a product: write *10^, or * for a product")
        return super().number(value, literal)

    def constant(self, value: Fraction) -> SymbolicQuotient:
        return SymbolicQuotient(self._ring.constant(fmpq(value.numerator, value.denominator)))

    def symbol(self, name: str, labels: tuple[int, ...] | None) -> SymbolicQuotient:
        if labels is not None or name not in self._symbols:
            raise _not_plain(name)
        return SymbolicQuotient(self._symbols[name])

    def is_function(self, name: str, bracket: str) -> bool:
        """Any name may be a parameter, so f(x) must not pass for a product."""
        return True

    def call(self, name: str, bracket: str, arguments: list[Any]) -> NoReturn:
        raise _not_plain(name)

    def checked(self, value: SymbolicQuotient) -> SymbolicQuotient:
        terms = max(len(value.numerator), len(value.denominator))
        self._work += terms
        if terms > MAX_TERMS or self._work > _MOST_WORK:
            raise LimitError(f"the expression is too large to expand (to at most {MAX_TERMS} terms)")
        return value


def _not_plain(name: str) -> InputError:
    return InputError(f"{name!r:.40} must be a plain symbol of letters and digits; write * for a product")


def _degree(generator: SymbolicQuotient, text: str, count: int) -> int:
    degrees = {int(sum(powers[:count])) for powers in generator.numerator.monoms()}
    if len(degrees) != 1 or 0 in degrees or any(generator.denominator.degrees()[:count]):
        raise InputError(f"{text!r:.80} must be a homogeneous polynomial of positive degree in the variables")
    return degrees.pop()


def _terms(polynomial: fmpq_mpoly) -> PlainPolynomial:
    return tuple((tuple(map(int, powers)), fraction(value)) for powers, value in polynomial.terms())
