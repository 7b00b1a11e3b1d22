"""The closed form of a quantity, and its values on numbers of any kind or by kernels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial, reduce
from itertools import combinations
from math import factorial
from operator import add, mul
from typing import Any

from chyff.algebra.punctures import Punctures
from chyff.duality.braid import TreeOperators
from chyff.engine.quantities import Integrals, Quantity, Residue
from chyff.engine.trees.chains import Half, Multiplier, TreeChain, chains_of
from chyff.integrands.expression import Product
from chyff.integrands.terms import NoClosedFormError, Term, monomial, terms_of
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.recursion.halves import PathTable
from chyff.recursion.source import NumberSource
from chyff.recursion.traces import with_trace
from reconstruct import Progress

# A process keeps the chains of this many quantities, and one evaluation the tables of this many halves.
_KEPT_FORMS, _KEPT_TABLES = 256, 4


@dataclass(frozen=True)
class ClosedForm:
    legs: int
    sums: tuple[tuple[TreeChain, ...], ...]
    """The chains of each value."""

    @property
    def chains(self) -> Iterator[TreeChain]:
        return (chain for chains in self.sums for chain in chains)

    @cached_property
    def matrices(self) -> int:
        """How many reduction matrices it applies."""
        return sum(chain.multiplier.matrices for chain in self.chains)

    @cached_property
    def starts(self) -> int:
        return sum(map(len, self.sums))

    @cached_property
    def additions(self) -> int:
        """How many vectors it adds."""
        return sum(chain.multiplier.additions for chain in self.chains)

    @cached_property
    def live_entries(self) -> int:
        """About how many numbers it holds at once."""
        depth = max((chain.multiplier.depth for chain in self.chains), default=0)
        return factorial(self.legs - 3) * (4 + 2 * depth + 3 * min(len(self.tables), _KEPT_TABLES))

    @cached_property
    def tables(self) -> list[PathTable]:
        """What it takes from the recursion."""
        halves = {(half, place) for chain in self.chains for place, half in enumerate(chain.halves)}
        return [PathTable(self.legs, (half.currents,), bool(place)) for half, place in halves]

    def __call__(
        self,
        kinematics: Kinematics,
        operators: Callable[[Kinematics], Any] = TreeOperators,
        recursion: Callable[[PathTable, Kinematics], Any] = PathTable.__call__,
        progress: Progress | None = None,
    ) -> list[Scalar]:
        """The values. `operators` are like `TreeOperators`, and `recursion` gives the tables that they take.

        ZeroDivisionError where they divide by an s_I that vanishes.
        """
        evaluation = _Evaluation(kinematics, operators, recursion)
        if progress:
            evaluation.report = lambda done: progress("reduction matrices", done, self.matrices)
        return [reduce(add, map(evaluation.value, chains), kinematics.zero) for chains in self.sums]


def closed_form(quantity: Quantity) -> ClosedForm:
    """NoClosedFormError if it has none. What has a recursion takes no half from it, so as to check it."""
    if type(quantity) not in (Integrals, Residue):
        raise NoClosedFormError
    return _closed_form(quantity)


@lru_cache(maxsize=_KEPT_FORMS)
def _closed_form(quantity: Integrals | Residue) -> ClosedForm:
    legs = quantity.legs
    if isinstance(quantity, Integrals):
        sums = [terms_of(integrand, legs) for integrand in quantity.integrands]
    else:
        # The CHY integral is (-1)^(N(N+1)/2) times the residue of J_n f.
        measure = monomial([(t, r, -1) for r, t in combinations(range(1, legs), 2)], legs)
        measure *= Term((-1) ** ((legs - 3) * (legs - 2) // 2))
        sums = [[measure * term for term in terms_of(Product(((quantity.function, 1),)), legs)]]
    if quantity.recursion and any(term.pfaffians for terms in sums for term in terms):
        raise NoClosedFormError
    return ClosedForm(legs, tuple(tuple(c for t in terms for c in chains_of(t, legs)) for terms in sums))


class _Numbers:
    """The algebra of the factors that hold no puncture."""

    def __init__(self, kinematics: Kinematics) -> None:
        self.kinematics, self.one = kinematics, kinematics.one

    def inverse(self, element: Scalar) -> Scalar:
        return self.one / element


class _Evaluation:
    def __init__(
        self,
        kinematics: Kinematics,
        operators: Callable[[Kinematics], Any],
        recursion: Callable[[PathTable, Kinematics], Any],
    ) -> None:
        self._operators = lru_cache(maxsize=1)(lambda labels: operators(_momenta(kinematics, labels)))
        self._table = lru_cache(maxsize=_KEPT_TABLES)(partial(_table, kinematics, recursion))
        self._numbers = Punctures(_Numbers(kinematics))  # type: ignore[arg-type]
        self._done = 0
        self.report: Callable[[int], object] = lambda done: None

    def value(self, chain: TreeChain) -> Scalar:
        factor, operators = self._factor(chain.multiplier), self._operators(chain.labels)
        tables = [self._table(half, bool(place)) for place, half in enumerate(chain.halves)]
        vector = operators.from_paths(tables[0]) if tables else operators.start()
        vector = self._times(operators, vector, chain.multiplier)
        return (vector.paired(tables[1]) if len(tables) == 2 else vector[chain.tree]) * factor

    def _factor(self, multiplier: Multiplier) -> Scalar:
        return Product(multiplier.scalars).element(self._numbers) * multiplier.sign

    def _times(self, operators: Any, vector: Any, multiplier: Multiplier) -> Any:
        """The vector times all of the multiplier but its factor."""
        left = Counter(multiplier.ratios)
        while left:
            # The legs of a ratio are moved to the front of the order, so the nearest goes first.
            place = {leg: k for k, leg in enumerate(vector.order)}
            ratio = min(left, key=lambda sides: sum(place.get(leg, 0) for leg in {*sides[0], *sides[1]}))
            for _ in range(left.pop(ratio)):
                vector = operators.times_ratio(vector, *ratio)
                self._done += 1
                self.report(self._done)
        for terms, power in multiplier.sums:
            factors = list(map(self._factor, terms))
            corners = Counter(
                leg for term in terms for sides in term.ratios for leg in {*sides[0], *sides[1]}
            )
            for _ in range(power):
                # The leg that most terms need is moved to the front once for all of them.
                vector = vector.reordered((max(vector.order, key=corners.__getitem__),))
                products = map(partial(self._times, operators, vector), terms)
                vector = reduce(add, map(mul, products, factors))
        return vector


def _table(
    kinematics: Kinematics, recursion: Callable[[PathTable, Kinematics], Any], half: Half, dual: bool
) -> Any:
    if half.trace:
        kinematics = with_trace(NumberSource(kinematics), half.trace).kinematics
    return recursion(PathTable(kinematics.legs, (half.currents,), dual), kinematics)


def _momenta(kinematics: Kinematics, labels: Sequence[int]) -> Kinematics:
    """The momenta whose leg i is leg `labels[i - 1]` of the point."""
    pairs = combinations(enumerate(labels, 1), 2)
    return Kinematics(kinematics.legs, {(i, j): kinematics.kk(a, b) for (i, a), (j, b) in pairs})
