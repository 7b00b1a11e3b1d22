"""Roots that belong to no factor over Q cost few wide lattice reductions, and hide no true factor."""

import math
import random

import pytest

from reconstruct import rational_function
from reconstruct.multivariate.learn import linear_factors
from tests.reconstruct.support import Products, assert_is, ring

RING = ring(20)
Z, R, *OTHERS = RING.gens()


@pytest.fixture
def wide_reductions(monkeypatch):
    calls, vanishing_form = [], linear_factors.vanishing_form

    def counted(points, *rest):
        if len(points[0]) >= 16:
            calls.append(points)
        return vanishing_form(points, *rest)

    monkeypatch.setattr(linear_factors, "vanishing_form", counted)
    return calls


def polynomial(rng, other):
    return sum(rng.randint(1, 9) * Z**k * other ** (8 - k) for k in range(9))


@pytest.mark.parametrize("seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 10))])
@pytest.mark.parametrize("kind", ["one variable", "two variables", "beside all variables"])
def test_polynomials_in_a_few_of_many_variables(kind, seed, wide_reductions):
    rng = random.Random(seed)
    shared = [(Z - OTHERS[0], -1)]
    if kind == "beside all variables":
        shared.append((sum(a * b for a, b in zip(OTHERS[::2], OTHERS[1::2], strict=True)), 1))
    outputs = [[(polynomial(rng, R if kind == "two variables" else 1), 1), *shared] for _ in range(20)]
    results = rational_function(Products(*outputs).box, RING.names(), seed=seed)
    for result, output in zip(results, outputs, strict=True):
        assert_is(result, output)
    assert len(wide_reductions) < 100


def test_true_factors_are_still_found_after_many_failures():
    rng = random.Random(0)
    outputs = [[(polynomial(rng, 1), 1)] for _ in range(30)]
    forms = [sum(rng.randint(-size, size) * x for x in RING.gens()) + 1 for size in (3, 3, 500, 500)]
    outputs.append([(form, 2) for form in forms] + [(7 * Z - 1000, -1)])
    results = rational_function(Products(*outputs).box, RING.names(), max_probes=600)
    assert_is(results[-1], outputs[-1])


def test_the_factors_that_a_text_shows_need_no_search(wide_reductions):
    rng = random.Random(0)
    above = [polynomial(rng, R), sum(x**2 for x in OTHERS), sum(rng.getrandbits(40) * x for x in OTHERS)]
    text = "*".join(f"({factor})" for factor in above) + "/(x0 - x2)"
    result = rational_function(text, RING.names(), max_probes=40)
    assert (result.numerator, result.denominator) == (math.prod(above), Z - OTHERS[0])
    assert not wide_reductions
