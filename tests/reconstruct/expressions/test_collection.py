"""`collect=`, against Python's own arithmetic with one integral at a time set to 1."""

import random
import re
from fractions import Fraction

import pytest
import sympy

from reconstruct import laurent, rational_function, solve
from tests.helpers import DATA


def value(text, point, masters):
    exact = re.sub(r"(?<![\[^\d])\d+", r"Fraction(\g<0>)", text).replace("^", "**")
    return eval(f"({exact})", {"Fraction": Fraction, "M": masters, **point})


def linear_text(rng, depth):
    scalar = rng.choice(["x", "(y - 2)", "(x + y)^2", "3", "(1/x + 1)"])
    if not depth:
        return rng.choice([f"M[{rng.randrange(4)}]", f"2*x^2*M[{rng.randrange(4)}]*y - M[0]/3 + x", scalar])
    a, b = linear_text(rng, depth - 1), linear_text(rng, depth - 1)
    return rng.choice([f"{scalar}*({a}) + {b}", f"({a} - ({b}))/{scalar}", f"-({a})^1*{scalar}"])


@pytest.mark.parametrize("seed", range(12))
def test_random_sums(seed):
    rng = random.Random(seed)
    texts, point = (
        [linear_text(rng, 3) + " + M[1]" for _ in range(2)],
        {"x": Fraction(101, 7), "y": Fraction(-33)},
    )
    for text, found in zip(texts, rational_function(texts, ["x", "y"], collect="M"), strict=True):
        free = value(text, point, [Fraction(0)] * 4)
        expected = {
            f"M[{k}]": value(text, point, [Fraction(j == k) for j in range(4)]) - free for k in range(4)
        }
        expected = {name: c for name, c in (expected | {"1": free}).items() if c}
        assert [(name, c(*point.values())) for name, c in found.items()] == list(expected.items())


def test_a_sum_takes_the_probes_of_its_coefficients():
    text = (DATA / "inputs/sum-of-masters.txt").read_text()
    listed = rational_function(re.findall(r"M\[\d+\]\*(.*)", text), ["d", "s", "t"])
    found = rational_function(text, ["d", "s", "t"], collect="M")
    assert list(found.items()) == [(f"M[{k}]", c) for k, c in enumerate(listed)] and len(found) == 100
    assert found["M[0]"].probes <= 1.2 * listed[0].probes


def test_expressions_of_every_kind():
    x, indexed, function = sympy.Symbol("x"), sympy.IndexedBase("M"), sympy.Function("F")
    earlier = rational_function("M[2]/x", ["M[2]", "x"])
    found = rational_function(
        {"a": x * indexed[1, -1] + function(2), "b": (earlier, 0)}, ["x", "M[2]"], collect=[indexed, function]
    )
    x = rational_function("x", ["x"])
    assert found == {"a": {"F(2)": 1, "M[1,-1]": x}, "b": ({"M[2]": 1 / x}, {})}
    assert laurent("M[1]/(e - e^2) + e^5*M[2]", ["e"], "e", 0, collect="M") == {"M[1]": {-1: 1, 0: 1}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M[1]*(x + M[2])", r"multiplies M\[.\] by M\[.\]"),
        ("x*M[1]^2 + M[2]", r"multiplies M\[1\] by M\[1\]"),
        ("M[2] + x/(1 + M[1])", r"divides by M\[1\]"),
        ("M[1]*N[1]", "'N.1.' is not one of the variables"),
        ("x", "no M"),
    ],
)
def test_what_is_not_linear_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        rational_function(text, ["x"], collect="M")


def test_only_formulas_are_collected():
    with pytest.raises(TypeError, match="needs text"):
        rational_function(lambda x: x, ["x"], collect="M")
    with pytest.raises(TypeError, match="collect"):
        solve([], [], ["x"], collect="M")
