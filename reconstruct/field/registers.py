"""Registers for the tapes that kernels run, whatever their instructions. This does not load numba."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def allocate(last_reads: NDArray[np.int64]) -> NDArray[np.int64]:
    """The register of each step's value, from the last step that reads it, or its own if none does.

    It takes as few registers as it can. A step never writes to one that it reads, so its loop can be
    vectorised. The register that was freed last is taken first, since it is still in the cache.

    >>> allocate(np.array([2, 2, 3, 3])).tolist()
    [0, 1, 2, 0]
    """
    registers, due, following = ([0] * len(last_reads) for _ in range(3))
    assign(last_reads.tolist(), registers, due, following)
    return np.array(registers, np.int64)


def assign(last_reads: Any, registers: Any, due: Any, following: Any) -> int:
    """Fill in `registers` and count them. It takes lists in Python, or arrays in a kernel, all of one length.

    Registers stand in linked lists: one of those that are free, and one for each step of those that it frees.
    `free` and `due[step]` are the heads of the lists, `following` has the links, and -1 ends a list.
    """
    count, free = 0, -1
    for step in range(len(due)):
        due[step] = -1
    for step in range(len(last_reads)):
        if free < 0:
            register, count = count, count + 1
        else:
            register, free = free, following[free]
        registers[step], last = register, last_reads[step]
        following[register], due[last] = due[last], register
        register = due[step]
        while register >= 0:
            later = following[register]
            following[register], free = free, register
            register = later
    return count


def aligned_registers(count: int) -> NDArray[np.float64]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    memory = np.zeros(count + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + count]
