"""The compiled arithmetic against Python's integers. CI runs this file again, compiled for AVX2."""

import random
import re

import numpy as np
import pytest
from llvmlite import binding
from numba import njit

from reconstruct.field.compiled import arrays, jit, linear, montgomery, simd

# 2^50 + 55 is the first prime whose residues are held in integers.
PRIMES = [2**20 + 7, 2**31 - 1, 2**50 - 27, 2**50 + 55, 2**61 - 1, 2**63 - 25]


@pytest.mark.parametrize("p", [2**32 + 15, 2**50 - 27, 2**50 + 55, 2**61 - 1, 2**63 - 25])
def test_products_of_extreme_and_random_residues(p):
    rng = random.Random(p)
    edges = [0, 1, 2**32 - 1, 2**32, p // 2, p // 2 + 1, p - 2, p - 1]
    numbers = edges + [rng.randrange(p) for _ in range(93)]
    for b in numbers:
        expected = [a * b % p for a in numbers]
        assert arrays.scale(np.array(numbers), b, p).tolist() == expected
        assert arrays.multiply(np.array(numbers), np.full(len(numbers), b), p).tolist() == expected


@pytest.mark.parametrize("prime", PRIMES)
def test_montgomery_sums_of_extreme_and_random_residues(prime):
    rng = random.Random(prime)
    for numbers in [], [prime - 1] * 100, [rng.randrange(prime) for _ in range(100)]:
        lefts, rights = np.array(numbers, np.uint64), np.array(numbers[::-1], np.uint64)
        expected = sum(a * b for a, b in zip(numbers, numbers[::-1], strict=True)) % prime
        assert montgomery.dot(lefts, rights, montgomery.constants(prime)) == expected


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("length", [1, 256, 257, 20_000])
def test_dot_products_of_extreme_residues(prime, length):
    rng, p = np.random.default_rng(0), linear.modulus(prime)
    left = prime // 2 - rng.integers(1000, size=(4, length))
    right = prime // 2 - rng.integers(1000, size=(length, 8))
    left[1] *= -1
    left[2] *= rng.choice([-1, 1], length)
    # At a prime of 50 bits, these products lose the most when they are rounded to a multiple of 2^50.
    left[3], right[:, 0] = min(2**25, prime // 2), min(2**24, prime // 2)
    product = linear.matrix_product(left.astype(type(p)), right.astype(type(p)), p)
    assert linear.to_integers(product, p) == (left.astype(object) @ right.astype(object) % prime).tolist()
    assert abs(product).max() < 0.51 * prime


@pytest.mark.parametrize("prime", PRIMES)
def test_single_operations(prime):
    rng, p = random.Random(prime), linear.modulus(prime)
    numbers = [0, 1, prime - 1, prime // 2, prime // 2 + 1, *(rng.randrange(prime) for _ in range(59))]
    residues = linear.to_residues(numbers, p)
    for scalar in numbers:
        scaled = linear.scaled(residues, linear.balanced(scalar, p), p)
        total = linear.added(residues, scaled, type(p)(-1), p)
        assert linear.to_integers(total, p) == [x * (1 - scalar) % prime for x in numbers]
        assert max(abs(scaled).max(), abs(total).max()) < 0.51 * prime
        if scalar:
            assert int(linear.inverse(linear.balanced(scalar, p), p)) * scalar % prime == 1


def test_conversions_are_those_of_numpy():
    @njit
    def convert(integers, floats):
        high, low = simd.halves(simd.load(integers, 0))
        simd.store(floats, 0, high + low)
        simd.store(floats, 8, simd.to_float(simd.load(integers, 0)))
        simd.store(integers, 0, simd.nearest(simd.load(floats, 16)))

    integers = np.array([0, -1, 2**63 - 1, -(2**63), 2**53 + 1, -(2**32), 2**32 - 1, -(3**39)])
    floats = np.array([0.0] * 16 + [0.4, -0.6, 2.5, -1.0, 2.0**51 - 1, 1 - 2.0**51, 1e15 + 0.75, 7.0])
    expected = [*integers.astype(float)] * 2, [*np.rint(floats[16:]).astype(int)]
    convert(integers, floats)
    assert ([*floats[:16]], [*integers]) == expected


@pytest.fixture(scope="module")
def dot_code():
    """With no wrappers and no counting of references, nothing in it is peculiar to this processor."""

    @jit.inlined
    def dot(values, starts, p):
        simd.store(values, 0, linear.dot(values, starts, 0, len(starts), values, 0, p))

    dot.compile("(float64[::1], int64[::1], float64)")
    (code,) = dot.inspect_llvm().values()
    return code


@pytest.mark.parametrize(
    ("triple", "processor", "wanted", "scalar"),
    [
        ("x86_64-linux-gnu", "haswell", r"vfmadd\d+pd.*ymm", r"cvt\w*(si2sd|sd2si)|fmadd\d+sd|pmuludq"),
        ("aarch64-linux-gnu", "neoverse-n1", r"fmla\s+v\d+\.2d", r"cvtf|fcvtz|fmadd|fmsub"),
    ],
)
def test_a_dot_product_is_native_to_avx2_and_arm(dot_code, triple, processor, wanted, scalar):
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple(triple).create_target_machine(processor)
    except RuntimeError:
        pytest.skip("this LLVM does not know the processor")
    module = binding.parse_assembly(dot_code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    code = machine.emit_assembly(module)
    assert re.search(wanted, code) and not re.search(scalar, code)
