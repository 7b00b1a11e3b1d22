"""From a record, whatever its format, to a checked point: an exact one if its numbers allow, else rounded."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from chyff.errors import InputError, LimitError
from chyff.kinematics.completion import checked_tables, complete
from chyff.kinematics.conversion import normalised
from chyff.kinematics.field import Field, RoundedPointError
from chyff.kinematics.givens import Invariants, Spinors
from chyff.kinematics.masses import squared_mass, without_ends
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.numerals import numeral, residue
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import MIN_LEGS, checked_legs, checked_prime, shown
from chyff.kinematics.signs import metric_signs, spelled
from chyff.kinematics.spinors import spinor_rows
from chyff.lines import line_named
from chyff.reading.entries import invariant_table
from chyff.reading.keywords import PointOptions
from chyff.reading.momenta import GENERATORS_METRIC, point_from_momenta
from chyff.reading.options import (
    AnyPoint,
    agreed,
    check_expected,
    checked_rows,
    chosen_helicities,
)
from chyff.reading.record import Record

UNUSED_METRIC = (
    "the metric is not used: it is for reading momenta, and this point has its dot products already"
)


class Reading(NamedTuple):
    point: AnyPoint
    notes: tuple[str, ...] = ()
    """What was assumed, for the user."""


def build(record: Record, options: PointOptions) -> Reading:
    legs = None if record.legs is None else checked_legs(record.legs)
    check_expected(legs, options.legs)
    prime = _prime(record, options)
    kinds = [
        next(name for name in group if name in given)
        for group, given in (
            (record.invariants, record.invariants),
            (("momenta", "polarizations"), record.vectors),
            (("angles", "squares"), record.vectors),
        )
        if any(name in given for name in group)
    ]
    if len(kinds) != 1:
        problem = f"has both {kinds[0]} and {kinds[1]}" if kinds else "has no kinematics"
        raise InputError(f"the point {problem}: give invariants (kk or mandelstams), or momenta, or spinors")
    stated = [
        checked_normalisation(x) for x in (options.normalisation, record.normalisation) if x is not None
    ]
    notes = list(record.notes)
    masses = [_squared(said.mass, said.mass_squared, prime) for said in (record, options)]
    if all(mass is not None for mass in masses):
        check_mass_agrees(*(Field(prime).number(mass, "mass_squared") for mass in masses))
    lines = [line_named(pair) for pair in (record.pair, options.pair) if pair is not None]
    # From here on the options say it all, and name a pair only if its legs take no polarisations.
    square = next((mass for mass in masses if mass is not None), None)
    bare = next((line.name for line in lines if not line.polarized), None)
    options = replace(options, mass=None, mass_squared=square, pair=bare)
    if record.invariants:
        point = _from_invariants(record, options, prime)
        if options.metric is not None:
            notes.append(UNUSED_METRIC)
    elif kinds[0] in ("angles", "squares"):
        point = _from_spinors(record, options, prime)
    else:
        point, generated = point_from_momenta(record, options, prime, notes)
        if generated:
            defaults = []
            if options.metric is None and record.metric is None:
                defaults.append(f"the metric {GENERATORS_METRIC}")
            if not stated:
                defaults.append("the textbook normalisation")
            if defaults:
                notes.append(f"this is a generator's output, so it is read in {' and '.join(defaults)}")
            stated.append("textbook")
        elif not stated and any("are incoming" in note for note in notes):
            notes[-1] += ". The normalisation is rational, since no header marks a generator's table"
    point = normalised(point, stated[0], notes) if stated else point
    for line in lines:
        point = line.point(point)
    return Reading(point, tuple(notes))


def _squared(mass: Any, mass_squared: Any, prime: int | None) -> Fraction | None:
    """A rational number stays one, since the conventions of a table are inferred over the rationals."""
    if residue(mass) is None and residue(mass_squared) is None:
        return squared_mass(mass, mass_squared, Field(None))
    return Fraction(int(squared_mass(mass, mass_squared, Field(prime)) or 0))


def check_mass_agrees(own: Any, given: Any) -> None:
    if own != given:
        raise InputError(f"the point gives its mass_squared as {shown(own)}, not {shown(given)}")


def helicities_need_four_dimensions() -> InputError:
    return InputError(
        "helicities need spinors or four-dimensional momenta, and this point has only invariants"
    )


def _prime(record: Record, options: PointOptions) -> int | None:
    prime = None if options.prime is None else checked_prime(options.prime)
    if record.prime is not None:
        if prime not in (None, stated := checked_prime(record.prime)):
            raise InputError(f"the point is given modulo {stated}, so it has no value modulo {prime}")
        prime = stated
    return Field.of([record.invariants, record.vectors], prime).prime


def _from_invariants(record: Record, options: PointOptions, prime: int | None) -> AnyPoint:
    if options.helicities is not None or record.helicities is not None:
        raise helicities_need_four_dimensions()

    def point(legs: int) -> AnyPoint:
        field, given = Field(prime), tables
        shell = field.number(options.mass_squared or 0, "mass_squared")
        if options.pair:
            given = {name: without_ends(name, table, legs) for name, table in tables.items()}
        try:
            return Point._trusted(field.finish(complete(legs, given, field, shell)), prime, None, shell)
        except InputError as error:
            if not _may_be_rounded(error, field):
                raise
        return RoundedPoint(Invariants(legs, checked_tables(legs, given, numeral), Fraction(shell)))

    # "123" is three legs, unless a label may have two digits.
    runs = (record.legs or options.legs or 0) < 10
    tables = {name: invariant_table(name, table, runs) for name, table in record.invariants.items()}
    if record.legs is not None:
        return point(record.legs)
    highest = max((leg for table in tables.values() for key in table for leg in key), default=0)
    if runs and highest > 9:
        tables = {name: invariant_table(name, record.invariants[name], runs=False) for name in tables}
    evident = checked_legs(max(highest, MIN_LEGS))
    # An independent set need not mention the last leg.
    may_be_short = options.legs == evident + 1
    if not may_be_short:
        check_expected(evident, options.legs)
    try:
        found = point(evident)
    except InputError as error:
        if may_be_short:
            return point(checked_legs(evident + 1))
        if options.legs is None and "conservation" in str(error):
            raise type(error)(f"{error} (`legs` is not stated, and was taken to be {evident})") from None
        raise
    if may_be_short and isinstance(found, RoundedPoint) and found.digits:
        return point(checked_legs(evident + 1))  # the conditions nearly held by chance
    check_expected(evident, options.legs)
    return found


def _from_spinors(record: Record, options: PointOptions, prime: int | None) -> AnyPoint:
    legs = len(checked_rows(record, options, "angles", "squares"))
    if options.mass_squared:
        raise InputError(
            "spinors are those of massless legs: give a massive pair by momenta or by invariants"
        )
    helicities = chosen_helicities(record, options, legs, bool(options.pair))
    metric = agreed("metric", record.metric, options.metric, lambda x: metric_signs(x, 4))
    if metric not in (None, (1, -1, -1, -1)):
        raise InputError(
            f"spinors are read with ⟨ij⟩[ji] = 2 k_i·k_j, so the metric {spelled(metric)} does not apply"
        )
    spinors = record.vectors["angles"], record.vectors["squares"]
    try:
        return Point.from_spinors(*spinors, helicities, prime=prime)
    except InputError as error:
        if prime is not None or isinstance(error, LimitError):
            raise
    angles, squares = spinor_rows(*spinors, numeral)
    return RoundedPoint(Spinors(angles, squares, helicities))


def _may_be_rounded(error: InputError, field: Field) -> bool:
    return isinstance(error, RoundedPointError) or (
        field.prime is None and field.tolerance() > 0 and not isinstance(error, LimitError)
    )
