"""The quantities y in which every margin is linear: capacities, load amplitudes, and 1."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from reliability.arrays import Floats, Ints
from reliability.fields import Strength, factors
from reliability.margins.model import Assembly
from reliability.margins.products import Products, Source, selection, widened
from reliability.structure.model import Group
from reliability.structure.resistances import Resistances

_FEW = 300
"""Up to so many terms are not worth thinning out."""

_SHARPNESS = 200.0
"""A smooth least of three ratios near 1 exceeds the true one by at most ln 3 over this."""


class Terms:
    """y(x) for one design, from the physical draws x.

    A term is a size times some draws. Its size follows the area of one group, `group`, to the
    `power`. Buckling multiplies it by a share χ and by that share's uncertainty; χ may depend on
    the groups in further rows of `groups` too. The capacity of an interaction is its first part's
    value at the means, times the least ratio of any of its parts to its own value at the means.
    """

    def __init__(self, assembly: Assembly, groups: Sequence[Group]) -> None:
        statics, capacities = assembly.statics, assembly.elements.capacities
        self.vector = assembly.vector
        self.loads = slice(len(capacities), len(capacities) + len(statics.patterns))
        self.count = self.loads.stop + 1
        group_at = {group.name: i for i, group in enumerate(groups)}

        def source(quantity: Strength | None, member: str | None) -> Source:
            if isinstance(quantity, float | int):
                return (), quantity
            return tuple(assembly.draw_of[name, member] for name in factors(quantity)), 1.0

        self._resistances = own = Resistances(statics, groups, capacities)
        rows = [
            (source(c.strength, c.member.name), size, c.group, power)
            for c, size, power in zip(
                capacities, own.size.tolist(), own.power.tolist(), strict=True
            )
        ]
        for p in statics.patterns:
            g = 0 if p.group is None else group_at[p.group]
            size, power = (1.0, 0.0) if p.group is None else (groups[g].section.area, 1.0)
            rows.append((source(p.variable, p.member), size, g, power))
        rows.append((source(None, None), 1.0, 0, 0.0))
        sources, *columns = zip(*rows, strict=True)
        self._size, self.group, self.power = map(np.array, columns)
        sized = zip(sources, self._size.tolist(), strict=True)
        self._terms = Products([(draws, n * size) for (draws, n), size in sized], self.vector.size)
        self.groups: Ints = np.tile(self.group, (len(own.groups), 1))
        self.groups[:, : len(capacities)] = own.groups

        self._struts = own.buckled
        quantities = [
            (c.member.name, (c.strength, b.modulus, b.imperfection or 0.0, b.uncertainty))
            for c, b in own.struts
        ]
        self._strengths, self._moduli, self._bows, self._trusts = (
            Products([source(own[k], member) for member, own in quantities], self.vector.size)
            for k in range(4)
        )
        self._least_modulus = np.array([1e-9 * statics.mean(b.modulus) for _, b in own.struts])
        self._joints, self._parts = assembly.elements.joints

    @property
    def buckles(self) -> bool:
        """Whether any member buckles."""
        return bool(len(self._struts))

    @property
    def is_plain(self) -> bool:
        """Whether y is linear in the draws: nothing buckles, and no draws are multiplied."""
        return self._terms.is_linear and not self.buckles

    @property
    def is_linear(self) -> bool:
        """Whether y is linear in standard normal space."""
        return self.vector.is_normal and self.is_plain

    def at(self, u: Floats) -> Floats:
        """y at points of standard normal space."""
        return self.values(self.vector.physical(u))

    def values(self, x: Floats) -> Floats:
        """y at draws x of shape (n, draws)."""
        y = self._apart(x)
        if len(self._joints):
            y[:, self._joints] = self._means[self._parts[0]] * self._least(y)[0]
        return y

    @cached_property
    def nominal(self) -> Floats:
        """y at the means."""
        return self.values(self.vector.mean[None])[0]

    @cached_property
    def typical(self) -> Floats:
        """A positive size for each term, also where its mean is zero."""
        size = np.abs(self.nominal) + self.deviations
        return np.where(size > 0, size, 1.0)

    @cached_property
    def spread(self) -> sparse.csr_array:
        """The slopes of y in normal space, to first order about the means."""
        blocks = []
        for some in np.array_split(np.arange(self.count), 1 + self.count // _FEW):
            part, kept, draws = self.among(some)
            slopes = part.pull(1.0 * (some[:, None] == kept), part.vector.mean[None])
            slopes = part.vector.correlated(slopes * part.vector.std)
            blocks.append(widened(slopes, draws, self.vector.size))
        return sparse.vstack(blocks, format="csr")

    @cached_property
    def deviations(self) -> Floats:
        """The standard deviations of y, likewise."""
        return np.sqrt(self.spread.power(2).sum(axis=1))

    @cached_property
    def covariance(self) -> Floats:
        """The covariance of y, likewise."""
        return self.spread @ self.spread.T.toarray()

    def among(self, wanted: Ints) -> tuple[Terms, Ints, Ints]:
        """Fewer terms, which include those `wanted`, with their places and those of their draws.

        They serve for `values` and `pull`, in which a large structure has little but zeros.
        """
        if self.count <= _FEW:
            return self, np.arange(self.count), np.arange(self.vector.size)
        joints = np.flatnonzero(np.isin(self._joints, wanted))
        kept = np.union1d(wanted, self._parts[:, joints])
        struts = np.flatnonzero(np.isin(self._struts, kept))
        of_struts = self._strengths, self._moduli, self._bows, self._trusts
        part, draws = copy(self), np.arange(self.vector.size)
        if self.vector.root is None:
            used = [self._terms.draws(kept), *(each.draws(struts) for each in of_struts)]
            draws = np.unique(np.concatenate([draws[:1], *used]))
            part.vector = self.vector.among(draws)
        part.count, part._size, part._means = len(kept), self._size[kept], self._means[kept]
        part._terms, part._resistances = (
            self._terms.among(kept, draws),
            self._resistances.among(struts),
        )
        part._strengths, part._moduli, part._bows, part._trusts = (
            each.among(struts, draws) for each in of_struts
        )
        part._least_modulus = self._least_modulus[struts]
        part._struts, part._joints, part._parts = (
            np.searchsorted(kept, at)
            for at in (self._struts[struts], self._joints[joints], self._parts[:, joints])
        )
        vars(part).pop("_pass", None)
        return part, kept, draws

    def log_slopes(self, x: Floats, y: Floats) -> Floats:
        """The derivative of y by the log of the area, for each row of `groups` in turn."""
        slopes = np.zeros((len(self.groups), *y.shape))
        np.multiply(y, self.power, out=slopes[0])
        if self.buckles:
            strength, modulus, bow = self._strut(x)
            growth = self._resistances.growth(strength / modulus, bow)
            slopes[:, :, self._struts] += (
                self._size[self._struts] * self._trusts(x) * strength * growth
            )
        if len(self._joints):
            parts, means = self._parts, self._means[self._parts]
            powers = self._resistances.nominal[1][:, None, parts]
            ratios = (slopes[:, :, parts] - y[:, parts] * powers) / means
            least = (self._least(y)[1] * ratios).sum(axis=2)
            slopes[:, :, self._joints] = y[:, self._joints] * powers[:, :, 0] + means[0] * least
        return slopes

    def pull(self, weights: Floats, x: Floats) -> Floats:
        """The gradient in x of Σ weights · y, row by row. One row of x serves for all."""
        if len(self._joints):
            means = self._means[self._parts]
            passed = weights[:, None, self._joints] * self._least(self._apart(x))[1]
            weights = weights + (passed * (means[0] / means)).reshape(len(weights), -1) @ self._pass
            weights[:, self._joints] = 0.0
        if not self.buckles:
            return self._terms.pull(weights, x)
        strength, modulus, bow = self._strut(x)
        strain = strength / modulus
        by_strain, by_bow, _ = self._resistances.slopes(strain, bow)
        shares, trust = self._resistances.shares(strain, bow), self._trusts(x)
        direct, sizes = weights.copy(), weights[:, self._struts] * self._size[self._struts]
        direct[:, self._struts] *= trust * (shares + by_strain)
        by_modulus = -strain * by_strain * (modulus > self._least_modulus)
        gradient = self._terms.pull(direct, x)
        for quantities, slopes in (
            (self._moduli, trust * by_modulus),
            (self._bows, trust * strength * by_bow),
            (self._trusts, strength * shares),
        ):
            if quantities.is_random:
                gradient += quantities.pull(sizes * slopes, x)
        return gradient

    def _apart(self, x: Floats) -> Floats:
        """y, but for the capacities of interactions."""
        y = self._terms.each(x)
        if self.buckles:
            strength, modulus, bow = self._strut(x)
            shares = self._resistances.shares(strength / modulus, bow)
            y[:, self._struts] *= shares * self._trusts(x)
        return y

    def _strut(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The strength, the modulus and the imperfection of each term that buckles."""
        modulus = np.maximum(self._moduli(x), self._least_modulus)
        return self._strengths.each(x), modulus, self._bows(x)

    @cached_property
    def _means(self) -> Floats:
        """The capacities where every variable has the mean that it was given."""
        means = self._resistances.nominal[0] * self._resistances.quantities
        return np.pad(means, (0, self.count - len(means)))

    def _least(self, y: Floats) -> tuple[Floats, Floats]:
        """The smooth least of the ratios in each interaction, and its derivative by each."""
        ratios = y[:, self._parts] / self._means[self._parts]
        least = ratios.min(axis=1)
        weights = np.exp(_SHARPNESS * (least[:, None] - ratios))
        total = weights.sum(axis=1)
        return least - np.log(total / len(self._parts)) / _SHARPNESS, weights / total[:, None]

    @cached_property
    def _pass(self) -> sparse.csr_array:
        return selection(self._parts.ravel(), self.count)
