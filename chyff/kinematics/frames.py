"""The point of a square: four-dimensional momenta with no states, since the square makes its own.

Its table `frame` has for each leg the real and the imaginary parts of its matrix, in the metric +--- if the
point has one time, and some marks. So a rational point stays rational, and any prime will do.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from flint import fmpq

from chyff.errors import InputError
from chyff.kinematics.digits import exact
from chyff.kinematics.dirac import Matrix, matrix_products, outer
from chyff.kinematics.field import Field, RoundedPointError
from chyff.kinematics.four_vectors import FourVectors, same
from chyff.kinematics.gaussian import parts, size
from chyff.kinematics.givens import Convert, in_fractions
from chyff.kinematics.invariants import Kinematics, Pair, Scalar, Word, channels
from chyff.kinematics.numerals import numeral
from chyff.kinematics.point import Point
from chyff.kinematics.repair import I
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.spinors import as_matrix

_INCOMING, _QUARK, _POLE, _MASS_SQUARED = range(8, 12)
"""The places that follow the eight parts of a leg's matrix."""
# The matrix of a real momentum is Hermitian. Rounded spinors are taken for real if they come this near.
_HERMITIAN = fmpq(1, 100)


def as_frame(point: Point | RoundedPoint, quarks: bool) -> Point | RoundedPoint:
    """From a point that has no helicities."""
    if point.mass_squared and not quarks:
        raise InputError(
            "legs 1 and n have a mass, so they are no gluons: quarks need --pair fermion (pair= in Python)"
        )
    given = _Framed(FourVectors(point, "a square"), quarks)
    if isinstance(point, Point):
        try:
            tables = given.tables(given.repaired, same if point.prime else in_fractions, False)
            found = Point._trusted(
                Field(point.prime).finish(tables), point.prime, None, tables.tables["frame"][1, _MASS_SQUARED]
            )
        except RoundedPointError:  # complex invariants
            pass
        else:
            return found._from(given.content(), quarks, written=True)
    return RoundedPoint(given, _fermions=quarks)


class Frame:
    """What the table `frame` says, in the point's own kind of number."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._table, self._labels = kinematics.tables["frame"], range(1, kinematics.legs + 1)
        self.incoming, self.pole = self._marked(_INCOMING), self._marked(_POLE)
        """The legs of negative energy, if the momenta are real; and those of an s_I that vanishes."""
        self.quarks = bool(self._marked(_QUARK))
        self.mass_squared = self._table[1, _MASS_SQUARED]
        self.complex = any(self._table[leg, place] != 0 for leg in self._labels for place in (1, 3, 5, 7))

    def momenta(self, i: Scalar) -> list[Matrix]:
        def entry(leg: int, place: int) -> Scalar:
            real, imag = self._table[leg, 2 * place], self._table[leg, 2 * place + 1]
            return real if imag == 0 else real + i * imag

        return [
            [[entry(leg, 2 * row + column) for column in (0, 1)] for row in (0, 1)] for leg in self._labels
        ]

    def _marked(self, place: int) -> Word:
        return tuple(leg for leg in self._labels if self._table[leg, place] == 1)


def incoming_legs(vectors: FourVectors) -> Word:
    """The legs of negative energy. There are none unless the numbers are real momenta.

    Modulo a prime they must be that as they are written, with a residue above p/2 taken as negative.
    """
    if (prime := vectors.prime) is None:
        return _negative(_matrices(vectors.repaired, vectors.signs, I))

    def written(text: str) -> Scalar:
        number = exact(numeral(text, "a component"))
        return number - prime if text.isdecimal() and prime // 2 < number < prime else number

    content = vectors.content
    names = ["angles", "squares"] if vectors.signs is None else ["momenta"]
    numbers = [[list(map(written, row)) for row in content[name]] for name in names]
    momenta = _matrices(numbers, vectors.signs, I)
    conserved = all(sum(k[row][column] for k in momenta) == 0 for row in (0, 1) for column in (0, 1))
    return _negative(momenta) if conserved else ()


class _Framed:
    """A `Given`."""

    polarized = False

    def __init__(self, vectors: FourVectors, quarks: bool) -> None:
        self._vectors, self.legs, self.digits = vectors, vectors.legs, vectors.digits
        self.repaired = vectors.repaired
        self._shell = -vectors.shell if vectors.signs and sum(vectors.signs) == 2 else vectors.shell
        self.shell = Fraction(0) if vectors.prime else in_fractions(self._shell)
        products = matrix_products(_matrices(self.repaired, vectors.signs, vectors.i), {}, self._shell, False)
        pole = next((channel for channel in channels(self.legs) if products.s(channel) == 0), ())
        self._marks = incoming_legs(vectors), (1, self.legs) * quarks, pole

    def shaken(self, stream: random.Random) -> Any:
        return self._vectors.shaken(stream)

    def tables(self, numbers: Any, convert: Convert, textbook: bool) -> Kinematics:
        momenta, zero, frame = (
            _matrices(numbers, self._vectors.signs, self._vectors.i),
            self._shell * 0,
            dict[Pair, Scalar](),
        )
        for leg, matrix in enumerate(momenta, 1):
            row = [*chain(*map(parts, chain(*matrix))), *(int(leg in marked) for marked in self._marks)]
            row.append(self._shell if leg in (1, self.legs) else 0)
            frame |= {(leg, place): convert(zero + x) for place, x in enumerate(row)}
        converted = [[list(map(convert, row)) for row in matrix] for matrix in momenta]
        kk = matrix_products(converted, {}, convert(self._shell), False).tables["kk"]
        return Kinematics(self.legs, kk, frame=frame)

    def content(self) -> dict[str, Any]:
        return self._vectors.content


def _matrices(numbers: Any, signs: Sequence[int] | None, i: Scalar) -> list[Matrix]:
    if signs is None:
        return [outer(*pair) for pair in zip(*numbers, strict=True)]
    if abs(sum(signs)) != 2:
        return [as_matrix(k, signs, i) for k in numbers[0]]
    time = signs.index(1 if sum(signs) < 0 else -1)
    return [as_matrix([k[time], *k[:time], *k[time + 1 :]], (1, -1, -1, -1), i) for k in numbers[0]]


def _negative(momenta: Sequence[Matrix]) -> Word:
    for (a, b), (c, d) in momenta:
        (b_real, b_imag), (c_real, c_imag) = parts(b), parts(c)
        defects = parts(a)[1], parts(d)[1], b_real - c_real, b_imag + c_imag
        if max(map(abs, defects)) > _HERMITIAN * size(a + d):
            return ()
    return tuple(leg for leg, k in enumerate(momenta, 1) if parts(k[0][0] + k[1][1])[0] < 0)
