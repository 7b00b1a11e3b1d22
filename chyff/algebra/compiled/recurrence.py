"""The least matrix recurrence of a sequence of matrices, by Coppersmith's block Berlekamp-Massey algorithm.

Each term S_k has one row for each of eight start vectors, and one column for each probe. A relation of
degree d is a list of row vectors f_0..f_d with Σ_j f_j·S_{k+j} = 0 for every k.
"""

import numpy as np
from flint import nmod_mat
from numpy.typing import NDArray

from reconstruct.field.compiled import simd
from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.linear import (
    Balanced,
    FloatOrInt,
    combine,
    inverse,
    matrix_product,
    multiply_add,
    plus_products,
    to_integers,
    to_residues,
    zeros,
)
from reconstruct.field.compiled.simd import WIDTH, load, store

Indices = NDArray[np.int64]

# Relations that hold only for want of terms stay within one degree of the others.
_CONVINCING_LEAD = 4


@inlined
def _eliminate(work: Balanced, order: Indices, probes: int, is_pivot: Indices, p: FloatOrInt) -> None:
    """Clear the first `probes` columns, each row by rows earlier in `order`, and mark the pivots."""
    width = work.shape[1]
    for rank in range(len(order)):
        row, column = order[rank], 0
        while column < probes and work[row, column] == 0:
            column += 1
        is_pivot[row] = column < probes
        if not is_pivot[row]:
            continue
        scale = -inverse(work[row, column], p)
        for later in order[rank + 1 :]:
            factor = multiply_add(work[later, column], scale, p - p, p)
            for i in range(0, width, WIDTH):
                target, source = later * width + i, row * width + i
                store(work, target, plus_products(load(work, target), (factor,), (load(work, source),), p))


@kernel
def _take_term(
    terms: Balanced,
    step: FloatOrInt,
    memory: Balanced,
    origins: Indices,
    degrees: Indices,
    order: Indices,
    errors: Balanced,
    is_pivot: Indices,
    term_rows: Indices,
    p: FloatOrInt,
) -> None:
    """Mend the relations, which stand at `origins` in `memory`, so that they hold on one more term."""
    count, probes = errors.shape
    # Each row holds a relation's error on this term, and then which relations it is made of.
    work = simd.zeros(count * (probes + count)).view(terms.dtype).reshape(count, probes + count)
    for row in range(count):
        if not is_pivot[row]:
            relation = memory[origins[row] : origins[row] + (degrees[row] + 1) * WIDTH]
            combine(relation, term_rows, terms[(step - degrees[row]) * WIDTH * probes :], errors[row], p)
        for column in range(probes):
            work[row, column] = errors[row, column]
        work[row, probes + row] = 1
    _eliminate(work, order, probes, is_pivot, p)
    coefficients, starts = simd.empty(count).view(terms.dtype), simd.empty(count)
    for row in range(count):
        if not is_pivot[row]:
            used = 0
            for other in range(count):
                coefficients[used] = work[row, probes + other]
                starts[used] = origins[other] + (degrees[other] - degrees[row]) * WIDTH
                if coefficients[used] != 0:
                    used += 1
            relation = memory[origins[row] : origins[row] + (degrees[row] + 1) * WIDTH]
            combine(coefficients[:used], starts, memory, relation, p)


def _candidates(terms: Balanced, p: FloatOrInt) -> tuple[Balanced, Indices]:
    """A minimal basis of the relations that hold on these terms, and their degrees."""
    steps, _, probes = terms.shape
    count = WIDTH + probes
    # Zeros stand before each relation, to be read by those of higher degree.
    room = (steps + 2) * WIDTH
    memory, origins = zeros(count * 2 * room, p), np.arange(count) * 2 * room + room
    relations = memory.reshape(count, -1)[:, room:]
    relations[:WIDTH, :WIDTH] = np.eye(WIDTH)
    degrees = np.array([0] * WIDTH + [1] * probes)
    errors, is_pivot = np.eye(count, probes, -WIDTH, dtype=terms.dtype), degrees.copy()
    term_rows = np.arange(room) * probes
    for step in range(steps):
        order = degrees.argsort(kind="stable")
        _take_term(terms.ravel(), step, memory, origins, degrees, order, errors, is_pivot, term_rows, p)
        # With a zero f_{d+1}, a pivot makes the same error one term later.
        degrees += is_pivot
    return relations, degrees


def recurrence(terms: Balanced, dimension: int, p: FloatOrInt) -> Balanced | None:
    """R with s_{k+d} = (s_k, …, s_{k+d-1})·R for each column s of the terms, or None if they are too few.

    The terms come from a linear map on a space of this dimension, so the degrees of the eight true relations
    add up to at most that. If the lowest eight found reach it, and all others are higher, they are proved.
    If they fall short and still hold on several further terms, the start vectors do not generate the space,
    and this raises ZeroDivisionError.
    """
    relations, degrees = _candidates(terms, p)
    *lowest, runner_up = np.argsort(degrees)[: WIDTH + 1]
    degree = degrees[lowest[-1]]
    missing, lead = dimension - degrees[lowest].sum(), degrees[runner_up] - degree
    if missing > 0 and lead >= _CONVINCING_LEAD:
        raise ZeroDivisionError("the start vectors do not generate the space")
    if missing or not lead:
        return None
    aligned = np.zeros(((degree + 1) * WIDTH, WIDTH), terms.dtype)
    for column, row in enumerate(lowest):
        length = (degrees[row] + 1) * WIDTH
        aligned[-length:, column] = relations[row, :length]
    solver = -nmod_mat(to_integers(aligned[-WIDTH:], p), int(p)).inv()
    return matrix_product(aligned[:-WIDTH], to_residues(solver.entries(), p).reshape(WIDTH, WIDTH), p)


def extended(sequence: Balanced, rule: Balanced, length: int, p: FloatOrInt) -> Balanced:
    """The first `length` rows of a sequence that obeys `recurrence`'s rule."""
    known = len(rule)
    flat = zeros(length * WIDTH, p)
    flat[:known] = sequence.ravel()[:known]
    starts, memory = np.arange(known) * WIDTH, rule.ravel()
    for i in range(known, len(flat), WIDTH):
        combine(flat[i - known : i], starts, memory, flat[i : i + WIDTH], p)
    return flat.reshape(length, WIDTH)
