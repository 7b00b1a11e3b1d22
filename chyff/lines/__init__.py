"""The table of lines: what may run from leg 1 to leg n. Users call the two ends of a line a pair."""

from __future__ import annotations

from chyff.errors import InputError
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.scalars import shown
from chyff.lines.fermions import FermionLine
from chyff.lines.line import Line
from chyff.lines.scalars import ScalarLine

VECTORS, SCALARS, FERMIONS = Line("vector"), ScalarLine("scalar"), FermionLine("fermion")

LINES: dict[str, Line] = {line.name: line for line in (VECTORS, SCALARS, FERMIONS)}


def line_at(point: Point | RoundedPoint) -> Line:
    """The line that a point was read with."""
    return SCALARS if point._scalars else FERMIONS if point._fermions else VECTORS


def line_named(pair: object) -> Line:
    if not isinstance(pair, str) or pair.strip().lower() not in LINES:
        raise InputError(f"unknown pair {shown(pair)}: the pair must be {' or '.join(LINES)}")
    return LINES[pair.strip().lower()]
