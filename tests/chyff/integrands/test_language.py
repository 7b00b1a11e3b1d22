"""The integrand language: what it means, how it may be spelled, and what it refuses."""

import pickle
import random
from collections import Counter
from fractions import Fraction
from math import prod

import numpy as np
import pytest

import chyff
from chyff import ChyffError, InputError, LimitError, Point
from chyff.integrands import PT, C, Pf, PfA, PfPsi, ee, ek, kk, projector, s, z
from chyff.integrands.language import read_expression
from tests import explicit, random_expressions
from tests.helpers import PRIME, cli

AT = {legs: chyff.Solutions(Point.random(legs, prime=PRIME)) for legs in (4, 5, 6)}


def integral(expression, legs=4):
    return chyff.integral(legs, expression, at=AT[legs])


def scalar(text):
    """The value of text without punctures, from the residue of 1, which is 1/s13 at four legs."""
    return chyff.residue(4, text, at=Point(4, {(1, 2): 3, (1, 3): 1}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1+2*3", 7),
        ("10-3-2", 5),
        ("12/2/3", 2),
        ("12/2*3", 18),
        ("-2^2", -4),
        ("(-2)^2", 4),
        ("2**-2", Fraction(1, 4)),
        ("2^(-2)*3", Fraction(3, 4)),
        ("2^+2", 4),
        ("(2^2)^3", 64),
        ("1/(2/3)^-2", Fraction(4, 9)),
        ("1--2", 3),
        ("2*-3", -6),
        ("+1 − 3", -2),
        ("0.1+.2+3.", Fraction(33, 10)),
        ("007", 7),
        ("s(1,2)^0", 1),
        (" 1\t+\n2 ", 3),
        ("s(1,2) + 10*kk(3,1) + 100*s(3,2) + s(1,2,3) + s(1,2,3,4)", -387),
        ("s12 + 10 kk31 + 100 s_{2,3} + s123 + s_1_2_3_4", -387),
        ("2s12(1 + s(1,2))(1 + 1) s[1,2]/2 s13", 72),
        ("1/2 s12 + 1e-1", Fraction(8, 5)),
        ("s (1, 2) * s\n[ {1,2} ]", 9),
        ("z2", -3),
        ("z0 + z3 + z1", 2),
        ("z_2 + σ2 + z(2) + z[2] + Z2", -15),
        ("z(2,3)", -4),
        ("z(2,4) + 10*z(4,1)", 9),
    ],
)
def test_arithmetic(text, expected):
    assert scalar(text) == expected


@pytest.mark.parametrize(
    "spellings",
    [
        [
            "PT(1,2,3,4)^2",
            "PT[1,2,3,4]**2",
            "PT[{1, 2, 3, 4}]^(2)",
            "pt(2,3,4,1) * PT(4,3,2,1)",
            PT(range(1, 5)) ** 2,
        ],
        ["PT(1,2,3,4)^2", "(z(1,2)*σ(2,3)*z[3,4]*z(4,1))^-2", PT(np.arange(1, 5)) * PT([1, 2], 3, 4)],
        ["PfPsi^2", "Pf'Psi*Pf′Ψ", "pfpsi()*PfPsi[]", PfPsi**2, PfPsi * PfPsi],
        ["PfA^4", "Pf'A^2*Pf′A^2", PfA ** np.int64(4), PfA**6 / PfA**2],
        ["projector(2)*PfPsi", "Projector[1,2,3,4]*PfPsi", projector(2) * PfPsi],
        ["C(1)*Pf(2,4)*C(3)*PfPsi", "Pf(1)*Pf(4,2)*Pf(3)*PfPsi", C(1) * Pf(2, 4) * C(3) * PfPsi],
        [
            "(1-ee(1,2)/ek(2,1))*PfA^4/2",
            "PfA^3 PfA(1 - ee12/ek21)/2",
            "PfA^4 (k1.k2 - 1e1.e2 s12/k1·e2)/s12/2",
            "-0.5*PfA^4*(ee[2,1]/ek[2,1]-1)",
            (1 - ee(1, 2) / ek(2, 1)) * PfA**4 / 2,
        ],
        [
            "(2/s(1,2)+1/3)*PfA^4",
            (2 / kk(2, 1) + Fraction(1, 3)) * PfA**4,
            (Fraction(1, 3) - -2 / s(3, 4)) * PfA**4,
        ],
        ["PfA^4+PfPsi^2", sum([PfA**4, PfPsi**2]), prod([PfA] * 4) + PfPsi**2],
    ],
    ids=lambda spellings: spellings[0],
)
def test_spellings_in_text_and_in_python_agree(spellings):
    values = set(map(integral, spellings))
    assert len(values) == 1
    assert values != {0}


@pytest.mark.parametrize("legs", [4, 5, 6])
def test_an_integrand_prints_as_text_that_means_the_same_and_it_pickles(legs):
    rng = random.Random(legs)
    for _ in range(25):
        integrand = random_expressions.integrand(legs, rng)
        assert integral(str(integrand), legs) == integral(integrand, legs)
        assert pickle.loads(pickle.dumps(integrand)) == integrand


class Blocks:
    """The blocks, under the names that an explicit solution has for their values."""

    z, PT, C, Pf, PfPsi, PfA = z, PT, C, Pf, PfPsi, PfA


@pytest.mark.parametrize(
    ("legs", "function"),
    [
        (4, lambda x: x.PT(1, 2) ** 2 * x.PT(3, 4) ** 2),
        (4, lambda x: x.PfA * x.PfPsi / (x.z(4, 2) * x.z(1, 3))),
        (5, lambda x: x.PT(1, 2, 3, 4, 5) ** 5 / x.PT(1, 3, 5, 2, 4) ** 3),
        (5, lambda x: x.PfPsi**3 / x.PT(5, 2, 1, 3, 4)),
        (5, lambda x: x.Pf(5, 1, 3) * x.PT(2, 4) * x.C(5) * x.C(1) * x.Pf(2, 3, 4)),
        (5, lambda x: x.PT(1, 2, 3, 4, 5) ** 3 / (x.PfPsi + 2 * x.PT(1, 3, 2, 4, 5))),
        (6, lambda x: x.PT(*range(1, 7)) ** 2 * x.z(1, 3) * x.z(2, 4) / (x.z(1, 2) * x.z(3, 4))),
        (6, lambda x: x.PT(1, 2, 6) ** 2 * x.PT(3, 4, 5) ** 2),
        (6, lambda x: x.PfA**3 / (x.z(1, 2) * x.z(6, 3) * x.z(4, 5))),
        (6, lambda x: x.PfPsi * x.Pf(6, 2, 4, 5) * x.C(1) * x.C(3)),
        (6, lambda x: x.PfPsi * x.PT(*range(1, 7)) ** 2 / x.PfA**2),
        (7, lambda x: x.PT(1, 7) * x.PT(2, 3, 4, 5, 6) * x.PT(1, 2, 3) * x.Pf(4, 5, 6, 7)),
    ],
)
def test_integrals_are_sums_over_explicit_solutions_in_another_gauge(legs, function):
    exact = chyff.integral(legs, function(Blocks), at=explicit.positive_point(legs))
    assert exact != 0
    assert explicit.agrees(exact, explicit.integral(legs, function))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PT(1,2,3,4)", "leg 1 has weight 2, and every leg needs 4"),
        ("PT(1,2,3,4)*PT(1,2,3)", "leg 4 has weight 2"),
        ("PT(1,2,3,4)^2*z(2,3)", "leg 2 has weight 3"),
        ("PfPsi^2/z(3,4)^2", "leg 3 has weight 6"),
        ("PfPsi*PfA", "leg 1 has weight 3"),
        ("projector(2)^2*C(4)", "leg 4 has weight 6"),
        ("s(1,2)", "leg 1 has weight 0"),
        ("PfA^4+PfPsi", "leg 1 has weight 4 in PfA.4, and weight 2 in PfPsi"),
        ("PfA^4*(1+z(2,3))", "leg 2 has weight 0 in 1, and weight -1 in z"),
        ("PfA^4*z2", "z2 has no Möbius weight"),
    ],
)
def test_a_wrong_weight_names_the_leg(text, message):
    with pytest.raises(InputError, match=message):
        integral(text)


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("", 1, "is empty"),
        ("PT(1,2,3,4", 1, "never closed"),
        ("1 + * 2", 5, "unexpected '*'"),
        ("(1+2))", 6, "unexpected ')'"),
        ("PT(1,2,3,4]", 11, "unexpected ']'"),
        ("PT(1,,2)", 6, "unexpected ','"),
        ("PT(a,b)", 4, "unknown name 'a'"),
        ("2 3", 3, "an operator is missing"),
        ("2*{1, 2}", 2, "a list stands"),
        ("1+s15", 3, "two or more of the legs 1 to 4"),
        ("1+ek11", 3, "repeats a leg"),
        ("1.5D-03", 4, "looks like one number"),
        ("2^3^2", 2, "exponent must be an integer"),
        ("2^z2", 2, "exponent must be an integer"),
        ("2**z2", 2, "exponent must be an integer"),
        ("1 + $", 5, "unexpected character '$'"),
        ("2^0.5", 2, "exponent must be an integer"),
        ("1+z(1.5,2)", 3, "labels of z must be integers"),
        ("1+sin(2)", 3, "unknown name 'sin'"),
        ("PfA^2*Pf'(1,2,3,4)", 7, "unknown name"),
        ("PT'(1,2,3,4)", 1, "unknown name"),
        ("1+PT(1,2,5)", 3, "names leg 5, but the legs are 1 to 4"),
        ("1+z(0,2)", 3, "names leg 0"),
        ("1+z(2,2)", 3, "repeats a leg"),
        ("1+kk(1,2,3)", 3, "kk takes 2 leg labels"),
        ("1+PT(1)", 3, "at least 2"),
        ("PfPsi(1,2)", 1, "takes 0 leg labels"),
        ("2*z4", 3, "there is no z4 at 4 legs"),
        ("projector(3)", 1, "an order of the legs 2 to 2"),
        ("projector(2,1,3,4)", 1, "an order of the legs 2 to 2"),
        ("1/(1/0)", 5, "divides by zero"),
        ("1+(2*0)^-1", 8, "divides by zero"),
        ("1+" * 100 + "?" + "+1" * 100, 201, "unexpected character '?'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_points_at_its_column(text, column, message):
    with pytest.raises(InputError) as caught:
        scalar(text)
    first, excerpt, caret = str(caught.value).split("\n")
    assert message in first
    assert first.endswith(f"at column {column}")
    assert excerpt[caret.index("^") :][:1] == text[column - 1 : column]


def test_labels_that_run_together_past_nine_legs():
    assert read_expression("s_1_10 s210 ek102", 10) == s(1, 10) * s(2, 10) * ek(10, 2)
    with pytest.raises(InputError, match="ambiguous"):
        read_expression("s123", 12)


def test_what_chyff_prints_is_an_integrand():
    formula = chyff.numerator(4).expand()
    text = "\n".join(line for line in str(formula).splitlines() if not line.startswith("#"))
    expected = chyff.residue(4, "1", at=AT[4]) * formula.evaluate(AT[4].point) % PRIME
    assert chyff.residue(4, text, at=AT[4]) == expected != 0


def test_a_drawn_fraction_is_refused():
    with pytest.raises(InputError, match="drawn in two dimensions"):
        scalar("s12 + 1\n-------\ns13 + 2")


def test_an_error_on_a_later_line_names_the_line():
    with pytest.raises(InputError, match="line 2, column 3"):
        scalar("1 +\n2 ?")


def test_the_command_line_shows_the_column_and_exits_with_2():
    status, out, err = cli("integral", 4, "PT(1,2,3,4)^^2")
    assert (status, out) == (2, "")
    assert err == "chyff: unexpected '^', at column 13\n  PT(1,2,3,4)^^2\n              ^\n"


@pytest.mark.parametrize("text", ["1/(z2-z2)", "1/z1", "1/s(1,2,3)", "1/Pf(1,2,3,4)", "1/(s(1,3)*z2+s(1,2))"])
def test_a_denominator_that_always_vanishes_is_refused(text):
    for at in (AT[4], Point.random(4), None):
        with pytest.raises(InputError, match="divides by zero"):
            chyff.residue(4, text, at=at)


@pytest.mark.parametrize(
    ("text", "size", "expected", "message"),
    [
        (lambda k: "1" + " " * (k - 1), 20_000, 1, "20000 characters"),
        (lambda k: "1" + "+1" * k, 9999, 10_000, "20000 characters"),
        (lambda k: "(1+1*" * k + "1" + ")" * k, 50, 51, "more than 50 brackets"),
        (
            lambda k: "(1+1/" * k + "1" + ")" * k,
            50,
            Fraction(32951280099, 20365011074),
            "more than 50 brackets",
        ),
        (lambda k: f"2^{k}", 100, 2**100, "exponent may be at most 100"),
        (lambda k: f"2^-{k}", 100, Fraction(1, 2**100), "exponent may be at most 100"),
        (lambda k: f"(2^10)^{k}", 10, 2**100, "after powers of powers"),
        (lambda k: f"(1^100+1)^{k}", 20, 2**20, "add up to at most 2000"),
        (lambda k: "9" * k, 1000, 10**1000 - 1, "1000 digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_is_reached_and_not_passed(text, size, expected, message):
    assert scalar(text(size)) == expected
    with pytest.raises(LimitError, match=message):
        scalar(text(size + 1))


def repeated(step, times):
    value = s(1, 2)
    for _ in range(times):
        value = step(value)
    return value


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: PfA**0.5, InputError, "exponent must be an integer"),
        (lambda: PfA ** Fraction(1, 2), InputError, "exponent must be an integer"),
        (lambda: PfA**101, LimitError, "at most 100"),
        (lambda: 0.5 * PfA, InputError, "not with 0.5"),
        (lambda: PfA + "PfA", InputError, "not with 'PfA'"),
        (lambda: None, InputError, "not with None"),
        (lambda: PfA / 0, InputError, "divides by zero"),
        (lambda: 10**5000 * PfA, LimitError, "1000 digits"),
        (lambda: PT("1234"), InputError, "takes leg labels"),
        (lambda: z(1, 2.0), InputError, "takes leg labels"),
        (lambda: PT(1, 2, 3, 5), InputError, "names leg 5"),
        (lambda: repeated(lambda f: 2 * f + 1, 5000), LimitError, "nested at most 50"),
        (lambda: repeated(lambda f: (f + 1) * (f + 2), 45), LimitError, "200000 parts"),
    ],
)
def test_python_has_the_same_checks(build, error, message):
    with pytest.raises(error, match=message):
        scalar(build())


FUZZED_POINTS = [
    AT[4].point,
    AT[5].point,
    Point.random(4),
    Point(4, {(1, 2): 0, (1, 3): 1}, prime=PRIME),
    Point.random(5, prime=PRIME, helicities="--+++"),
]


def fuzzed_call(seed):
    """A function, its arguments and its keywords."""
    rng = random.Random(seed)
    if rng.random() < 0.25:
        return chyff.local_residue, random_expressions.local_problem(rng), {}
    point, function = rng.choice(FUZZED_POINTS), rng.choice([chyff.integral, chyff.residue, chyff.matrix])
    return function, [point.legs, random_expressions.text(point.legs, rng)], {"at": point}


@pytest.mark.parametrize("seeds", [range(1200), pytest.param(range(1200, 12_000), marks=pytest.mark.slow)])
def test_any_text_gives_a_result_or_a_clear_error(seeds):
    outcomes = Counter()
    for seed in seeds:
        function, arguments, keywords = fuzzed_call(seed)
        try:
            outcome = isinstance(function(*arguments, **keywords), int | Fraction | list | chyff.Result)
        except ChyffError:
            outcome = "refused"
        outcomes[function.__name__, outcome] += 1
    names = ["integral", "residue", "matrix", "local_residue"]
    assert set(outcomes) == {(name, outcome) for name in names for outcome in (True, "refused")}
    assert min(outcomes.values()) > len(seeds) / 100
