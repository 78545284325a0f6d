"""Which sampler to run, and for how long."""

from dataclasses import dataclass

from reliability.errors import ModelError

METHODS = (
    "auto",
    "monte-carlo",
    "importance",
    "adaptive",
    "conditional",
    "response-surface",
    "response-surface-conditional",
    "subset",
)
MIN_EVALUATIONS = 100


@dataclass(frozen=True)
class SimulationSettings:
    """The `[simulation]` table of a study.

    A run ends when the coefficient of variation of its estimate is `cov`, or before it would pass
    `max_evaluations` of the limit state. `variable` is the one that the conditional methods
    integrate out; without it they take the most important one.
    """

    method: str = "auto"
    cov: float = 0.03
    max_evaluations: int = 2_000_000
    variable: str | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ModelError(f"unknown method {self.method!r}; choose from {', '.join(METHODS)}")
        if not 0 < self.cov <= 1:
            raise ModelError(f"cov must be above 0 and at most 1 (0.03 is 3%), not {self.cov}")
        if not self.max_evaluations >= MIN_EVALUATIONS:
            raise ModelError(
                f"max_evaluations must be at least {MIN_EVALUATIONS}, not {self.max_evaluations}"
            )
