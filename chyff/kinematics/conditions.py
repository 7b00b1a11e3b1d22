"""The conditions on momenta, checked as far as their digits allow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from flint import fmpq

from chyff.kinematics.digits import Digits, exact
from chyff.kinematics.gaussian import parts, size
from chyff.kinematics.invariants import Scalar
from chyff.kinematics.masses import shell_of, shells
from chyff.kinematics.numerals import Numeral
from chyff.kinematics.precision import rational
from chyff.kinematics.scalars import shown
from chyff.kinematics.signs import spelled
from chyff.kinematics.vectors import dot

# A generator works in doubles, and its last boost leaves each leg an error relative to the hardest.
_GENERATOR_NOISE = fmpq(1, 10**11)
# Beside exact momenta, a mass is often a rounded root.
_ROUNDED_ROOT = fmpq(1, 100)
# How many times the worst case of rounding a condition may fail by: numbers are also cut off, or converted.
_SLACK = 4


class Conditions:
    """Each method gives what is wrong, in words, and nothing for a point that its digits explain."""

    def __init__(
        self,
        momenta: Sequence[Sequence[Scalar]],
        signs: Sequence[int],
        digits: Digits,
        shell: Scalar = 0,
        light: Sequence[Scalar] = (),
    ) -> None:
        """`shell` is the square that the first and the last momentum should have.

        Any other leg may have an m² up to its entry of `light`, which the repair is to drop.
        """
        self._light = list(light) or [0] * len(momenta)
        self.shell = rational(shell)
        self.momenta, self.signs, self.digits = momenta, signs, digits
        self.units = [list(map(digits.unit, k)) for k in momenta]
        self._sizes = [max(map(size, k)) for k in momenta]
        self._scale = max(self._sizes)
        self._noise = _GENERATOR_NOISE * self._scale if digits.count else 0

    def mass_shell(self) -> Iterator[str]:
        squares = [dot(k, k, self.signs) for k in self.momenta]
        for leg, wanted in enumerate(shells(self.shell, len(squares))):
            if not self._near(leg, squares[leg], wanted) and leg not in self.dropped:
                what = f"leg {leg + 1} is off the mass shell: k·k in the metric {spelled(self.signs)}"
                massive = [other for other in self.off_the_cone() if other not in self.dropped]
                alike = len(massive) == 2 and any(
                    self._near(a, squares[a], squares[b]) for a, b in (massive, massive[::-1])
                )
                advice = self._advice(massive) if alike or (self.shell and wanted == 0) else ""
                yield self._failure(what, squares[leg], wanted) + advice

    def off_the_cone(self) -> list[int]:
        """The legs, from 0, that are not massless within their digits."""
        return [leg for leg, k in enumerate(self.momenta) if not self._near(leg, dot(k, k, self.signs), 0)]

    @cached_property
    def dropped(self) -> list[int]:
        """The legs, from 0, that have a light mass and should have none."""
        wanted, found = shells(self.shell, len(self.momenta)), []
        for leg in self.off_the_cone() if any(self._light) else ():
            real, imag = parts(shell_of(dot(self.momenta[leg], self.momenta[leg], self.signs), self.signs))
            if wanted[leg] == 0 and imag == 0 and 0 < real <= self._light[leg]:
                found.append(leg)
        return found

    def masses(self, masses: Sequence[Scalar]) -> Iterator[str]:
        """A column of masses, which must agree with the shell."""
        wanted = shells(size(self.shell), len(masses)) if masses else []
        for leg, (mass, square) in enumerate(zip(masses, wanted, strict=True)):
            doubt = square * max(self.digits.tolerance, fmpq(0) if self.digits.count else _ROUNDED_ROOT)
            if abs(size(mass) ** 2 - square) > self._mass_noise(leg) + (
                doubt if square else self._light[leg]
            ):
                expected = f"{float(square) ** 0.5:.7g}"
                fault = f"leg {leg + 1} is off the mass shell: its mass is {self._number(mass, 7)}"
                yield f"{fault}, not {expected}{self._advice(self.massive(masses))}"

    def massive(self, masses: Sequence[Scalar]) -> list[int]:
        """The legs, from 0, that have a mass in a column. The others show the root of a rounding error."""
        return [
            leg
            for leg, mass in enumerate(masses)
            if size(mass) ** 2 > self._mass_noise(leg) + self._light[leg]
        ]

    def _mass_noise(self, leg: int) -> Scalar:
        return self._blur(leg) + _GENERATOR_NOISE * self._scale * self._sizes[leg]

    def _near(self, leg: int, square: Scalar, wanted: Scalar) -> bool:
        allowed = max(_SLACK * self._blur(leg), self.digits.tolerance * self._sizes[leg] ** 2)
        return bool(size(square - wanted) <= allowed + self._noise * self._sizes[leg])

    def _advice(self, massive: Sequence[int]) -> str:
        legs = len(self.momenta)
        rule = f". Only legs 1 and {legs} may have a mass, and the same one"
        if list(massive) == [0, legs - 1]:
            return rule + ("" if self.shell else ": give it by --mass or --mass-squared")
        if len(massive) == 2:
            first, last = (leg + 1 for leg in massive)
            return f"{rule}: reorder the legs so that {first} comes first and {last} last"
        return f"{rule}: reorder the legs so that a massive pair is the first and the last"

    def conservation(self, reversed_legs: Sequence[int] = ()) -> Iterator[str]:
        """With the momenta of some legs, counted from 0, reversed."""
        for mu in range(len(self.signs)):
            total = sum(-k[mu] if leg in reversed_legs else k[mu] for leg, k in enumerate(self.momenta))
            if size(total) > self.digits.tolerance * self._scale and (
                2 * size(total) > _SLACK * sum(units[mu] for units in self.units)
            ):
                what = f"the sum of component {mu} over legs 1 to {len(self.momenta)}"
                yield self._failure(f"momentum conservation fails: {what}", total)

    def transversality(self, polarizations: Mapping[int, Sequence[Numeral]]) -> Iterator[str]:
        """Polarisations have digits of their own: they are often computed from rounded momenta."""
        own = self.digits.beside(number for row in polarizations.values() for number in row)
        tolerance = max(own.tolerance, self.digits.tolerance)
        for leg, row in polarizations.items():
            k, e = self.momenta[leg - 1], list(map(exact, row))
            length, energy = max(map(size, e)), self._sizes[leg - 1]
            blur = length * sum(self.units[leg - 1]) + energy * sum(map(own.unit, e))
            allowed = max(_SLACK * blur / 2, tolerance * energy * length)
            if size(product := dot(e, k, self.signs)) > allowed + self._noise * length:
                yield self._failure(f"transversality fails at leg {leg}: ε·k", product)

    def _blur(self, leg: int) -> Scalar:
        """The most that rounding does to k·k."""
        return sum((size(x) + u) * u for x, u in zip(self.momenta[leg], self.units[leg], strict=True))

    def _failure(self, what: str, value: Scalar, wanted: Scalar = 0) -> str:
        beyond = f", which is more than {self.digits.count} digits explain" if self.digits.count else ""
        digits = max(self.digits.count, 3) if wanted else 3
        return f"{what} is {self._number(value, digits)}, not {self._number(wanted, digits)}{beyond}"

    def _number(self, value: Scalar, digits: int) -> str:
        real, imag = (
            f"{float(part):.{digits}g}"
            if self.digits.written and fmpq(1, 10**300) < abs(part) < 10**300
            else shown(part)
            for part in map(rational, parts(value))
        )
        return real if imag == "0" else f"{real} + {imag}*I".replace("+ -", "- ")
