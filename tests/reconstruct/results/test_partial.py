"""Partial fractions, against SymPy and against the function at fresh points."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq

import reconstruct
from reconstruct import rational_function
from tests.reconstruct.support import FORMATS, linear, ring, sparse

NAMES = ["x0", "x1", "x2"]
SAMPLE = "(x^3 + y/2)/(x*y*(x + y)^2*(x*y - 1))"


def random_function(seed, nonlinear):
    rng, context = random.Random(seed), ring(3)
    factors = [linear(rng, context, homogeneous=seed % 2) for _ in range(rng.randint(1, 5 - nonlinear))]
    factors += [sparse(rng, context, 2, 2, bits=1, homogeneous=True) + seed % 2 for _ in range(nonlinear)]
    below = "*".join(f"({factor})^{rng.randint(1, 2)}" for factor in factors)
    return rational_function(f"({sparse(rng, context, 6, 5, fractions=True)})/({below})", NAMES)


@pytest.mark.parametrize("nonlinear", [0, 1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_random_functions(seed, nonlinear):
    function = random_function(seed, nonlinear)
    apart, rng = function.apart(), random.Random(seed)
    point = [rng.getrandbits(50) for _ in NAMES]
    at = list(map(fmpq, point))
    total = sum(top(*at) / math.prod(f(*at) ** power for f, power in below) for top, below in apart.terms)
    assert Fraction(int(total.p), int(total.q)) == function(*point) == apart(*point)
    allowed, symbols = [f for f, power in function.factors if power < 0], sympy.symbols(NAMES)
    assert len({str(below) for _, below in apart.terms}) == len(apart.terms)
    assert all(f in allowed and power > 0 for _, below in apart.terms for f, power in below)
    for top, below in apart.terms[-4:]:
        if factors := [sympy.sympify(str(f)) for f, _ in below]:
            assert sympy.Matrix(factors).jacobian(symbols).subs(
                zip(symbols, point, strict=True)
            ).rank() == len(factors)
            numerator = sympy.sympify(str(top))
            assert (
                sympy.groebner(factors, *symbols, order="grevlex", domain="QQ").reduce(numerator)[1]
                == numerator
            )


@pytest.mark.parametrize("seed", range(6))
def test_one_variable_gives_what_sympy_does(seed):
    rng, x = random.Random(seed), sympy.Symbol("x")
    factors = rng.sample([x, x - 1, 2 * x + 3, x**2 + 1, x**3 - 2], 3)
    function = (x ** rng.randint(0, 12) + 5) / sympy.Mul(*(f ** rng.randint(1, 3) for f in factors))
    expected = {}
    for term in sympy.Add.make_args(sympy.apart(function)):
        key = sympy.Poly(sympy.denom(sympy.cancel(term)), x).monic().as_expr()
        expected[key] = expected.get(key, 0) + term
    terms = rational_function(function, ["x"]).apart().terms
    assert len(terms) == len(expected)
    for top, ((factor, power),) in ((top, below or ((1, 1),)) for top, below in terms):
        denominator = sympy.sympify(str(factor)) ** power
        key = sympy.Poly(denominator, x).monic().as_expr()
        assert sympy.cancel(sympy.sympify(str(top)) / denominator - expected[key]) == 0


def test_a_long_function_becomes_short():
    text = "1/(a*b^2) + 3/((a - b)*(b + c)^3) - c/((a + c + d)^2*(2*d - 1)) + 5/(c*(a - b + d)*(b - d)^2)"
    function = rational_function(text, ["a", "b", "c", "d"])
    assert len(function.numerator) > 300
    assert sum(len(top) for top, _ in function.apart().terms) <= 12


@pytest.mark.parametrize("text", ["0", "-3/2", "x^2 - y", "-1/x", "-(x + y)/(x - y)", SAMPLE])
def test_it_prints_saves_and_exports(text, tmp_path):
    function = rational_function(text, ["x", "y"])
    apart = function.apart()
    forms = [
        str(apart),
        apart.export(),
        apart.export("mathematica"),
        apart.export("form"),
        apart.to_sympy(),
        apart,
    ]
    assert rational_function(forms, ["x", "y"]) == [function] * len(forms)
    module = {}
    exec(apart.export("python"), module)
    assert module["evaluate"](2, 5) == function(2, 5)
    assert apart.export("latex") and apart.export("c") and apart._repr_latex_()
    reconstruct.save({"a": [apart, function]}, tmp_path / "saved.json")
    assert reconstruct.load(tmp_path / "saved.json") == {"a": [apart, function]}
    again = pickle.loads(pickle.dumps(apart))
    assert (again, hash(again), again.terms, bool(again)) == (apart, hash(apart), apart.terms, text != "0")
    assert apart != (function + 1).apart()


def test_the_frozen_file():
    assert reconstruct.load(FORMATS / "partial-fractions-1.json")(2, 5) == Fraction(21, 2 * 10 * 49 * 9)


def test_values_of_every_kind():
    function = rational_function(SAMPLE, ["x", "y"])
    apart = function.apart()
    assert apart(1e-9, 3.0) == function(1e-9, 3.0)
    assert apart(np.array([0.5, 3.0]), 7) == pytest.approx(function(np.array([0.5, 3.0]), 7), rel=1e-10)
    assert rational_function(apart, ["x", "y"]) == function
    with pytest.raises(ZeroDivisionError):
        apart(0, 1)


def test_the_cost_follows_the_answer():
    """The numerator has over a thousand terms, and there are 3^12 smaller denominators."""
    forms = "a, b, c, a + 1, b - 1, a - b, b + c, a + c - 1, a - c + 1, b + c - 1, a + b - c, b - c - 1"
    terms = {form: k for k, form in enumerate(forms.split(", "), 1)}
    function = rational_function(" + ".join(f"{k}/({form})^2" for form, k in terms.items()), ["a", "b", "c"])
    found = [(str(factor), power, top) for top, [(factor, power)] in function.apart().terms]
    assert sorted(found) == sorted((form, 2, k) for form, k in terms.items())


@pytest.mark.parametrize(
    "text",
    [
        "(x0 + 3)/(x0*x1*(x0 + x1*x2))",  # on x0 = 0, the last factor is a multiple of the second
        "x2^3/(x0^2*(x0^2 + x1)*(x0*x2 + x1)*x1^2)",  # three factors are equal there
        "1/(x0*(x0*x1 + 1)^2*(x1 + 2))",  # one is constant
        "1/(x0*x1*(x0 + 2147483647*x1 + 2147483647*x2)*(2147483647*x0 + x1)*x2)",  # parallel modulo a prime
    ],
)
def test_factors_that_meet_on_a_plane(text):
    apart, point = rational_function(text, NAMES).apart(), [3**40, -(5**30), 7**25]
    assert apart(*point) == sympy.sympify(text).subs(zip(NAMES, point, strict=True))
    assert all(len(below) <= 3 for _, below in apart.terms)


@pytest.mark.parametrize("nonlinear", [0, 1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_in_one_variable(seed, nonlinear):
    """These properties leave one form."""
    function, place, rng = random_function(seed, nonlinear), seed % 3, random.Random(seed)
    apart = function.apart(variable=NAMES[place])
    at = [fmpq(rng.getrandbits(50)) for _ in NAMES]
    total = sum(top(*at) / math.prod(f(*at) ** power for f, power in below) for top, below in apart.terms)
    assert total == function.numerator(*at) / function.denominator(*at)
    poles = [[(f, power) for f, power in below if f.degrees()[place]] for _, below in apart.terms]
    assert len(set(map(str, poles))) == len(poles)
    for (top, below), pole in zip(apart.terms, poles, strict=True):
        assert len(pole) <= 1 and all(top.degrees()[place] < f.degrees()[place] for f, _ in pole)
        assert all(top.gcd(f).is_constant() and f.factor() == (1, [(f, 1)]) for f, _ in below)


@pytest.mark.parametrize("variable", ["x", "y"])
def test_in_one_variable_as_sympy_does(variable):
    text = "(x^5 + y^4)/((2*x*y - 1)^2*(y*x^2 + y + 1)*(x - y)*(y + 3))"
    ours = rational_function(text, ["x", "y"]).apart(sympy.Symbol(variable)).to_sympy()
    theirs = sympy.apart(sympy.sympify(text), sympy.Symbol(variable))
    point = {"x": sympy.Rational(1009, 17), "y": sympy.Rational(-31, 101)}

    def poles(expression):
        terms = sympy.Add.make_args(expression)
        return sorted(t.subs(point) for t in terms if sympy.denom(t).has(sympy.Symbol(variable)))

    assert poles(ours) == poles(theirs) and ours.subs(point) == theirs.subs(point)


def test_a_variable_that_is_none():
    with pytest.raises(ValueError, match=r"'z' is not one of the variables \(x, y\)"):
        rational_function("1/x", ["x", "y"]).apart(variable="z")
    assert not rational_function("0", ["x"]).apart(variable="x")
