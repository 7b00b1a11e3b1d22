"""Collider momenta and textbook amplitudes in mpmath, with none of chyff's spinors or repairs."""

from itertools import combinations

import mpmath
from mpmath import mpc, mpf

from chyff.independent.berends_giele import yang_mills
from chyff.kinematics.invariants import Kinematics

KINDS = ("plain", "boosted", "soft", "collinear", "near-axis")


def null(x, y, z):
    return [mpmath.sqrt(x * x + y * y + z * z), x, y, z]


def event(legs, kind, stream):
    """Outgoing momenta at the working precision. Legs 1 and 2 are beams along z, but for a boost."""
    small = mpf(10) ** -stream.uniform(1, 3)
    jets = [[mpf(stream.gauss(0, 100)) / 3 for _ in range(3)] for _ in range(legs - 3)]
    if kind == "soft":
        jets[0] = [x * small**2 for x in jets[0]]
    if kind == "collinear" and legs > 4:
        jets[1] = [x * 0.7 + small * y for x, y in zip(*jets[:2], strict=True)]
    if kind == "near-axis":
        jets[0] = [jets[0][0] * small**2, jets[0][1] * small**2, stream.choice([-70, 70]) + jets[0][2] / 7]
    jets.append([-sum(jet[0] for jet in jets), -sum(jet[1] for jet in jets), mpf(stream.gauss(0, 100)) / 3])
    jets = [null(*jet) for jet in jets]
    t, z = (sum(jet[mu] for jet in jets) for mu in (0, 3))
    momenta = [[-(t + z) / 2, 0, 0, -(t + z) / 2], [-(t - z) / 2, 0, 0, (t - z) / 2], *jets]
    return transformed(momenta, stream, stream.uniform(1, 3)) if kind == "boosted" else momenta


def transformed(momenta, stream, rapidity):
    """After a boost along z between two random rotations."""

    def rotate(rows):
        for a, b in ((1, 2), (2, 3), (1, 3)):
            c, s = mpmath.cos_sin(stream.uniform(0, 6))
            for k in rows:
                k[a], k[b] = c * k[a] - s * k[b], s * k[a] + c * k[b]
        return rows

    c, s = mpmath.cosh(rapidity), mpmath.sinh(rapidity)
    return rotate([[c * t + s * z, x, y, s * t + c * z] for t, x, y, z in rotate([list(k) for k in momenta])])


def written(momenta, digits):
    return [
        [mpmath.nstr(mpf(x), digits, strip_zeros=False, min_fixed=1, max_fixed=0) for x in k] for k in momenta
    ]


def spinors(k, along_minus_z):
    """λ = (√(E+z), (x+iy)/√(E+z)) and λ̃ = λ*, with i times those of -k for a negative energy."""
    phase = 1 if k[0] > 0 else 1j
    t, x, y, z = (component if k[0] > 0 else -component for component in k)
    root = mpmath.sqrt(t - z if along_minus_z else (x * x + y * y) / (t - z) if z < 0 else t + z)
    spinor = [mpc(x, -y) / root, root] if along_minus_z else [root, mpc(x, y) / root]
    return [phase * c for c in spinor], [phase * mpmath.conj(c) for c in spinor]


def textbook_amplitude(momenta, helicities, given=None):
    """A(1,…,n) by Berends-Giele, with one reference for all legs. `given` tells the beams along -z."""
    k = [
        spinors(p, not (g[1] or g[2]) and g[0] * g[3] < 0)
        for p, g in zip(momenta, given or momenta, strict=True)
    ]
    q = [mpc(0.3, 0.1), mpc(-0.2, 0.9)]

    def bracket(a, b):
        return a[0] * b[1] - a[1] * b[0]

    def twice_dot(a, b):
        return bracket(a[0], b[0]) * bracket(a[1], b[1])

    e = [
        ([c / bracket(left, q) for c in q], right)
        if sign == "+"
        else (left, [c / bracket(right, q) for c in q])
        for (left, right), sign in zip(k, helicities, strict=True)
    ]
    legs = range(len(k))
    kinematics = Kinematics(
        len(k),
        {(i + 1, j + 1): twice_dot(k[i], k[j]) for i, j in combinations(legs, 2)},
        {(i + 1, j + 1): twice_dot(e[i], k[j]) for i in legs for j in legs if i != j},
        {(i + 1, j + 1): twice_dot(e[i], e[j]) for i, j in combinations(legs, 2)},
    )
    return yang_mills(kinematics, range(1, len(k) + 1))


def repaired(point):
    return [[mpf(int(x.p)) / int(x.q) for x in k] for k in point._given.repaired[0]]


def les_houches(events, version="3.0"):
    """A file of events, each a list of (status, px, py, pz, E, mass, spin)."""
    lines = [
        f'<LesHouchesEvents version="{version}">',
        "<header>",
        "<!-- an <event> is below -->",
        "a < b & c",
    ]
    lines += ["</header>", "<init>", "2212 2212 6.5e3 6.5e3 0 0 0 0 3 1", "1.0 0.1 1.0 1", "</init>"]
    for particles in events:
        lines += ["<event npLO=' -1 '>", f" {len(particles)} 1 1.0e+00 9.1e+01 7.5e-03 1.2e-01"]
        for status, *numbers, spin in particles:
            lines.append(
                f" 21 {status} 0 0 501 502 {' '.join(f'{float(x):+.10e}' for x in numbers)} 0. {spin}"
            )
        lines += ["#rwgt 1 2 3", "<rwgt>", "<wgt id='1'> 1.0 </wgt>", "</rwgt>", "</event>"]
    return "\n".join([*lines, "</LesHouchesEvents>", " # a trailer", ""])


def particles(momenta, spins=None):
    """Those of outgoing momenta whose first two legs are beams."""
    return [
        (sign, *(sign * x for x in (*k[1:], k[0])), 0, spins[leg] if spins else 9)
        for leg, k in enumerate(momenta)
        for sign in [-1 if leg < 2 else 1]
    ]
