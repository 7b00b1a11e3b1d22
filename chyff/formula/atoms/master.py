"""The master numerator n(α), for which Pf′Ψ = Σ_α n(α) PT(1, α, n) on the solutions.

With ρ and c running over sub-words of α:

    n(α) = (-1)^n Σ_ρ ε_1·F_ρ·ε_n g(α without ρ),        g(∅) = 1
    g(H) = 1/(k_1·Σ_{h∈H} k_h) Σ_{∅≠c⊆H} (Y·F_c·k_1) g(H without c)

Y is the sum of the momenta that are not in H and stand before the first leg of c in (1, α).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from chyff.formula.atoms.chain import FIELD_STRENGTH, chains_at
from chyff.formula.atoms.ordered import OfOrder
from chyff.formula.atoms.vectors import Momentum, Polarization
from chyff.formula.part import READ_LEGS_IN_C, Preamble
from chyff.formula.tree import AtPoint
from chyff.kinematics.invariants import Scalar, Word


class Master(OfOrder):
    """The master numerator n(α), for an order α of the legs 2..n-1."""

    __slots__ = ()

    name, function, fixed = "n", "master", 1
    polarized = True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(MasterNumerators)(self.order)

    def preambles(self) -> Iterable[Preamble]:
        return FIELD_STRENGTH, READ_LEGS_IN_C, PREAMBLE


class MasterNumerators:
    """n(α) at one point. All orders share their chains and denominators."""

    def __init__(self, at: AtPoint, line: Callable[[Word], Scalar] | None = None) -> None:
        """`line` is W(ρ), by default that of vectors."""
        kinematics, chains = at.kinematics, at.shared(chains_at)
        first, last = Momentum((1,)), Polarization(kinematics.legs)
        self._one = kinematics.one
        self._sign = (-1) ** kinematics.legs
        self._open = _Table(line or (lambda rho: chains.chain(Polarization(1), rho, last)))
        self._inverse = _Table(lambda legs: kinematics.one / chains.chain(first, (), Momentum(legs)))
        # Y·F_c·k_1 = (-1)^|c| k_1·F_{c reversed}·Y, which shares its head among all Y.
        self._closed = _Table(
            lambda y: _Table(lambda c: chains.chain(first, c[::-1], Momentum((1, *y))) * (-1) ** len(c))
        )

    def __call__(self, alpha: Word) -> Scalar:
        # A sub-word is a bit mask of positions in α.
        words: list[Word] = [()]
        for leg in alpha:
            words += [(*word, leg) for word in words]
        sets = [tuple(sorted(word)) for word in words]
        g = [self._one]
        for subset, groups in enumerate(_splittings(len(alpha)), 1):
            total = None
            for before, parts in groups:
                closed = self._closed[sets[before]]
                for part in parts:
                    term = closed[words[part]] * g[subset ^ part]
                    total = term if total is None else total + term
            g.append(total * self._inverse[sets[subset]])
        terms = [self._open[rho] * rest for rho, rest in zip(words, reversed(g), strict=True)]
        return sum(terms[1:], terms[0]) * self._sign


class _Table(dict[Word, Any]):
    """A dict that computes what it lacks; a hit costs less than a call of a cached function."""

    def __init__(self, compute: Callable[[Word], Any]) -> None:
        self._compute = compute

    def __missing__(self, key: Word) -> Any:
        value = self[key] = self._compute(key)
        return value


@cache
def _splittings(length: int) -> list[list[tuple[int, list[int]]]]:
    """For each non-empty H, its sub-words c grouped by their first position, each group with its Y."""
    return [
        [
            ((bit - 1) & ~subset, [c for c in range(bit, subset + 1, 2 * bit) if c & subset == c])
            for bit in (1 << position for position in range(length))
            if bit & subset
        ]
        for subset in range(1, 1 << length)
    ]


PREAMBLE = Preamble(
    place=11,
    legend="""\
n(α) = <sign>Σ_ρ ε_1·F_ρ·ε_<legs> g(α without ρ), over the sub-words ρ of α, where
  g(H) = Σ_c (Y·F_c·k_1) g(H without c) / (k_1·Σ_{h∈H} k_h), over its sub-words c ≠ ∅,
  g(∅) = 1, and Y sums the momenta not in H that stand before the first leg of c in (1,α)""",
    latex=r"With $\rho$ and $c$ running over sub-words, and $g(\emptyset) = 1$,"
    "\n"
    r"\[ n(\alpha) = <sign>\sum_{\rho\subseteq\alpha} (\varepsilon_1\cdot F_\rho\cdot\varepsilon_{<legs>})\,"
    r" g(\alpha\setminus\rho), \qquad"
    "\n"
    r"g(H) = \frac{1}{\sum_{h\in H} k_1\cdot k_h} \sum_{\emptyset\ne c\subseteq H}"
    r" (Y\cdot F_c\cdot k_1)\, g(H\setminus c). \]"
    "\n"
    r"$Y$ is the sum of the momenta not in $H$ that precede the first leg of $c$ in $(1,\alpha)$.",
    python='''
def _master(p, *alpha):
    """n(alpha). A sub-word of alpha is a bit mask of positions."""
    k, e = [f"k{leg}" for leg in alpha], [f"e{leg}" for leg in alpha]
    size = 1 << len(alpha)

    def words(end):
        """For each sub-word c, (x, u, y, v) with F_c.end = x u - y v."""
        table = [(1, end, 0, end)]
        for c in range(1, size):
            a = (c & -c).bit_length() - 1
            x, u, y, v = table[c & (c - 1)]
            table.append((p[e[a], u] * x - p[e[a], v] * y, k[a], p[k[a], u] * x - p[k[a], v] * y, e[a]))
        return table

    closed, g = words("k1"), [p.one]
    for h in range(1, size):
        before, total, pole = "k1", 0, 0
        for a in range(len(alpha)):
            if not h >> a & 1:
                before += "+" + k[a]
                continue
            pole = pole + p["k1", k[a]]
            # The sub-words c of h that start at position a; `before` is their Y.
            along_k, along_e, later = 0, 0, h >> a + 1 << a + 1
            tail = later
            while True:
                c = tail | 1 << a
                along_k = along_k + closed[c][0] * g[h ^ c]
                along_e = along_e + closed[c][2] * g[h ^ c]
                if not tail:
                    break
                tail = (tail - 1) & later
            total = total + p[before, k[a]] * along_k - p[before, e[a]] * along_e
        g.append(total / pole)
    opened = enumerate(words(f"e{LEGS}"))
    return sum((p["e1", u] * x - p["e1", v] * y) * g[~rho] for rho, (x, u, y, v) in opened) * (-1) ** LEGS
''',
    c="""\
/* A sub-word of alpha is a bit mask of positions. */
#define WORDS (1 << (LEGS - 2))

/* For each sub-word c, F_c.end = x[c] u - y[c] v, where u and v are the vectors numbered u[c] and v[c]. */
typedef struct {
    chyff_number x[WORDS], y[WORDS];
    int u[WORDS], v[WORDS];
} words;

static void fill_words(point p, const int *alpha, int end, words *w)
{
    w->x[0] = N(1), w->y[0] = N(0), w->u[0] = w->v[0] = end;
    for (int c = 1; c < WORDS; c++) {
        int a = 0, rest = c & (c - 1);
        while (!(c >> a & 1))
            a++;
        int k = w->u[c] = alpha[a] - 1, e = w->v[c] = LEGS + k;
        w->x[c] = w->x[rest] * p[e][w->u[rest]] - w->y[rest] * p[e][w->v[rest]];
        w->y[c] = w->x[rest] * p[k][w->u[rest]] - w->y[rest] * p[k][w->v[rest]];
    }
}

/* n(alpha) */
static chyff_number master(point p, const char *order)
{
    int alpha[LEGS] = {0};
    words w;
    chyff_number g[WORDS], value = N(0);
    read_legs(order, alpha);
    fill_words(p, alpha, 0, &w);
    g[0] = N(1);
    for (int h = 1; h < WORDS; h++) {
        chyff_number total = N(0), pole = N(0);
        for (int a = 0; a < LEGS - 2; a++) {
            if (!(h >> a & 1))
                continue;
            /* The sub-words c of h that start at position a all have the same Y. */
            int k = alpha[a] - 1, e = LEGS + k, later = h >> (a + 1) << (a + 1), tail = 0;
            chyff_number y_k = p[0][k], y_e = p[0][e], along_k = N(0), along_e = N(0);
            for (int b = 0; b < a; b++)
                if (!(h >> b & 1))
                    y_k = y_k + p[alpha[b] - 1][k], y_e = y_e + p[alpha[b] - 1][e];
            do {
                int c = tail | 1 << a;
                along_k = along_k + w.x[c] * g[h ^ c];
                along_e = along_e + w.y[c] * g[h ^ c];
                tail = (tail - later) & later;
            } while (tail);
            total = total + y_k * along_k - y_e * along_e;
            pole = pole + p[0][k];
        }
        g[h] = total / pole;
    }
    fill_words(p, alpha, 2 * LEGS - 1, &w);
    for (int rho = 0; rho < WORDS; rho++)
        value = value + (w.x[rho] * p[LEGS][w.u[rho]] - w.y[rho] * p[LEGS][w.v[rho]]) * g[WORDS - 1 - rho];
    return LEGS % 2 ? -value : value;
}
""",
)
