"""From a record of momenta to a point: exact as it stands, or after its conventions are inferred."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any

from chyff.errors import InputError, LimitError
from chyff.kinematics.conditions import Conditions
from chyff.kinematics.digits import MOST_DIGITS, Digits, exact
from chyff.kinematics.field import RoundedPointError
from chyff.kinematics.givens import Momenta
from chyff.kinematics.invariants import Scalar
from chyff.kinematics.masses import shell_of
from chyff.kinematics.momenta import converted
from chyff.kinematics.numerals import Numeral, numeral
from chyff.kinematics.point import Point
from chyff.kinematics.precision import rational
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.signs import metric_signs
from chyff.kinematics.vectors import dot, loop_vector, momenta_and_polarizations
from chyff.reading.inference import Arrangement, assumptions, inferred
from chyff.reading.legs import light_masses
from chyff.reading.options import (
    AnyPoint,
    PointOptions,
    agreed,
    checked_rows,
    chosen_helicities,
)
from chyff.reading.record import Record

GENERATORS_METRIC = "+---"
MASSES_DROPPED = "the masses of light particles are dropped, and the estimate of the error counts that change"


def point_from_momenta(
    record: Record, options: PointOptions, prime: int | None, notes: list[str]
) -> tuple[AnyPoint, bool]:
    """The point, and whether it is a generator's output."""
    rows, masses = checked_rows(record, options, "momenta"), record.masses
    if not masses and len(rows[1]) == 5 and _is_four_dimensional(record.metric, options.metric):
        rows, masses = {leg: k[:4] for leg, k in rows.items()}, {leg: k[4] for leg, k in rows.items()}
        notes.append("the metric has four signs, so the fifth column is taken to be the mass")
    k, e = momenta_and_polarizations(rows, record.vectors.get("polarizations"))
    e = {leg: row for leg, row in e.items() if not (options.pair and leg in (1, len(k)))}
    stated = agreed("metric", record.metric, options.metric, lambda x: metric_signs(x, len(k[1])))
    signs = stated or metric_signs(GENERATORS_METRIC if record.layout != "plain" else None, len(k[1]))
    weighed = [numeral(masses[leg], f"the mass of leg {leg}") for leg in sorted(masses)]
    square = options.mass_squared
    if square is None and any(mass.real for mass in weighed):
        written = list(converted(k, "momentum", numeral).values())
        limits = light_masses(written, record)
        digits = Digits(chain(*written), options.digits)
        square = _mass_in_column(written, weighed, signs, digits, limits if options.massless else ())
        if square and rational(square) <= min(limits[0], limits[-1]):
            notes.append(
                f"legs 1 and {len(k)} are taken for a pair of mass {float(square) ** 0.5:.4g}, although that "
                "is light: --massless (massless= in Python) drops it"
            )
    square = square or 0
    helicities = chosen_helicities(record, options, len(k), bool(square or options.pair))

    def exact_point(momenta: Any, polarizations: Mapping[int, Any], loop: Any) -> Point:
        return Point.from_momenta(
            momenta,
            polarizations or None,
            metric=signs,
            helicities=[0, *helicities[1:-1], 0] if helicities and square else helicities,
            prime=prime,
            mass_squared=square,
            loop=loop,
        )

    refusal = None
    if stated and record.layout != "event" and not any(mass.real or mass.imag for mass in weighed):
        try:
            return exact_point(k, e, record.loop), False
        except LimitError:
            raise
        except InputError as error:
            refusal = error
    try:
        numerals = list(converted(k, "momentum", numeral).values()), converted(e, "polarisation", numeral)
        loop = None if record.loop is None else loop_vector(record.loop, len(signs), numeral)
    except InputError as error:
        raise refusal or error from None  # residues have no digits
    digits, shell = Digits(chain(*numerals[0]), options.digits), Fraction(shell_of(square, signs))
    light = light_masses(numerals[0], record) if options.massless else []
    arrangement = _arrangement(record, *numerals, signs, digits, shell, light, notes)
    generated = record.layout == "event" or (record.layout == "headed" and bool(arrangement.incoming))
    try:
        arrangement.check(weighed)
    except InputError as error:
        raise (refusal if refusal and prime else error) from None
    if not stated and not generated:
        metric_signs(None, len(signs))  # which asks for one
    if dropped := [leg + 1 for leg in arrangement.conditions.dropped]:
        notes.append(MASSES_DROPPED)
        digits = digits if digits.count else Digits(chain(*numerals[0]), MOST_DIGITS)
    if loop and arrangement.energy_last:
        loop = [loop[-1], *loop[:-1]]
    vectors = arrangement.momenta, arrangement.polarizations
    given = Momenta(*vectors, helicities, signs, digits, shell, dropped, loop)
    if prime is not None and given.digits:
        raise InputError(
            f"the numbers are rounded, so they have no value modulo {prime}: leave out the prime"
        )
    if prime is not None or not (given.digits or record.layout == "event"):
        with suppress(RoundedPointError):  # complex invariants
            return exact_point(*vectors, loop), generated
    return RoundedPoint(given), generated


def _arrangement(
    record: Record,
    momenta: list[list[Numeral]],
    polarizations: Mapping[int, list[Numeral]],
    signs: Sequence[int],
    digits: Digits,
    shell: Fraction,
    light: Sequence[Scalar],
    notes: list[str],
) -> Arrangement:
    if 0 < digits.count < min(digits.written - 2, 14):
        notes.append(
            f"the numbers have {digits.count} significant digits, and padding up to {digits.written}"
        )
    if record.layout == "event":
        arrangement = Arrangement(momenta, polarizations, signs, digits, shell=shell, light=light)
        arrangement.incoming = record.incoming
        return arrangement
    arrangement = inferred(momenta, polarizations, signs, digits, record.layout == "headed", shell, light)
    if assumed := assumptions(arrangement):
        note = f"assumed that {assumed}, since only that fits"
        if arrangement.incoming:
            note += ". Their momenta are reversed, and helicities are those of outgoing legs"
        notes.append(note)
    return arrangement


def _mass_in_column(
    momenta: list[list[Numeral]],
    column: list[Numeral],
    signs: Sequence[int],
    digits: Digits,
    light: Sequence[Scalar],
) -> Fraction:
    """m², if legs 1 and n both have a mass. The conditions then check the whole column against it."""
    conditions = Conditions([list(map(exact, row)) for row in momenta], signs, digits, light=light)
    if not {0, len(momenta) - 1} <= {*conditions.massive(list(map(exact, column)))}:
        return Fraction(0)
    square, own = column[0].real ** 2, dot([x.real for x in momenta[0]], [x.real for x in momenta[0]], signs)
    # Exact momenta know their mass better than the digits of a root do.
    close = (
        column[0].digits > 2 and abs(shell_of(own, signs) - square) * 10 ** (column[0].digits - 2) < square
    )
    return shell_of(own, signs) if close and not digits.count else square


def _is_four_dimensional(*metrics: Any) -> bool:
    """Whether a metric is four signs. One that has a name serves in any dimension."""

    def fits(metric: Any, dimension: int) -> bool:
        with suppress(InputError):
            return bool(metric_signs(metric, dimension))
        return False

    return any(fits(metric, 4) and not fits(metric, 5) for metric in metrics)
