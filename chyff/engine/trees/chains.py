"""An integrand as a sum of chains: a first vector, reduction matrices, and an entry or a half."""

from __future__ import annotations

import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, permutations

from chyff.engine.trees.ratios import (
    Powers,
    Ratios,
    common_factor,
    forest,
    path_through,
    poles_first,
    ratios_of,
    rooted,
)
from chyff.integrands import blocks
from chyff.integrands.expression import Integrand
from chyff.integrands.terms import NoClosedFormError, Term, monomial
from chyff.kinematics.invariants import Pair, Word
from chyff.recursion.currents import Currents
from chyff.recursion.gluons import Gluons
from chyff.recursion.scalars import Pions

# How many labellings of a monomial are tried. One takes about as long as a reduction matrix at ten legs.
_TRIALS = {11: 16, 12: 100, 13: 300}
_FEW_TRIALS, _MOST_FRAMES = 4, 30


@dataclass(frozen=True)
class Multiplier:
    """An operator: the product of all its fields."""

    sign: int
    scalars: tuple[tuple[Integrand, int], ...]
    ratios: Ratios
    sums: tuple[tuple[tuple[Multiplier, ...], int], ...]
    """The terms of each sum, and its power."""

    @property
    def matrices(self) -> int:
        """How many reduction matrices it applies."""
        return self.ratios.total() + sum(
            power * term.matrices for terms, power in self.sums for term in terms
        )

    @property
    def additions(self) -> int:
        """How many vectors it adds."""
        return sum(power * (1 + term.additions) for terms, power in self.sums for term in terms)

    @property
    def depth(self) -> int:
        """How many sums are open at once."""
        return max((1 + term.depth for terms, _ in self.sums for term in terms), default=0)


@dataclass(frozen=True)
class Half:
    """Pf′Ψ or (Pf′A)², by their currents, or PT(trace) times the Pfaffian of the other legs."""

    currents: type[Currents]
    trace: Word = ()


@dataclass(frozen=True)
class TreeChain:
    """It starts from its first half or else PT(1,…,n), and ends with its second half or else the tree."""

    labels: Word
    """Leg i of the ratios and of the tree is leg `labels[i - 1]` of the point. Halves change no label."""
    halves: tuple[Half, ...]
    multiplier: Multiplier
    tree: dict[int, int]


def chains_of(term: Term, legs: int) -> list[TreeChain]:
    """The chains whose sum is the integral of a term."""
    chain = _chain(term, legs)
    if term.pfaffians or [power for _, power in term.sums] != [1]:
        return [chain]
    [(terms, _)], matrices = term.sums, chain.multiplier.matrices
    if matrices < legs // 2 * len(terms):
        return [chain]
    # The terms of the sum have little in common, so each may do better with a start of its own.
    apart = [_chain(replace(term, sums=()) * inner, legs) for inner in terms]
    return apart if sum(each.multiplier.matrices + 1 for each in apart) < matrices else [chain]


def _chain(term: Term, legs: int) -> TreeChain:
    """A whole integrand has the degree -2(n-2) in the σ_ij, of which each half brings -(n-2)."""
    term, halves = _with_halves(_factored(term, legs), legs)
    term = _with_degree(term, (len(halves) - 2) * (legs - 2), legs)
    labels, inner = tuple(range(1, legs + 1)), range(1, legs - 1)
    if len(halves) == 2:
        return TreeChain(labels, halves, _multiplier(term, legs), {})
    if halves:
        # The path (1,w) is (-1)^n PT(1,w,n,n-1), times σ_{n-1,1}.
        term *= Term((-1) ** legs) * monomial([(legs - 1, 1, 1)], legs)
        return _ended(term, labels, halves, {})
    rng, pairs, chains = random.Random(0), list(combinations(labels, 2)), []
    frames = [(legs - 1, legs)] if term.sums else _frames(term, legs)
    trials = _TRIALS.get(legs, _FEW_TRIALS)
    for trial in range(1 if term.sums else trials):
        b, last = frames[trial % min(len(frames), _MOST_FRAMES)]
        ties = {pair: rng.random() for pair in pairs}
        others = inner if term.sums else [leg for leg in labels if leg not in (b, last)]
        order = (*path_through(poles_first(_all_powers(term, legs), others, ties)), b, last)
        # In its new labels the first vector is 1/(σ_21 σ_32 ⋯ σ_{n-1,n-2} σ_{n-1,1}).
        cycle = monomial([*((k + 1, k, 1) for k in inner), (legs - 1, 1, 1)], legs)
        chains.append(_ended(_relabelled(term, order) * cycle, order, (), ties))
    return min(chains, key=lambda chain: chain.multiplier.matrices)


def _ended(term: Term, labels: Word, halves: tuple[Half, ...], ties: dict[Pair, float]) -> TreeChain:
    """The chain that ends with the tree that takes the most poles off the term."""
    legs = len(labels)
    tree = rooted(forest(poles_first(term.powers, range(1, legs - 1), ties), legs), 1)
    del tree[1]
    rest = term * monomial([(*link, 1) for link in tree.items()], legs)
    return TreeChain(labels, halves, _multiplier(rest, legs), tree)


def _multiplier(term: Term, legs: int) -> Multiplier:
    sums = tuple((tuple(_multiplier(inner, legs) for inner in terms), power) for terms, power in term.sums)
    return Multiplier(term.sign, term.scalars, ratios_of(term.powers, legs - 1), sums)


def _with_degree(term: Term, degree: int, legs: int) -> Term:
    """The same term in the gauge σ_{n-1,1} = 1."""
    return term * monomial([(legs - 1, 1, degree - sum(term.powers.values()))], legs)


def _factored(term: Term, legs: int) -> Term:
    """The same term, with a common factor taken out of each sum, all of whose terms then have degree zero."""
    found = replace(term, sums=())
    for terms, power in term.sums:
        level = [_with_degree(_factored(inner, legs), 0, legs) for inner in terms]
        common = Term(powers=common_factor([inner.powers for inner in level], legs - 1))
        found *= replace(common, sums=((tuple(inner * common**-1 for inner in level), 1),)) ** power
    return found


def _with_halves(term: Term, legs: int) -> tuple[Term, tuple[Half, ...]]:
    """The rest of the term, and its halves."""
    counts = Counter(term.pfaffians)
    pairs, odd = divmod(counts.pop(blocks.ReducedPfaffianA(), 0), 2)
    if odd:
        raise NoClosedFormError("it has an odd power of PfA")
    if counts.total() + pairs > 2:
        names = ", ".join(map(str, dict.fromkeys(term.pfaffians)))
        raise NoClosedFormError(f"it has more than two halves that are Pfaffians, from {names}")
    rest, halves = replace(term, pfaffians=()), [Half(Pions)] * pairs
    for block in counts.elements():
        trace: Word = ()
        if isinstance(block, blocks.PartialPfaffian):
            others = [leg for leg in range(1, legs + 1) if leg not in block.labels]
            trace = path_through(poles_first(rest.powers, others, {}))
            rest *= monomial([(*link, 1) for link in pairwise((*trace, trace[0]))], legs)
        halves.append(Half(Gluons, trace))
    return rest, tuple(halves)


def _all_powers(term: Term, legs: int) -> Powers:
    """The exponents of a whole integrand, with those of the σ_in that give each leg the weight 4."""
    powers = dict.fromkeys(((leg, legs) for leg in range(1, legs)), -4)
    for pair, exponent in term.powers.items():
        for leg in pair:
            powers[leg, legs] -= exponent
    return {**term.powers, **powers}


def _frames(term: Term, legs: int) -> list[Pair]:
    """The pairs of legs that may stand for n-1 and n, by a guess at how many ratios they would need."""
    powers, zeros = _all_powers(term, legs), Counter[int]()
    for pair, exponent in powers.items():
        zeros.update(dict.fromkeys(pair, max(exponent, 0)))

    def guess(ends: Pair) -> float:
        between = powers.get((min(ends), max(ends)), 0)
        above = zeros.total() / 2 - zeros[ends[0]] - zeros[ends[1]] + max(between, 0)
        # By the Möbius weights, the other legs have above - between - 2 more poles than a cycle and a tree.
        return above + abs(above - between - 2) + zeros[ends[0]] / 2

    return sorted(permutations(range(1, legs + 1), 2), key=guess)


def _relabelled(term: Term, order: Word) -> Term:
    """The whole integrand whose leg i is leg `order[i - 1]` of this one. With sums, n-1 and n must stay."""
    legs, label = len(order), {old: new for new, old in enumerate(order, 1)}

    def moved(inner: Term, powers: Powers) -> Term:
        sums = tuple((tuple(moved(x, x.powers) for x in terms), power) for terms, power in inner.sums)
        links = [(label[i], label[j], exponent) for (i, j), exponent in powers.items()]
        return Term(inner.sign, inner.scalars, sums=sums) * monomial(links, legs)

    return moved(term, _all_powers(term, legs))
