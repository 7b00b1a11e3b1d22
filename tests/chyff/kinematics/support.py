"""Points for the tests of arrays."""

import numpy as np

import chyff
from chyff.kinematics.invariants import momentum_coordinates


def matrices(points):
    """kk, ek and ee of points with whole numbers, in arrays of Python's integers."""
    labels = range(1, points[0].legs + 1)
    tables = [point.kinematics() for point in points]
    return [
        np.array(
            [[[0 if i == j else int(entry(x, i, j)) for j in labels] for i in labels] for x in tables], object
        )
        for entry in (chyff.Kinematics.kk, chyff.Kinematics.ek, chyff.Kinematics.ee)
    ]


def with_special_points(legs, count, prime):
    """Random points, but that s12 vanishes at the first, and s13 at the second."""
    points = [chyff.point(legs, seed=seed, prime=prime) for seed in range(count)]
    for place, zero in enumerate([(1, 2), (1, 3)]):
        tables = points[place].kinematics().tables
        kk = {pair: 0 if pair == zero else tables["kk"][pair] for pair in momentum_coordinates(legs)}
        points[place] = chyff.Point(legs, kk, tables["ek"], tables["ee"], prime=prime)
    return points
