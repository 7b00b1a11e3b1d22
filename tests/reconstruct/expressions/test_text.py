"""Text and SymPy expressions as boxes, against SymPy's algebra and its printers."""

import pickle
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

import reconstruct
from reconstruct import rational_function
from reconstruct.expressions import box as box_module
from reconstruct.expressions import compiler, tape
from reconstruct.expressions.box import as_box
from reconstruct.multivariate import lines
from reconstruct.multivariate.learn import first_steps
from reconstruct.sources import series

x, y, z = SYMBOLS = sympy.symbols("x y z")
NAMES = ["x", "y", "z"]


def random_expression(rng, depth):
    if not depth:
        terms = (
            sympy.Rational(rng.randint(-9, 9), rng.randint(1, 3)) * sympy.Mul(*rng.choices(SYMBOLS, k=k))
            for k in rng.choices(range(3), k=rng.randint(1, 3))
        )
        return sum(terms) or x
    a, b = random_expression(rng, depth - 1), random_expression(rng, rng.randrange(depth))
    return rng.choice([a + b, a - b, a * b, a / b, a ** rng.choice([-2, 2]) + 1]) or y


def same(result, expression):
    field = sympy.QQ.frac_field(*sympy.symbols(result.variables))
    return field.from_sympy(result.to_sympy()) - field.from_sympy(sympy.sympify(expression)) == 0


@pytest.mark.parametrize("seed", range(25))
def test_random_expressions_in_each_spelling(seed):
    expression = random_expression(random.Random(seed), 3)
    mathematica = sympy.mathematica_code(expression)
    spellings = [expression, str(expression), mathematica, mathematica.replace("*", " ")]
    first, *others = rational_function(spellings, NAMES, seed=seed)
    assert same(first, expression)
    assert others == [first] * 3
    assert rational_function([str(first), first, first.export()], NAMES) == [first] * 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -(x**2)),
        ("2^-1 x", x / 2),
        ("x^2^3", x**8),
        ("x^-2*y", y / x**2),
        ("1/2x", x / 2),
        ("x/y/z", x / y / z),
        ("x/2/3 + 3/4*y/5 - 1/2/3", x / 6 + 3 * y / 20 - sympy.Rational(1, 6)),
        ("x - -y - +z", x + y - z),
        ("2*-x + y", y - 2 * x),
        ("1/x + y - z^0", 1 / x + y - 1),
        ("x(y + 1) + x(2)^2", x * (y + 1) + 4 * x),
        ("x^2/3^2 + y^2^2", x**2 / 9 + y**4),
        ("0.25 x + 1.5*^2 + 1e-2", x / 4 + 150 + sympy.Rational(1, 100)),
        ("\ufeffx − y # a comment\r\n (* another *) + z;", x - y + z),
        ("Out[3]//InputForm= (Global`x + 12\\\n34)/y", (x + 1234) / y),
        (
            "   F =\n       + rat(x + 1,y)*z\n       - 3/2*x^-1*den(y + z)^2;",
            (x + 1) * z / y - 3 / (2 * x * (y + z) ** 2),
        ),
        ("Z1_=x + y;\nZ1_=z*Z1_;\nZ2_=2;\nF=1 + x*Z1_ + Z2_*y;", 1 + x * z * (x + y) + 2 * y),
        ("w(1)=x + y;\nv=1 + w(1);\nw(1)=v*z;\nF=1 + w(1);", 1 + z * (1 + x + y)),
        ("q := ( 12`\n34x^2 + (2y - 1)x\n + 3)/(y^2 + 1)", (1234 * x**2 + (2 * y - 1) * x + 3) / (y**2 + 1)),
        ("(z2+1)/(2z)*x2+y", (z**2 + 1) / (2 * z) * x**2 + y),
        ("xyx", x**2 * y),
        ("-3/2x2yz10+xy-1", -3 * x**2 * y * z**10 / 2 + x * y - 1),
    ],
)
def test_what_programs_print(text, expected):
    assert same(rational_function(text, NAMES), expected)


def test_lists_keep_their_shape():
    a, b = rational_function(["x", "1/y"], NAMES)
    for text in (
        "{x, 1/y}",
        "[x, 1/y]",
        "x,1/y",
        "_[1]=x\n_[2]=1/y",
        "[1]:\n   x\n[2]:\n   1/y",
        "List[x, 1/y]",
    ):
        assert rational_function(text, NAMES) == [a, b]
    for matrix in "Matrix([[x, 1/y]])", "{{x, 1/y}}", sympy.Matrix([[x, 1 / y]]):
        assert rational_function(matrix, NAMES) == [[a, b]]
    assert rational_function("a = x; b = {1/y, {}};", NAMES) == {"a": a, "b": [b, []]}
    assert rational_function({1: (x, "1/y", Fraction(1, 2))}, NAMES) == {1: (a, b, Fraction(1, 2))}
    assert rational_function("1/2 + 1/3", []) == Fraction(5, 6)


def test_names_of_every_kind():
    names = ["s[1,2]", "x(1)", "a+b", r"\[Epsilon]", "e", "I", "x[3]"]
    text = r"s[1, 2]^2 + x(1)/(a+b) + [a+b] \[Epsilon] + 2e+1 + I*Subscript[x, 3]"
    found = rational_function(text, names)
    assert found == rational_function(
        lambda s, u, a, f, e, i, v: s**2 + u / a + a * f + 2 * e + 1 + i * v, names
    )
    assert rational_function(str(found), names) == found
    assert str(rational_function(sympy.IndexedBase("s")[1, 2] / 2, names)) == "s[1,2]/2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("x +\n  2*y*w", "line 2, column 7: 'w' is not one of the variables"),
        ("x1+y", "'x1' is not one"),
        ("x12 + y", "'x12' is not one"),
        ("2*x12", "'x12' is not one"),
        ("x2 + y^2", "'x2' is not one"),
        ("sin(x)", "'sin' is a function"),
        ("Sqrt[2] x", "'Sqrt' is a function"),
        ("x^(1/2)", "whole number"),
        ("x^y", "whole number"),
        ("I x", "not a rational number"),
        ("x.y", "a dot"),
        ("x + y\nz", "line 2, column 1: an operator is missing"),
        ("x*2 3", "an operator is missing"),
        ("x; + y", "unexpected '\\+'"),
        ("(x + y", "never closed"),
        ("(x + y]", "unexpected ']'"),
        ("(x, y)", "unexpected ','"),
        ("{x,}", "unexpected '}'"),
        ("x + y -", "ends after '-'"),
        ("x² + y", "unexpected character"),
        ("2*{x, y}", "a list stands"),
        ("{" * 99 + "}" * 99, "nested"),
        ("x = y", "not an equation"),
        ("x + 1/0", "column 6: the expression divides by zero"),
        ("1 + y/(x*z - z*x)", "column 6: the expression divides by zero"),
        ("9^9^9^9", "an exponent is above"),
        ("(9^999999)^999999", "bits"),
        ("__import__('os').getcwd()", "unexpected character"),
        (sympy.sqrt(2) * x, "whole number"),
        (sympy.sin(x), "holds sin"),
        (0.1 * x, "float"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        rational_function(text, NAMES)


def test_a_hidden_division_by_zero_is_not_cancelled():
    with pytest.raises(reconstruct.SingularError):
        rational_function("0/(1/x - 1/x)", NAMES)


def test_text_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(compiler, "MAX_CHARACTERS", 10)
    with pytest.raises(ValueError, match="more than 10 characters"):
        rational_function("$" * 11, NAMES)


def test_deep_brackets_and_long_numbers():
    assert str(rational_function("(" * 20_000 + "x" + " + 1)" * 20_000, NAMES)) == "x + 20000"
    assert rational_function(f"1{'0' * 5000}*x - 10^5000 x + y", NAMES) == rational_function("y", NAMES)


def test_text_bounds_its_own_degrees(monkeypatch):
    for module in box_module, first_steps, series:
        monkeypatch.setattr(module, "MAX_DEGREE", 20)
    for module in box_module, lines:
        monkeypatch.setattr(module, "MAX_FORMULA_DEGREE", 60)
    assert str(rational_function("x^50 + 2", ["x"])) == "x^50 + 2"
    assert str(reconstruct.laurent("(x^50 + 2)/(1 + e^30)", ["x", "e"], "e", 0)[0]) == "x^50 + 2"
    with pytest.raises(reconstruct.NotRationalError, match="is not a rational function"):
        rational_function(lambda x: x**50 + 1, ["x"])
    for text in "x^70 + 2", "(x^10 + 1)^7 + 1":
        with pytest.raises(reconstruct.NotRationalError, match="of the expression add up to more than 60"):
            rational_function(text, ["x"])
    assert str(rational_function("x^70 + 2", ["x"], degrees=(70, 0))) == "x^70 + 2"


def test_a_degree_above_the_limit_of_a_black_box():
    assert str(rational_function("x^5000+1", ["x"])) == "x^5000 + 1"


def test_a_repeated_part_is_computed_once():
    part = "(x^2*y + 3*z - 1)/(x - y)^3"
    once, often = (len(as_box(text, NAMES)[0].tape.steps) for text in (part, f"{{{', '.join([part] * 50)}}}"))
    assert once == often


def test_denominators_save_probes():
    text = "1/(x^3*y + y^2*z^2 + z + 7)^4/(x*y*z + x^2 - 2)^3"
    box, hints = as_box(text, NAMES)
    assert len(hints) == 2
    hinted, blind = rational_function(text, NAMES), rational_function(lambda *v: box(*v), NAMES)
    assert hinted == blind
    assert hinted.probes < 40 < blind.probes


def test_a_coefficient_made_of_the_primes_of_another_run():
    primes, (box, _) = set(), as_box("x + y", NAMES)
    rational_function(lambda *v: primes.add(v[0].prime) or box(*v), NAMES)
    big = 1 + sympy.prod(primes)
    assert same(rational_function(f"{big}*x + y", NAMES), big * x + y)


@pytest.mark.parametrize("prime", [7, 2**31 - 1, 2**50 - 27, 2**63 - 25])
def test_the_kernel_and_its_twin_agree_with_fractions(prime, monkeypatch):
    rng = random.Random(prime)
    texts = ["x*y - 1/(x - z)", "(x^3*y^2 - 5*z + 2/3)^2/(y + 1)/x", "3/5", "z", "y*y"]
    points = np.array([[rng.randrange(prime) for _ in range(301)] for _ in NAMES], np.uint64)
    points[2, 5] = points[0, 5]
    a, b, c = (reconstruct.FieldArray(row, prime) for row in points)
    expected = [
        a * b - 1 / (a - c),
        (a**3 * b**2 - 5 * c + Fraction(2, 3)) ** 2 / (b + 1) / a,
        a * 0 + Fraction(3, 5),
        c,
        b * b,
    ]
    valid = expected[0].valid & expected[1].valid
    whole = pickle.loads(pickle.dumps(as_box(texts, NAMES)[0])).tape
    for threshold in 10**30, 0:
        monkeypatch.setattr(tape, "_BREAK_EVEN", threshold)
        for found, count in (whole, 301), (whole.pruned(), 301), (whole, 1), (whole, 7):
            values, mask = found.run(points[:, :count], prime)
            assert mask.tolist() == valid[:count].tolist()
            assert values[:, mask].tolist() == [e.values[:count][mask].tolist() for e in expected]


def test_a_small_job_loads_no_compiler():
    code = "import reconstruct as r, sys; r.rational_function('1/x+x', ['x']).apart(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numba", "sympy"} & set(modules.split())
