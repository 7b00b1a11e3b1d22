"""The whole way from rounded four-momenta to an amplitude, as one tape: repair, spinors, recursion.

It has no branch, so one tape serves all helicities. `rounded.arrays` fills in the columns that it names.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations, permutations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from chyff.kinematics.floats import METRIC
from chyff.kinematics.invariants import Kinematics, channel
from chyff.kinematics.repair import step
from chyff.lines import Line
from chyff.recursion.amplitudes import DoubleCopy, Numerators, Ordered, Recursion
from chyff.recursion.gluons import Gluons
from chyff.recursion.scalars import Pions
from chyff.recursion.source import Word
from chyff.recursion.tape import IS_ZERO, RECIPROCAL, ProductTape, Recorder, assembled
from chyff.rounded.light_cone import Cone, LightConeGluons

COLUMNS = ("momentum", "forward", "backward", "plus", "shell", "gauge")
"""The inputs that differ from point to point:

- momentum: E, x, y and z of each leg
- forward, backward, plus: for each leg, 1 if |E+z| ≥ |E-z|, if it lies exactly along -z, if its helicity is +
- shell: the m² of legs 1 and n
- gauge: two spinors of unit length, by the real and the imaginary part of each component
"""


class TracedSum:
    """A value on the tape. A sum of products becomes one instruction, once something needs its value."""

    def __init__(self, recorder: Recorder, lefts: list[int], rights: list[int]) -> None:
        self.recorder, self.lefts, self.rights = recorder, lefts, rights

    @property
    def value(self) -> int:
        number = self.recorder.dot(self.lefts, self.rights) if self.lefts else self.recorder.zero
        self.lefts, self.rights = [number], [self.recorder.one]
        return number

    def _of(self, other: Any) -> TracedSum:
        if isinstance(other, TracedSum):
            return other
        if other == 0:
            return TracedSum(self.recorder, [], [])
        return self._plain(
            {1: self.recorder.one, -1: self.recorder.minus_one, 0.5: self.recorder.half}[other]
        )

    def _plain(self, number: int) -> TracedSum:
        return TracedSum(self.recorder, [number], [self.recorder.one])

    def __add__(self, other: Any) -> TracedSum:
        other = self._of(other)
        return TracedSum(self.recorder, self.lefts + other.lefts, self.rights + other.rights)

    def __mul__(self, other: Any) -> TracedSum:
        other = self._of(other)
        if not self.lefts or not other.lefts:
            return self._of(0)
        return TracedSum(self.recorder, [self.value], [other.value])

    def __neg__(self) -> TracedSum:
        return self * -1

    def __sub__(self, other: Any) -> TracedSum:
        return self + -self._of(other)

    def __rsub__(self, other: Any) -> TracedSum:
        return -self + other

    def __truediv__(self, other: Any) -> TracedSum:
        return self * (other.inverse() if isinstance(other, TracedSum) else 1 / other)

    def __eq__(self, other: object) -> Any:
        return self._plain(self.recorder.unary(IS_ZERO, (self - other).value))

    def inverse(self) -> TracedSum:
        if not hasattr(self, "_inverse"):
            self._inverse = self._plain(self.recorder.unary(RECIPROCAL, self.value))
        return self._inverse

    __radd__, __rmul__ = __add__, __mul__


class TracedSpinor(NamedTuple):
    upper: TracedSum
    lower: TracedSum
    minus_upper: TracedSum

    @classmethod
    def of(cls, upper: TracedSum, lower: TracedSum) -> TracedSpinor:
        return cls(upper, lower, -upper)

    def __matmul__(self, other: TracedSpinor) -> TracedSum:
        """⟨ab⟩, or [ba]."""
        return self.upper * other.lower + self.lower * other.minus_upper

    def times(self, factor: TracedSum) -> TracedSpinor:
        return TracedSpinor.of(self.upper * factor, self.lower * factor)


Vector: TypeAlias = list[tuple[TracedSpinor, TracedSpinor]]
"""A sum of terms |a⟩[b|."""


def takes_helicities(recursion: Recursion) -> bool:
    """Whether it may read a polarisation. With a trace of scalars, not every leg needs one."""
    return any(kind.polarized for kind in recursion.currents)


def has_helicity_rules(recursion: Recursion) -> bool:
    """Whether it is of gluons and pions alone, and every leg has the polarisation that the point gives it."""
    return type(recursion) in (Ordered, Numerators, DoubleCopy) and set(recursion.currents) <= {Gluons, Pions}


@lru_cache(maxsize=64)
def float_tape(recursion: Recursion, line: Line | None, textbook: bool, steps: int) -> ProductTape:
    """The tape of an amplitude at rounded momenta, which it first repairs in this many steps.

    With a `line`, legs 1 and n may have a mass, and have no helicity. Beside the `COLUMNS`, its inputs are
    "nudge" for the relative change of each number before the repair, "offset" for the change of each spinor
    of the gauge, and "i".
    """
    source = HelicitySource(recursion.legs, line is not None, textbook, steps)
    if line is None and has_helicity_rules(recursion):
        kinds = tuple(LightConeGluons if kind is Gluons else kind for kind in recursion.currents)
        recursion = replace(recursion, currents=kinds)
    if takes_helicities(recursion):
        source.give_polarizations(line)
    return assembled(source, np.array(recursion.values(source)))


class HelicitySource(Recorder):
    """A recorder whose invariants come from repaired momenta and helicities, and not from inputs."""

    def __init__(self, legs: int, bare: bool, textbook: bool, steps: int) -> None:
        super().__init__(legs)
        self._i = self._given("i")
        self.scale = self.one if textbook else self.half
        """|a⟩[b| · |c⟩[d| is ½⟨ac⟩[db], which the textbook doubles."""
        self._brackets: dict[tuple[int, int], tuple[TracedSum, TracedSpinor, TracedSpinor]] = {}
        self._shell = self._square_of_ends() if bare else self._i * 0
        self._gauge = [self._gauge_spinors(0), self._gauge_spinors(1)]
        self._k: dict[int, Vector] = {}
        self._weights: dict[int, tuple[TracedSum, TracedSum]] = {}
        self._rows = self._repaired(steps)
        for leg, row in enumerate(self._rows, 1):
            if bare and leg in (1, legs):
                self._k[leg] = self._massive(row)
                continue
            forward, backward, plus = (self._given(name, leg - 1) for name in ("forward", "backward", "plus"))
            angle, square, scale, pivot = spinors_of(row, self._i, forward, backward)
            scale = scale * scale / pivot if textbook else scale * scale
            self._k[leg], self._weights[leg] = [(angle, square)], (plus / scale, (1 - plus) * scale)
        products, sums, inverses = cache(self._kk), cache(self._s), cache(self._propagator)
        self._cones, self._corners, self.state = cache(self._cone), cache(self._corner), cache(self._state)
        # The smaller side of a channel loses fewer digits.
        vars(self).update(
            kk=lambda i, j: products(min(i, j), max(i, j)),
            s=lambda word: sums(channel(word, legs)),
            propagator=lambda word: inverses(channel(word, legs)),
        )

    def dot(self, lefts: Sequence[int], rights: Sequence[int]) -> int:
        if self.zero in lefts or self.zero in rights:
            terms = [term for term in zip(lefts, rights, strict=True) if self.zero not in term]
            lefts, rights = [term[0] for term in terms], [term[1] for term in terms]
        return super().dot(lefts, rights) if lefts else self.zero

    def traced(self, number: int) -> TracedSum:
        return TracedSum(self, [number], [self.one])

    def give_polarizations(self, line: Line | None) -> None:
        """Make `ek` and `ee`. Each ε is |a⟩[b| for either helicity, since one of its two weights is 0."""
        (q, _), (r, _), e = *self._gauge, dict[int, Vector]()
        for leg, (plus, minus) in self._weights.items():
            [(angle, square)], chosen = self._k[leg], self._given("plus", leg - 1)
            left = _sum(q.times(chosen), angle.times(minus / (square @ r)))
            e[leg] = [(left, _sum(square.times(plus / (angle @ q)), r.times(1 - chosen)))]
        tables = Kinematics(
            self.legs,
            {pair: self.traced(self.kk(*pair)) for pair in combinations(self._k, 2)},
            {(i, j): self._product(e[i], self._k[j]) for i, j in permutations(self._k, 2) if i in e},
            {(i, j): self._product(e[i], e[j]) for i, j in combinations(e, 2)},
        )
        tables = tables if line is None else line.tables(tables)
        vars(self).update(ek=lambda i, j: tables.ek(i, j).value, ee=lambda i, j: tables.ee(i, j).value)

    def cone(self, word: Word) -> Cone:
        return self._cones(tuple(sorted(word)))

    def _cone(self, legs: Word) -> Cone:
        side = channel(legs, self.legs) if 1 in self._weights else legs  # a massive leg has no corner
        p, *beside = (sum(entries[1:], entries[0]) for entries in zip(*map(self._corners, side), strict=True))
        z = [(entry / p).value for entry in beside]
        signs = (p.value, (-p).value) if side == legs else ((-p).value, p.value)
        return Cone(*signs, (p.inverse() * p.inverse()).value, (z[0], z[1]))

    def _corner(self, leg: int) -> tuple[TracedSum, TracedSum, TracedSum]:
        """p, p·z₊ and p·z₋."""
        (u, v), (u_bar, v_bar) = self._in_the_gauge(leg)
        return u * u_bar, u * v_bar, v * u_bar

    def _state(self, leg: int) -> tuple[int, int]:
        ((u, _), (u_bar, _)), (plus, minus) = self._in_the_gauge(leg), self._weights[leg]
        return (plus * u_bar / u).value, (minus * u / u_bar).value

    def _in_the_gauge(self, leg: int) -> list[list[TracedSum]]:
        """The components of |leg⟩ and of |leg]."""
        spinors = zip(self._gauge, self._k[leg][0], strict=True)
        return [[self._bracket(axis, spinor) for axis in axes] for axes, spinor in spinors]

    def _square_of_ends(self) -> TracedSum:
        return self._nudged("shell", 0, 4 * self.legs)

    def _given(self, name: str, *place: int) -> TracedSum:
        return self.traced(self.input(name, *place))

    def _nudged(self, name: str, place: int, nudge: int) -> TracedSum:
        return self._given(name, place) + self._given(name, place) * self._given("nudge", nudge)

    def _repaired(self, steps: int) -> list[list[TracedSum]]:
        numbers = [self._nudged("momentum", k, k) for k in range(4 * self.legs)]
        rows = [numbers[4 * leg : 4 * leg + 4] for leg in range(self.legs)]
        weights = [[x * x for x in row] for row in rows]
        for _ in range(steps):
            changes = step(rows, weights, METRIC, real=True, shell=self._shell)
            rows = [[x + dx for x, dx in zip(*pair, strict=True)] for pair in zip(rows, changes, strict=True)]
        return rows

    def _gauge_spinors(self, which: int) -> tuple[TracedSpinor, TracedSpinor]:
        """The reference spinor q, and one nearly at right angles to it whose bracket with it is 1."""
        a, b, c, d = (self._given("gauge", 4 * which + k) for k in range(4))
        upper, lower = (self._given("offset", 2 * which + k) for k in range(2))
        q = TracedSpinor.of(a + self._i * b + upper, c + self._i * d + lower)
        other = TracedSpinor.of(self._i * d - c, a - self._i * b)
        return q, other.times((q @ other).inverse())

    def _massive(self, k: list[TracedSum]) -> Vector:
        """Its matrix, row by row."""
        (energy, x, y, z), one, zero = k, self.traced(self.one), self._i * 0
        return [
            (TracedSpinor.of(one, zero), TracedSpinor.of(energy + z, x - self._i * y)),
            (TracedSpinor.of(zero, one), TracedSpinor.of(x + self._i * y, energy - z)),
        ]

    def _bracket(self, a: TracedSpinor, b: TracedSpinor) -> TracedSum:
        if (key := (id(a), id(b))) not in self._brackets:
            self._brackets[key] = a @ b, a, b  # which keeps their identities from being used again
        return self._brackets[key][0]

    def _product(self, a: Vector, b: Vector) -> TracedSum:
        first, *rest = (self._bracket(x[0], y[0]) * self._bracket(x[1], y[1]) for x in a for y in b)
        return sum(rest, first) * self.traced(self.scale)

    def _kk(self, i: int, j: int) -> int:
        """In one more dimension, k_1·k_n is p_1·p_n + m²."""
        lift = (self._shell + self._shell) * self.traced(self.scale) if (i, j) == (1, self.legs) else 0
        return self.zero if i == j else (self._product(self._k[i], self._k[j]) + lift).value

    def _s(self, side: Word) -> int:
        pairs = [self.kk(*pair) for pair in combinations(side, 2)]
        return self.dot(pairs, [self.one] * len(pairs))

    def _propagator(self, side: Word) -> int:
        return self.unary(RECIPROCAL, self.s(side))


def _sum(a: TracedSpinor, b: TracedSpinor) -> TracedSpinor:
    return TracedSpinor.of(a.upper + b.upper, a.lower + b.lower)


def spinors_of(
    k: list[TracedSum], i: TracedSum, forward: TracedSum, backward: TracedSum
) -> tuple[TracedSpinor, TracedSpinor, TracedSum, TracedSum]:
    """λ and λ̃ from the larger of E ± z; the factor t with t·λ = (E+z, x+iy), as the manual has it; and E+z.

    Along -z exactly, the manual has λ = (0, E-z), and E-z stands for E+z.
    """
    energy, x, y, z = k
    other = 1 - forward
    large = energy + (forward - other) * z
    w, w_bar = x + i * y, x - i * y
    angle = TracedSpinor.of(forward * large + other * w_bar, forward * w + other * large)
    slope = other * w / large
    square = TracedSpinor.of(forward + slope, forward * w_bar / large + other)
    return angle, square, forward + backward + slope, (forward + backward) * large + slope * w_bar
