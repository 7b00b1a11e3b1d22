"""How well the numbers of one point are known, as far as their digits tell."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache

from flint import fmpq

from chyff.errors import InputError, LimitError
from chyff.kinematics.gaussian import Gaussian, size
from chyff.kinematics.invariants import Scalar
from chyff.kinematics.numerals import Numeral
from chyff.kinematics.precision import rational
from chyff.kinematics.scalars import shown, whole_number

MOST_DIGITS = 60
"""Further digits are not relied on: a value is given as a double."""
MAX_EXPONENT = 100

# With fewer digits a slip of the hand could not be told from rounding.
_FEWEST_DIGITS = 3
# Zeros at the end are padding if this many digits are left; "5.005000000e+02" alone is a round number.
_FEWEST_BEFORE_PADDING = 5
_DOUBLE_DIGITS, _SINGLE_DIGITS = 16, 7


class Digits:
    """The rounding that the numbers of one point show.

    A program prints all its numbers alike, to so many significant digits or to so many decimals, but may
    drop zeros at the end or add digits that mean nothing. So the count is taken over all the numbers: it is
    what the longest quarter of them have, without padding. It is 0 if they must be taken as exact. A
    count that is `stated` comes before all that.

    >>> from chyff.kinematics.numerals import numeral
    >>> padded = ["4.136334190000000035e+02", "-3.158711100000000016e+01", "0"]
    >>> digits = Digits(numeral(text, "") for text in padded)
    >>> digits.count, digits.written, float(digits.unit(fmpq(400)))
    (9, 19, 1e-06)
    """

    stated: int | None = None

    def __init__(self, numerals: Iterable[Numeral], stated: int | None = None) -> None:
        numerals = list(numerals)
        shown: dict[fmpq, int] = {}
        for number in numerals:
            for part in number[:2]:
                if part and number.digits:
                    shown[abs(rational(part))] = number.digits
        self.written = _upper_quartile(shown.values())
        exponents = {value: exponent(value) for value in shown}
        found = {value: _unpadded(value, exponents[value], count) for value, count in shown.items()}
        bare = _upper_quartile(count for count, _ in found.values())
        binary = any(noise for _, noise in found.values())
        if bare >= (_FEWEST_DIGITS if binary else _FEWEST_BEFORE_PADDING):
            shown = {value: count for value, (count, _) in found.items()}
        elif binary:
            shown = {value: min(count, _DOUBLE_DIGITS) for value, count in shown.items()}
        # A float32 prints with eight or nine digits, of which seven are right.
        if _upper_quartile(shown.values()) > _SINGLE_DIGITS and all(
            _is_single(value, exponents[value] - count + 1) for value, count in shown.items()
        ):
            shown = {value: min(count, _SINGLE_DIGITS) for value, count in shown.items()}
        count = min(_upper_quartile(shown.values()), MOST_DIGITS)
        self.count = count if count >= _FEWEST_DIGITS else 0
        self._places = {
            value: exponents[value] - min(count, MOST_DIGITS) + 1 for value, count in shown.items()
        }
        # In a table of fixed decimals, the largest numbers have more digits than the count.
        self._longest = min(max(shown.values(), default=0), count + 1)
        self._finest = min(self._places.values(), default=0)
        if stated is not None:
            if stated > self.count:
                sizes = [abs(rational(part)) for number in numerals for part in number[:2] if part]
                self._finest = exponent(min(sizes, default=fmpq(1))) - stated + 1
            self.stated = self.count = self.written = self._longest = stated
            self._places = {}

    def beside(self, numerals: Iterable[Numeral]) -> Digits:
        """Those of other numbers of the same point, which have no more digits than were stated."""
        own = Digits(numerals := list(numerals))
        return Digits(numerals, self.stated) if self.stated and self.stated < own.count else own

    def unit(self, value: Scalar) -> fmpq:
        """The last place of one of the numbers. Rounding has moved it by up to half of that."""
        if not self.count:
            return fmpq(0)
        if not (value := rational(size(value))):
            return _power_of_ten(self._finest)
        usual = max(exponent(value) - self.count + 1, self._finest)
        return _power_of_ten(min(usual, self._places.get(value, usual)))

    @property
    def tolerance(self) -> fmpq:
        """The relative error that these digits explain in a sum of up to 20 products."""
        # Programs that print 17 digits lose several of them in generating the momenta.
        return min(fmpq(1, 50), _power_of_ten(2 - min(self._longest, 13))) if self.count else fmpq(0)


def checked_digits(digits: object) -> int:
    if not _FEWEST_DIGITS <= (count := whole_number(digits, "digits")) <= MOST_DIGITS:
        raise InputError(f"digits must be from {_FEWEST_DIGITS} to {MOST_DIGITS}, not {shown(count)}")
    return count


def exact(number: Numeral) -> Scalar:
    """An fmpq, or a Gaussian of two."""
    return Gaussian(rational(number.real), rational(number.imag)) if number.imag else rational(number.real)


def text(number: Numeral) -> str:
    """What `numeral` reads back with the same value and digits."""

    def part(value: Fraction) -> str:
        if value and number.digits:
            decimal = Context(prec=number.digits).divide(value.numerator, value.denominator)
            if decimal == value:
                return f"{decimal:.{number.digits - 1}e}"
        return str(rational(value))

    return (
        f"{part(number.real)}+{part(number.imag)}*I".replace("+-", "-") if number.imag else part(number.real)
    )


def exponent(value: fmpq) -> int:
    """The power of ten of a positive number's first digit."""
    power = math.floor((value.p.bit_length() - value.q.bit_length() - 1) * math.log10(2))
    if abs(power) > MAX_EXPONENT + 1:
        raise LimitError(f"a rounded number must be 0, or from 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT} in size")
    return power + (value >= _power_of_ten(power + 1))


def _unpadded(value: fmpq, power: int, written: int) -> tuple[int, bool]:
    """The digits that mean something, and whether the others come from printing a binary float."""
    scaled = value * _power_of_ten(written - 1 - power)
    count = len(str(scaled.p).rstrip("0")) if scaled.q == 1 else written
    if count < _DOUBLE_DIGITS - 1:
        return count, False
    double = float(value)
    if abs(rational(Fraction(double)) - value) > _power_of_ten(power - written + 1):
        return count, False
    short = f"{double:.12e}"
    if abs(float(short) - double) <= 2 * math.ulp(double):
        return len(Decimal(short).normalize(Context()).as_tuple().digits), True
    if _is_single(value, power - _DOUBLE_DIGITS + 3):
        return _SINGLE_DIGITS, True
    return min(count, _DOUBLE_DIGITS), False


def _is_single(value: fmpq, place: int) -> bool:
    """Whether the digits down to this place are those of a float32."""
    if not 1e-37 < (double := float(value)) < 1e38:
        return False
    single = struct.unpack("f", struct.pack("f", double))[0]
    return bool(2 * abs(rational(Fraction(single)) - value) <= _power_of_ten(place))


def _upper_quartile(counts: Iterable[int]) -> int:
    ordered = sorted(counts)
    return ordered[3 * len(ordered) // 4] if ordered else 0


@cache
def _power_of_ten(power: int) -> fmpq:
    return fmpq(10) ** power
