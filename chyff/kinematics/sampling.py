"""Random points: invariants in general dimension, and spinors in four."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import combinations, islice, repeat
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.invariants import Kinematics, Pair, momentum_coordinates
from chyff.kinematics.loop import loop_channels, with_loop_vector, with_random_loop
from chyff.kinematics.masses import lifted
from chyff.kinematics.scalars import whole_number
from chyff.kinematics.spinors import angle, as_vector, square
from chyff.kinematics.vectors import Vectors, products

Words: TypeAlias = NDArray[np.uint64]

SPLIT_METRIC = (1, -1, 1, -1)

# From here on NumPy is quicker than lists; at 20 legs by a factor of seven.
_ARRAY_LEGS = 11
_MOST_LOOP_LEGS = 10


def generator(seed: int, *purpose: object) -> random.Random:
    """A stream of its own for each seed and purpose. An integer seed would give -1 the stream of 1."""
    return random.Random(f"{whole_number(seed, 'the seed'):x} {purpose}")


def size_bound(legs: int) -> int:
    """Integers this large leave all the 2^n or so sums of `has_poles` non-zero in most draws."""
    return max(99, 2 ** (legs + 1))


def invariant_draws(legs: int, seed: int, prime: int | None) -> Callable[[int], list[int]]:
    """A point takes its polarisations from these, and then its momenta until they have no pole."""
    return _integers(generator(seed, "invariants", legs, prime), size_bound(legs), prime)


def random_invariants(legs: int, seed: int, prime: int | None) -> Kinematics:
    """Tables of integers, which are still to be reduced if there is a prime."""
    draw = invariant_draws(legs, seed, prime)
    polarizations = draw(legs * (legs - 2) + legs * (legs - 1) // 2)
    while True:
        kinematics = Kinematics.from_coordinates(legs, draw(len(momentum_coordinates(legs))), polarizations)
        if not has_poles(legs, kinematics.tables["kk"], prime):
            return kinematics


def random_spinors(legs: int, seed: int, prime: int | None) -> tuple[list[list[int]], list[list[int]]]:
    """Integer spinors |i⟩ and |i] that conserve momentum, with no vanishing s_I or k_1·k_I."""
    draw = _integers(generator(seed, "spinors", legs, prime), 99, prime)
    while True:
        angles, squares = ([draw(2) for _ in range(legs - 2)] for _ in range(2))
        # In the frame where the last two |i⟩ are the unit spinors, conservation needs no division.
        last = [
            [-sum(a[r] * s[c] for a, s in zip(angles, squares, strict=True)) for c in (0, 1)] for r in (0, 1)
        ]
        angles, squares = [*angles, [1, 0], [0, 1]], squares + last
        doubled = {
            (i + 1, j + 1): angle(angles[i], angles[j]) * square(squares[j], squares[i])
            for i, j in combinations(range(legs), 2)
        }
        if not has_poles(legs, doubled, prime):
            return angles, squares


def random_loop(
    kinematics: Kinematics, seed: int, prime: int | None, vectors: tuple[Vectors, Vectors] | None = None
) -> Kinematics:
    """With a loop momentum at which no propagator vanishes.

    It is four-dimensional if the momenta and the polarisations are given, in the metric +-+-.
    """
    legs = kinematics.legs
    draw = _integers(generator(seed, "loop", legs, prime), 10 * size_bound(legs), prime)
    while True:
        if vectors is None:
            found = with_random_loop(kinematics, lambda: kinematics.one * draw(1)[0])
        else:
            found = with_loop_vector(kinematics, draw(4), *vectors, SPLIT_METRIC)
        # No quantity has a loop of more than ten legs, so a larger point is spared 2^n sums.
        if legs > _MOST_LOOP_LEGS or all(found.s(channel) != 0 for channel in loop_channels(legs)):
            return found


def random_massive_momenta(
    legs: int, seed: int, prime: int | None, mass_squared: Fraction
) -> list[list[Fraction]]:
    """Four-vectors in the metric +-+-, in which helicity states are rational. Legs 1 and n have the mass."""
    draw = _integers(generator(seed, "massive", legs, prime), 99, None)
    while True:
        inner = [
            [[a * b for b in right] for a in left]
            for left, right in ((draw(2), draw(2)) for _ in range(legs - 2))
        ]
        (w, x), (y, z) = ([sum(k[r][c] for k in inner) for c in (0, 1)] for r in (0, 1))
        a, b = draw(2)
        if not (pivot := a * x - b * w):
            continue
        # Both det p_1 = m² and det(p_1 + the massless momenta) = m² are linear in the second row of p_1.
        rest = w * z - x * y + a * z - b * y
        c, d = Fraction(a * rest + w * mass_squared, pivot), Fraction(b * rest + x * mass_squared, pivot)
        matrices: list[Any] = [[[a, b], [c, d]], *inner, [[-a - w, -b - x], [-c - y, -d - z]]]
        momenta = [as_vector([list(map(Fraction, row)) for row in k], SPLIT_METRIC, None) for k in matrices]
        kk = lifted(products(dict(enumerate(momenta, 1)), {}, SPLIT_METRIC), mass_squared).tables["kk"]
        common = lcm(*(value.denominator for value in kk.values()))
        if common % (prime or 2 * common) and not has_poles(
            legs, {p: int(x * common) for p, x in kk.items()}, prime
        ):
            return momenta


def has_poles(legs: int, kk: Mapping[Pair, int], prime: int | None) -> bool:
    """Whether some s_I or k_1·k_I vanishes. A prime too small to avoid them all is let off."""
    if prime is not None and prime < size_bound(legs):
        return False
    # By momentum conservation the subsets of 1..n-1 are enough. Bit i - 1 of an index is leg i.
    if legs >= _ARRAY_LEGS:
        words = {pair: np.array([value % (prime or 2**64)], np.uint64) for pair, value in kk.items()}
        return bool(poles_among(legs, words, prime)[0])
    mandelstams = [0]
    for leg in range(1, legs):
        with_leg = _subset_sums([kk[other, leg] for other in range(1, leg)])
        mandelstams += [a + b for a, b in zip(mandelstams, with_leg, strict=True)]
    values = mandelstams + _subset_sums([kk[1, other] for other in range(2, legs)])
    if prime is not None:
        values = [value % prime for value in values]
    # These always vanish: the two empty sums, the n - 1 single legs, and s_{1…n-1}.
    return values.count(0) > legs + 2


def poles_among(legs: int, kk: Mapping[Pair, Words], prime: int | None) -> NDArray[np.bool_]:
    """`has_poles` for arrays of residues, with an entry for each point. It lets no prime off."""
    # Without a prime, sums wrap around modulo 2^64, which at worst makes a good draw look bad.
    modulus, count = np.uint64(prime or 0), len(kk[1, 2])

    def added(a: Words, b: Words) -> Words:
        total = a + b
        return np.minimum(total, total - modulus) if prime else total

    def subset_sums(terms: list[Words]) -> Words:
        sums = np.zeros((1, count), np.uint64)
        for term in terms:
            sums = np.concatenate([sums, added(sums, term)])
        return sums

    mandelstams = np.zeros((1, count), np.uint64)
    for leg in range(1, legs):
        with_leg = subset_sums([kk[other, leg] for other in range(1, leg)])
        mandelstams = np.concatenate([mandelstams, added(mandelstams, with_leg)])
    others = subset_sums([kk[1, other] for other in range(2, legs)])
    # These always vanish: the two empty sums, the n - 1 single legs, and s_{1…n-1}.
    return (mandelstams == 0).sum(axis=0) + (others == 0).sum(axis=0) > legs + 2


def _integers(stream: random.Random, bound: int, prime: int | None) -> Callable[[int], list[int]]:
    """A source of lists of non-zero integers up to the bound in size, or of non-zero residues."""
    low, high = (-bound, bound) if prime is None else (0, prime - 1)
    # These are the numbers of `stream.randrange(low, high)`, at a quarter of its cost.
    width = high - low
    offsets = filter(width.__gt__, map(stream.getrandbits, repeat(width.bit_length())))
    return lambda count: [(low + offset) or high for offset in islice(offsets, count)]


def _subset_sums(terms: list[int]) -> list[int]:
    sums = [0]
    for term in terms:
        sums += [total + term for total in sums]
    return sums
