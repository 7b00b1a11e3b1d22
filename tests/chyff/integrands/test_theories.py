"""Each theory against Feynman rules, KLT or explicit solutions, and the properties that define it."""

import random
from fractions import Fraction
from functools import cache, partial
from itertools import combinations
from math import prod

import pytest

import chyff
from chyff import InputError, Point
from chyff.independent import berends_giele, klt
from chyff.theories import THEORIES
from tests import explicit, feynman
from tests.helpers import PRIME
from tests.symbolic import chain, equal, s

pytestmark = pytest.mark.usefixtures("by_duality")


@cache
def solutions(legs):
    return chyff.Solutions(Point.random(legs, prime=PRIME))


def amplitude(legs, theory, *orders):
    return chyff.amplitude(legs, theory, at=solutions(legs), orders=orders)


def kinematics(legs):
    return solutions(legs).point.kinematics()


def orders(legs, count=3):
    rng = random.Random(legs)
    return [tuple(range(1, legs + 1)), *(tuple(rng.sample(range(1, legs + 1), legs)) for _ in range(count))]


def traces(legs, most):
    """Sets of legs, shuffled, so that the gauge-fixed legs 1, n-1 and n take each role."""
    rng = random.Random(legs)
    sets = [subset for size in range(2, legs + 1) for subset in combinations(range(1, legs + 1), size)]
    return [tuple(rng.sample(subset, len(subset))) for subset in rng.sample(sets, min(most, len(sets)))]


@pytest.mark.parametrize("legs", [4, 5, 6, 7, 8])
def test_biadjoint_and_yang_mills_follow_their_feynman_rules(legs):
    for alpha in orders(legs):
        assert amplitude(legs, "yang-mills", alpha) == berends_giele.yang_mills(kinematics(legs), alpha) != 0
        for beta in (*orders(legs), alpha[::-1], (alpha[1], alpha[0], *alpha[2:])):
            expected = berends_giele.biadjoint(kinematics(legs), alpha, beta)
            assert amplitude(legs, "biadjoint", alpha, beta) == expected


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_gravity_is_the_klt_square_of_yang_mills(legs):
    assert amplitude(legs, "gravity") == klt.gravity(kinematics(legs)) != 0


@pytest.mark.parametrize("legs", [4, 6, 8])
def test_nlsm_and_galileon_follow_their_feynman_rules(legs):
    for order in orders(legs):
        assert amplitude(legs, "nlsm", order) == feynman.nlsm(kinematics(legs), order) != 0
    assert amplitude(legs, "galileon") == feynman.galileon(kinematics(legs)) != 0


@pytest.mark.parametrize("legs", [4, 6, pytest.param(8, marks=pytest.mark.slow)])
def test_born_infeld_and_galileon_are_double_copies_of_nlsm(legs):
    k = kinematics(legs)
    pions, gluons = partial(feynman.nlsm, k), berends_giele.GluonCurrents(k).amplitude
    assert amplitude(legs, "born-infeld") == feynman.double_copy(k, pions, gluons) != 0
    assert amplitude(legs, "galileon") == feynman.double_copy(k, pions, pions)


@pytest.mark.parametrize("theory", ["nlsm", "born-infeld", "galileon"])
def test_odd_amplitudes_vanish(theory):
    assert amplitude(5, theory) == amplitude(7, theory) == 0
    assert chyff.amplitude(5, theory).to_sympy() == 0


@pytest.mark.parametrize("legs", [4, 5, 6, 7, 8])
def test_yang_mills_scalar_follows_its_feynman_rules(legs):
    rng, non_zero = random.Random(legs), 0
    for trace in traces(legs, 60 if legs < 7 else 10):
        order = rng.sample(range(1, legs + 1), legs)
        # Orders that share no graph give zero, so one trace follows the colour order.
        for flavour in (trace, tuple(leg for leg in order if leg in trace)):
            expected = feynman.yang_mills_scalar(kinematics(legs), order, flavour)
            assert amplitude(legs, "yang-mills-scalar", order, flavour) == expected
            non_zero += expected != 0
    assert non_zero >= 10


@pytest.mark.parametrize(("legs", "count"), [(4, 11), (5, 26), (6, 20), (7, 3)])
def test_einstein_yang_mills_is_the_double_copy_of_yang_mills_scalar(legs, count):
    k = kinematics(legs)
    gluons = berends_giele.GluonCurrents(k).amplitude
    for trace in traces(legs, count):
        expected = feynman.double_copy(k, partial(feynman.yang_mills_scalar, k, trace=trace), gluons)
        assert amplitude(legs, "einstein-yang-mills", trace) == expected != 0


@pytest.mark.parametrize("legs", [4, 5, 6, 7, 8])
def test_one_graviton_is_a_sum_of_gluon_amplitudes(legs):
    """Stieberger and Taylor: A(a_1…a_m; h) = Σ_i ε_h·(k_{a_1} + ⋯ + k_{a_i}) A(a_1…a_i, h, a_{i+1}…a_m)."""
    k = kinematics(legs)
    gluons = berends_giele.GluonCurrents(k).amplitude
    assert amplitude(legs, "einstein-yang-mills") == gluons(range(1, legs + 1))
    for h in (1, 2, legs - 1, legs):
        trace = [leg for leg in orders(legs)[1] if leg != h]
        expected = sum(
            sum(k.ek(h, leg) for leg in trace[:i]) * gluons([*trace[:i], h, *trace[i:]])
            for i in range(1, legs - 1)
        )
        assert amplitude(legs, "einstein-yang-mills", trace) == expected != 0


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_df2_and_conformal_gravity_against_explicit_solutions(legs):
    def w(solution):
        return prod(map(solution.C, range(1, legs + 1)))

    at = chyff.Solutions(explicit.positive_point(legs))
    for order in orders(legs, 1):
        expected = explicit.integral(legs, lambda x, order=order: x.PT(*order) * w(x))
        assert explicit.agrees(chyff.amplitude(legs, "df2", at=at, orders=order), expected)
    expected = explicit.integral(legs, lambda x: x.PfPsi * w(x))
    assert explicit.agrees(chyff.amplitude(legs, "conformal-gravity", at=at), expected)


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_conformal_gravity_is_the_double_copy_of_df2(legs):
    k = kinematics(legs)
    expected = feynman.double_copy(
        k, partial(amplitude, legs, "df2"), berends_giele.GluonCurrents(k).amplitude
    )
    assert amplitude(legs, "conformal-gravity") == expected != 0


@pytest.mark.parametrize("helicities", ["-+-+-+", "++--++", "--++-+"])
def test_four_dimensional_helicities_at_which_pfaffians_vanish_on_most_solutions(helicities):
    at = chyff.Solutions(Point.random(6, prime=PRIME, helicities=helicities))
    k = at.point.kinematics()
    gluons = berends_giele.GluonCurrents(k).amplitude
    assert chyff.amplitude(6, "born-infeld", at=at) == feynman.double_copy(
        k, partial(feynman.nlsm, k), gluons
    )
    for trace in [(2, 3), (6, 1), (4, 1, 5)]:
        scalars = partial(feynman.yang_mills_scalar, k, trace=trace)
        order = orders(6)[1]
        assert chyff.amplitude(6, "yang-mills-scalar", at=at, orders=[order, trace]) == scalars(order) != 0
        expected = feynman.double_copy(k, scalars, gluons)
        assert chyff.amplitude(6, "einstein-yang-mills", at=at, orders=trace) == expected


def test_the_four_leg_formulas_of_the_manual():
    def result(theory, *orders):
        return chyff.amplitude(4, theory, orders=orders).to_sympy()

    product = s(12) * s(13) * s(14)
    fields = chain("k2.F1.k3") * chain("k1.F2.k3") * chain("k1.F3.k2") * chain("k1.F4.k2")
    assert equal(4, result("biadjoint"), 1 / s(12) + 1 / s(14))
    assert equal(4, result("nlsm"), s(13))
    assert equal(4, result("galileon"), -product)
    assert equal(4, result("df2"), s(13) * fields / product**2)
    assert equal(4, result("gravity"), -s(12) * s(14) / s(13) * result("yang-mills") ** 2)
    assert equal(4, result("born-infeld"), -s(12) * s(14) * result("yang-mills"))


def with_polarization(point, leg, e, k):
    """The point with ε_leg replaced by e·ε_leg + k·k_leg."""
    old = point.kinematics()

    def new(name, pair, value):
        other = sum(pair) - leg
        if name == "ek" and pair[0] == leg:
            return e * value + k * old.kk(leg, other)
        return e * value + k * old.ek(other, leg) if name == "ee" and leg in pair else value

    return Point(point.legs, **old.map(new).tables)


@pytest.mark.parametrize(
    ("theory", "given", "spins"),
    [
        ("biadjoint", (), "000000"),
        ("nlsm", (), "000000"),
        ("galileon", (), "000000"),
        ("yang-mills", (), "111111"),
        ("born-infeld", (), "111111"),
        ("df2", (), "111111"),
        ("gravity", (), "222222"),
        ("conformal-gravity", (), "222222"),
        ("yang-mills-scalar", ("123456", "243"), "100011"),
        ("einstein-yang-mills", ("526",), "212211"),
    ],
)
def test_each_leg_is_gauge_invariant_and_has_its_spin(theory, given, spins):
    point = solutions(6).point
    for leg, spin in enumerate(map(int, spins), 1):
        moved = chyff.amplitude(6, theory, at=with_polarization(point, leg, 2, 12345), orders=given)
        assert moved == 2**spin * amplitude(6, theory, *given) % PRIME != 0


def soft(legs, tau):
    """A rational point whose leg n has the momentum τq, and the point without that leg at τ = 0."""
    hard, q = Point.random(legs - 1, seed=1), Point.random(legs, seed=2).kinematics()
    k, inner = hard.kinematics(), range(1, legs)
    kk = {pair: k.kk(*pair) for pair in combinations(inner[:-1], 2) if pair != (1, legs - 2)}
    kk |= {(i, legs): tau * q.kk(i, legs) for i in inner[:-1]}
    ek = {(i, j): k.ek(i, j) for i in inner for j in [j for j in inner if j != i][:-1]}
    ek |= {(i, legs): tau * q.ek(i, legs) for i in inner} | {(legs, j): q.ek(legs, j) for j in inner[:-1]}
    ee = {**k.tables["ee"], **{(i, legs): q.ee(i, legs) for i in inner}}
    return Point(legs, kk, ek, ee), hard


@pytest.mark.parametrize(("theory", "power"), [("nlsm", 1), ("born-infeld", 1), ("galileon", 3)])
def test_adler_zeros(theory, power):
    tau = Fraction(1, 10**12)
    first, second = (chyff.amplitude(6, theory, at=soft(6, t)[0]) for t in (tau, 2 * tau))
    assert float(second / first) == pytest.approx(2**power)


@pytest.mark.parametrize("legs", [5, 6])
def test_soft_factors_tie_the_normalisations_of_n_and_n_minus_1_legs(legs):
    point, hard = soft(legs, Fraction(1, 10**12))
    k, n = point.kinematics(), legs
    gluon = k.ek(n, n - 1) / k.kk(n, n - 1) - k.ek(n, 1) / k.kk(n, 1)
    graviton = sum(k.ek(n, j) ** 2 / k.kk(n, j) for j in range(1, n))
    for theory, factor, given in [
        ("biadjoint", 1 / k.kk(n, 1) + 1 / k.kk(n, n - 1), lambda m: ()),
        ("yang-mills", gluon, lambda m: ()),
        ("df2", gluon, lambda m: ()),
        ("yang-mills-scalar", gluon, lambda m: (range(1, m + 1), (1, 3, 2))),
        ("gravity", graviton, lambda m: ()),
        ("conformal-gravity", graviton, lambda m: ()),
        ("einstein-yang-mills", graviton, lambda m: ((1, 3, 2),)),
    ]:
        with_leg, without = (
            chyff.amplitude(p.legs, theory, at=p, orders=given(p.legs)) for p in (point, hard)
        )
        assert float(with_leg / without / factor) == pytest.approx(1), theory


@pytest.mark.parametrize("legs", [4, pytest.param(5, marks=pytest.mark.slow)])
@pytest.mark.parametrize("theory", THEORIES)
def test_analytic_amplitudes_have_the_same_values(theory, legs):
    given = [orders(legs)[1] if kind.whole else (3, 2) for kind in THEORIES[theory].orders]
    result = chyff.amplitude(legs, theory, orders=given)
    assert result.evaluate(solutions(legs)) == amplitude(legs, theory, *given)


def test_only_the_legs_with_spin_need_polarisations():
    tables = kinematics(5).tables
    one_gluon = Point(5, tables["kk"], {pair: x for pair, x in tables["ek"].items() if pair[0] == 5})
    given = ["12345", "1234"]
    value = chyff.amplitude(5, "yang-mills-scalar", at=one_gluon, orders=given)
    assert value == amplitude(5, "yang-mills-scalar", *given)
    with pytest.raises(InputError, match="needs polarisations"):
        chyff.amplitude(5, "yang-mills-scalar", at=one_gluon, orders=["12345", "123"])


@pytest.mark.parametrize(
    ("theory", "given", "message"),
    [
        ("qcd", [], "unknown theory 'qcd': choose from biadjoint, "),
        ("gravity", ["12345"], "takes no order"),
        ("yang-mills", ["1234"], "must list each of the legs"),
        ("einstein-yang-mills", ["1"], "at least two"),
        ("einstein-yang-mills", ["1,2,6"], "legs 1 to 5"),
        ("yang-mills-scalar", ["12345", "1,2,2"], "once"),
    ],
)
def test_bad_theories_and_orders(theory, given, message):
    with pytest.raises(InputError, match=message):
        amplitude(5, theory, *given)
