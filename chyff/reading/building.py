"""From a record, whatever its format, to a checked point: an exact one if its numbers allow, else rounded."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from chyff.errors import InputError, LimitError
from chyff.kinematics.completion import checked_tables, complete
from chyff.kinematics.conversion import normalised
from chyff.kinematics.digits import checked_digits
from chyff.kinematics.field import Field, RoundedPointError
from chyff.kinematics.givens import Invariants, Spinors
from chyff.kinematics.invariants import no_loop
from chyff.kinematics.masses import squared_mass, without_ends
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.numerals import numeral, residue
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import MIN_LEGS, checked_legs, checked_prime, shown
from chyff.kinematics.signs import metric_signs, spelled
from chyff.kinematics.spinors import spinor_rows
from chyff.lines import FERMIONS, Line, line_named
from chyff.reading.entries import invariant_table
from chyff.reading.inference import StatedMassError
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import checked_order, reordered, with_pair_at_ends
from chyff.reading.momenta import GENERATORS_METRIC, point_from_momenta
from chyff.reading.options import (
    AnyPoint,
    agreed,
    check_expected,
    checked_rows,
    chosen_helicities,
)
from chyff.reading.record import Record, shown_digits

UNUSED_METRIC = (
    "the metric is not used: it is for reading momenta, and this point has its dot products already"
)
UNUSED_DIGITS = "the digits are not used: this point meets its conditions exactly"

# Eight digits explain a defect of 1e-6, and no count is taken to explain less than thirteen do.
_FEWEST_FROM_A_DEFECT, _MOST_FROM_A_DEFECT = 8, 13


class Reading(NamedTuple):
    point: AnyPoint
    notes: tuple[str, ...] = ()
    """What was assumed, for the user."""


class _Built(NamedTuple):
    point: AnyPoint
    generated: bool
    """Whether it is a generator's output."""
    notes: list[str]


def build(record: Record, options: PointOptions) -> Reading:
    legs = None if record.legs is None else checked_legs(record.legs)
    check_expected(legs, options.legs)
    prime = _prime(record, options)
    _check_loop(record, options)
    if record.has_loop and options.loop is False:
        build(record, replace(options, loop=None, pair=None))
        record = record.as_tree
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
    masses = [_squared(said.mass, said.mass_squared, prime) for said in (record, options)]
    if all(mass is not None for mass in masses):
        check_mass_agrees(*(Field(prime).number(mass, "mass_squared") for mass in masses))
    lines = [line_named(pair) for pair in (record.pair, options.pair) if pair is not None]
    # From here on the options say it all, and name a pair only if its legs take no polarisations.
    square = next((mass for mass in masses if mass is not None), None)
    bare = next((line.name for line in lines if not line.polarized), None)
    options = replace(_with_repairs(record, options), mass=None, mass_squared=square, pair=bare)
    if options.reorder is not None:
        record = reordered(record, checked_order(options.reorder, options.legs))
    if options.square or record.dirac or any(line.has_spinors for line in lines):
        return _in_four_dimensions(record, options, prime, lines, stated)
    record, built = _with_pair(
        record, options, partial(_within_digits, options=options, prime=prime), bool(lines)
    )
    notes = _notes(record, options, built, stated)
    point = normalised(built.point, stated[0], notes) if stated else built.point
    for line in lines:
        point = line.point(point)
    if any(record.codes.values()):
        vars(point)["_codes"] = tuple(record.codes[leg] for leg in sorted(record.codes))
    return Reading(point, tuple(notes))


def _with_pair(
    record: Record, options: PointOptions, read: Callable[[Record], _Built], may_move: bool
) -> tuple[Record, _Built]:
    """The point, and its record, in which a massive pair may have moved to the ends."""
    try:
        return record, read(record)
    except InputError:
        if not may_move or options.reorder is not None or not (other := with_pair_at_ends(record, options)):
            raise
        return other, read(other)


def _notes(record: Record, options: PointOptions, built: _Built, stated: list[str]) -> list[str]:
    """What was assumed. A generator's default is added to the `stated` normalisations."""
    notes = built.notes
    if built.generated:
        notes += generator_notes(options.metric is not None or record.metric is not None, bool(stated))
        stated.append("textbook")
    elif not stated:
        rational = ". The normalisation is rational, since no header marks a generator's table"
        notes = [note + rational if "are incoming" in note else note for note in notes]
    return notes


def _in_four_dimensions(
    record: Record, options: PointOptions, prime: int | None, lines: list[Line], stated: list[str]
) -> Reading:
    """The point of a fermion pair or of a square. Its vectors are read first, with no helicities."""
    from chyff.reading import four_dimensions  # only to spare start-up time

    if options.square and options.normalisation is not None and stated[0] != "textbook":
        raise InputError("a square is always in the textbook normalisation")
    lines = [FERMIONS] * bool(record.dirac) + lines
    if len(set(lines)) > 1:
        raise InputError(
            f"legs 1 and n of this point are {lines[0].name}s, so they cannot be a {lines[-1].name} pair"
        )
    if options.loop or record.has_loop:
        raise InputError("a loop momentum goes with neither a fermion pair nor a square")
    if lines and not (lines[0].polarized or lines[0].has_spinors):
        raise InputError(f"a square is that of gluons, or of a fermion pair, and not of {lines[0].name}s")

    def read(given: Record) -> _Built:
        return _within_digits(
            four_dimensions.without_helicities(given), replace(options, helicities=None), prime
        )

    said = lines[0].has_spinors if lines else None
    record, quarks = four_dimensions.with_line_at_ends(record, options, said, lambda x: read(x).point)
    record, built = _with_pair(record, options, read, quarks and not any(record.codes.values()))
    stated = ["textbook"] if options.square else stated
    notes = _notes(record, options, built, stated)
    if options.square:
        point = four_dimensions.square_point(built.point, record, options, quarks, notes)
    else:
        point = four_dimensions.fermion_point(
            built.point, record, options, stated[0] if stated else "rational"
        )
    return Reading(point, tuple(notes))


def _check_loop(record: Record, options: PointOptions) -> None:
    if options.loop and not record.has_loop:
        raise no_loop()
    if record.loop is not None and "momenta" not in record.vectors:
        raise InputError("the vector `loop` goes with momenta. Beside invariants, give the lists lk and le")
    if record.vectors and record.has_loop and not record.as_tree.invariants and record.invariants:
        raise InputError("the lists lk and le go with invariants. Beside momenta, give the vector `loop`")


def generator_notes(metric_stated: bool, normalisation_stated: bool) -> list[str]:
    defaults = [] if metric_stated else [f"the metric {GENERATORS_METRIC}"]
    if not normalisation_stated:
        defaults.append("the textbook normalisation")
    return [f"this is a generator's output, so it is read in {' and '.join(defaults)}"] if defaults else []


def _with_repairs(record: Record, options: PointOptions) -> PointOptions:
    """The options with `digits` and `massless` checked, and taken from the record if the caller gave none."""
    if options.massless not in (None, True):
        raise InputError(f"massless must be true or false, not {shown(options.massless)}")
    massless = bool(options.massless or record.massless)
    if massless and "momenta" not in record.vectors:
        raise InputError("massless drops the masses of momenta, and this point has no momenta")
    digits = record.digits if options.digits is None else options.digits
    return replace(options, digits=None if digits is None else checked_digits(digits), massless=massless)


def _within_digits(record: Record, options: PointOptions, prime: int | None) -> _Built:
    """Numbers that miss their conditions by a little have lost digits, and the defect tells how many."""
    try:
        return _point(record, options, prime)
    except (LimitError, StatedMassError):
        raise
    except InputError as error:
        if options.digits or prime or (written := shown_digits(record)) <= _FEWEST_FROM_A_DEFECT:
            raise
        refusal = error

    def fails(digits: int) -> bool:
        try:
            _point(record, replace(options, digits=digits), prime)
        except InputError:
            return True
        return False

    if fails(_FEWEST_FROM_A_DEFECT):
        raise refusal
    # The conditions allow ten to a hundred units of the last place, so one digit less is what is there.
    tried = range(_FEWEST_FROM_A_DEFECT + 1, min(written, _MOST_FROM_A_DEFECT + 1))
    digits = _FEWEST_FROM_A_DEFECT + bisect_left(tried, True, key=fails) - 1
    built = _point(record, replace(options, digits=digits), prime)
    built.notes.append(
        f"the numbers show more digits than the conditions bear out, so they are taken to have {digits} "
        "digits: --digits (digits= in Python) states them"
    )
    return built


def _point(record: Record, options: PointOptions, prime: int | None) -> _Built:
    notes, generated = list(record.notes), False
    if record.invariants:
        point = _from_invariants(record, options, prime)
        if options.metric is not None:
            notes.append(UNUSED_METRIC)
    elif record.vectors.keys() & {"angles", "squares"}:
        point = _from_spinors(record, options, prime)
    else:
        point, generated = point_from_momenta(record, options, prime, notes)
    if options.digits and not (isinstance(point, RoundedPoint) and point.digits):
        notes.append(UNUSED_DIGITS)
    return _Built(point, generated, notes)


def _squared(mass: Any, mass_squared: Any, prime: int | None) -> Fraction | None:
    """A rational number stays one, since the conventions of a table are inferred over the rationals."""
    if residue(mass) is None and residue(mass_squared) is None:
        return squared_mass(mass, mass_squared, Field(None))
    square = int(squared_mass(mass, mass_squared, Field(prime)) or 0)
    # The square of a residue is not reduced, so that a fermion finds this root again, and not its negative.
    return Fraction(given[0] ** 2 if (given := residue(mass)) else square)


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
    return Field.of([record.invariants, record.vectors, record.loop], prime).prime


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
            if not _may_be_rounded(error, field, options.digits):
                raise
        numerals = checked_tables(legs, given, numeral)
        return RoundedPoint(Invariants(legs, numerals, Fraction(shell), digits=options.digits))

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
    return RoundedPoint(Spinors(angles, squares, helicities, options.digits))


def _may_be_rounded(error: InputError, field: Field, digits: int | None) -> bool:
    return isinstance(error, RoundedPointError) or (
        field.prime is None
        and (digits is not None or field.tolerance() > 0)
        and not isinstance(error, LimitError)
    )
