"""Reduce integrals of the massless one-loop box to its three masters, by integration by parts.

I(a1, a2, a3, a4) = ∫ d^dk 1/(D1^a1 D2^a2 D3^a3 D4^a4), with D_i = (k + r_i)². Neighbouring r_i differ by a
massless momentum, (r1 - r3)² = s and (r2 - r4)² = t. The divergence of (k + r_i) times the integrand gives

    0 = d·I - Σ_j a_j j⁺ (i⁻ + j⁻ - (r_i - r_j)²) I,

where j⁺ raises a_j by one and j⁻ lowers it.
"""

from itertools import product

import reconstruct

VARIABLES = ["d", "s", "t"]


def has_a_scale(a):
    """Any other integral is zero in dimensional regularisation."""
    return min(a[0], a[2]) > 0 or min(a[1], a[3]) > 0


def size(a):
    """The powers of the denominators beyond the first (dots), and those of the numerators."""
    return sum(n - 1 for n in a if n > 0), -sum(n for n in a if n < 0)


def shifted(a, up, down=None):
    return tuple(n + (k == up) - (k == down) for k, n in enumerate(a))


def identities(dots, numerators):
    """Four equations for each integral with at most so many dots and numerators."""
    for a in product(range(-numerators, dots + 2), repeat=4):
        if has_a_scale(a) and size(a)[0] <= dots and size(a)[1] <= numerators:
            for i in range(4):
                opposite = (i + 2) % 4
                equation = {shifted(a, j, i): -a[j] for j in range(4) if j != i}
                equation[a] = f"d - ({a[i] + sum(a)})"
                equation[shifted(a, opposite)] = f"{a[opposite]}*{'st'[i % 2]}"
                yield {integral: c for integral, c in equation.items() if c and has_a_scale(integral)}


def system(dots, numerators):
    """The equations, and their integrals with the most complex first."""
    equations = list(identities(dots, numerators))
    integrals = {integral for equation in equations for integral in equation}
    order = sorted(integrals, key=lambda a: (sum(n > 0 for n in a), sum(size(a)), size(a)[1], a))
    return equations, order[::-1]


if __name__ == "__main__":
    equations, integrals = system(dots=3, numerators=1)
    wanted = [(1, 1, 1, 0), (2, 1, 1, 1), (2, 2, 1, 1), (1, 3, 1, 2)]
    print(f"{len(equations)} equations for {len(integrals)} integrals")
    for integral, masters in reconstruct.solve(equations, integrals, VARIABLES, wanted).items():
        print(f"I{integral} =")
        for master, coefficient in masters.items():
            print(f"  + I{master} * ({coefficient})")
