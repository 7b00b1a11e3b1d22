"""Each export, run by the program that it is meant for, against the value of the box itself."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy

from reconstruct import export, rational_function, show
from tests.chyff.export.consumers import C_FLAGS, latex_log, mathics, program, run
from tests.reconstruct.support import dense, ring

NAMES = ["E", "x_1", "s[1,2]", "a+b", "den", '*/ (*`"\\', "v1"]
POINT = [Fraction(k, 7) for k in (3, -5, 11, 2, 1, -4, 9)]
LONG = dense(random.Random(0), ring(2), 8)


def values(a, b, c, d, e, f, g):
    long = sum(int(k) * a ** int(i) * b ** int(j) for (i, j), k in LONG.terms())
    return [
        -3 * (a + 2 * b) ** 3 / (4 * c * (d - e**2)),
        long / (f - g) ** 2,
        0,
        Fraction(-(3**50), 7),
        g,
        long,
    ]


@pytest.fixture(scope="module")
def results():
    a, b, c, d, e, f = rational_function(values, NAMES)
    return {'z"\n*/': a, (1, "k"): [(b,), [], np.array([[c, d], [e, f]])]}


def test_python(results):
    module = {}
    exec(export(results, "python").encode("ascii"), module)
    a, b, c, d, e, f = values(*POINT)
    assert module["evaluate"](*POINT) == {'z"\n*/': a, (1, "k"): [(b,), [], [[c, d], [e, f]]]}
    exec(results['z"\n*/'].export("python"), module)
    assert module["evaluate"](*range(1, 8)) == values(*map(Fraction, range(1, 8)))[0]


@pytest.mark.parametrize("empty", [False, True])
def test_c(results, tmp_path, empty):
    (tmp_path / "exported.c").write_text(export([] if empty else results, "c"), "ascii")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "exported.c"\nint main(void) {\n'
        f"double x[] = {{{', '.join(str(float(v)) for v in POINT)}}}, out[6] = {{0}};\n"
        "if (reconstruct_evaluate(x, out)) return 1;\n"
        'for (int i = 0; i < 6; i++) printf("%.17g ", out[i]);\n}\n'
    )
    run([program("gcc"), *C_FLAGS, "main.c", "-o", "main"], tmp_path)
    expected = [0] * 6 if empty else list(map(float, values(*POINT)))
    assert list(map(float, run(["./main"], tmp_path).split())) == pytest.approx(expected, rel=1e-12)


def test_form(results, tmp_path):
    (tmp_path / "exported.h").write_text(text := export(results, "form"), "ascii")
    rules = [f"id {n} = {v};" for n, v in zip(re.findall(r"Symbol (.*);", text), POINT, strict=True)]
    lines = ["#-", "Off statistics;", "Symbol xx;", "#include exported.h", *rules, "argument den;", *rules]
    (tmp_path / "main.frm").write_text(
        "\n".join([*lines, "endargument;", "id den(xx?) = 1/xx;", "Print;", ".end\n"])
    )
    printed = re.sub(r"[\s\\]", "", run([program("form"), "-q", "main.frm"], tmp_path))
    assert list(map(Fraction, re.findall(r"result\d+=([^;]*);", printed))) == values(*POINT)


@pytest.mark.slow
def test_mathematica(results, tmp_path):
    (tmp_path / "all.m").write_text(export(results, "mathematica"), "ascii")
    (tmp_path / "one.m").write_text(results[1, "k"][2][1, 1].export("mathematica"), "ascii")
    names = ["reconstruct`E", "vv2", "s[1,2]", "vv4", "den", "vv6", "v1"]
    rules = "{" + ", ".join(f"{name} -> {value}" for name, value in zip(names, POINT, strict=True)) + "}"
    line = f'Scan[Print[InputForm[#]] &, Flatten[{{Values[Get["all.m"]], Get["one.m"]}}] /. {rules}]'
    printed = [Fraction(text.replace(" ", "")) for text in mathics([line], tmp_path)]
    assert printed == [*values(*POINT), values(*POINT)[-1]]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ([r"\[Epsilon]", "x[-1]"], r"\[Epsilon]/x[-1]"),
        ([r"m\[CapitalDelta]2", r"\[Mu][1,-2]"], r"m\[CapitalDelta]2/\[Mu][1,-2]"),
        (["M[0]", r"\[Pi]"], "M[0]/v2"),
        (["N[1]", r"\[Times]"], "v1/v2"),
        (["x", "x[-1]"], "x/v2"),
    ],
)
def test_names_that_mathematica_takes_are_kept(names, expected):
    assert rational_function(lambda a, b: a / b, names).export("mathematica").splitlines()[-1] == expected


def test_latex_compiles(results, tmp_path):
    assert "Overfull" not in latex_log(export(results, "latex"), tmp_path)


def test_text_latex_and_notebooks():
    a, b = rational_function(lambda x, y: [-3 * (x + 2 * y) ** 3 / (2 * y), x - y], ["x_1", "eps"])
    x, y = sympy.symbols("x_1 eps")
    assert sympy.sympify(export({2: (a, b)})) == {2: [a.to_sympy(), x - y]}
    formula = r"- \frac{3\,(x_{1} + 2\,\mathit{eps})^{3}}{2\,\mathit{eps}}"
    assert a._repr_latex_() == f"${formula}$" and formula in a.export("latex").replace(r"\penalty5000 ", "")
    shown = show([a] * 1000)._repr_latex_()
    assert len(shown) < 15_000 and f"{1000 - shown.count('result')} more" in shown
    with pytest.raises(ValueError, match="mathematica"):
        a.export("maple")
    with pytest.raises(TypeError, match="not int"):
        show([a, 1])
