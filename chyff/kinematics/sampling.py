"""Random invariants in general dimension."""

from __future__ import annotations

import random
from collections.abc import Mapping

from chyff.kinematics.invariants import Kinematics, Pair, momentum_coordinates
from chyff.kinematics.scalars import whole_number


def generator(seed: int, *purpose: object) -> random.Random:
    """A stream of its own for each seed and purpose. An integer seed would give -1 the stream of 1."""
    return random.Random(f"{whole_number(seed, 'the seed'):x} {purpose}")


def size_bound(legs: int) -> int:
    """Integers this large leave all the 2^n or so sums of `has_poles` non-zero in most draws."""
    return max(99, 2 ** (legs + 1))


def random_invariants(legs: int, seed: int, prime: int | None) -> Kinematics:
    """Tables of integers, which are still to be reduced if there is a prime."""
    stream = generator(seed, "invariants", legs, prime)
    low, high = (-size_bound(legs), size_bound(legs)) if prime is None else (0, prime - 1)

    def draw(count: int) -> list[int]:
        return [stream.randrange(low, high) or high for _ in range(count)]

    polarizations = draw(legs * (legs - 2) + legs * (legs - 1) // 2)
    while True:
        kinematics = Kinematics.from_coordinates(legs, draw(len(momentum_coordinates(legs))), polarizations)
        if not has_poles(legs, kinematics.tables["kk"], prime):
            return kinematics


def has_poles(legs: int, kk: Mapping[Pair, int], prime: int | None) -> bool:
    """Whether some s_I or k_1·k_I vanishes. A prime too small to avoid them all is let off."""
    if prime is not None and prime < size_bound(legs):
        return False
    # By momentum conservation the subsets of 1..n-1 are enough. Bit i - 1 of an index is leg i.
    mandelstams = [0]
    for leg in range(1, legs):
        with_leg = _subset_sums([kk[other, leg] for other in range(1, leg)])
        mandelstams += [a + b for a, b in zip(mandelstams, with_leg, strict=True)]
    values = mandelstams + _subset_sums([kk[1, other] for other in range(2, legs)])
    if prime is not None:
        values = [value % prime for value in values]
    # These always vanish: the two empty sums, the n - 1 single legs, and s_{1…n-1}.
    return values.count(0) > legs + 2


def _subset_sums(terms: list[int]) -> list[int]:
    sums = [0]
    for term in terms:
        sums += [total + term for total in sums]
    return sums
