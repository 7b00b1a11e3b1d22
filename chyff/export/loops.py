"""The entry points of the Python and the C export for one loop, which take the loop momentum too."""

from string import Template

_PYTHON = '''
def from_invariants(kk, ek, ee, lk, le$argument):
    """The value, from dicts kk[i, j] = k_i.k_j, ek[i, j] = e_i.k_j and ee[i, j] = e_i.e_j, and two lists.

    Legs count from 1. Give every pair i != j; in kk and ee one order of it is enough. The lists lk and le
    hold l.k_i and l.e_i. The numbers may be integers, fractions, floats, complex or mpmath numbers, or NumPy
    arrays with one entry a point. Momentum conservation and transversality are assumed, not checked.
    """
    tables = {"kk": kk, "ek": ek, "ee": ee}
    labels = {leg for table in tables.values() for pair in table for leg in pair}
    if (len(lk), len(le)) != (LEGS, LEGS) or not labels <= set(range(1, LEGS + 1)):
        raise ValueError(f"the legs are numbered 1 to {LEGS}, and lk and le have an entry for each")
    given = {(f"{name[0]}{i}", f"{name[1]}{j}"): x for name, t in tables.items() for (i, j), x in t.items()}
    given.update({("l", f"{a}{i}"): x for a, row in (("k", lk), ("e", le)) for i, x in enumerate(row, 1)})
    one, given = _alike(given)
    p = _Point(one)
    for (a, b), value in given.items():
        p[a, b] = p[b, a] = value$kept
    return _formula(p, one)


def from_vectors(momenta, polarizations, loop, metric=None$argument):
    """The value, from one vector for each leg and the loop momentum. A component may be an array of points.

    `metric` is the diagonal of the metric, by default (1, -1, ..., -1).
    """
    metric = [1] + [-1] * (len(loop) - 1) if metric is None else metric
    vectors = [*momenta, *polarizations, loop]
    if (len(momenta), len(polarizations)) != (LEGS, LEGS) or any(len(x) != len(metric) for x in vectors):
        raise ValueError(f"expected {LEGS} momenta, {LEGS} polarisations and l, of the metric's dimension")
    if any(sign not in (1, -1) for sign in metric):
        raise ValueError("the metric must hold 1 or -1 for each component")
    _, x = _alike({(a, mu): value for a, vector in enumerate(vectors) for mu, value in enumerate(vector)})

    def dot(a, b):
        return sum(x[a, mu] * x[b, mu] * int(sign) for mu, sign in enumerate(metric))

    pairs = [(i, j) for i in range(LEGS) for j in range(LEGS) if i != j]
    starts = (0, 0), (LEGS, 0), (LEGS, LEGS)
    kk, ek, ee = ({(i + 1, j + 1): dot(a + i, b + j) for i, j in pairs} for a, b in starts)
    lk, le = ([dot(2 * LEGS, a + i) for i in range(LEGS)] for a in (0, LEGS))
    return from_invariants(kk, ek, ee, lk, le$passed)
'''

_C_USAGE = """\
chyff_number chyff_from_invariants(const chyff_number *kk, const chyff_number *ek, const chyff_number *ee,
        const chyff_number *lk, const chyff_number *le$argument)
    Each table is $legs x $legs, row by row: entry (i-1)*$legs + (j-1) is k_i.k_j, e_i.k_j or e_i.e_j.
    kk and ee are read for i < j, and ek for i != j. Entry i-1 of lk and le is l.k_i and l.e_i.
chyff_number chyff_from_vectors(int dimension, const int *metric, const chyff_number *momenta,
        const chyff_number *polarizations, const chyff_number *loop$argument)
    Entry (i-1)*dimension + mu is component mu of leg i. `metric` is the diagonal of the metric, or
    NULL for (1, -1, ..., -1).
Momentum conservation and transversality are assumed, not checked.
"""

_C_POINT = """\
#define LEGS $legs

/* p[a][b] is the dot product of vectors a and b. Vector i - 1 is k_i, vector LEGS + i - 1 is e_i, and the
 * last is l. Its square never occurs, so that place holds D. */
typedef chyff_number (*point)[2 * LEGS + 1];
#define LOOP (1ULL << 2 * LEGS)
#define DIMENSION p[2 * LEGS][2 * LEGS]
"""

_C = """\
chyff_number CHYFF_PUBLIC(CHYFF_PREFIX, from_invariants)(const chyff_number *kk, const chyff_number *ek,
    const chyff_number *ee, const chyff_number *lk, const chyff_number *le$argument)
{
    chyff_number p[2 * LEGS + 1][2 * LEGS + 1];
    for (int i = 0; i < LEGS; i++) {
        p[i][2 * LEGS] = p[2 * LEGS][i] = lk[i];
        p[LEGS + i][2 * LEGS] = p[2 * LEGS][LEGS + i] = le[i];
        for (int j = 0; j < LEGS; j++) {
            int upper = i < j ? i * LEGS + j : j * LEGS + i;
            p[i][j] = i != j ? kk[upper] : N(0);
            p[LEGS + i][j] = p[j][LEGS + i] = i != j ? ek[i * LEGS + j] : N(0);
            p[LEGS + i][LEGS + j] = i != j ? ee[upper] : N(0);
        }
    }
    DIMENSION = $value;
    return formula(p);
}

chyff_number CHYFF_PUBLIC(CHYFF_PREFIX, from_vectors)(int dimension, const int *metric,
    const chyff_number *momenta, const chyff_number *polarizations, const chyff_number *loop$argument)
{
    chyff_number p[2 * LEGS + 1][2 * LEGS + 1];
    const chyff_number *v[2 * LEGS + 1];
    for (int i = 0; i < LEGS; i++)
        v[i] = momenta + i * dimension, v[LEGS + i] = polarizations + i * dimension;
    v[2 * LEGS] = loop;
    for (int a = 0; a <= 2 * LEGS; a++)
        for (int b = 0; b <= a; b++) {
            chyff_number total = N(0);
            for (int mu = 0; mu < dimension && (a == 2 * LEGS || a % LEGS != b % LEGS); mu++)
                total = total + N(metric ? metric[mu] : mu ? -1 : 1) * v[a][mu] * v[b][mu];
            p[a][b] = p[b][a] = total;
        }
    DIMENSION = $value;
    return formula(p);
}
"""


def python(symbolic: bool) -> str:
    """With a `symbolic` dimension, each function takes D last."""
    fill = {"argument": ", dimension=4", "kept": '\n    p["D"] = one * dimension', "passed": ", dimension"}
    return Template(_PYTHON).substitute(fill if symbolic else dict.fromkeys(fill, ""))


def c(symbolic: bool) -> list[str]:
    """The usage, the point and the functions, in which the number of legs is still to be filled in."""
    fill = {"argument": ", chyff_number D", "value": "D"} if symbolic else {"argument": "", "value": "N(0)"}
    return [Template(text).safe_substitute(fill) for text in (_C_USAGE, _C_POINT, _C)]
