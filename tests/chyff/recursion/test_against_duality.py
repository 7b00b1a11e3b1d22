"""The two methods share no arithmetic, and must agree in every value and in every message."""

import random
from functools import partial

import pytest

import chyff
from chyff.engine.lines import vanishing_channels
from chyff.integrands.poles import pole_orders
from chyff.subjects.commands import ask
from tests.helpers import PRIME, small_point

PRIMES = [PRIME, 1048583, 2**63 - 25, 2**31 - 1]

ORDERED = ("biadjoint", "yang-mills", "nlsm")
DOUBLE_COPIES = ("gravity", "born-infeld", "galileon")


def random_orders(rng, legs, theory):
    alpha = rng.sample(range(1, legs + 1), legs)
    if theory != "biadjoint":
        return [alpha] * (theory in ORDERED)
    # Two unrelated orders would mostly have no graph in common.
    a, b = sorted(rng.sample(range(legs + 1), 2))
    beta, turn = alpha[:a] + alpha[a:b][::-1] + alpha[b:], rng.randrange(legs)
    return [alpha, beta[turn:] + beta[:turn]]


def random_graph(rng, legs):
    branches = rng.sample(range(1, legs), legs - 1)
    while len(branches) > 1:
        place = rng.randrange(len(branches) - 1)
        branches[place : place + 2] = [tuple(branches[place : place + 2])]
    return branches[0]


def calls(rng, legs):
    for theory in (*ORDERED, *DOUBLE_COPIES):
        yield partial(chyff.amplitude, legs, theory, orders=random_orders(rng, legs, theory))
    yield partial(chyff.numerator, legs, order=[1, *rng.sample(range(2, legs - 1), legs - 3), legs - 1, legs])
    yield partial(chyff.graph_numerator, legs, random_graph(rng, legs))
    yield partial(chyff.all_numerators, legs)


def compared(rng, point):
    """The outcome of each call, which is the same by both methods."""

    def outcome(call, method):
        try:
            return call(at=point, method=method)
        except chyff.ChyffError as error:
            return f"{type(error).__name__}: {error}"

    outcomes = []
    for call in calls(rng, point.legs):
        outcomes.append(outcome(call, "recursion"))
        assert outcomes[-1] == outcome(call, "duality"), call
    return outcomes


@pytest.mark.parametrize("helicities", [False, True])
@pytest.mark.parametrize(
    ("legs", "prime"), [*((n, PRIMES[n % 4]) for n in range(4, 10)), (4, None), (6, None), (7, None)]
)
def test_generic_and_four_dimensional_points(legs, prime, helicities):
    rng = random.Random(legs)
    signs = "".join(rng.sample("--+++-+-+"[:legs], legs)) if helicities else None
    outcomes = compared(rng, chyff.point(legs, seed=legs, prime=prime, helicities=signs))
    assert not any(isinstance(outcome, str) for outcome in outcomes)
    assert outcomes[1] != 0


@pytest.mark.parametrize(
    ("legs", "size", "seeds", "prime"),
    [
        (4, 1, 12, None),
        (5, 2, 8, PRIME),
        (5, 2, 3, 1048583),
        (5, 3, 3, None),
        (6, 3, 3, 2**63 - 25),
        (7, 8, 1, PRIME),
        pytest.param(6, 1, 10, None, marks=pytest.mark.slow),
        pytest.param(7, 3, 3, PRIME, marks=pytest.mark.slow),
        pytest.param(8, 12, 1, PRIME, marks=pytest.mark.slow),
        pytest.param(9, 30, 1, PRIME, marks=pytest.mark.slow),
    ],
)
def test_small_integer_points(legs, size, seeds, prime):
    points = (small_point(legs, seed, size, prime) for seed in range(1000))
    special = (point for point in points if vanishing_channels(point.kinematics()))
    kinds = {
        isinstance(outcome, str)
        for seed, point in zip(range(seeds), special, strict=False)
        for outcome in compared(random.Random(seed), point)
    }
    assert kinds == {True, False}, "there must be poles, and values"


@pytest.mark.parametrize("missing", [{1}, {2}, {3, 5}, {1, 2, 3, 4, 5}])
def test_the_same_missing_polarisation_is_named(missing):
    tables = chyff.point(5).kinematics().tables
    ek = {pair: x for pair, x in tables["ek"].items() if pair[0] not in missing}
    ee = {pair: x for pair, x in tables["ee"].items() if not missing & set(pair)}
    outcomes = compared(random.Random(0), chyff.Point(5, tables["kk"], ek, ee))
    assert outcomes[1].startswith("InputError") and outcomes[4].startswith("InputError")


@pytest.mark.parametrize("theory", ORDERED)
@pytest.mark.parametrize("legs", [4, 6, 8, 10])
def test_an_ordered_amplitude_has_the_poles_of_its_integrand(theory, legs):
    request = ask("amplitude", legs, theory, order=random_orders(random.Random(legs), legs, theory))
    assert list(request.quantity.poles().items()) == list(pole_orders(request.expression, legs).items())
