"""The numbers that a point is read into, and the test of its conditions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz, nmod

from chyff.errors import InputError
from chyff.kinematics.gaussian import Gaussian, parts
from chyff.kinematics.invariants import Kinematics, Pair, Scalar
from chyff.kinematics.numerals import Numeral, numeral, residue
from chyff.kinematics.scalars import checked_prime, checked_size, shown


class RoundedPointError(InputError):
    """The numbers cannot be an exact `Point`, but may be a `RoundedPoint`: they are rounded, or complex."""


class Field:
    """The rationals or the integers modulo a prime, with i, for the reading of one point."""

    def __init__(self, prime: int | None) -> None:
        self.prime = None if prime is None else checked_prime(prime)
        self.zero: Scalar = Fraction(0) if self.prime is None else nmod(0, self.prime)
        self._digits = 0

    @classmethod
    def of(cls, values: Any, prime: int | None) -> Field:
        """The field of `prime`, or else that of the first finite-field element among nested values."""
        return cls(next(_moduli(values, depth=5), None) if prime is None else prime)

    @property
    def i(self) -> Scalar:
        """A square root of -1. If F_p has two, it is the smaller."""
        if self.prime is None or self.prime % 4 == 3:
            return Gaussian(self.zero, self.zero + 1)
        root = int(fmpz(self.prime - 1).sqrtmod(self.prime))
        return nmod(min(root, self.prime - root), self.prime)

    def number(self, value: Any, name: str) -> Scalar:
        if (modular := residue(value)) is not None:
            if modular[1] != self.prime:
                field = "rational" if self.prime is None else f"modulo {self.prime}"
                raise InputError(f"{name} is a number modulo {shown(modular[1])}, but the point is {field}")
            return self.zero + modular[0]
        real, imag, digits = numeral(value, name)
        if self.prime is not None and isinstance(value, float) and abs(value) > 2**53:
            raise InputError(f"{name} is a float too large to hold all its digits: give it as an integer")
        self._digits = max(self._digits, digits)
        result = self._reduced(real, name)
        return result + self.i * self._reduced(imag, name) if imag else result

    def size(self, values: Iterable[Scalar]) -> Fraction:
        """The largest real or imaginary part, as a scale for rounding errors. Residues have none."""
        if self.prime is not None:
            return Fraction(0)
        return max((abs(part) for value in values for part in parts(value)), default=Fraction(0))

    def tolerance(self) -> Fraction:
        """The relative error that rounding explains, in a sum of up to 20 of the numbers read so far."""
        if self._digits < 3:
            return Fraction(0)
        # Programs that print 17 digits lose several of them in generating the momenta.
        return min(Fraction(1, 50), Fraction(100, 10 ** min(self._digits, 13)))

    def require_zero(self, value: Scalar, what: str, scale: Fraction, hint: str = "") -> None:
        """Refuse the point unless the value vanishes. `scale` is the size of the terms that should cancel."""
        if value == 0:
            return
        failure = f"{what} is {self.shown(value)}, not 0"
        if self.prime is None and self.size([value]) <= self.tolerance() * scale:
            raise RoundedPointError(
                f"{failure}. The numbers look rounded, and a Point is exact: `chyff.as_point` repairs them"
            )
        if self.prime is not None:
            failure += f" modulo {self.prime}" + (" (a decimal is read exactly)" if self._digits else "")
        raise InputError(failure + hint)

    def shown(self, value: Scalar) -> str:
        real, imag = (
            f"{float(part):.3g}"
            if self._digits and isinstance(part, Fraction) and 1e-300 < abs(part) < 1e300
            else shown(part)
            for part in parts(value)
        )
        return real if imag == "0" else f"{real} + {imag}*I".replace("+ -", "- ")

    def finish(self, kinematics: Kinematics) -> Kinematics:
        """The tables as Fractions or nmod."""
        return kinematics.map(self._real)

    def _real(self, name: str, pair: Pair, value: Scalar) -> Scalar:
        real, imag = parts(value)
        if imag != 0:
            problem = f"{name}[{pair[0]},{pair[1]}] is complex, and an exact point cannot hold i"
            if self.prime is not None:
                raise InputError(f"{problem} modulo {self.prime}: use a prime that is 1 mod 4")
            raise RoundedPointError(
                f"{problem}. Give a prime that is 1 mod 4, such as 2147483629, or use `chyff.as_point`"
            )
        return real if self.prime else checked_size(real, f"{name}[{pair[0]},{pair[1]}]")

    def _reduced(self, value: Fraction, name: str) -> Scalar:
        if self.prime is None:
            return value
        if value.denominator % self.prime == 0:
            raise InputError(f"{name} = {shown(value)} has no value modulo {self.prime}")
        return nmod(value.numerator, self.prime) / value.denominator

    def plain(self, value: Scalar) -> Any:
        """A real number as a Fraction or an integer, which pickles."""
        return Fraction(value) if self.prime is None else int(value)

    def from_flint(self, value: fmpq | nmod) -> Scalar:
        return Fraction(int(value.p), int(value.q)) if isinstance(value, fmpq) else value


class TolerantField(Field):
    """The Gaussian rationals, where a condition need hold only to a relative tolerance, if there is one."""

    def __init__(self, tolerance: fmpq | None) -> None:
        super().__init__(None)
        self._tolerance = None if tolerance is None else self.from_flint(tolerance)
        self._digits = int(bool(tolerance))  # messages show decimals
        self.lenient = False
        """Whether some condition did not hold exactly."""

    def number(self, value: Any, name: str) -> Scalar:
        return value

    def require_zero(self, value: Scalar, what: str, scale: Fraction, hint: str = "") -> None:
        if value != 0:
            self.lenient = True
            if self._tolerance is not None and self.size([value]) > self._tolerance * scale:
                beyond = ", which is more than the digits explain" if self._tolerance else ""
                raise InputError(f"{what} is {self.shown(value)}, not 0{beyond}{hint}")


def as_list(value: Any) -> list[Any] | None:
    """The items of a list, a tuple, an array or the rows of a matrix; None for anything else."""
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return list(value)
    items = value.tolist() if hasattr(value, "tolist") else None  # matrices of SymPy and FLINT
    return items if isinstance(items, list) else None


def plain_copy(value: Any) -> Any:
    """Of nested numbers, in lists and dicts that the caller cannot change, and with residues that pickle."""
    if value is None or isinstance(value, str | int | float | Fraction | Numeral):
        return value
    if (modular := residue(value)) is not None:
        return modular[0]
    if isinstance(value, Mapping):
        return {key: plain_copy(item) for key, item in value.items()}
    return value if (items := as_list(value)) is None else list(map(plain_copy, items))


def _moduli(value: Any, depth: int) -> Iterator[int]:
    if isinstance(value, str | int | Fraction | Numeral):
        return
    if (modular := residue(value)) is not None:
        yield modular[1]
    elif depth:
        for item in value.values() if isinstance(value, Mapping) else as_list(value) or ():
            yield from _moduli(item, depth - 1)
