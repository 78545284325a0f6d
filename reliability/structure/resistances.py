"""The capacities of one design as numbers, and how they follow the areas."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from copy import copy
from functools import cache, cached_property, partial

import numpy as np

from reliability.arrays import Floats, Ints
from reliability.structure import curves
from reliability.structure.capacities import Buckling, Capacity
from reliability.structure.model import Group
from reliability.structure.runs import Span
from reliability.structure.sections import section_power, section_property
from reliability.structure.statics import Statics

_WEAKEST = 32
"""A run has the mean of its sections' stiffness to the power of minus this. That is nearly the
least of them, but smooth, and the same however the run is cut."""


class Resistances:
    """Each capacity is `size` times its quantity, and those `buckled` times a share χ too.

    The size follows the area of its own group to the `power`. A share also depends on the other
    groups in its member's runs, so `groups` has several rows: the own group, and then those, with
    the own again where there are no more.
    """

    def __init__(
        self, statics: Statics, groups: Sequence[Group], capacities: Sequence[Capacity]
    ) -> None:
        self._statics, self._capacities = statics, capacities
        self.size, self.power = np.ones(len(capacities)), np.zeros(len(capacities))
        for k, c in enumerate(capacities):
            if c.property is not None:
                size = section_property(groups[c.group], c.property)
                self.size[k] = size if c.property == "area" else size / statics.scale
                self.power[k] = section_power(groups[c.group], c.property)
        depth = max((len(c.others) for c in capacities), default=0)
        padded = [(c.group, *c.others, *[c.group] * (depth - len(c.others))) for c in capacities]
        self.groups: Ints = np.array(padded, dtype=int).reshape(-1, 1 + depth).T

        struts = {k: (c, c.buckling) for k, c in enumerate(capacities) if c.buckling}
        self.buckled = np.array(list(struts), dtype=int)
        self.struts = list(struts.values())
        self._constants = np.zeros((3, len(struts)))
        self._growth = np.zeros((1 + depth, 3, len(struts)))
        columns: dict[curves.Curve, list[int]] = {}
        constants_of = cache(partial(_constants, statics, groups))
        for k, (c, buckling) in enumerate(self.struts):
            columns.setdefault(_curve(buckling), []).append(k)
            for row, growing in enumerate((c.group, *c.others)):
                constants = constants_of(c.group, buckling, growing)
                self._constants[:, k] = [value.real for value in constants]
                self._growth[row, :, k] = [value.imag / curves.STEP for value in constants]
        self._curves = [
            (curve, slice(None) if len(columns) == 1 else np.array(at))
            for curve, at in columns.items()
        ]

    def among(self, struts: Ints) -> Resistances:
        """With `shares` and `slopes` for only some of those that buckle."""
        part, every = copy(self), np.arange(len(self.struts))
        part._constants = self._constants[:, struts]
        part._curves = [
            (curve, np.flatnonzero(np.isin(struts, every[at]))) for curve, at in self._curves
        ]
        return part

    def shares(self, strain: Floats, bow: Floats) -> Floats:
        """χ, from the strength over E and the imperfection (0 for a curve), a column for each."""
        arguments, shares = self._arguments(strain, bow), np.empty(strain.shape)
        for curve, at in self._curves:
            shares[:, at] = curve.share(*(a[..., at] for a in arguments))
        return shares

    def slopes(self, strain: Floats, bow: Floats) -> Floats:
        """The derivatives of χ by the log of the strain, by u (or the imperfection), and by v."""
        arguments, slopes = self._arguments(strain, bow), np.empty((3, *strain.shape))
        for curve, at in self._curves:
            for k, slope in enumerate(curve.slopes(*(a[..., at] for a in arguments))):
                slopes[k][:, at] = slope
        slopes[0] *= arguments[0]
        return slopes

    def growth(self, strain: Floats, bow: Floats) -> Floats:
        """The derivatives of χ by the log of the area, for each row of `groups`."""
        rates = self._growth.copy()
        rates[:, 0] /= -self._constants[0]
        return np.einsum("rak,ank->rnk", rates, self.slopes(strain, bow))

    @cached_property
    def nominal(self) -> tuple[Floats, Floats]:
        """Size times χ and its uncertainty at the means, and its log's slopes by `groups`."""
        sizes, powers = self.size.copy(), np.zeros(self.groups.shape)
        powers[0] = self.power
        if self.struts:
            shares = self.shares(*self._means)[0]
            trust = [self._statics.mean(b.uncertainty or 1.0) for _, b in self.struts]
            sizes[self.buckled] *= shares * trust
            powers[:, self.buckled] += self.growth(*self._means)[:, 0] / shares
        return sizes, powers

    @property
    def quantities(self) -> Floats:
        """The mean of each capacity's quantity."""
        return np.array([self._statics.mean(c.strength) for c in self._capacities])

    @property
    def slenderness(self) -> Floats:
        """λ of those that buckle, at the means."""
        return np.sqrt(self._arguments(*self._means)[0][0])

    @cached_property
    def _means(self) -> tuple[Floats, Floats]:
        mean = self._statics.mean
        strain = [mean(c.strength) / mean(b.modulus) for c, b in self.struts]
        bow = [mean(b.imperfection or 0.0) for _, b in self.struts]
        return np.array([strain]), np.array([bow])

    def _arguments(self, strain: Floats, bow: Floats) -> tuple[Floats, Floats, Floats]:
        critical, u, v = self._constants
        return np.maximum(strain / critical, 1e-12), u + bow, v


def _curve(buckling: Buckling) -> curves.Curve:
    if buckling.curve == "aisc":
        return curves.AISC_BEAM if buckling.ways[0][0] == "lateral" else curves.AISC_COLUMN
    return curves.BOWED if buckling.curve is None else curves.EUROCODE


def _constants(
    statics: Statics, groups: Sequence[Group], g: int, buckling: Buckling, growing: int
) -> tuple[complex, complex, complex]:
    """The critical stress over E, and the curve's u and v, for a member of group g.

    The log of the area of the group `growing` takes an imaginary step, which gives their slopes.
    """
    modulus = statics.mean(buckling.modulus)

    def own(name: str, k: int = g) -> complex:
        step = curves.STEP * section_power(groups[k], name) * (k == growing)
        return section_property(groups[k], name) * complex(1, step)

    def stiffness(name: str, span: Span) -> complex:
        """The property times its modulus over the member's own E, of the span as a whole."""
        parts = []
        for k, share in span.shares:
            material = groups[k].material
            factor = statics.mean(material.E)
            if name == "torsion_constant":
                factor = material.G or factor / 2.6
            parts.append((share, own(name, k) * (factor / modulus)))
        least = min((value for _, value in parts), key=abs)
        if len(parts) == 1 or not least:
            return least
        return least * sum(w * (least / value) ** _WEAKEST for w, value in parts) ** (-1 / _WEAKEST)

    alpha = curves.EN_FACTORS.get(buckling.curve or "", 0.0)
    way, span = buckling.ways[0]
    if way != "lateral":
        eulers = (
            stiffness("inertia" if axis == "strong" else "inertia_weak", s) / s.length**2
            for axis, s in buckling.ways
        )
        return math.pi**2 * min(eulers, key=abs) / own("area"), alpha, 0.0
    wave, inertia = (math.pi / span.length) ** 2, stiffness("inertia_weak", span)
    twist, warping = stiffness("torsion_constant", span), wave * stiffness("warping_constant", span)
    critical = cmath.sqrt(wave * inertia * (twist + warping)) / own("plastic_modulus")
    if buckling.curve != "aisc":
        return critical, alpha, 0.0
    compact = 1.76 * cmath.sqrt(inertia / own("area") / critical) / span.length
    return critical, warping / (twist + warping), compact
