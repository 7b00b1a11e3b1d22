"""The independent checks, against the reference values and the identities that amplitudes obey."""

import json
import random
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from chyff.errors import InputError
from chyff.independent import klt
from chyff.independent.berends_giele import biadjoint, yang_mills
from chyff.kinematics.invariants import Kinematics, momentum_coordinates
from chyff.kinematics.point import Point
from chyff.reading.points import as_point

DATA = Path(__file__).parents[2] / "data"
PRIME = 2**61 - 1


def reference_entries():
    for entry in json.loads((DATA / "values.json").read_text()):
        command = entry["command"]
        quantity = "numerator" if command[0] == "numerator" else command[2]
        if quantity in ("numerator", "yang-mills", "biadjoint", "gravity"):
            slow = quantity in ("numerator", "gravity") and int(command[1]) > 8
            marks = [pytest.mark.slow] if slow else []
            yield pytest.param(quantity, command, entry["value"], id=" ".join(command), marks=marks)


@pytest.mark.parametrize(("quantity", "command", "expected"), list(reference_entries()))
def test_reference_values(quantity, command, expected):
    kinematics = as_point(DATA / command[command.index("--at") + 1]).kinematics()
    orders = [
        tuple(map(int, command[i + 1].split(","))) for i, word in enumerate(command) if word == "--order"
    ]
    first, second, *_ = [*orders, *[tuple(range(1, kinematics.legs + 1))] * 2]
    value = {
        "numerator": lambda: klt.numerator(kinematics, first[1:-2]),
        "yang-mills": lambda: yang_mills(kinematics, first),
        "biadjoint": lambda: biadjoint(kinematics, first, second),
        "gravity": lambda: klt.gravity(kinematics),
    }[quantity]()
    assert str(value) == expected


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_cyclicity_reflection_and_photon_decoupling(legs):
    kinematics = Point.random(legs, seed=legs, prime=PRIME).kinematics()
    order = random.Random(legs).sample(range(1, legs + 1), legs)
    value = yang_mills(kinematics, order)
    assert value != 0
    assert yang_mills(kinematics, order[2:] + order[:2]) == value
    assert yang_mills(kinematics, order[::-1]) == (-1) ** legs * value
    photon, *rest = order
    assert sum(yang_mills(kinematics, [*rest[:i], photon, *rest[i:]]) for i in range(1, legs)) == 0


@pytest.mark.parametrize("leg", [1, 3, 6])
def test_gauge_invariance(leg):
    kinematics = Point.random(6, seed=1).kinematics()

    def longitudinal(name, pair, value):
        if name == "ek" and pair[0] == leg:
            return kinematics.kk(*pair)
        return kinematics.ek(sum(pair) - leg, leg) if name == "ee" and leg in pair else value

    assert yang_mills(kinematics.map(longitudinal), range(1, 7)) == 0


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_numerators_give_amplitudes_in_any_order(legs):
    kinematics = Point.random(legs, seed=2, prime=PRIME).kinematics()
    numerators = klt.numerators(kinematics)
    order = random.Random(legs).sample(range(1, legs + 1), legs)
    assert klt.amplitude_from_numerators(kinematics, order, numerators) == yang_mills(kinematics, order)
    alpha = tuple(range(legs - 2, 1, -1))
    expected = yang_mills(kinematics, (1, *alpha, legs - 1, legs))
    assert klt.amplitude_from_numerators(kinematics, alpha, numerators) == expected
    assert klt.numerator(kinematics, alpha) == numerators[alpha]


def test_biadjoint_is_symmetric_and_cyclic():
    kinematics = Point.random(6, seed=3, prime=PRIME).kinematics()
    alpha = (2, 5, 1, 3, 6, 4)
    values = {beta: biadjoint(kinematics, alpha, beta) for beta in permutations(range(1, 7))}
    assert all(biadjoint(kinematics, beta, alpha) == value for beta, value in values.items())
    # Orders that share a graph are the separable permutations: 90 of five letters, in six rotations.
    assert sum(value != 0 for value in values.values()) == 90 * 6


def test_only_an_amplitudes_own_propagators_are_poles():
    base = Point.random(6, seed=4).kinematics()
    kk = {pair: base.kk(*pair) for pair in momentum_coordinates(6)} | {(1, 2): 0}
    kinematics = Point(6, kk, base.tables["ek"], base.tables["ee"]).kinematics()
    natural = (1, 2, 3, 4, 5, 6)
    assert yang_mills(kinematics, (1, 3, 2, 4, 5, 6)) != 0
    assert biadjoint(kinematics, natural, (1, 3, 2, 4, 5, 6)) != 0
    assert biadjoint(kinematics, natural, (1, 2, 4, 6, 3, 5)) == 0
    with pytest.raises(ZeroDivisionError):
        yang_mills(kinematics, natural)
    with pytest.raises(ZeroDivisionError):
        biadjoint(kinematics, natural, (2, 1, 3, 4, 5, 6))


def test_scalars_may_be_arrays():
    points = [Point.random(5, seed=seed).kinematics() for seed in range(3)]
    lanes = points[0].map(lambda name, pair, _: np.array([float(k.tables[name][pair]) for k in points]))
    assert isinstance(lanes, Kinematics)
    exact = [klt.gravity(kinematics) for kinematics in points]
    assert all(isinstance(value, Fraction) for value in exact)
    assert klt.gravity(lanes) == pytest.approx([float(value) for value in exact])


@pytest.mark.parametrize("order", [(1, 2, 3), (1, 2, 3, 3), (0, 1, 2, 3)])
def test_bad_orders_are_refused(order):
    with pytest.raises(InputError, match="not an order of the legs 1 to 4"):
        yang_mills(Point.random(4).kinematics(), order)
