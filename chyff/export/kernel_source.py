"""The fixed parts of a kernel in C. `$name` is filled in."""

USAGE = """\
int chyff_amplitude(const chyff_number *kk, const chyff_number *ek, const chyff_number *ee,
        chyff_number *value)
    Each table is $legs x $legs, row by row: entry (i-1)*$legs + (j-1) is k_i.k_j, e_i.k_j or e_i.e_j.
    kk and ee are read for i < j, and ek for i != j.
int chyff_amplitude_from_vectors(int dimension, const int *metric, const chyff_number *momenta,
        const chyff_number *polarizations, chyff_number *value)
    Entry (i-1)*dimension + mu is component mu of leg i. `metric` is the diagonal of the metric, or
    NULL for (1, -1, ..., -1).
$helicities
Each returns 0; or 1 if a propagator vanishes, where chyff may still find a limit; or 2 if there is no memory.
Polarisations and helicities are not read for a leg that has none, and may be NULL if no leg has any.
All momenta are outgoing. Their conservation, their mass shells and transversality are assumed, not checked.
The functions keep no state, so threads may call them at once.

$numbers
To link several kernels, give each its own -DCHYFF_PREFIX=name in place of `chyff`.
"""

HELICITIES_USAGE = """\
int chyff_amplitude_from_helicities(const double *momenta, const int *helicities, chyff_number *value)
    Entry 4*(i-1) + mu is E, x, y or z of leg i, and each helicity is 1 or -1. The value is in the
    textbook normalisation, with s_ij = 2 k_i.k_j. It is there only for the default type of number.
"""

FLOATS_USAGE = """\
chyff_number is double complex, or std::complex<double> in C++. For another type, compile with
-DCHYFF_NUMBER="long double complex", say. Momenta are not repaired, and no error is estimated."""

RESIDUES_USAGE = """\
chyff_number is uint64_t, and the value is modulo $prime. For another odd prime below 2^63,
compile with -DCHYFF_PRIME=p. The numbers that are given need not be reduced."""

FLOATS_TYPE = """\
#include <stdlib.h>
#ifndef CHYFF_NUMBER
#define HELICITY_STATES
#ifdef __cplusplus
#define CHYFF_NUMBER std::complex<double>
#define UNIT chyff_number(0, 1)
#else
#define CHYFF_NUMBER double _Complex
#define UNIT I
#endif
#endif
"""

RESIDUES_TYPE = """\
#include <stdint.h>
#include <stdlib.h>
#ifndef CHYFF_PRIME
#define CHYFF_PRIME $prime
#endif
#define CHYFF_NUMBER uint64_t
"""

FLOATS = """\
typedef chyff_number sum;

static sum no_terms(void) { return N(0); }
static sum plus_product(sum s, chyff_number a, chyff_number b) { return s + a * b; }
static chyff_number total(sum s) { return s; }
static chyff_number add(chyff_number a, chyff_number b) { return a + b; }
static chyff_number integer(int n) { return N(n); }
static chyff_number taken(chyff_number a) { return a; }
static chyff_number given(chyff_number a) { return a; }

/* Replaces each number by its inverse, and returns 1 if one of them is zero. */
static int invert(chyff_number *x, int count)
{
    for (int i = 0; i < count; i++) {
        if (x[i] == N(0))
            return 1;
        x[i] = N(1) / x[i];
    }
    return 0;
}
"""

RESIDUES = """\
/* Montgomery's arithmetic: a residue is held times R = 2^64, and a sum of products is reduced once. */
#define P ((uint64_t)(CHYFF_PRIME))
#define NEWTON(x) ((x) * (2 - P * (x)))
static const uint64_t inverse_of_p = NEWTON(NEWTON(NEWTON(NEWTON((3 * P) ^ 2))));

typedef struct { uint64_t high, low; } sum;

static sum wide(uint64_t a, uint64_t b)
{
    sum s;
#ifdef __SIZEOF_INT128__
    s.high = (uint64_t)(__extension__ (unsigned __int128)a * b >> 64);
#else
    uint64_t a0 = (uint32_t)a, b0 = (uint32_t)b, a1 = a >> 32, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    s.high = a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
#endif
    s.low = a * b;
    return s;
}

static uint64_t add(uint64_t a, uint64_t b) { return a + b < a + b - P ? a + b : a + b - P; }
static sum no_terms(void) { return wide(0, 0); }
static uint64_t total(sum s) { return add(s.high, P - wide(s.low * inverse_of_p, P).high); }
static uint64_t given(uint64_t a) { return total(wide(a, 1)); }

static sum plus_product(sum s, uint64_t a, uint64_t b)
{
    sum term = wide(a, b);
    s.low += term.low;
    s.high = add(s.high, term.high + (s.low < term.low));
    return s;
}

/* R mod P, doubled four times and squared four times, is R*R mod P. Compilers work that out. */
#define TWICE(x) add(x, x)
static uint64_t square(uint64_t a) { return total(wide(a, a)); }
static uint64_t taken(uint64_t a)
{
    return total(wide(a, square(square(square(square(TWICE(TWICE(TWICE(TWICE((0 - P) % P))))))))));
}

static uint64_t integer(int n) { return taken(n < 0 ? P - (0 - (uint64_t)n) % P : (uint64_t)n); }

/* Replaces each number by its inverse, with one power for all, and returns 1 if one of them is zero. */
static int invert(uint64_t *x, int count)
{
    uint64_t before[INPUTS], product = integer(1), inverse = product;
    for (int i = 0; i < count; i++) {
        before[i] = product;
        product = total(wide(product, x[i]));
    }
    if (!product)
        return 1;
    for (uint64_t power = P - 2; power; power >>= 1, product = square(product))
        if (power & 1)
            inverse = total(wide(inverse, product));
    for (int i = count; i--;) {
        uint64_t number = x[i];
        x[i] = total(wide(inverse, before[i]));
        inverse = total(wide(inverse, number));
    }
    return 0;
}
"""

SIZES = """\
#define LEGS $legs
#define INPUTS $inputs
#define REGISTERS $registers
#define POLARIZED(leg) ($polarized >> (leg) & 1) /* Legs count from 0 here. */
#define PAIR $pair
"""

TAPE = """\
/* A table holds 0, 1, 1/2, -1 and -1/2, then the dot products of the vectors k_1..k_n, e_1..e_n. */
#define CONSTANTS 5
#define DOT(a, b) (CONSTANTS + 2 * LEGS * (a) + (b))
#define ENTRIES DOT(2 * LEGS, 0)

typedef $index place;

/* The steps of a recursion. Each is its number of terms, its register and its terms. A 0 ends a list. */
typedef struct {
    const place *view;     /* For each entry of its table, that of the point's table. */
    const place *sums;     /* Sums of entries. The first `divisions` of them are inverted. */
    int divisions;
    const place *products; /* Sums of products of two registers. */
    place result;
} tape;

/* The amplitude in which leg i is the point's leg labels[i]. */
static int run(const tape *t, const chyff_number *point, const int *labels, chyff_number *value)
{
    chyff_number table[ENTRIES], inputs[INPUTS], r[REGISTERS];
    const place *step;
    int count = 0, moved[2 * LEGS];
    for (int i = 0; i < LEGS; i++)
        moved[i] = labels[i], moved[LEGS + i] = LEGS + labels[i];
    for (int i = 0; i < CONSTANTS; i++)
        table[i] = point[i];
    for (int a = 0; a < 2 * LEGS; a++)
        for (int b = 0; b < 2 * LEGS; b++)
            table[DOT(a, b)] = point[t->view[DOT(moved[a], moved[b])]];
    for (step = t->sums; *step; step += 2 + *step, count++) {
        inputs[count] = table[step[2]];
        for (place i = 1; i < *step; i++)
            inputs[count] = add(inputs[count], table[step[2 + i]]);
    }
    if (invert(inputs, t->divisions))
        return 1;
    for (step = t->sums, count = 0; *step; step += 2 + *step)
        r[step[1]] = inputs[count++];
    for (step = t->products; *step; step += 2 + 2 * *step) {
        sum s = no_terms();
        for (const place *term = step + 2; term < step + 2 + 2 * *step; term += 2)
            s = plus_product(s, r[term[0]], r[term[1]]);
        r[step[1]] = total(s);
    }
    *value = r[t->result];
    return 0;
}
"""

ORDERED = """\
static int amplitude(const chyff_number *point, chyff_number *value)
{
    int labels[LEGS];
    for (int i = 0; i < LEGS; i++)
        labels[i] = i;
    return run(&tape0, point, labels, value);
}
"""

DOUBLE_COPY = """\
#define INNER (LEGS - 3)

/* The order (1,beta,n-1,n) with this place among all, in the lexicographic order of beta. */
static void order_at(size_t rank, int *labels)
{
    for (int i = INNER; i; i--) {
        labels[i] = 1 + (int)(rank % (size_t)(INNER + 1 - i));
        rank /= (size_t)(INNER + 1 - i);
        for (int j = i + 1; j <= INNER; j++)
            labels[j] += labels[j] >= labels[i];
    }
    labels[0] = 0, labels[LEGS - 2] = LEGS - 2, labels[LEGS - 1] = LEGS - 1;
}

static size_t rank_of(const int *labels)
{
    size_t rank = 0;
    for (int i = 1; i <= INNER; i++) {
        rank *= (size_t)(INNER + 1 - i);
        for (int j = i + 1; j <= INNER; j++)
            rank += labels[j] < labels[i];
    }
    return rank;
}

/* One factor of the momentum kernel: the leg at this place moves to each earlier one. */
static void factor(const chyff_number *point, int moving, size_t orders,
    const chyff_number *from, chyff_number *to)
{
    for (size_t rank = 0; rank < orders; rank++) {
        int labels[LEGS];
        sum s = no_terms();
        order_at(rank, labels);
        for (int leg = labels[moving], i = moving; i; i--) {
            chyff_number weight = point[0];
            for (int j = 0; j < i; j++)
                weight = add(weight, point[DOT(leg, labels[j])]);
            s = plus_product(s, weight, from[rank_of(labels)]);
            labels[i] = labels[i - 1], labels[i - 1] = leg;
        }
        to[rank] = total(s);
    }
}

/* -sum A_left(1,beta,n,n-1) S(alpha|beta) A_right(1,alpha,n-1,n), over all alpha and beta. */
static int amplitude(const chyff_number *point, chyff_number *value)
{
    const size_t orders = $orders;
    chyff_number *memory = (chyff_number *)malloc(2 * orders * sizeof *memory), *left = memory;
    chyff_number right = point[0];
    int labels[LEGS], status = memory ? 0 : 2;
    sum s = no_terms();
    for (size_t rank = 0; rank < orders && !status; rank++) {
        order_at(rank, labels);
        labels[LEGS - 2] = LEGS - 1, labels[LEGS - 1] = LEGS - 2;
        status = run(&tape0, point, labels, left + rank);
    }
    for (int moving = INNER; moving && !status; moving--) {
        chyff_number *other = left == memory ? memory + orders : memory;
        factor(point, moving, orders, left, other);
        left = other;
    }
    for (size_t rank = 0; rank < orders && !status; rank++) {
        order_at(rank, labels);
        status = run(&tape1, point, labels, &right);
        s = plus_product(s, left[rank], right);
    }
    free(memory);
    *value = total(plus_product(no_terms(), total(s), integer(-1)));
    return status;
}
"""

FUNCTIONS = """\
/* The table has its dot products, and gets its constants here. */
static int evaluate(chyff_number *point, chyff_number *value)
{
    chyff_number result = integer(0), half = integer(2), minus_one = integer(-1);
    sum others = no_terms();
    int status;
    invert(&half, 1);
    point[0] = result, point[1] = integer(1), point[2] = half, point[3] = minus_one;
    point[4] = total(plus_product(no_terms(), half, minus_one));
    if (PAIR) { /* k_1.k_n is to be p_1.p_n + m^2, which conservation gives for any mass. */
        for (int j = 1; j < LEGS - 1; j++)
            others = plus_product(others, point[DOT(0, j)], minus_one);
        point[DOT(0, LEGS - 1)] = point[DOT(LEGS - 1, 0)] = total(others);
    }
    status = amplitude(point, &result);
    *value = given(status ? point[0] : result);
    return status;
}

#ifdef __cplusplus
#define EXPORTED(name) extern "C" int CHYFF_PUBLIC(CHYFF_PREFIX, name)
#else
#define EXPORTED(name) int CHYFF_PUBLIC(CHYFF_PREFIX, name)
#endif

EXPORTED(amplitude)(const chyff_number *kk, const chyff_number *ek, const chyff_number *ee,
    chyff_number *value)
{
    chyff_number point[ENTRIES];
    for (int i = 0; i < LEGS; i++)
        for (int j = 0; j < LEGS; j++) {
            int upper = i < j ? i * LEGS + j : j * LEGS + i;
            point[DOT(i, j)] = i != j ? taken(kk[upper]) : N(0);
            point[DOT(LEGS + i, j)] = i != j && POLARIZED(i) ? taken(ek[i * LEGS + j]) : N(0);
            point[DOT(j, LEGS + i)] = point[DOT(LEGS + i, j)];
            point[DOT(LEGS + i, LEGS + j)] = i != j && POLARIZED(i) && POLARIZED(j) ? taken(ee[upper]) : N(0);
        }
    return evaluate(point, value);
}

EXPORTED(amplitude_from_vectors)(int dimension, const int *metric, const chyff_number *momenta,
    const chyff_number *polarizations, chyff_number *value)
{
    chyff_number point[ENTRIES];
    for (int i = 0; i < ENTRIES; i++)
        point[i] = N(0);
    for (int mu = 0; mu < dimension; mu++) {
        chyff_number upper[2 * LEGS], sign = integer(metric ? metric[mu] : mu ? -1 : 1);
        for (int i = 0; i < LEGS; i++) {
            upper[i] = taken(momenta[i * dimension + mu]);
            upper[LEGS + i] = POLARIZED(i) ? taken(polarizations[i * dimension + mu]) : N(0);
        }
        for (int a = 0; a < 2 * LEGS; a++) {
            chyff_number lower = total(plus_product(no_terms(), sign, upper[a]));
            for (int b = 0; b < a; b++)
                if (a % LEGS != b % LEGS)
                    point[DOT(a, b)] = point[DOT(b, a)] =
                        add(point[DOT(a, b)], total(plus_product(no_terms(), lower, upper[b])));
        }
    }
    return evaluate(point, value);
}
"""

HELICITIES = """\
#ifdef HELICITY_STATES
/* Spinors of k, with no root and no cancellation. The textbook's e- is theirs times the returned
   factor, and its e+ is theirs divided by it. */
static chyff_number spinors(const double *k, chyff_number *angle, chyff_number *square)
{
    int forward = k[3] == 0 || (k[0] > 0) == (k[3] > 0);
    chyff_number large = N(forward ? k[0] + k[3] : k[0] - k[3]), one = N(1);
    chyff_number w = N(k[1]) + UNIT * N(k[2]), w_bar = N(k[1]) - UNIT * N(k[2]);
    angle[0] = forward ? large : w_bar, angle[1] = forward ? w : large;
    square[0] = forward ? one : w / large, square[1] = forward ? w_bar / large : one;
    return forward || w == N(0) ? one / large : w / (large * w_bar);
}

EXPORTED(amplitude_from_helicities)(const double *momenta, const int *helicities, chyff_number *value)
{
    static const int twice[] = {2, -2, -2, -2};
    chyff_number k[4 * LEGS], e[4 * LEGS], s[LEGS][2][2], scale[LEGS], q[2][2];
    /* Near a leg of the other helicity, a reference spinor leaves the least cancellation. */
    for (int side = 0; side < 2; side++)
        q[side][0] = q[side][1] = N(0);
    for (int i = LEGS; i--;) {
        for (int mu = 0; mu < 4; mu++)
            k[4 * i + mu] = N(momenta[4 * i + mu]), e[4 * i + mu] = N(0);
        if (POLARIZED(i)) {
            int side = helicities[i] > 0;
            scale[i] = spinors(momenta + 4 * i, s[i][0], s[i][1]);
            for (int c = 0; c < 2; c++)
                q[side][c] = side ? s[i][1][c] : s[i][0][c] / k[4 * i];
        }
    }
    for (int side = 0; side < 2; side++)
        q[side][0] += N(0.0061) + UNIT * N(0.0023), q[side][1] += N(0.0037) - UNIT * N(0.0083);
    for (int i = 0; i < LEGS; i++)
        if (POLARIZED(i)) {
            int plus = helicities[i] > 0;
            const chyff_number *own = s[i][!plus], *other = q[!plus];
            const chyff_number *a = plus ? other : s[i][0], *b = plus ? s[i][1] : other;
            chyff_number bracket = own[0] * other[1] - own[1] * other[0];
            chyff_number half = (plus ? N(0.5) / scale[i] : N(0.5) * scale[i]) / bracket;
            e[4 * i] = half * (a[0] * b[0] + a[1] * b[1]);
            e[4 * i + 1] = half * (a[1] * b[0] + a[0] * b[1]);
            e[4 * i + 2] = half * UNIT * (a[0] * b[1] - a[1] * b[0]);
            e[4 * i + 3] = half * (a[0] * b[0] - a[1] * b[1]);
        }
    return CHYFF_PUBLIC(CHYFF_PREFIX, amplitude_from_vectors)(4, twice, k, e, value);
}
#endif
"""
