"""The command: read a file, call the library, write the results."""

from __future__ import annotations

import argparse
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any, NoReturn

from reconstruct.command.files import FORMATS, as_formulas, formatted, read_text
from reconstruct.console.progress import reporting
from reconstruct.console.streams import check_standard_output, checked_streams, complain
from reconstruct.console.suffixes import named_format
from reconstruct.errors import ReadingWarning, ReconstructionError, SingularError
from reconstruct.expressions.box import TapeBox
from reconstruct.expressions.compiler import Compiler
from reconstruct.expressions.objects import finished
from reconstruct.functions import rational_function
from reconstruct.printing.tree import bracketed_name
from reconstruct.probing.jobs import JobSettings, read_variables
from reconstruct.results.partial import check_variable
from reconstruct.shapes import Shape
from reconstruct.sources.kira import read_kira, unknown_name
from reconstruct.sources.series import MAX_ORDER, laurent
from reconstruct.sources.solving import solved
from reconstruct.sources.sums import apart
from reconstruct.writing.files import check_writable, identity, write_atomically

_PROGRAM = "reconstruct"
_MOST_WORKERS = 1024
# Commas, but not those between the indices of a name.
_BETWEEN_NAMES = re.compile(r",(?![^\[(]*[\])])")


class _Arguments(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{_PROGRAM}: {message}; see --help\n")


def _read_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Arguments(
        prog="python -m reconstruct",
        description="Simplify a rational expression, or solve a linear system, exactly.",
        epilog="The exit status is 0 on success, and 2 for bad input or a job past a limit.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="what SymPy, Mathematica, FORM, Fermat or Singular printed; - for stdin")
    add("--apart", action="store_true", help="write each result as partial fractions")
    add(
        "--apart-in", metavar="VARIABLE", help="write each result as partial fractions in this variable alone"
    )
    add("--series", nargs=2, metavar=("PARAMETER", "ORDER"), help="expand up to and including this power")
    add(
        "--solve",
        action="store_true",
        help="FILE is a linear system in Kira's format for user-defined systems",
    )
    add("--wanted", action="append", metavar="UNKNOWNS", help="solve for these only, such as 'f[2,1],f[1,2]'")
    add("--variables", metavar="NAMES", help="such as x,y; by default, the names in FILE")
    add("--format", choices=FORMATS, help="by default text, or what the suffix of the output suggests")
    add("-o", "--output", metavar="PATH", help="write to this file, whole or not at all")
    add("--store", metavar="PATH", help="keep the probes here, so that the same command resumes")
    add("--workers", type=int, default=1, metavar="N", help="threads that evaluate (default: 1)")
    add("--seed", type=int, default=0, help="another seed is an independent check (default: 0)")
    add(
        "--max-probes",
        type=int,
        default=10**7,
        metavar="N",
        help="give up after so many (default: 10,000,000)",
    )
    arguments = parser.parse_args(argv)
    if not 1 <= arguments.workers <= _MOST_WORKERS:
        parser.error(f"--workers must be from 1 to {_MOST_WORKERS}")
    if arguments.wanted and not arguments.solve:
        parser.error("--wanted needs --solve")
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


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        # Python would wait for FLINT to return. The store and the output can bear an end at any time.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        with checked_streams():
            _run(_read_arguments(argv))
        return 0
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    except SingularError:
        message = "the input divides by zero"
    except MemoryError:
        message = "out of memory"
    except (ValueError, ReconstructionError) as error:
        message = str(error).replace("max_probes=", "--max-probes ").partition("; if they are higher")[0]
    complain(_PROGRAM, message)
    return 2


def _run(arguments: argparse.Namespace) -> None:
    _check_paths(arguments)
    with reporting(_PROGRAM) as meter, warnings.catch_warnings():
        warnings.simplefilter("default", ReadingWarning)
        warnings.showwarning = lambda message, *_, **__: complain(_PROGRAM, f"note: {message}")
        text = _results_as_text(arguments, meter)
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        write_atomically(arguments.output, text)


def _check_paths(arguments: argparse.Namespace) -> None:
    """Refuse before the work, and not after it."""
    given = [path for path in (arguments.file, arguments.output, arguments.store) if path not in (None, "-")]
    if len(set(map(identity, given))) < len(given):
        raise ValueError("FILE, the output and the store must be different files")
    if arguments.output is None:
        return check_standard_output()
    try:
        check_writable(arguments.output)
    except OSError as error:
        raise ValueError(f"cannot write {arguments.output}: {error.strerror}") from None


def _results_as_text(arguments: argparse.Namespace, progress: Any) -> str:
    names = None if arguments.variables is None else read_variables(_listed([arguments.variables]))
    progress("reading", 0, None)
    try:
        text = read_text(arguments.file)
        source: Any = read_kira(text, names) if arguments.solve else _expressions(text, names)
    except ValueError as error:
        raise ValueError(f"{'stdin' if arguments.file == '-' else arguments.file}: {error}") from None
    del text
    check_variable(arguments.apart_in, source.variables if arguments.solve else source[1])
    # The kernels let go of Python's lock, and threads share one tape.
    with ThreadPoolExecutor(arguments.workers) if arguments.workers > 1 else nullcontext() as executor:
        options = {
            "seed": arguments.seed,
            "max_probes": arguments.max_probes,
            "max_primes": max(arguments.max_probes, 1),  # the coefficients are known to be rational
            "executor": executor,
            "store": arguments.store,
            "progress": progress,
        }
        results: Any
        if arguments.solve:
            wanted = arguments.wanted and list(map(unknown_name, _listed(arguments.wanted)))
            results = solved(
                source.equations, source.unknowns, source.variables, wanted, arguments.series, options
            )
        elif arguments.series:
            results = laurent(*source, *arguments.series, **options)
        elif arguments.apart:
            results = apart(source[0], source[1], arguments.apart_in, JobSettings(**options))
        else:
            results = rational_function(*source, **options)
    if arguments.apart and (arguments.solve or arguments.series):
        shape, functions = Shape.of(results)
        for done, function in enumerate(functions):
            progress("partial fractions", done, len(functions))
            functions[done] = function.apart(arguments.apart_in)
        results = shape.fill(functions)
    progress("writing", 0, None)
    if arguments.format == "text":
        return as_formulas(results, arguments.series and bracketed_name(arguments.series[0]))
    return formatted(results, arguments.format)


def _listed(texts: list[str]) -> list[str]:
    return [name.strip() for text in texts for name in _BETWEEN_NAMES.split(text)]


def _expressions(text: str, names: Sequence[str] | None) -> Any:
    """The box and its variables."""
    compiler = Compiler(names)
    structure = compiler.read(text)
    if names is None:
        compiler.sort_variables()
    return TapeBox(*finished(structure, compiler)), compiler.variables
