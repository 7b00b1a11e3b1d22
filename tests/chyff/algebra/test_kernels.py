"""The kernels against Python's integers and FLINT. CI runs this file again, compiled for AVX2."""

import random

import numpy as np
import pytest
from flint import nmod, nmod_poly

from chyff.algebra.compiled import euclid, transforms, wiedemann
from chyff.algebra.compiled.ring import TransformRing
from chyff.algebra.krylov import dense_moments
from chyff.algebra.lanes.program import LaneProgram
from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import FlintRing, QuotientAlgebra
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point
from reconstruct.field.compiled import linear
from tests.chyff.algebra.support import polynomial_of

PRIME = 2**50 - 27
# 2^50 + 55 is the first prime whose residues are held in integers.
PRIMES = [2**20 + 7, 2**31 - 1, PRIME, 2**50 + 55, 2**61 - 1, 2**63 - 25]


def random_polynomial(rng, length, prime):
    return nmod_poly([rng.randrange(prime) for _ in range(length)], prime)


@pytest.mark.parametrize("prime", [PRIME, PRIMES[-1]])
def test_flint_and_the_kernel_share_the_work_of_euclid(prime, monkeypatch):
    rng, p = random.Random(0), linear.modulus(prime)
    factor, other, value = (random_polynomial(rng, 20, prime) for _ in range(3))
    chi = factor * other
    series = (value.left_shift(80) // chi).coeffs()
    sequence = linear.to_residues((series + [0] * (80 - len(series)))[::-1], p)
    modulus, unit, divisor = (linear.to_residues(x.coeffs(), p, 39) for x in (chi, value, factor))
    for thresholds in ({}, {type(p): 0}):
        monkeypatch.setattr(euclid, "_FLINT_INVERTS", thresholds)
        monkeypatch.setattr(euclid, "_FLINT_FINDS_RECURRENCES", thresholds)
        assert linear.to_polynomial(euclid.inverse_modulo(unit, modulus, p), p) * value % chi == 1
        assert euclid.inverse_modulo(divisor, modulus, p) is None
        assert euclid.inverse_modulo(unit * 0, modulus, p) is None
        found = linear.to_polynomial(euclid.minimal_polynomial(sequence, p), p)
        assert found * chi.leading_coefficient() == chi * found.leading_coefficient()


@pytest.mark.parametrize("prime", [PRIMES[0], PRIME, PRIMES[-1]])
@pytest.mark.parametrize("size", [1, 7, 40, 47, 120])
def test_residues_of_products_that_are_never_reduced(size, prime):
    rng = random.Random(size)
    chi = random_polynomial(rng, size, prime) + nmod_poly([1], prime).left_shift(size)
    weight, *polynomials = (random_polynomial(rng, size, prime) for _ in range(4))

    def results(ring):
        a, b, c = map(ring.element, polynomials)
        rights = [a * b, a * c - b * b + c, c, c * c]
        tables = [ring.residues([a, b * c], rights) for _ in range(2)]
        return tables, [polynomial_of(right + right) for right in rights]

    assert results(TransformRing(chi, weight)) == results(FlintRing(chi, weight))


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("size", [1, 7, 40, 48, 95, 120, 720])
def test_rings_agree(size, prime):
    rng = random.Random(size)
    chi = random_polynomial(rng, size, prime) + nmod_poly([1], prime).left_shift(size)
    weight, *polynomials = (random_polynomial(rng, size, prime) for _ in range(4))
    sparse = nmod_poly([5, 0, 0, 0, 1], prime) % chi
    scalar = nmod(rng.randrange(prime), prime)

    def results(ring):
        a, b, c, d = map(ring.element, [*polynomials, sparse])
        shared, long_sum = a * b, c
        for k in range(40):
            long_sum = long_sum - a * c if k % 3 else b * b + long_sum
        elements = [
            shared + c,
            c - shared,
            shared + shared,
            -shared * scalar,
            long_sum,
            a * 0,
            a * b * c * -3,
        ]
        elements += [ring.inverse(long_sum), ring.inverse(d)]
        assert ring.inverse(a * b - b * a) is None
        tables = [ring.residues(elements[:2], elements), ring.residues([a], [b])]
        return [polynomial_of(element) for element in elements], tables

    assert results(TransformRing(chi, weight)) == results(FlintRing(chi, weight))


@pytest.mark.parametrize("prime", [PRIME, PRIMES[-1]])
def test_the_largest_sum_of_products(prime):
    size, value = 40320, prime // 2
    one = nmod_poly([1], prime)
    ring = TransformRing(one.left_shift(size) - 1, one)
    element = ring.element(nmod_poly([value] * size, prime))

    def total(count):
        return element * element if count == 1 else total(count // 2) + total(count // 2)

    for count in (transforms.MOST_TERMS, 8 * transforms.MOST_TERMS):
        assert polynomial_of(total(count)).coeffs() == [nmod(count * size * value**2, prime)] * size


@pytest.mark.parametrize("make", [FlintRing, TransformRing])
def test_a_zero_divisor_has_no_inverse(make):
    rng = random.Random(0)
    factor, other = (random_polynomial(rng, 30, PRIME) * nmod_poly([0, 1], PRIME) + 1 for _ in range(2))
    chi = factor * other * (1 / (factor * other).leading_coefficient())
    assert make(chi, chi**0).inverse(make(chi, chi**0).element(factor)) is None


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("legs", [5, 6, 7, 8])
def test_sparse_moments_are_the_dense_ones(legs, prime):
    kinematics = Point.random(legs, seed=1, prime=prime).kinematics()
    assert wiedemann.sparse_moments(kinematics) == dense_moments(kinematics)


def test_lanes_give_what_flint_gives():
    def values(punctures):
        a, b = punctures.inverse_difference(2, 4), punctures.sigma(3)
        return [punctures.integral(a * b - a), punctures.integral(a * a + b * 3)]

    inputs = np.random.default_rng(0).integers(PRIME, size=(9, 70), dtype=np.uint64)
    outputs, valid = LaneProgram(6, values)(inputs, PRIME)
    assert valid.all()
    for column, found in zip(inputs.T.tolist(), outputs.T.tolist(), strict=True):
        kinematics = Kinematics.from_coordinates(6, [nmod(x, PRIME) for x in column], [])
        assert found == values(Punctures(QuotientAlgebra(kinematics)))
