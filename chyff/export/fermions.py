"""The entry points of the Python and the C export for a fermion pair, which take spinors too."""

PYTHON = '''
def from_spinors(momenta, polarizations, ubar, xi, metric=(1, -1, -1, -1)):
    """The value, from four-vectors and the four components of each Dirac spinor.

    Each leg has a momentum. `polarizations` are those of legs 2 to n - 1, or have None for legs 1 and n.
    The matrices are gamma^mu = [[0, sigma^mu], [sigmabar^mu, 0]]. In the metric (1, -1, 1, -1) their y has
    no i, so that exact numbers give an exact value. A component may be an array of points.
    """
    if len(polarizations) == LEGS:
        polarizations = polarizations[1:-1]
    vectors = {f"k{leg}": k for leg, k in enumerate(momenta, 1)} | {"ubar": ubar, "xi": xi}
    vectors |= {f"e{leg}": e for leg, e in enumerate(polarizations, 2)}
    if (len(momenta), len(polarizations)) != (LEGS, LEGS - 2) or any(len(x) != 4 for x in vectors.values()):
        raise ValueError(f"expected {LEGS} momenta, {LEGS - 2} polarisations and two spinors of length 4")
    if tuple(metric) not in ((1, -1, -1, -1), (1, -1, 1, -1)):
        raise ValueError("the metric must be (1, -1, -1, -1) or (1, -1, 1, -1)")
    one, x = _alike({(name, mu): x for name, vector in vectors.items() for mu, x in enumerate(vector)})
    p, i, matrices = _Point(one), 1j if metric[2] < 0 else 1, {}
    p.rows, p.xi = {(): [x["ubar", k] for k in range(4)]}, [x["xi", k] for k in range(4)]
    for name in vectors.keys() - {"ubar", "xi"}:
        t, a, b, z = (x[name, mu] for mu in range(4))
        matrices[name] = t + z, a - b * i, a + b * i, t - z
    for a, k in matrices.items():
        for b, e in matrices.items():
            if a[1:] != b[1:]:
                p[a, b] = (k[0] * e[3] + k[3] * e[0] - k[1] * e[2] - k[2] * e[1]) / 2
    p.fields = {}
    for leg in range(2, LEGS):
        k, e = matrices[f"k{leg}"], matrices[f"e{leg}"]
        pairs = (3, 0, 1, 2), (3, 1, 1, 3), (0, 2, 2, 0), (0, 3, 1, 2), (1, 0, 0, 1), (2, 3, 3, 2)
        p.fields[leg] = [(k[a] * e[b] - k[c] * e[d]) / 2 for a, b, c, d in pairs]
    return _formula(p, one)
'''

C_USAGE = """\
chyff_number chyff_from_spinors(chyff_number i, const chyff_number *momenta,
        const chyff_number *polarizations, const chyff_number *ubar, const chyff_number *xi)
    Entry 4*(leg-1) + mu is component mu of a leg. The polarisations of legs 1 and $legs are not read.
    The spinors have four components, for gamma^mu = [[0, sigma^mu], [sigmabar^mu, 0]].
    For the metric +---, i is the imaginary unit of a complex chyff_number. With i = 1 the metric is +-+-.
Momentum conservation, transversality and Dirac's equation are assumed, not checked.
"""

C_SPINORS = """\
/* The rows that follow hold ubar for leg 1, xi for the last leg, and the two blocks of F for the others. */
#define SPINOR(leg) p[2 * LEGS - 1 + (leg)]
"""

C = """\
chyff_number CHYFF_PUBLIC(CHYFF_PREFIX, from_spinors)(chyff_number i, const chyff_number *momenta,
    const chyff_number *polarizations, const chyff_number *ubar, const chyff_number *xi)
{
    static const int pairs[6][4] = {
        {3, 0, 1, 2}, {3, 1, 1, 3}, {0, 2, 2, 0}, {0, 3, 1, 2}, {1, 0, 0, 1}, {2, 3, 3, 2}};
    chyff_number p[3 * LEGS][2 * LEGS], m[2 * LEGS][4];
    for (int a = 0; a < 2 * LEGS; a++) {
        m[a][0] = m[a][1] = m[a][2] = m[a][3] = N(0);
        if (a != LEGS && a != 2 * LEGS - 1) {
            const chyff_number *v = (a < LEGS ? momenta : polarizations) + a % LEGS * 4;
            m[a][0] = v[0] + v[3], m[a][1] = v[1] - i * v[2];
            m[a][2] = v[1] + i * v[2], m[a][3] = v[0] - v[3];
        }
        for (int b = 0; b <= a; b++) {
            const chyff_number *u = m[a], *w = m[b];
            chyff_number twice = u[0] * w[3] + u[3] * w[0] - u[1] * w[2] - u[2] * w[1];
            p[a][b] = p[b][a] = a % LEGS != b % LEGS ? twice / N(2) : N(0);
        }
    }
    for (int leg = 2; leg < LEGS; leg++)
        for (int a = 0; a < 6; a++) {
            const chyff_number *k = m[leg - 1], *e = m[LEGS + leg - 1];
            SPINOR(leg)[a] = (k[pairs[a][0]] * e[pairs[a][1]] - k[pairs[a][2]] * e[pairs[a][3]]) / N(2);
        }
    for (int a = 0; a < 4; a++)
        SPINOR(1)[a] = ubar[a], SPINOR(LEGS)[a] = xi[a];
    return formula(p);
}
"""
