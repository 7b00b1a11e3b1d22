"""Points for strings, and the disk by quadrature."""

import random
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

import chyff
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates


def point_with(legs, kk, seed=0):
    """From the k_i·k_j of `momentum_coordinates`."""
    rng = random.Random(seed)
    polarizations = [rng.randint(1, 30) for _ in polarization_coordinates(legs)]
    return chyff.Point(
        legs, **Kinematics.from_coordinates(legs, list(map(Fraction, kk)), polarizations).tables
    )


def gentle_point(legs, seed=0):
    """Its k_i·k_j are below 1, with both signs."""
    rng = random.Random(seed)
    return point_with(
        legs, [Fraction(rng.randint(-999, 999), 1009) for _ in momentum_coordinates(legs)], seed
    )


def quadrature(point, alpha_prime, nodes):
    """Each F^β, by Gauss's rule in σ_k = u_k ⋯ u_{n-2}, with u = 3t² - 2t³ twice over."""
    legs, kk = point.legs, point.kinematics().kk
    t, weights = np.polynomial.legendre.leggauss(nodes)
    t, weights = (t + 1) / 2, weights / 2
    for _ in range(2):
        t, weights = t * t * (3 - 2 * t), weights * 6 * t * (1 - t)
    sigma, measure = {1: 0.0, legs - 1: 1.0}, 1.0
    for k in range(legs - 2, 1, -1):
        shape = (-1, *[1] * (k - 2))
        sigma[k], measure = sigma[k + 1] * t.reshape(shape), measure * sigma[k + 1] * weights.reshape(shape)
    x = {(i, j): float(-2 * alpha_prime * kk(i, j)) for i, j in permutations(range(1, legs), 2)}
    for i, j in combinations(range(1, legs), 2):
        measure = measure * (sigma[j] - sigma[i]) ** x[i, j]
    row = []
    for beta in permutations(range(2, legs - 1)):
        integrand = measure
        for place, k in enumerate(beta):
            integrand = integrand * sum(x[m, k] / (sigma[k] - sigma[m]) for m in (1, *beta[:place]))
        row.append(integrand.sum())
    return row
