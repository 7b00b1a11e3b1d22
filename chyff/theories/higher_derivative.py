"""The (DF)² theory, and its double copy with Yang-Mills."""

from __future__ import annotations

from math import prod

from chyff.integrands.blocks import Diagonal, ParkeTaylor, ReducedPfaffian
from chyff.integrands.expression import Integrand
from chyff.theories.theory import COLOUR, Theory


def _all_diagonals(legs: int) -> Integrand:
    """Π C_i, over all legs."""
    return prod((Diagonal(leg) for leg in range(2, legs + 1)), start=Diagonal(1))


DF2 = Theory("df2", lambda legs, alpha: ParkeTaylor(alpha) * _all_diagonals(legs), (COLOUR,))
CONFORMAL_GRAVITY = Theory("conformal-gravity", lambda legs: _all_diagonals(legs) * ReducedPfaffian())
