"""A file for FORM's `#include`: declarations, procedures, and the formula as a local expression."""

from __future__ import annotations

import re
from collections.abc import Sequence
from string import Template

from chyff.export.contents import Contents, ExactValue, rows
from chyff.export.infix import infix
from chyff.subjects.record import ResultRecord
from reconstruct.printing.form import FormInfix, comment
from reconstruct.printing.tree import fraction

_USAGE = [
    "s(i,j,...) is s_I, chain(p,a,...,b,q) is p.F_a...F_b.q, and tr(a,...,b) is tr(F_a...F_b).",
    "After the #include, #call toInvariants rewrites everything in dot products of the vectors.",
    "#call atPoint(values) gives a number, where your procedure values has lines such as id k1.k2 = 3/4;",
]

# Names in square brackets are unlikely to be in use in the program that includes this.
_DECLARATIONS = """\
Vectors k1,...,k$legs, e1,...,e$legs, [p], [q];
Symbols [a], [b];
CFunctions den, s, chain, tr, n, [order], [g], [H], [c], [K], [kK], [f], [value];
Set [k]: k1,...,k$legs;
Set [e]: e1,...,e$legs;
"""

# Every file defines s, chain, tr and n. Other atoms add their statements at $first and $last.
_PROCEDURES = """\
#procedure momentumSums
* [K](i,...,j) is k_i + ... + k_j, and [kK](a,i,...,j) is k_a.(k_i + ... + k_j).
  repeat id [K]([a]?,?r) = [k][[a]] + [K](?r);
  id [K] = 0;
  repeat id s([a]?,?r) = [kK]([a],?r) + s(?r);
  id s = 0;
  repeat id [kK]([a]?,[b]?,?r) = d_([k][[a]],[k][[b]]) + [kK]([a],?r);
  id [kK]([a]?) = 0;
#endprocedure

#procedure masters
* n(alpha) in chains. distrib_ sums over the ways to split a word into a sub-word [c] and the rest.
  repeat;
    id once n(?w) = $sign[order](?w) * distrib_(0,0,[c],[g],?w);
    id [c](?c) = chain(e1,?c,e$legs);
    repeat;
      id [g]([a]?,?h) = den([kK](1,[a],?h)) * [H]([a],?h) * distrib_(0,0,[c],[g],[a],?h);
      id [c] = 0;
      id [c]([a]?,?c) * [order](?v,[a]?,?w) * [H](?u,[a]?,?h) =
        chain([K](1,?v) - [K](?u),[a],?c,k1) * [order](?v,[a],?w);
    endrepeat;
    id [g] * [order](?w) = 1;
  endrepeat;
  argument chain, den;
    #call momentumSums
  endargument;
#endprocedure

#procedure chains
* Chains, traces and s_I in dot products.
  id tr([a]?,?r) = chain([e][[a]],?r,[k][[a]]) - chain([k][[a]],?r,[e][[a]]);
  repeat id chain([p]?,[a]?,?r,[q]?) =
    d_([p],[k][[a]]) * chain([e][[a]],?r,[q]) - d_([p],[e][[a]]) * chain([k][[a]],?r,[q]);
  id chain([p]?,[q]?) = d_([p],[q]);
${last}  #call momentumSums
  #do leg = 1, $legs
    id k`leg'.k`leg' = 0;
    id e`leg'.k`leg' = 0;
  #enddo
#endprocedure

#procedure toInvariants
${first}  #call masters
  #call chains
  argument den;
    #call chains
  endargument;
#endprocedure

#procedure atPoint(values)
* Each factor becomes a number before any product is multiplied out.
${alone}${first}  #call masters
  id [f]?{s,chain,tr}(?r) = [value]([f](?r));
  argument [value], den;
    #call chains
    #call `values'
  endargument;
  #call chains
  #call `values'
  id [value]([a]?) = [a];
  id den([a]?number_) = 1/[a];
#endprocedure
"""

_ALONE = """\
  id $name(?r) = [value]($name(?r));
  argument [value];
    #call toInvariants
    #call `values'
  endargument;
  id [value]([a]?) = [a];
"""


def write(result: ResultRecord) -> str:
    contents = Contents(result, "form")
    printer = infix(contents, _symbol, FormInfix)
    usage = _USAGE if result.legs else contents.renamings(_symbol)
    lines = [*comment([*contents.ascii_header(), "", "den(x) is 1/x.", *usage]), ""]
    if result.legs:
        fill = {
            "legs": result.legs,
            "sign": "-" if result.legs % 2 else "",
            "alone": "".join(Template(_ALONE).substitute(name=x) for x in contents.preambles("form_alone")),
            "first": "".join(f"  {statement}\n" for statement in contents.preambles("form_first")),
            "last": "".join(f"  {statement}\n" for statement in contents.preambles("form_last")),
        }
        lines.append(Template(_DECLARATIONS).substitute(fill))
        lines += [*contents.preambles("form"), Template(_PROCEDURES).substitute(fill)]
    else:
        symbols = [f"Symbols {', '.join(map(_symbol, contents.parameters))};"] if contents.parameters else []
        lines += [*symbols, "CFunction den;", ""]
    for name, formula in zip(_names(contents.formulas, contents.is_matrix), contents.formulas, strict=True):
        lines += [f"Local {name} =", *printer.lines(formula, "  "), "  ;"]
    return "\n".join([*lines, ""])


def write_value(value: ExactValue) -> str:
    if isinstance(value, list):
        entries = [entry for row in value for entry in row]
        named = zip(_names(entries, True), entries, strict=True)
        return "\n".join(f"Local {name} = {fraction(entry)};" for name, entry in named)
    return fraction(value)


def _names(entries: Sequence[object], is_matrix: bool) -> list[str]:
    labels = range(1, len(rows(entries)) + 1)
    return [f"result{row}x{column}" for row in labels for column in labels] if is_matrix else ["result"]


def _symbol(name: str) -> str:
    return f"[{name}]" if re.fullmatch("den|result", name) else name
