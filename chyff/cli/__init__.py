"""The command line: parse, call the library, print."""

from __future__ import annotations

import atexit
import gc
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from chyff.cli.commands import app_for
from chyff.cli.signals import stopping
from chyff.errors import ChyffError
from chyff.kinematics.notices import ChyffWarning
from reconstruct import ReconstructionError
from reconstruct.console.streams import checked_streams, complain


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0, with 1 for a check that failed, or with 2 for bad input or a pole."""
    if arguments is None:  # the process is ours, and so are its signals and its garbage
        # Imports make some 100,000 objects that all stay. Searching them for cycles, as they come and again
        # on the way out, took a sixth of a small job.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        with stopping(_advice(sys.argv[1:])):
            return main(sys.argv[1:])
    try:
        with checked_streams(), _noting():
            command = next((word for word in arguments if not word.startswith("-")), "")
            app_for(command)(_protected(arguments), prog_name="chyff")
    except (ChyffError, ReconstructionError, MemoryError, OSError) as error:
        complain("chyff", str(error) or "out of memory")
        sys.exit(2)


@contextmanager
def _noting() -> Iterator[None]:
    """Print the library's warnings as notes on standard error, whatever filters the environment sets."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def note(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
            if not issubclass(category, ChyffWarning):
                return show(message, category, *where, **more)
            from chyff.cli.progress import say

            if sys.stderr is not None:
                say(f"chyff: note: {message}", error=True)

        warnings.simplefilter("always", ChyffWarning)
        warnings.showwarning = note
        yield


def _advice(arguments: Sequence[str]) -> str:
    """How to go on after a signal."""
    command = arguments[0] if arguments else ""
    if command == "run" or any(word.partition("=")[0] == "--store" for word in arguments):
        return " Finished work is in the store: run the same command again to resume."
    if command in ("point", "eval", "verify", "export", "compare"):
        return ""
    return " Nothing was kept: with --store FILE, the same command can resume where it stopped."


def _protected(arguments: Sequence[str]) -> list[str]:
    """Put a space before an expression that starts with a minus sign, so that it is not taken for a flag."""
    takes_value = re.compile(r"-o|--(?!all$)[a-z-]+")
    return [
        f" {word}" if re.match(r"-(?!-|o|h$).", word) and not takes_value.fullmatch(before) else word
        for before, word in pairwise(["", *arguments])
    ]
