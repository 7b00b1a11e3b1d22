"""A file for Mathematica's `Get`, which defines `toInvariants` and returns the formula."""

from __future__ import annotations

from chyff.export.contents import Contents, ExactValue, commas, rows
from chyff.export.infix import infix, nested
from chyff.formula.nodes import Atom, Chain, Local, Mandelstam, Master, Polarization, Trace, Vector, Velocity
from chyff.subjects.record import ResultRecord
from reconstruct.printing.mathematica import comment, symbol
from reconstruct.printing.tree import fraction

_USAGE = [
    "",
    'formula = Get["this file"] is written in s[i,j,...], e[i], F[i] and k[i,...], a sum of momenta.',
    "toInvariants[formula] uses kk[i,j] = k_i.k_j, ee[i,j] = e_i.e_j (i < j) and ek[i,j] = e_i.k_j.",
    "toInvariants[formula, {kk[1,2] -> 3/4, ...}] puts the values in first, which is much faster.",
]

# The same for every result, so that loading a second file changes nothing for the first.
_DEFINITION = """\
toInvariants[formula_, point_ : {}] := Module[{dot, chain, without, before, g, master},
  dot[k[i_], k[j_]] := dot[k[i], k[j]] = If[i == j, 0, kk[Min[i, j], Max[i, j]] /. point];
  dot[e[i_], k[j_]] := dot[e[i], k[j]] = If[i == j, 0, ek[i, j] /. point];
  dot[e[i_], e[j_]] := dot[e[i], e[j]] = ee[Min[i, j], Max[i, j]] /. point;
  dot[k[j_], e[i_]] := dot[e[i], k[j]];
  dot[k[i_, j__], b_] := dot[k[i], b] + dot[k[j], b];
  dot[a : _[_], k[i_, j__]] := dot[a, k[i]] + dot[a, k[j]];

  (* chain[a, {i, ..., j}, b] is a.F[i]...F[j].b *)
  chain[a_, {}, b_] := dot[a, b];
  chain[a_, {i_, j___}, b_] := chain[a, {i, j}, b] =
    dot[a, k[i]] chain[e[i], {j}, b] - dot[a, e[i]] chain[k[i], {j}, b];

  (* master[alpha] is n(alpha), for Length[alpha] + 2 legs. *)
  without[word_, part_] := Select[word, ! MemberQ[part, #] &];
  before[{start___, leg_, ___}, h_, leg_] := k @@ Sort[without[{1, start}, h]];
  g[alpha_, {}] := 1;
  g[alpha_, h : {__}] := g[alpha, h] = Total[
    (chain[before[alpha, h, First[#]], #, k[1]] g[alpha, without[h, #]] &) /@ Rest[Subsets[h]]
  ] / dot[k[1], k @@ h];
  master[alpha_] := (-1)^Length[alpha] Total[
    (chain[e[1], #, e[Length[alpha] + 2]] g[alpha, without[alpha, #]] &) /@ Subsets[alpha]
  ];

  formula /. Dot -> chain /. {
    s[legs__] :> dot[k[legs], k[legs]] / 2,
    n[alpha___] :> master[{alpha}],
    tr[chain[F[i_], f__]] :> chain[e[i], First /@ {f}, k[i]] - chain[k[i], First /@ {f}, e[i]],
    chain[a_, f___F, b_] :> chain[a, First /@ {f}, b]
  }
];
"""

# A rule of its own, which the one above does not replace when another file is loaded.
_LADDERS = """\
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
"""

_VELOCITY = """\
toInvariants[formula_ /; ! FreeQ[formula, v[_, _]], point_ : {}] := Module[{chain},
  chain[a___, v[i_, j_], b___] := (chain[a, k[i], b] - chain[a, k[j], b]) / 2;
  toInvariants[formula /. Dot -> chain /. chain -> Dot, point]
];
"""


def write(result: ResultRecord) -> str:
    contents = Contents(result)
    printer = infix(_atom)
    if contents.is_matrix:
        body = nested(
            [[printer.lines(entry, "    ") for entry in row] for row in rows(result.formulas)], "{", "}"
        )
    else:
        body = ["(", *printer.lines(result.formulas[0], "  "), ")"]
    renamed = [
        f"The parameter {name} is {_symbol(name)}." for name in contents.symbols if _symbol(name) != name
    ]
    header = [*contents.ascii_header(), *(_USAGE if result.legs else renamed)]
    definitions = [_DEFINITION] * bool(result.legs) + [_LADDERS] * contents.ladders
    definitions += [_VELOCITY] * contents.velocity
    return "\n".join([*comment(header), "", *definitions, *body, ""])


def write_value(value: ExactValue) -> str:
    if isinstance(value, list):
        return "{" + ",\n ".join("{" + ", ".join(map(fraction, row)) + "}" for row in value) + "}"
    return fraction(value)


def _atom(atom: Atom) -> str:
    match atom:
        case Mandelstam(legs):
            return f"s[{commas(legs)}]"
        case Chain(left, fields, right):
            return ".".join([_vector(left), *(f"F[{leg}]" for leg in fields), _vector(right)])
        case Trace(fields):
            return f"tr[{'.'.join(f'F[{leg}]' for leg in fields)}]"
        case Master(order):
            return f"n[{commas(order)}]"
        case Local(order):
            return f"L[{commas(order)}]"
    return _symbol(atom.name)


def _vector(vector: Vector) -> str:
    if isinstance(vector, Velocity):
        return f"v[1,{vector.last}]"
    return f"e[{vector.leg}]" if isinstance(vector, Polarization) else f"k[{commas(vector.legs)}]"


def _symbol(name: str) -> str:
    return symbol(name, "chyff")
