"""The chains ū·F⋯F·ξ of a fermion pair, and the master and the local numerator that hold them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from chyff.formula.atoms import local, master
from chyff.formula.atoms.chain import FIELD_STRENGTH, dotted
from chyff.formula.atoms.ordered import OfOrder
from chyff.formula.part import READ_LEGS_IN_C, Language, Preamble, Scope, call, read_legs
from chyff.formula.tree import Atom, AtPoint
from chyff.kinematics.invariants import Scalar, Word
from chyff.ladders.fermions import FermionWeights
from chyff.ladders.weights import PlainSource, Source, Weights
from chyff.ladders.words import LocalNumerators


@dataclass(frozen=True, slots=True)
class DiracChain(Atom):
    """ū·F_a⋯F_b·ξ, where F between spinors is ½ k̸ ε̸."""

    fields: Word

    compound = True
    polarized = True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(_chains)(self.fields)

    def relabelled(self, label: Mapping[int, int]) -> DiracChain:
        return DiracChain(tuple([label[leg] for leg in self.fields]))

    def encoded(self) -> str:
        return dotted("text", self.fields, "ubar", "xi")

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> DiracChain | None:
        if not scope.fermions:
            return None
        fields = read_legs(text.replace(".F", ",").replace(",", "(", 1), scope, "ubar(", ".xi")
        chain = cls(fields)
        return chain if chain.encoded() == text and not {1, scope.legs} & set(fields) else None

    def spelling(self, language: Language, legs: int) -> str:
        match language:
            case "text":
                return self.encoded()
            case "latex":
                return dotted(language, self.fields, r"\bar u", r"\xi")
            case "form" if not self.fields:
                return "dirac"
        return call(language, "dirac", "dirac", self.fields)

    def sympy(self, printer: Any) -> Any:
        return printer.symbol("dirac", self.fields)

    def preambles(self) -> Iterable[Preamble]:
        return READ_LEGS_IN_C, _CHAIN


class FermionMaster(OfOrder):
    """The master numerator n(α), with ū·F_ρ·ξ in the place of ε_1·F_ρ·ε_n."""

    __slots__ = ()

    name, function, fixed = "nf", "master", 1
    polarized, fermions = True, True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(_master_numerators)(self.order)

    def preambles(self) -> Iterable[Preamble]:
        return FIELD_STRENGTH, READ_LEGS_IN_C, _CHAIN, _MASTER


class FermionLocal(OfOrder):
    """The local numerator L(1, α, n), with ū·F_ρ·ξ in the place of ε_1·F_ρ·ε_n."""

    __slots__ = ()

    name, function, fixed = "Lf", "ladder", 0
    polarized, fermions = True, True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(_local_numerators)(self.order)

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> FermionLocal | None:
        found = super().decoded(text, scope)
        return found if found and (found.order[0], found.order[-1]) == (1, scope.legs) else None

    def preambles(self) -> Iterable[Preamble]:
        return FIELD_STRENGTH, READ_LEGS_IN_C, _CHAIN, _LOCAL


def _chains(at: AtPoint) -> Callable[[Word], Scalar]:
    weights = FermionWeights()
    return weights.function(PlainSource(weights.tables(at.kinematics)), 1, at.kinematics.legs)


def _master_numerators(at: AtPoint) -> master.MasterNumerators:
    return master.MasterNumerators(at, lambda rho: at(DiracChain(rho)))


@dataclass(frozen=True)
class _ChainWeights(Weights):
    """W(ρ) is whatever the evaluator makes of the chain, which for SymPy is a symbol."""

    at: AtPoint

    def function(self, source: Source, first: int, last: int) -> Callable[[Word], Scalar]:
        return lambda rho: self.at(DiracChain(rho))


def _local_numerators(at: AtPoint) -> LocalNumerators:
    return LocalNumerators(at.kinematics, _ChainWeights(at))


def _changed(preamble: Preamble, **changes: Mapping[str, str]) -> Preamble:
    """That of the vectors' numerator, with other lines where it takes W(ρ)."""
    texts = {}
    for name, replacements in changes.items():
        text = getattr(preamble, name)
        for old, new in replacements.items():
            assert old in text, old
            text = text.replace(old, new)
        texts[name] = text
    return preamble._replace(**texts)


_CHAIN = Preamble(
    place=9,
    legend="""\
ubar.F_a…F_b.xi, or dirac(a,…,b), is a chain of the matrices F_i = ½ slash(k_i) slash(ε_i) between spinors.
  The quark has ubar (slash(k_1) - m) = 0, and the antiquark has the spinor v = (slash(k_<legs>) - m) xi.""",
    latex=r"Between spinors $F_i = \tfrac12\, (\gamma\cdot k_i)(\gamma\cdot\varepsilon_i)$."
    "\n"
    r"The quark has $\bar u\,(\gamma\cdot k_1 - m) = 0$,"
    r" and the antiquark $v = (\gamma\cdot k_{<legs>} - m)\,\xi$.",
    python='''
def _dirac(p, *fields):
    """ubar.F_a...F_b.xi. Each F has two blocks [[a, b], [c, -a]]."""
    if fields not in p.rows:
        _dirac(p, *fields[:-1])
        (w, x, y, z), (a, b, c, d, e, f) = p.rows[fields[:-1]], p.fields[fields[-1]]
        p.rows[fields] = w * a + x * c, w * b - x * a, y * d + z * f, y * e - z * d
    return sum(x * y for x, y in zip(p.rows[fields], p.xi))
''',
    c="""\
/* ubar.F_a...F_b.xi, over the legs at the positions in a bit mask. F has two blocks [[a, b], [c, -a]]. */
static chyff_number dirac_word(point p, const int *legs, unsigned long word)
{
    chyff_number value = N(0);
    for (int block = 0; block < 2; block++) {
        chyff_number x = SPINOR(1)[2 * block], y = SPINOR(1)[2 * block + 1];
        for (int a = 0; word >> a; a++)
            if (word >> a & 1) {
                const chyff_number *f = SPINOR(legs[a]) + 3 * block, first = x * f[0] + y * f[2];
                y = x * f[1] - y * f[0], x = first;
            }
        value = value + x * SPINOR(LEGS)[2 * block] + y * SPINOR(LEGS)[2 * block + 1];
    }
    return value;
}

static inline chyff_number dirac(point p, const char *fields)
{
    int legs[LEGS] = {0};
    return dirac_word(p, legs, (1UL << read_legs(fields, legs)) - 1);
}
""",
    mathematica="""\
(* toFeynCalc[formula] is in FeynCalc's spinors and matrices, with the momenta k1, k2, ... and the mass m.
   It takes xi = GS[k2].v/(2 SP[k2, k<legs>]). Load FeynCalc before this file. *)
toFeynCalc[formula_] := With[{p = Symbol["k" <> ToString[#]] &},
  toInvariants[formula] /. {
    dirac[a___] :> Dot @@ Join[
      {SpinorUBar[k1, m]},
      Join @@ ({GS[p[#]], GS[Polarization[p[#], I]]} &) /@ {a},
      {GS[k2], SpinorV[k<legs>, m]}
    ] / (2^(Length[{a}] + 1) SP[k2, k<legs>]),
    kk[1, <legs>] :> SP[k1, k<legs>] + m^2,
    kk[i_, j_] :> SP[p[i], p[j]],
    ek[i_, j_] :> SP[Polarization[p[i], I], p[j]],
    ee[i_, j_] :> SP[Polarization[p[i], I], Polarization[p[j], I]]
  }
];
""",
    form="""\
CFunction dirac;
Functions ubar, xi, [F];

#procedure spinors
* dirac(a,...,b) as ubar*g_(1,...)*xi. Your own statements give those two their values, or close the trace.
  id dirac(?r) = ubar * gi_(1) * [F](?r) * xi;
  repeat id [F]([a]?,?r) = g_(1,[k][[a]],[e][[a]])/2 * [F](?r);
  id [F] = 1;
#endprocedure
""",
    form_last="#call spinors",
)
_TO_CHAINS = "\n  id chain(e1,?c,e<legs>) = dirac(?c);"
_MASTER = _changed(
    master.PREAMBLE,
    legend={"n(α) =": "nf(α) =", "ε_1·F_ρ·ε_<legs>": "ubar·F_ρ·xi"},
    latex={r"\[ n(": r"\[ nf(", r"\varepsilon_1\cdot": r"\bar u\cdot", r"\varepsilon_{<legs>}": r"\xi"},
    python={
        'enumerate(words(f"e{LEGS}"))': (
            "([leg for a, leg in enumerate(alpha) if rho >> a & 1] for rho in range(size))"
        ),
        '(p["e1", u] * x - p["e1", v] * y) * g[~rho] for rho, (x, u, y, v) in opened': (
            "_dirac(p, *word) * g[~rho] for rho, word in enumerate(opened)"
        ),
    },
    c={
        "    fill_words(p, alpha, 2 * LEGS - 1, &w);\n": "",
        "(w.x[rho] * p[LEGS][w.u[rho]] - w.y[rho] * p[LEGS][w.v[rho]])": "dirac_word(p, alpha, rho)",
    },
)._replace(
    mathematica="""\
toInvariants[formula_ /; ! FreeQ[formula, nf], point_ : {}] := Module[{without, before, g, master},
  without[word_, part_] := Select[word, ! MemberQ[part, #] &];
  before[{start___, leg_, ___}, h_, leg_] := k @@ Sort[without[{1, start}, h]];
  g[alpha_, {}] := 1;
  g[alpha_, h : {__}] := g[alpha, h] = Total[
    (Dot @@ Join[{before[alpha, h, First[#]]}, F /@ #, {k[1]}] g[alpha, without[h, #]] &) /@ Rest[Subsets[h]]
  ] / Dot[k[1], k @@ h];
  master[alpha___] := <sign>Total[(dirac @@ # g[{alpha}, without[{alpha}, #]] &) /@ Subsets[{alpha}]];
  toInvariants[formula /. nf -> master, point]
];
""",
    form="CFunction nf;\n",
    form_first="id nf(?w) = n(?w);\n  #call masters" + _TO_CHAINS,
)
_LOCAL = _changed(
    local.PREAMBLE,
    legend={"L(a,": "Lf(a,", "ε_a·F_ρ·ε_z": "ubar·F_ρ·xi"},
    latex={r"\[ L(": r"\[ Lf(", r"\varepsilon_a\cdot": r"\bar u\cdot", r"\varepsilon_z": r"\xi"},
    python={
        '_chain(p, f"e{first}", [leg for _, leg in word], f"e{last}")': "_dirac(p, *(leg for _, leg in word))"
    },
    c={
        local.LINE_IN_C: "",
        "\n * The chain from e_a through all of w is along_e[w] e - along_k[w] k,": "",
        " with the vectors of its last leg.": "",
        " along_e[ALL + 1], along_k[ALL + 1],": "",
        ", end = LEGS + legs[LEGS - 1] - 1": "",
        "along_e[0] = N(1), along_k[0] = N(0), f[0] = p[LEGS + first][end]": "f[0] = dirac_word(p, legs, 0)",
        ", before = first": "",
        "f[w] = N(0)": "f[w] = dirac_word(p, legs + 1, w)",
    },
    mathematica={"formula, L]": "formula, Lf]", "/. L ->": "/. Lf ->", "chain[e[a], #, e[z]]": "dirac @@ #"},
    form={"CFunctions L,": "CFunctions L, Lf,"},
    form_first={"#call ladders": "id Lf(?w) = L(?w);\n  #call ladders" + _TO_CHAINS},
)
