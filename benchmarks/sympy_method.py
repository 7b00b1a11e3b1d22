"""The paper's method in SymPy's DomainMatrix, over Z(s) or over Q. It shares no code with chyff.

SymPy's time goes into polynomial gcds, and each choice here (variables, order of elimination, field or
fraction-free) is the quickest of those tried.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations
from math import prod
from typing import Any, NamedTuple

from sympy import QQ, ZZ, symbols
from sympy.polys.matrices import DomainMatrix

Word = tuple[int, ...]
Pair = tuple[int, int]
Vector = tuple[str, int]
"""("e", i) is ε_i, and ("k", i) is k_i."""
Tables = Mapping[str, Mapping[Pair, Fraction]]
"""A rational point: "kk" and "ee" for i < j, and "ek"."""
Cleared = tuple[DomainMatrix, Any]
"""A matrix of polynomials, and its denominator."""


class Structure(NamedTuple):
    """ε_1·F_chain·ε_n Π_cycles weight(c) tr(F_c) Π_pairs k_1·F_i·k_j/s_1i."""

    chain: Word
    cycles: tuple[Word, ...]
    pairs: tuple[Pair, ...]


class Invariants:
    """Products of momenta, polarisations and field strengths at a rational point."""

    def __init__(self, legs: int, tables: Tables) -> None:
        self.legs = legs
        self._dots: dict[tuple[Vector, Vector], Any] = {}
        for name, table in tables.items():
            for (i, j), value in table.items():
                a, b = (name[0], i), (name[1], j)
                self._dots[a, b] = self._dots[b, a] = QQ(value.numerator, value.denominator)

    def chain(self, left: Vector, fields: Word, right: Vector) -> Any:
        """left·F⋯F·right, with F = k ε - ε k."""
        terms = {left: QQ.one}
        for leg in fields:
            k, e = ("k", leg), ("e", leg)
            terms = {e: self._dot(terms, k), k: -self._dot(terms, e)}
        return self._dot(terms, right)

    def cycle(self, word: Word) -> Any:
        """(-1)^(|c|+1) ½ tr(F_c) for each of the cycle's directions; two legs have only one."""
        k, e, rest = ("k", word[0]), ("e", word[0]), word[1:]
        trace = self.chain(e, rest, k) - self.chain(k, rest, e)
        return trace * QQ((-1) ** (len(word) + 1), 2 if len(word) == 2 else 1)

    def structure(self, structure: Structure) -> Any:
        first = ("k", 1)
        singles = (
            self.chain(first, (i,), ("k", j)) / self._dots[first, ("k", i)] for i, j in structure.pairs
        )
        chain = self.chain(("e", 1), structure.chain, ("e", self.legs))
        return chain * prod(map(self.cycle, structure.cycles)) * prod(singles)

    def value(self, function: Any) -> Any:
        """The value of an analytic result, whose variables are the planar s_{i…j}."""
        planar = [
            sum(self._dots[("k", a), ("k", b)] for a, b in combinations(range(i, j + 1), 2))
            for i, j in _intervals(self.legs)
        ]
        return _substituted(function.numer, planar) / _substituted(function.denom, planar)

    def _dot(self, terms: Mapping[Vector, Any], right: Vector) -> Any:
        return sum((c * self._dots[left, right] for left, c in terms.items() if left[1] != right[1]), QQ.zero)


class Method:
    """The functions on the solutions, in the canonical basis: analytic, or at a point.

    A function is a row, multiplying by one is a matrix, and taking the residue is a column.
    """

    def __init__(self, legs: int, point: Invariants | None = None) -> None:
        self.legs, self.point = legs, point
        pairs = list(combinations(range(1, legs), 2))
        if point is None:
            self.field = ZZ.frac_field(*symbols([f"s{i}_{j}" for i, j in _intervals(legs)]))
            s = dict(zip(_intervals(legs), self.field.gens, strict=True)).get
            self.kk = {
                (i, j): s((i, j), 0) - s((i + 1, j), 0) - s((i, j - 1), 0) + s((i + 1, j - 1), 0)
                for i, j in pairs
            }
        else:
            self.field = QQ
            self.kk = {(i, j): point.chain(("k", i), (), ("k", j)) for i, j in pairs}
        # h_t = Σ s_{I n} σ_I over the sets I of t legs among 2..n-1, and s_{I n} is the s of the other legs.
        self._equations: dict[Word, Any] = {
            subset: sum(value for pair, value in self.kk.items() if not set(pair) & set(subset))
            for t in range(1, legs - 2)
            for subset in combinations(range(2, legs), t)
        }
        self._canonical = list(permutations(range(legs - 3)))
        self._solve_local_duality()
        self.sigma, self.reduction_matrix = cache(self._sigma), cache(self._reduction_matrix)

    def residue(self, above: Sequence[Pair], below: Sequence[Pair]) -> Any:
        """The paper's I_n of Π_above σ_ij / Π_below σ_ij."""
        column = self._prepared_form()
        for pair in below:
            column = self.reduction_matrix(*pair) * column
        for pair in above:
            column = self._difference(*pair) * column
        return (self._one() * column)[0, 0].element

    def numerator(self) -> dict[Structure, Any]:
        """The analytic N(1,…,n) in the Pfaffian form: the coefficient of each structure."""
        inner = range(2, self.legs)
        link = cache(lambda i, j: _cleared(self.reduction_matrix(i, j)))

        @cache
        def head(chain: Word) -> Cleared:
            if not chain:
                return _cleared(-self._dual())
            return _product(head(chain[:-1]), link(chain[-1], (1, *chain)[-2]))

        @cache
        def tail(links: tuple[Pair, ...]) -> Cleared:
            return _product(link(*links[-1]), tail(links[:-1])) if links else _cleared(self._prepared_form())

        coefficients = {}
        for chain, rest in _chains(inner):
            for cycles, pairs in _closures(rest, inner):
                links = [pair for cycle in cycles for pair in _links(cycle)] + [(j, i) for i, j in pairs]
                (row, left), (column, right) = head(chain), tail(tuple(links))
                quotient = self.field.field.new((row * column)[0, 0].element, left * right)
                coefficients[Structure(chain, cycles, pairs)] = quotient
        return coefficients

    def numerator_value(self) -> Any:
        """N(1,…,n) at the point. The structures are numbers here, so they are summed on the way."""
        point, legs = self.point, self.legs
        assert point is not None

        @cache
        def head(chain: Word) -> DomainMatrix:
            if not chain:
                return -self._dual()
            return head(chain[:-1]) * self.reduction_matrix(chain[-1], (1, *chain)[-2])

        @cache
        def pfaffian(rest: Word) -> DomainMatrix:
            if not rest:
                return self._prepared_form()
            i = rest[0]
            terms = [
                self.reduction_matrix(j, i) * pfaffian(rest[1:]) * point.chain(("e", i), (), ("k", j))
                for j in range(1, legs)
                if j != i
            ]
            for cycle, others in _cycles(rest):
                column = pfaffian(others)
                for pair in _links(cycle):
                    column = self.reduction_matrix(*pair) * column
                terms.append(column * point.cycle(cycle))
            return sum(terms[1:], terms[0])

        return sum(
            point.chain(("e", 1), chain, ("e", legs)) * (head(chain) * pfaffian(rest))[0, 0].element
            for chain, rest in _chains(range(2, legs))
        )

    def _solve_local_duality(self) -> None:
        """Write each monomial of degree m0 + 1 in σ_2, …, σ_{n-2}, σ_0 in the canonical ones."""
        degree, variables = sum(self._canonical[0]) + 1, self.legs - 2
        canonical = [(*gamma, 1) for gamma in self._canonical]
        others = [monomial for monomial in _monomials(variables, degree) if monomial not in canonical]
        if self.point is not None or self.legs < 6:
            domain, coefficient = self.field, self._equations
            others.sort(key=lambda monomial: -sum(e * e for e in monomial))  # for the least fill-in
        else:
            # With one symbol for each s_{I n} the polynomials stay sparse; the invariants go in afterwards.
            domain = ZZ[symbols(f"x:{len(self._equations)}")]
            coefficient = dict(zip(self._equations, domain.gens, strict=True))
            others.sort(key=lambda monomial: (monomial[-1], monomial))
        self._column = {monomial: index for index, monomial in enumerate(others + canonical)}
        rows = [
            {
                self._column[tuple(e + (leg in subset) for leg, e in enumerate(q, 2))]: coefficient[subset]
                for subset in combinations(range(2, self.legs), t)
            }
            for t in range(1, variables)
            for q in _monomials(variables, degree - t)
        ]
        system = DomainMatrix(dict(enumerate(rows)), (len(rows), len(self._column)), domain)
        if domain.is_Field:
            (reduced, pivots), self._denominator = system.rref(method="GJ"), None
        else:
            reduced, self._denominator, pivots = system.rref_den()
        if list(pivots) != list(range(len(others))):
            raise ZeroDivisionError("the canonical monomials are no basis at this point")
        self._solved = reduced

    def _rows(self, monomials: Sequence[Word]) -> DomainMatrix:
        columns = list(self._column.values())[-len(self._canonical) :]
        rows = -self._solved.extract([self._column[monomial] for monomial in monomials], columns)
        if self._denominator is None:
            return rows.to_dense()
        values = [s.numer for s in self._equations.values()]
        substituted = cache(lambda polynomial: values[0].ring.zero + _substituted(polynomial, values))
        entries = [
            [self.field.field.new(*map(substituted, entry.cancel(self._denominator))) for entry in row]
            for row in rows.to_list()
        ]
        return DomainMatrix(entries, rows.shape, self.field)

    def _sigma(self, leg: int) -> DomainMatrix:
        """The inverse of the reduction matrix of σ_leg: its row γ is σ_leg σ^γ."""
        if leg in (1, self.legs - 1):
            return DomainMatrix.eye(len(self._canonical), self.field).to_dense() * self.field(int(leg != 1))
        return self._rows([(*(e + (i == leg) for i, e in enumerate(g, 2)), 0) for g in self._canonical])

    def _difference(self, i: int, j: int) -> DomainMatrix:
        return self.sigma(i) - self.sigma(j)

    def _reduction_matrix(self, i: int, j: int) -> DomainMatrix:
        """M of σ_i - σ_j."""
        return self._difference(i, j).inv() if i > j else -self.reduction_matrix(j, i)

    def _one(self) -> DomainMatrix:
        if self.legs == 4:  # 1 is the canonical monomial
            return self.sigma(3)
        return self._rows([(*[0] * (self.legs - 3), sum(self._canonical[0]) + 1)])

    def _prepared_form(self) -> DomainMatrix:
        """The residue of σ^γ is (-1)^m0 sgn(γ) over the coefficient of σ^(γ+1) in h_1⋯h_{n-3}."""

        def residue(gamma: Word) -> Any:
            inversions = sum(a > b for a, b in combinations(gamma, 2))
            subsets = (tuple(i for i, e in enumerate(gamma, 2) if e >= t) for t in range(len(gamma)))
            return (-1) ** (sum(gamma) + inversions) / prod(self._equations[subset] for subset in subsets)

        return DomainMatrix([[residue(g)] for g in self._canonical], (len(self._canonical), 1), self.field)

    def _dual(self) -> DomainMatrix:
        """The projector times the measure: a polynomial, since J_n cancels every denominator."""
        size = self.legs - 3
        row = self._one() * self.field((-1) ** (size * (size + 1) // 2))
        for k in range(2, self.legs - 1):
            terms = [
                prod((self._difference(k, r) for r in range(1, k) if r != m), start=row) * -self.kk[m, k]
                for m in range(1, k)
            ]
            row = sum(terms[1:], terms[0])
        return prod((self._difference(self.legs - 1, r) for r in range(2, self.legs - 1)), start=row)


def _intervals(legs: int) -> list[Pair]:
    return [pair for pair in combinations(range(1, legs), 2) if pair != (1, legs - 1)]


def _substituted(polynomial: Any, values: Sequence[Any]) -> Any:
    terms = polynomial.items()
    return sum((prod(v**e for v, e in zip(values, m, strict=True) if e) * c for m, c in terms), values[0] * 0)


def _cleared(matrix: DomainMatrix) -> Cleared:
    denominator, polynomials = matrix.clear_denoms(convert=True)
    return polynomials, denominator.element


def _product(left: Cleared, right: Cleared) -> Cleared:
    return (left[0] * right[0]).cancel_denom(left[1] * right[1])


def _monomials(variables: int, degree: int) -> list[Word]:
    choices = combinations_with_replacement(range(variables), degree) if degree >= 0 else ()
    return [tuple(map(choice.count, range(variables))) for choice in choices]


def _chains(legs: Sequence[int]) -> Iterator[tuple[Word, Word]]:
    """Each word in the legs, with the legs that it leaves."""
    for length in range(len(legs) + 1):
        for word in permutations(legs, length):
            yield word, tuple(leg for leg in legs if leg not in word)


def _cycles(legs: Word) -> Iterator[tuple[Word, Word]]:
    """Each cycle through the first leg, in one direction, with the legs that it leaves."""
    return (((legs[0], *word), rest) for word, rest in _chains(legs[1:]) if word and word <= word[::-1])


def _links(cycle: Word) -> list[Pair]:
    return list(zip(cycle, cycle[1:] + cycle[:1], strict=True))


def _closures(legs: Word, inner: range) -> Iterator[tuple[tuple[Word, ...], tuple[Pair, ...]]]:
    """Each way to put the legs into cycles, and to give each leg i that is left a partner j."""
    if not legs:
        yield (), ()
        return
    for cycles, pairs in _closures(legs[1:], inner):
        yield from ((cycles, ((legs[0], j), *pairs)) for j in inner if j != legs[0])
    for cycle, rest in _cycles(legs):
        yield from (((cycle, *cycles), pairs) for cycles, pairs in _closures(rest, inner))
