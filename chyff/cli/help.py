"""The help: commands and flags by topic, and lists from the tables, which are loaded only to show them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from typer.core import TyperCommand, TyperGroup

_COMMAND_TOPICS = {
    "Numerators and amplitudes": ("numerator", "amplitude", "square", "kernel"),
    "Any integrand, by the paper's method": ("integral", "residue", "matrix", "local-residue"),
    "Saved results, and your own formulas": ("eval", "verify", "export", "compare", "check"),
    "Points and batches": ("point", "run"),
}
_FLAG_TOPICS = {
    "Legs 1 and N": ("pair", "mass", "mass_squared", "heavy"),
    "One loop": ("loop", "dimension"),
    "Strings": ("weight", "alpha_prime"),
    "The point": ("at", "helicities", "metric", "prime", "normalisation"),
    "Rounded momenta and events": ("event", "digits", "reorder", "massless"),
    "Output": ("output", "format"),
    "Running": ("method", "seed", "store", "workers", "scheduler", "help"),
}
_FEW_FLAGS = 10  # which read better as one list


class TopicalGroup(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = {name: (name, command.get_short_help_str(90)) for name, command in self.commands.items()}
        _write_sections(formatter, rows, "Commands", _COMMAND_TOPICS)


class TopicalCommand(TyperCommand):
    """Its help may hold the names of `_listings` in braces."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        for part in (self, *self.params):
            if written := getattr(part, "help", None):
                vars(part)["help"] = re.sub(r"\{([a-z ]+)\}", lambda name: _listings()[name[1]], written)
        super().format_help(ctx, formatter)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        def rows(kind: str) -> dict[str, Any]:
            parameters = (p for p in self.get_params(ctx) if p.param_type_name == kind)
            return {str(p.name): row for p in parameters if (row := p.get_help_record(ctx))}

        _write_sections(formatter, rows("argument"), "Arguments", {})
        flags = rows("option")
        _write_sections(formatter, flags, "Options", _FLAG_TOPICS if len(flags) > _FEW_FLAGS else {})


def _write_sections(
    formatter: Any, rows: Mapping[str, Any], others: str, topics: Mapping[str, Iterable[str]]
) -> None:
    """The rows under their topics, after those that have none, which stand under the title `others`."""
    named = {name for names in topics.values() for name in names}
    for title, names in {others: [name for name in rows if name not in named], **topics}.items():
        if section := [rows[name] for name in names if name in rows]:
            with formatter.section(title):
                formatter.write_dl(section)


def _listings() -> dict[str, str]:
    from chyff.ladders.closed import PARTICLES
    from chyff.lines import LINES
    from chyff.numerators import FORMS
    from chyff.strings.theories import STRINGS
    from chyff.theories import THEORIES, theories_with

    theories = {name: (theory.max_legs, theory.orders) for name, theory in THEORIES.items()}
    theories |= {name: (kind.max_legs, kind.takes) for name, kind in STRINGS.items()}
    return {
        "theories": _columns(
            {
                name: f"to {legs} legs; {', then '.join(order.meaning for order in orders) or 'no order'}"
                for name, (legs, orders) in theories.items()
            }
        ),
        "forms": _columns({name: form.about for name, form in FORMS.items()}),
        "particles": _columns({name: particle.about for name, particle in PARTICLES.items()}),
        "lines": _with_default(list(LINES)),
        "numerator theories": _with_default(theories_with(lambda theory: theory.ladders).split(", ")),
    }


def _columns(rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join(f"{name:{width}}  {text}" for name, text in rows.items())


def _with_default(names: list[str]) -> str:
    *others, last = [f"{names[0]} (the default)", *names[1:]]
    return f"{', '.join(others)} or {last}"
