"""Atoms that only this file defines are saved, loaded, evaluated, relabelled and exported."""

import pickle
from dataclasses import dataclass
from fractions import Fraction

import pytest

import chyff
from chyff.errors import InputError
from chyff.export import FORMATS
from chyff.formula.nodes import Atom, Mandelstam, Trace, product_of, relabelled, sum_of
from chyff.formula.part import Preamble, call, commas, read_legs
from tests.chyff.export import consumers, samples
from tests.chyff.export.test_consumers import close, python_value, sympy_values


@dataclass(frozen=True, slots=True)
class Defined(Atom):
    """tr(F_a F_b) s_ab - s_bc/2, of which only the definition is given."""

    legs: tuple

    def definition(self):
        a, b, c = self.legs
        first = product_of([(Trace((a, b)), 1), (Mandelstam(tuple(sorted((a, b)))), 1)])
        return sum_of([first, product_of([(Mandelstam(tuple(sorted((b, c)))), 1)], Fraction(-1, 2))])

    def relabelled(self, label):
        return Defined(tuple(label[leg] for leg in self.legs))

    def encoded(self):
        return f"defined({commas(self.legs)})"

    @classmethod
    def decoded(cls, text, scope):
        legs = read_legs(text, scope, "defined(", ")")
        return cls(legs) if len(legs) == 3 else None


@dataclass(frozen=True, slots=True)
class Gap(Atom):
    """k_a·k_b - k_a·k_n, which has no definition: it gives its own value, and its code in each language."""

    a: int
    b: int

    def value(self, at):
        return at.kinematics.kk(self.a, self.b) - at.kinematics.kk(self.a, at.kinematics.legs)

    def relabelled(self, label):
        return Gap(label[self.a], label[self.b])

    def encoded(self):
        return f"gap({self.a},{self.b})"

    @classmethod
    def decoded(cls, text, scope):
        legs = read_legs(text, scope, "gap(", ")")
        return cls(*legs) if len(legs) == 2 else None

    def spelling(self, language, legs):
        if language == "latex":
            return rf"\Delta_{{{self.a}{self.b}}}"
        if language == "c":
            return f"gap(p, {self.a}, {self.b})"
        return call(language, "gap", "gap", (self.a, self.b, legs))

    def preambles(self):
        rule = "id gap([a]?,[b]?,[n]?) = s([a],[b]) - s([a],[n]);"
        yield Preamble(
            legend="gap(a,b,<legs>) = k_a·k_b - k_a·k_<legs>",
            latex=r"$\Delta_{ab} = k_a\cdot k_b - k_a\cdot k_{<legs>}$.",
            notebook=r"\Delta_{ab} = k_a\cdot k_b - k_a\cdot k_{<legs>}",
            python='def _gap(p, a, b, n):\n    return p[f"k{a}", f"k{b}"] - p[f"k{a}", f"k{n}"]\n',
            c="static chyff_number gap(point p, int a, int b) { return p[a-1][b-1] - p[a-1][LEGS-1]; }\n",
            form="CFunction gap;\nSymbol [n];\n",
            form_first=f"{rule} argument den; {rule} endargument;",
            mathematica="toInvariants[formula_ /; ! FreeQ[formula, gap], point_ : {}] :=\n"
            "  toInvariants[formula /. gap[a_, b_, n_] :> s[a, b] - s[a, n], point];\n",
        )


def result(first, second):
    terms = [
        product_of([(first, 2), (Mandelstam((1, 3)), -1)], -3),
        second,
        product_of([(second, -1), (first, 1)]),
    ]
    return samples.numerator(5, sum_of(terms))


def expected(first, second):
    return -3 * first**2 / AT.kk(1, 3) + second + first / second


def defined(a, b, c):
    trace = 2 * (AT.ek(a, b) * AT.ek(b, a) - AT.kk(a, b) * AT.ee(a, b))
    return trace * AT.kk(a, b) - AT.kk(b, c) / 2


def gap(a, b):
    return AT.kk(a, b) - AT.kk(a, 5)


POINT = chyff.Point.random(5, seed=7)
AT = POINT.kinematics()
CASES = {
    "defined": (result(Defined((2, 4, 1)), Defined((3, 2, 5))), expected(defined(2, 4, 1), defined(3, 2, 5))),
    "spelled": (result(Gap(2, 4), Gap(3, 1)), expected(gap(2, 4), gap(3, 1))),
}
every_case = pytest.mark.parametrize("result, value", CASES.values(), ids=CASES)


@every_case
def test_it_is_saved_loaded_and_evaluated(result, value, tmp_path):
    result.save(tmp_path / "result.json")
    loaded = chyff.load(tmp_path / "result.json")
    assert loaded == result == pickle.loads(pickle.dumps(result))
    assert loaded.evaluate(POINT) == value


@pytest.mark.parametrize("damaged", ["gap(2,6)", "gap(2,2)", "gap(2)", "gap(2,4", "gaps(2,4)"])
def test_a_file_may_hold_only_valid_ones(damaged, tmp_path):
    path = tmp_path / "result.json"
    CASES["spelled"][0].save(path)
    path.write_text(path.read_text().replace("gap(2,4)", damaged))
    with pytest.raises(InputError, match="is not part of a formula"):
        chyff.load(path)


def test_it_is_relabelled():
    formula = relabelled(sum_of([Gap(2, 4), Defined((2, 4, 1))]), {1: 1, 2: 3, 3: 4, 4: 2, 5: 5})
    assert samples.numerator(5, formula).evaluate(POINT) == gap(3, 2) + defined(3, 2, 1)


@every_case
def test_python_and_sympy(result, value):
    assert python_value(result, AT) == value
    assert sympy_values(result, AT) == [value]


@every_case
def test_c(result, value, tmp_path):
    assert consumers.c_values(result, AT, tmp_path) == close([value])


@every_case
@pytest.mark.parametrize("symbolic", [False, True])
def test_form(result, value, symbolic, tmp_path):
    assert consumers.form_values(result, AT, tmp_path, symbolic) == [value]


def test_mathematica(tmp_path):
    lines = []
    for name, (result, _) in CASES.items():
        (tmp_path / f"{name}.m").write_text(result.export("mathematica"))
        rules = consumers.mathematica_rules(result, AT)
        lines.append(
            f'formula = Get["{name}.m"]; Print[ToString[toInvariants[formula, {rules}], InputForm]];'
        )
    printed = [Fraction(line.replace(" ", "")) for line in consumers.mathics(lines, tmp_path)]
    assert printed == [value for _, value in CASES.values()]


@every_case
def test_latex(result, value, tmp_path):
    assert "Output written" in consumers.latex_log(result.export("latex"), tmp_path)


def test_a_definition_is_printed_with_the_legend_of_its_atoms_and_read_back():
    result, _ = CASES["defined"]
    assert "tr(F2.F4)" in str(result)
    assert "# F_i^{μν} =" in str(result)
    assert chyff.compare(result, str(result))


def test_a_spelling_is_printed_with_its_own_legend_once():
    result, _ = CASES["spelled"]
    assert str(result).count("# gap(a,b,5) = k_a·k_b - k_a·k_5\n") == 1
    assert "- 3*gap(2,4,5)^2/s13" in str(result)
    for text in result.export("latex"), result._repr_latex_():
        assert r"\Delta_{24}" in text
        assert text.count(r"k_a\cdot k_{5}") == 1


@pytest.mark.parametrize("format", FORMATS)
def test_an_atom_with_neither_is_refused(format, monkeypatch):
    monkeypatch.setattr(Gap, "spelling", Atom.spelling)
    with pytest.raises(InputError, match=rf"gap\(2,4\) cannot be written in the format {format}"):
        CASES["spelled"][0].export(format)
