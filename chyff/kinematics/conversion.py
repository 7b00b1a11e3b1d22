"""A point that exists already, in another normalisation or modulo a prime."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.field import Field, RoundedPointError
from chyff.kinematics.gaussian import parts
from chyff.kinematics.givens import Convert, Invariants
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.loop import without_loop
from chyff.kinematics.masses import lifted
from chyff.kinematics.normalisation import ROOT_OF_HALF, doubled
from chyff.kinematics.numerals import Numeral
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint


def normalised(point: Point | RoundedPoint, name: str, notes: list[str]) -> Point | RoundedPoint:
    """The point in this normalisation. What has to be assumed is added to the notes."""
    if isinstance(point, RoundedPoint):
        if isinstance(point._given, Invariants) and name != point.normalisation:
            if point._given.textbook:
                raise _no_way_back()
            notes += [_UNKNOWN_STATES] * point._given.polarized
        return point if name == point.normalisation else replace(point, normalisation=name)
    if point._states == "textbook" and name == "rational":
        raise _no_way_back()
    if name == "rational" or point._states == "textbook":
        return point
    field, scales = Field(point.prime), {}
    if point._states == "vectors":
        if point.prime is not None:
            raise InputError(
                "the textbook normalisation of polarisation vectors takes √2, so it cannot go with a prime"
            )
        scales = dict.fromkeys(point._polarized, ROOT_OF_HALF)
    elif point._states == "unusual metric":
        raise InputError("the textbook normalisation needs momenta with the energy first or last")
    elif point._states is None:
        notes += [_UNKNOWN_STATES] * bool(point._polarized)
    else:
        scales = {
            leg: field.number(Numeral(Fraction(real), Fraction(imag)), "E + z")
            for leg, (real, imag) in enumerate(point._states, 1)
        }
    tables = doubled(point.kinematics(), scales)
    try:
        if point._states != "vectors":
            return Point._trusted(
                field.finish(tables), point.prime, "textbook", 2 * point.mass_squared, point._scalars
            )._from(point._source)
    except RoundedPointError:
        pass  # the scales are complex
    return _exactly(tables, 2 * point.mass_squared, point._scalars, textbook=True)


def as_rounded(point: Point | RoundedPoint) -> RoundedPoint:
    """A rational point as one whose values are floats."""
    if point.prime is not None:
        raise InputError(f"the point is given modulo {point.prime}, so it has no floating-point value")
    if isinstance(point, Point) and point._written:
        return RoundedPoint(_AsItStands(point), _fermions=point._fermions)
    return (
        point
        if isinstance(point, RoundedPoint)
        else _exactly(point.kinematics(), point.mass_squared, False, textbook=False)
    )


class _AsItStands:
    """The `Given` of a rational point that is more than its invariants."""

    digits, repaired = 0, None

    def __init__(self, point: Point) -> None:
        self._point, self.legs, self.shell = point, point.legs, Fraction(point.mass_squared)
        self.polarized = bool(point._polarized)

    def shaken(self, stream: object) -> None:
        """It has no neighbours."""

    def tables(self, numbers: None, convert: Convert, textbook: bool) -> Kinematics:
        return self._point.kinematics().map(lambda _, __, value: convert(value))

    def content(self) -> dict[str, Any]:
        return self._point._source or {}


def _exactly(tables: Kinematics, shell: Fraction | int, scalars: bool, textbook: bool) -> RoundedPoint:
    numerals = {
        name: {pair: Numeral(Fraction(parts(x)[0]), Fraction(parts(x)[1])) for pair, x in table.items()}
        for name, table in lifted(tables, -shell).entries.items()
    }
    return RoundedPoint(
        Invariants(tables.legs, numerals, Fraction(shell), textbook),
        "textbook" if textbook else "rational",
        scalars,
    )


def as_scalars(point: Point | RoundedPoint) -> Point | RoundedPoint:
    """With legs 1 and n as scalars, whatever polarisations they had."""
    if point._scalars:
        return point
    if isinstance(point, RoundedPoint):
        return replace(point, _scalars=True)
    return Point._trusted(point.kinematics(), point.prime, point._states, point.mass_squared, scalars=True)


def as_tree(point: Point) -> Point:
    """Without its loop momentum."""
    tables = without_loop(point.kinematics())
    return Point._trusted(tables, point.prime, point._states, point.mass_squared, point._scalars)._from(
        point._source
    )


def reduced(point: Point, prime: int) -> Point:
    try:
        tables = point.modulo(prime)
        shell = tables.number(point.mass_squared)
        return Point._trusted(tables, prime, point._states, shell, point._scalars)._from(point._source)
    except ZeroDivisionError:
        raise InputError(f"the point has no value modulo {prime}, which divides a denominator") from None


_UNKNOWN_STATES = (
    "invariants do not tell how long the polarisations are. They are taken to be helicity states as "
    "`chyff point` makes them, so the textbook normalisation doubles every product"
)


def _no_way_back() -> InputError:
    return InputError(
        "the point is in the textbook normalisation already: read it again for the rational one"
    )
