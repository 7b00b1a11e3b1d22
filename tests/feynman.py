"""Feynman rules of the theories that the plain checks lack, as recursions, and the double copy.

Every propagator is 1/s_I. The scalars are nmod.
"""

from functools import cache
from itertools import combinations, pairwise, permutations
from math import prod

from flint import nmod_mat

from chyff.independent.berends_giele import ScalarCurrents


def splits(word, parts):
    """Each way to cut a word into so many pieces."""
    for cuts in combinations(range(1, len(word)), parts - 1):
        yield [word[a:b] for a, b in pairwise([0, *cuts, len(word)])]


def odd_partitions(legs):
    """Each way to divide a set into parts of odd size."""
    if not legs:
        yield []
    for size in range(0, len(legs), 2):
        for others in combinations(legs[1:], size):
            for rest in odd_partitions([leg for leg in legs[1:] if leg not in others]):
                yield [(legs[0], *others), *rest]


def nlsm(kinematics, order):
    """Cayley's parametrisation: the vertex of 2m ordered legs is -½(p_1 + p_3 + ⋯ + p_{2m-1})².

    With (Pf′A)² as the integrand, the amplitude is minus the sum of the graphs.
    """

    def amputated(word):
        return -sum(
            kinematics.s(sum(pieces[::2], ())) * prod(map(current, pieces))
            for parts in range(3, len(word) + 1, 2)
            for pieces in splits(word, parts)
        )

    @cache
    def current(word):
        if len(word) % 2 == 0 or len(word) == 1:
            return len(word) % 2
        return amputated(word) / kinematics.s(word)

    return -amputated(tuple(order[:-1]))


def galileon(kinematics):
    """The special galileon: the vertex of 2m legs is -½ times the Gram determinant of 2m - 1 of them."""

    def amputated(legs):
        total = 0
        for parts in odd_partitions(legs):
            gram = [[sum(kinematics.kk(i, j) for i in a for j in b) for b in parts] for a in parts]
            if len(parts) > 1:
                total -= nmod_mat(gram, kinematics.one.modulus()).det() / 2 * prod(map(current, parts))
        return total

    @cache
    def current(legs):
        return 1 if len(legs) == 1 else amputated(legs) / kinematics.s(legs)

    return amputated(tuple(range(1, kinematics.legs)))


def yang_mills_scalar(kinematics, order, trace):
    """Yang-Mills with bi-adjoint scalars, the legs of `trace`, all on one connected φ³ tree.

    The gluons' vertices and the sign (-1)^n are those of docs/conventions.md. A scalar couples as a gluon
    that is polarised in a further dimension, and the φ³ vertex is -1 where colour and flavour turn alike.
    """
    labels = range(1, kinematics.legs + 1)
    gluons = [leg for leg in labels if leg not in trace]
    basis = [("k", leg) for leg in labels] + [("e", leg) for leg in gluons]
    dots = {
        "kk": kinematics.kk,
        "ek": kinematics.ek,
        "ke": lambda i, j: kinematics.ek(j, i),
        "ee": kinematics.ee,
    }
    prime = kinematics.one.modulus()
    gram = nmod_mat([[0 if i == j else dots[a + b](i, j) for b, j in basis] for a, i in basis], prime)
    half = kinematics.one / 2

    def vector(kind, legs):
        return nmod_mat([[int(a == kind and i in legs) for a, i in basis]], prime)

    def dot(a, b):
        return (a * gram * b.transpose())[0, 0]

    @cache
    def gluon(word):
        if len(word) == 1:
            return vector("e", word)
        total = vector("e", ())
        for x, y in splits(word, 2):
            jx, jy, kx, ky = gluon(x), gluon(y), vector("k", x), vector("k", y)
            total += jy * dot(jx, ky) - jx * dot(jy, kx) + (kx - ky) * (half * dot(jx, jy))
        for jx, jy, jz in (map(gluon, pieces) for pieces in splits(word, 3)):
            total += jy * dot(jx, jz) - jz * (half * dot(jx, jy)) - jx * (half * dot(jy, jz))
        return total * (1 / kinematics.s(word))

    def amputated(word, flavour):
        total = kinematics.zero
        for x, y in splits(word, 2):
            in_x, in_y = (set(piece) & set(flavour) for piece in (x, y))
            if not in_x:
                total += dot(gluon(x), vector("k", y)) * scalar(y, flavour)
            elif not in_y:
                total -= dot(gluon(y), vector("k", x)) * scalar(x, flavour)
            elif in_x == set(flavour[: len(in_x)]):
                total -= scalar(x, flavour[: len(in_x)]) * scalar(y, flavour[len(in_x) :])
            elif in_y == set(flavour[: len(in_y)]):
                total += scalar(y, flavour[: len(in_y)]) * scalar(x, flavour[len(in_y) :])
        for pieces in splits(word, 3):
            for place, weight in enumerate([-half, 1, -half]):
                if set(flavour) <= set(pieces[place]):
                    a, b = map(gluon, pieces[:place] + pieces[place + 1 :])
                    total += weight * dot(a, b) * scalar(pieces[place], flavour)
        return total

    @cache
    def scalar(word, flavour):
        return 1 if len(word) == 1 else amputated(word, flavour) / kinematics.s(word)

    root = order.index(trace[-1])
    return (-1) ** kinematics.legs * amputated((*order[root + 1 :], *order[:root]), tuple(trace[:-1]))


def double_copy(kinematics, left, right):
    """KLT: Σ left(α) m⁻¹(α|β) right(β), for two functions of an order, with m from φ³ graphs."""
    n, currents, prime = kinematics.legs, ScalarCurrents(kinematics), kinematics.one.modulus()
    orders = [(1, *alpha, n - 1, n) for alpha in permutations(range(2, n - 1))]
    m = nmod_mat([[currents.amplitude(a, b) for b in orders] for a in orders], prime)
    return (
        nmod_mat([list(map(left, orders))], prime) * m.solve(nmod_mat([[right(b)] for b in orders], prime))
    )[0, 0]
