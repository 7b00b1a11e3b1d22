"""A point whose leg 1 is a quark and whose leg n is an antiquark. docs/fermions.md has the conventions."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from math import isqrt
from typing import Any

from flint import fmpz

from chyff.errors import InputError
from chyff.kinematics import dirac
from chyff.kinematics.digits import exact, text
from chyff.kinematics.dirac import Matrix, NullVector
from chyff.kinematics.field import Field, RoundedPointError, as_list
from chyff.kinematics.four_vectors import FourVectors, Matrices, same
from chyff.kinematics.gaussian import size
from chyff.kinematics.givens import Convert, in_fractions, shaken_number
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.masses import shell_of
from chyff.kinematics.normalisation import ROOT_OF_HALF, check_time_axis
from chyff.kinematics.numerals import numeral, residue
from chyff.kinematics.point import Point
from chyff.kinematics.precision import ball, dyadic, precision
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import shown
from chyff.kinematics.spinors import Spinor, null_states, references, split

# An irrational factor of the whole amplitude is kept to this many bits, far more than a double has.
_ROOT_BITS = 256


def with_fermions(
    point: Point | RoundedPoint, helicities: Sequence[int], spinors: Mapping[str, Any], normalisation: str
) -> Point | RoundedPoint:
    """From a point that has no helicities. A leg whose state is given in another way has the helicity 0."""
    vectors, textbook = FourVectors(point, "a fermion pair"), normalisation == "textbook"
    pair = FermionStates(vectors, helicities, spinors)
    has_roots = pair.irrational or (textbook and pair.polarized and vectors.signs is not None)
    if has_roots and point.prime is not None:
        raise InputError(
            "the textbook normalisation of fermions takes square roots, so it cannot go with a prime"
        )
    if isinstance(point, RoundedPoint) or pair.digits or has_roots:
        return RoundedPoint(pair, normalisation, _fermions=True)
    try:
        tables = pair.tables(pair.repaired, same if point.prime else in_fractions, textbook)
        tables = Field(point.prime).finish(tables)
    except RoundedPointError:  # complex invariants
        return RoundedPoint(pair, normalisation, _fermions=True)
    shell = point.mass_squared * (1 + textbook)
    found = Point._trusted(tables, point.prime, "textbook" if textbook else None, shell)
    return found._from({"normalisation": normalisation, **pair.content()}, fermions=True, written=True)


class FermionStates:
    """A `Given`. Its numbers are those of its vectors, and the Dirac spinors that were given."""

    def __init__(self, vectors: FourVectors, helicities: Sequence[int], spinors: Mapping[str, Any]) -> None:
        self._vectors, self._helicities, self._shell = vectors, tuple(helicities), vectors.shell
        self.legs, self.digits = vectors.legs, vectors.digits
        self.shell = Fraction(0) if vectors.prime else in_fractions(vectors.shell)
        self._given = {name: _components(name, spinors[name]) for name in sorted(spinors)}
        matrices = vectors.matrices(vectors.repaired, same)
        self._check_states(matrices.polarizations)
        self.polarized = all(sign or leg in matrices.polarizations for leg, sign in self._gluons)
        self._has_ends = bool(self._given or helicities[0])
        self.irrational = False
        self._mass: Scalar
        self.repaired: Any = vectors.repaired, {}
        if not self.polarized:
            return
        # All choices are made once, on exact numbers, and then hold in every kind of number.
        k = matrices.momenta
        if self._has_ends:
            self._partners = {leg: _partner(k, leg) for leg in (1, self.legs)}
            self._mass, self.irrational = _mass(vectors) if self._shell != 0 else (self._shell, False)
        self._places = {leg: vectors.place(leg, x) for leg, x in self._null(k, same).items()}
        self._signs = [sign or 1 for sign in helicities[self._first - 1 : self.legs + 1 - self._first]]
        angles, squares = zip(*self._massless(self._spinors(matrices, same)), strict=True)
        self._references = references(angles, squares, self._signs, self._first)
        if self._given:
            self.repaired = vectors.repaired, self._checked_spinors(k)

    def shaken(self, stream: random.Random) -> Any:
        spinors = {
            name: [shaken_number(x, self._digits.unit(x) / 2, stream) for x in row]
            for name, row in self.repaired[1].items()
        }
        return self._vectors.shaken(stream), spinors

    def tables(self, numbers: Any, convert: Convert, textbook: bool) -> Kinematics:
        matrices, shell = self._vectors.matrices(numbers[0], convert), convert(self._shell)
        if not self.polarized:
            return dirac.matrix_products(matrices.momenta, {}, shell, textbook)
        spinors = self._spinors(matrices, convert)
        angles, squares = zip(*self._massless(spinors), strict=True)
        states = dict(enumerate(null_states(angles, squares, self._signs, self._references), self._first))
        e = {j: dirac.outer(*states[j]) if sign else matrices.polarizations[j] for j, sign in self._gluons}
        ends = self._ends(matrices.momenta, spinors, numbers[1], convert) if self._has_ends else None
        if textbook and self._vectors.signs is not None:
            scales = self._textbook_scales(numbers[0])
            e = {leg: dirac.scaled(matrix, convert(scales[leg])) for leg, matrix in e.items()}
            if ends and not self._given:
                ends = (
                    [x * convert(scales[1]) for x in ends[0]],
                    [x * convert(scales[self.legs]) for x in ends[1]],
                )
        return dirac.matrix_products(matrices.momenta, e, shell, textbook, ends)

    def content(self) -> dict[str, Any]:
        content = dict(self._vectors.content)
        if any(self._helicities):
            content["helicities"] = "".join("0+-"[sign] for sign in self._helicities)
        return content | {name: list(map(text, row)) for name, row in self._given.items()}

    @property
    def _gluons(self) -> list[tuple[int, int]]:
        return list(enumerate(self._helicities[1:-1], 2))

    @property
    def _first(self) -> int:
        """The first massless leg."""
        return 1 + (self._shell != 0)

    def _massless(self, spinors: Mapping[int, NullVector]) -> list[NullVector]:
        return [spinors[leg] for leg in range(self._first, self.legs + 2 - self._first)]

    def _check_states(self, polarizations: Mapping[int, Matrix]) -> None:
        first, *_, last = self._helicities
        if both := [leg for leg, sign in self._gluons if sign and leg in polarizations]:
            raise InputError(
                f"leg {both[0]} has a polarisation vector, so its helicity must be 0 or left out"
            )
        if self._given and set(self._given) not in ({"ubar", "v"}, {"ubar", "xi"}):
            raise InputError("give two Dirac spinors: ubar for the quark, and v or xi for the antiquark")
        if self._given and (first or last):
            raise InputError("the pair has Dirac spinors, so its two helicities must be 0 or left out")
        if bool(first) != bool(last):
            raise InputError("give the helicities of both the quark and the antiquark")

    def _null(self, k: Sequence[Matrix], convert: Convert) -> dict[int, Matrix]:
        """The momenta that get spinors, with p♭ for a massive one."""
        null = dict(enumerate(k, 1))
        if self._shell != 0:
            for leg in 1, self.legs:
                p = null.pop(leg)
                if self._helicities[0]:
                    null[leg] = dirac.flattened(p, null[self._partners[leg]], convert(self._shell))
        return null

    def _spinors(self, matrices: Matrices, convert: Convert) -> dict[int, NullVector]:
        if matrices.spinors:
            return dict(enumerate(matrices.spinors, 1))
        return {leg: split(x, self._places[leg]) for leg, x in self._null(matrices.momenta, convert).items()}

    def _ends(
        self,
        k: Sequence[Matrix],
        spinors: Mapping[int, NullVector],
        given: Mapping[str, Spinor],
        convert: Convert,
    ) -> tuple[Spinor, Spinor]:
        """ū and ξ."""
        mass, (first, last) = convert(self._mass), self._partners.values()
        if not given:
            return (
                dirac.quark_state(self._helicities[0], spinors[1], spinors[first], mass),
                dirac.antiquark_state(self._helicities[-1], spinors[self.legs], spinors[last]),
            )
        ubar, other = (list(map(convert, row)) for row in given.values())
        # ū q̸ (p̸ + m)/(2 p·q) is ū itself if that solves Dirac's equation, and else a solution near it.
        row, norm = dirac.slash_on_row(ubar, k[first - 1]), dirac.twice_dot(k[0], k[first - 1])
        ubar = [(x + y * mass) / norm for x, y in zip(dirac.slash_on_row(row, k[0]), row, strict=True)]
        if "xi" in given:
            return ubar, other
        norm = dirac.twice_dot(k[-1], k[last - 1])
        return ubar, [x / norm for x in dirac.slash_on_column(k[last - 1], other)]

    def _textbook_scales(self, numbers: Any) -> dict[int, Scalar]:
        """A state of helicity h is multiplied by (E + z)^h, and a polarisation vector by 1/√2."""
        check_time_axis(self._vectors.signs)
        null, scales = self._null(self._vectors.matrices(numbers, same).momenta, same), {}
        for leg, sign in enumerate(self._helicities, 1):
            if not sign:
                scales[leg] = ROOT_OF_HALF
                continue
            row, column = self._places[leg]
            pivot = null[leg][row][column] if 1 < leg < self.legs else _root(null[leg][row][column])
            scales[leg] = pivot if sign > 0 else 1 / pivot
        return scales

    def _checked_spinors(self, k: Sequence[Matrix]) -> Mapping[str, Spinor]:
        """As exact numbers, if they solve Dirac's equation as well as their digits allow."""
        prime, mass = self._vectors.prime, self._mass
        self._digits, tolerance = self._vectors.digits_beside(chain(*self._given.values()))
        field = Field(prime)
        spinors = {
            name: [field.number(x, name) if prime else exact(x) for x in row]
            for name, row in self._given.items()
        }
        equations = {"ubar": ("ū (p̸ - m)", dirac.slash_on_row(spinors["ubar"], k[0]), -mass, k[0])}
        if "v" in spinors:
            equations["v"] = "(p̸ + m) v", dirac.slash_on_column(k[-1], spinors["v"]), mass, k[-1]
        for name, (equation, slashed, shift, p) in equations.items():
            rest = [x + y * shift for x, y in zip(slashed, spinors[name], strict=True)]
            if all(x == 0 for x in rest):
                continue
            if prime or max(map(size, rest)) > tolerance * max(map(size, spinors[name])) * max(
                map(size, chain(*p))
            ):
                raise InputError(
                    f"{name} does not solve Dirac's equation: {equation} must be 0, for the outgoing "
                    "momentum and γ^μ = [[0, σ^μ], [σ̄^μ, 0]]"
                )
            self.digits = min(count for count in (self.digits, self._digits.count) if count)
        return spinors


def _components(name: str, spinor: Any) -> list[Any]:
    if (row := as_list(spinor)) is None or len(row) != 4:
        raise InputError(f"{name} must be a list of four components, not {shown(spinor)}")
    return [numeral((residue(x) or [x])[0], f"a component of {name}") for x in row]


def _partner(k: Sequence[Matrix], leg: int) -> int:
    """The gluon whose momentum is the q of an end of the line: leg 2, unless p·q vanishes."""
    for other in range(2, len(k)):
        if dirac.twice_dot(k[leg - 1], k[other - 1]) != 0:
            return other
    raise InputError(
        f"the momentum of leg {leg} is orthogonal to that of every gluon, so it has no spin axis"
    )


def _mass(vectors: FourVectors) -> tuple[Scalar, bool]:
    """The root of p², and whether it is only an approximation."""
    square = shell_of(Fraction(vectors.content["mass_squared"]), vectors.signs)
    root = Fraction(isqrt(abs(square.numerator)), isqrt(square.denominator))
    if root**2 == abs(square):
        mass = vectors.shell * 0 + root.numerator
        return (mass if square > 0 else vectors.i * mass) / root.denominator, False
    if (prime := vectors.prime) is None:
        return _root(square), True
    if pow(int(vectors.shell), prime // 2, prime) != 1:
        raise InputError(
            f"a fermion needs its mass, and mass_squared has no root modulo {prime}: give the mass"
        )
    either = int(fmpz(int(vectors.shell)).sqrtmod(prime))
    return vectors.shell * 0 + min(either, prime - either), False


def _root(value: Scalar) -> Scalar:
    with precision(2 * _ROOT_BITS):
        return dyadic(ball(value).sqrt(), _ROOT_BITS)
