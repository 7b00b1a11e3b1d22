"""The heavy-mass numerators term by term from their definition, and the amplitudes from bi-adjoint ones."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations, pairwise, permutations

from chyff.independent.berends_giele import ScalarCurrents
from chyff.kinematics.invariants import Kinematics, Scalar, Word


def numerator(kinematics: Kinematics, word: Sequence[int]) -> Scalar:
    """H(word), for a word of the legs 2..n-1."""
    n, (a, *later) = kinematics.legs, word
    half = kinematics.one / 2
    v = {1: half, n: -half}

    def momenta(weights: dict[int, Scalar], leg: int) -> tuple[Scalar, Scalar]:
        """The products of a combination of momenta with k and ε of a leg."""
        along_k = sum(x * kinematics.kk(i, leg) for i, x in weights.items())
        return along_k, sum(x * kinematics.ek(leg, i) for i, x in weights.items())

    def chain(start: dict[int, Scalar], fields: Word) -> Scalar:
        x, y = momenta(start, fields[0])
        for i, j in pairwise(fields):
            x, y = (
                x * kinematics.ek(i, j) - y * kinematics.kk(i, j),
                x * kinematics.ee(i, j) - y * kinematics.ek(j, i),
            )
        v_k, v_e = momenta(v, fields[-1])
        return x * v_e - y * v_k

    @cache
    def h(used: frozenset[int]) -> Scalar:
        rest = [leg for leg in later if leg not in used]
        if not rest:
            return kinematics.one
        total = kinematics.zero
        for c in (c for size in range(1, len(rest) + 1) for c in combinations(rest, size)):
            y = {leg: kinematics.one for leg in word[: word.index(c[0])] if leg in used}
            total = total + chain(y, c) * h(used.union(c))
        return -total / sum(momenta(v, leg)[0] for leg in used)

    subsets = (c for size in range(1, n - 2) for c in combinations(later, size))
    return sum(chain(v, (a, *c)) * h(frozenset((a, *c))) for c in subsets) / momenta(v, a)[0]


def amplitude(kinematics: Kinematics, word: Sequence[int] | None) -> Scalar:
    """The leading term of A(1,word,n), or without a word that of gravity."""
    n, currents = kinematics.legs, ScalarCurrents(kinematics)
    values = {(2, *rest): numerator(kinematics, (2, *rest)) for rest in permutations(range(3, n))}

    def dressed(u: Word) -> Scalar:
        return sum(currents.current(u, w) * value for w, value in values.items())

    if word is not None:
        return dressed(tuple(word)) * (-1) ** (n + 1)
    return sum(value * dressed(w) for w, value in values.items())
