"""The exports that people read, and values in each format."""

import random
import subprocess
import sys
from fractions import Fraction

import pytest

import chyff
from chyff.errors import InputError
from chyff.export import FORMATS, export_value
from chyff.formula.nodes import Chain, Momentum, Polarization, Product, Sum, Symbol, dot, product_of, sum_of
from chyff.results.result import Result
from chyff.subjects.subject import Subject
from tests.chyff.export import consumers, samples
from tests.chyff.export.samples import SAMPLES, s


def body(result):
    return [line for line in str(result).splitlines() if not line.startswith("#")]


def wide_results():
    rng = random.Random(0)
    long, longer = samples.polynomial(rng, 6, 40), samples.polynomial(rng, 6, 900)
    capitals = sum_of(Symbol(f"W{'M' * count}") for count in range(8))
    return {
        "long": samples.numerator(6, product_of([(longer, 1), (long, -2)], Fraction(7**300, 3**200))),
        "capitals": samples.local(Product(Fraction(1), ((capitals, 1), (Symbol("W"), -1)))),
        "title": Result(Subject("integral", 5, "*".join(["PT(1,2,3,4,5)^2"] * 40) + "x" * 300), (s(1, 2),)),
        "nine": samples.master_form(9, 30),
    }


def test_text_reads_like_a_formula():
    k12_k3, chain = dot(Momentum((1, 2)), Momentum((3,))), Chain(Polarization(1), (2, 3), Polarization(5))
    terms = [
        product_of([(s(1, 2), 1), (k12_k3, 1), (s(1, 4), -1), (s(3, 5), -1), (chain, 1)]),
        product_of([(Sum((s(1, 2), Product(Fraction(-2), ((s(2, 3, 4), 1),)))), 2), (k12_k3, -1)], -3),
        Product(Fraction(1, 2)),
    ]
    assert body(samples.numerator(5, sum_of(terms))) == [
        "+ s12*k(1,2).k3/(s14*s35) * e1.F2.F3.e5",
        "- 3*(s12 - 2*s234)^2/(k(1,2).k3)",
        "+ 1/2",
    ]
    assert body(SAMPLES["eleven"]) == ["s(1,11)*s(1,2,10)/(k10.k(1,2))^2 * e11.F10.F2.k(1,11) * tr(F10.F11)"]


def test_text_defines_only_what_it_uses():
    scalar, pfaffian, master = (str(SAMPLES[name]) for name in ("scalar", "pfaffian6", "master6"))
    assert "s_ij = k_i·k_j" in scalar
    assert "F_i" not in scalar
    assert "F_i" in pfaffian
    assert "n(α)" not in pfaffian
    assert master.count("n(α) =") == 1
    assert "s_ij" not in str(SAMPLES["local"])


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_says_which_s_it_means(format):
    text = SAMPLES["scalar"].export(format)
    assert any(
        f"s_{ij} = k_i{mark}k_j" in text for ij, mark in [("ij", "·"), ("ij", "."), ("{ij}", r"\cdot ")]
    )
    assert text.endswith("\n")


@pytest.mark.parametrize("result", [*SAMPLES.values(), *wide_results().values()])
def test_text_is_read_back(result):
    assert all(line.isascii() for line in body(result))
    assert chyff.compare(result, str(result))


@pytest.mark.parametrize("name", [*SAMPLES, *wide_results()])
def test_latex_fits_the_page(name, tmp_path):
    log = consumers.latex_log((SAMPLES | wide_results())[name].export("latex"), tmp_path)
    assert "Overfull" not in log
    assert "Missing character" not in log


@pytest.mark.parametrize("legs, form", [(5, "pfaffian"), (6, "pfaffian"), (7, "master")])
def test_latex_of_numerators_fits_the_page(legs, form, tmp_path):
    assert "Overfull" not in consumers.latex_log(chyff.numerator(legs, form=form).export("latex"), tmp_path)


def test_notebook_latex_is_valid_and_bounded(tmp_path):
    huge = [samples.master_form(9, 2000), samples.pfaffian_form(6, 3, longest=2000), samples.matrix(24)]
    shown = [result._repr_latex_() for result in [*SAMPLES.values(), *huge]]
    assert max(map(len, shown)) < 15_000
    assert all(text.count("$") == 4 and "<" not in text and "penalty" not in text for text in shown)
    assert "more terms" in shown[-3]
    assert "more terms" not in chyff.numerator(5)._repr_latex_()
    source = "\n".join(
        [r"\documentclass{article}\usepackage{amsmath}\begin{document}", *shown, r"\end{document}"]
    )
    assert "Output written" in consumers.latex_log(source, tmp_path)


@pytest.mark.parametrize("format", FORMATS)
def test_the_deepest_formula_that_a_file_may_hold(format):
    formula = Symbol("a")
    for _ in range(60):
        formula = Sum((Symbol("b"), Product(Fraction(2), ((formula, -1),))))
    assert "b" in samples.local(formula).export(format)


@pytest.mark.parametrize("format", FORMATS)
def test_a_name_that_is_not_a_name_is_refused(format):
    with pytest.raises(InputError, match="not an ASCII letter"):
        samples.local(Symbol("a*/b")).export(format)


def test_unknown_format():
    with pytest.raises(InputError, match=r"unknown format 'infix'.*mathematica"):
        SAMPLES["atom"].export("infix")


@pytest.mark.parametrize(
    "format, number, matrix",
    [
        ("text", "-3/4", "[[1, 1/2],\n [0, -2]]"),
        ("mathematica", "-3/4", "{{1, 1/2},\n {0, -2}}"),
        ("python", "Fraction(-3, 4)", "[[1, Fraction(1, 2)],\n [0, -2]]"),
        ("c", "-3.0/4.0", "{{1, 1.0/2.0},\n {0, -2}}"),
        (
            "latex",
            r"-\frac{3}{4}",
            "\\left(\\begin{array}{cc}\n1 & \\frac{1}{2} \\\\\n0 & -2\n\\end{array}\\right)",
        ),
        (
            "form",
            "-3/4",
            "Local result1x1 = 1;\nLocal result1x2 = 1/2;\nLocal result2x1 = 0;\nLocal result2x2 = -2;",
        ),
    ],
)
def test_values(format, number, matrix):
    assert export_value(Fraction(-3, 4), format) == number + "\n"
    assert export_value([[1, Fraction(1, 2)], [0, -2]], format) == matrix + "\n"


def test_numbers_past_pythons_limit_on_digits():
    value = Fraction(-(10**5000) - 1, 3 * 10**4999)
    result = samples.local(Product(value))
    assert all(len(export_value(value, format)) > 5000 < len(result.export(format)) for format in FORMATS)
    assert (
        eval(export_value(value, "python")) == consumers.python_module(result)["from_parameters"]({}) == value
    )
    assert float(export_value(value, "c").split()[0]) == float(value)
    assert chyff.compare(result, str(result))


def test_only_sympy_needs_sympy():
    code = (
        "import sys; sys.modules['sympy'] = None\n"
        "import chyff; from chyff.export import FORMATS\n"
        "result = chyff.amplitude(4, 'biadjoint'); [result.export(format) for format in FORMATS]\n"
        "print(chyff.compare(result, '1/s12 + 1/s23'))\n"
        "try: result.to_sympy()\n"
        "except chyff.ChyffError as error: print(error)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "equal\nto_sympy needs SymPy: pip install sympy\n"
