"""The operators Ω modulo a prime, in place on one flat array. `braid.py` has the same recursion in Python.

The recursion is a stack of tasks, each a row (kind, set, level, x, y) with two addresses. A set has the bit
2^(leg-1) for each leg, and level t is the axis of the leg at place t of the order. The last axis is the lanes
of a vector: it has at least eight entries, with zeros after the true ones. On it, Ω_S and Ω_S⁻¹ both have the
form diagonal·x + inside·(weights·x), whose three rows `row_tables` finds for every S.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled import linear
from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.linear import (
    Balanced,
    FloatOrInt,
    loose_plus,
    plus,
    plus_signed,
    reduced,
    times,
)
from reconstruct.field.compiled.simd import WIDTH, first, load, shuffle, splat, store

Integers: TypeAlias = NDArray[np.int64]

APPLY, SOLVE, ADD_LINK, SUBTRACT_LINK, ADD, SUBTRACT, COPY = range(7)
"""x becomes Ω_S x, Ω_S⁻¹ x, x + Ω_S y, x - Ω_S y, x + y, x - y or y. Inverses differ in bit 0."""

MOST_PARENTS = 10
"""A sum of doubles is exact for this many products and two more terms. The last of 13 legs has as many."""

STACK = 400
"""The most tasks on a stack. Each level leaves at most five for each of its parents."""

SIZE, SPARE, LEG, PARENTS = range(4)
"""The columns of a layout, which has a row for each level: the size of a block, where a spare block starts,
the bit of the leg, and those of its parents. The last row is for single numbers, and has the bit of leg n-1.
"""

# The stages of Ω_S, without b in S and with it: a kind of task, the parents whose blocks it takes, and
# whether the leg joins S. The first parent in S is f. Ω_S⁻¹ undoes the stages from the last to the first.
_F, _OTHERS, _OUTSIDE = 1, 2, 4
_STAGES = np.array(
    [
        [
            (SUBTRACT, _OTHERS, 0),
            (APPLY, _F | _OUTSIDE, 0),
            (SUBTRACT_LINK, _OTHERS, 0),
            (APPLY, _OTHERS, 1),
            (ADD, _OTHERS, 0),
        ],
        [
            (APPLY, _F | _OTHERS, 1),
            (SUBTRACT, _OTHERS, 0),
            (ADD_LINK, _OUTSIDE, 0),
            (ADD, _OTHERS, 0),
            (APPLY, _OUTSIDE, 0),
        ],
    ]
)
_HALVES, _PAIRS, _NEIGHBOURS = (shuffle(*(lane ^ step for lane in range(WIDTH))) for step in (4, 2, 1))
# An unsigned index spares the test for a negative one.
_u = np.uint64


@kernel
def invariants(kk: Balanced, s: Balanced, inverses: Balanced, p: FloatOrInt) -> None:
    """Find every s_I, and with a single inversion every 1/s_I, which is 0 where s_I is."""
    for i in range(len(kk)):
        s[1 << i] = 0
        for j in range(i):
            for rest in range(1 << j):
                s[1 << i | 1 << j | rest] = plus(s[1 << i | rest], kk[i, j], p)
        for rest in range(1 << i):
            s[1 << i | rest] = plus(s[1 << i | rest], s[rest], p)
    product = type(p)(1)
    for group in range(len(s)):
        inverses[group] = product if s[group] else 0
        product = times(product, s[group], p) if s[group] else product
    product = linear.inverse(reduced(product, p), p)
    for group in range(len(s) - 1, -1, -1):
        if s[group]:
            inverses[group] = reduced(times(product, inverses[group], p), p)
            product = times(product, s[group], p)


@kernel
def row_tables(s: Balanced, inverses: Balanced, last: int, tables: Balanced, p: FloatOrInt) -> None:
    """At [solve, S]: the diagonal, the weights and the inside, for the leg with the bit `last`."""
    b = len(s) // 2
    for group in range(len(s)):
        if group & last:
            continue
        both, lane, leg = times(inverses[group], inverses[group | last], p), 0, 1
        while leg < b:
            if leg != last:
                inside = group & leg != 0
                weight = p - p if inside == (group >= b) else s[leg | last] if group >= b else -s[leg | last]
                tables[0, group, 0, lane] = s[group | last * inside]
                tables[1, group, 0, lane] = inverses[group | last * inside]
                tables[0, group, 1, lane], tables[1, group, 1, lane] = (
                    weight,
                    reduced(times(-weight, both, p), p),
                )
                tables[0, group, 2, lane] = tables[1, group, 2, lane] = inside
                lane += 1
            leg *= 2


@inlined
def _pushed(stack: Integers, top: int, kind: int, group: int, level: int, x: int, y: int) -> int:
    stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3], stack[top, 4] = kind, group, level, x, y
    return top + 1


@kernel
def expanded(stack: Integers, top: int, layout: Integers, spare: int) -> int:
    """Replace the task at `top` by its parts, the first uppermost, and give the new height of the stack.

    A link works on a copy, at the address `spare`.
    """
    kind, group, level, x, y = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3], stack[top, 4]
    if kind > SOLVE:
        top = _pushed(stack, top, kind + (ADD - ADD_LINK), group, level, x, spare)
        top = _pushed(stack, top, np.int64(APPLY), group, level, spare, spare)
        return _pushed(stack, top, np.int64(COPY), group, level, spare, y)
    size, leg, f = layout[level + 1, SIZE], layout[level, LEG], 0
    stages = _STAGES[int(group >= layout[-1, LEG])]
    while not group & layout[level, PARENTS + f]:
        f += 1
    for turn in range(len(stages)):
        stage = stages[turn if kind == SOLVE else len(stages) - 1 - turn]
        part = stage[0] ^ kind
        for k in range(level):
            parent = layout[level, PARENTS + k]
            if stage[1] & (_F if k == f else _OTHERS if group & parent else _OUTSIDE):
                members, target, source = group | leg * stage[2], x + k * size, x + f * size
                if ADD_LINK <= part <= SUBTRACT_LINK:
                    members, target, source = leg | parent, source, target
                top = _pushed(stack, top, part, members, level + 1, target, source)
    return top


@inlined
def _row(
    memory: Balanced, x: int, tables: Balanced, at: int, width: int, y: int, factor: Any, out: int, p: Any
) -> None:
    """out = (the operator whose rows start at `at`) x + factor·y, for a factor 0 or ±1."""
    entries = load(memory, x)
    terms = times(load(tables, at + width), entries, p)
    terms = loose_plus(terms, _HALVES(terms, terms), p)
    terms = loose_plus(terms, _PAIRS(terms, terms), p)
    dot = first(loose_plus(terms, _NEIGHBOURS(terms, terms), p))
    for lane in range(WIDTH, MOST_PARENTS):
        if lane < width:
            dot = loose_plus(dot, times(tables[_u(at + width + lane)], memory[_u(x + lane)], p), p)
    rest = plus_signed(times(load(tables, at), entries, p), load(memory, y), factor, p)
    store(memory, out, reduced(plus_signed(rest, load(tables, at + 2 * width), dot, p), p))
    for lane in range(WIDTH, MOST_PARENTS):
        if lane < width:
            one = times(tables[_u(at + lane)], memory[_u(x + lane)], p)
            one = plus_signed(one, memory[_u(y + lane)], factor, p)
            memory[_u(out + lane)] = reduced(plus_signed(one, tables[_u(at + 2 * width + lane)], dot, p), p)


@inlined
def _last_two(
    memory: Balanced, x: int, group: int, layout: Integers, tables: Balanced, links: int, p: Any
) -> None:
    """Ω_S on the last two axes, where most of the work is. `links` is the address of a spare row.

    Without differences, block i in S is A_{S∪p} x_i - Σ_{k∈S} A_pk x_k or, with b in S, + Σ_{k∉S} A_pk x_k.
    """
    level = len(layout) - 3
    width, leg, with_b = layout[level + 1, SIZE], layout[level, LEG], group >= layout[-1, LEG]
    linked, one, started = ~group if with_b else group, type(p)(1), p - p
    for k in range(level):
        parent = layout[_u(level), _u(PARENTS + k)]
        if parent & linked:
            _row(memory, x + k * width, tables, 3 * width * (leg | parent), width, links, started, links, p)
            started = one
    sign = (one if with_b else -one) * started
    for k in range(level):
        inside = layout[_u(level), _u(PARENTS + k)] & group != 0
        at, row = 3 * width * (group | leg * inside), x + k * width
        _row(memory, row, tables, at, width, links, sign * inside, row, p)


@kernel
def run(
    stack: Integers, top: int, layout: Integers, memory: Balanced, spare: int, tables: Balanced, p: FloatOrInt
) -> None:
    """Do the tasks below `top`, from the uppermost down. `spare` is the address of room for the links."""
    last = len(layout) - 2
    width = layout[last, SIZE]
    for k in range(width):
        memory[spare + k] = 0
    while top:
        top -= 1
        kind, group, level, x, y = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3], stack[top, 4]
        size = layout[level, SIZE]
        if kind == COPY:
            _copy(memory, x, memory, y, size)
        elif kind >= ADD:
            sign, whole = type(p)(1 if kind == ADD else -1), size - size % WIDTH
            for k in range(0, whole, WIDTH):
                store(
                    memory, x + k, reduced(plus_signed(load(memory, x + k), load(memory, y + k), sign, p), p)
                )
            for k in range(whole, size):
                memory[_u(x + k)] = plus(memory[_u(x + k)], memory[_u(y + k)] * sign, p)
        elif level == last and kind <= SOLVE:
            _row(memory, x, tables, 3 * width * group + kind * (len(tables) // 2), width, x, p - p, x, p)
        elif kind == APPLY and level == last - 1:
            _last_two(memory, x, group, layout, tables, spare, p)
        else:
            top = expanded(stack, top, layout, spare + layout[level, SPARE])


@kernel
def exchange(
    old: Balanced, new: Balanced, count: int, place_of_q: int, place_of_p: int, rows: int, size: int, p: Any
) -> None:
    """Exchange the neighbours q and p, which have `count` legs before them and these places among those.

    A block of the axis of q has the size `rows`, and one of the axis of p has the size `size`.
    """
    for start in range(0, len(old), count * rows):
        for i in range(count):
            source, target = start + (i + (i >= place_of_q)) * size, start + i * rows
            for j in range(count):
                x, y = target + (j + (j >= place_of_p)) * size, source + j * rows
                if size == 1:
                    new[_u(x)] = old[_u(y)]
                else:
                    _copy(new, x, old, y, size)
            x, y, z = target + place_of_p * size, source + i * rows, target + place_of_q * size
            for k in range(size):
                new[_u(x + k)] = plus(old[_u(y + k)], -old[_u(z + k)], p)


@inlined
def _copy(new: Balanced, x: int, old: Balanced, y: int, size: int) -> None:
    """Of at least eight entries. The last vector may overlap the one before it."""
    for k in range(0, size - WIDTH, WIDTH):
        store(new, x + k, load(old, y + k))
    store(new, x + size - WIDTH, load(old, y + size - WIDTH))


@kernel
def combine(x: Balanced, a: FloatOrInt, y: Balanced, b: FloatOrInt, out: Balanced, p: FloatOrInt) -> None:
    """out = a·x + b·y, for whole vectors."""
    for k in range(0, len(out), WIDTH):
        store(out, k, linear.plus_products(splat(p - p), (a, b), (load(x, k), load(y, k)), p))
