"""The flags of the command, and which of them go together."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import NoReturn

from reconstruct.command.files import FORMATS
from reconstruct.console.suffixes import named_format
from reconstruct.results.exports import TABLE_FORMATS
from reconstruct.sources.series import MAX_ORDER

PROGRAM = "reconstruct"
_MOST_WORKERS = 1024


class _Arguments(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{PROGRAM}: {message}; see --help\n")


_EXAMPLES = """examples:
  python -m reconstruct huge.txt --apart -o short.m
  python -m reconstruct equations.kira --solve --wanted 'f[2,1]' --format rules -o table.m
  python -m reconstruct amplitude.m --rules table.m --collect f --set 'd=4-2*eps' --series eps 0

The exit status is 0 on success, and 2 for bad input or a job past a limit."""


def _parser() -> _Arguments:
    parser = _Arguments(
        prog="python -m reconstruct",
        usage="%(prog)s FILE [OPTIONS]",
        description="Simplify a rational expression, or solve a linear system, exactly.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="what SymPy, Mathematica, FORM, Fermat or Singular printed; - for stdin")
    add("--variables", metavar="NAMES", help="such as x,y; by default, the names in FILE")

    add = parser.add_argument_group("linear systems and their tables").add_argument
    add("--solve", action="store_true", help="FILE is a linear system, in Kira's user-defined format")
    add(
        "--wanted",
        action="append",
        metavar="UNKNOWNS",
        help="solve for these only, such as 'f[2,1],f[1,2]', or for those in a file",
    )
    add("--rules", action="append", metavar="TABLE", help="put in this file's rules, such as a reduction")
    add("--set", action="append", metavar="NAME=VALUE", help="then substitute, as in 'd=4-2*eps'")
    add("--collect", action="append", metavar="NAME", help="give the coefficient of each NAME[...]")

    add = parser.add_argument_group("output").add_argument
    add("--apart", action="store_true", help="write each result as partial fractions")
    add("--apart-in", metavar="VARIABLE", help="the same, in this variable alone")
    add("--series", nargs=2, metavar=("PARAMETER", "ORDER"), help="expand up to and including this power")
    add(
        "--format",
        choices=FORMATS,
        metavar="NAME",
        help=f"{', '.join(FORMATS)}; by default text, or what the suffix of the output suggests",
    )
    add("-o", "--output", metavar="PATH", help="write to this file, whole or not at all")

    add = parser.add_argument_group("running").add_argument
    add("--store", metavar="PATH", help="keep the work here, so that the same command resumes")
    add("--workers", type=int, default=1, metavar="N", help="threads that evaluate (default: 1)")
    add("--seed", type=int, default=0, help="another seed is an independent check (default: 0)")
    add("--max-probes", type=int, default=10**7, metavar="N", help="give up after so many (default: 10^7)")
    return parser


def read_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    arguments = parser.parse_args(argv)
    if not 1 <= arguments.workers <= _MOST_WORKERS:
        parser.error(f"--workers must be from 1 to {_MOST_WORKERS}")
    if arguments.wanted and not arguments.solve:
        parser.error("--wanted needs --solve")
    if arguments.format in TABLE_FORMATS and not arguments.solve:
        parser.error(f"--format {arguments.format} needs --solve")
    if arguments.solve and (arguments.rules or arguments.collect):
        parser.error(
            f"--{'rules' if arguments.rules else 'collect'} is for an expression, and not for --solve"
        )
    if arguments.series:
        parameter, order = arguments.series
        if not re.fullmatch("[-+]?[0-9]{1,9}", order) or abs(int(order)) > MAX_ORDER:
            parser.error(f"the ORDER of --series must be an integer from -{MAX_ORDER} to {MAX_ORDER}")
        if parameter == arguments.apart_in:
            parser.error(
                "the coefficients of --series are free of its parameter, so --apart-in needs another"
            )
        arguments.series = parameter, int(order)
    arguments.apart = arguments.apart or arguments.apart_in is not None
    if arguments.output == "-":
        arguments.output = None
    if arguments.format is None:
        named = named_format(arguments.output or "")
        arguments.format = named if named in FORMATS else "text"
    return arguments
