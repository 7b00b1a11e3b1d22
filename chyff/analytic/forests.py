"""The Pfaffian form's coefficients, by a recursion on graphs that ends in the master form's.

Each is ±∫ projector(2,…,n-2) Π_i 1/σ_{i,p(i)}, where every leg i from 2 to n-1 has one parent p(i) < n.

- If the graph is a path from leg 1, the integral is (-1)^(n-1) c_α.
- Two children a, b of one leg x make two thinner trees: 1/(σ_ax σ_bx) = 1/(σ_ab σ_bx) + 1/(σ_ba σ_ax).
- If A is a cycle with the trees that hang on it, the scattering equations give, for any j in A,

      s_A = -Σ_{i∈A} Σ_{b∉A, b≠n} s_ib σ_ij/σ_ib

  and σ_ij is the sum of the edges from i to j. Each cancels one edge, which opens the cycle or shrinks A.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from flint import fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from chyff.analytic.master import steps
from chyff.analytic.pfaffian_form import Parents, PfaffianCoefficients
from chyff.formula.factoring import factored, place
from chyff.formula.nodes import ZERO, Formula, Mandelstam, product_of
from chyff.formula.spelling import Speller, fraction
from chyff.kinematics.invariants import Kinematics, Word, channel, channels, momentum_coordinates

_Fraction = tuple[fmpq_mpoly, frozenset[Word]]
"""A polynomial over different s_I. No pole is double, since each A holds a cycle that is gone after it."""


def pfaffian_coefficients(legs: int) -> list[Formula]:
    """The coefficient of each of `PfaffianCoefficients.structures()`."""
    integrals = _GraphIntegrals(legs)
    speller = Speller(legs)

    @cache
    def spelled(parents: Parents) -> Formula:
        above, poles = integrals(parents)
        if not above:
            return ZERO
        constant, factors = factored(above)
        below = [(Mandelstam(pole), -1) for pole in sorted(poles, key=integrals.rank.__getitem__)]
        return speller.quotient(fraction(constant), factors, below)

    return [
        spelled(parents) if sign > 0 else product_of([(spelled(parents), 1)], -1)
        for sign, parents in PfaffianCoefficients(legs).graphs()
    ]


class _GraphIntegrals:
    def __init__(self, legs: int) -> None:
        self._legs, self._steps = legs, dict(steps(legs))
        context = fmpq_mpoly_ctx.get([f"s{i}_{j}" for i, j in momentum_coordinates(legs)])
        self._one, s = context.constant(1), Kinematics.from_coordinates(legs, context.gens()).s
        self._forms = {subset: s(subset) for subset in channels(legs)}
        self.rank = {s: place(form * form.leading_coefficient()) for s, form in self._forms.items()}
        """The order in which poles are offered as variables: the nearest to a coordinate first."""
        self._channel = cache(lambda subset: channel(subset, legs))
        self._products = {frozenset[Word](): self._one}
        self._known: dict[Parents, _Fraction] = {}

    def __call__(self, parents: Parents) -> _Fraction:
        if parents not in self._known:
            self._known[parents] = self._integral(parents)
        return self._known[parents]

    def _s(self, subset: Word) -> fmpq_mpoly:
        return self._forms[self._channel(subset)]

    def _integral(self, parents: Parents) -> _Fraction:
        parent = dict(enumerate(parents, 2))
        walks = {leg: _ancestors(parent, leg) for leg in parent}
        if loose := [walk for walk in walks.values() if walk[-1] != 1]:
            cycles = (walk for walk in loose if parent[walk[-1]] == walk[0])
            return self._opened(parent, next(cycles), loose)
        child: dict[int, int] = {}
        for a, x in parent.items():
            if (b := child.setdefault(x, a)) != a:
                return self._sum([(self._one, {**parent, a: b}), (self._one, {**parent, b: a})])
        return self._path(max(walks.values(), key=len)[-2::-1])

    def _path(self, alpha: Word) -> _Fraction:
        if alpha not in self._steps:
            return self._one * 0, frozenset()
        above = self._one * (-1) ** (self._legs - 1)
        for step in self._steps[alpha]:
            above *= sum(self._s(subset) * sign for subset, sign in step.above())
        return self._cancelled(above, frozenset(self._channel(step.below) for step in self._steps[alpha]))

    def _opened(self, parent: dict[int, int], cycle: Word, loose: list[Word]) -> _Fraction:
        if len(cycle) > 2 and cycle[1] > cycle[-1]:  # the other direction serves both
            above, poles = self(tuple({**parent, **{parent[leg]: leg for leg in cycle}}.values()))
            return above * (-1) ** len(cycle), poles
        walks = [walk for walk in loose if cycle[0] in walk]
        inside = tuple(walk[0] for walk in walks)
        j = min(cycle, key=lambda leg: sum(walk.index(leg) for walk in walks))

        def terms() -> Iterator[tuple[fmpq_mpoly, dict[int, int]]]:
            for walk in walks:
                for cut in range(walk.index(j)):
                    # The edges before the one that cancels turn round, and hang from b.
                    turned = {**parent, **dict(zip(walk[1 : cut + 1], walk, strict=False))}
                    for b in range(1, self._legs):
                        if b not in inside:
                            s = self._s((walk[0], b))
                            yield s if cut % 2 else -s, {**turned, walk[0]: b}

        return self._sum(list(terms()), self._channel(inside))

    def _sum(self, terms: list[tuple[fmpq_mpoly, dict[int, int]]], *divisors: Word) -> _Fraction:
        groups: dict[frozenset[Word], fmpq_mpoly] = {}
        for factor, parent in terms:
            above, poles = self(tuple(parent.values()))
            if above:
                groups[poles] = groups[poles] + factor * above if poles in groups else factor * above
        common = frozenset[Word]().union(*groups)
        total = sum((above * self._product(common - poles) for poles, above in groups.items()), self._one * 0)
        return self._cancelled(total, common.union(divisors))

    def _product(self, poles: frozenset[Word]) -> fmpq_mpoly:
        if poles not in self._products:
            last = max(poles)
            self._products[poles] = self._product(poles - {last}) * self._forms[last]
        return self._products[poles]

    def _cancelled(self, above: fmpq_mpoly, poles: frozenset[Word]) -> _Fraction:
        for pole in poles:
            # An exact division gives up at the first term that is left over.
            with suppress(DomainError):
                above, poles = above / self._forms[pole], poles - {pole}
        return above, poles


def _ancestors(parent: dict[int, int], leg: int) -> Word:
    """The leg, its parent and so on, up to leg 1 or once round a cycle."""
    walk = [leg]
    while leg != 1 and (leg := parent[leg]) not in walk:
        walk.append(leg)
    return tuple(walk)
