"""The integrals of one element against a factor for every order of the legs.

Each factor is a product along a word. Cut in the middle, the words share their heads and their tails, so
the algebra multiplies only those, and each integral is one entry of a small table of heads against tails.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import combinations, permutations, product

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures
from chyff.integrands.parke_taylor import projector_factor
from chyff.kinematics.invariants import Scalar, Word


def projector_integrals(punctures: Punctures, element: Element) -> dict[Word, Scalar]:
    """∫ projector(α)·element for every order α of the legs 2..n-2, in lexicographic order."""
    letters = range(2, punctures.legs - 1)

    @cache
    def factor(leg: int, before: frozenset[int]) -> Element:
        return projector_factor(punctures, leg, sorted(before))

    heads = _Products(element * punctures.measure, lambda word: factor(word[-1], frozenset(word[:-1])))
    # A tail grows leftwards, so it is spelled backwards.
    tails = _Products(None, lambda word: factor(word[-1], frozenset(letters) - frozenset(word)))
    values: dict[Word, Scalar] = {}
    for first in combinations(letters, len(letters) // 2):
        starts = list(permutations(first))
        ends = list(permutations(leg for leg in letters if leg not in first))
        table = punctures.algebra.residues([heads(w) for w in starts], [tails(w[::-1]) for w in ends])
        values.update(_entries(starts, ends, table))
    return dict(sorted(values.items()))


def parke_taylor_integrals(punctures: Punctures, element: Element) -> dict[Word, Scalar]:
    """∫ PT(1, α, n)·element for every order α of the legs 2..n-1, in lexicographic order."""
    letters = range(2, punctures.legs)

    def link(word: Word) -> Element:
        return punctures.inverse_difference(*(1, *word)[-2:])

    # The two links at leg n give -1. A head runs from leg 1 to the joint, and a chain from there to the end.
    heads = _Products(-element * punctures.measure, link)
    chain = _Products(None, link, shortest=2)
    values: dict[Word, Scalar] = {}
    for last in combinations(letters, len(letters) // 2 + 1):
        chains = {word: chain(word) for word in permutations(last) if word[0] < word[-1]}
        chains |= {word[::-1]: value if len(word) % 2 else -value for word, value in chains.items()}
        for joint in last:
            starts = [(*word, joint) for word in permutations(leg for leg in letters if leg not in last)]
            ends = list(permutations(leg for leg in last if leg != joint))
            table = punctures.algebra.residues([heads(w) for w in starts], [chains[joint, *w] for w in ends])
            values.update(_entries(starts, ends, table))
    return dict(sorted(values.items()))


class _Products:
    """`root`, if any, times `factor(w)` for each initial part w of a word, from the shortest length up.

    Only the proper initial parts are kept. They are shared, and there are several times fewer of them.
    """

    def __init__(self, root: Element | None, factor: Callable[[Word], Element], shortest: int = 1) -> None:
        self._root = root
        self._factor = factor
        self._shortest = shortest
        self._kept: dict[Word, Element] = {}

    def __call__(self, word: Word) -> Element:
        if len(word) < self._shortest:
            return self._root
        before = word[:-1]
        if before not in self._kept:
            self._kept[before] = self(before)
        earlier = self._kept[before]
        return self._factor(word) if earlier is None else earlier * self._factor(word)


def _entries(
    starts: Sequence[Word], ends: Sequence[Word], table: list[list[Scalar]]
) -> Iterable[tuple[Word, Scalar]]:
    words = (start + end for start, end in product(starts, ends))
    return zip(words, (value for row in table for value in row), strict=True)
