"""Candidate factors as text, SymPy expressions and results."""

import random

import pytest
import sympy

from reconstruct import rational_function
from reconstruct.expressions.factors import polynomial_hints
from tests.reconstruct.support import HARD, XY, assert_is, hard, ring, sparse, x, y

A, B = sympy.symbols("x y")


def factors_of_text(text, context):
    return list(polynomial_hints(text, context))


@pytest.mark.parametrize(
    "factors",
    [
        ["x^3*y + 2*y^2 - 5", "x**2/2 + y (y^2 + x)/2"],
        "-(x^3 y + 2y^2 - 5)^1000 / (x^2 + y^3 + x*y)^(-2)",
        {"x^3*y+2*y^2-5", "x^2+y^3+x*y", "7"},
        hard(A, B),
        [sympy.Poly(A**3 * B + 2 * B**2 - 5), (A**2 + B**3 + A * B) / 3],
        rational_function(hard, XY),
        {"earlier": [[rational_function(lambda y, z, x: 1 / hard(x, y), ["y", "z", "x"])]]},
    ],
)
def test_every_form_of_hint_saves_the_same_probes(factors):
    result = rational_function(hard, XY, factors=factors)
    assert_is(result, HARD)
    assert result.probes == rational_function(hard, XY, factors=[f for f, _ in HARD]).probes < 20


def test_what_flint_prints_is_read_back():
    rng, context = random.Random(0), ring(12)
    for _ in range(20):
        polynomial = sparse(rng, context, 30, 6, bits=80, fractions=True)
        assert factors_of_text(str(polynomial), context) == [polynomial]
    assert factors_of_text("-x^2 - -2^2*y + 1/2 x", x.context()) == [-(x**2) + 4 * y + x / 2]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x-0.5*y", [x - y / 2]),
        ("x^2^3 + 1.5*^1 y (* a comment *)", [x**8 + 15 * y]),
        ("x2y-1", [x**2 * y - 1]),
        ("{rat(x + 1, 3), den(y - 1e-1)}", [x + 1, y - y**0 / 10]),
        ("a = x + y; b = (a + 1)*(a - x);", [x + y + 1, y]),
    ],
)
def test_a_factor_is_read_as_a_box_is(text, expected):
    assert factors_of_text(text, x.context()) == expected


def test_a_root_that_is_a_variable():
    names = ["sqrt(x)", "y"]
    found = rational_function(1 / (sympy.sqrt(A) + B), names, factors=[sympy.sqrt(A) + B])
    assert found == rational_function(lambda root, y: 1 / (root + y), names)


def test_names_that_look_like_formulas():
    names = ["a+b", "2", "s[1,2]"]
    result = rational_function(lambda a, b, c: 2 * a * b + c**3, names)
    assert factors_of_text(str(result), result.numerator.context()) == [result.numerator]


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        ("x + z", "'z' is not one of the variables"),
        ("__import__('os')", "unexpected character"),
        ("x^y", "whole number"),
        ("(x + y", "never closed"),
        ("", "is empty"),
        ("2*{x, y}", "a list stands"),
        ("x + 1\n-----\ny + 2", "drawn"),
        ("0", "zero"),
        ("x - x", "zero"),
        ("x + 1/y", "division"),
        ("x + 1/0", "divides by zero"),
        ("(x + y + 1)^9999 + 1", "too large"),
        ("9^999999999 + x", "exponent is above"),
        ("{" * 999 + "x" + "}" * 999, "nested"),
        (sympy.sqrt(A) + 1, "sqrt"),
        (A + 0.5, "0.5"),
    ],
)
def test_bad_factors(factor, message):
    with pytest.raises(ValueError, match=message):
        rational_function(hard, XY, factors=[factor])
