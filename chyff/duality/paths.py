"""Between the trees of the order (1, 2, …, n-2) and the paths (1, w), for the orders w of 2..n-2.

A leg p with the parent i is the sum of the paths in which p stands anywhere after i, since
1/σ_pi = Σ (1/σ_pa - 1/σ_pc) over the neighbours a, c from i on. So each axis costs one addition an entry.

The arrays hold numbers of any kind or, with a `prime`, residues as uint64. Paths are in lexicographic order.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray


def trees_from_paths(values: NDArray[Any], legs: int, prime: int | None = None) -> NDArray[Any]:
    """The integrals of a weight with the trees, from those with the paths.

    >>> trees_from_paths(np.array([3, 7]), 5)
    array([[10,  3]])
    """
    levels, ranks = _insertions(legs)
    entries = values[ranks]
    for words in reversed(levels):
        sums = entries.reshape(*words.shape, -1)
        for place in reversed(range(words.shape[1] - 1)):
            total = sums[:, place] + sums[:, place + 1]
            sums[:, place] = total if prime is None else np.minimum(total, total - np.uint64(prime))
        entries = np.empty_like(sums)
        entries[np.arange(len(words))[:, None], words] = sums
    return entries.reshape(tuple(range(1, legs - 2)))


def paths_from_trees(entries: NDArray[Any], legs: int, prime: int | None = None) -> NDArray[Any]:
    """The steps of `trees_from_paths`, undone.

    >>> paths_from_trees(np.array([[10, 3]]), 5)
    array([3, 7])
    """
    levels, ranks = _insertions(legs)
    for words in levels:
        entries = entries.reshape(*words.shape, -1)[np.arange(len(words))[:, None], words]
        steps = entries[:, :-1] - entries[:, 1:]
        entries[:, :-1] = steps if prime is None else np.minimum(steps, steps + np.uint64(prime))
    values = np.empty(len(ranks), entries.dtype)
    values[ranks] = entries.ravel()
    return values


@lru_cache(maxsize=2)
def _insertions(legs: int) -> tuple[list[NDArray[np.int8]], NDArray[np.int32]]:
    """The words that arise as one leg after another is inserted, with the legs counted from 0.

    For each leg there is a table of the words that it goes into. Last come the places of the whole words.
    """
    levels, columns = [], np.zeros((1, 1), np.int8)
    for leg in range(1, legs - 2):
        levels.append(columns.T)
        longer = [np.insert(columns, place, leg, axis=0) for place in range(1, leg + 1)]
        columns = np.stack(longer, axis=2).reshape(leg + 1, -1)
    ranks = np.zeros(columns.shape[1], np.int32)
    for place in range(1, len(columns)):
        ranks = ranks * (len(columns) - place) + (columns[place + 1 :] < columns[place]).sum(0, np.int8)
    return levels, ranks
