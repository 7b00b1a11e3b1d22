"""An expression as a flat list of operations, evaluated modulo a prime without recursion.

Its values may hold i and √2: see `roots`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, repeat
from typing import Any, TypeAlias

from flint import nmod, nmod_poly

from chyff.checking.comparison.roots import Residue, RootSum, inverse, parts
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


TapeStep: TypeAlias = tuple[int, tuple[Any, ...], tuple[int, ...]]
"""A slot, its operation, and the slots that no later step reads."""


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
                steps.append((index, operation, tuple({k for k in operands if k not in needed})))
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
        """The outputs at one point, as polynomials in ζ. Every operation is done, whether needed or not."""
        wanted = [self._slot(output).index for output in outputs]
        values = run(zip(count(), self._operations, repeat(())), wanted, nmod(1, prime), atom)
        return [nmod_poly([parts(value).get(power, 0) for power in range(4)], prime) for value in values]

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


def run(
    steps: Iterable[TapeStep], outputs: Sequence[int], one: Residue, atom: Callable[[Atom], Residue]
) -> list[RootSum | Residue]:
    """The outputs at one point or at many, as `one` is. Raises DividesByZero if any point does."""
    values: dict[int, Any] = {}
    for slot, operation, spent in steps:
        match operation:
            case ("multiply", left, right):
                value = values[left] * values[right]
            case ("add", left, right):
                value = values[left] + values[right]
            case ("power", base, exponent, place):
                value = inverse(values[base]) if exponent < 0 else values[base]
                if value is None:
                    raise DividesByZero(place)
                value = value ** abs(exponent)
            case ("atom", leaf):
                value = atom(leaf)
            case ("number", number):
                value = one * number.numerator
                if number.denominator != 1:
                    value = value / number.denominator
            case (_, coefficients):
                value = RootSum({power: one * c for power, c in enumerate(coefficients) if c})
        values[slot] = value
        for old in spent:
            del values[old]
    return [values[slot] for slot in outputs]


def bounded(number: Fraction) -> Fraction:
    _check_size(_size(number))
    return number


def _size(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _check_size(bits: int) -> None:
    if bits > MAX_BITS:
        raise LimitError(f"a number has more than {MAX_BITS} bits")
