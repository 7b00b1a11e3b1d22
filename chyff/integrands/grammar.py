"""Parsing arithmetic typed by a user, into whatever values the caller gives its names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput
from lark.exceptions import VisitError

from chyff.errors import InputError, LimitError
from chyff.integrands.expression import MAX_DIGITS, MAX_EXPONENT, MAX_NESTING

MAX_LENGTH = 20_000
_SHOWN = 35
_OPERAND_END = re.compile(r"[\w.)\]]$")


def parse_arithmetic(
    text: str,
    number: Callable[[Fraction], Any],
    call: Callable[[str, tuple[int, ...] | None], Any],
    check: Callable[[Any], None] = lambda value: None,
) -> Any:
    """The value of the text, from `number(value)` and `call(name, labels or None)` and their operators.

    `check` sees the result of each operator, and may refuse it.
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"an expression may have at most {MAX_LENGTH} characters, not {len(text)}")
    for position, depth in enumerate(accumulate((c in "([") - (c in ")]") for c in text)):
        if depth > MAX_NESTING:
            raise LimitError(_located(f"brackets may be nested at most {MAX_NESTING} deep", text, position))
    try:
        return _Builder(text, number, call, check).transform(_parser().parse(text))
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        position = len(text) if token is not None and token.type == "$END" else error.pos_in_stream or 0
        found = repr(str(token or text[position])) if position < len(text) else "end"
        operand = token is not None and token.type in ("NAME", "NUMBER", "LPAR")
        hint = " (write * for a product)" if operand and _OPERAND_END.search(text[:position].rstrip()) else ""
        raise InputError(_located(f"syntax error: unexpected {found:.40}{hint}", text, position)) from None
    except VisitError as error:
        raise error.orig_exc from None


@cache
def _parser() -> Lark:
    return Lark(files(__package__).joinpath("expression.lark").read_text(encoding="utf-8"), parser="lalr")


def _located(message: str, text: str, position: int) -> str:
    start = max(0, position - _SHOWN)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : position + _SHOWN])
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    place = f"column {column}" if line == 1 else f"line {line}, column {column}"
    return f"{message} at {place}\n  {excerpt}\n  {' ' * (position - start)}^"


class _Builder(Transformer[Token, Any]):
    def __init__(
        self, text: str, number: Callable[..., Any], call: Callable[..., Any], check: Callable[[Any], None]
    ) -> None:
        super().__init__()
        self._text, self._number, self._call, self._check = text, number, call, check

    @contextmanager
    def _at(self, token: Token) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise type(error)(_located(f"{error},", self._text, token.start_pos or 0)) from None

    def _fraction(self, token: Token, whole: bool = False) -> Fraction:
        with self._at(token):
            if len(token) > MAX_DIGITS:
                raise LimitError(f"a number may have at most {MAX_DIGITS} digits")
            if whole and not token.isdecimal():
                raise InputError(f"{token} must be an integer")
        return Fraction(token)

    def start(self, children: list[Any]) -> Any:
        return children[0]

    def sum(self, children: list[Any]) -> Any:
        total = children[0]
        for sign, term in zip(children[1::2], children[2::2], strict=True):
            with self._at(sign):
                total = total + term if sign == "+" else total - term
                self._check(total)
        return total

    def product(self, children: list[Any]) -> Any:
        total = children[0]
        for operator, factor in zip(children[1::2], children[2::2], strict=True):
            with self._at(operator):
                total = total * factor if operator == "*" else total / factor
                self._check(total)
        return total

    def factor(self, children: list[Any]) -> Any:
        *signs, value, exponent = children
        if exponent is not None:
            power, digits = exponent
            with self._at(digits):
                value = value**power
                self._check(value)
        return -value if sum(sign != "+" for sign in signs) % 2 else value

    def exponent(self, children: list[Token]) -> tuple[int, Token]:
        *sign, digits = children
        size = int(self._fraction(digits, whole=True))
        with self._at(digits):
            if size > MAX_EXPONENT:
                raise LimitError(f"an exponent may be at most {MAX_EXPONENT} in size")
        return (-size if sign and sign[0] != "+" else size), digits

    def number(self, children: list[Token]) -> Any:
        return self._number(self._fraction(children[0]))

    def arguments(self, children: list[Token]) -> tuple[int, ...]:
        return tuple(int(self._fraction(token, whole=True)) for token in children)

    def call(self, children: list[Any]) -> Any:
        name, labels = children
        with self._at(name):
            return self._call(str(name), labels)
