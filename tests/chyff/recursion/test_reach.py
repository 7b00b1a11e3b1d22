"""Past the reach of the paper's method, against the plain checks and against identities."""

import random
from fractions import Fraction
from itertools import combinations
from math import comb

import mpmath
import numpy as np
import pytest
from flint import acb, nmod

import chyff
from chyff.independent import berends_giele
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.theories import THEORIES
from tests.chyff.batch.support import Counting
from tests.chyff.rounded.support import event, written
from tests.helpers import PRIME


def with_zeros(legs, pairs, prime=PRIME):
    """A random point at which these k_i·k_j vanish."""
    rng = random.Random(legs)
    momenta = [0 if pair in pairs else rng.randrange(1, 10**6) for pair in momentum_coordinates(legs)]
    polarizations = [rng.randrange(1, 100) for _ in polarization_coordinates(legs)]
    return chyff.Point(legs, **Kinematics.from_coordinates(legs, momenta, polarizations).tables, prime=prime)


@pytest.mark.parametrize(
    ("legs", "prime", "helicities"),
    [
        (20, 2**63 - 25, None),
        (17, 1048583, "-+-++--+++-+-++-+"),
        (12, None, None),
        (12, None, "--+-+++-++-+"),
    ],
)
def test_any_order_at_any_point(legs, prime, helicities):
    order = random.Random(legs).sample(range(1, legs + 1), legs)
    point = chyff.point(legs, prime=prime, helicities=helicities)
    expected = berends_giele.yang_mills(point.kinematics(), order)
    assert chyff.amplitude(legs, "yang-mills", at=point, orders=order) == expected != 0


def test_twenty_planar_legs_count_the_graphs():
    def x(i, j):
        return int(1 < (j - i) % 20 < 19)

    kk = {
        (i, j): x(i, j + 1) + x(i + 1, j) - x(i, j) - x(i + 1, j + 1)
        for i, j in combinations(range(1, 21), 2)
    }
    assert chyff.amplitude(20, "biadjoint", at=chyff.Point(20, kk)) == comb(36, 18) // 19


def test_a_pole_at_twenty_legs_is_named():
    with pytest.raises(chyff.PoleError, match=r"^pole at s23 = .*, s\(11,12\) = .*: the value is infinite"):
        chyff.amplitude(20, "yang-mills", at=with_zeros(20, [(2, 3), (11, 12), (4, 9)]))


def test_a_pole_without_a_residue_gives_its_limit():
    # With leg 2 soft, pions vanish (Adler's zero), although single graphs have 0/0.
    kk = chyff.point(13).kinematics().tables["kk"]
    soft = {
        pair: kk.get((max(pair[0] - 1, 1), pair[1] - 1), 0) * (2 not in pair)
        for pair in combinations(range(1, 15), 2)
    }
    assert chyff.amplitude(14, "nlsm", at=chyff.Point(14, soft, prime=PRIME)) == 0


@pytest.mark.parametrize("legs", [9, pytest.param(12, marks=pytest.mark.slow)])
def test_numerators_where_their_graphs_have_poles(legs, tmp_path):
    # The order (1,2,…,n) has none of these poles, and m(α|β) is zero unless α and β have a graph in common.
    point = with_zeros(legs, [(2, 4), (3, 6)])
    reports, workers = [], Counting()
    options = {"at": point, "store": tmp_path / "store", "executor": workers}
    numerators = chyff.all_numerators(legs, progress=lambda *report: reports.append(report), **options)
    assert reports[-1] == ("points on a line", workers.calls, workers.calls)
    assert chyff.all_numerators(legs, **options) == numerators and workers.calls == reports[-1][1]
    order, kinematics = tuple(range(1, legs + 1)), point.kinematics()
    if legs == 9:
        currents = berends_giele.ScalarCurrents(kinematics)
        total = sum(currents.amplitude(order, beta) * value for beta, value in numerators.items())
        assert total == berends_giele.yang_mills(kinematics, order)
    # Each numerator is the first with its legs relabelled.
    last = next(reversed(numerators))
    relabelled = kinematics.relabelled(last).map(lambda _, __, x: int(x))
    assert chyff.numerator(legs, at=chyff.Point(legs, **relabelled.tables, prime=PRIME)) == numerators[last]


def test_the_array_has_the_order_and_the_values_of_the_dict():
    for prime, kind in ((2**63 - 25, np.uint64), (None, object)):
        point = chyff.point(6, prime=prime)
        array = chyff.numerator_array(6, at=point)
        assert array.dtype == kind and array.shape == (6,) and array.flags.writeable
        assert array.tolist() == [
            chyff.numerator(6, at=point, order=o) for o in chyff.all_numerators(6, at=point)
        ]
    assert type(array[0]) is Fraction


def test_a_long_job_reports_progress_stops_and_is_stored(tmp_path):
    point, reports = chyff.point(11, prime=PRIME), []

    def stop(*report):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        chyff.numerator_array(11, at=point, progress=stop, store=tmp_path / "store")
    first = chyff.numerator_array(
        11, at=point, progress=lambda *r: reports.append(r), store=tmp_path / "store"
    )
    assert len(reports) > 1 and reports[-1][1:] == (40320, 40320)
    assert (chyff.numerator_array(11, at=point, progress=stop, store=tmp_path / "store") == first).all()


@pytest.mark.parametrize("theory", ["yang-mills", "gravity", "nlsm"])
def test_it_runs_on_scalars_of_any_kind(theory):
    point = chyff.point(6)
    recursion, exact = (
        THEORIES[theory].recursion(6, (tuple(range(1, 7)),)),
        chyff.amplitude(6, theory, at=point),
    )

    def value(kind):
        return recursion(point.kinematics().map(lambda _, __, x: kind(x.numerator) / x.denominator))[0]

    assert value(Fraction) == exact
    assert value(lambda x: nmod(x, PRIME)) * exact.denominator == exact.numerator
    assert value(complex) == pytest.approx(float(exact), rel=1e-9)
    assert value(acb).overlaps(acb(exact.numerator) / exact.denominator)


@pytest.mark.parametrize("legs", [9, pytest.param(12, marks=pytest.mark.slow)])
def test_gravity_at_a_rounded_point_has_the_symmetry_of_its_legs(legs):
    with mpmath.workdps(30):
        rows = np.array(written(event(legs, "plain", random.Random(0)), 17), float)
    signs, moved = np.array(list("-+-++-+-++-+"[:legs])), np.roll(range(legs), 3)
    first, second = (
        chyff.amplitude(legs, "gravity", at=rows[order], metric="+---", helicities="".join(signs[order]))
        for order in (range(legs), moved)
    )
    assert first == pytest.approx(second, rel=1e-12, abs=0) and first != 0
