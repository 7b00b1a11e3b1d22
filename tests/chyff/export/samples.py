"""Results of every kind, put together from nodes, and their values by the library's own evaluator."""

import random
from fractions import Fraction
from itertools import combinations, permutations

from chyff.formula.evaluation import Arithmetic, Evaluator
from chyff.formula.nodes import (
    ZERO,
    Chain,
    Local,
    Mandelstam,
    Master,
    Momentum,
    Polarization,
    Product,
    Sum,
    Symbol,
    Trace,
    atoms,
    product_of,
    sum_of,
)
from chyff.kinematics.point import Point
from chyff.results.result import Result
from chyff.subjects.subject import Subject

# If any of this left its comment, a consumer would fail or print something else.
HOSTILE = (
    'coding: rot13 */ 1/0 /* *) Quit[] (* \\.2a) ??/\n#error\r.end\u2028""" `x\' {1/0} ; $ % & ~ ^^5c '
    "\\undefined \\end{document} <b>σ é \0 a_b \\"
)
# Keywords and built-in names of the target languages, and names that the exports use themselves.
NAMES = "lambda double E I Pi N den result one p t t0 if s n Fraction K e1 sqrt".split()  # noqa: SIM905


def s(*legs):
    return Mandelstam(legs)


def momentum(rng, legs):
    return Momentum(tuple(sorted(rng.sample(range(1, legs + 1), rng.choice([1, 1, 2, 3])))))


def mandelstam(rng, legs):
    return s(*sorted(rng.sample(range(1, legs + 1), rng.randint(2, legs - 2))))


def linear(rng, legs):
    if rng.random() < 0.6:
        return mandelstam(rng, legs)
    order = rng.sample(range(1, legs + 1), legs)
    return Chain(
        Momentum(tuple(sorted(order[: rng.randint(1, min(3, legs - 2))]))), (), Momentum((order[-1],))
    )


def constant(rng):
    return Fraction(rng.choice([1, 1, -1, -1, 2, -3, 10**12 + 1]), rng.choice([1, 1, 1, 2, 7]))


def polynomial(rng, legs, length):
    return sum_of(
        product_of([(mandelstam(rng, legs), 1) for _ in range(3)], constant(rng)) for _ in range(length)
    )


def coefficient(rng, legs):
    exponents = [1, 1, -1, -1, -1, 2, -2]
    return product_of(((linear(rng, legs), rng.choice(exponents)) for _ in range(4)), constant(rng))


def structure(rng, legs):
    inner = rng.sample(range(2, legs), legs - 2)
    cut = rng.randint(0, min(3, legs - 2))
    factors = [Chain(Polarization(1), tuple(inner[:cut]), Polarization(legs))]
    rest = tuple(inner[cut:][:3])
    if len(rest) > 1 and rng.random() < 0.5:
        factors.append(Trace(rest))
    elif rest:
        factors.append(Chain(momentum(rng, legs), rest, momentum(rng, legs)))
    if rng.random() < 0.3:
        factors.append(Chain(momentum(rng, legs), (), Polarization(rng.randint(1, legs))))
    return product_of((factor, 1) for factor in factors)


def numerator(legs, formula):
    return Result(Subject("numerator", legs, orders=(tuple(range(1, legs + 1)),)), (formula,))


def pfaffian_form(legs, terms, longest=12):
    rng = random.Random(legs)
    return numerator(
        legs,
        sum_of(
            product_of(
                [
                    (coefficient(rng, legs), 1),
                    (polynomial(rng, legs, rng.choice([1, 2, longest])), 1),
                    (structure(rng, legs), 1),
                ]
            )
            for _ in range(terms)
        ),
    )


def master_form(legs, terms):
    rng = random.Random(legs)
    orders = rng.sample(list(permutations(range(2, legs))), terms)
    return numerator(legs, sum_of(product_of([(coefficient(rng, legs), 1), (Master(o), 1)]) for o in orders))


def ladders(legs):
    """Half ladders with other ends than 1 and n, one of them squared."""
    rng = random.Random(legs)
    first, second = (Local(tuple(rng.sample(range(1, legs + 1), legs))) for _ in range(2))
    return numerator(
        legs, sum_of([product_of([(first, 1)], Fraction(2, 3)), product_of([(second, 1 + (legs < 5))])])
    )


def squared_amplitude(legs):
    rng = random.Random(0)
    orders = [Master(order) for order in permutations(range(2, legs))][:2]

    def side():
        return sum_of(
            product_of([(sum_of(coefficient(rng, legs) for _ in range(3)), 1), (order, 1)])
            for order in orders
        )

    formula = sum_of([product_of([(side(), 2)], -2), product_of([(orders[0], 1), (orders[1], 1)])])
    return Result(Subject("amplitude", legs, "gravity"), (formula,))


def scalar(legs, terms, kind="integral"):
    rng = random.Random(terms)
    return Result(Subject(kind, legs, HOSTILE), (sum_of(coefficient(rng, legs) for _ in range(terms)),))


def matrix(size):
    rng = random.Random(size)
    entries = [sum_of(coefficient(rng, 5) for _ in range(1 + index % 3)) for index in range(size * size)]
    if size > 1:
        entries[1:3] = ZERO, Product(Fraction(-3, 2))
    return Result(Subject("matrix", 5, HOSTILE), tuple(entries))


def local(formula):
    return Result(Subject("local-residue", 0, HOSTILE, ideal=HOSTILE, variables=("x", "y")), (formula,))


def local_residue():
    top = sum_of(product_of([(Symbol(name), 1 + i % 3)], i - 3) for i, name in enumerate(NAMES))
    bottom = Sum((Symbol("E"), Symbol("I"), Product(Fraction(5, 3))))
    return local(product_of([(top, 1), (bottom, -3), (Symbol("den"), -1)], Fraction(-(10**40) - 7, 3**70)))


def many_legs():
    factors = [s(1, 11), s(1, 2, 10), Chain(Polarization(11), (10, 2), Momentum((1, 11))), Trace((10, 11))]
    formula = product_of([*((f, 1) for f in factors), (Chain(Momentum((10,)), (), Momentum((1, 2))), -2)])
    return Result(Subject("integral", 11, "f"), (formula,))


SAMPLES = {
    "pfaffian4": pfaffian_form(4, 4),
    "pfaffian6": pfaffian_form(6, 8),
    "master4": master_form(4, 2),
    "master5": master_form(5, 3),
    "master6": master_form(6, 2),
    "ladders4": ladders(4),
    "ladders5": ladders(5),
    "ladders7": ladders(7),
    "squared": squared_amplitude(4),
    "scalar": scalar(6, 9),
    "matrix1": matrix(1),
    "matrix2": matrix(2),
    "zero": Result(Subject("residue", 4, "0"), (ZERO,)),
    "atom": Result(Subject("integral", 5, "f"), (s(1, 2),)),
    "eleven": many_legs(),
    "local": local_residue(),
    "number": local(Product(Fraction(-1, 2))),
}


def point(result):
    """Kinematics over fractions, or the values of the parameters."""
    if result.legs:
        return Point.random(result.legs, seed=7).kinematics()
    names = sorted({atom.name for formula in result.formulas for atom in atoms(formula)})
    return {name: Fraction(2 * index + 3, 5) for index, name in enumerate(names)}


def values(result, at):
    """The entries, row by row."""
    evaluate = Evaluator(at) if result.legs else Arithmetic(Fraction(1), at)
    return [evaluate(formula) for formula in result.formulas]


def flat(value):
    return [entry for row in value for entry in row] if isinstance(value, list) else [value]


def vectors(legs, seed=0):
    """Five-dimensional momenta and polarisations of fractions, with the metric (+,-,-,-,-)."""
    rng = random.Random(seed)

    def null():
        space = [Fraction(rng.randint(-30, 30), 7) for _ in range(3)]
        square = sum(x * x for x in space)
        return [1 + square, *(2 * x for x in space), 1 - square]

    momenta = [null() for _ in range(legs - 2)]
    rest, direction = [-sum(column) for column in zip(*momenta, strict=True)], null()
    scale = minkowski(rest, rest) / (2 * minkowski(rest, direction))
    momenta += [[scale * x for x in direction], [r - scale * x for r, x in zip(rest, direction, strict=True)]]
    polarizations = []
    for k in momenta:
        a, b = null(), null()
        polarizations.append([x - y * minkowski(a, k) / minkowski(b, k) for x, y in zip(a, b, strict=True)])
    return momenta, polarizations


def minkowski(a, b):
    return a[0] * b[0] - sum(x * y for x, y in zip(a[1:], b[1:], strict=True))


def tables(momenta, polarizations):
    k, e = dict(enumerate(momenta, 1)), dict(enumerate(polarizations, 1))
    return (
        {(i, j): minkowski(k[i], k[j]) for i, j in combinations(k, 2)},
        {(i, j): minkowski(e[i], k[j]) for i, j in permutations(k, 2)},
        {(i, j): minkowski(e[i], e[j]) for i, j in combinations(k, 2)},
    )
