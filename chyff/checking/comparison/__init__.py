"""Whether a result equals someone else's formula, or differs by a constant or a convention."""

from chyff.checking.comparison.outcome import Comparison
from chyff.checking.comparison.probing import compare

__all__ = ["Comparison", "compare"]
