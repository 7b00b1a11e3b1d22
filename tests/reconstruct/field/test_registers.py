"""The register allocator, on random lifetimes."""

import random

import numpy as np
import pytest

from reconstruct.field.registers import aligned_registers, allocate


@pytest.mark.parametrize("count", [0, 1, 2, 30, 200])
def test_living_values_never_share_a_register_and_none_is_wasted(count):
    rng = random.Random(count)
    for longest in 1, 5, count:
        last_reads = [min(count - 1, step + rng.randrange(longest)) for step in range(count)]
        registers = allocate(np.array(last_reads, np.int64)).tolist()
        living = [[k for k in range(step + 1) if last_reads[k] >= step] for step in range(count)]
        assert all(len({registers[k] for k in values}) == len(values) for values in living)
        assert set(registers) == set(range(max(map(len, living), default=0)))


def test_registers_start_on_a_cache_line():
    for count in range(1, 20):
        registers = aligned_registers(count)
        assert registers.tolist() == [0] * count and registers.ctypes.data % 64 == 0
