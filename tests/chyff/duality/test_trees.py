"""The closed form on trees, against the algebra modulo χ."""

import random
from itertools import permutations

import numpy as np
import pytest

import chyff
from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import QuotientAlgebra
from chyff.duality import TreeOperators, increasing_trees
from chyff.errors import InputError
from chyff.integrands import PT
from reconstruct import FieldArray

PRIME = 2**31 - 1


def integrals_with_trees(punctures, weight, order):
    trees = increasing_trees(order)
    edges = [[punctures.inverse_difference(*edge) for edge in tree.items()] for tree in trees]
    return punctures.integrals([weight], list(map(punctures.product, edges)))[0]


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_every_entry_is_the_integral_of_the_weight_with_its_tree(legs):
    rng, kinematics = random.Random(legs), chyff.point(legs, prime=PRIME).kinematics()
    punctures, operators = Punctures(QuotientAlgebra(kinematics)), TreeOperators(kinematics)
    vector, weight = operators.start(), PT(range(1, legs + 1)).element(punctures) * (-1) ** (legs + 1)
    for _ in range(12):
        assert list(vector.entries.flat) == integrals_with_trees(punctures, weight, vector.order)
        r, d = rng.sample(range(1, legs - 1), 2)
        sides = rng.sample([(d, r), (r, legs - 1), (legs - 1, d)], 2)
        above, below = (side[:: rng.choice([1, -1])] for side in sides)
        vector = operators.times_ratio(vector, above, below)
        vector = vector.reordered(tuple(rng.sample(vector.order, legs - 2)))
        weight = weight * punctures.difference(*above) * punctures.inverse_difference(*below)


def test_other_propagators_invert_a_shifted_operator():
    kinematics = chyff.point(7).kinematics()
    operators = TreeOperators(kinematics, lambda legs: 1 / (kinematics.s(legs) + 5))
    y = np.arange(24).reshape(2, 3, 4).astype(object)
    for group in map(set, permutations((1, 4, 6), 2)):
        x = operators.solve(group, y, (3, 5, 2))
        assert (operators.apply(group, x, (3, 5, 2)) + 5 * x == y).all()


@pytest.mark.parametrize("legs", [4, 6])
def test_the_numbers_may_be_arrays_of_many_points(legs):
    points = [chyff.point(legs, prime=PRIME, seed=seed).kinematics() for seed in range(3)]
    many = points[0].map(lambda name, pair, _: FieldArray([int(x.tables[name][pair]) for x in points], PRIME))

    def entry(kinematics):
        operators = TreeOperators(kinematics)
        vector = operators.times_ratio(operators.start(), (2, legs - 1), (1, 2))
        return vector[{leg: leg - 1 for leg in range(2, legs - 1)}]

    assert entry(many).values.tolist() == [int(entry(kinematics)) for kinematics in points]


def test_what_is_no_triangle_or_tree_is_refused():
    operators = TreeOperators(chyff.point(5).kinematics())
    vector = operators.start()
    for sides in [((1, 2), (2, 3)), ((1, 2), (3, 4)), ((1, 5), (1, 4)), ((1, 1), (2, 4))]:
        with pytest.raises(InputError, match="triangle"):
            operators.times_ratio(vector, *sides)
    for tree in [{2: 3, 3: 2}, {2: 1}, {1: 2, 2: 3, 3: 1}, {2: 1, 3: 1, 4: 1}]:
        with pytest.raises(InputError, match="not the parent"):
            vector[tree]


def test_the_operators_of_a_triangle_add_up_to_zero():
    operators, block = TreeOperators(chyff.point(6)), np.arange(6).reshape(2, 3)
    sides = [operators.apply(side, block, (2, 4)) for side in ({1, 3}, {3, 5}, {1, 5})]
    assert all(side.any() for side in sides) and not sum(sides).any()
    assert not operators.apply({1, 3, 5}, block, (2, 4)).any()


@pytest.mark.parametrize(
    ("group", "shape", "axes", "cause"),
    [
        ({1, 3}, (2, 3), (2, 2), "different legs"),
        ({1, 3}, (2, 3), (2, 5), "different legs"),
        ({1}, (2, 3), (2, 4), "two or more legs"),
        ({1, 6}, (2, 3), (2, 4), "two or more legs"),
        ({1, 3}, (3, 2), (2, 4), "has the shape"),
    ],
)
def test_a_set_or_a_block_that_does_not_fit_the_axes_is_refused(group, shape, axes, cause):
    with pytest.raises(chyff.InputError, match=cause):
        TreeOperators(chyff.point(6)).solve(group, np.ones(shape, object), axes)
