"""What the names and operations of a rational expression mean: steps on a tape."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpz

from reconstruct.errors import warn
from reconstruct.expressions.grammar import DOT_PRODUCT, NAME, ExpressionParser, Meaning, Place
from reconstruct.expressions.operands import ONE, ZERO
from reconstruct.expressions.printed import find_statements
from reconstruct.expressions.tape import TapeWriter
from reconstruct.printing.tree import bracketed_name
from reconstruct.probing.scheduling import Progress

# Reading takes about 15 bytes of memory for each character of a polynomial, and 45 for small brackets.
MAX_CHARACTERS = 100_000_000
MAX_EXPONENT = 1_000_000
MAX_BITS = 10_000_000

# Numbers are worked out at once, since they serve as exponents and indices. An int is an operand of the tape.
Compiled: TypeAlias = Fraction | int

_FUNCTIONS = {"rat", "Rational", "den", "Matrix", "List"}
_NOT_RATIONAL = {"I", "i_", "oo", "zoo", "nan", "Infinity", "ComplexInfinity", "Indeterminate", "Null"}
_NOT_INDEXED = re.compile(
    r"(?i:sqrt|root|log|ln|exp|a?(?:rc)?(?:sin|cos|tan)h?|gamma|zeta|polylog|complex)_?"
)
_LIKE_A_SCALE = re.compile(r"[eE][0-9]*")
# 2e-1 may be 2*e - 1, but no program prints a product as 1e-3, 2e-03 or 2.5e-3.
_LIKE_A_PRODUCT = re.compile("(?!1[eE])[0-9]+[eE][-+]?[1-9][0-9]*")
# Singular writes x2y for x^2*y if every name is one letter. It then writes no ^, no blank after a sign, and *
# only after a bracket. In any other text, s12 is more likely a name that was forgotten.
_NOT_SHORT = re.compile(r"\^|(?<!\))\*|[-+/] ")
# In a ring with parameters it also writes * after a number, but never after a name.
_SURELY_NOT_SHORT = re.compile(r"\^|\*\*|[A-Za-z][0-9]*\*|[-+/] ")
_SHORT_POWER = re.compile("([A-Za-z])([2-9]|[1-9][0-9]{1,6})?(?![0-9])")
_ENTRY = re.compile(r"(?:_?\[[0-9]{1,9}\])+")
_INDEXED = re.compile(rf"(?!SMP\[\")({NAME})(\[.+\]|\(.+\))")
_TERMS = re.compile(r"(?=.)([-+]?)(?:([0-9]+)(?:/([0-9]+))?\*?)?([^-+/]*)(?:/([0-9]+))?")
_MINUS_ONE = Fraction(-1)


class Compiler(Meaning):
    """Writes any number of expressions on one tape. Without `variables`, it collects those that it meets.

    With `collecting`, it does so after the given ones. An indexed name with one of the `heads`, such as
    M[1,2] for M, is a variable in any case.
    """

    takes_monomials = True

    def __init__(
        self, variables: Sequence[str] | None, *, collecting: bool = False, heads: Collection[str] = ()
    ) -> None:
        self.writer = TapeWriter()
        self.variables = list(variables or ())
        self.divisions: dict[int, Place | None] = {}
        """Each operand that is divided by, and where that first happens."""
        self.highest_exponent = 1
        self.heads = heads
        self.progress: Progress | None = None
        self._collecting = collecting or variables is None
        self._places: dict[str, int] = {}
        odd = []
        for place, name in enumerate(self.variables):
            self._places[name.replace(" ", "")] = place
            if not re.fullmatch(rf"(?:{NAME})(?:\[[-0-9, {{}}]+\]|\([-0-9, ]+\))?", name):
                spellings = [bracketed_name(name), f"[{name}]"]  # as we print it, and as FORM does
                self._places.update(dict.fromkeys(spellings, place))
                odd += spellings
        self._places.update((name, place) for place, name in enumerate(self.variables))
        self._indexed = {name.partition("(")[0] for name in self.variables if "(" in name}
        self.odd_names = odd
        if self._collecting:
            self.name_pattern = rf"{DOT_PRODUCT}(?!_)|{NAME}"
        self.scientific = not any(map(_LIKE_A_SCALE.fullmatch, self.variables))
        self.takes_monomials = not odd
        self._letters = not self._collecting and all(len(name) == 1 for name in self.variables)
        self._short = False
        self._scaled: set[str] = set()
        self._doubt = ""
        self._defined: dict[str, Any] = {}
        self._used: set[str] = set()
        self._products: dict[str, int] = {}
        self._sums: dict[str, Compiled] = {}
        self._parser = ExpressionParser(self)
        self._reading = False

    def read(self, text: str) -> Any:
        """An expression, nested lists of them, or a dict if the text names several.

        A name that a later statement uses is an abbreviation, and is left out of the dict.
        """
        if len(text) > MAX_CHARACTERS:
            raise ValueError(f"the text has more than {MAX_CHARACTERS:,} characters")
        text, statements = find_statements(text, self)
        if self._short != (short := self._letters and not _NOT_SHORT.search(text)):
            self._short = short
            self._forget()
        self._reading = True
        try:
            for name, start, end in statements:
                value = self._parser.parse(text, start, end, commas=True)
                name = name.replace(" ", "")
                if name in self._places:
                    raise ValueError(f"expected an expression, not an equation for the variable {name}")
                if name in self._defined:
                    if _ENTRY.fullmatch(name):
                        raise ValueError(f"there are two entries {name}: give one list at a time")
                    self._forget()
                self._used.discard(name)
                self._defined[name] = value
            found = {name: value for name, value in self._defined.items() if name not in self._used}
        finally:
            if self._used:
                self._forget()
            self._defined, self._used, self._reading = {}, set(), False
        if self._collecting:
            self.check_names()
            self._check_short_form(text)
        self.warn_of_doubts()
        if all(map(_ENTRY.fullmatch, found)) and (lists := _as_lists(found)) is not None:
            return lists
        return found if len(found) > 1 else found.popitem()[1]

    def check_names(self) -> None:
        """With no variables given, only all the names together show whether the text has another reading."""
        rivals = list(filter(_LIKE_A_SCALE.fullmatch, self.variables))
        for literal in sorted(self._scaled) if rivals else ():
            message = f"{literal} may be a number or hold the variable {rivals[0]}: write a *"
            if "." not in literal:
                raise ValueError(message)
            self.doubt(f"{message} if it is not the number")
        for name in self.variables:
            left, dot, right = name.partition(".")
            others = {left, right, f"{right}.{left}"} - {name} if dot else set()
            if clashes := others & self._places.keys():
                raise ValueError(
                    f"{name} is read as one variable, a dot product, so {min(clashes)} cannot be another; "
                    "use * for a product"
                )

    def _check_short_form(self, text: str) -> None:
        long = [name for name in self.variables if len(name) > 1]
        if long and all(map(_short_powers, long)) and not _SURELY_NOT_SHORT.search(text):
            self.doubt(
                f"{long[0]:.40} is read as one variable. If this is Singular's short form, "
                "where x2y is x^2*y, name the variables, or print it after short=0"
            )

    def doubt(self, message: str) -> None:
        self._doubt = self._doubt or message

    def warn_of_doubts(self) -> None:
        """Of the first text with two readings since the last call."""
        doubtful = sorted(filter(_LIKE_A_PRODUCT.fullmatch, self._scaled))
        if doubtful and not any(map(_LIKE_A_SCALE.fullmatch, self.variables)):
            self.doubt(f"{doubtful[0]} is read as one number: if it holds a variable, write a * before that")
        message, self._doubt, self._scaled = self._doubt, "", set()
        if message:
            warn(message)

    def reached(self, position: int, length: int) -> None:
        if self.progress:
            self.progress("reading", position, length)

    def expression(self, text: str, start: int = 0, end: int | None = None) -> Any:
        """One expression, with no name and no comment. It is quicker than `read` for a short one."""
        return self._parser.parse(text, start, end)

    def sort_variables(self) -> None:
        """Once all is read, put the variables that were collected in their natural order: x2 before x10."""
        order = sorted(self.variables, key=natural_order)
        for place, name in enumerate(order):
            self.writer.steps[3 * self.variable(name) + 1] = place
        self.variables = order

    def _forget(self) -> None:
        self._products.clear()
        self._sums.clear()

    def operand(self, value: Any) -> int:
        if type(value) is int:
            return value
        if isinstance(value, list):
            raise ValueError("a list stands where a number is needed; group terms with round brackets")
        return self.writer.constant(value.numerator, value.denominator)

    def number(self, value: Fraction, literal: str) -> Fraction:
        if self._collecting and "e" in literal.lower():
            self._scaled.add(literal[:40])
        return value

    def name(self, text: str) -> Any:
        if text in self._defined:
            self._used.add(text)
            return self._defined[text]
        if self._short and text not in self._places and (product := self._short_monomial(text)) is not None:
            return product
        return self.variable(text)

    def variable(self, text: str) -> int:
        return self.writer.variable(self.place_of(text))

    def place_of(self, text: str) -> int:
        if text not in self._places:
            if text in _NOT_RATIONAL:
                raise ValueError(f"{text} is not a rational number; if it is a variable, name it as one")
            if not self._collecting and head_of(text) not in self.heads:
                raise ValueError(
                    f"{text!r:.40} is not one of the variables ({', '.join(self.variables):.200})"
                )
            if text.endswith("_"):
                raise ValueError(f"{text:.40} is a name of FORM's own, and its definition is missing")
            if not text.isascii():
                raise ValueError(f"the name of a variable must be ASCII text, not {text!r:.40}")
            self._places[text] = len(self.variables)
            self.variables.append(text)
        return self._places[text]

    def _short_monomial(self, text: str) -> Compiled | None:
        powers = _short_powers(text)
        if not powers or any(letter not in self._places for letter, _ in powers):
            return None
        product: Compiled = Fraction(1)
        for letter, exponent in powers:
            product = self.multiply(product, self.power(self.name(letter), Fraction(exponent or 1)))
        return product

    def is_function(self, name: str, bracket: str) -> bool:
        # Where any name may be a variable, f(x) must not pass for a product.
        if bracket == "[" or name in self._indexed or self._collecting:
            return True
        return name not in self._places and not (self._short and self._short_monomial(name) is not None)

    def call(self, name: str, bracket: str, arguments: list[Any]) -> Any:
        if (indices := _indices(arguments, lists=bracket == "[")) is not None:
            indexed = f"{name}{bracket}{indices}{')' if bracket == '(' else ']'}"
            is_function = name in _FUNCTIONS or _NOT_INDEXED.fullmatch(name)
            if indexed in self._places or name in self.heads or not is_function:
                return self.name(indexed)
        match name, arguments:
            case "rat" | "Rational", [top, bottom]:
                return self.multiply(top, self.power(bottom, _MINUS_ONE))
            case "den", [bottom]:
                return self.power(bottom, _MINUS_ONE)
            case "Matrix", [list(rows)]:
                return rows
            case "List", _:
                return arguments
        raise ValueError(
            f"{name!r:.40} is a function here, and the expression must be rational; "
            "for a product, write * before the bracket"
        )

    def add(self, left: Any, right: Any) -> Compiled:
        if type(left) is type(right) is Fraction:
            return _bounded(left + right)
        a, b = sorted((self.operand(left), self.operand(right)))
        return self.writer.step(ONE, b, a)

    def multiply(self, left: Any, right: Any) -> Compiled:
        if type(left) is type(right) is Fraction:
            return _bounded(left * right)
        return self.writer.step(self.operand(left), self.operand(right))

    def power(self, base: Any, exponent: Any) -> Compiled:
        size = abs(power := whole_exponent(exponent))
        if isinstance(base, Fraction):
            if not base and power < 0:
                raise ValueError("the expression divides by zero")
            _bounded(base, size)
            return base**power
        operand, self.highest_exponent = self.operand(base), max(self.highest_exponent, size)
        if power < 0:
            if operand not in self.divisions:
                self.divisions[operand] = self._parser.place if self._reading else None
            operand = self.writer.inverse(operand)
        return self.writer.power(operand, size) if size else Fraction(1)

    def monomials(self, text: str) -> Compiled:
        """Each monomial is cut in two, and the sum is Σ right·(Σ coefficient·left): one step for a term."""
        if (known := self._sums.get(text)) is not None:
            return known
        writer, products = self.writer, self._products
        number, sums = Fraction(0), dict[str, int]()
        for sign, top, bottom, monomial, divisor in _TERMS.findall(text):
            numerator = _integer(top) if top else 1
            denominator = (_integer(bottom) if bottom else 1) * (_integer(divisor) if divisor else 1)
            if not denominator:
                raise ValueError("the expression divides by zero")
            if sign == "-":
                numerator = -numerator
            if not monomial:
                number = _bounded(number + Fraction(numerator, denominator))
                continue
            cut = monomial.find("*", len(monomial) // 2 - 1)
            left, right = (monomial, "") if cut < 0 else (monomial[:cut], monomial[cut + 1 :])
            if (operand := products.get(left)) is None:
                operand = self._product(left)
            coefficient, before = writer.constant(numerator, denominator), sums.get(right, ZERO)
            alone = coefficient == ONE and before == ZERO
            sums[right] = operand if alone else writer.append(coefficient, operand, before)
        total: Compiled = number
        if sums:
            total = self.operand(number)
            for right, operand in sums.items():
                total = writer.step(self._product(right) if right else ONE, operand, total)
        self._sums[text] = total
        return total

    def _product(self, text: str) -> int:
        if (operand := self._products.get(text)) is None:
            cut = text.find("*", len(text) // 2)
            if (cut := cut if cut >= 0 else text.rfind("*")) >= 0:
                operand = self.writer.step(self._product(text[:cut]), self._product(text[cut + 1 :]))
            elif type(operand := self._factor(text)) is not int:
                raise ValueError("a number or a list, which the parser must read")
            self._products[text] = operand
        return operand

    def _factor(self, text: str) -> Any:
        base, _, exponent = text.partition("^")
        name, bracket, indices = base.partition("[" if "[" in base else "(")
        if not bracket:
            value = self.name(name)
        elif self.is_function(name, bracket):
            value = self.call(name, bracket, [Fraction(_integer(k)) for k in indices[:-1].split(",")])
        else:
            raise ValueError("a product without a sign, which the parser must read")
        return self.power(value, Fraction(int(exponent))) if exponent else value


def head_of(name: str) -> str | None:
    """M for M[1,2] or M(1,2), and None for a name without indices."""
    found = _INDEXED.fullmatch(name)
    return found[1] if found else None


def in_square_brackets(name: str) -> str:
    """One spelling for M[1,2], M[1, 2] and M(1,2), which different programs write for one integral."""
    found = _INDEXED.fullmatch(name)
    return f"{found[1]}[{found[2][1:-1].replace(' ', '')}]" if found else name


def natural_order(name: str) -> str:
    """A key that puts x2 before x10."""
    return re.sub("[0-9]+", lambda number: number[0].zfill(20), name)


def _indices(arguments: list[Any], lists: bool) -> str | None:
    """Their text if they are integers or, with `lists`, lists of those, as in FIRE's G[1, {1, 0}]."""
    texts = []
    for index in arguments:
        if isinstance(index, Fraction) and index.denominator == 1:
            texts.append(str(fmpz(index.numerator)))
        elif lists and isinstance(index, list) and (inner := _indices(index, lists=False)):
            texts.append(f"{{{inner}}}")
        else:
            return None
    return ",".join(texts)


def whole_exponent(exponent: Any) -> int:
    if not isinstance(exponent, Fraction) or exponent.denominator != 1:
        raise ValueError("an exponent must be a whole number")
    if abs(exponent.numerator) > MAX_EXPONENT:
        raise ValueError(f"an exponent is above {MAX_EXPONENT:,}")
    return exponent.numerator


def _short_powers(name: str) -> list[tuple[str, str]]:
    """The letters and their exponents, if the name can be read as a monomial in Singular's short form."""
    powers = _SHORT_POWER.findall(name)
    return powers if "".join(map("".join, powers)) == name else []


def _as_lists(entries: dict[str, Any]) -> list[Any] | None:
    """Singular's entries [1], [2][1], [2][2], … or _[1], _[2], … as nested lists, unless one is missing."""
    whole: list[Any] = []
    for name, value in entries.items():
        *path, last = map(int, re.findall("[0-9]+", name))
        inner = whole
        for index in path:
            if index == len(inner) + 1:
                inner.append([])
            if not 0 < index == len(inner) or not isinstance(inner := inner[-1], list):
                return None
        if last != len(inner) + 1:
            return None
        inner.append(value)
    return whole


def _integer(digits: str) -> int:
    if len(digits) < 600:  # Python can be set to refuse more than 640 digits
        return int(digits)
    if len(digits) > Compiler.max_digits:
        raise ValueError("a number is too long")
    return int(fmpz(digits))


def _bounded(number: Fraction, power: int = 1) -> Fraction:
    if (max(number.numerator.bit_length(), number.denominator.bit_length()) - 1) * power > MAX_BITS:
        raise ValueError(f"a number has more than {MAX_BITS:,} bits")
    return number
