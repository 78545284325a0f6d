"""Find the significant modes of a design, by the search that the settings name."""

from dataclasses import dataclass

from reliability.modes.hunting import hunt_mechanisms
from reliability.modes.ranking import Ranking
from reliability.modes.system import Path, System
from reliability.modes.unzipping import unzip_until_settled
from reliability.settings import Settings


@dataclass(frozen=True, eq=False)
class Found:
    """What a search found.

    `selected` holds the modes of the named search alone, which the classical estimates describe.
    `ranking` adds those of the limit-analysis hunt. If the search accounts for all that it drops,
    every failure lies in one of the paths of `cover`.
    """

    ranking: Ranking
    selected: Ranking
    exhausted: bool = False
    cover: tuple[Path, ...] | None = None


def find_modes(system: System, settings: Settings) -> Found:
    """Search for paths, or for mechanisms if failure is plastic collapse."""
    if system.plastic:
        ranking = hunt_mechanisms(system)
        return Found(ranking, ranking)
    ranking, exhausted = unzip_until_settled(system, settings)
    return Found(ranking, ranking, exhausted)
