"""W(ρ), which is all that a local numerator knows of the line from its first leg to its last."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from operator import mul
from typing import ClassVar, Protocol, TypeAlias

from chyff.kinematics.invariants import Kinematics, Scalar, Word

Tables: TypeAlias = dict[str, dict[Word, Scalar]]
"""Numbers by a name, and by up to two legs."""


class Source(Protocol):
    """What W is written against, so that it runs on single numbers, on arrays, and on a tape."""

    def input(self, name: str, *legs: int) -> Scalar:
        """An entry of `Weights.tables`."""

    def dot(self, lefts: Sequence[Scalar], rights: Sequence[Scalar]) -> Scalar:
        """Σ left·right, over at least one pair."""


class PlainSource:
    """The `Source` of one point, with scalars of any kind."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def input(self, name: str, *legs: int) -> Scalar:
        return self.tables[name][legs]

    def dot(self, lefts: Sequence[Scalar], rights: Sequence[Scalar]) -> Scalar:
        products = map(mul, lefts, rights)
        return sum(products, next(products))


@dataclass(frozen=True)
class Weights:
    """The weights of one kind of line. A subclass gives `function`, and adds its own numbers to `tables`."""

    polarized_ends: ClassVar[bool] = False
    """Whether the first and the last leg have polarisation vectors."""

    def tables(self, kinematics: Kinematics) -> Tables:
        """Every number that W may ask for. A source cannot subtract, so "-ek" has the negatives of "ek"."""
        labels = range(1, kinematics.legs + 1)
        polarized = labels if self.polarized_ends else labels[1:-1]
        tables: Tables = {
            "zero": {(): kinematics.zero},
            "one": {(): kinematics.one},
            "minus_one": {(): -kinematics.one},
            "half": {(): kinematics.one / 2},
            "minus_half": {(): -kinematics.one / 2},
            "kk": {pair: kinematics.kk(*pair) for pair in permutations(labels, 2)},
            "ek": {(i, j): kinematics.ek(i, j) for i in polarized for j in labels if i != j},
            "ee": {pair: kinematics.ee(*pair) for pair in permutations(polarized, 2)},
        }
        for name in "kk", "ek", "ee":
            tables[f"-{name}"] = {pair: -value for pair, value in tables[name].items()}
        return tables

    def function(self, source: Source, first: int, last: int) -> Callable[[Word], Scalar]:
        """W as a function of the word ρ, for a line with these ends.

        It may do nothing with a number but `source.dot`. It must treat all inner legs alike, since the lanes
        of an array or of a tape are relabellings of them.
        """
        raise NotImplementedError


class VectorWeights(Weights):
    """W(ρ) = ε_first·F_ρ·ε_last."""

    polarized_ends = True

    def function(self, source: Source, first: int, last: int) -> Callable[[Word], Scalar]:
        chain = chains_from(source, "e", first)
        return lambda word: chain(word, "e", last)


def product(source: Source, left: str, i: int, right: str, j: int, sign: str = "") -> Scalar:
    """The dot product of two vectors, each a "k" or an "e" with its leg. With the sign "-", its negative."""
    if left + right == "ke":
        return source.input(f"{sign}ek", j, i)
    return source.input(sign + left + right, i, j)


def chains_from(source: Source, start: str, first: int) -> Callable[[Word, str, int], Scalar]:
    """start·F_word·end, as a function of the word, and of the kind and the leg of the vector at the end."""

    @cache
    def head(word: Word) -> tuple[Scalar, Scalar]:
        """(x, y), where start·F_word = x ε - y k, with the vectors of the word's last leg."""
        return chain(word[:-1], "k", word[-1]), chain(word[:-1], "e", word[-1])

    def chain(word: Word, end: str, leg: int) -> Scalar:
        if not word:
            return product(source, start, first, end, leg)
        factors = product(source, "e", word[-1], end, leg), product(source, "k", word[-1], end, leg, "-")
        return source.dot(head(word), factors)

    return chain
