"""The expansion in α′ that users hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from chyff.errors import InputError
from chyff.kinematics.numerals import numeral
from chyff.kinematics.precision import dyadic
from chyff.kinematics.scalars import shown
from chyff.rounded.value import RoundedValue, from_fraction
from chyff.strings import zeta
from chyff.strings.products import named, weight_of


def checked_alpha_prime(value: Any) -> Fraction:
    """A decimal is read exactly, and a float as the decimal that it prints as."""
    real, imag, _ = numeral(value, "α′")
    if imag:
        raise InputError(f"α′ must be real, not {shown(value)}")
    return real


class Expansion(Mapping[str, Any]):
    """The coefficient of each product of zeta values. One of weight w goes with α′^w.

    The keys are such as "zeta(2)^2*zeta(3)", with the factors in rising weight, and "1" is the field theory.
    At one point, a product whose coefficient vanishes is left out.

    >>> import chyff
    >>> point = chyff.Point(4, {(1, 2): 2, (2, 3): 3})
    >>> expansion = chyff.amplitude(4, "z-theory", weight=3, at=point)
    >>> expansion
    Expansion({'1': Fraction(5, 6), 'zeta(2)': Fraction(-20, 1), 'zeta(3)': Fraction(-200, 1)})
    >>> round(expansion.sum("1/1000"), 9)
    0.833300194
    """

    def __init__(self, terms: Mapping[str, Any]) -> None:
        self._terms = dict(terms)

    def __getitem__(self, key: str) -> Any:
        return self._terms[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return f"Expansion({self._terms!r})"

    def sum(self, alpha_prime: Any) -> Any:
        """The sum of these terms at an α′, in the shape of a coefficient.

        It is a float at a rational point. At a rounded one it is a `RoundedValue`, whose errors leave out the
        terms of higher weight. Residues have no sum, and raise InputError.
        """
        alpha, factors = checked_alpha_prime(alpha_prime), []
        for product in map(named().__getitem__, self):
            number = prod(dyadic(zeta.value(factor), zeta.VALUE_BITS) for factor in product)
            factors.append(
                Fraction(int(number.numerator), int(number.denominator)) * alpha ** weight_of(product)
            )
        return _summed(list(self.values()), factors)


def _summed(coefficients: Sequence[Any], factors: Sequence[Fraction]) -> Any:
    first, terms = coefficients[0], list(zip(coefficients, factors, strict=True))
    if isinstance(first, list):
        return [_summed(entries, factors) for entries in zip(*coefficients, strict=True)]
    if isinstance(first, np.ndarray) and first.dtype == object:
        columns = zip(*(np.asarray(array).flat for array in coefficients), strict=True)
        sums = [_summed(list(map(Fraction, column)), factors) for column in columns]
        return np.ma.MaskedArray(np.reshape(sums, first.shape), np.ma.getmaskarray(first))
    if isinstance(first, int) or hasattr(first, "modulus") or getattr(first, "dtype", None) == np.uint64:
        raise InputError("the coefficients are residues modulo a prime, so they have no sum")
    if isinstance(first, Fraction):
        return from_fraction(sum((c * x for c, x in terms), Fraction(0))).real
    if not isinstance(first, RoundedValue):
        return sum(c * float(x) for c, x in terms)
    real, imag = (sum(Fraction(getattr(c, part)) * x for c, x in terms) for part in ("real", "imag"))
    error, rounding = (sum(getattr(c, kind) * abs(x) for c, x in terms) for kind in ("error", "rounding"))
    total = complex(real, imag)
    return RoundedValue(total, error + abs(total) * 2.0**-52, rounding)
