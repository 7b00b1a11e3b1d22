"""A point whose values are floating-point numbers."""

from __future__ import annotations

import json
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import nmod

from chyff.kinematics.gaussian import Gaussian
from chyff.kinematics.givens import Convert, Given
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.masses import with_scalars
from chyff.kinematics.point import FERMION_VERSION, FORMAT_VERSION, LOOP_VERSION, PAIR_VERSION
from chyff.kinematics.precision import ball, precision


@dataclass(frozen=True, repr=False, eq=False)
class RoundedPoint:
    """Rounded momenta, spinors or invariants, and a point near them that is exactly on shell.

    `as_point` makes one from numbers that meet the conditions only as far as their digits go, and from exact
    ones whose invariants are complex. Pass it as `at=`, and the value is a `RoundedValue`.

    >>> import chyff
    >>> jets = [[500.0, 34.87824, 0, -498.782], [500.0, -34.87824, 0, 498.782]]
    >>> point = chyff.as_point([[-500, 0, 0, -500], [-500, 0, 0, 500], *jets], metric="+---")
    >>> point
    <RoundedPoint: 4 legs, 7 digits, no polarisations>
    >>> round(point.kinematics().kk(1, 4).real, 2)  # E + z has four digits, but p_T²/(E - z) has seven
    -608.99
    """

    _given: Given
    normalisation: str = "rational"
    _scalars: bool = False
    _numbers: Any = None  # those of the repaired point, unless this is one of its neighbours
    _fermions: bool = False
    _codes: tuple[int, ...] = ()  # the particle codes that its file had

    prime = None

    @property
    def legs(self) -> int:
        return self._given.legs

    @property
    def digits(self) -> int:
        """The significant digits that the input is taken to have; 0 if it is exact."""
        return self._given.digits

    @property
    def mass_squared(self) -> Fraction:
        """p_1·p_1 = p_n·p_n, which the textbook normalisation doubles."""
        scaled = self.normalisation == "textbook" and not getattr(self._given, "textbook", False)
        return self._given.shell * (2 if scaled else 1)

    def kinematics(self) -> Kinematics:
        """The full tables of the repaired point, as Python's complex numbers."""
        with precision(1024):
            return self._balls().map(lambda _, __, value: complex(value))

    def to_json(self) -> str:
        """The text of a point file that gives this point again: its input, with all momenta outgoing."""
        return self._json

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RoundedPoint) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __repr__(self) -> str:
        words = [f"{self.legs} legs", f"{self.digits} digits" if self.digits else "exact"]
        words.append("with polarisations" if self._given.polarized else "no polarisations")
        if self.mass_squared:
            words.append(f"mass² {float(self.mass_squared):.6g}")
        if self._loop:
            words.append("one loop")
        if self._scalars or self._fermions:
            words.append("scalar pair" if self._scalars else "fermion pair")
        if self.normalisation == "textbook":
            words.append("textbook")
        return f"<RoundedPoint: {', '.join(words)}>"

    @cached_property
    def _loop(self) -> bool:
        """Whether it has a loop momentum."""
        return not {"lk", "loop"}.isdisjoint(self._given.content())

    def _balls(self) -> Kinematics:
        """The tables as acb, at the working precision."""
        return self._tables(ball)

    def _residues(self, i: nmod) -> Kinematics:
        """The tables modulo a prime, given a square root of -1. ZeroDivisionError for an unlucky prime."""
        prime = i.modulus()

        def residue(value: Scalar) -> nmod:
            if isinstance(value, Gaussian):
                return residue(value.real) + i * residue(value.imag)
            return nmod(value.numerator, prime) / nmod(value.denominator, prime)

        return self._tables(residue)

    def _neighbours(self, count: int) -> list[RoundedPoint]:
        """Repairs of inputs that round to nearly the same digits. They are the same in every run."""
        stream = random.Random("neighbours")
        return [replace(self, _numbers=self._given.shaken(stream)) for _ in range(count * bool(self.digits))]

    def _tables(self, convert: Convert) -> Kinematics:
        numbers = self._given.repaired if self._numbers is None else self._numbers
        tables = self._given.tables(numbers, convert, self.normalisation == "textbook")
        return with_scalars(tables) if self._scalars else tables

    @cached_property
    def _json(self) -> str:
        version = PAIR_VERSION if self.mass_squared or self._scalars else FORMAT_VERSION
        version = LOOP_VERSION if self._loop else FERMION_VERSION if self._fermions else version
        head = {"version": version, "legs": self.legs, "normalisation": self.normalisation}
        if self._scalars or self._fermions:
            head["pair"] = "scalar" if self._scalars else "fermion"
        return json.dumps(head | self._given.content()) + "\n"
