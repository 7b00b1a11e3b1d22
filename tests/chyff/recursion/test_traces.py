"""A single trace by the gluons' recursion, against the paper's method through χ."""

import random

import numpy as np
import pytest

import chyff
from chyff.engine.exact import Evaluation
from chyff.engine.routes import RecursionRoute
from chyff.engine.run import Run
from chyff.subjects.commands import ask
from tests.chyff.engine.trees.support import through_chi
from tests.chyff.rounded.support import event
from tests.helpers import DATA, PRIME, cli, small_point

THEORIES = ["yang-mills-scalar", "einstein-yang-mills"]


def random_amplitude(rng, theory, legs):
    order = rng.sample(range(1, legs + 1), legs)
    trace = rng.sample(order, rng.randint(2, legs))
    return ask("amplitude", legs, theory, order=[order, trace] if theory == THEORIES[0] else trace).quantity


def by_recursion(quantity, point, compiled=False):
    try:
        return Evaluation(point, RecursionRoute(quantity.recursion, compiled), quantity.poles).array(Run())[0]
    except chyff.PoleError as error:
        return str(error)


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_random_traces(theory, legs):
    rng, point, values = random.Random(legs), chyff.point(legs, prime=PRIME), []
    for _ in range(6):
        quantity = random_amplitude(rng, theory, legs)
        values.append(through_chi(quantity, point))
        assert by_recursion(quantity, point) == by_recursion(quantity, point, compiled=True) == values[-1]
    assert sum(map(bool, values)) >= 3


@pytest.mark.parametrize("theory", THEORIES)
def test_special_points_have_the_same_limits_and_poles(theory):
    rng, kinds = random.Random(5), set()
    for seed in range(16):
        quantity, point = random_amplitude(rng, theory, 5), small_point(5, seed, 2, PRIME)
        value = through_chi(quantity, point)
        assert value == by_recursion(quantity, point)
        kinds.add(type(value))
    assert kinds == {int, str}


@pytest.mark.parametrize(("theory", "orders"), [(THEORIES[0], ["132456", "1425"]), (THEORIES[1], ["2163"])])
def test_both_methods_print_the_same_at_a_rounded_point(theory, orders):
    command = [
        "amplitude",
        6,
        theory,
        "--at",
        DATA / "points/jets6.txt",
        "--helicities=-+-+++",
        "--metric=+---",
    ]
    command += [word for order in orders for word in ("--order", order)]
    first, second = (cli(*command, "--method", method) for method in ("recursion", "duality"))
    assert first == second and first[0] == 0 and complex(first[1]) != 0


def test_scalars_need_no_polarisations():
    point = chyff.point(12, prime=PRIME)
    bare = chyff.Point(12, point.kinematics().tables["kk"], prime=PRIME)
    assert chyff.amplitude(12, THEORIES[0], at=bare) == chyff.amplitude(12, "biadjoint", at=bare) != 0


@pytest.mark.slow
def test_many_legs():
    point, trace = chyff.point(12, prime=PRIME), (3, 1, 7, 12, 5)
    [expression] = ask("amplitude", 12, THEORIES[1], order=trace).quantity.integrands
    assert (
        chyff.amplitude(12, THEORIES[1], orders=trace, at=point)
        == chyff.integral(12, expression, at=point)
        != 0
    )
    point = chyff.point(20, prime=PRIME)
    assert chyff.amplitude(20, THEORIES[0], at=point) == chyff.amplitude(20, "biadjoint", at=point) != 0


@pytest.mark.parametrize(("theory", "orders"), [(THEORIES[0], ["132456", "1425"]), (THEORIES[1], ["2163"])])
def test_an_array_of_real_momenta(theory, orders, monkeypatch):
    monkeypatch.setattr("chyff.engine.plan._loading", lambda kernels: 0.0)
    momenta = np.array([event(6, "generic", random.Random(1))] * 40, float)
    values = chyff.amplitudes(6, theory, momenta, "-+-+++", orders=orders)
    point = chyff.as_point(momenta[0], metric="+---", helicities="-+-+++")
    expected = complex(chyff.amplitude(6, theory, at=point, orders=orders, method="duality"))
    assert expected and values[0] == pytest.approx(expected, rel=1e-8, abs=0)
