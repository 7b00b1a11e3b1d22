"""What every reconstruction from a black box has in common: its arguments, its primes and its retries."""

import operator
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .boxes import Box
from .errors import BudgetError, NotRationalError, SingularError, Unlucky, UnluckyPrime
from .field.primes import check_prime_bits, generator, random_prime
from .field.smooth import SmoothPrime, smooth_prime
from .probing import Prober
from .store import StoreLike, opened

Result = TypeVar("Result")

# Lifting and lattice reduction need room for a margin of safety within one prime.
LEAST_PRIME_BITS = 30
_ATTEMPTS = 4
_SINGULAR_PRIMES_IN_A_ROW = 12


def read_variables(variables: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        raise TypeError(f"variables must be a sequence of names, such as ['x', 'y'], not {variables!r}")
    names = tuple(getattr(variable, "name", variable) for variable in variables)
    for name in names:
        if not (isinstance(name, str) and name and name.isascii() and name.isprintable()):
            raise ValueError(f"the name of a variable must be printable ASCII text, not {name!r}")
        if names.count(name) > 1:
            raise ValueError(f"the variable {name!r} is given twice")
    return names


def check_positive(**values: int | None) -> None:
    for name, value in values.items():
        if value is not None and operator.index(value) < 1:
            raise ValueError(f"{name} must be at least 1, not {value}")


@contextmanager
def probing(
    kind: str, box: Box, names: tuple[str, ...], seed: int, prime_bits: int, store: StoreLike, **options: Any
) -> Iterator[Prober]:
    """A prober for the length of one call, with its store open and checked."""
    if not callable(box):
        raise TypeError(f"the black box must be callable, not {type(box).__name__}")
    check_prime_bits(prime_bits, LEAST_PRIME_BITS)
    check_positive(max_probes=options["max_probes"], batch_size=options["batch_size"])
    seed = operator.index(seed)
    with opened(store, f"{kind} of {list(names)} seed={seed:x} prime_bits={prime_bits}") as kept:
        prober = Prober(box, len(names), seed=seed, store=kept, **options)
        if kept is not store:
            prober.check_store(prime_bits)
        yield prober


class Primes:
    """Draws primes of one size that never repeat, up to a budget."""

    def __init__(self, prober: Prober, bits: int, limit: int) -> None:
        check_positive(max_primes=limit)
        self.prober, self.bits, self.limit = prober, bits, limit
        self._drawn: list[int] = []

    def uniform(self, rng: random.Random) -> Iterator[int]:
        while True:
            if self._is_new(prime := random_prime(rng, self.bits)):
                yield prime

    def smooth(self, rng: random.Random) -> Iterator[SmoothPrime]:
        while True:
            if self._is_new((field := smooth_prime(rng, self.bits)).prime):
                yield field

    def _is_new(self, prime: int) -> bool:
        good = self.prober.good_primes
        patience = _SINGULAR_PRIMES_IN_A_ROW * (4 if good else 1)
        if len(self._drawn) >= patience and good.isdisjoint(self._drawn[-patience:]):
            raise SingularError(
                f"the black box is singular at every point tried, in {patience} primes in a row"
            )
        if len(self._drawn) >= self.limit:
            raise BudgetError(
                f"max_primes={self.limit} primes were not enough: the coefficients are very large, "
                "or they are not rational numbers"
            )
        if prime in self._drawn:
            return False
        self._drawn.append(prime)
        return True


def with_retries(prober: Prober, attempt: Callable[[int, random.Random], Result]) -> Result:
    """`attempt(failures, rng)`, repeated with new random choices while it ends in a contradiction."""
    rng = generator(prober.seed, "reconstruction")
    failures = 0
    while True:
        try:
            return attempt(failures, rng)
        except UnluckyPrime:
            continue
        except Unlucky as contradiction:
            prober.check_deterministic()
            failures += 1
            if failures == _ATTEMPTS:
                raise NotRationalError(
                    "the black box is not one rational function over Q: "
                    f"{failures} independent attempts failed, the last because {contradiction}"
                ) from None
