"""Telling a column of PDG codes from a column of labels, or of components, in a table of momenta."""

from __future__ import annotations

import re
from fractions import Fraction

from chyff.errors import InputError
from chyff.kinematics.numerals import numeral

# Quarks, leptons and bosons, the graviton, and the commonest hadrons. An antiparticle has a minus sign.
_CODES = {*range(1, 7), *range(11, 17), *range(21, 26), 39, 111, 211, 321, 2112, 2212}
_HEADING = re.compile(r"(?:id)?pdg-?(?:id|code)?|pid|idup|flavou?r")
_HEADINGS_OF_LABELS_TOO = ("id", "particle", "code", "type")


def names_codes(heading: str) -> bool:
    return bool(_HEADING.fullmatch(heading))


def holds_codes(rows: list[list[str]], place: int, heading: str) -> bool:
    """Whether a column holds codes. Its heading is empty if the table has none."""
    if names_codes(heading):
        return True
    if heading not in _HEADINGS_OF_LABELS_TOO and (heading or place > 1):
        return False
    try:
        codes = [_number(row[place]) for row in rows]
        counts_legs = sorted(codes) in (list(range(len(rows))), list(range(1, len(rows) + 1)))
        if counts_legs or not all(abs(code) in _CODES for code in codes):
            return False
        # Without a heading it could be a component, unless what follows is a whole momentum by itself.
        return bool(heading) or all(_is_on_shell(list(map(_number, row[place + 1 :]))) for row in rows)
    except InputError:
        return False


def code_in(cell: str) -> int:
    """0 if it is none. A cell that only names a particle must not spoil its momentum."""
    try:
        number = _number(cell)
    except InputError:
        return 0
    return number.numerator if number.denominator == 1 and abs(number) < 2**31 else 0


def _number(cell: str) -> Fraction:
    return numeral(cell, "a cell").real


def _is_on_shell(numbers: list[Fraction]) -> bool:
    """Whether they are four components, with the energy first or last, and perhaps their mass."""
    if len(numbers) not in (4, 5):
        return False
    squares = [x * x for x in numbers]
    return any(abs(2 * squares[energy] - sum(squares)) * 1000 < squares[energy] for energy in (0, 3))
