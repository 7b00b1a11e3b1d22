"""Partial fractions of a text, term by term, against exact arithmetic and against those of the whole."""

import random
from fractions import Fraction

import pytest

from reconstruct import rational_function
from reconstruct.expressions.box import as_box
from reconstruct.probing.jobs import JobSettings
from reconstruct.sources import sums
from tests.reconstruct.support import linear, ring, sparse

RING = ring(3)
NAMES = RING.names()


def apart(text, variable=None, **options):
    return sums.apart(as_box(text, NAMES)[0], NAMES, variable, JobSettings(**options))


def assert_equal_at_a_point(result, text):
    point = {name: Fraction(random.Random(name).getrandbits(60), 7) for name in NAMES}
    assert result(*point.values()) == eval(text.replace("^", "**"), point)


@pytest.fixture
def always_in_terms(monkeypatch):
    monkeypatch.setattr(sums, "_are_simpler_in_terms", lambda line, counts: [True] * len(counts))


def random_sum(rng, factors):
    def term():
        below = "*".join(f"({f})^{rng.randint(1, 2)}" for f in rng.sample(factors, rng.randint(1, 3)))
        return f"({sparse(rng, RING, 2, 2)})/({below})"

    a, b, c = (f"({f})" for f in rng.sample(factors, 3))
    # The last line is zero, with poles that need not be among the others.
    return (
        f"{term()} - 3*x1*({term()} + x0 - ({term()} - 2)/{a})/2 + x2^2 + (1/{a} + 1)*(x0 - 1/{b})"
        f" + 1/({c}*x0) - 1/({c}*(x0 + {c})) - 1/(x0*(x0 + {c})) + 1/(x1 + 7/{c})*0"
    ).replace("/2 ", "/(2 + x0 - x0) ")


@pytest.mark.parametrize("seed", range(8))
def test_with_linear_factors_the_terms_give_what_the_whole_does(seed, always_in_terms):
    rng = random.Random(seed)
    text = random_sum(rng, [linear(rng, RING) + seed % 2 * 2 + RING.gen(0) * 3 for _ in range(4)])
    whole = rational_function(text, NAMES)
    for variable in (None, "x1"):
        result = apart(text, variable)
        assert result == whole.apart(variable)
        assert_equal_at_a_point(result, text)


@pytest.mark.parametrize("seed", range(6))
def test_no_factor_that_cancels_is_left(seed, always_in_terms):
    rng, (x, y, z) = random.Random(seed), RING.gens()
    text = random_sum(rng, [x * y + z, y**2 - z + 1, x + y, y - z, z * x - 1])
    result = apart(text)
    assert_equal_at_a_point(result, text)
    allowed = [f for f, power in rational_function(text, NAMES).factors if power < 0]
    assert all(f in allowed for _, below in result.terms for f, _ in below)


def test_a_sum_whose_common_denominator_is_out_of_reach():
    terms = [f"{k}/(x0 + {k % 7 + 1}*x1 - {k // 7 + 1}*x2 + 1)^2" for k in range(1, 141)]
    text = " + ".join(terms)
    result, other = apart([text, "1/(x0^2 + x0)"], max_probes=200)
    assert len(result.terms) == 140 and str(other) == "1/x0 - 1/(x0 + 1)"
    assert_equal_at_a_point(result, text)


def test_a_sum_that_is_simpler_than_its_terms_is_done_whole():
    long = "((x0 + x1 + x2 + 1)^40 + x0)"
    text = f"{long}/(x0*x1) - {long}/(x0*(x0 + x1)) - {long}/(x1*(x0 + x1)) + 1/x2"
    assert str(apart(text, max_probes=200)) == "1/x2"


def test_abbreviations_that_stand_for_very_many_terms():
    lines = ["s0 = 1/x0 + 1/x1;", *(f"s{k + 1} = x2*s{k} + (1 - x2)*s{k};" for k in range(60))]
    assert str(apart("\n".join(lines))) == "1/x0 + 1/x1"
