"""From a system to a table, and from a table to an amplitude, against SymPy, FORM and Mathics."""

import re
from fractions import Fraction

import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

import reconstruct
from reconstruct.sources.kira import read_kira
from tests.chyff.export.consumers import mathics, program
from tests.chyff.export.consumers import run as run_program
from tests.helpers import DATA
from tests.reconstruct.command.test_job import TADPOLE
from tests.reconstruct.sources.test_solving import BOX

D, S, T, EPS = sympy.symbols("d s t eps")
EQUATIONS = [{f"box{list(a)}".replace(" ", ""): c for a, c in e.items()} for e in BOX["identities"](1, 0)]
SYSTEM = "\n".join("".join(f"{name}*({c})\n" for name, c in equation.items()) for equation in EQUATIONS)
AMPLITUDE = {
    "box[2,1,1,1]": S * T,
    "box[1,1,1,0]": (D - 2) / (S + T),
    "box[2,0,1,0]": 1 / (D - 4),
    "box[1,1,1,1]": sympy.Integer(3),
}
TEXT = " + ".join(f"({c})*{name}" for name, c in AMPLITUDE.items())
POINT = {D: sympy.Rational(17, 7), S: sympy.Rational(-5, 3), T: sympy.Integer(11)}


@pytest.fixture(scope="module")
def reduced():
    """The coefficient of each master in the amplitude, from SymPy's row reduction."""
    unknowns, field = read_kira(SYSTEM).unknowns, sympy.QQ[D, S, T].get_field()
    rows = [{unknowns.index(u): field(sympy.sympify(c)) for u, c in e.items()} for e in EQUATIONS]
    rows = list(filter(None, ({column: c for column, c in row.items() if c} for row in rows)))
    echelon, pivots = DomainMatrix(dict(enumerate(rows)), (len(rows), len(unknowns)), field).rref(method="GJ")
    found = {}
    for name, weight in AMPLITUDE.items():
        if (column := unknowns.index(name)) not in pivots:
            found[name] = found.get(name, 0) + weight
            continue
        for free, entry in echelon.to_dod()[pivots.index(column)].items():
            if free != column:
                found[unknowns[free]] = found.get(unknowns[free], 0) - weight * field.to_sympy(entry)
    assert set(found) == {"box[1,1,1,1]", "box[1,0,1,0]", "box[0,1,0,1]"}
    return {name: sympy.cancel(coefficient) for name, coefficient in found.items()}


def write_table(run, format, *flags):
    run(SYSTEM, "--solve", "--wanted", ",".join(AMPLITUDE), "--format", format, "-o", "table", *flags)


@pytest.mark.parametrize("flags", [[], ["--apart"]])
@pytest.mark.parametrize("format", ["rules", "id", "text"])
def test_the_box_from_its_identities_to_its_series(run, reduced, format, flags):
    write_table(run, format, *flags)
    run(
        TEXT,
        "--rules",
        "table",
        "--collect",
        "box",
        "--set",
        "d=4-2*eps",
        "--series",
        "eps",
        "1",
        "-o",
        "a.json",
    )
    found = reconstruct.load("a.json")
    assert found.keys() == reduced.keys() and min(found["box[1,0,1,0]"]) == -1
    for name, series in found.items():
        ours = sum(c.to_sympy() * EPS**power for power, c in series.items())
        rest = sympy.cancel((ours - reduced[name].subs(D, 4 - 2 * EPS)).subs(POINT) / EPS**2)
        assert sympy.denom(rest).subs(EPS, 0) != 0


def at_the_point(reduced):
    return {name: Fraction(str(coefficient.subs(POINT))) for name, coefficient in reduced.items()}


@pytest.mark.parametrize("flags", [[], ["--apart"]])
@pytest.mark.parametrize(
    "include", ["#include table", "#define DECLARED\nrepeat;\n#include table\nendrepeat;"]
)
def test_form_applies_the_table(run, reduced, tmp_path, flags, include):
    write_table(run, "id", *flags)
    terms = "s*t*box(2,1,1,1) + (d-2)*den(s+t)*box(1,1,1,0) + den(d-4)*box(2,0,1,0) + 3*box(1,1,1,1)"
    values = [f"id {name} = {value};" for name, value in POINT.items()]
    lines = ["#-", "Off statistics;", "Symbols d,s,t,x;", "CFunctions box,den;", f"Local F = {terms};"]
    lines += [include, *values, "argument den;", *values, "endargument;"]
    (tmp_path / "main.frm").write_text("\n".join([*lines, "id den(x?) = 1/x;", "Print;", ".end\n"]))
    printed = re.sub(r"\s", "", run_program([program("form"), "-q", "main.frm"], tmp_path))
    found = re.findall(r"([-+]?[0-9/]+)\*box\((.*?)\)", printed)
    assert {f"box[{a}]": Fraction(c) for c, a in found} == at_the_point(reduced)


def test_form_needs_no_declaration_but_that_of_the_integrals(run, tmp_path):
    run(
        TADPOLE.replace("m", "m_t"),
        "--solve",
        "--format=id",
        "-o",
        "table",
        "--set=d=4-2*e",
        "--series",
        "e",
        "1",
    )
    lines = ["#-", "Off statistics;", "CFunction f;", "Local F = f(3);", "#include table", "Print;", ".end\n"]
    (tmp_path / "main.frm").write_text("\n".join(lines))
    printed = run_program([program("form"), "-q", "main.frm"], tmp_path)
    assert re.sub(r"\s", "", printed) == "F=-1/2*f(1)*den([m_t])^2*e;"


@pytest.mark.slow
def test_mathics_applies_the_table(run, reduced, tmp_path):
    write_table(run, "rules")
    values = ", ".join(f"{name} -> {value}" for name, value in POINT.items())
    lines = [f'sum = Expand[({TEXT}) //. Get["table"] /. {{{values}}}];', "Print[Length[sum]]"]
    count, *printed = mathics(
        [*lines, *(f"Print[InputForm[Coefficient[sum, {m}]]]" for m in reduced)], tmp_path
    )
    assert (count, [Fraction(c.replace(" ", "")) for c in printed]) == (
        "3",
        [*at_the_point(reduced).values()],
    )


@pytest.mark.parametrize("format", ["rules", "id"])
@pytest.mark.parametrize(
    "flags", [[], ["--series", "d", "2"], ["--apart-in", "d"], ["--set", "m=s[1,-2]/Mt"]]
)
def test_a_table_holds_what_the_text_does(run, format, flags):
    system = TADPOLE + "\nf[-4]\n\ng[1]*(d^2)\nf[3]*(1/(m + d))\nf[1]\n"
    found = []
    for name in "text", format:
        run(system, "--solve", "--format", name, "-o", name, *flags)
        found.append(run("{g[1], f[3], f[2], f[1], f[-4]}", "--rules", name, "--collect", "f"))
    found[1] = found[1].replace("s(1,-2)", "s[1,-2]")
    assert found[0] == found[1] and found[0].endswith("(1)*f[1],\n 0]\n")


def test_names_that_a_table_cannot_hold(run):
    system = TADPOLE.replace("m", "m_t")
    assert "cannot hold the name 'm_t'; --set" in run(system, "--solve", "--format", "rules", status=2)
    assert "/(2*mt) * f[1]" in run(system, "--solve", "--format", "rules", "--set", "m_t=mt")
    assert "'D[1]'" in run(TADPOLE.replace("f", "D"), "--solve", "--format", "rules", status=2)
    assert "both a symbol and" in run(TADPOLE.replace("m", "f"), "--solve", "--format", "id", status=2)
    run(system.replace("f", "f_a"), "--solve", "--format", "id", "-o", "table")
    assert run("f_a[2]/f_a[1]*m_t", "--rules", "table") == "(d - 2)/2\n"
    with pytest.raises(TypeError, match="must be text"):
        reconstruct.export(reconstruct.solve([{1: "x", 2: 1}], [1, 2], ["x"]), "rules")
    assert reconstruct.export(reconstruct.solve([{"a": "x", "b": 1}], ["a", "b"], ["x"]), "rules") == (
        "{\na ->\n  - 1/x * b\n}\n"
    )


@pytest.mark.parametrize(
    ("table", "text", "flags", "expected"),
    [
        ((DATA / "printed/rules.m").read_text(), "f[3,1]/f[2,1]", [], "(d - 5)/(4*s)"),
        ("{G[1, {2, -1}] -> (d*G[1, {1, 0}])/s}", "s*G[1,{2,-1}]", ["--collect", "G"], "(d)*G[1,{1,0}]"),
        ("(* a -> b *) t = {{f[2] :> x f[1]}, {},\r\n{f[3] -> 1\\\r\n2 f[2]}};", "f[3]/f[1]", [], "12*x"),
        (
            "* a -> b\nid f(2) =\n + f(1)*(rat(1,x))\n;\n.sort\n",
            "f[2] + f[1]",
            ["--collect=f"],
            "((x + 1)/x)*f[1]",
        ),
        ("{f[2] -> x*f[1]}", "f(2) - x*f(1) + f(1)", [], "f(1)"),
        ("{f[2] -> 0, f[2] -> 0}", "a = f[2]; b = 1;", ["--collect", "f"], "a = 0;\nb = (1)*1;"),
        ("f[2] = 1/(d - 4); f[3] = d;", "f[3]", ["--set", "d=4"], "4"),
        ("f[2] = m*f[1];", "s*f[2]", ["--set", "f[1]=1/e", "--variables", "s"], "m*s/e"),
        ("a = b + 1; b = y;", "x(a + 1)", ["--variables", "x"], "x*(y + 2)"),
        ("{}", "x", [], "x"),
    ],
)
def test_tables_of_other_programs(run, tmp_path, table, text, flags, expected):
    (tmp_path / "table").write_bytes(table.encode())
    assert run(text, "--rules", "table", *flags) == expected + "\n"


def test_nothing_is_expanded(run, tmp_path):
    """Multiplied out, the last rule would have 2^3000 terms. A second table renames the master."""
    rules = (f"f[{k + 2}] = x*f[{k + 1}] + (1 - x)*f[{k}] + (f[{k + 1}] - f[{k}])*y;" for k in range(3000))
    (tmp_path / "table").write_text("\n".join(rules))
    (tmp_path / "basis").write_text("{f[0] -> M[1]/y, f[1] -> M[1]/y}")
    assert run("f[3001]", "--rules", "table", "--rules", "basis", "--collect", "M") == "(1/y)*M[1]\n"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "table: there is no rule"),
        ("x + y", "line 1, column 1: expected a rule"),
        ("{f[2] -> x*f[1],\n", "cut short"),
        ("{f[2] -> x*f[1]}}", "do not make one list"),
        ("f[2] = x*f[1];\nf[3] = x", "line 2, column 1: this rule has no semicolon"),
        ("{f[2] -> x\n f[3] -> y}", "line 2, column 7: before an arrow there must be a comma"),
        ("{f[a_] -> x}", "expected a table of rules"),
        ("{f[2] -> x, f[9] -> (y}", "never closed"),
        ("{f[2] -> , f[3] -> 1}", "no right side"),
        ("{f[2] -> x /; x > 0}", "unexpected ';'"),
        ("{f[2] -> Log[x]}", "'Log' is a function"),
        ("f[2] = [x, y];", "one expression for one name"),
        ("{f[2] -> x, f[2] -> y}", "a second rule for f[2]"),
        ("{f[2] -> f[3] + 1, f[3] -> x*f[2]}", "in a circle"),
        ("#ifdef `A'\nid f(2) = x;\n#endif", "line 1, column 1: expected a rule"),
        ("id f(n?) = x;", "expected a rule"),
        ("{f[2] -> x} (* open", "never closed"),
        ('<|"f[2]" -> <|"f[1]" -> x|>|>', "expected a table of rules"),
    ],
)
def test_bad_tables(run, tmp_path, table, message):
    (tmp_path / "table").write_text(table)
    assert message in run("f[2]", "--rules", "table", status=2)


def test_what_a_table_leaves_is_noted(run, tmp_path):
    (tmp_path / "table").write_text("{f[2] -> x*f[1]}")
    run(
        "f[2] + f[10] + f[3]", "--rules", "table", note="f[3] is not in the table, and stays as it is, like 1"
    )
    run("F[2]", "--rules", "table", note="no rule of the table applies")
    assert "cannot be set too" in run("f[2]", "--rules", "table", "--set", "f(2)=1", status=2)
    assert "is an input" in run("f[2]", "--rules", "table", "-o", "table", status=2)


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("1/(d - 4)", ["--set", "d=4-2*eps", "--series", "eps", "0"], "(-1/2)*eps^(-1)"),
        ("x^2/y", ["--set", "x=x+1"], "(x + 1)^2/y"),
        ("x^3*y + s[1,2]", ["--set", "x = -1/2; s[1, 2]=1", "--set", "y=8"], "0"),
        ("1/(d*(d - x))", ["--set", "x=1", "--apart"], "-1/d + 1/(d - 1)"),
        ("s/d", ["--set", "d=e", "--variables", "s,d", "--series", "e", "-1"], "(s)*e^(-1)"),
        ("2*M[1] + 3*(M(2) - M[1])", ["--collect", "M"], "(-1)*M[1]\n  + (3)*M[2]"),
        ("M^2*M[1] + N[1]", ["--collect", "M,N"], "(M^2)*M[1]\n  + (1)*N[1]"),
        ("M[1]/(x^2 + x) + M[2] - M[2]", ["--collect", "M", "--apart"], "(1/x - 1/(x + 1))*M[1]"),
    ],
)
def test_setting_and_collecting(run, text, flags, expected):
    assert run(text, *flags) == expected + "\n"


def test_values_are_set_at_once(run):
    assert run("x/y^2", "--set", "x=y,y=x", note="set at once") == "y/x^2\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "d"], "--set d: expected NAME=VALUE"),
        (["--set", "d="], "no right side"),
        (["--set", "d=(1"], "--set d=(1: this bracket is never closed"),
        (["--set", "D=1"], "D is set, but does not occur"),
        (["--set", "d=1", "--set", "d=2"], "a second rule for d"),
        (["--set", "d=4"], "divides by zero"),
        (["--set", "d=1", "--variables", "d"], "'M[1]' is not one of the variables"),
        (["--collect", "m"], "there is no m[…] to collect"),
        (["--collect", "M[1]"], "must be a name"),
        (["--collect", "M", "--set", "d=M[2]"], "it multiplies M[1] by M[2]"),
    ],
)
def test_bad_flags(run, flags, message):
    assert message in run("M[1]/(d - 4)", *flags, status=2)
