"""The vectors of a point in four dimensions, which fermions and squares need beside its invariants."""

from __future__ import annotations

import random
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from chyff.errors import InputError
from chyff.kinematics.digits import Digits, exact, text
from chyff.kinematics.dirac import Matrix, NullVector, outer
from chyff.kinematics.field import Field
from chyff.kinematics.givens import Convert, Momenta, Spinors, lasting_entry
from chyff.kinematics.invariants import Scalar
from chyff.kinematics.masses import shell_of, squared_mass
from chyff.kinematics.momenta import converted
from chyff.kinematics.numerals import Numeral, numeral
from chyff.kinematics.point import Point
from chyff.kinematics.precision import rational
from chyff.kinematics.repair import I
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.signs import metric_signs, spelled
from chyff.kinematics.spinors import as_matrix, first_entry, spinor_rows
from chyff.kinematics.vectors import momenta_and_polarizations


class Matrices(NamedTuple):
    momenta: list[Matrix]
    polarizations: dict[int, Matrix]
    spinors: list[NullVector] | None
    """Those of the momenta, if the point was given by them."""


class FourVectors:
    """The exact numbers of a point that has been checked, and repaired if it is rounded.

    `repaired` has the momenta and the polarisation vectors by leg or, if there are no `signs` of a metric,
    the angle and the square spinors.
    """

    def __init__(self, point: Point | RoundedPoint, purpose: str) -> None:
        self.legs, self.prime = point.legs, point.prime
        self._rounded: Momenta | Spinors | None = None
        self.signs: Any = None
        self.repaired: Any
        self.shell: Scalar
        if isinstance(point, RoundedPoint) and isinstance(given := point._given, Momenta | Spinors):
            self._rounded, self.content, self.repaired = given, given.content(), given.repaired
            self.i, self.shell = I, rational(given.shell)
            self.signs = given._signs if isinstance(given, Momenta) else None
        elif isinstance(point, Point) and point._source is not None:
            self._read(point._source, Field(point.prime))
        else:
            raise only_invariants(purpose)
        if self.signs is not None and len(self.signs) != 4:
            raise InputError(
                f"{purpose} needs four-dimensional momenta, and these have {len(self.signs)} components"
            )
        self.digits = self._rounded.digits if self._rounded else 0

    def shaken(self, stream: random.Random) -> Any:
        return self._rounded.shaken(stream) if self._rounded and self.digits else self.repaired

    def matrices(self, numbers: Any, convert: Convert) -> Matrices:
        if self.signs is None:
            spinors = [tuple(list(map(convert, x)) for x in pair) for pair in zip(*numbers, strict=True)]
            return Matrices([outer(*pair) for pair in spinors], {}, [(a, s) for a, s in spinors])

        def matrix(row: Iterable[Scalar]) -> Matrix:
            return as_matrix(list(map(convert, row)), self.signs, convert(self.i))

        return Matrices(list(map(matrix, numbers[0])), {j: matrix(x) for j, x in numbers[1].items()}, None)

    def place(self, leg: int, null: Matrix) -> tuple[int, int]:
        """Where `split` divides a leg's null vector. The input decides, so that a beam stays a beam."""
        if isinstance(self._rounded, Momenta) and not (self.shell and leg in (1, self.legs)):
            return lasting_entry(as_matrix(self._rounded._k[leg - 1], self.signs, I))
        return first_entry(null)

    def digits_beside(self, numerals: Iterable[Numeral]) -> tuple[Digits, Scalar]:
        """The digits of other numbers of this point, and the relative error that all its digits explain."""
        own = self._rounded._digits.beside(numerals) if self._rounded else Digits(numerals)
        return own, max(
            own.tolerance, self._rounded._digits.tolerance if self._rounded and self.digits else 0
        )

    def _read(self, source: dict[str, Any], field: Field) -> None:
        def texts(rows: Iterable[Any]) -> list[list[str]]:
            return [[text(numeral(x, "a component")) for x in row] for row in rows]

        def number(value: Any, name: str) -> Scalar:
            return field.number(value, name) if field.prime else exact(numeral(value, name))

        self.i, self.shell = field.i if field.prime else I, number(0, "zero")
        self.content = {} if field.prime is None else {"prime": field.prime}
        if "angles" in source:
            self.repaired = spinor_rows(source["angles"], source["squares"], number)
            self.content |= {name: texts(source[name]) for name in ("angles", "squares")}
            return
        k, e = momenta_and_polarizations(source["momenta"], source.get("polarizations"))
        self.signs = metric_signs(source["metric"], len(k[1]))
        self.repaired = [*converted(k, "momentum", number).values()], converted(e, "polarisation", number)
        self.content |= {"metric": spelled(self.signs), "momenta": texts(k.values())}
        if e:
            self.content["polarizations"] = dict(zip(map(str, e), texts(e.values()), strict=True))
        if square := squared_mass(source.get("mass"), source.get("mass_squared"), Field(None)):
            self.content["mass_squared"] = str(rational(Fraction(square)))
            self.shell = number(shell_of(square, self.signs), "mass_squared")


def same(value: Scalar) -> Scalar:
    """The `Convert` that leaves exact numbers as they are."""
    return value


def only_invariants(purpose: str) -> InputError:
    return InputError(
        f"{purpose} needs four-dimensional momenta or spinors, and this point has only invariants. "
        "`chyff point N --spinors` makes a point that has them"
    )
