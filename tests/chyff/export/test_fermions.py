"""Formulas for a fermion pair: saved, verified, evaluated, compared, and run by the programs they are for."""

import json
import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy

import chyff
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import DiracChain, Product
from chyff.results.storage import to_json
from tests.chyff.export import consumers
from tests.fermions import as_file, dirac_point
from tests.helpers import DATA, cli

FORMULAS = {
    "pfaffian": lambda: chyff.numerator(5, pair="fermion"),
    "master": lambda: chyff.numerator(5, pair="fermion", form="master", order="13245"),
    "local": lambda: chyff.numerator(5, pair="fermion", form="local"),
    "graph": lambda: chyff.numerator(5, pair="fermion", form="local", graph="[[1,2],[3,4]]"),
    "amplitude": lambda: chyff.amplitude(5, "yang-mills", orders="21354", pair="fermion"),
    "gravity": lambda: chyff.amplitude(4, "gravity", pair="fermion"),
}
formula = cache(lambda name: FORMULAS[name]())
every_formula = pytest.mark.parametrize("name", FORMULAS)
with_each_atom = pytest.mark.parametrize("name", ["pfaffian", "master", "graph"])


@cache
def vectors():
    """Exact numbers in the metric +-+-, and their point. No chain vanishes there."""
    k = [
        list(map(Fraction, row))
        for row in json.loads(chyff.point(5, spinors=True, mass=3).to_json())["momenta"]
    ]
    signs, a, b = np.array([1, -1, 1, -1]), np.array([1, 2, 3, 5]), np.array([3, -1, 4, 1])
    e = [None, *(list(a * (b * signs @ x) - b * (a * signs @ x)) for x in k[1:-1]), None]
    t, x, y, z = k[0]
    ubar = [
        3 + 2 * (t + z) + 5 * (x + y),
        -3 + 2 * (x - y) + 5 * (t - z),
        6 + t - z + x + y,
        15 - x + y - t - z,
    ]
    content = {"momenta": k, "polarizations": e, "ubar": ubar, "xi": [2, 3, -1, 7]}
    return content, chyff.as_point(content, metric="+-+-", mass=3)


def chains():
    words = [(), (2,), (3,), (4,), *((a, b) for a in (2, 3, 4) for b in (2, 3, 4) if a != b)]
    words += [(*word, 9 - sum(word)) for word in words[4:]]
    evaluate = Evaluator(vectors()[1].kinematics())
    return {word: evaluate(DiracChain(word)) for word in words}


def products():
    tables = vectors()[1].kinematics().tables
    return [(name, i, j, x) for name in ("kk", "ek", "ee") for (i, j), x in tables[name].items()]


@every_formula
def test_saved_verified_and_evaluated(name, tmp_path):
    result = formula(name)
    result.save(path := tmp_path / "result.json")
    assert json.loads(path.read_text())["version"] == 4
    assert chyff.load(path) == result
    assert chyff.verify(result)
    assert not chyff.verify(chyff.Result(result.subject, (Product(Fraction(2), ((result.formulas[0], 1),)),)))
    subject, at = result.subject, as_file(dirac_point(result.legs))
    if subject.kind == "amplitude":
        wanted = chyff.amplitude(result.legs, subject.expression, orders=subject.orders, at=at)
    else:
        which = {"graph": subject.graph} if subject.graph else {"order": subject.orders[0]}
        wanted = chyff.numerator(5, form=subject.form or None, at=at, **which)
    assert result.evaluate(at) == result.expand().evaluate(at) == wanted


def test_at_a_rounded_point_and_in_another_order():
    said = {"metric": "+---", "mass": 173, "helicities": "++-++"}
    at, result = DATA / "points/tops5.txt", formula("amplitude")
    wanted = chyff.amplitude(5, "yang-mills", orders="41253", at=at, pair="fermion", **said)
    assert result.evaluate(at, order="41253", **said) == wanted
    with pytest.raises(chyff.InputError, match="must keep their places"):
        result.evaluate(at, order="12345", **said)
    with pytest.raises(chyff.InputError, match="only invariants"):
        result.evaluate(chyff.point(5))


def test_the_frozen_sample():
    result = chyff.load(path := DATA / "formats/result-4-fermion.json")
    assert to_json(result) == path.read_text()
    assert cli("verify", path)[:2] == (0, "verified against Dirac's Feynman rules at 2 fresh points\n")


@pytest.mark.parametrize(
    "atom", ["ubar.F1.xi", "ubar.F2.F2.xi", "ubar.F2,3.xi", "n(2,3)", "Lf(2,1,3,4)", "ubar.F2"]
)
def test_a_damaged_file_is_refused(atom, tmp_path):
    text = (DATA / "formats/result-4-fermion.json").read_text()
    (tmp_path / "bad.json").write_text(text.replace("ubar.F2.xi", atom))
    with pytest.raises(chyff.InputError, match="is not part of a formula"):
        chyff.load(tmp_path / "bad.json")


@every_formula
def test_its_own_exports_compare_equal(name):
    result = formula(name)
    for other in (
        result.export("text"),
        result.export("form"),
        result.export("mathematica"),
        result.to_sympy(),
    ):
        assert str(chyff.compare(result, other)) == "equal"


@pytest.mark.parametrize(
    ("slash", "ubar", "v", "dot"),
    [
        ("slash({})", "ubar", "v", "."),
        ("g_(1,{})", "ubar", "v", "*"),
        ("GS[{}]", "SpinorUBar[k1, m]", "SpinorV[k4, m]", "."),
    ],
)
def test_compton_scattering_as_the_feynman_rules_write_it(slash, ubar, v, dot):
    s, result = slash.format, chyff.amplitude(4, "yang-mills", pair="fermion")
    quark = dot.join([ubar, s("e2"), f"({s('k1 + k2')} + m)", s("e3"), v])
    gluon = dot.join([ubar, f"(e2.k3*{s('e3')} - e3.k2*{s('e2')} + e2.e3*{s('k2 - k3')}/2)", v])
    assert str(chyff.compare(result, f"({quark})/(2*(m^2 - (k1 + k2)^2)) + ({gluon})/(2*s23)")) == "equal"
    assert not chyff.compare(result, f"({quark})/(2*(m^2 - (k1 + k2)^2)) - ({gluon})/(2*s23)")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("ubar.F2", "between two spinors"),
        ("xi.F2.ubar", "starts with ubar"),
        ("e1.F2.F3.e4", "are fermions"),
        ("dirac(2,2)", "different ones"),
        ("SpinorUBar[k4, m].SpinorV[k1, m]", "is not used as in"),
        (chyff.numerator(4), "only one of the two"),
    ],
)
def test_what_cannot_be_compared(other, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.compare(formula("gravity"), other)


@with_each_atom
def test_python_and_sympy(name):
    result, (content, point) = formula(name), vectors()
    wanted = result.evaluate(point)
    assert consumers.python_module(result)["from_spinors"](**content, metric=(1, -1, 1, -1)) == wanted != 0
    turned = {
        key: [x and [x[0], x[1], x[2] / 1j, x[3]] for x in content[key]]
        for key in ("momenta", "polarizations")
    }
    assert consumers.python_module(result)["from_spinors"](**content | turned) == pytest.approx(
        wanted, rel=1e-7
    )
    known = {f"{'s' if table == 'kk' else table}{i}{j}": x for table, i, j, x in products()}
    known |= {"dirac" + "".join(map(str, word)): x for word, x in chains().items()}
    expression = result.to_sympy()
    for symbol in expression.free_symbols:
        if symbol.name not in known:
            known[symbol.name] = point.kinematics().s(map(int, symbol.name[1:]))
    assert expression.xreplace({sympy.Symbol(key): sympy.Rational(x) for key, x in known.items()}) == wanted


@with_each_atom
def test_c(name, tmp_path):
    result, (content, point) = formula(name), vectors()
    flat = {
        key: np.ravel([x or [0] * 4 for x in rows] if key[0] in "mp" else rows)
        for key, rows in content.items()
    }
    arrays = "".join(
        f"const double {key}[] = {{{', '.join(str(float(x)) for x in row)}}};\n" for key, row in flat.items()
    )
    call = f'printf("%.17g", chyff_from_spinors(1, {", ".join(flat)}));'
    (tmp_path / "main.c").write_text(
        f"#include <stdio.h>\n{result.export('c')}{arrays}int main(void) {{ {call} }}\n"
    )
    consumers.run([consumers.program("gcc"), *consumers.C_FLAGS, "main.c", "-o", "main"], tmp_path)
    assert float(consumers.run(["./main"], tmp_path)) == pytest.approx(result.evaluate(point), rel=1e-7)


@with_each_atom
def test_form_has_its_own_dirac_algebra(name, tmp_path):
    """With the spinors taken away, FORM's trace is the sum of the values for four pairs of unit spinors."""
    result, tables = formula(name), vectors()[1].kinematics().tables
    rules = [f"id {table[0]}{i}.{table[1]}{j} = {x};" for table, i, j, x in products()]
    lines = ["#-", "Off statistics;", "#procedure values", *rules, "#endprocedure", "#include exported.h"]
    lines += ["#call atPoint(values)", "id ubar = 1;", "id xi = 1;", "trace4, 1;", ".sort", "#call chains"]
    (tmp_path / "exported.h").write_text(result.export("form"), encoding="ascii")
    (tmp_path / "main.frm").write_text("\n".join([*lines, "#call values", "Print;", ".end\n"]))
    printed = re.sub(r"[\s\\]", "", consumers.run([consumers.program("form"), "-q", "main.frm"], tmp_path))
    units = [{(leg, k): Fraction(k == place) for leg in (1, 5) for k in range(4)} for place in range(4)]
    points = (chyff.Kinematics(5, **tables | {"dirac": tables["dirac"] | unit}) for unit in units)
    assert Fraction(re.findall("result=([^;]*);", printed)[0]) == sum(map(result.evaluate, points)) != 0


@pytest.mark.slow
def test_mathematica(tmp_path):
    rules = ", ".join(f"{table}[{i},{j}] -> {x}" for table, i, j, x in products())
    values = ", ".join(f"dirac[{','.join(map(str, word))}] -> {x}" for word, x in chains().items())
    lines, names = [], ["pfaffian", "master", "graph"]
    for name in names:
        (tmp_path / f"{name}.m").write_text(formula(name).export("mathematica"))
        lines.append(f'Print[InputForm[(f = Get["{name}.m"]; toInvariants[f, {{{rules}}}] /. {{{values}}})]]')
    numbers = consumers.mathics(lines, tmp_path)
    assert [Fraction(x.replace(" ", "")) for x in numbers] == [
        formula(x).evaluate(vectors()[1]) for x in names
    ]
    (tmp_path / "four.m").write_text(
        (result := chyff.amplitude(4, "yang-mills", pair="fermion")).export("mathematica")
    )
    printed = consumers.mathics(['f = Get["four.m"];', "Print[InputForm[toFeynCalc[f]]]"], tmp_path)
    assert str(chyff.compare(result, "".join(printed))) == "equal"


@pytest.mark.slow
def test_latex(tmp_path):
    for name in "pfaffian", "master", "graph":
        assert "Error" not in consumers.latex_log(formula(name).export("latex"), tmp_path)
