"""Points where the algebra degenerates: a finite value is returned, and a pole is named."""

import re
from fractions import Fraction
from itertools import combinations
from math import comb, prod

import pytest

import chyff
import reconstruct
from chyff.engine.lines import vanishing_channels
from chyff.independent import berends_giele, klt
from tests.helpers import PRIME, analytic_numerator, cli, small_point

pytestmark = pytest.mark.usefixtures("each_method")


def is_planar(channel, legs):
    return sum((leg % legs + 1) not in channel for leg in channel) == 1


def named_channels(message):
    return [tuple(map(int, labels)) for labels in re.findall(r"s(\d+) =", message)]


@pytest.mark.parametrize("prime", [None, 1048583, 2**63 - 25])
@pytest.mark.parametrize(("legs", "size", "count"), [(4, 2, 20), (5, 3, 25), (6, 4, 15), (7, 6, 5)])
def test_small_integer_points_agree_with_berends_giele(legs, size, count, prime):
    order, finite_special = tuple(range(1, legs + 1)), 0
    for seed in range(count):
        point = small_point(legs, seed, size, prime)
        vanishing = vanishing_channels(point.kinematics())
        poles = [channel for channel in vanishing if is_planar(channel, legs)]
        if poles:
            with pytest.raises(chyff.PoleError, match="pole at") as error:
                chyff.amplitude(legs, "biadjoint", at=point)
            assert named_channels(str(error.value)) == poles
            continue
        finite_special += bool(vanishing)
        kinematics = point.kinematics()
        assert chyff.amplitude(legs, "yang-mills", at=point) == berends_giele.yang_mills(kinematics, order)
        assert chyff.amplitude(legs, "biadjoint", at=point) == berends_giele.biadjoint(
            kinematics, order, order
        )
    assert finite_special


def planar_point(legs):
    """Every planar s_I is 1."""

    def x(i, j):
        return int(1 < (j - i) % legs < legs - 1)

    pairs = combinations(range(1, legs + 1), 2)
    return chyff.Point(
        legs, {(i, j): x(i, j + 1) + x(i + 1, j) - x(i, j) - x(i + 1, j + 1) for i, j in pairs}
    )


@pytest.mark.parametrize("legs", [4, 5, 6, 7, 8, pytest.param(9, marks=pytest.mark.slow)])
def test_planar_kinematics_count_the_graphs(legs):
    assert chyff.amplitude(legs, "biadjoint", at=planar_point(legs)) == comb(2 * legs - 4, legs - 2) // (
        legs - 1
    )


@pytest.mark.parametrize(
    "helicities", ["--++", "-+-++", "+-++-+", "--+++++", "-+++-+++", "--+--+", "-++++++"]
)
def test_helicity_states_agree_with_berends_giele(helicities):
    legs = len(helicities)
    point = chyff.point(legs, helicities=helicities, prime=PRIME, seed=3)
    value = chyff.amplitude(legs, "yang-mills", at=point)
    assert value == berends_giele.yang_mills(point.kinematics(), range(1, legs + 1))
    assert (value == 0) == (helicities.count("-") < 2)
    assert chyff.numerator(legs, at=point) == klt.numerator(point.kinematics(), range(2, legs - 1))


def test_coinciding_solutions():
    # Three-dimensional five-leg kinematics: the Gram determinant, which is the discriminant of χ, vanishes.
    spinors = [(1, 0), (0, 1), (1, 2), (3, 1), (2, 7)]
    rows = [[a * a, a * b, b * b] for a, b in spinors]
    weights = [None, None, None, Fraction(3), Fraction(5)]
    rest = [-sum(w * row[k] for w, row in zip(weights[3:], rows[3:], strict=True)) for k in range(3)]
    weights[2] = rest[1] / 2
    weights[0], weights[1] = rest[0] - weights[2], rest[2] - 4 * weights[2]
    kk = {
        (i + 1, j + 1): weights[i]
        * weights[j]
        * (spinors[i][0] * spinors[j][1] - spinors[i][1] * spinors[j][0]) ** 2
        for i, j in combinations(range(5), 2)
    }
    point = chyff.Point(5, kk)
    (a, b), (c, d) = chyff.matrix(5, "z3", at=point)
    assert (a - d) ** 2 + 4 * b * c == 0
    order = (1, 2, 3, 4, 5)
    assert chyff.amplitude(5, "biadjoint", at=point) == berends_giele.biadjoint(
        point.kinematics(), order, order
    )


def test_a_limit_that_depends_on_the_line_is_a_pole():
    point = chyff.Point(4, {(1, 2): 0, (2, 3): 0})
    with pytest.raises(chyff.PoleError, match="depends on the direction") as error:
        chyff.integral(4, "s(1,3)*PT(1,2,3,4)*PT(1,2,4,3)", at=point)
    assert named_channels(str(error.value)) == [(1, 2)]
    assert chyff.integral(4, "s(1,2)*PT(1,2,3,4)*PT(1,2,4,3)", at=point) == -1


def test_a_pole_that_is_no_invariant_is_still_a_pole():
    # σ_2 = -s12/s13 = 2.
    with pytest.raises(chyff.PoleError, match="no s_I"):
        chyff.residue(4, "1/(z2-2)", at=chyff.Point(4, {(1, 2): 2, (1, 3): -1}))


def test_the_command_names_the_pole(tmp_path):
    chyff.Point(5, {(1, 2): 0, (2, 3): 2, (3, 4): 3, (4, 5): 7, (1, 5): 19}).save(tmp_path / "p.json")
    status, out, err = cli("amplitude", 5, "biadjoint", "--at", tmp_path / "p.json")
    assert (status, out) == (2, "")
    assert "pole at s12 = s(1,2)" in err


@pytest.mark.parametrize("form", ["pfaffian", "master"])
def test_a_saved_numerator_is_finite_wherever_the_numerator_is(form):
    result, outcomes = analytic_numerator(5, form), []
    for seed in range(14):
        point = small_point(5, seed, 2)
        try:
            expected = chyff.numerator(5, at=point, order="1,3,2,4,5")
        except chyff.PoleError:
            with pytest.raises(chyff.PoleError):
                result.evaluate(point, order="1,3,2,4,5")
            outcomes.append("pole")
        else:
            assert result.evaluate(point, order="1,3,2,4,5") == expected
            assert chyff.all_numerators(5, at=point)[1, 3, 2, 4, 5] == expected
            outcomes.append("special" if vanishing_channels(point.kinematics()) else "generic")
    assert {"pole", "special"} <= set(outcomes)


@pytest.mark.parametrize("kk", [{(1, 2): PRIME, (2, 3): 1}, {(1, 2): Fraction(1, PRIME), (2, 3): 1}])
def test_an_unlucky_prime_is_skipped(kk, monkeypatch):
    monkeypatch.setattr("chyff.engine.rational.MAX_LEGS", 0)
    offered, real = [PRIME], reconstruct.random_prime
    monkeypatch.setattr(
        "reconstruct.rationals.random_prime", lambda *a: offered.pop() if offered else real(*a)
    )
    assert chyff.amplitude(4, "biadjoint", at=chyff.Point(4, kk)) == 1 / Fraction(kk[1, 2]) + 1
    assert not offered


def test_a_constant_made_of_earlier_primes_is_not_lost(monkeypatch):
    monkeypatch.setattr("chyff.engine.rational.MAX_LEGS", 0)
    used, real, point = [], reconstruct.random_prime, chyff.Point(4, {(1, 2): 2, (1, 3): 1})
    monkeypatch.setattr("reconstruct.rationals.random_prime", lambda *a: used.append(real(*a)) or used[-1])
    assert chyff.residue(4, "1", at=point) == 1 and used
    constant = 1 + prod(used)
    assert chyff.residue(4, str(constant), at=point) == constant


def test_the_primes_depend_on_the_point():
    def first_prime(point):
        shared = chyff.Solutions(point)
        chyff.amplitude(4, "biadjoint", at=shared, method="duality")
        return next(iter(shared._by_prime))

    points = [chyff.point(4, seed=seed) for seed in range(3)]
    assert len({point._fingerprint for point in points}) == len(set(map(first_prime, points))) == 3
