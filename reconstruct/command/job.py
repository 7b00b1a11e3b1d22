"""The command: read a file, call the library, write the results."""

from __future__ import annotations

import argparse
import signal
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any

from reconstruct.command.arguments import PROGRAM, read_arguments
from reconstruct.command.files import formatted
from reconstruct.command.inputs import files_named, read_formulas, read_system, read_wanted
from reconstruct.console.progress import reporting
from reconstruct.console.streams import check_standard_output, checked_streams, complain
from reconstruct.errors import ReadingWarning, ReconstructionError, SingularError
from reconstruct.functions import rational_function
from reconstruct.probing.jobs import JobSettings
from reconstruct.probing.scheduling import Progress
from reconstruct.results.exports import TABLE_FORMATS, check_table
from reconstruct.results.function import RationalFunction
from reconstruct.results.partial import check_variable
from reconstruct.shapes import Shape
from reconstruct.sources.series import laurent
from reconstruct.sources.solving import solved
from reconstruct.sources.sums import apart
from reconstruct.writing.files import check_writable, identity, write_atomically


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        # Python would wait for FLINT to return. The store and the output can bear an end at any time.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        with checked_streams():
            _run(read_arguments(argv))
        return 0
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    except SingularError:
        message = "the input divides by zero"
    except MemoryError:
        message = "out of memory"
    except (ValueError, ReconstructionError) as error:
        message = str(error).replace("max_probes=", "--max-probes ").partition("; if they are higher")[0]
    complain(PROGRAM, message)
    return 2


def _run(arguments: argparse.Namespace) -> None:
    _check_paths(arguments)
    with reporting(PROGRAM) as meter, warnings.catch_warnings():
        warnings.simplefilter("default", ReadingWarning)
        warnings.showwarning = lambda message, *_, **__: complain(PROGRAM, f"note: {message}")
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
    others = files_named(arguments)
    if [arguments.file, *others].count("-") > 1:
        raise ValueError("only one input can be the standard input")
    written = {identity(path) for path in (arguments.output, arguments.store) if path is not None}
    if clashes := [path for path in others if path != "-" and identity(path) in written]:
        raise ValueError(f"{clashes[0]} is an input, so the output and the store must be different files")
    if arguments.output is None:
        return check_standard_output()
    try:
        check_writable(arguments.output)
    except OSError as error:
        raise ValueError(f"cannot write {arguments.output}: {error.strerror}") from None


def _results_as_text(arguments: argparse.Namespace, progress: Progress) -> str:
    progress("reading", 0, None)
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
        results, named = (
            (_solution(arguments, options), True) if arguments.solve else _simplified(arguments, options)
        )
    shape, functions = Shape.of(results)
    for done, function in enumerate(functions):
        if isinstance(function, RationalFunction) and arguments.apart:
            progress("partial fractions", done, len(functions))
            functions[done] = function.apart(arguments.apart_in)
        elif isinstance(function, RationalFunction) and arguments.format != "json":
            # The factors are kept, and finding them is most of the writing.
            progress("factoring", done, len(functions))
            function._printed  # noqa: B018
    progress("writing", 0, None)
    parameter = arguments.series and arguments.series[0]
    return formatted(shape.fill(functions), arguments.format, parameter, named, progress)


def _solution(arguments: argparse.Namespace, options: dict[str, Any]) -> Any:
    wanted = arguments.wanted and read_wanted(arguments.wanted)
    equations, unknowns, variables = read_system(arguments, options["progress"])
    check_variable(arguments.apart_in, variables)
    if arguments.format in TABLE_FORMATS:
        families = {name.partition("[")[0]: name for name in unknowns}
        check_table(variables, list(families.values()), arguments.format)
    return solved(equations, unknowns, variables, wanted, arguments.series, options)


def _simplified(arguments: argparse.Namespace, options: dict[str, Any]) -> tuple[Any, bool]:
    """The results, and whether the text gives them names."""
    (box, variables, arranged), named = read_formulas(arguments, options["progress"])
    check_variable(arguments.apart_in, variables)
    if arguments.series:
        return arranged(laurent(box, variables, *arguments.series, **options)), named
    if arguments.apart:
        return arranged(apart(box, variables, arguments.apart_in, JobSettings(**options))), named
    return arranged(rational_function(box, variables, **options)), named
