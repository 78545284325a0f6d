"""What every kind of failure has to answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliability.arrays import Bools, Floats, Ints
from reliability.margins.deflections import Where, deflection_margins
from reliability.margins.paths import first_failures
from reliability.margins.rows import Margins, Mode, mode_margins
from reliability.margins.system import System
from reliability.search.found import Found
from reliability.search.ranking import Ranking, intact, likely_first
from reliability.settings import Settings
from reliability.structure.gauges import Gauges

CLEARLY = -1e-3
"""A listed mode proves failure only below this many standard deviations, well clear of rounding."""


@dataclass(frozen=True, eq=False)
class Verdict:
    """The samples that `failed`, the `novel` ones among them that no listed mode explains, and more
    `modes` for the list.

    `undecided` samples outlasted the judge. They count as failed, which errs on the safe side.
    The listed modes that are `belied` promised a failure that did not come.
    """

    failed: Bools
    novel: Bools
    modes: Sequence[Mode]
    undecided: int = 0
    belied: Sequence[Mode] = ()

    def among(self, places: Ints, count: int) -> Verdict:
        """The same for samples that have these places among so many."""
        failed, novel = np.zeros((2, count), dtype=bool)
        failed[places], novel[places] = self.failed, self.novel
        return replace(self, failed=failed, novel=novel)


@dataclass(frozen=True)
class Traits:
    """What a kind of failure means for those who sample it or design against it."""

    effort: float
    """The work of judging a sample, in forces to check."""

    starts: int
    """How many starts a small design problem deserves, for its local optima."""

    rugged: bool = False
    """Local optima lie close together, as they do when failed members shed their load."""

    lasting: bool = True
    """A mode of one design is a mode of every other."""

    exact: bool = True
    """The margins of its modes hold everywhere, so they give bounds."""

    statical: bool = False
    """Equilibrium within the capacities decides it, so the stiffness plays no part."""


class Judge(ABC):
    """One kind of failure, at one design."""

    def __init__(self, system: System) -> None:
        self.system = system

    @cached_property
    def first(self) -> Ranking:
        """The likelier first failures of the intact structure, which steer the samples."""
        return likely_first(self.system)

    @cached_property
    def elements(self) -> Ranking:
        """All first failures, as exactly as this kind of failure knows them."""
        return intact(self.system)

    def element_margins(self, where: Where) -> tuple[Margins, Ints]:
        """The margins of those failures with their facets, to hold `where` they are needed."""
        paths = first_failures(self.system)
        return mode_margins(self.system, paths), np.array([path.facets[0] for path in paths])

    def deflection_margins(self, gauges: Gauges, most: float, where: Where) -> Margins:
        """Likewise `most` less what each gauge reads."""
        return deflection_margins(self.system, gauges, most)

    @property
    @abstractmethod
    def traits(self) -> Traits:
        """What others need to know of this kind."""

    @abstractmethod
    def judge(self, y: Floats, ranking: Ranking, exploring: bool = False) -> Verdict:
        """Decide each sample by the definition of failure. The list may only spare work.

        A design round is `exploring`: it wants modes that are nearly met, and needs no proof.
        """

    @abstractmethod
    def search(self, settings: Settings) -> Found:
        """The significant modes, by the search that the settings name."""

    @abstractmethod
    def update(self, known: Sequence[Mode], settings: Settings, search: bool) -> Ranking:
        """The list of another design at this one, with a quick `search` for more if asked.

        With nothing known, it searches in full.
        """

    def sound(self, ranking: Ranking) -> Ranking:
        """An updated list with no mode left in it that holds only roughly, fit for a check."""
        return ranking

    @abstractmethod
    def state(self, mode: Mode, y: Floats) -> Floats:
        """The natural forces and load amplitudes as a mode occurs in the sample y."""

    @abstractmethod
    def restore(self, data: list[Any]) -> Mode:
        """The mode whose `to_json` gave this."""
