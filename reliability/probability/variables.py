"""Named random variables, and the map from independent standard normal ones to their draws."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from reliability.arrays import Bools, Floats, Ints
from reliability.errors import ModelError, Problem, refuse
from reliability.fields import Name, NonNegative, Number, Positive, Rho, keyword
from reliability.names import Defined, repeated
from reliability.probability.distributions import Marginal
from reliability.probability.marginals import as_marginal
from reliability.probability.nataf import normal_correlation

Owners = Mapping[str, Mapping[str, frozenset[str]]]
"""By variable and then by owner, the members that each draw serves."""

_MOST_DRAWS = 20_000
_MOST_CORRELATED_DRAWS = 4_000
_ROUNDING = 1e-9
"""For each draw, how far rounding may take an eigenvalue of sound correlations below zero."""


@dataclass(frozen=True)
class Pulses:
    """A load that comes `rate` times a year and stays for a mean `duration`, in years."""

    rate: Annotated[Positive, "Pulses a year."]
    duration: Annotated[NonNegative, "The mean length of a pulse, in years."]


@dataclass(frozen=True)
class Correlation:
    """The correlation between the physical values of two variables."""

    first: Name
    second: Name
    rho: Rho


@dataclass(frozen=True)
class Variable:
    """A random quantity, with one draw for the structure, for each group or for each member.

    `distribution` comes from `marginal`, or is a frozen continuous one of `scipy.stats`. So does
    `companion`, the distribution of a load while another that has one is at its maximum.
    """

    name: Name
    distribution: Any
    per: Annotated[Literal["structure", "group", "member"], keyword()] = "structure"
    correlation: Annotated[Rho, "Between any two draws of this variable."] = 0.0
    pulses: Pulses | None = None
    characteristic: Annotated[Number | None, "The value that a code would factor."] = None
    companion: Any = None

    def problems(self) -> Iterator[Problem]:
        """The keys that contradict each other."""
        if self.pulses and self.companion is not None:
            text = (
                "a companion is for the maximum over a period, and pulses are for single loads; "
                "keep one (a preset's goes with companion = false)"
            )
            yield Problem(("variables", self.name), text)

    @cached_property
    def marginal(self) -> Marginal:
        """The distribution as a map from normal space."""
        try:
            return as_marginal(self.distribution)
        except ModelError as error:
            raise ModelError(f"variable {self.name!r}: {error}") from None


@dataclass(frozen=True, eq=False)
class RandomVector:
    """All draws of a model, as x = F⁻¹(Φ(z)) with z = u @ root and u independent standard normal.

    `variables` and `owners` hold the variable and the group or member of each draw. `root` is the
    symmetric square root of the correlation of z, or None if the draws are independent. Being
    symmetric, it keeps each uᵢ as close to its own draw as can be.
    """

    variables: tuple[Variable, ...]
    owners: tuple[str | None, ...]
    root: Floats | None = field(default=None, repr=False)

    @property
    def size(self) -> int:
        """The number of draws."""
        return len(self.variables)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """NAME, or NAME[OWNER], for each draw."""
        return tuple(
            variable.name if owner is None else f"{variable.name}[{owner}]"
            for variable, owner in zip(self.variables, self.owners, strict=True)
        )

    @cached_property
    def mean(self) -> Floats:
        """The mean of each draw."""
        return np.array([variable.marginal.mean for variable in self.variables], dtype=float)

    @cached_property
    def std(self) -> Floats:
        """The standard deviation of each draw."""
        return np.array([variable.marginal.std for variable in self.variables], dtype=float)

    @cached_property
    def is_normal(self) -> bool:
        """Whether x is linear in u."""
        return all(variable.marginal.is_normal for variable in self.variables)

    def index(self, name: str, owner: str | None = None) -> int:
        """The position of a draw. A variable with a single, unowned draw gives it to any owner."""
        for key in ((name, owner), (name, None)):
            if key in self._positions:
                return self._positions[key]
        whose = "" if owner is None else f" for {owner!r}"
        raise ModelError(f"there is no draw of a variable {name!r}{whose}")

    def among(self, draws: Ints) -> "RandomVector":
        """Only some draws, if all are independent."""
        at = draws.tolist()
        return RandomVector(tuple(self.variables[k] for k in at), tuple(self.owners[k] for k in at))

    def correlated(self, u: ArrayLike) -> Floats:
        """z = u @ root. It also turns a gradient in z into one in u."""
        u = np.asarray(u, dtype=float)
        if self.root is None:
            return u
        z = u.copy()
        for block, root in self._blocks:
            part = u[..., block]
            if root.ndim == 2:
                z[..., block] = part @ root
            else:
                z[..., block] = (root[0] - root[1]) * part + root[1] * part.sum(-1, keepdims=True)
        return z

    def physical(self, u: ArrayLike) -> Floats:
        """The draws at points u of shape (..., size)."""
        z = self.correlated(u)
        return self.mean + self.std * z if self.is_normal else self._each(z, "from_normal")

    def slopes(self, u: ArrayLike) -> Floats:
        """dx/dz at points u. A gradient in u is `correlated(dg/dx * slopes)`."""
        return self._each(self.correlated(u), "slope")

    @cached_property
    def _positions(self) -> dict[tuple[str, str | None], int]:
        pairs = zip(self.variables, self.owners, strict=True)
        return {(variable.name, owner): i for i, (variable, owner) in enumerate(pairs)}

    @cached_property
    def _blocks(self) -> list[tuple[Any, Floats]]:
        """Each set of tied draws with its root; only the first two entries if equally tied."""
        assert self.root is not None
        blocks = []
        for block in _tied_sets(self.root):
            root = self.root[np.ix_(block, block)]
            equal = root[0, 1] + (root[0, 0] - root[0, 1]) * np.eye(len(block))
            contiguous = block[-1] - block[0] == len(block) - 1
            where = slice(block[0], block[-1] + 1) if contiguous else block
            blocks.append((where, root[0, :2] if abs(root - equal).max() < 1e-12 else root))
        return blocks

    def _each(self, z: Floats, method: Literal["from_normal", "slope"]) -> Floats:
        """That method of each draw's distribution, called once for a run of draws that share it."""
        result, start = np.empty(z.shape), 0
        for distribution, draws in groupby(variable.marginal for variable in self.variables):
            stop = start + len(list(draws))
            result[..., start:stop] = getattr(distribution, method)(z[..., start:stop])
            start = stop
        return result


def random_vector(
    variables: Iterable[Variable],
    correlations: Iterable[Correlation] = (),
    owners: Owners | None = None,
) -> RandomVector:
    """The draws of these variables: one for each owner, or one in all for a variable with none.

    Draws of two correlated variables have ρ where they serve the same member. Elsewhere they have
    ρ √(c₁ c₂), where c is the `correlation` that ties a variable's own draws.
    """
    variables, correlations, owners = tuple(variables), tuple(correlations), owners or {}
    named = {variable.name: variable for variable in variables}
    refuse(repeated("variables", (variable.name for variable in variables)))
    refuse(_pair_problems(correlations, Defined({"variables": named})))
    draws: list[tuple[Variable, str | None]] = []
    spans = {}
    for variable in variables:
        _ = variable.marginal
        start = len(draws)
        draws += [(variable, owner) for owner in owners.get(variable.name, (None,))]
        spans[variable.name] = slice(start, len(draws))
    vector = RandomVector(tuple(v for v, _ in draws), tuple(owner for _, owner in draws))
    correlated = bool(correlations) or any(variable.correlation for variable in variables)
    if vector.size > (most := _MOST_CORRELATED_DRAWS if correlated else _MOST_DRAWS):
        raise ModelError(
            f"the variables have {vector.size:,} draws; the limit is {most:,}"
            f'{" with correlation" * correlated}; draw some per = "group"'
        )
    if not correlated:
        return vector

    matrix = np.eye(vector.size)
    for variable in variables:
        span = spans[variable.name]
        matrix[span, span] = _nataf(variable, variable, variable.correlation)
    np.fill_diagonal(matrix, 1.0)
    for pair in correlations:
        first, second = named[pair.first], named[pair.second]
        shared = _share_a_member(owners.get(first.name), owners.get(second.name))
        ties = np.sqrt(max(first.correlation, 0) * max(second.correlation, 0))
        block = matrix[spans[first.name], spans[second.name]]
        block[:] = np.where(
            shared, _nataf(first, second, pair.rho), _nataf(first, second, pair.rho * ties)
        )
        matrix[spans[second.name], spans[first.name]] = block.T
    return RandomVector(vector.variables, vector.owners, _root(matrix, vector.variables))


def correlation_problems(
    variables: Mapping[str, Variable], correlations: Sequence[Correlation], defined: Defined
) -> Iterator[Problem]:
    """Whether each correlation is one that its two variables can have, and all together."""
    faults = list(_pair_problems(correlations, defined))
    yield from faults
    faulty, sound = {fault.key[:2] for fault in faults}, []
    for key, pair in defined.entries("correlations", correlations):
        if key not in faulty and {pair.first, pair.second} <= variables.keys():
            try:
                _nataf(variables[pair.first], variables[pair.second], pair.rho)
                sound.append(pair)
            except ModelError as error:
                yield Problem(key, str(error))
    if sound:
        try:
            random_vector(variables.values(), sound)
        except ModelError as error:
            yield Problem(("correlations",), str(error))


def _pair_problems(correlations: Sequence[Correlation], defined: Defined) -> Iterator[Problem]:
    pairs: set[frozenset[str]] = set()
    for key, pair in defined.entries("correlations", correlations):
        yield from defined.missing((*key, "first"), "variables", pair.first)
        yield from defined.missing((*key, "second"), "variables", pair.second)
        if pair.first == pair.second:
            mend = "to tie its draws, give the variable a `correlation`"
            yield Problem(key, f"{pair.first!r} is correlated with itself; {mend}")
        elif (names := frozenset((pair.first, pair.second))) in pairs:
            yield Problem(key, "this pair is given twice; remove one")
        else:
            pairs.add(names)


def _nataf(first: Variable, second: Variable, rho: float) -> float:
    try:
        return normal_correlation(first.marginal, second.marginal, float(rho))
    except ModelError as error:
        own = first is second
        which = f"the draws of {first.name!r}" if own else f"{first.name!r} and {second.name!r}"
        raise ModelError(f"correlation between {which}: {error}") from None


def _share_a_member(
    first: Mapping[str, frozenset[str]] | None, second: Mapping[str, frozenset[str]] | None
) -> Bools:
    if first is None or second is None:
        return np.array(True)
    shared = [not a.isdisjoint(b) for a in first.values() for b in second.values()]
    return np.array(shared, dtype=bool).reshape(len(first), len(second))


def _tied_sets(matrix: Floats) -> list[Any]:
    """The sets of two or more draws that are tied to each other, directly or not."""
    from scipy.sparse.csgraph import connected_components

    _, sets = connected_components(matrix != 0, directed=False)
    return [np.flatnonzero(sets == label) for label in np.flatnonzero(np.bincount(sets) > 1)]


def _root(matrix: Floats, variables: Sequence[Variable]) -> Floats | None:
    blocks = _tied_sets(matrix)
    root = np.eye(len(matrix))
    for block in blocks:
        values, vectors = np.linalg.eigh(matrix[np.ix_(block, block)])
        if values[0] < -_ROUNDING * len(block):
            involved = block[abs(vectors[:, 0]) > 1e-6]
            names = ", ".join(dict.fromkeys(repr(variables[i].name) for i in involved))
            raise ModelError(
                f"the correlations of {names} contradict each other: their matrix is not positive "
                f"definite (its least eigenvalue is {values[0]:.3g}); make them weaker"
            )
        values[values < 1e-13 * len(block)] = 0.0
        root[np.ix_(block, block)] = (vectors * np.sqrt(values)) @ vectors.T
    return root if blocks else None
