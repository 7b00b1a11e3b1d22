"""A tape at many modular points at once, each a lane of a FieldArray."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from chyff.checking.comparison.tape import DividesByZero, TapeStep
from chyff.formula.nodes import Atom
from reconstruct import FieldArray

RootSum: TypeAlias = dict[int, FieldArray]
"""The coefficients of ζ^0 to ζ^3, where ζ⁴ = -1. Most values have one, and then cost no more than it."""


def on_lanes(
    steps: Sequence[TapeStep], outputs: Sequence[int], one: FieldArray, atom: Callable[[Atom], FieldArray]
) -> list[RootSum]:
    """Raises DividesByZero if any lane does."""
    values: dict[int, RootSum] = {}
    for slot, operation, spent in steps:
        match operation:
            case ("multiply", left, right):
                value = _times(values[left], values[right])
            case ("add", left, right):
                value = dict(values[left])
                for power, x in values[right].items():
                    value[power] = value[power] + x if power in value else x
            case ("power", base, exponent, place):
                value = _power(_inverse(values[base], place) if exponent < 0 else values[base], abs(exponent))
            case ("atom", leaf):
                value = {0: atom(leaf)}
            case ("number", number):
                value = {0: one * number}
            case (_, coefficients):
                value = {power: one * c for power, c in enumerate(coefficients) if c}
        values[slot] = value
        for old in spent:
            del values[old]
    return [values[slot] for slot in outputs]


def _times(first: RootSum, second: RootSum) -> RootSum:
    product: RootSum = {}
    for a, x in first.items():
        for b, y in second.items():
            term, power = x * y if a + b < 4 else -(x * y), (a + b) % 4
            product[power] = product[power] + term if power in product else term
    return product


def _power(base: RootSum, exponent: int) -> RootSum:
    if exponent < 2:
        return base if exponent else {0: next(iter(base.values())) ** 0}
    half = _power(base, exponent // 2)
    square = _times(half, half)
    return _times(square, base) if exponent % 2 else square


def _inverse(value: RootSum, place: object) -> RootSum:
    """The product of the three conjugates, over the norm."""
    others = None
    if value.keys() != {0}:
        a, b, c = ({k * p % 4: x if k * p % 8 < 4 else -x for p, x in value.items()} for k in (3, 5, 7))
        others = _times(_times(a, b), c)
        value = _times(value, others)
    if not value[0].values.all():
        raise DividesByZero(place)
    inverse = {0: 1 / value[0]}
    return inverse if others is None else _times(others, inverse)
