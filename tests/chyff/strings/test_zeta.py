"""The reduction of multiple zeta values, against sums of numbers."""

from fractions import Fraction
from functools import cache
from itertools import accumulate
from math import prod

import numpy as np
import pytest

from chyff.strings import products, zeta
from chyff.strings.products import GENERATORS, of_weight

UNIT, TERMS = 2**110, 110


@cache
def nested(word):
    """Term k of the nested sum with this word, in fixed point."""
    if not word:
        return [UNIT] + [0] * TERMS
    index = word.index("1") + 1
    return [0, *(below // k**index for k, below in enumerate(accumulate(nested(word[index:])[:-1]), 1))]


@cache
def polylogarithm(word):
    return sum(term >> k for k, term in enumerate(nested(word)))


@cache
def summed(word):
    """By Hölder's convolution of multiple polylogarithms at 1/2."""
    turned = ["".join("10"[int(letter)] for letter in reversed(word[:cut])) for cut in range(len(word) + 1)]
    return Fraction(sum(polylogarithm(t) * polylogarithm(word[len(t) :]) for t in turned), UNIT**2)


@pytest.mark.parametrize("weight", range(2, 13))
def test_each_reduced_value_is_its_sum(weight):
    basis = [prod(summed(zeta.word_of(factor)) for factor in product) for product in of_weight(weight)]
    basis = [round(x * UNIT) for x in basis]
    convergent = {word: row for word, row in zeta.reduction(weight).items() if word.endswith("1")}
    assert len(convergent) == 2 ** (weight - 2)
    for word, row in convergent.items():
        reduced = sum(x * int(c.p) // int(c.q) for c, x in zip(row.entries(), basis, strict=True))
        assert abs(Fraction(reduced, UNIT) - summed(word)) < 1e-22, word


@pytest.mark.parametrize("indices", [own for own in GENERATORS if own[-1] > 3], ids=str)
def test_the_last_index_goes_with_the_largest_integer(indices):
    k, below = np.arange(1.0, 20_000), 1.0
    for index in indices:
        terms = below / k**index
        below = np.cumsum(terms) - terms
    assert float(zeta.value(indices)) == pytest.approx(terms.sum(), rel=1e-12)
    assert float(summed(zeta.word_of(indices))) == pytest.approx(terms.sum(), rel=1e-12)


@pytest.mark.parametrize(
    ("first", "second"), [("0", "0110"), ("010", "0100"), ("00", "01011"), ("01", "010")]
)
def test_divergent_words_keep_the_shuffle_product(first, second):
    def number(word):
        if not word.count("1"):
            return 0
        row = zip(zeta.reduction(len(word))[word].entries(), of_weight(len(word)), strict=True)
        return sum(float(c) * prod(float(zeta.value(f)) for f in product) for c, product in row)

    total = sum(count * number(word) for word, count in zeta.shuffle(first, second).items())
    assert total == pytest.approx(number(first) * number(second), abs=1e-11)


def test_the_counts_are_zagier_s():
    counts = [len(of_weight(weight)) for weight in range(13)]
    assert counts[:3] == [1, 0, 1]
    assert all(counts[w] == counts[w - 2] + counts[w - 3] for w in range(3, 13))
    assert {"zeta(2)^2*zeta(3,5)", "zeta(3)*zeta(3,5)", "zeta(1,1,4,6)"} < products.named().keys()


@pytest.mark.parametrize("wrong", [[((3,), (5,))], [((8,),), ((2,),) * 4, ((3,), (5,)), ((2,), (3,), (3,))]])
def test_products_that_are_no_basis_are_noticed(wrong, monkeypatch):
    monkeypatch.setattr(zeta, "of_weight", lambda weight: wrong)
    with pytest.raises(ArithmeticError, match="no basis"):
        zeta.reduction.__wrapped__(8)
