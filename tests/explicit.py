"""CHY integrals the slow way: find every solution in floating point, and add up. It uses no algebra.

Where every k_i·k_j among the legs 1..n-1 is positive, but for k_1·k_{n-1}, the potential Σ k_i·k_j log|σ_ij|
is concave, with one maximum for each order of σ_2..σ_{n-2} between 0 and 1. Those are the (n-3)! solutions.
"""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations
from math import prod

import mpmath
import numpy as np

from chyff import Point

mp = mpmath.mp.clone()
mp.dps = 250


def real(value):
    return mp.mpf(value.numerator) / value.denominator


def agrees(exact, numeric):
    return abs(real(exact) - numeric) <= mp.mpf(10) ** -150 * max(1, abs(numeric))


def modulo(value, prime):
    return value.numerator * pow(value.denominator, -1, prime) % prime


def recognised(numeric):
    """The fraction that a sum over solutions is, if it has up to 90 digits."""
    value = Fraction(mp.nstr(numeric, mp.dps)).limit_denominator(10**90)
    assert abs(real(value) - numeric) < mp.mpf(10) ** -200
    return value


@cache
def positive_point(legs, prime=None):
    """Integer invariants, the same for every prime, at which all solutions are real and no s_I vanishes."""
    rng, labels = random.Random(legs), range(1, legs + 1)
    ek = {(i, j): rng.randint(-30, 30) for i in labels for j in [j for j in labels if j != i][1:]}
    ee = {pair: rng.randint(-30, 30) for pair in combinations(labels, 2)}
    subsets = [subset for size in range(2, legs - 1) for subset in combinations(labels, size)]
    while True:
        kk = {pair: rng.randint(5, 40) for pair in combinations(range(1, legs), 2) if pair != (1, legs - 1)}
        if all(map(Point(legs, kk).kinematics().s, subsets)):
            return Point(legs, kk, ek, ee, prime=prime)


@cache
def solutions(legs):
    """At `positive_point(legs)`: each maps the legs 1..n-1 to their σ, with σ_1 = 0 and σ_{n-1} = 1."""
    kinematics = positive_point(legs).kinematics()
    return [_maximum(kinematics, order) for order in permutations(range(2, legs - 1))]


def residue(legs, function):
    """Σ function(σ)/det(∂h_t/∂σ_i), the paper's I_n."""
    s, inner = positive_point(legs).kinematics().s, range(2, legs - 1)

    def derivative(sigma, t, i):
        subsets = combinations([j for j in range(2, legs) if j != i], t - 1)
        return sum(real(s((i, *subset, legs))) * prod(sigma[j] for j in subset) for subset in subsets)

    return sum(
        function(sigma) / mp.det([[derivative(sigma, t, i) for i in inner] for t in range(1, legs - 2)])
        for sigma in solutions(legs)
    )


def integral(legs, integrand):
    """(-1)^(n-3) Σ integrand(solution)/det′Φ."""
    return (-1) ** (legs - 3) * sum(integrand(solution) / solution.jacobian for solution in _finite(legs))


@cache
def _finite(legs):
    return [Solution(positive_point(legs).kinematics(), sigma) for sigma in solutions(legs)]


class Solution:
    """The textbook integrands on one solution, moved by a Möbius map so that every puncture is finite."""

    def __init__(self, kinematics, sigma):
        self.legs = n = kinematics.legs
        self.sigma = {leg: (2 * x + 1) / (x + 3) for leg, x in sigma.items()} | {n: mp.mpf(2)}
        self.kinematics = kinematics
        hessian = _hessian(lambda i, j: real(kinematics.kk(i, j)), self.sigma, range(4, n + 1))
        self.jacobian = mp.det(hessian) * self.PT(1, 2, 3) ** 2

    def z(self, i, j):
        return self.sigma[i] - self.sigma[j]

    def PT(self, *cycle):
        return 1 / prod(self.z(i, j) for i, j in pairwise([*cycle, cycle[0]]))

    def C(self, i):
        return sum(real(self.kinematics.ek(i, j)) / self.z(j, i) for j in self.sigma if j != i)

    def Pf(self, *legs):
        return (-1) ** (len(legs) * (len(legs) + 1) // 2) * self._psi(legs, legs)

    @property
    def PfPsi(self):
        n = self.legs
        return (-1) ** (n * (n - 1) // 2) * self._psi(range(2, n), range(1, n + 1)) / self.z(1, n)

    @property
    def PfA(self):
        return self._psi(range(2, self.legs), ()) / self.z(self.legs, 1)

    def _psi(self, momenta, polarizations):
        k = self.kinematics
        dots = {"kk": k.kk, "ek": k.ek, "ke": lambda i, j: k.ek(j, i), "ee": k.ee}
        rows = [("k", leg) for leg in momenta] + [("e", leg) for leg in polarizations]

        def entry(a, i, b, j):
            if i == j:
                return {"ek": self.C(i), "ke": -self.C(i)}.get(a + b, 0)
            return real(dots[a + b](i, j)) / self.z(i, j)

        return _pfaffian([[entry(*row, *column) for column in rows] for row in rows])


def _pfaffian(m):
    if len(m) < 2:
        return 1 - len(m)
    rest = range(2, len(m))
    schur = [[m[i][j] + (m[1][i] * m[0][j] - m[0][i] * m[1][j]) / m[0][1] for j in rest] for i in rest]
    return m[0][1] * _pfaffian(schur)


def _hessian(kk, sigma, legs):
    def entry(i, j):
        return -sum(entry(i, m) for m in sigma if m != i) if i == j else kk(i, j) / (sigma[i] - sigma[j]) ** 2

    return [[entry(i, j) for j in legs] for i in legs]


def _maximum(kinematics, order):
    """Newton's method: damped steps in doubles, which keep the order, then full steps for the digits."""
    n = kinematics.legs
    sigma = {leg: place / (n - 2) for place, leg in enumerate((1, *order, n - 1))}

    def kk(i, j):
        return int(kinematics.kk(i, j))

    def gradient():
        return [sum(kk(i, j) / (sigma[i] - sigma[j]) for j in sigma if j != i) for i in order]

    for _ in range(60):
        step = np.linalg.solve(_hessian(kk, sigma, order), gradient())
        damping = 1 + abs(step @ gradient()) ** 0.5
        sigma |= {leg: sigma[leg] - float(x) / damping for leg, x in zip(order, step, strict=True)}
    sigma = {leg: mp.mpf(x) for leg, x in sigma.items()}
    for _ in range(5):
        step = mp.lu_solve(_hessian(kk, sigma, order), gradient())
        sigma |= {leg: sigma[leg] - x for leg, x in zip(order, step, strict=True)}
    assert max(map(abs, gradient())) < mp.mpf(10) ** -230
    assert sorted(order, key=sigma.get) == list(order)
    return sigma
