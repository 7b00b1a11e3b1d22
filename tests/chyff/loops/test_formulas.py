"""Formulas of one loop are saved, evaluated, verified, compared and exported like the others."""

import json
import random
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy

import chyff
from chyff import InputError
from chyff.formula.nodes import Sum, product_of
from chyff.loops import cuts
from tests.chyff.export import consumers
from tests.helpers import DATA, PRIME, cli

slow = pytest.mark.slow
REFERENCES = [e for e in json.loads((DATA / "outlook.json").read_text()) if "--loop" in e["command"]]
MAKERS = {
    "gluon-box": lambda: chyff.numerator(4, loop="gluon", order=(2, 1, 4, 3)),
    "maximal-pentagon": lambda: chyff.numerator(5, loop="maximal"),
    "fermion-graph": lambda: chyff.graph_numerator(5, "[2,1],3,[4,5]", loop="fermion"),
    "planar": lambda: chyff.amplitude(4, "yang-mills", loop="gluon", order=(1, 3, 2, 4)),
    "gravity": lambda: chyff.amplitude(4, "gravity", loop=("gluon", "maximal"), dimension=6),
}
each_result = pytest.mark.parametrize("name", MAKERS)


@cache
def made(name):
    return MAKERS[name]()


def point_of(result):
    return chyff.point(result.legs, loop=True)


def in_seven(result):
    """The keyword that gives the symbol D a value, if the result has it."""
    return {"dimension": 7} if result.subject.has_dimension and not result.subject.dimension else {}


def value_of(result):
    return result.evaluate(point_of(result), **in_seven(result))


@pytest.mark.parametrize(
    "entry", [e for e in REFERENCES if e["command"][1] != "6"], ids=lambda entry: " ".join(entry["command"])
)
def test_a_saved_formula_gives_the_reference_value(entry, tmp_path):
    *command, _, point = entry["command"]
    dimension = ["--dimension", "6"] if "--dimension" in command else []
    symbolic = [word for word in command if word not in dimension]
    assert cli(*symbolic, "-o", tmp_path / "f.json")[0] == 0
    status, out, err = cli("eval", tmp_path / "f.json", "--at", DATA / point, *dimension)
    assert (status, out) == (0, f"{entry['value']}\n") and "linear in l" in err


@each_result
def test_it_is_saved_and_verified(name, tmp_path):
    result = made(name)
    result.save(tmp_path / "f.json")
    assert chyff.load(tmp_path / "f.json") == result
    assert json.loads((tmp_path / "f.json").read_text())["version"] == 5
    assert (outcome := chyff.verify(result)) and ("cuts" in outcome.route) == ("graph" not in name)
    assert not chyff.verify(replace(result, formulas=(Sum(result.formulas[0].terms[1:]),)))


def test_the_cuts_alone_tell_a_wrong_formula():
    rng, order = random.Random(1), (1, 2, 3, 4)
    box = chyff.numerator(4, loop="fermion").formulas[0]
    assert cuts.polygon_has_its_cuts(box, order, "fermion", 0, PRIME, rng)
    assert not cuts.polygon_has_its_cuts(Sum(box.terms[1:]), order, "fermion", 0, PRIME, rng)
    for theory, copies in ("yang-mills", ["gluon"]), ("gravity", ["gluon", "scalar"]):
        formula = chyff.amplitude(4, theory, loop=copies, dimension=6).formulas[0]
        assert cuts.integrand_has_its_cuts(formula, order, copies, 6, PRIME, rng)
        assert not cuts.integrand_has_its_cuts(formula, order, copies, 7, PRIME, rng)
        assert not cuts.integrand_has_its_cuts(product_of([(formula, 1)], -1), order, copies, 6, PRIME, rng)


@slow
@pytest.mark.parametrize("particle", ["gluon", "maximal"])
def test_the_largest_formulas(particle, tmp_path):
    for result in (
        chyff.numerator(7, loop=particle),
        chyff.amplitude(5, "gravity", loop=(particle, "fermion")),
    ):
        result.save(tmp_path / "f.json")
        assert chyff.verify(chyff.load(tmp_path / "f.json"))


def test_the_paper_s_method_gives_the_same_formula_after_a_probe():
    result = chyff.amplitude(4, "gravity", loop="maximal", method="duality")
    assert result == chyff.amplitude(4, "gravity", loop="maximal") and result.probes == 1


def test_another_order_and_another_dimension():
    result, at = made("planar"), point_of(made("planar"))
    for order, dimension in ((2, 1, 3, 4), None), ((1, 3, 2, 4), 10):
        wanted = chyff.amplitude(4, "yang-mills", loop="gluon", order=order, dimension=dimension, at=at)
        assert result.evaluate(at, order=order, dimension=dimension) == wanted
    with pytest.raises(InputError, match="made for the dimension 6"):
        made("gravity").evaluate(at, dimension=4)
    with pytest.raises(InputError, match="has none"):
        chyff.numerator(4).evaluate(at, dimension=4)
    with pytest.raises(InputError, match="needs a loop momentum"):
        result.evaluate(chyff.point(4))
    with pytest.raises(InputError, match="not multiplied out"):
        result.expand()


VECTORS = {
    "momenta": [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]],
    "polarizations": [[0, 1, 2, 0], [1, 1, -1, -1], [0, 4, 1, -3], [0, 8, 5, -6]],
    "loop": [17, 2, -3, 12],
}


def test_vectors_and_arrays_of_them():
    result = made("planar")
    wanted = chyff.amplitude(4, "yang-mills", loop="gluon", order=(1, 3, 2, 4), at=VECTORS, metric="+---")
    assert result.evaluate(**VECTORS) == wanted
    arrays = {name: np.repeat(np.array(rows, float)[..., None], 2, -1) for name, rows in VECTORS.items()}
    assert result.evaluate(**arrays) == pytest.approx([float(wanted)] * 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 1}, "format version 5"),
        ({"loop": ["quark"]}, "unknown particle"),
        ({"loop": ["scalar"], "dimension": 6}, "has none"),
        ({"orders": []}, "are values"),
        ({"legs": 12}, "limit is 7"),
        ({"kind": "matrix"}, "unknown theory"),
        ({"formulas": ["Nscalar6(1,2,3,4)"]}, "not part of a formula"),
        ({"formulas": ["Ngluon(1,2,3)"]}, "not part of a formula"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    content = json.loads((DATA / "formats" / "result-5-loop.json").read_text())
    (tmp_path / "f.json").write_text(json.dumps(content | change))
    with pytest.raises(InputError, match=message):
        chyff.load(tmp_path / "f.json")


def test_the_frozen_sample_opens():
    assert chyff.verify(chyff.load(DATA / "formats" / "result-5-loop.json"))


@each_result
@pytest.mark.parametrize("format", ["text", "mathematica", "form"])
def test_compare_reads_our_exports(name, format):
    text = made(name).export(format)
    assert "no integrated amplitude" in text and "linear in l" in text
    assert chyff.compare(made(name), text)


def test_compare_with_typed_formulas():
    box = chyff.numerator(4, loop="maximal")
    assert chyff.compare(box, "tr(F1.F2.F3.F4) - 8*t(1,2,3,4)")
    assert chyff.compare(box, box.to_sympy()) and chyff.compare(
        made("gluon-box"), made("gluon-box").to_sympy()
    )
    gluon = chyff.numerator(4, loop="gluon")
    assert chyff.compare(gluon, "Ngluon4(1,2,3,4) + (D - 4)*Nscalar(1,2,3,4)")
    assert not chyff.compare(gluon, "Ngluon4(1,2,3,4)")
    assert not chyff.compare(gluon, chyff.numerator(4, loop="gluon", dimension=4))
    assert not chyff.compare(chyff.numerator(4), gluon)
    for typed in "lk1 - l.k1", "le[2] - e2.l", "SP[l, k3] - lk(3)", "l.(k1 + k2 + k3 + k4)":
        assert chyff.compare(box, f"Nmaximal(1,2,3,4) + {typed}")
    with pytest.raises(InputError, match="linear in l"):
        chyff.compare(box, "1/(l + k1)^2")


@each_result
def test_python(name):
    result = made(name)
    tables = point_of(result).kinematics().entries
    tables |= {key: list(tables[key].values()) for key in ("lk", "le")}
    assert consumers.python_module(result)["from_invariants"](**tables, **in_seven(result)) == value_of(
        result
    )


def test_python_from_vectors():
    result = made("planar")
    assert consumers.python_module(result)["from_vectors"](**VECTORS) == result.evaluate(**VECTORS)


@pytest.mark.parametrize("name", ["gluon-box", "fermion-graph", "planar"])
def test_c(name, tmp_path):
    result = made(name)
    tables, labels = point_of(result).kinematics().entries, range(1, result.legs + 1)
    arrays = {n: [tables[n].get((i, j), 0) for i in labels for j in labels] for n in ("kk", "ek", "ee")}
    arrays |= {n: tables[n].values() for n in ("lk", "le")} | {n: np.ravel(x) for n, x in VECTORS.items()}
    lines = [f"const double {n}[] = {{{', '.join(map(str, values))}}};" for n, values in arrays.items()]
    last = ", 7" * bool(in_seven(result))
    calls = {f"chyff_from_invariants(kk, ek, ee, lk, le{last})": value_of(result)}
    if result.legs == 4:
        calls[f"chyff_from_vectors(4, NULL, momenta, polarizations, loop{last})"] = result.evaluate(
            **VECTORS, dimension=7
        )
    lines += [f'printf("%.17g\\n", {call});' for call in calls]
    source = "\n".join(["#include <stdio.h>", result.export("c"), "int main(void) {", *lines])
    (tmp_path / "main.c").write_text(source + "\n(void)momenta, (void)polarizations, (void)loop;\n}\n")
    consumers.run([consumers.program("gcc"), *consumers.C_FLAGS, "main.c", "-o", "main"], tmp_path)
    printed = list(map(float, consumers.run(["./main"], tmp_path).split()))
    assert printed == pytest.approx(list(map(float, calls.values())), rel=1e-9)


@each_result
@pytest.mark.parametrize("call", ["atPoint(values)", "toInvariants"])
def test_form(name, call, tmp_path):
    result = made(name)
    if call == "toInvariants" and result.subject.kind == "amplitude":
        result = chyff.amplitude(4, "yang-mills", loop="maximal")
    tables = point_of(result).kinematics().entries
    rules = [f"id {n[0]}{i}.{n[1]}{j} = {x};" for n in ("kk", "ek", "ee") for (i, j), x in tables[n].items()]
    rules += [f"id l.{n[1]}{i} = {x};" for n in ("lk", "le") for (i,), x in tables[n].items()]
    rules += ["id D = 7;"] * bool(in_seven(result))
    lines = ["#-", "Off statistics;", "Symbol xx;", "#procedure values", *rules, "#endprocedure"]
    lines += [
        result.export("form"),
        f"#call {call}",
        ".sort",
        "#call values",
        "argument den;",
        "#call values",
    ]
    lines += ["endargument;", "id den(xx?) = 1/xx;", "Print;", ".end", ""]
    (tmp_path / "main.frm").write_text("\n".join(lines))
    printed = re.sub(r"[\s\\]", "", consumers.run([consumers.program("form"), "-q", "main.frm"], tmp_path))
    assert Fraction(re.search("result=([^;]*);", printed)[1]) == value_of(result)


@slow
def test_mathematica(tmp_path):
    lines, results = [], [made(name) for name in ("gluon-box", "maximal-pentagon", "planar")]
    for index, result in enumerate(results):
        (tmp_path / f"{index}.m").write_text(result.export("mathematica"))
        tables = point_of(result).kinematics().entries
        rules = [f"{n}[{','.join(map(str, key))}] -> {x}" for n in tables for key, x in tables[n].items()]
        lines.append(
            f'f = Get["{index}.m"]; Print[InputForm[toInvariants[f, {{{", ".join(rules)}}}] /. D -> 7]]'
        )
    assert [Fraction(line.replace(" ", "")) for line in consumers.mathics(lines, tmp_path)] == list(
        map(value_of, results)
    )


def test_sympy():
    result = made("gluon-box")
    tables = point_of(result).kinematics().entries
    known = {n.replace("kk", "s") + "".join(map(str, key)): x for n in tables for key, x in tables[n].items()}
    values = {sympy.Symbol(name): sympy.Rational(x) for name, x in (known | {"D": 7}).items()}
    assert result.to_sympy().xreplace(values) == value_of(result)


def test_latex(tmp_path):
    source = made("gravity").export("latex")
    assert "no integrated amplitude" in source and "no integrated" in made("gravity")._repr_latex_()
    assert "Overfull" not in consumers.latex_log(source, tmp_path)
