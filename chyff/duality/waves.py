"""The tasks of the operators Ω in waves, so that threads can share those of one wave."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from chyff.duality import kernels
from chyff.duality.kernels import ADD, SIZE, SOLVE, Integers
from reconstruct.field.compiled.simd import WIDTH

Task: TypeAlias = Sequence[int]

LEVEL = 5
"""A vector has 24 blocks of this level. A ratio has 144 operators on them, in some 16 waves."""
VECTORS = 3
"""Each link above that level takes a spare block of its own, so the memory is that of this many vectors."""


def shared_out(
    tasks: Sequence[Task], layout: Integers, threads: int
) -> Iterator[list[tuple[Integers, Integers]]]:
    """For each wave, the parts that may run at once: some tasks, and their layout."""
    size = int(layout[LEVEL, SIZE])
    count = min(threads, size // WIDTH)
    for number, found in enumerate(_waves(tasks, layout)):
        wave = np.array(found, np.int64).reshape(-1, 5)
        if number % 2:
            yield [(wave[k::threads], layout) for k in range(min(threads, len(wave)))]
        elif found:
            # Copies and sums go entry by entry, so each part does all of them on a slice of every block.
            parts = []
            for start, stop in pairwise(size * k // count for k in range(count + 1)):
                parts.append((wave + start * np.array([0, 0, 0, 1, 1]), layout.copy()))
                parts[-1][1][LEVEL, SIZE] = stop - start
            yield parts


def _waves(tasks: Sequence[Task], layout: Integers) -> list[list[Task]]:
    """An even wave has copies and sums, to do in turn, and an odd one has independent operators."""
    found: defaultdict[int, list[Task]] = defaultdict(list)
    # The last wave that has written to each block, and the last that has read it or written to it.
    written, used = defaultdict[int, int](int), defaultdict[int, int](int)
    for task in (part for whole in tasks for part in _on_blocks(whole, layout)):
        kind, _, _, x, y = task
        wave = used[x] if kind <= SOLVE else max(used[x], written[y])
        wave += 1 + wave % 2 if kind <= SOLVE else wave % 2
        written[x] = used[x] = wave
        if kind > SOLVE:
            used[y] = max(used[y], wave)
        found[wave].append(task)
    return [found[wave] for wave in range(max(found) + 1)]


def _on_blocks(whole: Task, layout: Integers) -> Iterator[Task]:
    """The parts of a task that each work on blocks of `LEVEL`, in their order."""
    sizes, stack = layout[:, SIZE].tolist(), np.empty((kernels.STACK, 5), np.int64)
    stack[0], top, spare = whole, 1, sizes[1]
    while top:
        top -= 1
        kind, group, level, x, y = task = stack[top].tolist()
        if kind >= ADD:
            yield from ((kind, group, LEVEL, x + k, y + k) for k in range(0, sizes[level], sizes[LEVEL]))
        elif kind <= SOLVE and level == LEVEL:
            yield task
        else:
            top = kernels.expanded(stack, top, layout, spare)
            spare += sizes[level] if kind > SOLVE else 0
