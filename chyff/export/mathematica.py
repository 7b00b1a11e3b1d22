"""A file for Mathematica's `Get`, which defines `toInvariants` and returns the formula."""

from __future__ import annotations

from chyff.export.contents import Contents, ExactValue, in_brackets
from chyff.export.infix import infix, matrix_lines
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
# Other atoms add rules of their own, which this one does not replace.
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


def write(result: ResultRecord) -> str:
    contents = Contents(result, "mathematica")
    printer = infix(contents, _symbol)
    if contents.is_matrix:
        body = matrix_lines(contents, printer, "{}")
    else:
        body = ["(", *printer.lines(contents.formulas[0], "  "), ")"]
    usage = _USAGE if result.legs else contents.renamings(_symbol)
    definitions = [_DEFINITION, *contents.preambles("mathematica")] if result.legs else []
    return "\n".join([*comment([*contents.ascii_header(), *usage]), "", *definitions, *body, ""])


def write_value(value: ExactValue) -> str:
    return in_brackets(value, fraction, "{}")


def _symbol(name: str) -> str:
    return symbol(name, "chyff")
