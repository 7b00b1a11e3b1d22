"""The rational functions of one exported file, and names for their variables that a language accepts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from reconstruct.printing.infix import Infix
from reconstruct.printing.tree import Node, is_atom
from reconstruct.shapes import Shape


@dataclass(frozen=True)
class Document:
    """The atoms of the `formulas` are the names of the `variables`. `shape` says where each formula goes."""

    variables: Sequence[str]
    formulas: Sequence[Node]
    shape: Shape

    def labels(self) -> list[tuple[str, int]]:
        """Such as result['a'][0], in printable ASCII, each with the number of its formula."""
        return [
            ("result" + "".join(f"[{plain(repr(key))}]" for key in path), index)
            for path, index in self.shape.paths()
        ]

    def spellings(self, spell: Callable[[str], str | None]) -> tuple[dict[str, str], list[str]]:
        """Each variable's name in a language, and a line on each that differs. None asks for a new name."""
        names = {name: spell(name) for name in self.variables}
        stem = "v"
        while any(name.startswith(stem) for name in self.variables):
            stem += "v"
        spelled = {name: new or f"{stem}{place}" for place, (name, new) in enumerate(names.items(), 1)}
        return spelled, [
            f"The variable {plain(name)} is {new}." for name, new in spelled.items() if new != name
        ]


@dataclass(frozen=True)
class TableDocument:
    """A formula for each of some unknowns. An atom is a name, or a pair of a variable and its power."""

    variables: Sequence[str]
    unknowns: Sequence[str]
    formulas: Iterable[tuple[str, Node]]

    def printer(self, infix: type[Infix], spell: Callable[[str], str | None], language: str) -> Infix:
        """A rule applies only to the names that the user's own expressions have, so none is replaced."""
        names: dict[str, str] = {}
        for name in (*self.variables, *self.unknowns):
            if (spelled := spell(name)) is None:
                advice = "; --set can rename a variable" if name in self.variables else ""
                raise ValueError(f"a table for {language} cannot hold the name {name!r:.60}{advice}")
            names[name] = spelled
        variables = set(self.variables)
        return infix(
            lambda atom: names[atom] if isinstance(atom, str) else f"{names[atom[0]]}^({atom[1]})",
            apart=lambda node: is_atom(node) and node not in variables,
        )


def plain(text: str) -> str:
    """For a comment. A backslash continues a line in C and FORM, and spells any character in Mathematica."""
    return "".join(c if c.isascii() and c.isprintable() and c != "\\" else "?" for c in text)
