"""The numerators have the properties that make them BCJ numerators, in both forms."""

import json
from fractions import Fraction
from itertools import permutations
from math import prod

import pytest

import chyff
from chyff.formula.nodes import Chain, Mandelstam, Master, Momentum, Product, Sum, atoms
from chyff.independent import berends_giele, klt
from tests.helpers import DATA, PRIME, analytic_numerator, cli

pytestmark = pytest.mark.usefixtures("by_duality")

FORMS = [
    (4, "pfaffian"),
    (5, "pfaffian"),
    (6, "pfaffian"),
    (4, "master"),
    (5, "master"),
    (6, "master"),
    (7, "master"),
]


def basis(legs):
    return [(1, *alpha, legs - 1, legs) for alpha in permutations(range(2, legs - 1))]


@pytest.mark.parametrize(("legs", "form"), FORMS)
def test_relabelled_formulas_give_the_amplitudes_and_the_double_copy(legs, form):
    point = chyff.point(legs, prime=PRIME, seed=5)
    kinematics = point.kinematics()
    numerators = {order: analytic_numerator(legs, form).evaluate(point, order=order) for order in basis(legs)}
    assert numerators == chyff.all_numerators(legs, at=point)

    by_alpha = {order[1:-2]: kinematics.one * value for order, value in numerators.items()}
    amplitudes = {order: berends_giele.yang_mills(kinematics, order) for order in basis(legs)}
    for order in [*basis(legs)[:3], (2, 1, *range(3, legs + 1))]:
        assert klt.amplitude_from_numerators(kinematics, order, by_alpha) == berends_giele.yang_mills(
            kinematics, order
        )
    assert sum(amplitudes[order] * numerators[order] for order in numerators) == chyff.integral(
        legs, "PfPsi^2", at=point
    )


@pytest.mark.parametrize(("legs", "form"), FORMS)
def test_gauge_invariance_in_every_leg(legs, form):
    kinematics = chyff.point(legs, prime=PRIME).kinematics()
    assert analytic_numerator(legs, form).evaluate(kinematics) != 0
    for leg in range(1, legs + 1):

        def longitudinal(name, pair, value, leg=leg):
            if name == "ek" and pair[0] == leg:
                return kinematics.kk(*pair)
            return kinematics.ek(sum(pair) - leg, leg) if name == "ee" and leg in pair else value

        assert analytic_numerator(legs, form).evaluate(kinematics.map(longitudinal)) == 0


@pytest.mark.parametrize("legs", [7, 8, pytest.param(9, marks=pytest.mark.slow)])
def test_master_form_is_verified_and_gives_the_reference_values(legs, tmp_path):
    result = analytic_numerator(legs)
    assert result.probes <= 60
    assert chyff.verify(result)
    result.save(tmp_path / "n.json")
    assert (tmp_path / "n.json").stat().st_size < 10**6
    entries = [
        e
        for e in json.loads((DATA / "values.json").read_text())
        if e["command"][:2] == ["numerator", str(legs)]
    ]
    assert entries
    for entry in entries:
        *flags, point = entry["command"][2:]
        assert cli("eval", tmp_path / "n.json", *flags, DATA / point) == (0, entry["value"] + "\n", "")


def test_six_legs_take_at_most_8000_probes():
    result = analytic_numerator(6, "pfaffian")
    assert len(result.formulas[0].terms) == 458
    assert 0 < result.probes <= 8000


@pytest.mark.parametrize(("legs", "count"), [(5, 5), (6, 16), (7, 65), (8, 326)])
def test_master_coefficients_are_short_products_of_linear_forms(legs, count):
    terms = analytic_numerator(legs, "master").formulas[0].terms
    assert len(terms) == count
    for term in terms:
        *factors, (last, _) = term.factors if isinstance(term, Product) else [(term, 1)]
        assert isinstance(last, Master)
        assert len(factors) <= 2 * (legs - 3)
        for factor, exponent in factors:
            assert isinstance(factor, Mandelstam) or exponent > 0
            assert not isinstance(factor, Sum) or len(factor.terms) == 2
            assert all(isinstance(a, Mandelstam) or isinstance(a.left, Momentum) for a in atoms(factor))


@pytest.mark.parametrize("legs", [4, 5])
def test_both_forms_expand_to_the_same_monomials(legs):
    expanded = analytic_numerator(legs, "pfaffian").expand()
    assert expanded == analytic_numerator(legs, "master").expand()
    assert expanded.expand() == expanded
    assert chyff.verify(expanded)
    assert not any(isinstance(atom, Chain) and atom.fields for atom in atoms(expanded.formulas[0]))
    assert expanded.formulas != chyff.amplitude(legs, "yang-mills").expand().formulas


def test_a_monomial_coefficient_is_that_of_the_expansion():
    point, expanded = chyff.point(5), analytic_numerator(5).expand()
    for term in expanded.formulas[0].terms[::25]:
        polarized = [
            f for f in term.factors if isinstance(f[0], Chain) and f[0].spelling("text", 5).startswith("e")
        ]
        monomial = "*".join("e{3}({1},{4})".format(*atom.spelling("text", 5)) for atom, _ in polarized)
        rest = Product(term.constant, tuple(f for f in term.factors if f not in polarized))
        expected = chyff.Result(expanded.subject, (rest,)).evaluate(point)
        assert chyff.monomial_coefficient(5, monomial, at=point) == expected != 0


@pytest.mark.parametrize("prime", [None, PRIME])
def test_a_monomial_coefficient_is_finite_at_a_pole_of_other_monomials(prime):
    point = chyff.Point(4, {(1, 2): 2, (1, 3): 0}, prime=prime)
    assert chyff.monomial_coefficient(4, "ee(1,2)*ek(3,1)*ek(4,1)", at=point) == 0
    with pytest.raises(chyff.PoleError, match="s13"):
        chyff.monomial_coefficient(4, "ee(1,3)*ek(2,1)*ek(4,2)", at=point)


def test_a_monomial_coefficient_at_seven_legs_needs_no_polarisations():
    full = chyff.point(7, prime=PRIME).kinematics()
    point = chyff.Point(7, full.tables["kk"], prime=PRIME)
    chosen = {("ee", (1, 7)), *(("ek", (leg, 1)) for leg in range(2, 7))}
    removed = {("ek", (leg, 7)) for leg in range(2, 7)}
    unit = full.map(
        lambda name, pair, x: (
            x if name == "kk" else full.one * (((name, pair) in chosen) - ((name, pair) in removed))
        )
    )
    monomial = "ee(7,1)*ek(2,1)*ek(3,1)*ek(4,1)*ek(5,1)*ek(6,1)"
    assert chyff.monomial_coefficient(7, monomial, at=point) == klt.numerator(unit, (2, 3, 4, 5)) != 0


@pytest.mark.parametrize(
    ("monomial", "message"),
    [
        ("ee(1,2)", "each of the 4 legs once"),
        ("ee(1,2)*ek(3,4)*ek(4,1)", "not independent"),
        ("s(1,2)", "product"),
    ],
)
def test_bad_monomials(monomial, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.monomial_coefficient(4, monomial, at=chyff.point(4))


def planar_graphs(word):
    if len(word) == 1:
        yield word[0], []
    for cut in range(1, len(word)):
        for left, left_poles in planar_graphs(word[:cut]):
            for right, right_poles in planar_graphs(word[cut:]):
                yield (left, right), [*left_poles, *right_poles, word]


@pytest.mark.parametrize("order", [(1, 2, 3, 4), (3, 1, 4, 2, 5), (2, 5, 1, 4, 3, 6)])
def test_graph_numerators_add_up_to_the_amplitude(order):
    shared = chyff.Solutions(chyff.point(len(order)))
    kinematics = shared.point.kinematics()
    total = sum(
        chyff.graph_numerator(len(order), graph, at=shared)
        / prod(map(kinematics.s, poles[:-1]), start=Fraction(1))
        for graph, poles in planar_graphs(order[:-1])
    )
    assert total == berends_giele.yang_mills(kinematics, order)


def test_graph_numerators_obey_jacobi():
    point, a, b, c = chyff.point(6), (1, 3), 5, 2
    values = [
        chyff.graph_numerator(6, (4, (x, (y, z))), at=point) for x, y, z in [(a, b, c), (b, c, a), (c, a, b)]
    ]
    assert sum(values) == 0
    values = [
        chyff.graph_numerator(6, (b, (x, (y, z))), at=point) for x, y, z in [(a, 4, c), (4, c, a), (c, a, 4)]
    ]
    assert sum(values) == 0
    assert all(values)


@pytest.mark.parametrize("graph", [(1, 2, 3), ((1, 2), 2), ((1, 2), 4), "123", ((1, 2), None)])
def test_bad_graphs(graph):
    with pytest.raises(chyff.InputError, match="graph"):
        chyff.graph_numerator(4, graph, at=chyff.point(4))


def test_an_analytic_numerator_in_another_order():
    for form in ("pfaffian", "master"):
        result = chyff.numerator(5, order=(1, 3, 2, 4, 5), form=form)
        assert chyff.verify(result)
        point = chyff.point(5)
        assert (
            result.evaluate(point, order="1,2,3,4,5")
            == chyff.numerator(5, at=point)
            != result.evaluate(point)
        )
