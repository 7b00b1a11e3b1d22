"""The parameters of a local residue."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from chyff.formula.part import Language, Scope
from chyff.formula.tree import Atom


@dataclass(frozen=True, slots=True)
class Symbol(Atom):
    """A parameter, whose name is an ASCII letter followed by letters and digits."""

    name: str

    def relabelled(self, label: Mapping[int, int]) -> Symbol:
        return self

    def encoded(self) -> str:
        return self.name

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Symbol | None:
        return cls(text) if not scope.legs and is_name(text) else None

    def spelling(self, language: Language, legs: int) -> str:
        """Each exporter knows the names that its language reserves, and renames those."""
        return self.name

    def sympy(self, printer: Any) -> Any:
        return printer.symbol(self.name)


def is_name(text: str) -> bool:
    return re.fullmatch("[A-Za-z][A-Za-z0-9]*", text) is not None
