"""What FORM and FeynCalc print, and couplings."""

from fractions import Fraction
from functools import cache

import pytest

import chyff
from tests.chyff.export import consumers
from tests.helpers import DATA, analytic_numerator, cli


@cache
def scalar():
    return chyff.amplitude(4, "biadjoint")


def form_output(result, statements, folder, *flags):
    (folder / "exported.h").write_text(result.export("form"), encoding="ascii")
    (folder / "main.frm").write_text("\n".join([*statements, ".end\n"]))
    return consumers.run([consumers.program("form"), *flags, "main.frm"], folder)


@pytest.mark.parametrize(
    ("before", "after", "flags"),
    [
        ([], ["Print;"], []),
        ([], ["#call toInvariants", "Print +s;"], []),
        (
            ["#-", "Off statistics;", "Format 40;"],
            ["#call toInvariants", "Bracket e1, e4;", "Print;"],
            ["-q"],
        ),
        (["Format O2;"], ["#call toInvariants", "Print;"], []),
        (["Format nospaces;"], ["Multiply 3;", "Print;", ".sort", "Multiply 1/3;", "Print;"], []),
    ],
)
def test_what_form_prints(before, after, flags, tmp_path):
    result = analytic_numerator(4)
    assert chyff.compare(
        result, form_output(result, [*before, "#include exported.h", *after], tmp_path, *flags)
    )


def test_long_numbers_i_rat_and_a_coupling_from_form(tmp_path):
    lines = ["#include exported.h", ".sort", "Symbol g;", "CFunction rat;", "PolyRatFun rat;", ".sort"]
    lines += ["Multiply i_*rat(7^150*g^2,3);", "Print;"]
    printed = form_output(scalar(), lines, tmp_path)
    assert all(mark in printed.rpartition("result =")[2] for mark in ("\\\n", "i_", "rat(", "den("))
    found = chyff.compare(scalar(), printed)
    assert str(found).startswith(f"different by a coupling: expression = {7**150}/3*I*g^2 * result")


def test_a_stored_log_of_form():
    assert chyff.compare(scalar(), (DATA / "printed/biadjoint4.log").read_text())


@pytest.mark.parametrize("format", ["form", "mathematica"])
def test_our_own_files_are_read_back(format):
    for result in analytic_numerator(5), analytic_numerator(5, "master"), scalar():
        assert chyff.compare(result, result.export(format))


@pytest.mark.parametrize(
    "text",
    [
        "   F =\n      k1.k2^-1 + den(k2.\\\n      k3);\n\n  0.00 sec out of 0.00 sec\n",
        "   [A(1,2)] = rat(s12 + s2\\\r\n   3,s12*s23);",
        "Local F = 1/d_(k1,k2) - i_^2/k2.k3;\nPrint;\n.end\n",
        "Out[7]//InputForm= 2 FAD[k1 + k2] + 2*FAD[{k2 + k3, 0}]",
        "4 SP[p1, p2] FAD[{p1 + p2, 0, 2}] + 4 SPD[p2, p3] FAD[p2 + p3, p1 + p4]",
        "2/SP[k[1] + k[2]] + 1/ScalarProduct[k2, k3]",
        "1/Pair[Momentum[k1, D], Momentum[k2, D]] + 2/Pair[Momentum[k2 + k3], Momentum[k2] + Momentum[k3]]",
        "2 FeynAmpDenominator[PropagatorDenominator[Momentum[k1 + k2, D], 0]] - Complex[0, 1]^2/s23",
        (DATA / "printed/nested-comment.m").read_text(),
        "(* # (* a *) (**) *) 1/s12 # (*\n + 1/s23",
        (DATA / "printed/sfad.m").read_text(),
        "4 s12 SFAD[{{k1 + k2, 0}, {0, 1}, 2}] + s13 SFAD[{{0, k2.k3}, {0, -1}}, {{0, k1.k3}}]",
        "2 FeynAmpDenominator[StandardPropagatorDenominator[Momentum[k1 + k2, D], 0, 0, {1, 1}]] + 1/s23",
        "1/pp[1,2] + 1/pp[3, 2]",
        "g = 1/s12 + 1/s23;",
        "g^2/(g*g*s12) + 1/s23",
    ],
)
def test_spellings_of_one_amplitude(text):
    assert chyff.compare(scalar(), text)


@pytest.mark.parametrize(
    "text",
    [
        "SP[Polarization[k1, I], k2] SPD[Polarization[k3, -I], Polarization[k4, -I, Transversality -> True]]",
        "Pair[Momentum[k2, D], Momentum[Polarization[k1, Complex[0, 1]], D]] ee34",
        "SP[Polarization[p[1]], p[2]] * ϵ3.ϵ(4)",
        "ϵ[1].k2 * ε_3.ϵ_4",
        "pe[2,1] ee[3,4]",
        "ep[1,2] ee[3,4] + pe[1,2] - e2.p1",
        "ek12 ee34 + e1.F[2,3].e4 - e1.F2.F3.e4 + tr[F[2,4,3]] - tr(F2.F4.F3)",
    ],
)
def test_polarisations(text):
    assert chyff.compare(chyff.integral(4, "PT(1,2,3,4)^2*ek(1,2)*ee(3,4)"), f"({text})*(1/s12 + 1/s23)")


@pytest.mark.parametrize(
    ("factor", "coupling", "number", "shown"),
    [
        ("g^2", "g^2", 1, "g^2"),
        ("-g*g", "g^2", -1, "-g^2"),
        ("kappa^2/(4*g_s)", "g_s^-1*kappa^2", Fraction(1, 4), "1/4*g_s^-1*kappa^2"),
        ('I*SMP["g_s"]', 'SMP["g_s"]', None, 'I*SMP["g_s"]'),
    ],
)
def test_a_coupling_is_reported(factor, coupling, number, shown):
    found = chyff.compare(scalar(), f"{factor}/k1.k2 + {factor}/k2.k3")
    assert (bool(found), found.coupling, found.factor) == (False, coupling, number)
    assert str(found) == f"different by a coupling: expression = {shown} * result"


@pytest.mark.parametrize("text", ["g^2/s12 + g/s23", "1/s12 + 1/s23 + (g - 1)*(kappa - 1)"])
def test_a_coupling_that_is_no_factor_is_not_set_to_one(text):
    found = chyff.compare(scalar(), text)
    assert (bool(found), found.factor) == (False, None)
    assert "not an overall factor" in str(found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("FORM 5.0\n    Local F = 1/k1.k2;\n    id k1 = k2;\n    .end\n", "printed no expression"),
        ("Local F = 1/k1.k2;\n#call mine\n.end\n", "printed no expression"),
        ("Time = 0.00 sec\n   F = 1/s12 + 1/s23;\n   F =\n      1/s12 + 1/s23", "cut short"),
        ("Time = 0.00 sec\n   F = 1/s12;\n   G = 1/s23;", "there are 2: F, G"),
        ("Time = 0.00 sec\n\n   F =\n      1\\\n      2 +\n      x;", "line 6, column 7: unknown symbol 'x'"),
        ((DATA / "printed/form-aborted.txt").read_text(), "FORM stopped with an error.*Undeclared"),
        ((DATA / "printed/form-contents.txt").read_text(), "counts of terms"),
        (" 1     1 \n--- + ---\ns12   s23", "drawn in two dimensions"),
        ("1/s12 (* a (* b *) + 1/s23", "column 7: this comment is never closed"),
        ("FAD[{k1 + k2, 3}]", "without a mass"),
        ("SFAD[{k1 + k2, 3}]", "without a mass"),
        ("SFAD[{k1 + k2, 0, 1, 1}]", "SFAD is read as in"),
        ("SFAD[s12]", "SFAD is read as in"),
        ("SP[Polarization[k1 + k2, I], k3]", "one leg"),
        ("SP[Polarization[k1, 2 I], k3]", "one leg"),
        ("SP[Polarization[k1, I], Polarization[k1, -I]]", "conjugate"),
        ("(D - 2)/s12", "dimension"),
        ("L(1,2,3)", "all 4 legs"),
    ],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.compare(scalar(), text)


def test_a_parameter_may_be_named_like_a_function_or_a_coupling():
    residue = chyff.local_residue("(den*(g+1))^2*L*D", "x", "x")
    assert chyff.compare(chyff.local_residue("ep^2 + ep", "x", "x"), "ep(ep + 1)")
    assert chyff.compare(residue, "den^2*L(g+1)^2*D")
    assert chyff.compare(residue, "den(g+1)^2*den*rat(L*D,1)")


def test_the_mass_in_a_propagator():
    pair = chyff.amplitude(4, "biadjoint", pair="scalar")
    for line in [
        "FAD[{k1 + k2, m}]",
        "SFAD[{k1 + k2, m^2}]",
        "SFAD[{{k1, 2 k1.k2}, {m^2, -1}, 1}]",
        "StandardPropagatorDenominator[Momentum[k1 + k2, D], 0, -m^2, {1, 1}]",
    ]:
        assert chyff.compare(pair, f"2 {line} + 1/k2.k3")


def test_incoming_and_outgoing_momenta_get_a_note(tmp_path):
    with pytest.warns(chyff.ChyffWarning, match="p1 and k1 are read as one vector") as notes:
        assert chyff.compare(scalar(), "1/p1.p2 + 1/k[2].k[3]")
    assert [note.filename for note in notes] == [__file__]
    with pytest.warns(chyff.ChyffWarning, match="k1 and p1 are read as one vector"):
        chyff.check_numerator(4, "e1.k2 e2.p1 e3.e4")
    scalar().save(tmp_path / "a.json")
    status, _, error = cli("compare", tmp_path / "a.json", DATA / "printed/in-and-out.m")
    assert status == 1 and error.startswith("chyff: note: momenta are named both p and k")


@pytest.mark.parametrize(("text", "same"), [("1/(2e-1)", "5"), ("1.5d-03", "3*d/2 - 3")])
def test_a_number_that_may_hold_a_parameter_gets_a_note(text, same):
    with pytest.warns(chyff.ChyffWarning, match="one number"):
        assert chyff.compare(chyff.local_residue(f"{same} + 0*d*e", "x", "x"), text)
