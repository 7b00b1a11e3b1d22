"""Random integrands of the right Möbius weight, and random text."""

from fractions import Fraction
from itertools import pairwise
from math import prod

from chyff.integrands import PT, C, Pf, PfA, PfPsi, ee, ek, kk, projector, s, z


def half_integrand(legs, rng):
    """Weight 2 in every leg."""
    labels = rng.sample(range(1, legs + 1), legs)
    kind = rng.randrange(7)
    if kind == 0:
        return PT(labels)
    if kind == 1:
        return PfPsi
    if kind == 2:
        return projector(rng.sample(range(2, legs - 1), legs - 3))
    if kind == 3 and legs % 2 == 0:
        pairs = zip(labels[::2], labels[1::2], strict=True)
        return PfA * rng.choice([PfA, 1 / prod(z(i, j) for i, j in pairs)])
    cuts = [0, *sorted(rng.sample(range(1, legs), rng.randint(1, 2))), legs]
    value = rng.choice([s(labels[:3]), kk(*labels[:2]), ek(*labels[:2]), ee(*labels[:2]), Fraction(-3, 2)])
    for group in (labels[a:b] for a, b in pairwise(cuts)):
        value *= C(group) if len(group) == 1 else rng.choice([PT, PT, Pf])(group)
    return value


def integrand(legs, rng):
    """Two halves, perhaps with a sum or a third over a Parke-Taylor factor, times cross ratios."""
    value = half_integrand(legs, rng)
    if rng.random() < 0.2:
        value -= half_integrand(legs, rng)
    value *= half_integrand(legs, rng)
    if rng.random() < 0.2:
        value *= half_integrand(legs, rng) / PT(rng.sample(range(1, legs + 1), legs))
    for _ in range(rng.randrange(3)):
        a, b, c, d = rng.sample(range(1, legs + 1), 4)
        value *= (z(a, b) * z(c, d) / (z(a, c) * z(b, d)) + rng.randrange(2)) ** rng.randint(1, 2)
    return value


PIECES = [
    *"+-*/^()[]{},. 0123459",
    *[
        "**",
        "^-1",
        "^0",
        "^2",
        "^-3",
        "^100",
        "^101",
        "0",
        "1/0",
        "9" * 30,
        "1e5",
        "0.5",
        "−",
        "\n",
        "\0",
        "é",
        "²",
        "٣",
    ],
    *[
        "z0",
        "z1",
        "z2",
        "z3",
        "z4",
        "z9",
        "σ2",
        "z(1,2)",
        "z[2,4]",
        "z(1,1)",
        "z(2)",
        "z",
        "(z2-z2)",
        "(z2-1)",
    ],
    *[
        "PT(1,2,3,4)",
        "PT(1,2)",
        "PT(",
        "PT()",
        "PfPsi",
        "Pf'A",
        "Pf(1,2)",
        "Pf(1,2,3,4)",
        "C(4)",
        "projector(2)",
    ],
    *["s(1,2)", "s(1,2,3)", "s(1,2,3,4)", "kk(1,4)", "ek(1,2)", "ee(2,3)", "x", "y", "a", "__import__('os')"],
]
ATOMS = [
    *["0", "1", "2", "7", "0.5", "z0", "z1", "z2", "z(1,2)", "z(2,3)", "z(2,4)", "PT(1,2,3,4)", "PT(2,3)"],
    *["PfPsi", "PfA", "Pf(1,2,3,4)", "Pf(2,3)", "C(2)", "s(1,2)", "s(1,3)", "s(1,2,3)", "ek(1,2)", "ee(1,2)"],
]


def arithmetic(atoms, rng, depth=3):
    """Well-formed, though it may divide by zero or pass a limit."""
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(atoms)
    if rng.random() < 0.25:
        return f"({arithmetic(atoms, rng, depth - 1)})^{rng.choice([-3, -1, 0, 2, 2, 3, 7])}"
    return f"({arithmetic(atoms, rng, depth - 1)}{rng.choice('+-*/')}{arithmetic(atoms, rng, depth - 1)})"


def damaged(text, rng):
    for _ in range(rng.choice([0, 0, 1, 1, 3])):
        place = rng.randrange(len(text) + 1)
        text = text[:place] + rng.choice(["", rng.choice(PIECES)]) + text[place + rng.randrange(3) :]
    return text


def text(legs, rng):
    kind = rng.randrange(4)
    if kind == 0:
        return "".join(rng.choices(PIECES, k=rng.randrange(8)))
    if kind == 1:
        scalars = ["0", "1", "s(1,2)", "s(1,3)", "s(1,2,3)", "ek(1,2)", "(z(1,2)*z(3,4)/z(1,3)/z(2,4))"]
        return damaged(f"{integrand(legs, rng)}*{arithmetic(scalars, rng, 2)}", rng)
    return damaged(arithmetic(ATOMS, rng), rng)


def local_problem(rng):
    """A function, an ideal and the variables."""
    generators = ["x", "y", "x^2", "y^3", "x*y", "x^2+a*y^2", "x*y-3*y^2", "(x+y)^2/a", "x^3-y^3/2"]
    problem = [
        arithmetic(["x", "y", "a", "0", "1", "1", "2"], rng),
        ", ".join(rng.choices(generators, k=2)),
        "x,y",
    ]
    place = rng.choice([0, 0, 1, 1, 2])
    problem[place] = damaged(problem[place], rng)
    return problem
