"""The formulas of expansions: saved, evaluated, verified, compared and exported."""

import json
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy

import chyff
from chyff.export import FORMATS
from tests.chyff.export import consumers
from tests.chyff.strings.helpers import gentle_point, point_with
from tests.helpers import DATA, PRIME, cli

CASES = {
    "open": (5, "open-string", 5, (2, 1, 3, 5, 4)),
    "scalars": (6, "z-theory", 3, ((2, 1, 3, 4, 5, 6), (1, 3, 2, 4, 6, 5))),
    "closed": (5, "closed-string", 5, None),
    "field": (4, "open-string", 0, None),
}
every_case = pytest.mark.parametrize("name", CASES)


def job(name, **keywords):
    legs, theory, weight, orders = CASES[name]
    return chyff.amplitude(legs, theory, weight=weight, orders=orders, **keywords)


formula = cache(job)


@every_case
def test_it_is_saved_evaluated_and_verified(name, tmp_path):
    result = formula(name)
    result.save(tmp_path / "result.json")
    loaded = chyff.load(tmp_path / "result.json")
    assert loaded == result
    assert json.loads((tmp_path / "result.json").read_text())["version"] == 6
    assert chyff.verify(loaded)
    modular = [chyff.point(result.legs, prime=PRIME, seed=seed) for seed in range(2)]
    for point in gentle_point(result.legs), modular[1]:
        assert loaded.evaluate(point) == job(name, at=point)
    assert {key: x[1] for key, x in loaded.evaluate(modular).items() if x[1]} == job(name, at=modular[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("legs", "theory", "weight"),
    [
        (5, "open-string", 12),
        (6, "open-string", 8),
        (7, "open-string", 6),
        (5, "closed-string", 12),
        (6, "closed-string", 5),
    ],
)
def test_the_reach(legs, theory, weight):
    point = chyff.point(legs, prime=PRIME)
    result = chyff.amplitude(legs, theory, weight=weight)
    assert result.evaluate(point) == chyff.amplitude(legs, theory, weight=weight, at=point)


def test_the_matrix(tmp_path):
    chyff.disk_matrix(5, weight=3).save(tmp_path / "result.json")
    result, point = chyff.load(tmp_path / "result.json"), point_with(5, [0, 1, 3, 5, 7])
    assert result.evaluate(point) == chyff.disk_matrix(5, weight=3, at=point)
    assert chyff.verify(result)
    # Mafra, Schlotterer and Stieberger's five-leg functions, through ζ2.
    x = sympy.symbols("s12 s23 s34 s45 s15 s13 s24")
    first = [1 + 4 * sympy.zeta(2) * sympy.Symbol("ap") ** 2 * (x[0] * x[2] - x[2] * x[3] - x[0] * x[4])]
    first.append(4 * sympy.zeta(2) * sympy.Symbol("ap") ** 2 * x[5] * x[6])
    swap = dict(zip(sympy.symbols("s12 s34 s13 s24"), sympy.symbols("s13 s24 s12 s34"), strict=True))
    second = [entry.xreplace(swap) for entry in reversed(first)]
    assert chyff.compare(chyff.disk_matrix(5, weight=2), sympy.Matrix([first, second]))


def test_another_order_and_a_limit():
    point = point_with(5, [1, 3, 0, 5, 7])  # s23 = 0 is a pole of one term alone
    assert formula("open").evaluate(point) == job("open", at=point)
    other = chyff.amplitude(5, "open-string", weight=5, order="13425", at=gentle_point(5))
    assert formula("open").evaluate(gentle_point(5), order="13425") == other


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"zeta(3)"', '"zeta(4)"', "not part of a formula"),
        ('"zeta(3)"', '"zeta(5)"', "damaged"),
        ('["ap",3]', '["ap",-3]', "damaged"),
        ('["s(1,2)",1]', '["zeta(2)",1]', "damaged"),
        ('"weight": 5', '"weight": 4', "damaged"),
        ('"weight": 5', '"weight": "5"', "damaged"),
        ('"weight": 5', '"alpha_prime": "5"', "damaged"),
        ('"weight": 5', '"weight": 5, "pair": "scalar"', "damaged"),
        ('"version": 6', '"version": 1', "damaged"),
        ('"amplitude"', '"matrix"', "damaged"),
        ('"open-string"', '"closed-string"', "no order"),
        ('"open-string"', '"yang-mills"', "damaged"),
    ],
)
def test_a_damaged_file_is_refused(old, new, message, tmp_path):
    formula("open").save(path := tmp_path / "result.json")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(chyff.InputError, match=message):
        chyff.load(path)


def test_a_wrong_coefficient_is_noticed(tmp_path):
    formula("open").save(path := tmp_path / "result.json")
    path.write_text(path.read_text().replace('["zeta(5)",1]', '["zeta(2)",1],["zeta(3)",1]'))
    assert not chyff.verify(chyff.load(path))
    assert not chyff.compare(formula("open"), chyff.load(path))


def test_comparing():
    result = chyff.amplitude(4, "open-string", weight=4)
    known = "A(1,2,3,4)*(1 - 4*s12*s23*(ap^2*{} - 2*ap^3*zeta(3)*s13 + ap^4*{}*(4*s13^2 - 7*s12*s23)))"
    for two, four in ("zeta(2)", "zeta(4)"), ("Pi^2/6", "4*zeta[1,3]"), ("zeta2", "Zeta[4]"):
        assert chyff.compare(result, known.format(two, four))
    assert not chyff.compare(result, known.format("zeta(2)", "zeta(2)^2"))
    for other in str(result), result.export("mathematica"), result.to_sympy(), result.expand():
        assert chyff.compare(result, other)
    for text, message in ("Zeta[3,5]", "Hurwitz"), ("zeta(2,1)", "last index"), ("A(1,2,3)", "all 4 legs"):
        with pytest.raises(chyff.InputError, match=message):
            chyff.compare(result, text)
    with pytest.raises(chyff.InputError, match="unknown symbol"):
        chyff.compare(chyff.amplitude(4, "biadjoint"), "ap")


@pytest.mark.parametrize("name", ["open", pytest.param("scalars", marks=pytest.mark.slow)])
def test_python_and_c(name, tmp_path):
    result = formula(name)
    point, module = gentle_point(result.legs), consumers.python_module(result)
    module["ALPHA_PRIME"] = Fraction(1, 3)
    expansion, at = result.evaluate(point), point.kinematics()
    assert module["from_invariants"](**at.tables) == pytest.approx(expansion.sum("1/3"), rel=1e-11)
    assert consumers.c_values(result, at, tmp_path) == pytest.approx([expansion.sum(1)], rel=1e-9)


@pytest.mark.slow
def test_form_and_latex(tmp_path):
    result, point = chyff.amplitude(4, "open-string", weight=3), gentle_point(4)
    rules = [
        f"id {n[0]}{i}.{n[1]}{j} = {v};"
        for n, t in point.kinematics().tables.items()
        for (i, j), v in t.items()
    ]
    lines = [
        "#-",
        "#procedure values",
        *rules,
        "#endprocedure",
        result.export("form"),
        "#call atPoint(values)",
    ]
    lines += [
        ".sort",
        "Local coefficient = result;",
        ".sort",
        "Drop result;",
        "id ap^3*zeta(3) = 1;",
        "id ap = 0;",
    ]
    (tmp_path / "main.frm").write_text("\n".join([*lines, "Format 200;", "Print;", ".end", ""]))
    printed = consumers.run([consumers.program("form"), "-q", "main.frm"], tmp_path)
    terms = result.evaluate(point)
    assert (
        Fraction("".join(printed.rpartition("coefficient =")[2].split()).rstrip(";"))
        == terms["1"] + terms["zeta(3)"]
    )
    assert "Output written" in consumers.latex_log(formula("open").export("latex"), tmp_path)


def test_the_command_line(tmp_path):
    point_with(4, [2, 3]).save(point := tmp_path / "point.json")
    saved, command = tmp_path / "saved.json", ["amplitude", 4, "z-theory", "--weight", 3]
    lines = "1 5/6\nzeta(2) -20\nzeta(3) -200\n"
    assert cli(*command, "-o", saved) == (0, "", "")
    assert cli(*command, "--at", point) == cli("eval", saved, "--at", point) == (0, lines, "")
    assert json.loads(cli(*command, "--at", point, "--format", "json")[1]) == dict(
        map(str.split, lines.splitlines())
    )
    assert (cli("verify", saved)[0], cli("compare", saved, saved)) == (0, (0, "equal\n", ""))
    for format in FORMATS:
        assert "zeta" in cli("export", saved, "--format", format)[1].lower()
        assert "200" in cli(*command, "--at", point, "--format", format)[1]
    for format in "form", "mathematica":
        text = cli(*command, "--at", point, "--format", format)[1]
        assert (
            "".join(text.split())
            .replace("[", "(")
            .replace("]", ")")
            .count("+5/6-20*ap^2*zeta(2)-200*ap^3*zeta(3)")
        )

    command[-2:] = "--alpha-prime", "-0.5"
    assert cli(*command, "--at", point) == (0, f"{5 / 60}\n", "")
    assert json.loads(cli(*command, "--at", point, "--format", "json")[1])["error_bound"] < 1e-16
    assert cli(*command, "--at", point, "-o", saved)[0] == 0
    assert json.loads(saved.read_text())["alpha_prime"] == "-1/2"
    assert cli(*command, "--at", point, "--format", "form")[0] == 2

    jets = ["amplitude", 5, "z-theory", "--weight", 2, "--at", DATA / "points/jets5.txt", "--metric", "+---"]
    content = json.loads(cli(*jets, "--format", "json")[1])
    assert content["value"] == dict(map(str.split, cli(*jets)[1].splitlines()))
    assert content["error_bound"].keys() == {"1", "zeta(2)"}


def test_jobs(tmp_path):
    points = [gentle_point(4), point_with(4, [0, 3]), point_with(4, [1, "1/3"])]
    (tmp_path / "points.jsonl").write_text("".join(point.to_json() for point in points))
    tasks = [
        'weight = 3\noutput = "formula.json"',
        'weight = 3\npoints = "points.jsonl"\noutput = "terms.jsonl"',
        'weight = 3\npoints = "points.jsonl"\noutput = "terms.csv"',
        f'weight = 3\ncount = 2\nprime = {PRIME}\noutput = "terms.npy"',
        'alpha-prime = 0.5\npoints = "points.jsonl"\noutput = "values.jsonl"',
        'alpha_prime = "1/2"\npoints = "points.jsonl"\ncolumns = "numbers"\noutput = "values.csv"',
    ]
    head = '[[task]]\ncommand = "amplitude"\nlegs = 4\ntheory = "open-string"\n'
    (tmp_path / "job.toml").write_text("".join(f"{head}{task}\n" for task in tasks))
    assert [outcome.failed_rows for outcome in chyff.run_job(tmp_path / "job.toml")] == [0, 1, 1, 0, 2, 2]

    def first(name, line=0):
        return (tmp_path / name).read_text().splitlines()[line]

    terms = {key: str(x) for key, x in chyff.load(tmp_path / "formula.json").evaluate(points[0]).items()}
    assert json.loads(first("terms.jsonl"))["value"] == terms
    assert ",1,zeta(2),zeta(3)," in first("terms.csv")
    assert ",".join(terms.values()) in first("terms.csv", 1)
    assert np.load(tmp_path / "terms.npy").shape == (2, 3)
    value = chyff.amplitude(4, "open-string", alpha_prime=0.5, at=points[0])
    assert json.loads(first("values.jsonl"))["value"] == str(value)
    assert f",ok,{value.real},0.0," in first("values.csv", 1)


def test_an_array_of_momenta():
    momenta = np.loadtxt(DATA / "points/jets5.txt")
    value = chyff.amplitude(5, "open-string", alpha_prime=3e-6, at=momenta, metric="+---", helicities="--+++")
    assert chyff.amplitudes(5, "open-string", [momenta], "--+++", alpha_prime=3e-6).tolist() == [value]
    expansion = formula("open").evaluate(momenta, metric="+---", helicities="--+++")
    assert expansion == job("open", at=momenta, metric="+---", helicities="--+++")
