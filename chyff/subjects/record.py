"""The data of an analytic result, on which storage, evaluation and the exports work."""

from __future__ import annotations

from dataclasses import dataclass, field

from chyff.formula.nodes import Formula
from chyff.subjects.subject import Subject


@dataclass(frozen=True, repr=False)
class ResultRecord:
    """`chyff.Result` without its methods."""

    subject: Subject
    formulas: tuple[Formula, ...]
    """One formula, or the entries of a square matrix row by row."""
    probes: int = field(default=0, compare=False)
    """How many modular evaluations it took."""

    @property
    def legs(self) -> int:
        """The number of legs, which is 0 for a local residue."""
        return self.subject.legs
