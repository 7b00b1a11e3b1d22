"""The disk in powers of α′. It needs no floats, so it runs modulo a prime.

B v = v/x + Σ_w ζ(0w) w v, over the words w in e0 and e1, with a sign for each e1. A vector has a part for
each product of zeta values. Each part is homogeneous, so α′ is left out: x_I = -2 s_I.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from math import factorial
from typing import Any

from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.recursion.tape import Recorder
from chyff.strings import steps, zeta
from chyff.strings.disks import Disks, rows
from chyff.strings.machines import Machine, Numbers, Program, mask
from chyff.strings.products import ZetaProduct, of_weight, through, times, weight_of


@dataclass(frozen=True)
class ZetaSeries:
    """A sum of products of zeta values that is cut off after a weight, with coefficients of any kind."""

    weight: int
    terms: dict[ZetaProduct, Scalar]

    def __add__(self, other: ZetaSeries) -> ZetaSeries:
        common = {key: x + other.terms[key] for key, x in self.terms.items() if key in other.terms}
        return ZetaSeries(self.weight, self.terms | other.terms | common)

    def __neg__(self) -> ZetaSeries:
        return ZetaSeries(self.weight, {key: -x for key, x in self.terms.items()})

    def __mul__(self, other: ZetaSeries) -> ZetaSeries:
        terms: dict[ZetaProduct, Scalar] = {}
        for first, x in self.terms.items():
            for second, key in _multiples(first, self.weight):
                if second in other.terms:
                    term = x * other.terms[second]
                    terms[key] = terms[key] + term if key in terms else term
        return ZetaSeries(self.weight, terms)


@cache
def _multiples(first: ZetaProduct, weight: int) -> list[tuple[ZetaProduct, ZetaProduct]]:
    return [(second, times(first, second)) for second in through(weight - weight_of(first))]


def sine(y: Scalar, scale: Scalar, weight: int) -> ZetaSeries:
    """sin(π·scale·y)/(π·scale), with π² = 6 ζ2."""
    step = (y * scale) * (y * scale) * -6
    return ZetaSeries(
        weight, {((2,),) * k: y * step**k / factorial(2 * k + 1) for k in range(weight // 2 + 1)}
    )


@cache
def _coefficients(length: int) -> list[Any]:
    """Those of each ζ(0w) in turn. The first letter of w is the last to act, and changes fastest."""
    table = zeta.reduction(length + 1)
    return [c for w in zeta.words(length) for c in (table[f"0{w[::-1]}"] * (-1) ** w.count("1")).entries()]


@cache
def _gathering(weight: int, length: int) -> Program:
    """It adds ζ(0w)·(an entry of w v) to the parts of that entry, for all the words of one length."""

    def build(tape: Recorder) -> list[int]:
        coefficients, basis, count = _coefficients(length), of_weight(length + 1), 2**length
        lighter = through(weight - length - 1)
        entries = [tape.input("words", k) for k in range(len(lighter) * count)]
        factors = {k: tape.input("zeta", k) for k, c in enumerate(coefficients) if c}
        terms = defaultdict[ZetaProduct, list[tuple[int, int]]](list)
        for place, product in enumerate(through(weight)):
            terms[product].append((tape.input("total", place), tape.one))
        for place, product in enumerate(lighter):
            keys = [times(product, own) for own in basis]
            for k, factor in factors.items():
                word, own = divmod(k, len(basis))
                terms[keys[own]].append((entries[place * count + word], factor))
        return [tape.dot(*zip(*pairs, strict=True)) for pairs in terms.values()]

    return Program(0, build)


def series_rows(machine: Machine, legs: int, weight: int, x: Numbers) -> Numbers:
    """F with the axes lane, product and β, from tables with the axes lane, one more, and I."""
    start = machine.fractions(Fraction(not product) for product in through(weight))
    zetas = [machine.fractions(_coefficients(length)) for length in range(1, weight)]
    return rows(machine, legs, x, start[None, :, None], partial(_block, machine, legs, weight, zetas))


def _block(
    machine: Machine, legs: int, weight: int, zetas: Sequence[Numbers], k: int, x: Numbers, v: Numbers
) -> Numbers:
    total = machine.times(v, machine.reciprocals(x[..., [mask(range(1, k + 1))]])).swapaxes(1, 2)
    size, words = v.shape[-1], v[:, :, None]
    for length, coefficients in enumerate(zetas, 1):
        lighter = len(through(weight - length - 1))
        words = machine.run(steps.letters(legs, k), vector=words[:, :lighter], x=x[:, None])
        words = words.reshape(len(x), lighter, -1, size)
        by_entry = words.reshape(len(x), -1, size).swapaxes(1, 2)
        total = machine.run(_gathering(weight, length), words=by_entry, zeta=coefficients, total=total)
    return total.swapaxes(1, 2)


def vectors(weight: int) -> int:
    """About how many vectors the words of all lengths come to."""
    return sum(2 ** (weight - weight_of(product)) for product in through(weight))


class SeriesDisks(Disks):
    """The parts of a value are the coefficients of the products of zeta values."""

    def __init__(self, machine: Machine, point: Kinematics, scale: Fraction, weight: int) -> None:
        super().__init__(machine, [point], point.number(scale))
        self.weight = weight

    @property
    def vectors(self) -> int:
        return vectors(self.weight)

    def value(self, parts: list[Scalar]) -> ZetaSeries:
        return ZetaSeries(self.weight, dict(zip(through(self.weight), parts, strict=True)))

    def sine(self, leg: int, others: Word) -> ZetaSeries:
        [point] = self.points
        return sine(point.s((leg, *others)) - point.s(others), self.scale, self.weight)

    def _rows(self, x: Numbers) -> Numbers:
        return series_rows(self.machine, self.legs, self.weight, x)
