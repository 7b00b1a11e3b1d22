"""The request for a square, which has values and no formula."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from chyff.errors import InputError, LimitError
from chyff.kinematics.scalars import shown, whole_number
from chyff.kinematics.signs import helicity_signs, spelled
from chyff.lines import line_named
from chyff.subjects.orders import checked_legs
from chyff.subjects.requests import Request
from chyff.subjects.subject import Subject
from chyff.summed.square import MAX_LEGS, MAX_SUMMED_LEGS, Square

MAX_COLOURS = 10**6


@dataclass(frozen=True, repr=False)
class SquareSubject(Subject):
    """Its `expression` says what is summed."""

    def __str__(self) -> str:
        line = f" with a {self.pair} pair" if self.line is not None and self.line.has_spinors else ""
        return f"{self.legs}-leg square{line} ({self.expression})"


@dataclass(frozen=True)
class SquareRequest(Request):
    def check_formula(self) -> None:
        raise InputError("a square has values only: give a point with --at (at= in Python)")


def square_request(
    legs: int, pair: str | None = None, helicities: Any = None, colours: Any = None, average: Any = False
) -> Request:
    if helicities is None:
        legs = checked_legs(
            legs, MAX_SUMMED_LEGS, f"a square summed over helicities ({MAX_LEGS} with --helicities)"
        )
    else:
        legs = checked_legs(legs, MAX_LEGS, "a square")
    signs = None if helicities is None else helicity_signs(helicities, legs)
    colours = 3 if colours is None else whole_number(colours, "the number of colours")
    if not 2 <= colours <= MAX_COLOURS:
        kind = LimitError if colours > MAX_COLOURS else InputError
        raise kind(f"the number of colours must be from 2 to {MAX_COLOURS:,}, not {shown(colours)}")
    if average not in (True, False):
        raise InputError(f"average must be true or false, not {shown(average)}")
    line = None if pair is None else line_named(pair)
    if line is not None and not (line.polarized or line.has_spinors):
        raise InputError(f"a square is that of gluons or of a fermion pair, and not of {line.name}s")
    words = [f"{colours} colours", f"helicities {spelled(signs)}" if signs else "all helicities"]
    subject = SquareSubject(
        "square", legs, ", ".join(words + ["averaged"] * bool(average)), pair=line.name if line else ""
    )
    return SquareRequest(subject, Square(legs, signs, colours, bool(average)), "auto")
