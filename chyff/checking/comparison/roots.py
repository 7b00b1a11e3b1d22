"""Sums of the powers of ζ, where ζ⁴ = -1. They hold i = ζ² and √2 = ζ - ζ³ whatever the prime."""

from __future__ import annotations

from typing import Any, TypeAlias

from reconstruct import FieldArray

Residue: TypeAlias = Any
"""An nmod at one point, or a FieldArray at many."""


class RootSum:
    """The coefficients of some of ζ^0 to ζ^3. A value that has met no root stays a plain `Residue`."""

    def __init__(self, parts: dict[int, Residue]) -> None:
        self.parts = parts

    def __add__(self, other: RootSum | Residue) -> RootSum:
        total = dict(self.parts)
        for power, x in parts(other).items():
            total[power] = total[power] + x if power in total else x
        return RootSum(total)

    def __mul__(self, other: RootSum | Residue) -> RootSum:
        product: dict[int, Residue] = {}
        for a, x in self.parts.items():
            for b, y in parts(other).items():
                term, power = x * y if a + b < 4 else -(x * y), (a + b) % 4
                product[power] = product[power] + term if power in product else term
        return RootSum(product)

    def __pow__(self, exponent: int) -> RootSum | Residue:
        """For an exponent from 0 up."""
        if exponent < 2:
            return self if exponent else next(iter(self.parts.values())) ** 0
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def conjugate(self, k: int) -> RootSum:
        """The same sum with ζ^k in place of ζ."""
        return RootSum({k * power % 4: x if k * power % 8 < 4 else -x for power, x in self.parts.items()})

    __radd__, __rmul__ = __add__, __mul__


def parts(value: RootSum | Residue) -> dict[int, Residue]:
    """The coefficients, by the power of ζ."""
    return value.parts if isinstance(value, RootSum) else {0: value}


def inverse(value: RootSum | Residue) -> RootSum | Residue | None:
    """1/value, or None if there is a point at which it has no inverse."""
    if isinstance(value, RootSum):
        # The product of all four conjugates is free of ζ.
        others = value.conjugate(3) * value.conjugate(5) * value.conjugate(7)
        scale = inverse((value * others).parts[0])
        return None if scale is None else others * scale
    invertible = value.values.all() if isinstance(value, FieldArray) else value != 0
    return 1 / value if invertible else None
