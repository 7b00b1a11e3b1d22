"""Exact rational functions and numbers from black boxes evaluated over finite fields."""

from .errors import (
    AnsatzError,
    BudgetError,
    NotDeterministicError,
    NotRationalError,
    ReconstructionError,
    SingularError,
    StoreError,
)
from .field import FieldArray, random_prime
from .rationals import rational_numbers
from .scheduling import Progress
from .store import Store
from .univariate import univariate_functions

__all__ = [
    "AnsatzError",
    "BudgetError",
    "FieldArray",
    "NotDeterministicError",
    "NotRationalError",
    "Progress",
    "ReconstructionError",
    "SingularError",
    "Store",
    "StoreError",
    "random_prime",
    "rational_numbers",
    "univariate_functions",
]
