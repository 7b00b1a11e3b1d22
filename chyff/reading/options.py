"""What a caller says about a point, and how that must agree with what its record says."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from chyff.errors import InputError
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import shown, whole_number
from chyff.kinematics.signs import helicity_signs, spelled
from chyff.kinematics.vectors import by_leg
from chyff.reading.keywords import PointOptions
from chyff.reading.record import Record

AnyPoint: TypeAlias = Point | RoundedPoint


def check_expected(legs: int | None, expected: int | None) -> None:
    if legs is not None and expected is not None and legs != whole_number(expected, "legs"):
        raise InputError(f"the point has {legs} legs, not {shown(expected)}")


def checked_rows(record: Record, options: PointOptions, *names: str) -> dict[int, list[Any]]:
    """The rows of the first name, if all are there and their number is right."""
    for name in names:
        if name not in record.vectors:
            raise InputError(f"the point has no {name}")
    if record.layout == "event" and options.legs not in (None, count := len(record.vectors["momenta"])):
        raise InputError(f"the event has {count} legs, not {shown(options.legs)}")
    rows = by_leg(record.vectors[names[0]], names[0])
    if record.legs not in (None, len(rows)):
        raise InputError(f"the point says that it has {record.legs} legs, but gives {len(rows)}")
    check_expected(len(rows), options.legs)
    return rows


def chosen_helicities(record: Record, options: PointOptions, legs: int, pair: bool) -> tuple[int, ...] | None:
    if record.layout != "event":
        return agreed(
            "helicities", record.helicities, options.helicities, lambda x: helicity_signs(x, legs, pair)
        )
    if options.helicities is not None:
        return helicity_signs(options.helicities, legs, pair)
    spins = [1, *record.helicities[1:-1], 1] if pair else record.helicities
    if not all(spins):
        return None
    return tuple(-sign if leg in record.incoming else sign for leg, sign in enumerate(spins, 1))


def agreed(
    name: str, written: Any, option: Any, read: Callable[[Any], tuple[int, ...]]
) -> tuple[int, ...] | None:
    """A row of signs from the file or from the caller. If both give one, they must agree."""
    rows = [read(row) for row in (written, option) if row is not None]
    if len(set(rows)) > 1:
        raise InputError(f"the point gives its {name} as {spelled(rows[0])}, not {spelled(rows[1])}")
    return rows[0] if rows else None
