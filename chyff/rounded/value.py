"""A floating-point value that knows how good it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Self

from flint import acb

from chyff.errors import LimitError
from chyff.kinematics.precision import ball, precision

FEW_DIGITS = 3
"""With fewer than this, the user is told."""

# Outside this range a double loses bits, or its error bound underflows.
_SMALLEST, _LARGEST = 1e-290, 1e300


class RoundedValue(complex):
    """The value at a `RoundedPoint`: a `complex`, with two absolute errors.

    `error` bounds the distance from the exact value at the repaired point. It is at most
    2.3e-16 of the modulus. `rounding` estimates how far the rounding of the input may have moved the value,
    from repairs of inputs that differ in their last digits. Arithmetic on the value gives a plain `complex`.

    >>> import chyff
    >>> point = chyff.as_point("tests/data/inputs/forward-jets.txt", metric="+---", helicities="++--++")
    >>> value = chyff.amplitude(6, "yang-mills", at=point, normalisation="textbook")
    >>> f"{abs(value):.6e}", value.error < 1e-21, value.digits
    ('3.947005e-06', True, 8)
    """

    error: float
    rounding: float

    def __new__(cls, value: complex, error: float = 0.0, rounding: float = 0.0) -> Self:
        self = super().__new__(cls, value)
        self.error, self.rounding = error, rounding
        return self

    @property
    def digits(self) -> int:
        """How many significant digits survive both errors, from 0 to 15."""
        doubt = self.error + self.rounding
        if doubt >= abs(self):
            return 0 if doubt else 15
        return min(15, math.floor(math.log10(abs(self)) - math.log10(doubt))) if doubt else 15

    def __float__(self) -> float:
        if self.imag:
            raise TypeError(f"the value {self} is complex, so it is no float")
        return self.real

    def __reduce__(self) -> tuple[Any, ...]:
        return RoundedValue, (complex(self), self.error, self.rounding)

    def __str__(self) -> str:
        """What `complex` reads back and, for a real value, `float` too."""
        return repr(complex(self)) if self.imag else repr(self.real) if self.real else "0"

    def __repr__(self) -> str:
        return f"RoundedValue({self}, error={self.error:.2g}, rounding={self.rounding:.2g})"


def from_ball(value: acb, rounding: float) -> RoundedValue:
    """The ball must be far narrower than a double's last bit, or exactly zero.

    Both parts are rounded to the last bit of the larger. So a part that is zero comes out as zero, and the
    result does not depend on the route that gave the ball.
    """
    if value.is_zero():
        return RoundedValue(0j, 0.0, rounding)
    real, imag = float(value.real), float(value.imag)
    if not _SMALLEST < max(abs(real), abs(imag)) < _LARGEST:
        raise LimitError(
            f"the value has the modulus {abs(value).str(3, radius=False)}, which a float cannot hold: "
            "give the momenta in other units"
        )
    unit = math.ulp(max(abs(real), abs(imag)))
    parts = [float(((part / unit).mid() + 0.5).floor()) * unit + 0.0 for part in (value.real, value.imag)]
    return RoundedValue(complex(*parts), unit, rounding)


def from_fraction(value: Fraction) -> RoundedValue:
    with precision(256):
        return from_ball(ball(value), 0.0)


def caution(values: Sequence[Any]) -> str | None:
    """What to tell the user if few digits survive."""
    poor = [x.digits for x in values if isinstance(x, RoundedValue) and x and x.digits < FEW_DIGITS]
    if not poor:
        return None
    left = f"only {min(poor)} digit{'s' * (min(poor) > 1)}" if min(poor) else "no digit"
    which = "the value" if len(values) == 1 else f"the worst of {len(poor)} poor values"
    return f"the rounding of the input leaves {left} of {which}: the point needs more digits"


def errors(value: Any) -> dict[str, Any]:
    """The entries that JSON gives beside a value, rows of values, or values by their orders."""

    def each(value: Any, name: str) -> Any:
        if isinstance(value, dict):
            return {key: each(item, name) for key, item in value.items()}
        return [each(item, name) for item in value] if isinstance(value, list) else getattr(value, name)

    return {"error_bound": each(value, "error"), "rounding_error": each(value, "rounding")}
