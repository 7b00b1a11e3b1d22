"""The programs that build the disk's vector on the trees, one leg at a time.

The vector is that of `chyff.duality.braid`, with x_I in the place of s_I, in the order (1, n-2, …, 3, 2).
Step k puts the axis of leg k in front of the vector v so far. With e0 = Ω_1k, e1 = Ω_{k,k+1}, x = x_{1…k} and
G′ = (e0/z + e1/(z-1)) G, where G → z^x v at 0, its block for the parent 1 is B v = ∫_0^1 G dz/z.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any

import numpy as np

from chyff.duality.braid import TreeOperators
from chyff.duality.trees import Block
from chyff.kinematics.invariants import Word
from chyff.recursion.basis import PlainBasis
from chyff.recursion.tape import Recorder
from chyff.strings.machines import Program


class _Sum:
    """A sum of products that goes on the tape only when it is needed, so that it takes one instruction."""

    __slots__ = ("lefts", "rights", "tape")

    def __init__(self, tape: Recorder, lefts: tuple[int, ...], rights: tuple[int, ...]) -> None:
        self.tape, self.lefts, self.rights = tape, lefts, rights

    def recorded(self) -> int:
        value = self.tape.dot(self.lefts, self.rights)
        self.lefts, self.rights = (value,), (self.tape.one,)
        return value

    def __mul__(self, factor: int) -> _Sum:
        return _Sum(self.tape, (self.recorded(),), (factor,))

    def __neg__(self) -> _Sum:
        return self * self.tape.minus_one

    def __add__(self, other: _Sum) -> _Sum:
        return _Sum(self.tape, self.lefts + other.lefts, self.rights + other.rights)

    def __sub__(self, other: _Sum) -> _Sum:
        return self + -other


def _recorded(*blocks: Block) -> list[int]:
    return [entry.recorded() for block in blocks for entry in np.ravel(block)]


def _shape(legs: int, k: int) -> tuple[int, ...]:
    """Of the vector before step k."""
    return tuple(range(legs - k, legs - 2))


class _Step:
    """The operators of one step, on a tape."""

    def __init__(self, tape: Recorder, k: int) -> None:
        self.tape, self.k, self.shape = tape, k, _shape(tape.legs, k)
        self._operators, self._axes = TreeOperators(tape, tape.propagator), tuple(range(k - 1, 1, -1))

    def vector(self, name: str, index: int = 0) -> Block:
        """An array may hold several, one after the other."""
        size, tape = prod(self.shape), self.tape
        entries = (_Sum(tape, (tape.input(name, index * size + k),), (tape.one,)) for k in range(size))
        return np.fromiter(entries, object).reshape(self.shape)[()]

    def apply(self, letter: int, x: Block) -> Block:
        """e0 x or e1 x."""
        return self._operators.apply({self.k, self.k + 1 if letter else 1}, x, self._axes)

    def solve(self, letter: int, x: Block) -> Block:
        """(e0 + c)⁻¹ x or (e1 + c)⁻¹ x, where the propagators are the 1/(x_I + c)."""
        return self._operators.solve({self.k, self.k + 1 if letter else 1}, x, self._axes)


def _for_each_step(build: Callable[[_Step], list[int]]) -> Callable[[int, int], Program]:
    return cache(lambda legs, k: Program(legs, lambda tape: build(_Step(tape, k))))


@_for_each_step
def letters(step: _Step) -> list[int]:
    """e0 v and e1 v."""
    v = step.vector("vector")
    return _recorded(step.apply(0, v), step.apply(1, v))


@_for_each_step
def rising(step: _Step) -> list[int]:
    """The next term g = (e0 - m - x)⁻¹ e1 S of the series at z = 0, added to S and to two weighted sums."""
    total, first, second = (step.vector("vector", index) for index in range(3))
    g = step.solve(0, step.apply(1, total))
    _recorded(g)
    weights = [step.tape.input("weights", index) for index in range(2)]
    return _recorded(total + g, first + g * weights[0], second + g * weights[1])


@_for_each_step
def falling(step: _Step) -> list[int]:
    """t + (e1 + m)⁻¹ (weight·y + e0 t), for the series at z = 1."""
    t, y = step.vector("vector"), step.vector("middle")
    return _recorded(t + step.solve(1, y * step.tape.input("weights", 0) + step.apply(0, t)))


@_for_each_step
def lengthened(step: _Step) -> list[int]:
    """From B v, the vector with the axis of leg k. Its block for the parent k+1 is -e1⁻¹ e0 B v."""
    first, parents = step.vector("vector"), step.tape.legs - 1 - step.k
    blocks = _recorded(first, -step.solve(1, step.apply(0, first))) if parents > 1 else _recorded(first)
    return blocks + [step.tape.zero] * (parents * prod(step.shape) - len(blocks))


@cache
def projected(legs: int) -> Program:
    """From the whole vector to F^β, its entries for projector(β), with β in lexicographic order.

    A leg between a and c in a path contributes 1/σ_ja - 1/σ_jc to it, times the path without that leg. The
    projectors are the momentum kernel times the paths.
    """

    def build(tape: Recorder) -> list[int]:
        paths: dict[Word, Any] = {(1,): _Step(tape, legs - 1).vector("vector")}
        for leg in range(legs - 2, 1, -1):
            shorter, paths = paths, {}
            for word, block in shorter.items():
                parts = [block[sorted(word).index(parent)] for parent in word]
                for place, part in enumerate(parts, 1):
                    longer = (*word[:place], leg, *word[place:])
                    paths[longer] = part - parts[place] if place < len(parts) else part
        return PlainBasis(tape).numerators([(-paths[word]).recorded() for word in sorted(paths)])

    return Program(legs, build)


@cache
def paired(size: int) -> Program:
    """Σ left·right."""

    def build(tape: Recorder) -> list[int]:
        left, right = ([tape.input(name, k) for k in range(size)] for name in ("left", "right"))
        return [tape.dot(left, right)]

    return Program(0, build)
