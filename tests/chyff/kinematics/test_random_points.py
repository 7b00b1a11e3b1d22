"""The points of many seeds at once are those of each seed alone."""

import pytest

import chyff
from chyff.kinematics.random_points import random_points


@pytest.mark.parametrize("prime", [None, 2**20 + 7, 2**31 - 1, 2**32 - 5, 2**32 + 15, 2**50 + 55, 2**63 - 25])
@pytest.mark.parametrize(("legs", "mass_squared"), [(4, None), (9, "7/2")])
def test_each_seed_gives_its_own_point(prime, legs, mass_squared):
    seeds = range(-5, 600 if legs == 4 and prime == 2**20 + 7 else 15)
    expected = [chyff.point(legs, seed=seed, prime=prime, mass_squared=mass_squared) for seed in seeds]
    assert list(random_points(legs, seeds, prime, None, mass_squared)) == expected
