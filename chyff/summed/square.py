"""Σ|M|² at one point, modulo a prime or in balls.

For real momenta M* is the amplitude with every helicity reversed. So the square is a rational function, which
has a value at complex and at modular points too.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from math import factorial, prod
from typing import Any

import numpy as np
from flint import acb, acb_mat, nmod_mat
from numpy.typing import NDArray

from chyff.engine.quantities import DirectQuantity
from chyff.errors import InputError, PoleError
from chyff.kinematics.field import Field
from chyff.kinematics.frames import Frame
from chyff.kinematics.gaussian import Gaussian, parts
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.rounded.fermions import vanishing_line
from chyff.summed.amplitudes import AllOrders, Signs, States
from chyff.summed.colours import colour_sum
from reconstruct import FieldArray

MAX_LEGS, MAX_SUMMED_LEGS = 9, 8

# Random axes fail at one point in about p/(4n), for a prime p.
_TRIES = 4


@dataclass(frozen=True)
class Square(DirectQuantity):
    """The point says whether legs 1 and n are gluons or a quark line."""

    legs: int
    helicities: Signs | None
    """None for the sum."""
    colours: int
    average: bool

    @property
    def seconds(self) -> float:
        amplitudes = factorial(self.legs - 2) * (2 if self.helicities else 2**self.legs)
        return 1e-3 + amplitudes * 3e-6

    @property
    def seconds_in_balls(self) -> float:
        """To read one point of floats, and find its value."""
        return 2e-3 * self.legs + 10 * self.seconds

    def __call__(self, kinematics: Kinematics) -> list[Scalar]:
        frame = Frame(kinematics)
        if frame.pole:
            raise PoleError(
                f"pole at s({','.join(map(str, frame.pole))}) = 0: the square is infinite at this point"
            )
        divisor = self.divisor(frame.quarks, frame.incoming)
        terms = self.terms(frame.quarks, massive=frame.mass_squared != 0)
        if not terms:
            return [kinematics.zero]
        total = _Amplitudes(kinematics, frame, self.helicities is None, terms).total(self.colours)
        if frame.quarks and (1 in frame.incoming) != (self.legs in frame.incoming):
            total = -total  # crossing one fermion changes the sign of its spin sum
        return [total * (1 if self.helicities else 2) / divisor]

    def terms(self, quarks: bool, massive: bool) -> list[Signs]:
        """The helicities that do not vanish. A sum has those with + at leg 1: parity gives the others."""
        every = np.array(
            [self.helicities] if self.helicities else [*product([1], *[(1, -1)] * (self.legs - 1))]
        )
        vanishing = vanishing_line(every, massive) if quarks else np.abs(every.sum(axis=1)) > self.legs - 4
        return list(map(tuple, every[~vanishing].tolist()))

    def divisor(self, quarks: bool, incoming: Word) -> int:
        """For the average: the states of the two incoming legs, and the orders of the outgoing gluons."""
        if not self.average:
            return 1
        if len(incoming) != 2 and (quarks or incoming):
            found = f"this point has {len(incoming)}" if incoming else "these momenta are not real"
            raise InputError(
                f"the average is over two incoming legs, which have negative energy, and {found}"
            )
        count = len({1, self.legs} & set(incoming)) * quarks
        gluons = self.legs - 2 * quarks - (2 - count)
        return 4 * self.colours**count * (self.colours**2 - 1) ** (2 - count) * factorial(gluons)


class _Amplitudes:
    """Those of some helicities and of their opposites."""

    def __init__(self, kinematics: Kinematics, frame: Frame, shares: bool, terms: Sequence[Signs]) -> None:
        self._frame, self._terms, self._one, legs = frame, terms, kinematics.one, kinematics.legs
        self._prime = None if isinstance(kinematics.one, acb) else kinematics.one.modulus()
        self._i = acb(0, 1) if self._prime is None else Field(self._prime).i
        self._orders = AllOrders.for_a_sum(legs, frame.quarks) if shares else AllOrders(legs, frame.quarks, 0)
        wanted, shared = [*terms, *map(_opposite, terms)], self._orders.shared
        self._lanes = list(dict.fromkeys((x[0], *[1] * shared, *x[1 + shared :]) for x in wanted))
        self._rows = {
            x: k for k, x in enumerate(x for lane in self._lanes for x in self._orders.helicities(lane))
        }
        self._states = self._random_states(kinematics)

    def total(self, colours: int) -> Scalar:
        """Σ M(h) M(-h). For gluons it is positive at real momenta, and for two outgoing quarks too."""
        frame, total = self._frame, self._one * 0

        def matrix(*entries: Any) -> Any:
            return acb_mat(*entries) if self._prime is None else nmod_mat(*entries, self._prime)  # type: ignore[call-overload]

        contract = colour_sum(self._orders.legs - 2, colours, frame.quarks).exactly
        for flips in (False, True):
            terms = [signs for signs in self._terms if (frame.quarks and signs[0] == signs[-1]) == flips]
            lefts, rights = ([self._rows[x] for x in signs] for signs in (terms, map(_opposite, terms)))
            weight = -frame.mass_squared if flips else self._one
            for sign, values in self._parts if terms else ():
                total += contract(values[lefts], values[rights], matrix) * weight * sign
        return total

    @cached_property
    def _parts(self) -> list[tuple[int, NDArray[Any]]]:
        """The amplitudes or, where the prime has no i, their real and imaginary parts, with 1 and i².

        An amplitude is a polynomial in i, of no more than one factor for each leg. So it is interpolated.
        """
        run = partial(self._orders.on_lanes, self._states, self._lanes)
        if not (isinstance(self._i, Gaussian) and self._frame.complex):
            return [(1, run(lambda x: x))]
        nodes, sums = range(self._orders.legs + 1), list[Any]([0, 0])
        for t in nodes:
            values = run(lambda x, t=t: parts(x)[0] + parts(x)[1] * t)  # type: ignore[misc]
            weight = prod((self._i - other) / (self._one * (t - other)) for other in nodes if other != t)
            column = FieldArray(values.ravel(), self._one.modulus())
            sums = [total + column * int(part) for total, part in zip(sums, parts(weight), strict=True)]
        return [(sign, total.values.reshape(values.shape)) for sign, total in zip((1, -1), sums, strict=True)]

    def _random_states(self, kinematics: Kinematics) -> States:
        for seed in range(_TRIES):
            with suppress(ZeroDivisionError):
                return States(kinematics, self._frame, self._i, seed)
        raise ZeroDivisionError("an unlucky prime")


def _opposite(signs: Signs) -> Signs:
    return tuple(-sign for sign in signs)
