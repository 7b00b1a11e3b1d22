"""The whole way from rounded four-momenta to an amplitude, as one tape: repair, spinors, recursion.

It has no branch. A point is a row of its 4n components, then for each leg whether |E+z| ≥ |E-z|, then
whether the leg lies exactly along -z.
"""

from __future__ import annotations

from functools import cache, lru_cache, partial
from itertools import combinations
from math import prod
from typing import Any, NamedTuple, TypeAlias

from chyff.kinematics.invariants import channel
from chyff.kinematics.repair import step
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.source import Word
from chyff.recursion.tape import IS_ZERO, RECIPROCAL, ProductTape, Recorder, record

METRIC = (1, -1, -1, -1)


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


NullVector: TypeAlias = tuple[TracedSpinor, TracedSpinor]


@lru_cache(maxsize=64)
def float_tape(recursion: Recursion, helicities: tuple[int, ...], textbook: bool, steps: int) -> ProductTape:
    """The tape of an amplitude at rounded momenta, which it first repairs in this many steps.

    Its inputs are named "column" for a point's row, "nudge" for the relative change of each component before
    the repair, "reference" for the four numbers of the gauge, and "i".
    """
    return record(recursion.legs, partial(_amplitude, recursion, helicities, textbook, steps))


def _amplitude(
    recursion: Recursion, helicities: tuple[int, ...], textbook: bool, steps: int, recorder: Recorder
) -> list[int]:
    def given(name: str, *place: int) -> TracedSum:
        return TracedSum(recorder, [recorder.input(name, *place)], [recorder.one])

    legs = recursion.legs
    components = [given("column", k) + given("column", k) * given("nudge", k) for k in range(4 * legs)]
    rows = [components[4 * leg : 4 * leg + 4] for leg in range(legs)]
    weights = [[x * x for x in row] for row in rows]
    for _ in range(steps):
        changes = step(rows, weights, METRIC, real=True)
        rows = [[x + dx for x, dx in zip(*pair, strict=True)] for pair in zip(rows, changes, strict=True)]

    references = [TracedSpinor.of(given("reference", k), given("reference", k + 1)) for k in (0, 2)]
    k, e, scales = {}, {}, []
    for leg, row in enumerate(rows, 1):
        forward, backward = (given("column", (4 + kind) * legs + leg - 1) for kind in (0, 1))
        angle, square, scale, pivot = _spinors(row, given("i"), forward, backward)
        # |a⟩[b| · |c⟩[d| is ½⟨ac⟩[db], which the textbook doubles. That ½ is put in below.
        k[leg] = angle, square
        if recursion.polarized:
            scale = scale * scale / pivot if textbook else scale * scale
            if helicities[leg - 1] > 0:
                e[leg] = references[0], square.times((angle @ references[0]).inverse())
                scales.append(scale.inverse())
            else:
                e[leg] = angle.times((square @ references[1]).inverse()), references[1]
                scales.append(scale)
    _give_invariants(recorder, k, e, 1 if textbook else 0.5)
    amplitude = TracedSum(recorder, recursion.values(recorder), [recorder.one])
    return [prod(scales * sum(kind.polarized for kind in recursion.currents), start=amplitude).value]


def _spinors(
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


def _give_invariants(
    recorder: Recorder, k: dict[int, NullVector], e: dict[int, NullVector], factor: float
) -> None:
    """Let the recursion take its numbers from these vectors, and not from inputs."""
    brackets: dict[tuple[int, int], TracedSum] = {}

    def bracket(a: TracedSpinor, b: TracedSpinor, scale: float) -> TracedSum:
        if (key := (id(a), id(b))) not in brackets:
            brackets[key] = (a @ b) * scale
        return brackets[key]

    def dot(a: NullVector, b: NullVector) -> int:
        if a[0] is b[0] or a[1] is b[1]:
            return recorder.zero
        return (bracket(a[0], b[0], 1) * bracket(a[1], b[1], factor)).value

    @cache
    def s(side: Word) -> int:
        pairs = [recorder.kk(*pair) for pair in combinations(side, 2)]
        return recorder.dot(pairs, [recorder.one] * len(pairs))

    @cache
    def propagator(side: Word) -> int:
        return recorder.unary(RECIPROCAL, s(side))

    # The smaller side of a channel loses fewer digits.
    vars(recorder).update(
        kk=cache(lambda i, j: dot(k[i], k[j]) if i < j else recorder.kk(j, i)),
        ek=cache(lambda i, j: dot(e[i], k[j])),
        ee=cache(lambda i, j: dot(e[i], e[j])),
        s=lambda word: s(channel(word, recorder.legs)),
        propagator=lambda word: propagator(channel(word, recorder.legs)),
    )
