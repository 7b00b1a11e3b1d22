"""The local numerator L(a, α, z) of a half ladder, which `chyff.ladders.words` defines."""

from __future__ import annotations

from collections.abc import Iterable

from chyff.formula.atoms.chain import CHAIN_IN_PYTHON, FIELD_STRENGTH
from chyff.formula.atoms.ordered import OfOrder
from chyff.formula.part import READ_LEGS_IN_C, Preamble
from chyff.formula.tree import AtPoint
from chyff.kinematics.invariants import Scalar
from chyff.ladders.weights import VectorWeights
from chyff.ladders.words import LocalNumerators


class Local(OfOrder):
    """The local numerator L of the half ladder with this order of all the legs."""

    __slots__ = ()

    name, function, fixed = "L", "ladder", 0
    polarized = True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(_local_numerators)(self.order)

    def preambles(self) -> Iterable[Preamble]:
        return FIELD_STRENGTH, CHAIN_IN_PYTHON, READ_LEGS_IN_C, PREAMBLE


def _local_numerators(at: AtPoint) -> LocalNumerators:
    return LocalNumerators(at.kinematics, VectorWeights())


LINE_IN_C = """\
            if (w >> j == 1) {
                along_e[w] = along_e[shorter] * p[LEGS + before][k] - along_k[shorter] * p[before][k];
                along_k[w] = along_e[shorter] * p[LEGS + before][e] - along_k[shorter] * p[before][e];
                f[w] = f[w] + along_e[w] * p[e][end] - along_k[w] * p[k][end];
            }
            before = k;
"""
PREAMBLE = Preamble(
    place=12,
    legend="""\
L(a,α,z) = <sign>Σ_ρ ε_a·F_ρ·ε_z g(α without ρ), over the sub-words ρ of α, where
  g(H) = -Σ_c (Y·F_{c without j}·ε_j) g(H without c) / |H|, over its sub-words c ≠ ∅,
  g(∅) = 1, j is the last leg of c, and Y sums the momenta not in H that stand before the
  first leg of c in (a,α)""",
    latex=r"With $\rho$ and $c$ running over sub-words, $j$ the last leg of $c$, and $g(\emptyset) = 1$,"
    "\n"
    r"\[ L(a,\alpha,z) = <sign>\sum_{\rho\subseteq\alpha}"
    r" (\varepsilon_a\cdot F_\rho\cdot\varepsilon_z)\, g(\alpha\setminus\rho), \qquad"
    "\n"
    r"g(H) = -\frac{1}{|H|} \sum_{\emptyset\ne c\subseteq H}"
    r" (Y\cdot F_{c\setminus j}\cdot\varepsilon_j)\, g(H\setminus c). \]"
    "\n"
    r"$Y$ is the sum of the momenta not in $H$ that precede the first leg of $c$ in $(a,\alpha)$.",
    python='''
def _ladder(p, first, *rest):
    """L(first, alpha, last). A sub-word w of alpha is a bit mask of positions.

    f[w] sums the ways to use up the legs of w. In some, the last chain is still open when it meets leg j;
    chains[w][j] holds the products of their sum with k_j and with e_j.
    """
    *alpha, last = rest
    f, chains = [], []
    for w in range(1 << len(alpha)):
        word = [(1 << a, leg) for a, leg in enumerate(alpha) if w >> a & 1]
        value = _chain(p, f"e{first}", [leg for _, leg in word], f"e{last}")
        chains.append({})
        for place, (bit, j) in enumerate(word):
            weight, products = f[w ^ bit] / (LEGS - 1 - len(word)), []
            for v in f"k{j}", f"e{j}":
                total = p[f"k{first}", v] * weight
                for _, i in word[:place]:
                    x, y = chains[w ^ bit][i]
                    total = total + p[f"k{i}", v] * (weight - y) + p[f"e{i}", v] * x
                products.append(total)
            chains[w][j] = products
            value = value - products[1]
        f.append(value)
    return f[-1] * (-1) ** LEGS
''',
    c="""\
/* L(a, alpha, z). A sub-word w of alpha is a bit mask of positions, and f[w] sums the ways to use it up.
 * In some, the last chain is still open at position j: x[w][j] and y[w][j] are their sum times k and e there.
 * The chain from e_a through all of w is along_e[w] e - along_k[w] k, with the vectors of its last leg. */
static chyff_number ladder(point p, const char *order)
{
    enum { INNER = LEGS - 2, ALL = (1 << INNER) - 1 };
    int legs[LEGS] = {0};
    chyff_number f[ALL + 1], along_e[ALL + 1], along_k[ALL + 1], x[ALL + 1][INNER], y[ALL + 1][INNER];
    read_legs(order, legs);
    int first = legs[0] - 1, end = LEGS + legs[LEGS - 1] - 1;
    along_e[0] = N(1), along_k[0] = N(0), f[0] = p[LEGS + first][end];
    for (int w = 1; w <= ALL; w++) {
        int unused = INNER + 1, before = first;
        for (int j = 0; j < INNER; j++)
            unused -= w >> j & 1;
        f[w] = N(0);
        for (int j = 0; j < INNER; j++) {
            if (!(w >> j & 1))
                continue;
            int shorter = w ^ 1 << j, k = legs[j + 1] - 1, e = LEGS + k;
            chyff_number weight = f[shorter] / N(unused);
            x[w][j] = p[first][k] * weight, y[w][j] = p[first][e] * weight;
            for (int i = 0; i < j; i++)
                if (w >> i & 1) {
                    int v = legs[i + 1] - 1;
                    x[w][j] = x[w][j] + p[v][k] * (weight - y[shorter][i]) + p[LEGS + v][k] * x[shorter][i];
                    y[w][j] = y[w][j] + p[v][e] * (weight - y[shorter][i]) + p[LEGS + v][e] * x[shorter][i];
                }
            f[w] = f[w] - y[w][j];
"""
    + LINE_IN_C
    + """\
        }
    }
    return LEGS % 2 ? -f[ALL] : f[ALL];
}
""",
    mathematica="""\
toInvariants[formula_ /; ! FreeQ[formula, L], point_ : {}] := Module[{chain, without, before, g, ladder},
  chain[a_, word_, b_] := Dot @@ Join[{a}, F /@ word, {b}];
  without[word_, part_] := Select[word, ! MemberQ[part, #] &];
  before[{start___, leg_, ___}, h_, leg_] := k @@ Sort[without[{start}, h]];
  g[order_, {}] := 1;
  g[order_, h : {__}] := g[order, h] = -Total[
    (chain[before[order, h, First[#]], Most[#], e[Last[#]]] g[order, without[h, #]] &) /@ Rest[Subsets[h]]
  ] / Length[h];
  ladder[a_, alpha___, z_] := (-1)^Length[{alpha}] Total[
    (chain[e[a], #, e[z]] g[{a, alpha}, without[{alpha}, #]] &) /@ Subsets[{alpha}]
  ];
  toInvariants[formula /. L -> ladder, point]
];
""",
    form="""\
Symbol [end];
CFunctions L, [ends];

#procedure ladders
* L(a,alpha,z) in chains, like n(alpha) below. The leg before [end] is to be a polarisation.
  repeat;
    id once L([a]?,?w,[b]?) = <sign>[order]([a],?w) * [ends]([a],[b]) * distrib_(0,0,[c],[g],?w);
    id [c](?c) * [ends]([a]?,[b]?) = chain([e][[a]],?c,[e][[b]]);
    repeat;
      id [g]([a]?,?h) = -den(nargs_([a],?h)) * [H]([a],?h) * distrib_(0,0,[c],[g],[a],?h);
      id [c] = 0;
      id [c]([a]?,?c) * [order](?v,[a]?,?w) * [H](?u,[a]?,?h) =
        chain([K](?v) - [K](?u),[a],?c,[end]) * [order](?v,[a],?w);
    endrepeat;
    id [g] * [order](?w) = 1;
  endrepeat;
  id chain(?c,[a]?,[end]) = chain(?c,[e][[a]]);
  id den([a]?number_) = 1/[a];
#endprocedure
""",
    form_first="#call ladders",
)
