import dataclasses
import pickle
import random
from fractions import Fraction

import pytest
import sympy
from sympy.printing.mathematica import mathematica_code

import chyff
from chyff import InputError, LimitError, compare
from chyff.formula.nodes import Chain, Momentum, Polarization, Symbol, Trace, dot, product_of, sum_of
from chyff.kinematics.sampling import generator
from chyff.results.result import Result
from chyff.subjects.subject import Subject
from reconstruct import random_prime
from tests.chyff.export import samples
from tests.chyff.export.samples import SAMPLES, s


def result_of(formula, legs=5):
    return Result(Subject("integral", legs, "f"), (formula,))


S12 = result_of(s(1, 2))
GRAPHS = result_of(sum_of(product_of([(pole, -1)]) for pole in (s(1, 2), s(2, 3))), legs=4)
CHAIN = result_of(Chain(Polarization(1), (2, 3), Momentum((4, 5))))
s12, s13, s23 = sympy.symbols("s12 s13 s23")


@pytest.mark.parametrize(
    "text",
    [
        *[
            "s12",
            "s21",
            "S12",
            "s_12",
            "s_{12}",
            "s_{1,2}",
            "s_1_2",
            "s(1,2)",
            "s[1, 2]",
            "s[{1,2}]",
            "s[12]",
        ],
        *["Subscript[s, 1, 2]", "kk12", "kk(2,1)", "kk[1,2]", "k1.k2", "k1·k2", "p1.p2", "k[1] . k[2]"],
        *["dot(k1, k2)", "Dot[k[1], k[2]]", "(k1 + k2)^2/2", "k(1,2)**2/2", "k12.k1", "(2 k1 - k2).k2/2"],
        *["s345", "s34 + s35 + s45", "-s13 - s14 - s15", "s123 − s13 − s23", "-k1.k(3,4,5)", "s12 + kk11"],
        *["2 s12/2", "2s12 - s12", "s12(s13 + 1) - s13 s12", "1/s13 s13 s12", "s12^2^1/s12", "--s12", "+s12"],
        *[
            "1/s12^-1",
            "s12^(-1) s12^2",
            "-s12^2/-s12",
            "2^-1 s12 2",
            "s12*(s13)^0",
            "s12/2/3*6",
            "s12 - 1 + 1",
        ],
        *["0.1 s12 + .9 s12", "1e-3*1000*s12", "1.5*^1 s12/15", "1\\\n  0 s12/10", "Rational(1,2)*2*s12"],
        *[
            "\ufeff# a (comment\r\ns12 (* another\n one *);\n",
            "amp = s12;",
            "s12 +\n s13\n - s13",
            "(s12\n 1)",
        ],
        *["-I^2 s12", "sqrt(2)*Sqrt[8]*s12/4", "s12 2^(1/2) sqrt(1/2)", "s12 Sqrt[-1]/I", "[[s12]]"],
    ],
)
def test_spellings_of_an_invariant(text):
    assert compare(S12, text)
    assert not compare(result_of(s(1, 3)), text)


@pytest.mark.parametrize(
    "text",
    [
        "e1.F2.F3.k(4,5)",
        "e[1].F[2].F[3].(k[4] + k[5])",
        "eps1.F2.(F3.k4) + ε1.(F2.F3).k5",
        r"k45.F3.F2.\[Epsilon][1]",
        "-(e1.F2).(k45.F3)",
        "-2e1.F2.F3.(k1 + k2 + k3)/2",
        "ek12*(ek23*(ek34 + ek35) - ee23*(s34 + s35)) - ee12*(s23*(ek34 + ek35) - ek32*(s34 + s35))",
    ],
)
def test_spellings_of_a_chain(text):
    assert compare(CHAIN, text)


@pytest.mark.parametrize(
    "text",
    ["tr(F2.F3)", "Tr[F[3].F[2]]", "trace(F2, F3)", "2*(ek23*ek32 - ee23*s23)", "tr(F2.F3) + tr(F4.F4)"],
)
def test_spellings_of_a_trace(text):
    assert compare(result_of(Trace((2, 3))), text)


def test_labels_above_nine():
    result = result_of(s(1, 10), legs=12)
    assert all(compare(result, text) for text in ["s(1,10)", "s_1_10", "k1.k10", "s110", "kk[10,1]"])
    assert compare(result_of(s(3, 12), legs=12), "k12.k3")
    with pytest.raises(InputError, match="s112 is ambiguous"):
        compare(result, "s112")


def test_equal():
    found = compare(GRAPHS, -s13 / (s12 * s23))
    assert (bool(found), found.equal, found.factor, found.convention, str(found)) == (
        True,
        True,
        1,
        False,
        "equal",
    )
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.equal = False


@pytest.mark.parametrize("factor", [Fraction(-1), Fraction(2), Fraction(-3, 7), Fraction(10**60 + 1, 3**90)])
def test_a_constant(factor):
    found = compare(GRAPHS, f"({factor}) * (1/kk12 + 1/kk23)")
    assert (bool(found), found.factor, found.convention, found.convention_factor) == (
        False,
        factor,
        False,
        None,
    )
    assert str(found) == f"different by a constant: expression = {factor} * result"


@pytest.mark.parametrize(
    "constant, spelled",
    [
        (sympy.I, "I"),
        (-1 / sympy.sqrt(2), "-1/2*sqrt(2)"),
        (sympy.I * sympy.sqrt(2) ** 5, "4*I*sqrt(2)"),
        (1 / (1 + sympy.I), "(1/2 - 1/2*I)"),
    ],
)
def test_constants_with_roots(constant, spelled):
    expression = constant * sympy.Symbol("kk12")
    for other in expression, str(expression), mathematica_code(expression):
        found = compare(S12, other)
        assert (bool(found), found.factor) == (False, None)
        assert str(found) == f"different by a constant: expression = {spelled} * result"


def test_a_homogeneous_formula_has_both_readings():
    found = compare(GRAPHS, 2 / s12 + 2 / s23)
    assert (bool(found), found.factor, found.convention, found.convention_factor) == (False, 2, True, 1)
    assert "expression = 2 * result" in str(found)
    assert "equals the result if its s_ij means 2 k_i.k_j" in str(found)
    found = compare(GRAPHS, -2 / s12 - 2 / s23)
    assert (found.factor, found.convention, found.convention_factor) == (-2, False, -1)
    assert "expression = -2 * result" in str(found)
    assert "expression = -1 * result" in str(found)


def test_the_convention_alone():
    result = result_of(sum_of([s(1, 2, 3), dot(Polarization(1), Momentum((2,)))]))
    found = compare(result, "s45/2 + ek12")
    assert (bool(found), found.factor, found.convention) == (False, None, True)
    assert str(found).startswith("different by a convention: ")
    found = compare(result, "-3*s45 - 6*ek12")
    assert (found.factor, found.convention, found.convention_factor) == (None, False, -6)
    assert str(found).endswith("expression = -6 * result")


def test_a_convention_that_changes_nothing_is_not_mentioned():
    found = compare(result_of(product_of([(s(1, 2), 1), (s(1, 3), -1)])), "5*s12/s13")
    assert str(found) == "different by a constant: expression = 5 * result"


@pytest.mark.parametrize(
    "result, other, words",
    [
        (GRAPHS, "1/s12 - 1/s23", "whether its s_ij means"),
        (GRAPHS, "1/(s12 - 2 kk12)", "not a constant times"),
        (S12, "0.333 s12 + 2/3 s12 + s13", "decimals were read as exact"),
        (S12, 0, "the expression is zero"),
        (SAMPLES["zero"], "s12", "the result is zero"),
        (SAMPLES["matrix2"], "s12", "2 x 2 matrix, and the expression a single formula"),
        (S12, "{{1, 2}}", "1 x 2 matrix"),
        (S12, result_of(s(1, 3)), "the other result is not"),
    ],
)
def test_different(result, other, words):
    found = compare(result, other)
    assert (bool(found), found.factor, found.convention) == (False, None, False)
    assert str(found).startswith("different: ")
    assert words in str(found)


def test_an_unlucky_prime_misleads_nobody():
    prime = random_prime(generator(0, "compare"), 62)
    assert not compare(S12, f"s12 + {prime}*s13")
    assert compare(S12, f"s12 + {prime}*s13").factor is None
    assert compare(S12, f"{prime + 1}*s12").factor == prime + 1
    assert compare(S12, f"{prime}*s12").factor == prime
    assert compare(S12, f"s12/{prime}").factor == Fraction(1, prime)
    assert compare(result_of(product_of([(s(1, 2), 1)], prime)), "s12").factor == Fraction(1, prime)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_kind_against_sympy(name):
    result = SAMPLES[name]
    expression = result.to_sympy()
    assert compare(result, expression, seed=-5)
    assert compare(result, result)
    assert compare(result, -2 * expression).factor == (1 if name == "zero" else -2)


@pytest.mark.parametrize("name", ["pfaffian4", "master4", "scalar", "matrix2", "eleven"])
def test_what_other_programs_print(name):
    result = SAMPLES[name]
    expression = result.to_sympy()
    assert compare(result, str(expression))
    assert compare(result, mathematica_code(expression))
    assert compare(result, result.export("mathematica").rpartition("];\n")[2])


@pytest.mark.parametrize("seed", range(10))
def test_one_wrong_term_is_found(seed):
    rng = random.Random(seed)
    result = samples.pfaffian_form(5, 10)
    terms = list(result.formulas[0].terms)
    rng.shuffle(terms)
    assert compare(result, str(samples.numerator(5, sum_of(terms))), seed=seed)
    # A random chain such as k1.F2.k1 is zero.
    at = samples.point(result)
    terms.sort(key=lambda term: not any(samples.values(samples.numerator(5, term), at)))
    terms[0] = product_of([(terms[0], 1)], rng.choice([-1, 2]))
    assert str(compare(result, str(samples.numerator(5, sum_of(terms))), seed=seed)).startswith("different: ")


def test_matrices_must_share_one_constant():
    expression = SAMPLES["matrix2"].to_sympy()
    assert not compare(SAMPLES["matrix2"], expression.T)
    expression[1, 1] *= 2
    assert compare(SAMPLES["matrix2"], expression).factor is None


def test_the_two_forms_of_a_numerator():
    assert compare(chyff.numerator(5), chyff.numerator(5, form="master"))


def test_sympy_names_and_functions():
    function, base = sympy.Function("s"), sympy.IndexedBase("s")
    for other in function(1, 2), base[1, 2], sympy.Symbol("k1.k2"), sympy.Symbol("s_{12}"), sympy.Poly(s12):
        assert compare(S12, other)


def test_sympy_floats_are_exact_or_refused():
    assert compare(S12, 0.5 * s12).factor == Fraction(1, 2)
    for rounded in 0.1, 1 / 3, 2**0.5:
        with pytest.raises(InputError, match="rounded float"):
            compare(S12, rounded * s12)


def test_long_and_deep_expressions_need_no_recursion():
    assert compare(S12, "s12" + " + s13 - s13" * 3000)
    assert compare(S12, "-" * 4000 + "s12")
    deep = s12
    for _ in range(3000):
        deep = sympy.Add(
            sympy.Add(deep, deep, evaluate=False), sympy.Mul(-1, deep, evaluate=False), evaluate=False
        )
    assert compare(S12, deep)


def test_parameters_of_a_local_residue():
    subject = Subject("local-residue", 0, "b/b", ideal="I*x - n*x", variables=("x",))
    result = Result(subject, (product_of([(sum_of([Symbol("I"), Symbol("n")]), -1)]),))
    assert compare(result, "b/(b I + n b)")
    assert compare(result, 1 / (sympy.Symbol("I") + sympy.Symbol("n")))
    assert not compare(result, 1 / (sympy.I + sympy.Symbol("n")))
    with pytest.raises(InputError, match=r"unknown symbol 'x'\. Accepted: I, b, n"):
        compare(result, "x")
    with pytest.raises(InputError, match="n is a parameter"):
        compare(result, "n(I + 1)")


@pytest.mark.parametrize(
    "other, message",
    [
        ("", "is empty"),
        ("# nothing", "is empty"),
        ("s12 +\n  foo", "line 2, column 3: unknown symbol 'foo'. Accepted: s12, "),
        ("s + t", "unknown symbol 's'"),
        ("s12 $", r"line 1, column 5: unexpected character '\$'"),
        ("s12 + * s13", r"line 1, column 7: unexpected '\*'"),
        ("2*(s12 + (s13)", "line 1, column 3: this bracket is never closed"),
        ("s12)", "unexpected '\\)'"),
        ("s12 -", "ends after '-'"),
        ("s12\ns13", "line 2, column 1: an operator is missing"),
        ("1 000", "an operator is missing"),
        ("s12; s13", "unexpected 's13'"),
        ("s12 = s345", "not an equation"),
        ("0,5*s12", "unexpected ','"),
        ("s12.5", "a dot joins"),
        ("__import__('os')", "unexpected character"),
        ("s16", "legs 1 to 5"),
        ("s11", "each once"),
        ("s1", "two or more"),
        ("s_{1,24}", r"write k1.\(k2 \+ k4\)"),
        ("s(1/2, 2)", "labels of legs"),
        ("n(2,3)", "order of the legs 2 to 4"),
        ("k1", "free index"),
        ("k1*k2", "free index"),
        ("e1.F2", "free index"),
        ("k1.k2.k3", "a dot joins"),
        ("tr(k1)", "a trace takes"),
        ("2*[s12 + s13]", "round brackets"),
        ("{{1, 2}, {3}}", "rows of one length"),
        ("s12^s13", "whole number"),
        ("sqrt(s12)", "only roots"),
        ("sqrt(3)", "only roots"),
        ("1/0", "line 1, column 2: the expression divides by zero"),
        (
            "1 +\n1/(s12 - s345)",
            "line 2, column 2: the expression divides by zero, once momentum is conserved",
        ),
        (sympy.sin(s12), "unknown function 'sin'"),
        (sympy.pi * s12, "unknown symbol .pi"),
        (sympy.Eq(s12, 1), "Equality"),
        (sympy.zoo, "ComplexInfinity"),
        (0.5, "cannot compare with float"),
        (None, "cannot compare with NoneType"),
        (GRAPHS, "different numbers of legs"),
    ],
)
def test_bad_expressions(other, message):
    with pytest.raises(InputError, match=message):
        compare(S12, other)


@pytest.mark.parametrize(
    "text",
    [
        "s12^10001",
        "(s12^200)^200",
        "9^9^9^9",
        "(10^9000)^9000",
        "1e999999999",
        "1e99999",
        "(" * 201 + "1" + ")" * 201,
        "e1" + ".F2.F3" * 30 + ".e5",
        "1" * 100_000,
        " " * 10_000_001,
    ],
    ids=lambda text: text[:14],
)
def test_limits(text):
    with pytest.raises(LimitError):
        compare(S12, text)
