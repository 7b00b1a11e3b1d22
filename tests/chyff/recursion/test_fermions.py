"""A fermion pair by both methods, against Dirac's Feynman rules and what must hold of any amplitude."""

import itertools
import json
import math

import numpy as np
import pytest
from flint import nmod

import chyff
from chyff.engine import plan
from chyff.independent import dirac, half_ladders, klt
from chyff.kinematics.precision import precision
from chyff.recursion.balls import ball_values
from chyff.recursion.compiled import compiled_values
from chyff.recursion.source import NumberSource
from chyff.subjects.commands import ask
from tests.chyff.rounded.collisions import collisions
from tests.fermions import as_file, dirac_point
from tests.helpers import DATA, PRIME

any_mass = pytest.mark.parametrize("massive", [False, True])


def amplitude(at, theory="yang-mills", **options):
    legs = at.legs if hasattr(at, "legs") else len(at["momenta"])
    return chyff.amplitude(legs, theory, at=at, pair="fermion", **options)


@any_mass
@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_amplitudes_are_those_of_the_feynman_rules(legs, massive, each_method):
    point = dirac_point(legs, massive)
    at = chyff.as_point(as_file(point))
    for order in range(1, legs + 1), (2, 1, 3, legs, *range(4, legs)):
        assert amplitude(at, orders=tuple(order)) == int(dirac.yang_mills(point, order))
    if legs < 7:
        assert amplitude(at, "gravity") == int(dirac.gravity(point))


@any_mass
@pytest.mark.parametrize("theory", ["yang-mills", "gravity"])
def test_gauge_invariance_and_the_choice_of_xi(theory, massive):
    point = dirac_point(6, massive)
    content = as_file(point)
    value = amplitude(content, theory)
    assert value != 0
    for leg in point.e:
        moved = content["polarizations"] | {leg: list(map(int, (point.e[leg] + point.k[leg] * 7).entries()))}
        assert amplitude(content | {"polarizations": moved}, theory) == value
    other = dirac_point(6, seed=1).xi
    xi = point.xi + dirac.slash(point.k[6]) * other + other * point.mass  # which has the same v
    assert amplitude(as_file(point, xi=xi), theory) == value
    assert amplitude(as_file(point, xi=None, v=point.v), theory) == value
    assert chyff.numerator(6, at=as_file(point, xi=xi), form="local") != chyff.numerator(
        6, at=content, form="local"
    )


def test_gravity_is_symmetric_in_its_gravitons():
    point = dirac_point(6)
    assert amplitude(as_file(point.relabelled((1, 5, 2, 4, 3, 6))), "gravity") == amplitude(
        as_file(point), "gravity"
    )


@pytest.mark.parametrize(("legs", "minus"), [(4, 2), (5, 4), (7, 3), (12, 6)])
def test_the_mhv_formula(legs, minus):
    k = collisions([0] * legs, 1, seed=legs)[0][[2, 0, *range(3, legs), 1]]
    signs = ["-" if leg in (1, minus) else "+" for leg in range(1, legs + 1)]

    def s(i, j):
        return 2 * (k[i - 1] * k[j - 1]) @ [1, -1, -1, -1]

    ring = math.prod(s(i, i % legs + 1) for i in range(1, legs + 1))
    value = amplitude({"momenta": k}, metric="+---", helicities=signs, normalisation="textbook")
    assert abs(value) ** 2 == pytest.approx(abs(s(1, minus) ** 3 * s(legs, minus) / ring), rel=1e-10)


def test_a_massless_line_keeps_its_helicity():
    at = DATA / "points/jets5.txt"
    assert chyff.amplitude(5, "yang-mills", at=at, metric="+---", pair="fermion", helicities="+--++") == 0


@pytest.mark.parametrize("legs", [5, 6])
def test_every_form_of_the_numerator(legs, each_method):
    point = dirac_point(legs)
    at, rules = chyff.as_point(as_file(point)), dirac.amplitudes(point)
    minimal = klt.numerators(point, amplitude=rules)
    assert chyff.numerator_array(legs, at=at).tolist() == list(map(int, minimal.values()))
    order = (1, 3, 2, *range(4, legs + 1))
    assert chyff.numerator(legs, at=at, order=order) == int(minimal[order[1:-2]])


def test_local_numerators_follow_their_definition_and_give_the_amplitudes(monkeypatch):
    point = dirac_point(6)
    at = chyff.as_point(as_file(point))
    found = chyff.all_numerators(6, at=at, form="local")
    assert found == {order: int(half_ladders.gluons(point, order, point.line)) for order in found}
    assert chyff.numerator(6, at=at, form="local", order="135246") == found[1, 3, 5, 2, 4, 6]
    assert ask("numerator", 6, form="local", all=True, pair="fermion").quantity.compiled(point).tolist() == [
        *found.values()
    ]
    bare = chyff.Point(6, at.kinematics().tables["kk"] | {}, prime=PRIME)
    total = sum(
        chyff.amplitude(6, "biadjoint", orders=["123456", order], at=bare) * x for order, x in found.items()
    )
    assert total % PRIME == int(dirac.yang_mills(point, range(1, 7)))


@pytest.mark.parametrize(
    "request_", [("numerator", 7), ("amplitude", 7, "gravity"), ("amplitude", 7, "yang-mills")], ids=str
)
def test_tapes_give_what_python_does(request_):
    every = {"all": True} if request_[0] == "numerator" else {}
    recursion, point = ask(*request_, pair="fermion", **every).quantity.recursion, dirac_point(7)
    assert compiled_values(recursion, NumberSource(point)).tolist() == list(map(int, recursion(point)))
    with pytest.raises(chyff.InputError, match="needs the state of every leg"):
        compiled_values(recursion, NumberSource(chyff.point(7, prime=PRIME).kinematics()))


def test_a_tape_of_gluons_refuses_fermions():
    with pytest.raises(chyff.InputError, match="are fermions"):
        compiled_values(ask("numerator", 7).quantity.recursion, NumberSource(dirac_point(7)))


def test_compiled_balls():
    recursion = ask("amplitude", 6, "gravity", pair="fermion").quantity.recursion
    point = chyff.as_point(
        DATA / "points/tops6.txt", metric="+---", mass=173, pair="fermion", helicities="+-++-+"
    )
    with precision(256):
        [found], [wanted] = ball_values(recursion, 4, 1, point._balls()), recursion(point._balls())
        assert found.overlaps(wanted)
        assert found.rel_accuracy_bits() > 96


def test_many_points(each_method, monkeypatch):
    monkeypatch.setattr(plan, "_loading", lambda kernels: 0.0)
    points = [
        chyff.point(5, seed=k, prime=PRIME, pair="fermion", helicities="-+-++", mass=3) for k in range(70)
    ]
    values = chyff.amplitude(5, "yang-mills", at=points)
    assert values[::23].tolist() == [amplitude(point) for point in points[::23]]


def test_an_array_of_exact_momenta():
    said, signs = {"metric": "+-+-", "prime": PRIME, "mass": 3}, ["++-++", "-+--+"]
    momenta = [json.loads(chyff.point(5, seed=k, spinors=True, mass=3).to_json())["momenta"] for k in (0, 1)]
    wanted = [amplitude({"momenta": k}, helicities=h, **said) for k, h in zip(momenta, signs, strict=True)]
    assert amplitude(chyff.Points.from_momenta(momenta, helicities=signs, **said)).tolist() == wanted
    assert amplitude(chyff.Points.from_momenta(momenta, **said), helicities=signs[1])[1] == wanted[1] != 0


def test_a_special_point_gets_the_limit_by_both_methods():
    """s24 = 0 is no pole of this order, and of the numerators, although single graphs of them have it."""
    angles = [[3, 1], [2, 5], [7, -2], [1, 4], [1, 0], [0, 1]]
    squares = [[2, 3], [1, -4], [5, 1], [-2, 8]]
    squares += [
        [-sum(a[r] * s[c] for a, s in zip(angles, squares, strict=False)) for c in (0, 1)] for r in (0, 1)
    ]
    at = chyff.as_point({"angles": angles, "squares": squares}, pair="fermion", helicities="-+-+-+")
    assert at.kinematics().s([2, 4]) == 0
    assert amplitude(at, method="duality") == amplitude(at, method="recursion") != 0
    for method in "duality", "recursion":
        with pytest.raises(chyff.PoleError, match="s24"):
            amplitude(at, orders="124356", method=method)


@pytest.mark.parametrize("mass", [0, 172.5])
def test_the_paper_s_method_at_a_rounded_point(mass):
    k = collisions([0, 0, mass, 0, mass], 1)[0][[2, 0, 1, 3, 4]]
    said = {"metric": "+---", "mass": mass, "helicities": "-+-++"}
    assert amplitude({"momenta": k}, method="duality", **said) == amplitude({"momenta": k}, **said) != 0


@pytest.mark.parametrize("normalisation", ["rational", "textbook"])
@pytest.mark.parametrize("mass", [0, 172.5])
def test_arrays_have_the_phases_of_single_points(mass, normalisation, monkeypatch):
    monkeypatch.setattr("chyff.api.floats.float_threads", lambda *_: 1)
    monkeypatch.setattr("chyff.api.floats.quantity_values", None)  # so no point is done alone
    order = [2, 0, 1, 3, 4] if mass else [0, 2, 3, 4, 1]
    signs = np.array([x for x in itertools.product((1, -1), repeat=5) if x[1] != x[2]])
    k, said = collisions([0, 0, mass, 0, mass], len(signs))[:, order], {"mass": mass, "pair": "fermion"}
    found = chyff.amplitudes(5, "yang-mills", k, signs, normalisation=normalisation, **said)
    wanted = [
        chyff.amplitude(
            5, "yang-mills", at=x, metric="+---", helicities=h, normalisation=normalisation, **said
        )
        for x, h in zip(k, signs.tolist(), strict=True)
    ]
    assert found == pytest.approx(np.array(wanted), rel=1e-8, abs=0)
    assert chyff.amplitudes(5, "yang-mills", k, signs[9], normalisation=normalisation, **said)[9] == found[9]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: chyff.numerator(5, form="symmetric", pair="fermion"), "has no fermion line"),
        (lambda: chyff.numerator(5, form="heavy", pair="fermion"), "that of a scalar pair"),
        (lambda: chyff.amplitude(5, "biadjoint", pair="fermion"), "no fermion"),
        (lambda: chyff.amplitude(6, "nlsm", at=as_file(dirac_point(6))), "means nothing in nlsm"),
        (lambda: chyff.monomial_coefficient(4, "ee(2,3)", at=as_file(dirac_point(4))), "holds spinors"),
    ],
)
def test_what_has_no_fermions_is_refused(call, message):
    with pytest.raises(chyff.InputError, match=message):
        call()


@pytest.mark.slow
def test_the_reach_of_the_gluons():
    point = dirac_point(20)
    assert amplitude(as_file(point)) == int(dirac.yang_mills(point, range(1, 21)))
    point = dirac_point(9)
    assert amplitude(as_file(point), method="duality") == int(dirac.yang_mills(point, range(1, 10)))
    at = chyff.as_point(as_file(dirac_point(11)))
    assert nmod(int(chyff.numerator_array(11, at=at)[0]), PRIME) == chyff.numerator(11, at=at)
