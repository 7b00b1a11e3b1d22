"""The one grammar of formulas, whether a person typed them or a program printed them. Nothing is executed.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed | power}
    signed  = {"+" | "-"} power
    power   = dotted [("^" | "**") signed]
    dotted  = primary {"." primary}
    primary = number | name | name "(" items ")" | name "[" items "]" | "(" sum ")" | list
    list    = "[" [items] "]" | "{" [items] "}"
    items   = sum {"," sum}

The caller's `Meaning` says what the names and the operations stand for. The parser keeps its own stacks, so
it takes time in step with the text, however deep the brackets.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpz

NAME = (
    r'SMP\["[A-Za-z_]+"\]|\\\[[A-Za-z]+\][0-9]*'
    r"|[A-Za-zΑ-ωϵ][A-Za-z0-9]*+(?>_\{[0-9, ]+\}|[A-Za-z0-9_]*+(?:\$[0-9]++)?)"
)
_MANTISSA = r"(?:[0-9]+(?:\.[0-9]*)?|(?<![\w\])}])\.[0-9]+)"
# Mathematica writes 1e3 as 1*^3. In 2e1.k3 and 2e1.F2.k3, e1 is a vector.
_SCALES = {True: r"(?:(?:\*\^|[eE](?![0-9]+\.[A-Za-z(]))[-+]?[0-9]+)?", False: r"(?:\*\^[-+]?[0-9]+)?"}
# What may be one number of Fortran (1.5D-03), Maxima (1.5b3) or PARI/GP (1.5 E-3), or a product. In 2d-1,
# which none of them prints, d is plainly a name.
_LIKE_A_FLOAT = re.compile(
    r"(?:[0-9]*\.[0-9]*(?: (?=E))?|1|[0-9]+(?=.[-+]?0))[bdDeEqQ][-+]?[0-9]+(?![0-9]|\.[A-Za-z(])"
)
# Groups are atomic, and not possessive, which Python before 3.11.5 gets wrong.
_SKIPPED = r"(?>(?:[\s\ufeff]++|(?:chyff|reconstruct|Global)`|,\s*Transversality\s*->\s*(?:True|False))*)"

DOT_PRODUCT = r"[A-Za-z][A-Za-z0-9]*+\.[A-Za-z][A-Za-z0-9]*+"
_FACTOR = (
    r"(?>[A-Za-z][A-Za-z0-9_]*+(?:\[[0-9]++(?:, ?[0-9]++)*\]|\([0-9]++\)|\.[A-Za-z][A-Za-z0-9]*+)?"
    r"(?:(?:\^|\*\*)\s*+[0-9]{1,4})?)"
)
_TERM = (
    rf"(?>\s*+(?:[0-9]++(?:/[0-9]++)?|{_FACTOR})(?:\s*+\*\s*+{_FACTOR}){{0,1000}}(?:/[0-9]++)?)"
    r"(?=\s*+(?:[-+)\]},;]|\Z))"
)
# Whole terms of an expanded polynomial, which is what most of a long text is.
_MONOMIALS = rf"[-+]?{_TERM}(?:\s*+[-+]{_TERM}){{0,50000}}"

_SUM, _PRODUCT, _SIGN, _POWER, _DOT = range(1, 6)
_BINARY = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER, ".": _DOT}
_PLAIN_SIGNS = {"−": "-", "×": "*", "**": "^", "·": ".", "⋅": "."}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_MINUS_ONE = Fraction(-1)
_BETWEEN_REPORTS = 1 << 18


@dataclass(frozen=True, slots=True)
class Place:
    """A place in a text. Lines are counted only if it is printed."""

    text: str
    offset: int

    def __str__(self) -> str:
        line = self.text.count("\n", 0, self.offset) + 1
        return f"line {line}, column {self.offset - self.text.rfind(chr(10), 0, self.offset)}"


class Meaning:
    """What the parser calls, innermost operation first. Numbers arrive as Fractions, and lists as lists.

    A ValueError of a method reaches the caller with its type, and with the message that `located` gives.
    """

    syntax_error: type[ValueError] = ValueError
    limit_error: type[ValueError] = ValueError
    max_nesting = 100_000
    max_digits = 3_000_000
    scientific = True
    """Whether 2e3 is a number. If not, it is 2 times the name e3."""
    name_pattern = NAME
    odd_names: Collection[str] = ()
    """Texts that are one name each, although the grammar would cut them up."""
    takes_monomials = False

    def located(self, message: str, place: Place) -> str:
        return f"{place}: {message}"

    def doubt(self, message: str) -> None:
        """The text has two readings, and the message says which is taken. By default it is refused."""
        raise self.syntax_error(message)

    def reached(self, position: int, length: int) -> None:
        """Called now and then while a long text is read."""

    def number(self, value: Fraction, literal: str) -> Any:
        return value

    def name(self, text: str) -> Any:
        raise NotImplementedError

    def is_function(self, name: str, bracket: str) -> bool:
        """Whether the bracket that touches this name holds its arguments or indices. Else it multiplies."""
        raise NotImplementedError

    def call(self, name: str, bracket: str, arguments: list[Any]) -> Any:
        """A function or an indexed name. Subscript[x, 1] arrives as x[1]."""
        raise NotImplementedError

    def add(self, left: Any, right: Any) -> Any:
        raise NotImplementedError

    def multiply(self, left: Any, right: Any) -> Any:
        raise NotImplementedError

    def power(self, base: Any, exponent: Any) -> Any:
        """A division arrives as the power -1."""
        raise NotImplementedError

    def dot(self, left: Any, right: Any) -> Any:
        raise self.syntax_error("a dot stands between two factors: use * for a product")

    def monomials(self, text: str) -> Any:
        """A sum such as -3/4*x^2*y+x[1]/2+5, without blanks or **, at once. Only if `takes_monomials`."""
        raise NotImplementedError


class _Bracket(NamedTuple):
    offset: int
    opening: str
    function: str
    operators: int
    """The heights of the two stacks when it was opened."""
    values: int


@lru_cache(maxsize=16)
def _tokens(scientific: bool, name_pattern: str, odd_names: tuple[str, ...]) -> re.Pattern[str]:
    odd = [re.escape(name) + r"(?!\w)" * name[-1].isalnum() for name in sorted(odd_names, key=len)[::-1]]
    return re.compile(
        rf"{_SKIPPED}(?:(?P<odd>{'|'.join(odd) or '(?!)'})|(?P<subscript>Subscript\[\s*(?:{NAME})\s*,)"
        rf"|(?P<name>{name_pattern})|(?P<number>{_MANTISSA}{_SCALES[scientific]})"
        r"|(?P<sign>\*\*|[-+*/^.,;=−×·⋅()\[\]{}])|(?P<end>\Z)|(?P<other>.))",
        re.S,
    )


class ExpressionParser:
    """Reads one expression at a time.

    >>> class Numbers(Meaning):
    ...     add, multiply, power = map(staticmethod, (Fraction.__add__, Fraction.__mul__, Fraction.__pow__))
    >>> ExpressionParser(Numbers()).parse("{1/2 + 2^-2, 3 (1 - 0.5)}")
    [Fraction(3, 4), Fraction(3, 2)]
    >>> ExpressionParser(Numbers()).parse("2*(1 + 3")
    Traceback (most recent call last):
    ValueError: line 1, column 3: this bracket is never closed
    """

    def __init__(self, meaning: Meaning) -> None:
        self._meaning = meaning
        self._token = _tokens(meaning.scientific, meaning.name_pattern, tuple(meaning.odd_names)).match
        self._text, self._at = "", 0

    @property
    def place(self) -> Place:
        """Where the operation stands that the meaning is being asked for."""
        return Place(self._text, self._at)

    def parse(self, text: str, start: int = 0, end: int | None = None, *, commas: bool = False) -> Any:
        """The value of text[start:end], which may end in a semicolon. With `commas`, a, b is a list."""
        self._text, self._at = text, start
        try:
            values = self._items(start, len(text) if end is None else end, commas)
        except ValueError as error:
            raise type(error)(self._meaning.located(str(error), self.place)) from None
        if not values:
            raise self._meaning.syntax_error("the expression is empty")
        return values if len(values) > 1 else values[0]

    def _items(self, position: int, end: int, commas: bool) -> list[Any]:
        text, meaning = self._text, self._meaning
        values: list[Any] = []
        operators: list[tuple[int, str, int]] = []
        brackets: list[_Bracket] = []
        monomials = re.compile(_MONOMIALS).match if meaning.takes_monomials else None
        # `fresh` is set where a sum starts. Monomials are not tried again in a stretch that had an error.
        wants_operand, fresh, careful_until = True, True, 0
        last, last_kind, last_at = "", "", position
        next_report = (position // _BETWEEN_REPORTS + 1) * _BETWEEN_REPORTS

        def settle(level: int) -> None:
            floor = brackets[-1].operators if brackets else 0
            while len(operators) > floor and operators[-1][0] >= level:
                binding, sign, self._at = operators.pop()
                right = values.pop()
                if sign == "-":
                    right = meaning.multiply(_MINUS_ONE, right)
                elif sign == "/":
                    right = meaning.power(right, _MINUS_ONE)
                if binding == _SIGN:
                    values.append(right)
                elif binding == _SUM:
                    values[-1] = meaning.add(values[-1], right)
                elif binding == _PRODUCT:
                    values[-1] = meaning.multiply(values[-1], right)
                else:
                    values[-1] = (meaning.power if binding == _POWER else meaning.dot)(values[-1], right)

        while True:
            if position >= next_report:
                meaning.reached(position, len(text))
                next_report = position + _BETWEEN_REPORTS
            found = self._token(text, position, end)
            assert found is not None and found.lastgroup is not None
            kind = found.lastgroup
            token, at = found[kind], found.start(kind)
            if (
                monomials
                and (fresh or (not wants_operand and token in ("+", "-")))
                and at >= careful_until
                and last != ";"
                and (run := monomials(text, at, end))
            ):
                try:
                    value = meaning.monomials("".join(run[0].split()).replace("**", "^"))
                except ValueError:
                    careful_until = run.end()
                else:
                    if not fresh:
                        settle(_SUM)
                        operators.append((_SUM, "+", at))
                    values.append(value)
                    position, wants_operand, fresh = run.end(), False, False
                    last = last_kind = "monomials"
                    continue
            gap, position, self._at = position, found.end(), at
            sign = _PLAIN_SIGNS.get(token, token) if kind == "sign" else ""
            was_fresh, fresh = fresh, False
            if kind == "other":
                raise meaning.syntax_error(f"unexpected character {token!r}")
            if kind == "end":
                if brackets:
                    self._at = brackets[-1].offset
                    raise meaning.syntax_error("this bracket is never closed")
                if wants_operand and last:
                    self._at = last_at
                    raise meaning.syntax_error(f"the expression ends after {last!r}")
                settle(_SUM)
                return values
            if last == ";":
                raise self._unexpected(token)
            if not sign or sign in _CLOSING:
                if not wants_operand:
                    two_lines = not brackets and text.find("\n", gap, at) >= 0
                    if two_lines or kind == last_kind == "number":
                        raise meaning.syntax_error(f"an operator is missing before {token[:40]!r}")
                    if last_kind == "number" and (like := _LIKE_A_FLOAT.match(text, last_at, end)):
                        meaning.doubt(
                            f"{like[0]:.40} looks like one number, but {token:.40} is read as a name here: "
                            "write *10^ for a power of ten, or * for a product"
                        )
                    settle(_PRODUCT)
                    operators.append((_PRODUCT, "*", at))
                    self._at = at
                function = ""
                if kind == "subscript":
                    function, sign = token[len("Subscript[") : -1].strip(), "["
                elif (
                    kind == "name"
                    and text.startswith(("(", "["), position, end)
                    and meaning.is_function(token, text[position])
                ):
                    function, sign, position = token, text[position], position + 1
                if sign:
                    brackets.append(_Bracket(at, sign, function, len(operators), len(values)))
                    if len(brackets) > meaning.max_nesting:
                        raise meaning.limit_error(f"more than {meaning.max_nesting:,} brackets are open")
                elif kind == "number":
                    values.append(meaning.number(self._exact(token), token))
                else:
                    values.append(meaning.name(token))
                wants_operand = fresh = bool(sign)
            elif sign in ")]}":
                if not brackets or _CLOSING[(bracket := brackets[-1]).opening] != sign:
                    raise self._unexpected(token)
                is_list = sign != ")" and not bracket.function
                if wants_operand and not (is_list and was_fresh and last != ","):
                    raise self._unexpected(token)
                settle(_SUM)
                self._at = brackets.pop().offset
                if bracket.function or is_list:
                    items = values[bracket.values :]
                    values[bracket.values :] = [
                        items if is_list else meaning.call(bracket.function, bracket.opening, items)
                    ]
                wants_operand = False
            elif wants_operand:
                if sign not in "+-" or last in (".", "·", "⋅"):
                    raise self._unexpected(token)
                operators.append((_SIGN, sign, at))
            elif binding := _BINARY.get(sign):
                settle(_DOT if binding == _POWER else binding)
                operators.append((binding, sign, at))
                wants_operand = True
            elif sign == "," and (
                brackets[-1].function or brackets[-1].opening != "(" if brackets else commas
            ):
                settle(_SUM)
                wants_operand = fresh = True
            elif sign != ";" or brackets:
                raise self._unexpected(token)
            last, last_kind, last_at = token, kind, at

    def _unexpected(self, token: str) -> ValueError:
        return self._meaning.syntax_error(f"unexpected {token[:40]!r}")

    def _exact(self, literal: str) -> Fraction:
        """A decimal means just what it says: 0.1 is 1/10."""
        if len(literal) < 19 and literal.isdigit():
            return Fraction(int(literal))
        mantissa, _, exponent = literal.replace("*^", "e").lower().partition("e")
        whole, _, decimals = mantissa.partition(".")
        if len(exponent) > 5 or len(mantissa) > self._meaning.max_digits:
            raise self._meaning.limit_error("a number is too long, or its exponent too large")
        return int(fmpz(whole + decimals)) * Fraction(10) ** (int(exponent or 0) - len(decimals))
