"""A table of rules, and then values for some variables, put into what a compiler has read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from reconstruct.errors import warn
from reconstruct.expressions.box import TapeBox
from reconstruct.expressions.collection import Collected, check_heads, coefficients
from reconstruct.expressions.compiler import Compiled, Compiler, head_of, in_square_brackets, natural_order
from reconstruct.expressions.objects import finished, taken_apart
from reconstruct.expressions.operands import VARIABLE
from reconstruct.expressions.substitution import Copier
from reconstruct.expressions.tables import RuleTable
from reconstruct.probing.scheduling import Progress


class Replacements:
    """The rules of `table` apply until none is left. Those of `settings` then apply once, all together.

    `listed` are the variables that the user has named, if any. They come first in the result.
    """

    def __init__(self, listed: Sequence[str] | None, progress: Progress | None = None) -> None:
        self._listed = listed
        self.table, self.settings = RuleTable(listed or ()), RuleTable(listed or ())
        self.table.compiler.progress = progress

    def names(self) -> list[str] | None:
        """What a text may hold besides the integrals of the table, or None if it may hold any name."""
        if self._listed is None:
            return None
        plain = [name for name in self.table.rules if not head_of(name)]
        return list(dict.fromkeys([*self._listed, *plain, *self.settings.rules]))

    def heads(self) -> set[str]:
        """Those of the integrals in the table."""
        return set(filter(None, map(head_of, _names_met(self.table.compiler))))

    def applied(self, values: list[Compiled], source: Compiler) -> tuple[list[Compiled], Compiler, list[str]]:
        """The values on the tape of another compiler, and the variables that are left, in their order."""
        self._check(source)
        table, settings, listed = self.table, self.settings, self._listed or ()
        target = Compiler(listed, collecting=True)
        target.progress = source.progress
        # An integral keeps the brackets that its family has in the text, whatever those in the table are.
        is_round = {head_of(name): name.endswith(")") for name in source.variables[::-1]}
        spellings = {in_square_brackets(name): name for name in listed}
        left: set[str] = set()

        def variable(name: str) -> Compiled:
            head, key = head_of(name), in_square_brackets(name)
            if head and is_round.setdefault(head, name.endswith(")")) and "{" not in key:
                spellings.setdefault(key, f"{head}({key[len(head) + 1 : -1]})")
            left.add(name := spellings.get(key, key))
            return target.variable(name)

        from_settings = Copier(settings.compiler, target, variable)
        # All are copied, so that a parameter is a variable even where the result does not depend on it.
        given = {name: from_settings(value) for name, value in settings.rules.items()}
        if len(given) > 1 and (both := given.keys() & map(in_square_brackets, left)):
            warn(f"all values are set at once, so {min(both):.40} stays where a value holds it")

        def after_rules(name: str) -> Compiled:
            return given[key] if (key := in_square_brackets(name)) in given else variable(name)

        keys = {name: in_square_brackets(name) for name in table.compiler.variables}
        rules = {name: table.rules[key] for name, key in keys.items() if key in table.rules}
        from_table = Copier(table.compiler, target, after_rules, rules)
        with_rules = {keys[name]: name for name in rules}

        def value_of(name: str) -> Compiled:
            ruled = with_rules.get(in_square_brackets(name))
            return after_rules(name) if ruled is None else from_table(table.compiler.variable(ruled))

        values = list(map(Copier(source, target, value_of), values))
        replaced = given.keys() | with_rules.keys()
        first = [name for name in listed if name in left or in_square_brackets(name) not in replaced]
        return values, target, first + sorted(left - set(first), key=natural_order)

    def _check(self, source: Compiler) -> None:
        in_text, in_table = (_names_met(compiler) for compiler in (source, self.table.compiler))
        known = in_text | in_table
        for name in self.settings.rules:
            if name in self.table.rules:
                raise ValueError(f"{name:.40} has a rule in the table, so it cannot be set too")
            if name not in known:
                raise ValueError(f"{name:.40} is set, but does not occur")
        families = set(map(head_of, self.table.rules)) - {None}
        if missed := [name for name in in_text - in_table if head_of(name) in families]:
            more = f", like {len(missed) - 1:,} more" if len(missed) > 1 else ""
            warn(f"{min(missed, key=natural_order):.60} is not in the table, and stays as it is{more}")
        elif in_table and in_text.isdisjoint(self.table.rules) and families.isdisjoint(map(head_of, in_text)):
            warn("no rule of the table applies to the expression")

    def box(self, structure: Any, source: Compiler, heads: Sequence[str]) -> Collected:
        """With the replacements made, and the coefficients of the `heads` collected if there are any."""
        if heads:
            compilers = source, self.table.compiler, self.settings.compiler
            check_heads(heads, (name for compiler in compilers for name in compiler.variables))
        shape, values = taken_apart(structure)
        values, compiler, variables = self.applied(values, source)
        if heads:
            return coefficients(shape.fill(values), compiler, heads, variables)
        target = Compiler(variables)
        values = list(map(Copier(compiler, target, target.variable), values))
        return TapeBox(*finished(shape.fill(values), target)), tuple(variables), lambda results: results


def _names_met(compiler: Compiler) -> set[str]:
    """Those that have a step, and were not merely listed."""
    steps = compiler.writer.finished([]).steps
    return {in_square_brackets(compiler.variables[k]) for k in steps[steps[:, 0] == VARIABLE, 1].tolist()}
