"""What a result is the formula of."""

from __future__ import annotations

from dataclasses import dataclass

KINDS = ("numerator", "amplitude", "integral", "residue", "matrix", "local-residue")


@dataclass(frozen=True)
class Subject:
    """Enough to name a quantity, and to compute it again."""

    kind: str
    """One of KINDS: the command that made the result."""
    legs: int
    """0 for a local residue."""
    expression: str = ""
    """The theory of an amplitude, or the expression of an integral, a residue or a matrix."""
    orders: tuple[tuple[int, ...], ...] = ()
    ideal: str = ""
    variables: tuple[str, ...] = ()
    """These two belong to a local residue."""

    def __str__(self) -> str:
        orders = "|".join(",".join(map(str, order)) for order in self.orders)
        match self.kind:
            case "numerator":
                return f"BCJ numerator N({orders})"
            case "amplitude":
                return f"{self.legs}-leg {self.expression} amplitude" + (f" A({orders})" if orders else "")
            case "matrix":
                return f"{self.legs}-leg reduction matrix of {self.expression}"
            case "local-residue":
                return (
                    f"residue of {self.expression} at the zero of {self.ideal} in {', '.join(self.variables)}"
                )
        return f"{self.legs}-leg {self.kind} of {self.expression}"
