"""What exported files say and define for the atoms of one loop."""

from __future__ import annotations

from chyff.formula.atoms.chain import Trace
from chyff.formula.part import READ_LEGS_IN_C, Preamble
from chyff.ladders.closed import PARTICLES

LOOP_MOMENTUM = Preamble(
    place=0,
    legend="l is the loop momentum",
    form="Vector l;\n",
    mathematica="""\
toInvariants[formula_ /; ! FreeQ[formula, l], point_ : {}] := toInvariants[
  formula /. l + k[legs__] :> k[0, legs] /. l -> k[0],
  Flatten[{({kk[0, #] -> (lk[#] /. point), ek[#, 0] -> (le[#] /. point)} &) /@ Range[<legs>], Normal[point]}]
];
""",
)

DIMENSION = Preamble(
    place=11,
    legend="D is the dimension of the gluon in the loop, which has D - 2 states",
    latex="$D$ is the dimension of the gluon in the loop, which has $D - 2$ states.",
    form="Symbol D;\n",
)

SPINOR_TRACE = (
    READ_LEGS_IN_C,
    Preamble(
        place=13,
        legend="t(ρ) = tr prod_i (½ kslash_i εslash_i) / tr 1,\n"
        "  which is the Pfaffian of the dot products of k, ε, k, ε, … over 2^|ρ|",
        latex=r"$t(\rho) = \mathrm{tr} \prod_{i\in\rho} (\tfrac12\, k_i{\cdot}\gamma\; "
        r"\varepsilon_i{\cdot}\gamma) / \mathrm{tr}\, 1$.",
        python='''
def _spinor_trace(p, *fields):
    """t(fields), by expanding its Pfaffian."""
    minors = {(): p.one}

    def minor(vectors):
        if vectors not in minors:
            first, *rest = vectors
            terms = (p[first, v] * minor((*rest[:a], *rest[a + 1 :])) * (-1) ** a for a, v in enumerate(rest))
            minors[vectors] = sum(terms)
        return minors[vectors]

    return minor(tuple(f"{kind}{leg}" for leg in fields for kind in "ke")) / 2 ** len(fields)
''',
        c="""\
/* The Pfaffian of the dot products of those v[a] whose bit is set in `left`. */
static chyff_number pfaffian(point p, const int *v, unsigned left)
{
    int first = -1, sign = 1;
    chyff_number total = N(left ? 0 : 1);
    for (int a = 0; left >> a; a++) {
        if (!(left >> a & 1))
            continue;
        if (first < 0) {
            first = a;
            continue;
        }
        if (v[a] != v[first] + LEGS)
            total = total + N(sign) * p[v[first]][v[a]] * pfaffian(p, v, left ^ 1u << first ^ 1u << a);
        sign = -sign;
    }
    return total;
}

/* t(fields) */
static chyff_number spinor_trace(point p, const char *fields)
{
    int legs[LEGS], v[2 * LEGS] = {0}, length = read_legs(fields, legs);
    for (int a = 0; a < length; a++)
        v[2 * a] = legs[a] - 1, v[2 * a + 1] = LEGS + legs[a] - 1;
    return pfaffian(p, v, (1u << 2 * length) - 1) / N(1 << length);
}
""",
        mathematica="""\
toInvariants[formula_ /; ! FreeQ[formula, t[__]], point_ : {}] := Module[{dot, pf},
  dot[a_, b_] := dot[a, b] = toInvariants[a . b, point];
  pf[] = 1;
  pf[a_, r__] := pf[a, r] = Sum[(-1)^(i + 1) dot[a, {r}[[i]]] (pf @@ Delete[{r}, i]), {i, Length[{r}]}];
  toInvariants[formula /. t[legs__] :> (pf @@ Flatten[{k[#], e[#]} & /@ {legs}]) / 2^Length[{legs}], point]
];
""",
        form="""\
CFunctions t, [slash];

#procedure spinorTraces
* One t at a time, by FORM's own Dirac trace, in which tr 1 is 4.
  repeat;
    id once t(?r) = [slash](?r) / 4;
    repeat id [slash]([a]?,?r) = g_(1,[k][[a]],[e][[a]]) * [slash](?r) / 2;
    id [slash] = 1;
    tracen,1;
  endrepeat;
#endprocedure
""",
        form_first="#call spinorTraces",
    ),
)

POLYGON = (
    LOOP_MOMENTUM,
    *Trace((1, 2)).preambles(),
    *SPINOR_TRACE,
    Preamble(
        place=14,
        legend="""\
N(α) = <sign>Σ_ρ W(ρ) g(α without ρ), over the sub-words ρ of α, where
  g(H) = -Σ_c (Y·F_{c without j}·ε_j) g(H without c) / |H|, over its sub-words c ≠ ∅,
  g(∅) = 1, j is the last leg of c, and Y is l plus the momenta not in H that stand before the
  first leg of c in α""",
        latex=r"With $\rho$ and $c$ running over sub-words, $j$ the last leg of $c$, and $g(\emptyset) = 1$,"
        "\n"
        r"\[ N_\alpha = <sign>\sum_{\rho\subseteq\alpha} W(\rho)\, g(\alpha\setminus\rho), \qquad"
        "\n"
        r"g(H) = -\frac{1}{|H|} \sum_{\emptyset\ne c\subseteq H}"
        r" (Y\cdot F_{c\setminus j}\cdot\varepsilon_j)\, g(H\setminus c). \]"
        "\n"
        r"$Y$ is $\ell$ plus the momenta not in $H$ that precede the first leg of $c$ in $\alpha$.",
        python='''
def _polygon(p, states, vector, spinor, order):
    """N(order), for W = vector tr(F...) + spinor t(...) and W() = states. A sub-word is a mask of places."""
    whole, g, total = (1 << LEGS) - 1, [], 0

    def word(mask):
        return [leg for a, leg in enumerate(order) if mask >> a & 1]

    for h in range(whole + 1):
        value, rho = p.one * (h == 0), word(whole ^ h)
        for c in range(1, h + 1):
            if c & h == c:
                y = "+".join(["l", *(f"k{leg}" for leg in word(((c & -c) - 1) & ~h))])
                value = value - _chain(p, y, word(c)[:-1], f"e{word(c)[-1]}") * g[h ^ c] / len(word(h))
        g.append(value)
        if len(rho) > 1 and vector:
            total = total + _trace(p, *rho) * value * vector
        if len(rho) > 1 and spinor:
            total = total + _spinor_trace(p, *rho) * value * spinor
    return (total + g[whole] * states) * (-1) ** LEGS
''',
        c="""\
/* Write the legs at the places of a mask as a list such as "2,3", and return how many they are. */
static int write_legs(const int *legs, int mask, char *text)
{
    int length = 0;
    for (int a = 0; a < LEGS; a++)
        if (mask >> a & 1)
            text[2 * length] = (char)('0' + legs[a]), text[2 * length++ + 1] = ',';
    text[length ? 2 * length - 1 : 0] = 0;
    return length;
}

/* N(order), for W = vector tr(F...) + spinor t(...) and W() = states. A sub-word is a mask of places. */
static chyff_number polygon(point p, chyff_number states, int vector, int spinor, const char *order)
{
    enum { ALL = (1 << LEGS) - 1 };
    int legs[LEGS] = {0};
    char text[2 * LEGS];
    chyff_number g[ALL + 1], total = N(0);
    read_legs(order, legs);
    for (int h = 0; h <= ALL; h++) {
        int size = write_legs(legs, h, text);
        g[h] = N(h ? 0 : 1);
        for (int c = h; c; c = (c - 1) & h) {
            int last = LEGS - 1;
            vectors y = LOOP;
            for (int a = 0; !(c >> a & 1); a++)
                y |= h >> a & 1 ? 0 : K(legs[a]);
            while (!(c >> last & 1))
                last--;
            write_legs(legs, c ^ 1 << last, text);
            g[h] = g[h] - chain(p, y, text, E(legs[last])) * g[h ^ c] / N(size);
        }
        if (write_legs(legs, ALL ^ h, text) > 1 && vector)
            total = total + N(vector) * trace(p, text) * g[h];
        if (LEGS - size > 1 && spinor)
            total = total + N(spinor) * spinor_trace(p, text) * g[h];
    }
    total = total + states * g[ALL];
    return LEGS % 2 ? -total : total;
}
""",
        mathematica="""\
toInvariants[formula_ /; ! FreeQ[formula, polygon], point_ : {}] := Module[{without, y, chain, g, w, n},
  without[word_, part_] := Select[word, ! MemberQ[part, #] &];
  y[{start___, leg_, ___}, h_, leg_] := l + k @@ Sort[without[{start}, h]] /. k[] -> 0;
  g[order_, {}] := 1;
  chain[a_, c_] := chain[a, c] = toInvariants[Dot @@ Join[{a}, F /@ Most[c], {e[Last[c]]}], point];
  g[order_, h : {__}] := g[order, h] = -Total[
    (chain[y[order, h, First[#]], #] g[order, without[h, #]] &) /@ Rest[Subsets[h]]
  ] / Length[h];
  w[{states_, _, _}, {}] := states /. point;
  w[_, {_}] := 0;
  w[{states_, vector_, spinor_}, rho : {_, __}] := w[{states, vector, spinor}, rho] =
    toInvariants[vector tr[Dot @@ (F /@ rho)] + spinor (t @@ rho), point];
  n[kind_, order_] := n[kind, order] = (-1)^Length[order] Total[
    (If[w[kind, #] === 0, 0, w[kind, #] g[order, without[order, #]]] &) /@ Subsets[order]
  ];
  toInvariants[formula /. polygon -> n, point]
];
""",
        form="""\
Symbols [last], [states], [vector], [spinor];
CFunctions [N], [W];

#procedure polygons
* [N](states,vector,spinor,alpha) is N(alpha), for W = vector*tr + spinor*t and W() = states.
  repeat;
    id once [N]([states]?,[vector]?,[spinor]?,?w) =
      <sign>[order](?w) * [W]([states],[vector],[spinor]) * distrib_(0,0,[c],[g],?w);
    id [c]([a]?,[b]?,?c) * [W]([states]?,[vector]?,[spinor]?) =
      [vector] * tr([a],[b],?c) + [spinor] * t([a],[b],?c);
    id [c]([a]?) = 0;
    id [c] * [W]([states]?,?r) = [states];
    repeat;
      id [g]([a]?,?h) = -den(nargs_([a],?h)) * [H]([a],?h) * distrib_(0,0,[c],[g],[a],?h);
      id [c] = 0;
      id [c]([a]?,?c) * [order](?v,[a]?,?w) * [H](?u,[a]?,?h) =
        chain(l + [K](?v) - [K](?u),[a],?c,[last]) * [order](?v,[a],?w);
    endrepeat;
    id [g] * [order](?w) = 1;
  endrepeat;
  id chain(?c,[a]?,[last]) = chain(?c,[e][[a]]);
  id den([a]?number_) = 1/[a];
  #call spinorTraces
#endprocedure
""",
    ),
)


def of_particle(particle: str, dimension: int) -> Preamble:
    """What makes N(α) that of one particle, whose name in a formula is as in Ngluon or Ngluon6."""
    entry, name = PARTICLES[particle], f"N{particle}{dimension or ''}"
    _, vector, spinor = weights = entry.weights(dimension).states, entry.vector, entry.spinor
    states = "D - 2" if entry.states is None and not dimension else str(weights[0])
    terms = [f"{size}*{atom}" for size, atom in ((vector, "tr(F_ρ)"), (spinor, "t(ρ)")) if size]
    w = " + ".join(terms).replace("+ -", "- ").replace("1*", "").replace("*", " ") or "0"
    in_latex = w.replace("ρ", r"\rho").replace("tr", r"\mathrm{tr}")
    in_python, in_c = states.replace("D", 'p["D"]'), "DIMENSION - N(2)" if "D" in states else f"N({states})"
    return Preamble(
        place=15,
        legend=f"{name}(α) is N(α) with W(ρ) = {w}, and W(∅) = {states}",
        latex=rf"$N^{{\mathrm{{{name[1:]}}}}}$ has $W(\rho) = {in_latex}$, and $W(\emptyset) = {states}$.",
        python=f"\ndef _{name}(p, *order):\n    return _polygon(p, {in_python}, {vector}, {spinor}, order)\n",
        c=f"static chyff_number {name}(point p, const char *order)\n"
        f"{{\n    return polygon(p, {in_c}, {vector}, {spinor}, order);\n}}\n",
        mathematica=f"toInvariants[formula_ /; ! FreeQ[formula, {name}], point_ : {{}}] := toInvariants[\n"
        f"  formula /. {name}[order__] :> polygon[{{{states}, {vector}, {spinor}}}, {{order}}], point\n];\n",
        form=f"CFunction {name};\n",
        form_alone=name,
        form_first=f"id {name}(?w) = [N]({states},{vector},{spinor},?w);\n  #call polygons",
    )
