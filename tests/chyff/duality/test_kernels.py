"""The compiled operators against the plain ones, at the ends of the range of each kind of arithmetic."""

import random

import numpy as np
import pytest
from flint import nmod

import chyff
from chyff.duality import TreeOperators, compiled, kernels
from chyff.duality.compiled import CompiledOperators
from chyff.recursion.threads import share
from reconstruct.field.compiled import linear
from tests.helpers import PRIME, small_point

PRIMES = [2**20 + 7, PRIME, 2**50 + 55, 2**63 - 25]


def random_ratio(rng, legs):
    r, d = rng.sample(range(1, legs - 1), 2)
    return [tuple(rng.sample(side, 2)) for side in rng.sample([(r, d), (r, legs - 1), (d, legs - 1)], 2)]


def numbers(vector):
    rows = vector.entries.reshape(-1, vector.operators.sizes[-2])[:, : len(vector.order) - 1]
    return [vector.factor * int(x) for x in rows.ravel().tolist()]


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("legs", [6, 7, 8, 9])
def test_every_operation_has_the_entries_of_its_plain_twin(legs, prime):
    rng, point = random.Random(legs), chyff.point(legs, prime=prime).kinematics()
    plain, fast = TreeOperators(point), CompiledOperators(point)
    table = [rng.randrange(prime) for _ in range(plain.start().entries.size)]
    scalars, words = [nmod(x, prime) for x in table], np.array(table, np.uint64)
    x, y = plain.start(), fast.start()
    for step in range(4):
        ratio = random_ratio(rng, legs)
        x, y = plain.times_ratio(x, *ratio), fast.times_ratio(y, *ratio)
        if step == 1:
            x, y = x + plain.from_paths(scalars) * scalars[0], y + fast.from_paths(words) * scalars[0]
        assert x.order == y.order and list(x.entries.ravel()) == numbers(y)
    order = rng.sample(range(1, legs - 1), legs - 2)
    tree = {leg: rng.choice(order[:place]) for place, leg in enumerate(order) if place}
    assert x[tree] == y[tree] != 0 and x.paired(scalars) == y.paired(words) != 0


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("legs", [11, 12, 13])
def test_the_last_axes_of_many_legs_with_the_largest_residues(legs, prime):
    """Their rows fill a vector, or have one or two entries more."""
    rng, point = random.Random(legs), chyff.point(legs, prime=prime, seed=3).kinematics()
    plain, fast = TreeOperators(point), CompiledOperators(point)
    order, level = tuple(rng.sample(range(1, legs - 1), legs - 2)), legs - 5
    layout, size = compiled._layout(order), fast.sizes[level]
    for kind, operator in ((kernels.APPLY, plain.apply), (kernels.SOLVE, plain.solve)):
        for group in (order[:2], (order[0], legs - 1), order[: level - 1]):
            entries = [
                rng.choice([prime // 2, -(prime // 2), rng.randrange(prime // 2)]) for _ in range(size)
            ]
            memory, stack = np.zeros(2 * size + 16, type(fast.p)), np.zeros((kernels.STACK, 5), np.int64)
            memory[:size], stack[0] = entries, (kind, compiled._set(group), level, 0, 0)
            kernels.run(stack, 1, layout, memory, size, fast._rows(order[-1]), fast.p)
            block = np.array([nmod(x, prime) for x in entries]).reshape(level, level + 1, level + 2)
            expected = operator(set(group), block, order[level:])
            assert linear.to_integers(memory[:size], fast.p) == list(map(int, expected.ravel()))


@pytest.mark.parametrize("legs", [9, pytest.param(12, marks=pytest.mark.slow)])
def test_threads_change_no_entry(legs, monkeypatch):
    monkeypatch.setattr(compiled, "_THREADED_LEGS", legs)
    rng, point = random.Random(0), chyff.point(legs, prime=PRIME).kinematics()

    def backwards(work, pieces, threads):
        for piece in reversed(list(pieces)):
            work(piece)

    teams = [CompiledOperators(point, *team) for team in [(1,), (3, share), (50, backwards)]]
    vectors = [operators.start() for operators in teams]
    for _ in range(8):
        ratio = random_ratio(rng, legs)
        vectors = [operators.times_ratio(x, *ratio) for operators, x in zip(teams, vectors, strict=True)]
    first, *others = (vector.entries.astype(np.int64) % PRIME for vector in vectors)
    assert first.any() and all(np.array_equal(first, other) for other in others)


def test_it_refuses_the_points_that_the_plain_operators_do():
    rng, outcomes = random.Random(1), set()

    def outcome(operators, ratio):
        try:
            return int(operators.times_ratio(operators.start(), *ratio)[{2: 1, 3: 2, 4: 3, 5: 4}]) > -1
        except ZeroDivisionError:
            return False

    for seed in range(40):
        point, ratio = small_point(7, seed, 12, PRIME).kinematics(), random_ratio(rng, 7)
        outcomes.add((outcome(TreeOperators(point), ratio), outcome(CompiledOperators(point), ratio)))
    assert outcomes == {(True, True), (False, False)}
