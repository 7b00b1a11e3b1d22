"""A(1,α,n) for every order α and for many helicities, which share their currents.

A few legs have a second label, for their other helicity. So one run of the recursion gives both, and shares
every current that does not hold such a leg. The helicities of the other legs are the lanes of its tape.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import permutations, product
from math import factorial
from typing import Any, TypeAlias

import numpy as np
from flint import acb, ctx
from numpy.typing import NDArray

from chyff import cores
from chyff.engine.plan import kernels_pay
from chyff.kinematics import dirac
from chyff.kinematics.dirac import Matrix, NullVector
from chyff.kinematics.frames import Frame
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.normalisation import doubled
from chyff.kinematics.spinors import angle, square
from chyff.recursion.fermions import FermionPair
from chyff.recursion.gluons import Gluons
from chyff.recursion.source import NumberSource
from chyff.recursion.tape import ProductTape, record

Signs: TypeAlias = tuple[int, ...]
"""A helicity for each leg."""

# A tape of this many amplitudes takes about a second to record.
_MOST_ON_A_TAPE = 1500
# For each amplitude and each n², in Python.
_SECONDS = 3e-6
_LIMBS = {256: 4, 512: 6}
"""The doubles of a compiled ball, for each precision that has one."""


class States:
    """Both states of every leg, in the textbook normalisation but for a factor that cancels between the two.

    A quark's states leave out its mass, which is a factor of the amplitudes that flip its helicity.
    The spinors are taken along random axes, so they need no choices. ZeroDivisionError if those are unlucky.
    """

    def __init__(self, kinematics: Kinematics, frame: Frame, i: Scalar, seed: int) -> None:
        self.kinematics, self.quarks = (
            doubled(Kinematics(kinematics.legs, kinematics.tables["kk"])),
            frame.quarks,
        )
        stream, legs, one = random.Random(seed), kinematics.legs, kinematics.one
        left, right, q, q_bar = (
            (one, kinematics.number(Fraction(stream.randrange(2**31, 2**33), 2**32))) for _ in range(4)
        )

        def spinors(k: Matrix) -> NullVector:
            column = [a * right[0] + b * right[1] for a, b in k]
            pivot = left[0] * column[0] + left[1] * column[1]
            return column, [(left[0] * a + left[1] * b) / pivot for a, b in zip(*k, strict=True)]

        self._k = k = dict(enumerate(frame.momenta(i), 1))
        self._e: dict[tuple[int, int], Matrix] = {}
        self._dirac: dict[tuple[int, int], list[Scalar]] = {}
        for leg in range(2, legs) if self.quarks else k:
            a, s = spinors(k[leg])
            self._e[leg, 1] = dirac.scaled(dirac.outer(q, s), one / angle(a, q))
            self._e[leg, -1] = dirac.scaled(dirac.outer(a, q_bar), one / square(q_bar, s))
        if self.quarks:
            first, last = (spinors(dirac.flattened(k[leg], k[2], frame.mass_squared)) for leg in (1, legs))
            self._dirac = {key: dirac.field_strength(k[key[0]], e) for key, e in self._e.items()}
            for sign in 1, -1:
                self._dirac[1, sign] = dirac.quark_state(sign, first, spinors(k[2]), one)
                self._dirac[legs, sign] = dirac.antiquark_state(sign, last, spinors(k[2]))
        self.number = cache(self._number)

    def _number(self, name: str, state: tuple[int, int], other: Any) -> Scalar:
        """A state is a leg and its helicity. The other is a place, a leg or a state."""
        if name == "dirac":
            return self._dirac[state][other]
        return dirac.twice_dot(self._e[state], self._k[other] if name == "ek" else self._e[other])


@dataclass(frozen=True)
class AllOrders:
    legs: int
    quarks: bool
    shared: int
    """Legs 2, 3, … have the second labels n + 1, n + 2, …, for this many."""

    @classmethod
    def for_a_sum(cls, legs: int, quarks: bool) -> AllOrders:
        return cls(
            legs, quarks, min(legs - 2, (_MOST_ON_A_TAPE // factorial(legs - 2) or 1).bit_length() - 1)
        )

    def leg_of(self, label: int) -> int:
        return label if label <= self.legs else label - self.legs + 1

    def helicities(self, lane: Signs) -> list[Signs]:
        """Those of the lane's outputs, in which each has all orders in turn."""
        flips = ((1, *x, *[1] * (self.legs - 1 - self.shared)) for x in product((1, -1), repeat=self.shared))
        return [tuple(a * b for a, b in zip(lane, signs, strict=True)) for signs in flips]

    def values(self, source: NumberSource) -> list[Scalar]:
        legs, leg_of = self.legs, self.leg_of
        labelled: Any = copy(source)
        labelled.legs = legs + self.shared
        labelled.kk = lambda i, j: source.zero if leg_of(i) == leg_of(j) else source.kk(leg_of(i), leg_of(j))
        labelled.ek = lambda i, j: source.ek(i, leg_of(j))
        labelled.propagator = lambda word: source.propagator(tuple(map(leg_of, word)))
        currents = FermionPair(labelled, last=legs) if self.quarks else Gluons(labelled)
        labels = [(leg, leg + legs - 1)[: 1 + (leg < 2 + self.shared)] for leg in range(2, legs)]
        return [
            currents.amplitude((1, *alpha, legs), range(2, legs - 1))
            for chosen in product(*labels)
            for alpha in permutations(chosen)
        ]

    def on_lanes(
        self, states: States, lanes: Sequence[Signs], convert: Callable[[Scalar], Scalar]
    ) -> NDArray[Any]:
        """A row for each of the `helicities` of each lane: of balls, or of residues as uint64."""
        sources = [_Lane(self, states, lane, convert) for lane in lanes]
        orders, balls = factorial(self.legs - 2), isinstance(states.kinematics.one, acb)
        seconds = (len(lanes) * orders << self.shared) * self.legs**2 * _SECONDS
        if balls and ctx.prec in _LIMBS and kernels_pay("recursion.kernels.balls", seconds):
            from chyff.recursion.balls import tape_on_balls

            rows = [[wanted.of(source) for wanted in _tape(self).inputs] for source in sources]
            values: Any = tape_on_balls(_tape(self), rows, _LIMBS[ctx.prec], cores.available())
        elif not balls and kernels_pay("recursion.kernels.modular", seconds):
            from chyff.recursion.compiled import run_tape

            tape = _tape(self)
            inputs = np.array(
                [[int(wanted.of(source)) for wanted in tape.inputs] for source in sources], np.uint64
            )
            outputs = np.empty((len(lanes), len(tape.outputs)), np.uint64)
            return run_tape(tape, inputs, outputs, states.kinematics.one.modulus()).reshape(-1, orders)
        else:
            values = [value for source in sources for value in self.values(source)]
        found = np.fromiter(values, object) if balls else np.fromiter(map(int, values), np.uint64)
        return found.reshape(-1, orders)


class _Lane(NumberSource):
    """The numbers of one choice of helicities."""

    def __init__(
        self, orders: AllOrders, states: States, signs: Signs, convert: Callable[[Scalar], Scalar]
    ) -> None:
        super().__init__(states.kinematics)

        def state(label: int) -> tuple[int, int]:
            leg = orders.leg_of(label)
            return leg, signs[leg - 1] if leg == label else -signs[leg - 1]

        vars(self).update(
            ek=lambda i, j: convert(states.number("ek", state(i), j)),
            ee=lambda i, j: convert(states.number("ee", state(i), state(j))),
            dirac=lambda i, place: convert(states.number("dirac", state(i), place)),
        )


@lru_cache(maxsize=8)
def _tape(orders: AllOrders) -> ProductTape:
    return record(orders.legs, orders.values)
