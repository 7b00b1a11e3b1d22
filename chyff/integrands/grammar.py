"""Arithmetic that a user typed, read by the grammar of reconstruct into values that have operators."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, NamedTuple

from chyff.errors import InputError, LimitError
from chyff.integrands.expression import MAX_DIGITS, MAX_EXPONENT, MAX_NESTING
from reconstruct.expressions.drawings import refuse_drawings
from reconstruct.expressions.grammar import ExpressionParser, Meaning, Place

MAX_LENGTH = 20_000
_SHOWN = 35

_SYMBOL = r"[ek][0-9]{1,2}[.·][ek][0-9]{1,2}(?![0-9])|[A-Za-z]+_\{[0-9, ]+\}|[A-Za-zσ][A-Za-z0-9_'′Ψ]*"
_LABELS = r"\s*[0-9]{1,99}(?:\s*,\s*[0-9]{1,99})*\s*"


class TypedValue(NamedTuple):
    value: Any
    integer: int | None = None
    """The same as an int, if it was written as one, with any sign. Only those serve as exponents."""


class TypedArithmetic(Meaning):
    """A subclass gives the values of numbers and of symbols, and Python's operators do the rest."""

    syntax_error, limit_error, max_nesting = InputError, LimitError, MAX_NESTING
    # A symbol and its labels are one token.
    name_pattern = (
        rf"(?:{_SYMBOL})(?:\s*(?:\((?:{_LABELS}|\s*)\)|\[(?:{_LABELS}|\s*\{{{_LABELS}\}}\s*|\s*)\]))?"
    )

    def constant(self, value: Fraction) -> Any:
        raise NotImplementedError

    def symbol(self, name: str, labels: tuple[int, ...] | None) -> Any:
        raise NotImplementedError

    def checked(self, value: Any) -> Any:
        """It sees the result of each operator, and may refuse it."""
        return value

    def parse(self, text: str) -> Any:
        if len(text) > MAX_LENGTH:
            raise LimitError(f"an expression may have at most {MAX_LENGTH} characters, not {len(text)}")
        if not text.strip():
            raise InputError(self.located("the expression is empty", Place(text, len(text))))
        refuse_drawings(text, InputError)
        return self._plain(ExpressionParser(self).parse(text))

    def located(self, message: str, place: Place) -> str:
        start = max(0, place.offset - _SHOWN)
        excerpt = "".join(c if c.isprintable() else " " for c in place.text[start : place.offset + _SHOWN])
        where = str(place).removeprefix("line 1, ")
        return f"{message}, at {where}\n  {excerpt}\n  {' ' * (place.offset - start)}^"

    def number(self, value: Fraction, literal: str) -> TypedValue:
        if len(literal) > MAX_DIGITS:
            raise LimitError(f"a number may have at most {MAX_DIGITS} digits")
        return TypedValue(self.constant(value), int(value) if literal.isdecimal() else None)

    def name(self, text: str) -> TypedValue:
        name, *labels = re.split(r"\s*[(\[]", text)
        if not labels:
            return TypedValue(self.symbol(name, None))
        return TypedValue(self.symbol(name, tuple(map(int, re.findall("[0-9]+", labels[0])))))

    def add(self, left: Any, right: Any) -> TypedValue:
        return TypedValue(self.checked(self._plain(left) + self._plain(right)))

    def multiply(self, left: Any, right: Any) -> TypedValue:
        value = self.checked(self._plain(left) * self._plain(right))
        # The parser's own -1, for a minus sign, is the only bare Fraction.
        is_negation = isinstance(left, Fraction) and right.integer is not None
        return TypedValue(value, -right.integer if is_negation else None)

    def power(self, base: Any, exponent: Any) -> TypedValue:
        power = int(exponent) if isinstance(exponent, Fraction) else getattr(exponent, "integer", None)
        if power is None:
            raise InputError("an exponent must be an integer")
        if abs(power) > MAX_EXPONENT:
            raise LimitError(f"an exponent may be at most {MAX_EXPONENT} in size")
        return TypedValue(self.checked(self._plain(base) ** power))

    def _plain(self, operand: TypedValue | Fraction | list[Any]) -> Any:
        if isinstance(operand, list):
            raise InputError("a list stands where a number is needed; group terms with round brackets")
        return self.constant(operand) if isinstance(operand, Fraction) else operand.value
