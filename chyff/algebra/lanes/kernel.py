"""The compiled interpreter of lane programs. Importing this loads numba.

`r` is the register file, one row a register, and every innermost loop runs over a row. Registers hold
signed residues of size at most p. A lane that divides by zero is marked in the first scratch register.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.algebra.lanes import opcodes as op
from reconstruct.field.compiled.doubles import multiply, reduce
from reconstruct.field.compiled.jit import cached_njit, inner_njit

# Eight vectors of AVX-512: enough to hide the latency of a product, and to spread the cost of an instruction.
LANES = 64
Registers = NDArray[np.float64]
Instructions = NDArray[np.int64]

_helper = inner_njit(nogil=True, error_model="numpy")


@_helper
def _fill(r: Registers, target: int, count: int, value: float) -> None:
    for row in range(target, target + count):
        for lane in range(LANES):
            r[row, lane] = value


@_helper
def _copy(r: Registers, target: int, count: int, source: int) -> None:
    for row in range(count):
        for lane in range(LANES):
            r[target + row, lane] = r[source + row, lane]


@_helper
def _scale(r: Registers, target: int, count: int, source: int, factor: int, p: float, q: float) -> None:
    for row in range(count):
        for lane in range(LANES):
            r[target + row, lane] = multiply(r[source + row, lane], r[factor, lane], p, q)


@_helper
def _rescale(r: Registers, target: int, count: int, factor: int, p: float, q: float) -> None:
    for row in range(target, target + count):
        for lane in range(LANES):
            r[row, lane] = multiply(r[row, lane], r[factor, lane], p, q)


@_helper
def _deduct(r: Registers, target: int, count: int, source: int, factor: int, p: float, q: float) -> None:
    for row in range(count):
        for lane in range(LANES):
            term = multiply(r[source + row, lane], r[factor, lane], p, q)
            r[target + row, lane] = reduce(r[target + row, lane] - term, p, q)


@_helper
def _dot(
    r: Registers, target: int, count: int, first: int, second: int, stride: int, p: float, q: float
) -> None:
    """Σ_k first[k]·second[stride·k], reduced after every eighth term: that many fit into 2^53."""
    for lane in range(LANES):
        r[target, lane] = 0.0
    for k in range(count):
        for lane in range(LANES):
            r[target, lane] += multiply(r[first + k, lane], r[second + stride * k, lane], p, q)
        if k % 8 == 7 or k == count - 1:
            for lane in range(LANES):
                r[target, lane] = reduce(r[target, lane], p, q)


@_helper
def _spoil_zeros(r: Registers, source: int, plan: Any) -> None:
    for lane in range(LANES):
        r[plan.scratch, lane] += r[source, lane] == 0.0


@_helper
def _flip(r: Registers, target: int, plan: Any, p: float, q: float) -> None:
    """1/x = x^(p-2)."""
    _spoil_zeros(r, target, plan)
    base, exponent = plan.scratch + 1, np.int64(p) - 2
    _copy(r, base, np.int64(1), target)
    while exponent > 1:
        exponent >>= 1
        for lane in range(LANES):
            r[base, lane] = multiply(r[base, lane], r[base, lane], p, q)
        if exponent & 1:
            _rescale(r, target, np.int64(1), base, p, q)


@_helper
def _euclid(r: Registers, plan: Any, degree: int, steps: int, p: float, q: float) -> tuple[int, int]:
    """Where the last remainder and its cofactor are, after Euclid's algorithm without divisions.

    It starts from polynomials of `degree` and one less, at `_operands`. A lane in which a degree falls by
    more than one is spoiled.
    """
    length = 2 * plan.size + 1
    old, new = _operands(plan)
    old_cofactor, new_cofactor = new + length, new + 2 * length
    _fill(r, old_cofactor, 2 * length, 0.0)
    _fill(r, new_cofactor, np.int64(1), 1.0)
    for step in range(steps):
        top = degree - 1 - step
        _spoil_zeros(r, new + top, plan)
        for shift in range(1, -1, -1):
            _rescale(r, old, top + shift, new + top, p, q)
            _deduct(r, old + shift, top, new, old + top + shift, p, q)
            _rescale(r, old_cofactor, step + 2, new + top, p, q)
            _deduct(r, old_cofactor + shift, step + 1, new_cofactor, old + top + shift, p, q)
        old, new, old_cofactor, new_cofactor = new, old, new_cofactor, old_cofactor
    return new, new_cofactor


@_helper
def _operands(plan: Any) -> tuple[int, int]:
    return plan.scratch + 2, plan.scratch + 2 * plan.size + 3


@_helper
def _multiply(r: Registers, target: int, first: int, second: int, plan: Any, p: float, q: float) -> None:
    size, wide = plan.size, plan.scratch + 2
    for k in range(2 * size - 1):
        low, high = max(0, k - size + 1), min(k, size - 1)
        _dot(r, wide + k, high - low + 1, first + low, second + k - low, np.int64(-1), p, q)
    for k in range(size - 2, -1, -1):
        _deduct(r, wide + k, size, plan.chi, wide + size + k, p, q)
    _copy(r, target, size, wide)


@_helper
def _invert(r: Registers, target: int, source: int, plan: Any, p: float, q: float) -> None:
    old, new = _operands(plan)
    _copy(r, old, plan.size + 1, plan.chi)
    _copy(r, new, plan.size, source)
    constant, cofactor = _euclid(r, plan, plan.size, plan.size - 1, p, q)
    _flip(r, constant, plan, p, q)
    _scale(r, target, plan.size, cofactor, constant, p, q)


@_helper
def _sparse(r: Registers, rows: Instructions, plan: Any, p: float, q: float) -> None:
    one = np.int64(1)
    for k in range(len(rows)):
        opcode, target, first = rows[k, 0], rows[k, 1], rows[k, 2]
        if opcode == op.DEDUCT:
            _deduct(r, target, one, first, rows[k, 3], p, q)
        elif opcode == op.TIMES:
            _rescale(r, target, one, first, p, q)
        elif opcode == op.SET:
            _copy(r, target, one, first)
        elif opcode == op.CLEAR:
            _fill(r, target, one, 0.0)
        else:
            _flip(r, target, plan, p, q)


@_helper
def _solve(r: Registers, plan: Any, p: float, q: float) -> None:
    """The Krylov sequence of T, and χ as the denominator of its Padé approximant."""
    size, one = plan.size, np.int64(1)
    old, new = _operands(plan)
    _sparse(r, plan.prepare, plan, p, q)
    _fill(r, plan.vector, size - 1, 0.0)
    _fill(r, plan.vector + size - 1, one, 1.0)
    for k in range(2 * size):
        for m in range(len(plan.columns)):
            _copy(r, plan.moments + 2 * size * m + k, one, plan.vector + plan.columns[m])
        # The moments of 1 begin with zeros, which Euclid must not meet: those of a generic element do not.
        _dot(r, new + 2 * size - 1 - k, size, plan.generic, plan.vector, one, p, q)
        _sparse(r, plan.step, plan, p, q)
    _fill(r, old, 2 * size, 0.0)
    _fill(r, old + 2 * size, one, 1.0)
    _, chi = _euclid(r, plan, 2 * size, size, p, q)
    _flip(r, chi + size, plan, p, q)
    _scale(r, plan.chi, size, chi, chi + size, p, q)
    _fill(r, plan.chi + size, one, 1.0)


@cached_njit(nogil=True, error_model="numpy", _nrt=False)
def run(
    instructions: Instructions,
    plan: Any,
    constants: Registers,
    inputs: NDArray[np.uint64],
    outputs: NDArray[np.uint64],
    valid: NDArray[np.bool_],
    r: Registers,
    prime: int,
    start: int,
    stop: int,
) -> None:
    """Fill the columns start..stop of `outputs` and `valid`."""
    p, one = float(prime), np.int64(1)
    q = 1.0 / p
    for block in range(start, stop, LANES):
        used = min(LANES, stop - block)
        _fill(r, plan.scratch, one, 0.0)
        for k in range(len(instructions)):
            opcode, height, target = instructions[k, 0], instructions[k, 1], instructions[k, 2]
            first, second = instructions[k, 3], instructions[k, 4]
            if opcode == op.MULTIPLY:
                _multiply(r, target, first, second, plan, p, q)
            elif opcode == op.SCALE:
                _scale(r, target, height, first, second, p, q)
            elif opcode == op.DOT:
                _dot(r, target, plan.size, first, second, one, p, q)
            elif opcode == op.ADD or opcode == op.SUBTRACT:
                sign = 1.0 if opcode == op.ADD else -1.0
                for row in range(height):
                    for lane in range(LANES):
                        r[target + row, lane] = reduce(
                            r[first + row, lane] + sign * r[second + row, lane], p, q
                        )
            elif opcode == op.OUTPUT:
                for lane in range(used):
                    value = np.int64(r[first, lane])
                    outputs[target, np.uint64(block + lane)] = value + prime if value < 0 else value
            elif opcode == op.CORRELATE:
                for row in range(height):
                    _dot(r, target + row, height, first, second + row, one, p, q)
            elif opcode == op.INPUT:
                for lane in range(used):
                    r[target, lane] = inputs[first, block + lane]
            elif opcode == op.CONSTANT:
                for row in range(height):
                    _fill(r, target + row, one, constants[first + row])
            elif opcode == op.INVERT:
                _invert(r, target, first, plan, p, q)
            elif opcode == op.SOLVE:
                _copy(r, plan.generic, height, first)
                _solve(r, plan, p, q)
            else:
                _copy(r, target, one, first)
                if opcode == op.RECIPROCAL:
                    _flip(r, target, plan, p, q)
        for lane in range(used):
            valid[block + lane] = r[plan.scratch, lane] == 0.0
