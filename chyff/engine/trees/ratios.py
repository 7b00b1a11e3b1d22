"""A monomial in the σ_ij as few reduction matrices.

With b = n-1, one matrix multiplies by the ratio of two sides of a triangle (r, d, b). The first vector brings
a cycle through the legs 1..n-1 for nothing, and the entry that is read last brings a tree on the legs 1..n-2.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

from chyff.kinematics.invariants import Pair, Word

Powers: TypeAlias = Mapping[Pair, int]
"""The exponent of each σ_ij, for i < j."""
Ratios: TypeAlias = Counter[tuple[Pair, Pair]]
"""How often each σ_above/σ_below is a factor."""


def ratios_of(powers: Powers, b: int) -> Ratios:
    """The fewest ratios whose product is a monomial of degree zero.

    Each factor σ_ij needs a ratio, with either σ_ib or σ_jb. The choices should leave over as few powers of
    the σ_ib as they can, which is a problem of maximum flow.
    """
    excess = [powers.get((leg, b), 0) for leg in range(b)]
    # room[i][j] counts the ratios whose other choice would move one power from σ_ib to σ_jb.
    room: defaultdict[int, dict[int, int]] = defaultdict(dict)
    sides = [(i, j, exponent) for (i, j), exponent in powers.items() if j != b]
    for i, j, exponent in sides:
        excess[i] += exponent
        room[i][j], room[j][i] = max(exponent, 0), max(-exponent, 0)

    def moved(leg: int, seen: set[int]) -> bool:
        if excess[leg] < 0:
            excess[leg] += 1
            return True
        seen.add(leg)
        for other, count in room[leg].items():
            if count and other not in seen and moved(other, seen):
                room[leg][other] -= 1
                room[other][leg] += 1
                return True
        return False

    for leg in range(b):
        while excess[leg] > 0 and moved(leg, set()):
            excess[leg] -= 1
    ratios = Ratios()
    for i, j, exponent in sides:
        for near, far in ((i, j), (j, i)):
            if exponent > 0:
                ratios[(i, j), (near, b)] = room[near][far]
            else:
                ratios[(near, b), (i, j)] = room[far][near]
    above, below = ([(leg, b) for leg in range(b) for _ in range(sign * excess[leg])] for sign in (1, -1))
    ratios.update(zip(above, below, strict=True))
    return +ratios


def common_factor(terms: Sequence[Powers], b: int) -> dict[Pair, int]:
    """A monomial of degree zero that leaves few ratios in each of these, which have degree zero too."""
    pairs = sorted({pair for powers in terms for pair in powers})
    common = {pair: sorted(powers.get(pair, 0) for powers in terms)[(len(terms) - 1) // 2] for pair in pairs}
    # The degree goes to the σ_ib of the leg that most of the other factors touch.
    touched = Counter(leg for powers in terms for p, e in powers.items() if e != common[p] for leg in p)
    leg = max(range(1, b), key=touched.__getitem__)
    common[leg, b] = common.get((leg, b), 0) - sum(common.values())
    return {pair: exponent for pair, exponent in common.items() if exponent}


def forest(pairs: Sequence[Pair], most_neighbours: int) -> dict[int, list[int]]:
    """The neighbours of each leg, if each pair in turn is joined unless it closes a loop or has no room."""
    neighbours: dict[int, list[int]] = {leg: [] for pair in pairs for leg in pair}
    part, missing = {leg: [leg] for leg in neighbours}, len(neighbours) - 1
    for i, j in pairs:
        if part[i] is not part[j] and max(len(neighbours[i]), len(neighbours[j])) < most_neighbours:
            neighbours[i].append(j)
            neighbours[j].append(i)
            part[i] += part[j]
            part.update(dict.fromkeys(part[j], part[i]))
            if not (missing := missing - 1):
                break
    return neighbours


def poles_first(powers: Powers, legs: Sequence[int], ties: Mapping[Pair, float]) -> list[Pair]:
    """The pairs of these rising legs, in rising order of their exponents."""
    return sorted(combinations(legs, 2), key=lambda pair: powers.get(pair, 0) + ties.get(pair, 0))


def path_through(pairs: Sequence[Pair]) -> Word:
    """A path through all the legs of these pairs, which takes early pairs where it can."""
    neighbours = forest(pairs, 2)
    return tuple(rooted(neighbours, min(leg for leg, near in neighbours.items() if len(near) < 2)))


def rooted(neighbours: Mapping[int, Sequence[int]], root: int) -> dict[int, int]:
    """The parent of each leg of a tree, parents first. The root is its own."""
    parents, waiting = {root: root}, [root]
    for leg in waiting:
        children = [other for other in neighbours[leg] if other not in parents]
        parents.update(dict.fromkeys(children, leg))
        waiting += children
    return parents
