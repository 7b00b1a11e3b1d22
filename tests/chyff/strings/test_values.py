"""Values at a finite α′."""

import cmath
from fractions import Fraction
from functools import partial
from itertools import permutations
from math import pi

import pytest
from flint import arb

import chyff
import reconstruct
from chyff.kinematics.invariants import momentum_coordinates
from chyff.kinematics.precision import ball, precision
from chyff.kinematics.random_points import random_points
from chyff.strings import numeric
from chyff.strings.products import named, weight_of
from tests.chyff.strings.helpers import gentle_point, point_with, quadrature
from tests.helpers import DATA, PRIME

pytestmark = pytest.mark.filterwarnings("ignore:invariants do not tell")


def gammas(field, above, below):
    with precision(512):
        value = ball(field).real
        for x in above:
            value *= (1 + ball(x).real).gamma()
        for x in below:
            value *= (1 + ball(x).real).rgamma()
        return value


def is_within_its_error(value, exact):
    with precision(512):
        return not value.imag and abs(arb(value.real) - exact) <= value.error < abs(exact) * 1e-15


TINY = Fraction(1, 10**40)


@pytest.mark.parametrize(
    ("s", "t", "alpha"),
    [
        (3, -1, "0.1"),
        ("37/3", "-29/7", 1),
        ("451/7", "-100/3", 1),  # hard scattering
        (2, 5, "-1/2"),  # whole numbers, but no pole
        (Fraction(3, 2) + TINY, "1/5", 1),  # next to a resonance
        (3, "1/7", 1e-30),
    ],
)
def test_four_legs_give_veneziano_s_formula(s, t, alpha):
    point = point_with(4, [s, t])
    x, y = (-2 * Fraction(str(alpha)) * Fraction(own) for own in (s, t))
    exact = gammas(chyff.amplitude(4, "yang-mills", at=point), [x, y], [x + y])
    assert is_within_its_error(chyff.amplitude(4, "open-string", alpha_prime=alpha, at=point), exact)


@pytest.mark.parametrize("alpha", [Fraction(1, 7), Fraction(31, 7), Fraction(2, 3) + TINY])
def test_four_legs_give_virasoro_s_formula(alpha):
    point = point_with(4, [3, -1])
    x = [-alpha * s / 2 for s in (3, -1, -2)]
    exact = gammas(chyff.amplitude(4, "gravity", at=point), x, [-own for own in x])
    assert is_within_its_error(chyff.amplitude(4, "closed-string", alpha_prime=alpha, at=point), exact)


def test_a_zero_comes_with_a_bound():
    value = chyff.amplitude(4, "open-string", alpha_prime=1, at=point_with(4, ["1/5", "4/5"]))  # 1/Γ(-1)
    assert value == 0
    assert 0 < value.error < 1e-25


@pytest.mark.slow
def test_helicities_whose_amplitudes_vanish():
    for theory in "open-string", "closed-string":
        reading = {"at": DATA / "points/jets4.txt", "metric": "+---", "helicities": "-+++"}
        assert chyff.amplitude(4, theory, alpha_prime=1e-6, **reading) == 0


@pytest.mark.parametrize(
    ("legs", "kk"),
    [
        (5, ["13/10", "7/9", "8/7", "-1/3", "5/3"]),
        (6, ["13/10", "7/9", "-1/5", "8/7", "2/3", "1/11", "5/4", "4/9", "3/2"]),
        (5, [2, -1, 4, -2, 3]),  # single steps divide by x13 + 1 and by x24 + 2
        pytest.param(6, [2, -1, 3, 5, -2, -1, 4, -3, 6], marks=pytest.mark.slow),
    ],
)
def test_the_disk_is_its_quadrature(legs, kk):
    point, alpha = point_with(legs, kk), Fraction(-1, 2)
    row, orders = (
        quadrature(point, alpha, 60),
        [(1, *b, legs - 1, legs) for b in permutations(range(2, legs - 1))],
    )
    expected = sum(
        f * chyff.amplitude(legs, "yang-mills", order=o, at=point) for f, o in zip(row, orders, strict=True)
    )
    assert chyff.amplitude(legs, "open-string", alpha_prime=alpha, at=point) == pytest.approx(
        expected, rel=1e-10
    )
    if isinstance(kk[0], str):  # at the other points, other rows have poles
        assert chyff.disk_matrix(legs, at=point, alpha_prime=alpha)[0] == pytest.approx(row, rel=1e-10)


@pytest.mark.parametrize("legs", [5, 7, pytest.param(6, marks=pytest.mark.slow)])
def test_cyclic_symmetry_and_the_monodromy_relations(legs):
    point, alpha = gentle_point(legs), Fraction(2, 3)
    terms = []
    for cut in range(1, legs):
        order = (*range(2, cut + 1), 1, *range(cut + 1, legs + 1))
        phase = 2 * pi * alpha * sum(point.kinematics().kk(1, leg) for leg in range(2, cut + 1))
        terms.append(
            cmath.exp(1j * phase)
            * chyff.amplitude(legs, "open-string", alpha_prime=alpha, order=order, at=point)
        )
    assert abs(sum(terms)) < 1e-13 * max(map(abs, terms))
    assert (
        chyff.amplitude(legs, "open-string", alpha_prime=alpha, order=[*range(3, legs + 1), 1, 2], at=point)
        == terms[0]
    )


@pytest.mark.parametrize(
    ("theory", "legs", "weight"),
    [
        ("open-string", 5, 12),
        ("z-theory", 6, 7),
        ("closed-string", 5, 8),
        *(
            pytest.param(*x, marks=pytest.mark.slow)
            for x in [("open-string", 10, 5), ("closed-string", 8, 6)]
        ),
    ],
)
def test_the_expansion_nears_the_value_with_the_next_power(theory, legs, weight):
    point, alpha = gentle_point(legs, 2), Fraction(1, 25 if legs < 7 else 200)
    expansion = chyff.amplitude(legs, theory, weight=weight, at=point)
    lower = type(expansion)({key: x for key, x in expansion.items() if weight_of(named()[key]) < weight - 1})
    value = chyff.amplitude(legs, theory, alpha_prime=alpha, at=point)
    assert abs(expansion.sum(alpha) - value) < abs(lower.sum(alpha) - value) / 10 < 1e-3 * abs(value)


@pytest.mark.parametrize("theory", ["open-string", "closed-string"])
def test_a_step_is_singular_where_two_exponents_differ_by_an_integer(theory):
    def value(shift):  # x13 - x123 = 3, and no x_I is an integer
        point = point_with(5, [Fraction(7, 6) + shift, "-1/6", "1/3", "1/6", "1/6"])
        return chyff.amplitude(5, theory, alpha_prime=1 if theory == "open-string" else 4, at=point)

    assert value(0) == pytest.approx(value(Fraction(1, 10**17)), rel=1e-13)


def test_a_closed_string_is_symmetric_where_its_open_strings_are_singular():
    point, alpha = point_with(5, [-2, "1/3", "4/7", "-6/5", "9/11"]), 1  # x12/4 = 1, so a sine vanishes
    moved = chyff.Point(5, **point.kinematics().relabelled([4, 3, 5, 1, 2]).tables)
    first, second = (chyff.amplitude(5, "closed-string", alpha_prime=alpha, at=own) for own in (point, moved))
    assert first == second != 0


@pytest.mark.parametrize(
    ("theory", "kk", "message"),
    [
        ("open-string", [1, "1/3", "1/5", "1/7", "1/9"], r"s12, the resonance \(k1\+k2\)² = 2/α′"),
        ("open-string", ["1/3", "1/5", "-1/30", "1/7", "1/9"], r"s45, the resonance \(k4\+k5\)² = 1/α′"),
        ("open-string", ["1/3", "1/5", 0, "1/7", "1/9"], r"s23 = s\(2,3\) = .* = 0"),
        ("closed-string", ["1/3", 2, "1/5", "1/7", "1/9"], r"s13, the resonance \(k1\+k3\)² = 4/α′"),
    ],
)
def test_a_pole_is_named(theory, kk, message):
    with pytest.raises(chyff.PoleError, match=f"pole at {message}"):
        chyff.amplitude(5, theory, alpha_prime=1, at=point_with(5, kk))


@pytest.mark.parametrize("level", [pytest.param(0, marks=pytest.mark.slow), 1, 2])
def test_the_poles_of_z_theory_start_later_where_its_orders_differ(level):
    def value(shift):
        kk = dict(
            zip(
                momentum_coordinates(6),
                (Fraction(1, k) for k in (3, 5, 7, 11, 13, 17, 19, 23, 29)),
                strict=True,
            )
        )
        kk[1, 3] = Fraction(level, 2) - kk[1, 2] - kk[2, 3] + shift
        orders = [None, (1, 4, 2, 5, 3, 6)]
        return chyff.amplitude(6, "z-theory", alpha_prime=1, orders=orders, at=point_with(6, kk.values()))

    if level < 2:
        assert value(0) == pytest.approx(value(Fraction(1, 10**14)), rel=1e-10)
    else:
        assert abs(value(Fraction(1, 10**14))) > 1e9
        with pytest.raises(chyff.PoleError, match="s123"):
            value(0)


@pytest.mark.parametrize(("theory", "field"), [("open-string", "yang-mills"), ("closed-string", "gravity")])
def test_at_zero_it_is_the_field_theory(theory, field):
    point = gentle_point(5)
    value = chyff.amplitude(5, theory, alpha_prime=0, at=point)
    assert float(value) == pytest.approx(chyff.amplitude(5, field, at=point), rel=1e-15)


@pytest.mark.parametrize("theory", ["open-string", "closed-string"])
def test_kernels_and_python_agree(theory, monkeypatch):
    values = []
    for compiled in False, True:
        monkeypatch.setattr(numeric, "kernels_pay", lambda *_, own=compiled: own)
        values.append(chyff.amplitude(5, theory, alpha_prime=3, at=gentle_point(5)))
    assert values[0] == values[1]


@pytest.mark.parametrize(
    "at", [DATA / "points/jets5.txt", DATA / "points/helicity_mmppp.json"], ids=["rounded", "exact"]
)
@pytest.mark.parametrize("choice", [{"alpha_prime": "1/70000001"}, {"weight": 3}], ids=str)
def test_alpha_prime_goes_with_the_true_momenta(at, choice):
    reading = {"metric": "+---", "helicities": "--+++"} if at.suffix == ".txt" else {}

    def ratios(normalisation):
        point = chyff.as_point(at, normalisation=normalisation, **reading)
        found, field = (
            chyff.amplitude(5, "open-string", at=point, **choice),
            chyff.amplitude(5, "yang-mills", at=point),
        )
        if "alpha_prime" in choice:
            return [complex(found / field)]
        assert chyff.amplitude(5, "open-string", **choice).evaluate(point) == found
        return [complex(x / field) for x in found.values()]

    assert ratios("textbook") == pytest.approx(ratios("rational"), rel=1e-13)


@pytest.mark.parametrize("choice", [{"alpha_prime": "1/7"}, {"weight": 2}], ids=str)
def test_a_store_never_takes_a_textbook_point_for_one_with_doubled_momenta(choice, tmp_path):
    def job(at, **keywords):
        return repr(chyff.amplitude(4, "z-theory", at=at, **choice, **keywords))

    textbook, doubled = (
        chyff.as_point(point_with(4, [1, 2]), normalisation="textbook"),
        point_with(4, [2, 4]),
    )
    for k, shape in enumerate([lambda point: point, lambda point: [point, point]]):
        store = tmp_path / f"{k}.store"
        assert job(shape(textbook), store=store) == job(shape(textbook), store=store) != job(shape(doubled))
        with pytest.raises(reconstruct.StoreError, match="another job"):
            job(shape(doubled), store=store)


@pytest.mark.parametrize("choice", [{"alpha_prime": "1/7"}, {"weight": 2}], ids=str)
def test_many_points_in_either_normalisation(choice):
    def last(found):
        return {key: column[-1] for key, column in found.items()} if "weight" in choice else found[-1]

    job = partial(chyff.amplitude, 4, "z-theory", **choice)
    points = [chyff.Point(4, {(1, 2): 1, (2, 3): s}) for s in (3, 2)]
    textbook = chyff.as_point(points[1], normalisation="textbook")
    assert (
        last(job(at=points, normalisation="textbook"))
        == last(job(at=[points[0], textbook]))
        == job(at=textbook)
    )
    if "weight" in choice:
        modular = random_points(4, range(20), prime=PRIME, helicities=None, mass_squared=None)
        one = job(at=modular[19], normalisation="textbook")
        for route in job, job().evaluate:
            assert last(route(at=modular, normalisation="textbook")) == one != job(at=modular[19])


def test_many_points():
    points = [gentle_point(4), point_with(4, [1, 3])]
    values = chyff.amplitude(4, "z-theory", alpha_prime=1, at=points)
    assert values.tolist() == [chyff.amplitude(4, "z-theory", alpha_prime=1, at=points[0]), None]
    assert chyff.disk_matrix(4, alpha_prime=1, at=points).shape == (2, 1, 1)


@pytest.mark.parametrize(
    ("legs", "theory", "keywords", "message"),
    [
        (5, "open-string", {}, "either --weight"),
        (5, "open-string", {"weight": 2, "alpha_prime": 1}, "either --weight"),
        (5, "open-string", {"weight": 13}, "limit is weight 12"),
        (5, "open-string", {"weight": -1}, "from 0 to 12"),
        (5, "open-string", {"weight": 2.5}, "whole number"),
        (5, "open-string", {"weight": True}, "whole number"),
        (5, "open-string", {"alpha_prime": "1+2i"}, "must be real"),
        (5, "open-string", {"alpha_prime": float("nan")}, "α′"),
        (5, "open-string", {"alpha_prime": "1e9/7"}, "α′"),
        (5, "open-string", {"alpha_prime": Fraction(10**9, 7919)}, "the limit of α′"),
        (5, "open-string", {"alpha_prime": 1, "prime": PRIME}, "modulo"),
        (5, "open-string", {"alpha_prime": 1, "at": None}, "needs --at"),
        (5, "open-string", {"weight": 2, "pair": "scalar"}, "pair"),
        (5, "open-string", {"weight": 2, "heavy": True}, "heavy"),
        (5, "open-string", {"weight": 2, "at": chyff.point(5, mass=1)}, "mass"),
        (5, "open-string", {"weight": 2, "method": "duality"}, "duality"),
        (4, "open-string", {"alpha_prime": 1, "at": chyff.Point(4, {(1, 2): 2, (2, 3): 3})}, "polarisations"),
        (5, "closed-string", {"weight": 2, "order": "12345"}, "no order"),
        (5, "yang-mills", {"weight": 2}, "open-string"),
        (5, "gravity", {"alpha_prime": 0}, "open-string"),
        (11, "open-string", {"weight": 2, "at": None}, "10 legs"),
        (9, "closed-string", {"weight": 2, "at": None}, "8 legs"),
        (6, "open-string", {"weight": 9, "at": None}, "weight 8 at 6 legs"),
        (8, "z-theory", {"weight": 2, "at": None}, "reach 7 legs"),
    ],
)
def test_what_is_refused(legs, theory, keywords, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.amplitude(legs, theory, **{"at": gentle_point(5)} | keywords)
