"""What the command reads: an expression with its table of rules, or a system with its wanted unknowns."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from reconstruct.command.files import read_text, text_pieces
from reconstruct.expressions.box import TapeBox
from reconstruct.expressions.compiler import Compiler
from reconstruct.expressions.objects import finished
from reconstruct.probing.jobs import read_variables
from reconstruct.probing.scheduling import Progress

# The modules for tables and systems are loaded by the jobs that need them.
if TYPE_CHECKING:
    from reconstruct.expressions.collection import Collected
    from reconstruct.expressions.replacements import Replacements
    from reconstruct.sources.kira import KiraSystem

# Commas, but not those between the indices of a name.
_BETWEEN_NAMES = re.compile(r",(?![^\[(]*[\])])")


def files_named(arguments: argparse.Namespace) -> list[str]:
    """The inputs other than FILE."""
    return [*(arguments.rules or ()), *filter(_is_file, arguments.wanted or ())]


def read_formulas(arguments: argparse.Namespace, progress: Progress) -> tuple[Collected, bool]:
    """The box of FILE, and whether the text gives names to its results."""
    names = _variables(arguments)
    if arguments.rules or arguments.set or arguments.collect:
        from reconstruct.expressions.collection import read_heads

        heads = read_heads(_listed(arguments.collect)) if arguments.collect else []
        replacements = _replacements(arguments, progress)
        compiler = Compiler(replacements.names(), heads={*heads, *replacements.heads()})
    else:
        replacements, compiler = None, Compiler(names)
    compiler.progress = progress
    with _errors_of(arguments.file):
        structure = compiler.read(read_text(arguments.file))
        if replacements is not None:
            return replacements.box(structure, compiler, heads), isinstance(structure, dict)
        if names is None:
            compiler.sort_variables()
        box = TapeBox(*finished(structure, compiler))
    return (box, tuple(compiler.variables), lambda results: results), isinstance(structure, dict)


def read_system(arguments: argparse.Namespace, progress: Progress) -> KiraSystem:
    from reconstruct.sources.kira import KiraSystem, read_kira

    replacements = _replacements(arguments, progress)
    with _errors_of(arguments.file):
        system = read_kira(text_pieces(arguments.file, progress), replacements.names())
        if not arguments.set:
            return system
        equations = system.equations
        values, compiler, variables = replacements.applied(equations.coefficients, equations.compiler)
    if both := set(variables).intersection(system.unknowns):
        raise ValueError(f"--set: {min(both):.60} is an unknown of the system")
    return KiraSystem(replace(equations, coefficients=values, compiler=compiler), system.unknowns, variables)


def read_wanted(given: list[str]) -> list[str]:
    from reconstruct.sources.kira import read_unknowns

    wanted = []
    for text in given:
        with _errors_of(text if (is_file := _is_file(text)) else "--wanted"):
            wanted += read_unknowns(read_text(text) if is_file else text)
    return wanted


def _is_file(wanted: str) -> bool:
    """What can be read as unknowns is those, even if a file has that name."""
    from reconstruct.sources.kira import read_unknowns

    try:
        read_unknowns(wanted)
    except ValueError:
        return os.path.exists(wanted) or not re.search(r"[\[\],]|^\s*$", wanted)
    return False


def _replacements(arguments: argparse.Namespace, progress: Progress) -> Replacements:
    from reconstruct.expressions.replacements import Replacements

    replacements = Replacements(_variables(arguments), progress)
    for text in arguments.set or ():
        with _errors_of(f"--set {text:.60}"):
            replacements.settings.read_settings(text)
    for path in arguments.rules or ():
        with _errors_of(path):
            replacements.table.read(read_text(path))
    return replacements


def _variables(arguments: argparse.Namespace) -> tuple[str, ...] | None:
    return None if arguments.variables is None else read_variables(_listed([arguments.variables]))


def _listed(texts: list[str]) -> list[str]:
    return [name.strip() for text in texts for name in _BETWEEN_NAMES.split(text)]


@contextmanager
def _errors_of(source: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{'stdin' if source == '-' else source}: {error}") from None
