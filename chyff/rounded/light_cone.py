"""Gluons in four dimensions, in a light-cone gauge, where a current has only its two helicities.

The vertices are those of Chalmers and Siegel's space-cone gauge. At ten legs that takes a third of the
products of `recursion.gluons`, and its terms cancel less, which matters in floats.

A momentum is a 2×2 matrix, with p in its corner, and p·z₊ and p·z₋ beside that. For a helicity h, with the
opposite one written -h, and with [f, g] = Σ_{P=XY} f_X g_Y - g_X f_Y:

    W_h = [J_{-h}, p J_h],    G_h = z_h J_h + W_h/p²,    s J_h = z_{-h} W_h - p [G_h, J_h] - [G_{-h}, p J_h]
"""

from __future__ import annotations

from functools import reduce
from typing import Any, NamedTuple

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.currents import Currents


class Cone(NamedTuple):
    """The momentum of a word."""

    p: Scalar
    minus_p: Scalar
    inverse_square: Scalar
    """1/p²."""
    z: tuple[Scalar, Scalar]


class _Helicity(NamedTuple):
    """One component of a current. The first two come with their negatives."""

    j: tuple[Scalar, Scalar]
    pj: tuple[Scalar, Scalar]
    g: Scalar


class LightConeGluons(Currents):
    """Its source gives `cone(word)`, and `state(leg)`: the two components of a polarisation, + first.

    The rules are for k_i·k_j = ⟨ij⟩[ji]. The dot products of the source are its `scale` times that.
    """

    name, polarized = "gluon", False

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self._cone, self._state, self._scale = source.cone, source.state, source.scale
        self._currents: dict[Word, list[_Helicity]] = {}

    def amplitude(self, order: Word, varied: range = range(0)) -> Scalar:
        plus, minus = (self._vertices(order[:-1], h)[0] for h in (0, 1))
        closed = self.source.dot((minus, plus), self._state(order[-1]))
        return self._product(closed, self._scale, self._scale, self.source.minus_one)

    def components(self, word: Word) -> list[Scalar]:
        """-J₊, -J₋, G₊ and G₋: the current's parts along |q⟩[r′|, along |q′⟩[r|, and twice along |q⟩[r|.

        Here q and r are the spinors of the gauge, and ⟨qq′⟩ = [r′r] = 1.
        """
        plus, minus = self._current(word)
        return [plus.j[1], minus.j[1], plus.g, minus.g]

    def _product(self, *factors: Scalar) -> Scalar:
        return reduce(lambda a, b: self.source.dot((a,), (b,)), factors)

    def _current(self, word: Word) -> list[_Helicity]:
        if word not in self._currents:
            source, cone, self._currents[word] = self.source, self._cone(word), []
            for h in (0, 1):
                if len(word) == 1:
                    j, w = self._state(word[0])[h], source.zero
                else:
                    vertices, w = self._vertices(word, h)
                    j = self._product(vertices, source.propagator(word), self._scale)
                minus_j, pj, minus_pj = (self._product(j, x) for x in (source.minus_one, *cone[:2]))
                g = source.dot((j, w), (cone.z[h], cone.inverse_square))
                self._currents[word].append(_Helicity((j, minus_j), (pj, minus_pj), g))
        return self._currents[word]

    def _vertices(self, word: Word, h: int) -> tuple[Scalar, Scalar]:
        """s·J_h and W_h."""
        source, cone = self.source, self._cone(word)
        splits = [(self._current(word[:cut]), self._current(word[cut:])) for cut in range(1, len(word))]
        js = [term for x, y in splits for term in (y[h].j[0], x[h].j[1])]
        pjs = [term for x, y in splits for term in (y[h].pj[0], x[h].pj[1])]
        w = source.dot([half[1 - h].j[0] for split in splits for half in split], pjs)
        alike = source.dot([half[h].g for split in splits for half in split], js)
        unlike = source.dot([half[1 - h].g for split in splits for half in split], pjs)
        return source.dot((w, alike, unlike), (cone.z[1 - h], cone.minus_p, source.minus_one)), w
