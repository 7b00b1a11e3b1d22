"""The least matrix recurrence of a sequence of matrices, by Coppersmith's block Berlekamp-Massey algorithm.

Each term S_k has one row for each of eight start vectors, and one column for each probe. A relation of
degree d is a list of row vectors f_0..f_d with Σ_j f_j·S_{k+j} = 0 for every k.
"""

import numpy as np
from flint import nmod_mat

from chyff.algebra.compiled.linear import (
    Residues,
    combine,
    inverse,
    matrix_product,
    multiply_add,
    short_dot,
    to_residues,
)
from chyff.algebra.compiled.simd import WIDTH, kernel, store, zeros


@kernel
def _eliminate(work: Residues, order: Residues, probes: int, p: int) -> Residues:
    """Clear the first `probes` columns, each row by rows earlier in `order`. Which rows are the pivots?"""
    width = work.shape[1]
    is_pivot = np.zeros(len(work), np.int64)
    for rank in range(len(order)):
        row, column = order[rank], 0
        while column < probes and work[row, column] == 0:
            column += 1
        if column == probes:
            continue
        is_pivot[row] = 1
        scale = -inverse(work[row, column], p)
        for later in order[rank + 1 :]:
            coefficients = (1, multiply_add(work[later, column], scale, np.int64(0), p))
            starts = (later * width, row * width)
            for i in range(0, width, WIDTH):
                store(work, starts[0] + i, short_dot(coefficients, starts, 0, 2, work, i, p))
    return is_pivot


def _candidates(terms: Residues, p: int) -> tuple[Residues, Residues]:
    """A minimal basis of the relations that hold on these terms, and their degrees."""
    steps, _, probes = terms.shape
    count = WIDTH + probes
    # Half of each row stays zero, to be read by relations of higher degree.
    origin = (steps + 2) * WIDTH
    memory = np.zeros(count * 2 * origin, np.int64)
    relations = memory.reshape(count, -1)[:, origin:]
    relations[:WIDTH, :WIDTH] = np.eye(WIDTH)
    degrees = np.array([0] * WIDTH + [1] * probes)
    # Each row holds a relation's error on the next term, and then which relations it is made of.
    template = np.eye(count, probes + count, probes, dtype=np.int64)
    template[WIDTH:, :probes] = np.eye(probes)
    work = zeros(template.size).reshape(template.shape)
    term_rows, origins = np.arange(origin) * probes, np.arange(count) * 2 * origin + origin
    changed = np.arange(WIDTH)
    for step in range(steps):
        for row in changed:
            degree = degrees[row]
            window = terms[step - degree :].ravel()
            combine(relations[row, : (degree + 1) * WIDTH], term_rows, window, template[row, :probes], p)
        work[:] = template
        is_pivot = _eliminate(work, np.argsort(degrees, kind="stable"), probes, p)
        changed = np.flatnonzero(is_pivot == 0)
        for row in changed:
            (used,) = work[row, probes:].nonzero()
            starts = origins[used] + (degrees[used] - degrees[row]) * WIDTH
            combine(work[row, probes + used], starts, memory, relations[row, : (degrees[row] + 1) * WIDTH], p)
        # With a zero f_{d+1}, a pivot makes the same error one term later.
        degrees += is_pivot
    return relations, degrees


def recurrence(terms: Residues, dimension: int, p: int) -> Residues | None:
    """R with s_{k+d} = (s_k, …, s_{k+d-1})·R for each column s of the terms, or None if they are too few.

    The terms come from a linear map on a space of this dimension, so the degrees of the eight true relations
    add up to at most that. If the lowest eight found reach it, and all others are higher, they are proved.
    """
    relations, degrees = _candidates(terms, p)
    *lowest, runner_up = np.argsort(degrees)[: WIDTH + 1]
    degree = degrees[lowest[-1]]
    if degrees[lowest].sum() != dimension or degrees[runner_up] == degree:
        return None
    aligned = np.zeros(((degree + 1) * WIDTH, WIDTH), np.int64)
    for column, row in enumerate(lowest):
        length = (degrees[row] + 1) * WIDTH
        aligned[-length:, column] = relations[row, :length]
    solver = -nmod_mat(aligned[-WIDTH:].tolist(), p).inv()
    product = matrix_product(aligned[:-WIDTH], to_residues(solver.entries(), p).reshape(WIDTH, WIDTH), p)
    rule = zeros(product.size).reshape(product.shape)
    rule[:] = product
    return rule


def extended(sequence: Residues, rule: Residues, length: int, p: int) -> Residues:
    """The first `length` rows of a sequence that obeys `recurrence`'s rule."""
    known = len(rule)
    flat = zeros(length * WIDTH)
    flat[:known] = sequence.ravel()[:known]
    starts, memory = np.arange(known) * WIDTH, rule.ravel()
    for i in range(known, len(flat), WIDTH):
        combine(flat[i - known : i], starts, memory, flat[i : i + WIDTH], p)
    return flat.reshape(length, WIDTH)
