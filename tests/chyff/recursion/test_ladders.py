"""The three routes to local numerators agree for any weights: one by one, on arrays, and by kernels."""

from itertools import permutations

import numpy as np
import pytest

import chyff
from chyff.independent import half_ladders
from chyff.ladders.weights import VectorWeights, Weights
from chyff.ladders.words import LocalNumerators
from chyff.theories.gluons import GluonLadders
from chyff.theories.ladders import listed
from tests.helpers import PRIME


class Polynomial(Weights):
    """A line with numbers of its own, for no leg, one leg and two."""

    def tables(self, kinematics):
        own = {(leg,): kinematics.one * leg**3 for leg in range(1, kinematics.legs + 1)}
        return super().tables(kinematics) | {"own": own}

    def function(self, source, first, last):
        def weight(word):
            if not word:
                return source.input("half")
            lefts = [weight(word[:-1]), source.input("own", word[0])]
            return source.dot(
                lefts, [source.input("-ek", word[-1], last), source.input("kk", first, word[-1])]
            )

        return weight


@pytest.mark.parametrize("weights", [VectorWeights(), Polynomial()], ids=["vectors", "another line"])
@pytest.mark.parametrize(("legs", "prime"), [(4, PRIME), (5, 2**63 - 25), (7, 1048583), (9, PRIME)])
def test_the_kernel_and_the_arrays_against_single_numbers(legs, prime, weights):
    here, ladders = chyff.point(legs, prime=prime, seed=legs).kinematics(), GluonLadders(weights)
    orders = [(1, *alpha, legs) for alpha in permutations(range(2, legs))]
    step = 1 if legs < 9 else 97
    expected = list(map(LocalNumerators(here, weights), orders[::step]))
    assert ladders.compiled(here).tolist()[::step] == list(map(int, expected))
    assert listed(ladders.values(here, np.array(orders[::step], np.uint8))) == expected
    if weights == VectorWeights():
        assert expected[-1] == half_ladders.gluons(here, orders[::step][-1])


def test_a_point_without_polarisations_is_named():
    point = chyff.Point(4, {(1, 2): 2, (2, 3): 3}, prime=PRIME)
    with pytest.raises(chyff.InputError, match="needs polarisations"):
        GluonLadders().compiled(point.kinematics())
