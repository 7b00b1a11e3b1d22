"""`check` accepts valid numerators in any gauge, and nothing else."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

import pytest
import sympy

import chyff
from chyff.formula.nodes import Sum, product_of
from tests.chyff.export import consumers
from tests.helpers import DATA, cli


@cache
def ours(legs, form, theory="yang-mills"):
    return chyff.numerator(legs, form=form, theory=theory)


def reference_order_set(legs, reference):
    """Only the chains that end with the first leg of H in the reference order, and no 1/|H|, as text."""

    def splits(word):
        parts = (c for size in range(len(word) + 1) for c in combinations(word, size))
        return [(c, tuple(leg for leg in word if leg not in c)) for c in parts]

    def fields(word):
        return "".join(f".F{leg}" for leg in word)

    def numerator(order):
        def g(rest):
            terms = []
            for c, others in splits(rest):
                if c and c[-1] == min(rest, key=reference.index):
                    y = "+".join(f"k{leg}" for leg in order[: order.index(c[0])] if leg not in rest)
                    terms.append(f"-({y}){fields(c[:-1])}.e{c[-1]}*{g(others)}")
            return f"({' '.join(terms) or 1})"

        sign = "-" if legs % 2 else "+"
        return " ".join(f"{sign} e1{fields(rho)}.e{legs}*{g(rest)}" for rho, rest in splits(order[1:-1]))

    return {order: numerator(order) for order in ((1, *a, legs) for a in permutations(range(2, legs)))}


def summary(found):
    return found.valid, found.basis, found.local, found.gauge_invariant, found.crossing_symmetric


@pytest.mark.parametrize(
    ("legs", "form", "theory", "expected"),
    [
        *[(n, "local", "yang-mills", ("ddm", True, False, False)) for n in (4, 5, 6)],
        *[(n, "symmetric", "yang-mills", ("ddm", True, False, True)) for n in (4, 5)],
        *[(n, "pfaffian", "yang-mills", ("minimal", False, True, False)) for n in (4, 5)],
        *[(n, "master", "yang-mills", ("minimal", False, True, False)) for n in (5, 6)],
        (6, "local", "nlsm", ("ddm", True, True, False)),
        (6, "symmetric", "nlsm", ("ddm", True, True, True)),
    ],
)
def test_our_forms_pass_and_fail_with_one_term_changed(legs, form, theory, expected):
    result, rng = ours(legs, form, theory), random.Random(legs)
    assert summary(chyff.check_numerator(legs, result, theory)) == (True, *expected)
    assert summary(chyff.check_numerator(legs, str(result), theory=theory)) == (True, *expected)
    [total] = (result if isinstance(result.formulas[0], Sum) else result.expand()).formulas
    for factor in -1, 0:
        terms = list(total.terms)
        k = rng.randrange(len(terms))
        terms[k] = product_of([(terms[k], 1)], factor)
        found = chyff.check_numerator(legs, replace(result, formulas=(Sum(tuple(terms)),)), theory)
        assert (bool(found), found.basis, found.factor) == (False, None, None)


@pytest.mark.slow
def test_nine_legs():
    assert summary(chyff.check_numerator(9, "L(1,2,3,4,5,6,7,8,9)")) == (True, "ddm", True, False, False)


@pytest.mark.parametrize("reference", [(2, 3), (3, 4, 2), (5, 2, 4, 3)])
def test_the_set_of_a_reference_order(reference):
    legs = len(reference) + 2
    formulas = reference_order_set(legs, reference)
    assert summary(chyff.check_numerator(legs, formulas)) == (True, "ddm", True, False, False)
    for order in min(formulas), max(formulas):
        assert not chyff.check_numerator(legs, {**formulas, order: formulas[order].replace("-(k", "+(k", 1)})


@pytest.mark.parametrize(
    "line", ["N({}) = {}\n", "num[{}] := {};", "   [N({})] =\n      {};\n\n", "Local [N({})] = {};\n", "json"]
)
def test_a_set_in_a_file(line, tmp_path):
    formulas = {",".join(map(str, order)): text for order, text in reference_order_set(5, (2, 3, 4)).items()}
    text = (
        json.dumps(formulas) if line == "json" else "".join(line.format(*item) for item in formulas.items())
    )
    (tmp_path / "set.txt").write_text(text)
    assert cli("check", 5, tmp_path / "set.txt")[0] == 0


def test_sets_of_our_own():
    minimal = {o: chyff.numerator(5, order=o) for o in ("12345", "13245")}
    assert summary(chyff.check_numerator(5, minimal)) == (True, "minimal", False, True, False)
    symmetric = {o: str(chyff.numerator(4, order=o, form="symmetric")) for o in ("1234", "1324")}
    assert summary(chyff.check_numerator(4, symmetric)) == (True, "ddm", True, False, True)
    # This shift of the gauge leaves the amplitudes alone, and is no relabelling.
    shifted = {
        "1234": symmetric["1234"] + "\n+ s12*ee12*ee34",
        "1324": symmetric["1324"] + "\n- s13*ee12*ee34",
    }
    assert summary(chyff.check_numerator(4, shifted)) == (True, "ddm", True, False, False)


def test_a_formula_for_another_order_says_so(tmp_path):
    result = chyff.numerator(5, form="local", order="1,4,2,3,5")
    result.save(tmp_path / "n.json")
    body = str(result).split("\n# ")[-1].partition("\n")[2]
    assert chyff.check_numerator(5, tmp_path / "n.json")
    assert chyff.check_numerator(5, f"N(1,4,2,3,5) = {body}")
    assert not chyff.check_numerator(5, body)


@pytest.mark.parametrize(
    ("factor", "number", "coupling", "shown"),
    [
        ("-1", -1, None, "constant: expression = -1 * valid numerator"),
        ("I/sqrt(2)/(1 + I)*(1 + I)", None, None, "constant: expression = 1/2*I*sqrt(2) * valid numerator"),
        ("g^3/2", Fraction(1, 2), "g^3", "coupling: expression = 1/2*g^3 * valid numerator"),
    ],
)
@pytest.mark.parametrize("form", ["local", "master"])
def test_a_factor_is_named(factor, number, coupling, shown, form):
    found = chyff.check_numerator(5, f"{factor}*(\n{ours(5, form)}\n)")
    assert (bool(found), found.factor, found.coupling) == (False, number, coupling)
    assert found.basis == ("ddm" if form == "local" else "minimal")
    assert shown in str(found)


def test_the_other_convention_is_named():
    text = str(
        ours(5, "local")
        .expand()
        .to_sympy()
        .replace(lambda x: str(x)[0] == "s" and x.is_Symbol, lambda s: s / 2)
    )
    found = chyff.check_numerator(5, text)
    assert (bool(found), found.basis, found.convention, found.factor) == (False, "ddm", True, None)
    assert "2 k_i.k_j" in str(found)


def test_properties_hold_on_shell_and_not_by_spelling():
    hidden = chyff.check_numerator(4, "-s12*(s13 + s23)*s14/(s23*(s12 + s13 + s14 + 1))", "nlsm")
    assert summary(hidden) == (True, "ddm", True, True, False)
    partly = chyff.check_numerator(4, "e1.F2.F3.e4")
    assert (partly.gauge_invariant, partly.gauge_invariant_legs) == (False, (2, 3))
    assert "only in legs 2,3" in str(partly)
    # Antisymmetric and invariant under reflection, but its three channels do not sum to zero.
    assert not chyff.check_numerator(4, "(s13 - s14)^3", "nlsm").crossing_symmetric
    assert chyff.check_numerator(4, "s13 - s14", "nlsm").crossing_symmetric


def test_sympy():
    s12, s13 = sympy.symbols("s12 s13")
    assert chyff.check_numerator(4, s12**2, theory="nlsm")
    assert not chyff.check_numerator(4, s13**2, theory="nlsm")


def test_what_form_prints(tmp_path):
    (tmp_path / "n.h").write_text(ours(5, "symmetric").export("form"))
    for name, extra, status in ("right", "", 0), ("wrong", "id e1.e2*e3.e4 = -e1.e2*e3.e4;", 1):
        (tmp_path / "n.frm").write_text(f"#include n.h\n#call toInvariants\n{extra}\nPrint;\n.end\n")
        (tmp_path / name).write_text(consumers.run([consumers.program("form"), "n.frm"], tmp_path))
        code, out, _ = cli("check", 5, tmp_path / name)
        assert (code, "crossing symmetric: yes" in out) == (status, not status)


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        ([10], "s12", "to 9 legs"),
        ([3], "s12", "from 4 to 9"),
        ([4, "--theory", "gravity"], "s12", "yang-mills and nlsm"),
        ([4], "", "empty"),
        ([4], "e1.e5", "legs 1 to 4"),
        ([4], "1 +\n 1/(s12 + s13 + s14)", "line 2, column 3: the expression divides by zero"),
        ([4], "[s12, s13]", "a list"),
        ([4], "a = s12;\nb = s13;", "named by its order"),
        ([5], "N12345 = s12;\nN12435 = s13;", "there are 2 formulas"),
        ([4], "N1234 = s12;\nN2134 = s13;", "must start with 1"),
        ([4], "N1234 = s12;\nM1234 = s13;", "two formulas"),
        ([4], '{"1,2,3,4": "s12", "1,3,2,4": "x"}', "in the order 1,3,2,4"),
        ([4], '{"1,2,3,4": "s12"', "JSON"),
    ],
)
def test_bad_input(arguments, text, message, tmp_path):
    (tmp_path / "n.txt").write_text(text)
    status, out, err = cli("check", arguments[0], tmp_path / "n.txt", *arguments[1:])
    assert (status, out) == (2, "")
    assert message in err


def test_a_graph_is_no_half_ladder():
    with pytest.raises(chyff.InputError, match="not a half ladder"):
        chyff.check_numerator(5, chyff.numerator(5, form="local", graph="[[1,2],[3,4]]"))


def test_a_numerator_in_the_trace_basis_is_told_so():
    status, out, _ = cli("check", 4, DATA / "printed/trace-basis.m")
    assert status == 1
    assert out.startswith("not valid as it stands") and "nested commutator [[1,2],3] is valid" in out


def test_a_numerator_in_the_trace_basis_at_six_legs():
    """A Lie element of five letters is a fifth of its nested commutator, which drops what is symmetric."""
    fifth = f"({chyff.numerator(6, theory='nlsm', form='symmetric').to_sympy()})/5"
    symmetric = "+".join(f"(k{leg}.k6)^4" for leg in range(1, 6))
    found = chyff.check_numerator(6, f"{fifth} + {symmetric}", "nlsm")
    assert not found and "nested commutator [[[[1,2],3],4],5] is valid" in str(found)
    assert "commutator" not in str(chyff.check_numerator(6, f"{fifth} + (k1.k2)^4", "nlsm"))
