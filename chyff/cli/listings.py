"""Help that lists the theories, forms and lines from their tables, which are loaded only to show it."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand


class ListingCommand(TyperCommand):
    """Its help may hold the names of `_listings` in braces."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        for name, text in _listings().items():
            for part in (self, *self.params):
                if written := getattr(part, "help", None):
                    vars(part)["help"] = written.replace(f"{{{name}}}", text)
        super().format_help(ctx, formatter)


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
    return " or ".join([f"{names[0]} (the default)", *names[1:]])
