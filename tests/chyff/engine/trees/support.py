"""Random integrands of the paper's class, and their values by either representation."""

from functools import partial
from math import prod

import chyff
from chyff.engine.exact import Evaluation
from chyff.engine.routes import Route
from chyff.engine.run import Run
from chyff.engine.solutions import probe
from chyff.engine.trees.routes import TreeRoute
from chyff.integrands import PT, C, Pf, PfA, PfPsi, ee, ek, projector, s, z


def cross_ratio(rng, legs):
    a, b, c, d = rng.sample(range(1, legs + 1), 4)
    return (z(a, b) * z(c, d) / (z(a, c) * z(b, d))) ** rng.choice([1, 1, -1, 2, -2])


def number(rng, legs):
    i, j = rng.sample(range(1, legs + 1), 2)
    return rng.choice([s(i, j), ek(i, j), ee(i, j) + 3, (s(i, j) + 100) ** -1, s(i, j) ** 2 / 7, -2])


def half(rng, legs):
    order, cut = rng.sample(range(1, legs + 1), legs), rng.randint(2, legs - 2)
    other = rng.sample(order, legs)
    return rng.choice(
        [
            PT(order),
            PT(order[:cut]) * PT(order[cut:]),
            PT(order) * number(rng, legs) - PT(other),
            PT(order[:cut]) * prod(map(C, order[cut:])),
            PT(order[:cut]) * Pf(order[cut:]),
            projector([leg for leg in order if 1 < leg < legs - 1]),
            PfPsi,
            PfA**2 + PT(order),
        ]
    )


def integrand(rng, legs):
    total = half(rng, legs) * half(rng, legs)
    for _ in range(rng.randrange(3)):
        ratio = cross_ratio(rng, legs)
        total *= rng.choice(
            [ratio, ratio, number(rng, legs), (ratio + number(rng, legs)) ** rng.randint(1, 2)]
        )
    return total + integrand(rng, legs) if rng.random() < 0.15 else total


def on_trees(quantity, point, compiled=False):
    return _outcome(quantity, point, TreeRoute(quantity, compiled))


def through_chi(quantity, point):
    return _outcome(quantity, point, Route(partial(probe, quantity)))


def _outcome(quantity, point, route):
    """The value, or the text of the pole."""
    try:
        return Evaluation(point, route, quantity.poles).array(Run()).tolist()[0]
    except chyff.PoleError as error:
        return str(error)
