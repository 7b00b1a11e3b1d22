"""Sums, products and dot products of the things in an expression: numbers, vectors and field strengths."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import isqrt
from typing import Any, TypeAlias

from chyff.checking.comparison.tape import Slot, Tape, TapeNumber, bounded
from chyff.errors import InputError, LimitError
from chyff.formula.nodes import Chain, Vector

MAX_FIELDS = 40


@dataclass(frozen=True)
class VectorSum:
    """A rational combination of vectors, times field strengths on its right."""

    parts: dict[Vector, Fraction]
    fields: tuple[int, ...] = ()


@dataclass(frozen=True)
class Fields:
    """F_a⋯F_b."""

    legs: tuple[int, ...]


class Dimension:
    """FeynCalc's D, as in Momentum[k1, D]."""


Thing: TypeAlias = Dimension | TapeNumber | VectorSum | Fields | list[Any]


def number(thing: Thing) -> TapeNumber:
    if isinstance(thing, Dimension):
        raise InputError("unknown symbol 'D': a tree does not depend on the dimension")
    if isinstance(thing, list):
        raise InputError("a list stands where a number is needed; group terms with round brackets")
    if isinstance(thing, VectorSum | Fields):
        raise InputError("a vector or an F has a free index; join them with dots, as in k1.k2 or e1.F2.k3")
    if not isinstance(thing, Fraction | Slot):
        raise InputError("a string of Dirac matrices must stand between two spinors, as in ubar.F2.xi")
    return thing


class Operations:
    def __init__(self) -> None:
        self.tape = Tape()

    def add(self, left: Thing, right: Thing) -> Thing:
        if isinstance(left, VectorSum) and isinstance(right, VectorSum) and left.fields == right.fields:
            sums = {vector: bounded(left.parts.get(vector, 0) + c) for vector, c in right.parts.items()}
            return VectorSum(left.parts | sums, left.fields)
        return self.tape.add(number(left), number(right))

    def multiply(self, left: Thing, right: Thing) -> Thing:
        for scale, other in (left, right), (right, left):
            if isinstance(scale, Fraction) and isinstance(other, VectorSum):
                return VectorSum(
                    {vector: bounded(c * scale) for vector, c in other.parts.items()}, other.fields
                )
        return self.tape.multiply(number(left), number(right))

    def power(self, base: Thing, exponent: Thing) -> Thing:
        if not isinstance(exponent, Fraction) or exponent.denominator > 2:
            raise InputError("an exponent must be a whole number")
        if exponent.denominator == 2:
            return self.tape.power(self._square_root(base), exponent.numerator)
        if isinstance(base, VectorSum) and not base.fields and exponent.numerator % 2 == 0:
            return self.power(self.dot(base, base), exponent / 2)
        return self.tape.power(number(base), exponent.numerator)

    def dot(self, left: Thing, right: Thing) -> Thing:
        match left, right:
            case Fields(first), Fields(second):
                return Fields(_joined(first, second))
            case VectorSum(parts, first), Fields(second):
                return VectorSum(parts, _joined(first, second))
            case Fields(first), VectorSum(parts, second):
                # F_a⋯F_b·v = ±v·F_b⋯F_a, since each F is antisymmetric.
                return self.multiply(
                    Fraction(-1) ** len(first), VectorSum(parts, _joined(second, first[::-1]))
                )
            case VectorSum(parts, first), VectorSum(others, second):
                fields, sign = _joined(first, second[::-1]), (-1) ** len(second)
                terms = [
                    self.tape.multiply(a if b == sign else a * b * sign, self.tape.atom(Chain(u, fields, v)))
                    for u, a in parts.items()
                    for v, b in others.items()
                ]
                return reduce(self.tape.add, terms)
        raise InputError(
            "a dot joins vectors and field strengths, as in k1.k2 or e1.F2.k3; use * for numbers"
        )

    def _square_root(self, square: Thing) -> TapeNumber:
        if isinstance(square, Fraction):
            whole = abs(square.numerator) * square.denominator
            for multiple in 1, 2:
                if multiple * (root := isqrt(whole // multiple)) ** 2 == whole:
                    value: TapeNumber = Fraction(root, square.denominator)
                    if multiple == 2:
                        value = self.tape.multiply(value, self.tape.root_of_two())
                    return self.tape.multiply(value, self.tape.imaginary_unit()) if square < 0 else value
        raise InputError("the only roots that can be compared are rational multiples of sqrt(2) and of I")


def _joined(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    if len(first) + len(second) > MAX_FIELDS:
        raise LimitError(f"a product has more than {MAX_FIELDS} field strengths")
    return first + second
