"""The weights of a line that is closed to a loop, and the table of what may run in one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from chyff.errors import InputError
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.kinematics.scalars import shown
from chyff.ladders.weights import Source, Tables, Weights, chains_from, product

DEFAULT_DIMENSION = 4


class LoopParticle(NamedTuple):
    """W(ρ) = vector·tr(F_ρ) + spinor·t(ρ), with t(ρ) = tr Π (½ k̸_i ε̸_i) / tr 1. W(∅) counts the states."""

    name: str
    about: str
    states: int | None
    """Bosons less fermions. None stands for D - 2."""
    vector: int = 0
    spinor: int = 0
    fewest: int = 0
    """W vanishes for a word of fewer legs, and so does a graph with fewer corners."""

    def weights(self, dimension: int) -> ClosedWeights:
        states = dimension - 2 if self.states is None else self.states
        return ClosedWeights(states, self.vector, self.spinor, self.fewest)


PARTICLES = {
    particle.name: particle
    for particle in (
        LoopParticle("scalar", "one real scalar", 1),
        LoopParticle("gluon", "the D - 2 states of a gluon", None, vector=1),
        LoopParticle("fermion", "one state of a fermion", -1, spinor=-1),
        LoopParticle("maximal", "the 16 states of maximal supersymmetry", 0, vector=1, spinor=-8, fewest=4),
    )
}


def particle_named(name: object) -> LoopParticle:
    if not isinstance(name, str) or name.strip().lower() not in PARTICLES:
        *others, last = PARTICLES
        raise InputError(f"unknown particle {shown(name)} in the loop: choose {', '.join(others)} or {last}")
    return PARTICLES[name.strip().lower()]


@dataclass(frozen=True)
class ClosedWeights(Weights):
    """Those of a `LoopParticle` in one dimension."""

    states: int
    vector: int
    spinor: int
    fewest: int = 0

    def tables(self, kinematics: Kinematics) -> Tables:
        numbers: dict[str, int | Fraction] = {"states": self.states}
        numbers |= {"vector": self.vector, "-vector": -self.vector}
        numbers |= {f"spinor{size}": Fraction(self.spinor, 2**size) for size in range(kinematics.legs - 1)}
        return super().tables(kinematics) | {name: {(): kinematics.number(x)} for name, x in numbers.items()}

    def function(self, source: Source, first: int, last: int) -> Callable[[Word], Scalar]:
        chains, slashes = cache(lambda kind, leg: chains_from(source, kind, leg)), dirac_traces(source)

        @cache
        def cyclic(word: Word) -> Scalar:
            leg, terms = word[0], []
            if self.vector:
                terms.append((source.input("vector"), chains("e", leg)(word[1:], "k", leg)))
                terms.append((source.input("-vector"), chains("k", leg)(word[1:], "e", leg)))
            if self.spinor:
                terms.append((source.input(f"spinor{len(word)}"), slashes(word)))
            return source.dot(*zip(*terms, strict=True))

        def weight(word: Word) -> Scalar:
            if not word:
                return source.input("states")
            if len(word) < max(2, self.fewest) or not (self.vector or self.spinor):
                return source.input("zero")
            start = word.index(min(word))
            return cyclic(word[start:] + word[:start])

        return weight


def dirac_traces(source: Source) -> Callable[[Word], Scalar]:
    """tr Π (k̸_i ε̸_i) / tr 1 for a word of at least two legs, in any dimension.

    It takes one vector v at a time from the end, into an antisymmetric product γ_X of those that have been
    taken: v̸ γ_X = γ_{vX} + Σ_i (-1)^i (v·x_i) γ_{X without x_i}. X is a set, so all the words that start
    alike share their work, whatever the order of their other legs. k_i is the number 2i, and ε_i is 2i + 1.
    """

    @cache
    def dot(a: int, b: int, odd: int) -> Scalar:
        return product(source, "ke"[a & 1], a >> 1, "ke"[b & 1], b >> 1, "-" * odd)

    @cache
    def trace(start: Word, taken: Word) -> Scalar | None:
        """tr(start γ_taken) / tr 1, or None where it vanishes identically."""
        if len(taken) > len(start):
            return None
        if not start:
            return source.input("one")
        before, v = start[:-1], start[-1]
        place = sum(x < v for x in taken)
        sign = source.input("minus_one" if place % 2 else "one")
        terms = [(sign, trace(before, (*taken[:place], v, *taken[place:])))]
        terms += [
            (dot(v, x, i % 2), trace(before, taken[:i] + taken[i + 1 :]))
            for i, x in enumerate(taken)
            if x != v ^ 1
        ]
        terms = [term for term in terms if term[1] is not None]
        return source.dot(*zip(*terms, strict=True)) if terms else None

    return lambda word: trace(tuple(2 * leg + kind for leg in word for kind in (0, 1)), ())
