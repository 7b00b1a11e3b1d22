"""The cycle expansion of a Pfaffian: Pf Ψ = Σ Π_{single legs i} C_i Π_{cycles c} weight(c) tr(F_c) PT(c)."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from chyff.kinematics.invariants import Word


def cycle_covers(legs: Word) -> Iterator[tuple[tuple[Word, ...], Word]]:
    """Each way to split the legs into cycles and single legs. A cycle stands for its reverse too."""
    if not legs:
        yield (), ()
        return
    first, *others = legs
    for length in range(len(others), -1, -1):
        for tail in permutations(others, length):
            if tail > tail[::-1]:
                continue
            for cycles, singles in cycle_covers(tuple(leg for leg in others if leg not in tail)):
                yield (((first, *tail), *cycles), singles) if tail else (cycles, (first, *singles))


def cycle_weight(cycle: Word) -> Fraction:
    """(-1)^(|c|+1)/2 for each direction; a cycle of two legs has only one."""
    return Fraction((-1) ** (len(cycle) + 1), 2 if len(cycle) == 2 else 1)
