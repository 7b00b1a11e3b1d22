"""The fixed parts of the C export. `$name` is filled in."""

KINEMATICS_USAGE = """\
$type chyff_from_invariants(const chyff_number *kk, const chyff_number *ek, const chyff_number *ee$output)
    Each table is $legs x $legs, row by row: entry (i-1)*$legs + (j-1) is k_i.k_j, e_i.k_j or e_i.e_j.
    kk and ee are read for i < j, and ek for i != j.
$type chyff_from_vectors(int dimension, const int *metric, const chyff_number *momenta,
        const chyff_number *polarizations$output)
    Entry (i-1)*dimension + mu is component mu of leg i. `metric` is the diagonal of the metric, or
    NULL for (1, -1, ..., -1).
Polarisations are not read, and may be NULL, if the formula has none.
Momentum conservation and transversality are assumed, not checked.
"""

PARAMETERS_USAGE = """\
chyff_number chyff_from_parameters(const chyff_number *parameters)
    The parameters, in order: $parameters.
"""

MACROS = """
chyff_number is double. For another type, compile with -DCHYFF_NUMBER="double complex", say.
To link several exports, give each its own -DCHYFF_PREFIX=name in place of `chyff`.
"""

PARAMETERS = "typedef const chyff_number *point;\n"

POINT = """\
#define LEGS $legs

/* p[a][b] is the dot product of vectors a and b. Vector i - 1 is k_i, and vector LEGS + i - 1 is e_i. */
typedef chyff_number (*point)[2 * LEGS];
"""

FORMULA = """\
static $signature
{
    /* Short functions, called through a table, keep the compiler fast. */
    static void (*const parts[])(point, chyff_number *) = {
        $parts
    };
    chyff_number t[$variables];
    for (unsigned i = 0; i < sizeof parts / sizeof *parts; i++)
        parts[i](p, t);
    $ending
}
"""

FROM_PARAMETERS = """\
chyff_number CHYFF_PUBLIC(CHYFF_PREFIX, from_parameters)(const chyff_number *parameters)
{
    return formula(parameters);
}
"""

FROM_KINEMATICS = """\
#define POLARIZED $polarized

$type CHYFF_PUBLIC(CHYFF_PREFIX, from_invariants)(
    const chyff_number *kk, const chyff_number *ek, const chyff_number *ee$output)
{
    chyff_number p[2 * LEGS][2 * LEGS];
    for (int i = 0; i < LEGS; i++)
        for (int j = 0; j < LEGS; j++) {
            int upper = i < j ? i * LEGS + j : j * LEGS + i;
            p[i][j] = i != j ? kk[upper] : N(0);
            p[LEGS + i][j] = p[j][LEGS + i] = POLARIZED && i != j ? ek[i * LEGS + j] : N(0);
            p[LEGS + i][LEGS + j] = POLARIZED && i != j ? ee[upper] : N(0);
        }
    $finish;
}

$type CHYFF_PUBLIC(CHYFF_PREFIX, from_vectors)(
    int dimension, const int *metric, const chyff_number *momenta, const chyff_number *polarizations$output)
{
    chyff_number p[2 * LEGS][2 * LEGS];
    for (int a = 0; a < 2 * LEGS; a++)
        for (int b = 0; b <= a; b++) {
            chyff_number total = N(0);
            if (a % LEGS != b % LEGS && (POLARIZED || a < LEGS)) {
                const chyff_number *u = (a < LEGS ? momenta : polarizations) + a % LEGS * dimension;
                const chyff_number *v = (b < LEGS ? momenta : polarizations) + b % LEGS * dimension;
                for (int mu = 0; mu < dimension; mu++)
                    total = total + N(metric ? metric[mu] : mu ? -1 : 1) * u[mu] * v[mu];
            }
            p[a][b] = p[b][a] = total;
        }
    $finish;
}
"""
