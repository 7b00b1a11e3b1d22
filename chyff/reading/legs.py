"""Which row is which leg, and which legs are massive: `reorder`, `massless`, and a pair in the middle."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from flint import fmpq

from chyff.errors import InputError
from chyff.kinematics.conditions import Conditions
from chyff.kinematics.digits import Digits, exact
from chyff.kinematics.field import as_list
from chyff.kinematics.gaussian import size
from chyff.kinematics.invariants import Scalar, Word
from chyff.kinematics.momenta import converted
from chyff.kinematics.numerals import Numeral, numeral
from chyff.kinematics.precision import rational
from chyff.kinematics.scalars import shown
from chyff.kinematics.signs import helicity_signs
from chyff.kinematics.vectors import by_leg, dot
from chyff.reading.entries import invariant_table
from chyff.reading.keywords import PointOptions
from chyff.reading.record import Record

LIGHT_CODES = frozenset((*range(1, 6), *range(11, 17), 21, 22))
"""The quarks but the top, the leptons, the gluon and the photon."""

LIGHT_FRACTION = 10
"""Without a code, a particle is light if the largest energy is this many times its mass."""

# Two masses this near each other are meant to be one. The conditions then check them to their digits.
_ALIKE = fmpq(1, 50)
# Without a column of masses, a k·k below this part of E² may come from lost digits.
_LEAST_MASS = fmpq(1, 10**6)


def checked_order(reorder: Any, legs: int | None) -> Word:
    """The rows that become legs 1, 2, …, from a list or from text such as "3,1,2,5,4"."""
    words = as_list(reorder) or []
    if isinstance(reorder, str):
        text = reorder.strip().strip("()[]{}").strip()
        words = list(text) if text.isdecimal() else re.split(r"\s*,\s*|\s+", text)
    words = [word if isinstance(word, str) else shown(word) for word in words]
    legs = legs or max(len(words), 4)
    if sorted(words) != sorted(map(str, range(1, legs + 1))):
        raise InputError(f"reorder must list each of the rows 1 to {legs} once, not {shown(reorder)}")
    return tuple(map(int, words))


def spelled_order(order: Sequence[int]) -> str:
    return ",".join(map(str, order))


def pair_order(first: int, last: int, legs: int) -> Word:
    return (first, *(leg for leg in range(1, legs + 1) if leg not in (first, last)), last)


def reordered(record: Record, order: Word) -> Record:
    """Row `order[0]` becomes leg 1, and so on. All that the record says of a row moves with it."""
    legs, leg_of = len(order), {row: leg for leg, row in enumerate(order, 1)}

    def leg(row: int) -> int:
        if row not in leg_of:
            raise InputError(f"the point has a leg {shown(row)}, and reorder lists {legs} rows")
        return leg_of[row]

    def moved(column: Mapping[int, Any]) -> dict[int, Any]:
        return dict(sorted((leg(row), entry) for row, entry in column.items()))

    vectors = {}
    for name, rows in record.vectors.items():
        given = by_leg(rows, name, legs=legs, gaps=True) if name == "polarizations" else by_leg(rows, name)
        if name != "polarizations" and len(given) != legs:
            raise InputError(f"the point has {len(given)} legs, and reorder lists {legs} rows")
        vectors[name] = moved(given)
    helicities = record.helicities
    if helicities is not None:
        signs = helicities if record.layout == "event" else signs_or_zeros(helicities, legs)
        helicities = [signs[row - 1] for row in order]
    return replace(
        record,
        legs=record.legs or legs,
        helicities=helicities,
        invariants={
            name: {tuple(map(leg, key)): x for key, x in invariant_table(name, table, legs < 10).items()}
            for name, table in record.invariants.items()
        },
        vectors=vectors,
        masses=moved(record.masses),
        codes=moved(record.codes),
        incoming=tuple(sorted(map(leg, record.incoming))),
        massless=record.massless if record.massless is True else tuple(map(leg, record.massless or ())),
    )


def signs_or_zeros(helicities: Any, legs: int) -> list[int]:
    """A massive leg may have 0 for its helicity, wherever it stands."""

    def signs(for_zero: str) -> tuple[int, ...]:
        if isinstance(helicities, str):
            return helicity_signs(helicities.replace("0", for_zero), legs)
        return helicity_signs([for_zero if x in (0, "0") else x for x in as_list(helicities) or ()], legs)

    return [(high + low) // 2 for high, low in zip(signs("+"), signs("-"), strict=True)]


def light_masses(momenta: Sequence[Sequence[Numeral]], record: Record) -> list[Scalar]:
    """For each leg, the largest m² that counts as light."""
    energies = [max(size(exact(x)) for x in row) for row in momenta]
    limits = []
    for leg, energy in enumerate(energies, 1):
        limit = energy**2 / 2  # a slower particle is no longer near a massless one
        if isinstance(record.massless, tuple) and record.massless:
            limits.append(limit if leg in record.massless else 0)
        elif code := record.codes.get(leg):
            limits.append(limit if abs(code) in LIGHT_CODES else 0)
        else:
            limits.append(min(limit, (max(energies) / LIGHT_FRACTION) ** 2))
    return limits


def with_pair_at_ends(record: Record, options: PointOptions) -> Record | None:
    """If just two legs have a mass, and the same one, they go first and last. None if nothing is to move."""
    masses, _ = _masses(record, options)
    if (order := _order_for(masses, record)) is None:
        return None
    note = (
        f"the massive pair must be first and last, so rows {spelled_order(order)} are the legs, in that order"
    )
    return replace(reordered(record, order), notes=(*record.notes, note))


def remedy(record: Record, options: PointOptions) -> str:
    """A sentence on the option that would let a record with masses be read, if there is one."""
    if options.reorder is not None:
        return f". Legs are counted after the reordering {shown(options.reorder)}"
    masses, light = _masses(record, options)
    advice = []
    if order := _order_for(masses, record):
        advice.append(f"--reorder {spelled_order(order)} (reorder= in Python) does that")
    if light and record.masses:
        advice.append("--massless (massless= in Python) drops the masses of light particles")
    return f". {', and '.join(advice)}" if advice else ""


def _order_for(masses: Mapping[int, Scalar], record: Record) -> Word | None:
    if len(masses) != 2:
        return None
    (first, a), (last, b), legs = *masses.items(), len(record.vectors["momenta"])
    if (first, last) == (1, legs) or abs(a - b) > _ALIKE * a:
        return None
    return pair_order(first, last, legs)


def _masses(record: Record, options: PointOptions) -> tuple[dict[int, Scalar], bool]:
    """The m² of each leg that is to keep a mass, and whether one of those is light.

    A record that cannot be read has none. Its fault is named when the point is built.
    """
    try:
        rows = list(converted(by_leg(record.vectors.get("momenta"), "momenta"), "momentum", numeral).values())
        column = [exact(numeral(record.masses[leg], "a mass")) for leg in sorted(record.masses)]
        digits = Digits(chain(*rows), options.digits)
        stated = numeral(options.mass_squared or 0, "mass_squared").real
    except InputError:
        return {}, False
    momenta, signs = [list(map(exact, row)) for row in rows], [1, *[-1] * (len(rows[0]) - 1)]
    conditions = Conditions(momenta, signs, digits)
    if column:
        squares = {leg: size(column[leg]) ** 2 for leg in conditions.massive(column)}
    else:
        squares = {leg: size(dot(momenta[leg], momenta[leg], signs)) for leg in conditions.off_the_cone()}
        squares = {leg: x for leg, x in squares.items() if x > _LEAST_MASS * size(momenta[leg][0]) ** 2}
    limits, wanted = light_masses(rows, record), rational(stated)
    light = {leg for leg, x in squares.items() if x <= limits[leg] and abs(x - wanted) > _ALIKE * wanted}
    if options.massless:
        return {leg + 1: x for leg, x in squares.items() if leg not in light}, False
    return {leg + 1: x for leg, x in squares.items()}, bool(light)
