"""The jobs in formats/store-1-probes.sql, which release 0.1 ran until `max_probes` stopped each.

Today's plan would ask other points for every one of them.
"""

# The box, its variables, and the probes that the release still had to make.
JOBS = {
    "grid": (lambda a, b, c: [((a + k) * (b + k) * c) ** 2 + 1 for k in range(5)], 3, 86),
    "relations": (lambda a, b, c: [(a**4 + k * b * c + 1) / (b**3 + c + k) for k in range(3)], 3, 3),
    "variables": (lambda *v: (v[0] * v[1] + 1) / (v[2] + v[-1] + 3), 66, 8),
}

# The same for formats/store-6152e07-probes.sql, which release 0.2 began.
JOBS_0_2 = {
    "shown factors": ("(x0*x1 + x2^2 + 1)*(x0^3 + x1 + 2)/(x0 + x1^2)", 3, 5),
    "wide lattices": (lambda *v: [(v[0] ** 2 - k) * (v[0] ** 3 + v[0] + k) for k in (3, 5, 6, 7)], 16, 18),
}
