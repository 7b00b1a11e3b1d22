"""The order of the unknowns of a file, against a plain sort."""

import random

import pytest

from reconstruct.sources.kira import read_kira


@pytest.mark.parametrize("scale", [1, 2**29, 10**30])
def test_the_order_of_the_unknowns(scale):
    rng = random.Random(0)
    terms = [(rng.choice("gf"), [rng.randint(-2, 3) * scale for _ in range(3)]) for _ in range(300)]
    terms += [("weight", [rng.randrange(9 * scale)]) for _ in range(20)]
    families = list(dict.fromkeys(family for family, _ in terms))

    def complexity(term):
        family, a = term
        sector = [index > 0 for index in reversed(a)]
        return families.index(family), sum(sector), sector, sum(map(abs, a)), -sum(min(n, 0) for n in a), a

    names = [f"{family}{a}".replace(" ", "") for family, a in sorted(terms, key=complexity, reverse=True)]
    text = "\n".join(f"{a[0]}" if family == "weight" else f"{family}{a}" for family, a in terms)
    assert read_kira(text).unknowns == list(dict.fromkeys(names))
