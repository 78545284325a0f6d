"""What counts as failure, and how to search for it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Level: TypeAlias = int | Literal["mechanism"]


@dataclass(frozen=True)
class Settings:
    """The `[reliability]` table of a study.

    `windows` are the unzipping windows Δβ, one for each level, the last serving for all deeper
    ones; without them they widen until the index settles. `epsilons` (ε₁, ε₂, ε₃) and
    `multipliers` steer the tree of combined mechanisms. `delta` is the bounding constant of branch
    and bound. A search stops after `max_paths` paths, and the check after `max_samples` samples or
    when its coefficient of variation is `cov`. Without `cov` the check goes to 3%, and further
    where samples are cheap.
    """

    level: Level = "mechanism"
    search: Literal["unzipping", "branch-and-bound"] = "unzipping"
    seed: int = 0
    windows: tuple[float, ...] | None = None
    epsilons: tuple[float, float, float] | None = None
    multipliers: tuple[float, ...] = (1.0, 2.0, 3.0)
    delta: float = 3.0
    max_paths: int = 20_000
    cov: float | None = None
    max_samples: int = 1_000_000
