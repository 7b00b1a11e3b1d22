"""An expression as a flat list of operations, evaluated modulo a prime without recursion.

Its values lie in F_p[ζ]/(ζ⁴ + 1), which holds i = ζ² and √2 = ζ - ζ³ whatever the prime.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from flint import nmod, nmod_poly

from chyff.errors import LimitError
from chyff.formula.nodes import Atom, Mandelstam

# This bounds the degree, and so the chance that different expressions agree at a random point.
MAX_EXPONENT = 10_000
MAX_BITS = 200_000


@dataclass(frozen=True, slots=True)
class Slot:
    """The outcome of one operation on a tape."""

    index: int
    exponent: int = 1
    """The largest product of exponents that enclose one another."""


TapeNumber: TypeAlias = Fraction | Slot


_OPERANDS = {"add": 2, "multiply": 2, "power": 1}


class TapeStep(NamedTuple):
    slot: int
    operation: tuple[Any, ...]
    spent: tuple[int, ...]
    """The slots that no later step reads."""


class DividesByZero(ZeroDivisionError):
    """The argument is the place in the expression."""


class Tape:
    """Rational constants are worked out at once, since they serve as exponents and as labels of legs."""

    def __init__(self) -> None:
        self._operations: list[tuple[Any, ...]] = []
        self._known: dict[Any, Slot] = {}
        self.has_mandelstams = False
        self.place: object = ""
        """Where the reader is: a division remembers it."""

    def atom(self, atom: Atom) -> Slot:
        self.has_mandelstams |= isinstance(atom, Mandelstam)
        return self._leaf("atom", atom)

    def imaginary_unit(self) -> Slot:
        return self._leaf("root", (0, 0, 1))

    def unit_sign(self, number: object) -> int:
        """1 for i and -1 for -i, if they were written as such, and else 0."""
        unit = self.imaginary_unit()
        if number == unit or not isinstance(number, Slot):
            return int(number == unit)
        written = {("multiply", self._slot(Fraction(sign)).index, unit.index): sign for sign in (1, -1)}
        return written.get(self._operations[number.index], 0)

    def steps(self, outputs: Sequence[TapeNumber]) -> tuple[list[TapeStep], list[int]]:
        """The operations that the outputs need, and the index of each output."""
        wanted = [self._slot(output).index for output in outputs]
        needed, steps = set(wanted), []
        for index in range(max(wanted), -1, -1):
            if index in needed:
                operation = self._operations[index]
                operands = operation[1 : 1 + _OPERANDS.get(operation[0], 0)]
                steps.append(TapeStep(index, operation, tuple({k for k in operands if k not in needed})))
                needed.update(operands)
        return steps[::-1], wanted

    def root_of_two(self) -> Slot:
        return self._leaf("root", (0, 1, 0, -1))

    def add(self, left: TapeNumber, right: TapeNumber) -> TapeNumber:
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            return bounded(left + right)
        return self._binary("add", left, right)

    def multiply(self, left: TapeNumber, right: TapeNumber) -> TapeNumber:
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            return bounded(left * right)
        if isinstance(left, Fraction) and left == 1:
            return right
        return self._binary("multiply", left, right)

    def power(self, base: TapeNumber, exponent: int) -> TapeNumber:
        nested = max(1, abs(exponent)) * (base.exponent if isinstance(base, Slot) else 1)
        if nested > MAX_EXPONENT:
            raise LimitError(f"an exponent, or a product of nested exponents, is above {MAX_EXPONENT}")
        if isinstance(base, Fraction) and (base or exponent >= 0):
            _check_size((_size(base) - 1) * abs(exponent))
            return base**exponent
        self._operations.append(("power", self._slot(base).index, exponent, self.place))
        return Slot(len(self._operations) - 1, nested)

    def evaluate(
        self, outputs: Sequence[TapeNumber], prime: int, atom: Callable[[Atom], nmod]
    ) -> list[nmod_poly]:
        wanted = list(map(self._slot, outputs))
        modulus = nmod_poly([1, 0, 0, 0, 1], prime)
        values: list[Any] = []
        for operation in self._operations:
            match operation:
                case ("multiply", left, right):
                    value = values[left] * values[right] % modulus
                case ("add", left, right):
                    value = values[left] + values[right]
                case ("power", base, exponent, place):
                    value = values[base]
                    if exponent < 0:
                        common, value, _ = value.xgcd(modulus)
                        if common != 1:
                            raise DividesByZero(place)
                    value = value.pow_mod(abs(exponent), modulus)
                case ("atom", leaf):
                    value = nmod_poly([atom(leaf)], prime)
                case ("number", number):
                    value = nmod_poly([nmod(number.numerator, prime) / number.denominator], prime)
                case (_, coefficients):
                    value = nmod_poly(list(coefficients), prime)
            values.append(value)
        return [values[slot.index] for slot in wanted]

    def _binary(self, kind: str, left: TapeNumber, right: TapeNumber) -> Slot:
        first, second = self._slot(left), self._slot(right)
        # The terms of an expansion start alike, so most of their products are there already.
        operation = (kind, first.index, second.index)
        if (slot := self._known.get(operation)) is None:
            slot = self._known[operation] = Slot(len(self._operations), max(first.exponent, second.exponent))
            self._operations.append(operation)
        return slot

    def _slot(self, number: TapeNumber) -> Slot:
        return number if isinstance(number, Slot) else self._leaf("number", number)

    def _leaf(self, *operation: Any) -> Slot:
        if operation not in self._known:
            self._known[operation] = Slot(len(self._operations))
            self._operations.append(operation)
        return self._known[operation]


def bounded(number: Fraction) -> Fraction:
    _check_size(_size(number))
    return number


def _size(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _check_size(bits: int) -> None:
    if bits > MAX_BITS:
        raise LimitError(f"a number has more than {MAX_BITS} bits")
