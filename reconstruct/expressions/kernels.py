"""The compiled twin of `StepTape.all_values`, for many points side by side. Importing this loads numba."""

import numpy as np
from numpy.typing import NDArray

from reconstruct.expressions.operands import INVERSE, VARIABLE
from reconstruct.field.compiled import words
from reconstruct.field.compiled.jit import COMPILED, inlined, inner_njit, kernel
from reconstruct.field.registers import assign

__all__ = ["COMPILED", "allocate", "run"]

Operands = NDArray[np.int32]
Signed = NDArray[np.int64]

# Points side by side. More spread the cost of an inverse; fewer keep a tape's registers in the cache.
_MOST_LANES, _FEWEST_LANES, _CACHED_RESIDUES = 256, 32, 1 << 17

_assign = inlined(assign)


@kernel
def allocate(steps: Operands, outputs: Operands) -> tuple[Operands, Operands, int]:
    """The steps as (a, b, c, target) and the outputs, in registers that are used again; and their number."""
    count = len(steps)
    last_reads, targets = np.empty(count, np.int32), np.empty(count, np.int32)
    for i in range(count):
        last_reads[i] = i
        for k in range(3):
            if steps[i, k] >= 0 and steps[i, 0] != VARIABLE:
                last_reads[steps[i, k]] = i
    for operand in outputs:
        if operand >= 0:
            last_reads[operand] = count - 1
    registers = _assign(last_reads, targets, np.empty(count, np.int32), np.empty(count, np.int32))
    program, results = np.empty((count, 4), np.int32), np.empty(len(outputs), np.int32)
    for i in range(count):
        program[i, 3] = targets[i]
        for k in range(3):
            operand = steps[i, k]
            program[i, k] = targets[operand] if operand >= 0 and steps[i, 0] != VARIABLE else operand
    for i in range(len(outputs)):
        results[i] = targets[outputs[i]] if outputs[i] >= 0 else outputs[i]
    return program, results, registers


@inlined
def _step(a: int, b: int, c: int, p: int) -> int:
    return words.nonnegative(words.product(a, b, p) - p + c, p)


@inner_njit()
def _multiply(a: Signed, b: Signed, target: Signed, p: int) -> None:
    for j in range(len(target)):
        target[j] = words.product(a[j], b[j], p)


@inner_njit()
def _invert(tree: Signed, inverses: Signed, width: int, p: int) -> None:
    """From tree[width:2·width], with `width` a power of two, to the same part of `inverses`."""
    half = width // 2
    while half:
        _multiply(tree[2 * half : 3 * half], tree[3 * half : 4 * half], tree[half : 2 * half], p)
        half //= 2
    inverses[1] = words.nonnegative(words.inverse(tree[1], p), p)
    half = 1
    while half < width:
        both = inverses[half : 2 * half]
        _multiply(both, tree[3 * half : 4 * half], inverses[2 * half : 3 * half], p)
        _multiply(both, tree[2 * half : 3 * half], inverses[3 * half : 4 * half], p)
        half *= 2


@kernel
def run(
    program: Operands,
    results: Operands,
    registers: int,
    constants: Signed,
    points: Signed,
    p: int,
    values: Signed,
    valid: NDArray[np.bool_],
) -> None:
    """Fill `values` and `valid`, from what `allocate` gave."""
    count, most = len(valid), _MOST_LANES
    while most > _FEWEST_LANES and most * registers > _CACHED_RESIDUES:
        most //= 2
    memory = np.empty((registers, min(most, 2 * count)), np.int64)
    tree, inverses = np.empty(2 * most, np.int64), np.empty(2 * most, np.int64)
    for start in range(0, count, most):
        lanes, width = min(most, count - start), 1
        while width < lanes:
            width *= 2
        for j in range(lanes):
            valid[start + j] = True
        for i in range(len(program)):
            a, b, c, target = program[i, 0], program[i, 1], program[i, 2], program[i, 3]
            if a == VARIABLE:
                for j in range(width):
                    memory[target, j] = points[b, start + min(j, lanes - 1)]
            elif a == INVERSE:
                for j in range(width):
                    tree[width + j] = max(memory[b, j], 1)
                for j in range(lanes):
                    valid[start + j] &= memory[b, j] != 0
                _invert(tree, inverses, width, p)
                for j in range(width):
                    memory[target, j] = inverses[width + j]
            elif a < 0 and c < 0:
                scale, shift = constants[~a], constants[~c]
                for j in range(width):
                    memory[target, j] = _step(memory[b, j], scale, shift, p)
            elif a < 0:
                scale = constants[~a]
                for j in range(width):
                    memory[target, j] = _step(memory[b, j], scale, memory[c, j], p)
            elif c < 0:
                shift = constants[~c]
                for j in range(width):
                    memory[target, j] = _step(memory[a, j], memory[b, j], shift, p)
            else:
                for j in range(width):
                    memory[target, j] = _step(memory[a, j], memory[b, j], memory[c, j], p)
        for i in range(len(results)):
            for j in range(lanes):
                values[i, start + j] = memory[results[i], j] if results[i] >= 0 else constants[~results[i]]
