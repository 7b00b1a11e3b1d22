"""Arithmetic on uint64 arrays of residues in 0..p-1, for any prime below 2^63. Operands broadcast."""

import math
import random
from typing import Any

import numpy as np
from numpy.typing import NDArray

ResidueArray = NDArray[np.uint64]

# Up to this size, Python integers beat the dozen NumPy calls of a product.
_TINY = 40
# Temporaries of this size stay in the processor's cache.
_BLOCK = 8192


class _Compiler:
    """Loads the compiled kernels once NumPy has spent about as long as loading them takes.

    The count is shared by the whole process, as the loaded code is. It never changes a result.
    """

    # NumPy needs some 6 ns for a product, and numba half a second to start.
    BREAK_EVEN = 80_000_000

    def __init__(self) -> None:
        self.products = 0

    def kernels(self, products: int) -> Any:
        self.products += products
        if self.products < self.BREAK_EVEN:
            return None
        from .compiled import arrays

        return arrays if arrays.COMPILED else None


_compiler = _Compiler()


def residues(values: Any, p: int) -> ResidueArray:
    """A new array of the residues of integers of any size, from an array or from nested sequences."""
    if type(values) in (list, tuple) and set(map(type, values)) <= {int}:
        return np.array([value % p for value in values], np.uint64)
    if not isinstance(values, np.ndarray) or values.dtype == object:
        objects = np.array(values, dtype=object)
        return np.array([_residue(v, p) for v in objects.flat], np.uint64).reshape(objects.shape)
    if values.dtype.kind == "u":
        result = values.astype(np.uint64)
        return result % np.uint64(p) if result.size and result.max() >= p else result
    if values.dtype.kind in "ib":
        return np.asarray(values.astype(np.int64, copy=False) % p).view(np.uint64)
    raise TypeError(f"values must be integers, not {values.dtype}")


def is_fraction(value: Any) -> bool:
    """Whether it is an integer or a fraction of any library. A result has a denominator, but is callable."""
    return not callable(value) and hasattr(value, "denominator")


def _residue(value: Any, p: int) -> int:
    if type(value) is int:
        return value % p
    if hasattr(value, "modulus"):
        if value.modulus() != p:
            raise ValueError(f"a value modulo {value.modulus()} was given where the prime is {p}")
        return int(value)
    if is_fraction(value):
        if int(value.denominator) % p == 0:
            raise ZeroDivisionError(f"the denominator of {value} is a multiple of {p}")
        return int(value.numerator) * pow(int(value.denominator), -1, p) % p
    raise TypeError(f"values must be integers or fractions, not {type(value).__name__}")


def random_residues(rng: random.Random, p: int, *shape: int) -> ResidueArray:
    """Independent, uniform, non-zero residues."""
    return np.array([rng.randrange(1, p) for _ in range(math.prod(shape))], np.uint64).reshape(shape)


def add(a: ResidueArray, b: ResidueArray | int, p: int) -> ResidueArray:
    total = a + b
    # Where total < p the subtraction wraps round to something larger.
    return np.minimum(total, total - np.uint64(p), out=total)


def subtract(a: ResidueArray | int, b: ResidueArray | int, p: int) -> ResidueArray:
    difference = np.subtract(a, b)
    return np.minimum(difference, difference + np.uint64(p), out=difference)


def multiply(a: ResidueArray, b: ResidueArray | int, p: int) -> ResidueArray:
    if p < 1 << 32:
        return a * b % np.uint64(p)
    if isinstance(b, int):
        if a.size <= _TINY and a.ndim == 1:
            return np.array([x * b % p for x in a.tolist()], np.uint64)
        if kernels := _compiler.kernels(a.size):
            return kernels.scale(_flat(a), b, p).view(np.uint64).reshape(a.shape)
        b = np.array([b], np.uint64)
    elif a.size <= _TINY and a.ndim == 1 and a.shape == b.shape:
        return np.array([x * y % p for x, y in zip(a.tolist(), b.tolist(), strict=True)], np.uint64)
    shape = a.shape if a.shape == b.shape else np.broadcast_shapes(a.shape, b.shape)
    size = math.prod(shape)
    if kernels := _compiler.kernels(size):
        if a.shape != b.shape:
            a, b = np.broadcast_to(a, shape), np.broadcast_to(b, shape)
        return kernels.multiply(_flat(a), _flat(b), p).view(np.uint64).reshape(shape)
    if size <= _BLOCK:
        return _multiply(a, b, p)
    a, b = np.broadcast_to(a, shape).ravel(), np.broadcast_to(b, shape).ravel()
    blocks = [_multiply(a[i : i + _BLOCK], b[i : i + _BLOCK], p) for i in range(0, size, _BLOCK)]
    return np.concatenate(blocks).reshape(shape)


def _flat(a: ResidueArray) -> NDArray[np.int64]:
    """The one array type for which the kernels are compiled: flat, contiguous and writeable."""
    flat = a.ravel()
    return (flat if flat.flags.writeable else flat.copy()).view(np.int64)


def _multiply(left: ResidueArray, right: ResidueArray, p: int) -> ResidueArray:
    """The remainder a·b - q·p is small, so it can be computed modulo 2^64 once a double has given q."""
    a, b = left.view(np.int64), right.view(np.int64)
    scaled = a * (1.0 / p)
    if p < 1 << 50:
        result = a * b - np.rint(scaled * b).astype(np.int64) * p
    else:
        # A double cannot hold the whole quotient, so b is taken 32 bits at a time.
        high, low = b >> 32, b & 0xFFFFFFFF
        partial = a * high - np.rint(scaled * high).astype(np.int64) * p
        quotient = np.rint(partial * (2.0**32 / p) + scaled * low).astype(np.int64)
        result = (partial << 32) + a * low - quotient * p
    unsigned = result.view(np.uint64)
    return np.minimum(unsigned, unsigned + np.uint64(p), out=unsigned)


def power(a: ResidueArray, exponent: int, p: int) -> ResidueArray:
    """a^exponent for exponent ≥ 0, with 0^0 = 1."""
    if exponent == 0:
        return np.ones_like(a)
    exponent = (exponent - 1) % (p - 1) + 1
    if a.size <= 8 and a.ndim == 1:
        return np.array([pow(x, exponent, p) for x in a.tolist()], np.uint64)
    result = a
    for bit in bin(exponent)[3:]:
        result = multiply(result, result, p)
        if bit == "1":
            result = multiply(result, a, p)
    return result


def inverse(a: ResidueArray, p: int) -> ResidueArray:
    """1/a, with 0 for 0, from one modular inversion and three products for each element."""
    zero = a == 0
    if zero.any():
        return np.where(zero, np.uint64(0), inverse(np.where(zero, np.uint64(1), a), p))
    return _inverse(a.ravel(), p).reshape(a.shape)


def _inverse(a: ResidueArray, p: int) -> ResidueArray:
    if a.size > 4 * _TINY:
        half = (a.size + 1) // 2
        left, right = a[:half], np.append(a[half:], np.ones(a.size % 2, np.uint64))
        both = _inverse(multiply(left, right, p), p)
        return np.concatenate([multiply(both, right, p), multiply(both, left, p)])[: a.size]
    values = a.tolist()
    prefixes = [1]
    for value in values:
        prefixes.append(prefixes[-1] * value % p)
    running = pow(prefixes.pop(), -1, p)
    for i in reversed(range(len(values))):
        prefixes[i], running = prefixes[i] * running % p, running * values[i] % p
    return np.array(prefixes, np.uint64)


def powers(base: ResidueArray, count: int, p: int) -> ResidueArray:
    """base^0, …, base^(count-1), along a new last axis."""
    if base.size * count <= 400:
        rows = []
        for x in base.ravel().tolist():
            value = 1
            for _ in range(count):
                rows.append(value)
                value = value * x % p
        return np.array(rows, np.uint64).reshape(*base.shape, count)
    result = np.ones((*base.shape, 1), np.uint64)
    step = base[..., None]
    while (done := result.shape[-1]) < count:
        result = np.concatenate([result, multiply(result[..., : count - done], step, p)], axis=-1)
        step = multiply(step, step, p)
    return result[..., :count]


def matmul(a: ResidueArray, b: ResidueArray, p: int) -> ResidueArray:
    """The matrix product, from exact floating-point products of 21-bit pieces."""
    inner = a.shape[1]
    if a.shape[0] * inner * b.shape[1] <= 600:
        return (a.astype(object) @ b.astype(object) % p).astype(np.uint64)
    if inner > 2048:  # 2^11 products of 42 bits are as many as a double adds up exactly
        half = inner // 2
        return add(matmul(a[:, :half], b[:half], p), matmul(a[:, half:], b[half:], p), p)
    left, right = _pieces(a), _pieces(b)
    result = None
    for order in reversed(range(len(left) + len(right) - 1)):
        pairs = [(x, right[order - i]) for i, x in enumerate(left) if 0 <= order - i < len(right)]
        total = np.zeros((a.shape[0], b.shape[1]), np.int64)
        for x, y in pairs:
            total += (x @ y).astype(np.int64)
        estimate = total * (1.0 / p)
        if result is not None:
            estimate += result * (2.0**21 / p)
            total += result << 21
        result = total - np.rint(estimate).astype(np.int64) * p
    assert result is not None
    return (result % p).view(np.uint64)


def _pieces(a: ResidueArray) -> list[NDArray[np.float64]]:
    shifts = range(0, max(int(a.max()).bit_length(), 1), 21)
    return [((a.view(np.int64) >> shift) & 0x1FFFFF).astype(np.float64) for shift in shifts]
