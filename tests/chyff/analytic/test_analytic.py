"""Analytic integrals, residues and matrices."""

import random
from math import comb

import pytest

import chyff
from chyff.formula.nodes import Mandelstam, Product
from chyff.independent import berends_giele
from chyff.integrands import PT, s, z
from chyff.integrands.poles import compatible


def poles_of(term):
    factors = term.factors if isinstance(term, Product) else ()
    return {base.legs: -power for base, power in factors if power < 0 and isinstance(base, Mandelstam)}


@pytest.mark.parametrize("legs", [4, 5, 6, 7, 8])
def test_biadjoint_is_its_sum_of_graphs(legs):
    result = chyff.amplitude(legs, "biadjoint")
    terms = result.formulas[0].terms
    assert len(set(terms)) == len(terms) == comb(2 * legs - 4, legs - 2) // (legs - 1)
    assert all(t.constant == 1 and list(poles_of(t).values()) == [1] * len(t.factors) for t in terms)
    assert chyff.verify(result).route == "Berends-Giele recursion"
    assert chyff.verify(result)


@pytest.mark.parametrize(
    ("legs", "theory", "orders"),
    [
        (6, "yang-mills", ["2,5,1,4,3,6"]),
        (6, "biadjoint", ["1,2,3,4,5,6", "1,3,2,4,6,5"]),
        (5, "biadjoint", ["1,2,3,4,5", "1,3,5,2,4"]),
        (6, "nlsm", []),
        (5, "nlsm", []),
        (4, "gravity", []),
        (5, "gravity", []),
        (4, "born-infeld", []),
        (6, "born-infeld", []),
        (5, "yang-mills-scalar", ["1,2,3,4,5", "1,3,4"]),
        (5, "einstein-yang-mills", ["2,1,3"]),
        (4, "df2", []),
        (4, "conformal-gravity", []),
    ],
)
def test_amplitudes_hold_at_fresh_points(legs, theory, orders):
    result, point = chyff.amplitude(legs, theory, orders=orders), chyff.point(legs, seed=8)
    assert chyff.verify(result)
    assert result.evaluate(point) == chyff.amplitude(legs, theory, orders=orders, at=point)
    assert len(str(result)) < 100_000


def test_the_six_leg_galileon_is_ten_poles_and_a_polynomial():
    result = chyff.amplitude(6, "galileon")
    singular = [poles_of(term) for term in result.formulas[0].terms if poles_of(term)]
    assert len(singular) == 10
    assert all([(len(channel), order) for channel, order in poles.items()] == [(3, 1)] for poles in singular)
    assert len(result.formulas[0].terms) == 11
    assert chyff.verify(result)


@pytest.mark.parametrize(
    ("integrand", "highest"),
    [
        ("PT(1,2,3,4,5,6)^2*z(1,3)*z(2,4)/(z(1,2)*z(3,4))", 2),
        ("PT(1,2,3,4,5,6)^2*(z(1,3)*z(2,6)/(z(2,3)*z(1,6)))^2", 3),
    ],
)
def test_higher_poles_come_in_compatible_sets(integrand, highest):
    result = chyff.integral(6, integrand)
    sets = [poles_of(term) for term in result.formulas[0].terms]
    assert max(max(poles.values()) for poles in sets) == highest
    assert all(compatible(a, b, 6) for poles in sets for a in poles for b in poles)
    assert chyff.verify(result)


@pytest.mark.parametrize("seed", range(12))
def test_random_five_leg_integrands(seed):
    rng, legs = random.Random(seed), range(1, 6)

    def term():
        a, b, c, d = rng.sample(legs, 4)
        ratio = (z(a, b) * z(c, d) / (z(a, c) * z(b, d))) ** rng.randint(0, 2)
        return PT(rng.sample(legs, 5)) * PT(rng.sample(legs, 5)) * ratio * s(a, d) ** rng.randint(-1, 2)

    integrand, point = term() - rng.randint(1, 9) * term(), chyff.point(5, seed=seed)
    assert chyff.integral(5, integrand).evaluate(point) == chyff.integral(5, integrand, at=point)


def test_a_bcj_relation_comes_out_as_zero():
    relation = "(s(1,2)*PT(1,2,3,4,5) + (s(1,2)+s(2,3))*PT(1,3,2,4,5) - s(2,5)*PT(1,3,4,2,5))*PfPsi"
    assert str(chyff.integral(5, relation)).splitlines()[-1] == "0"


@pytest.mark.parametrize(
    ("kind", "legs", "expression"),
    [
        ("matrix", 4, "z2-z0"),
        ("matrix", 6, "z2"),
        ("matrix", 6, "z2-z3"),
        ("matrix", 5, "z2+s(1,2)"),
        ("residue", 5, "1/(z2+2*z3-5)"),
        ("residue", 6, "(z2-1)*z3/((z3-1)^2*z2)"),
        ("residue", 6, "z2"),
        ("integral", 4, "PT(1,2,3,4)^2*z(1,2)*z(3,4)/(z(1,2)*z(3,4)+3*z(1,3)*z(2,4))"),
        ("integral", 5, "PT(1,2,3,4,5)^2*(1+ee(1,2))/(s(1,2)+2*s(1,3))"),
        ("integral", 5, "projector(3,2)^2"),
    ],
)
def test_other_expressions(kind, legs, expression):
    compute, point = getattr(chyff, kind), chyff.point(legs, seed=2)
    assert compute(legs, expression).evaluate(point) == compute(legs, expression, at=point)


def test_eval_relabels_an_amplitude():
    point, order = chyff.point(5), (4, 1, 5, 2, 3)
    result = chyff.amplitude(5, "yang-mills", orders=(2, 1, 3, 5, 4))
    assert result.evaluate(point, order=order) == berends_giele.yang_mills(point.kinematics(), order)
    with pytest.raises(chyff.InputError, match="one order"):
        chyff.amplitude(4, "biadjoint").evaluate(chyff.point(4), order="1,3,2,4")


@pytest.mark.parametrize(
    "job",
    [
        lambda: chyff.amplitude(9, "biadjoint"),
        lambda: chyff.amplitude(8, "gravity"),
        lambda: chyff.amplitude(8, "galileon"),
        lambda: chyff.integral(7, "PT(1,2,3,4,5,6,7)^2*(z(1,3)*z(2,4)/(z(1,2)*z(3,4)))^90"),
        lambda: chyff.integral(5, "PT(1,2,3,4,5)^2*(ee(1,2)+ee(1,3)*z(1,2)*z(3,4)/z(1,3)/z(2,4))^90"),
        lambda: chyff.matrix(7, "z2"),
        lambda: chyff.matrix(9, "z2"),
        lambda: chyff.residue(6, "1/(z2+z3+7)^60"),
        lambda: chyff.numerator(11),
    ],
)
def test_a_hopeless_job_is_refused(job):
    with pytest.raises(chyff.LimitError, match="--at"):
        job()


def test_a_formula_that_misses_a_pole_is_never_returned(monkeypatch):
    monkeypatch.setattr("chyff.analytic.separation.pole_orders", lambda integrand, legs: {(1, 2): 1})
    with pytest.raises(Exception, match=r"final check|rational|probes") as error:
        chyff.integral(4, "PT(1,2,3,4)^3/PT(1,2,3,4)")
    assert type(error.value).__module__ in ("chyff.errors", "reconstruct.errors")
