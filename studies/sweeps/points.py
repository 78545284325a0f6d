"""The outcome of each point of a sweep, and what can be said across them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from optim.results import Design, Status
from studies.input.problems import listed
from studies.input.study import Study
from studies.pages.text import setting
from studies.saving.codec import Json, design_data, plain, restore_design
from studies.sweeps.plan import target_axis


@dataclass(frozen=True)
class SweepPoint:
    """One combination of `settings`. If it could not run, there is a `message` but no `design`.

    `expected_cost` is the cost of the weight plus that of failure times its probability.
    `least_cost` marks the least of those among the points that differ only in their target.
    """

    settings: Mapping[str, Any]
    status: Status | Literal["error"]
    message: str
    design: Design | None = None
    expected_cost: float | None = None
    least_cost: bool = False


def point_data(point: SweepPoint) -> Json:
    """A point as plain data."""
    outcome: Json = {"status": point.status, "message": point.message}
    outcome |= {"weight": None, "areas": {}, "beta": None, "check": None}
    costs = {"expected_cost": point.expected_cost, "least_cost": point.least_cost}
    design = design_data(point.design) if point.design else {}
    return {"settings": plain(point.settings), **outcome, **costs, **design}


def restore_point(data: Json, study: Study, settings: Mapping[str, Any]) -> SweepPoint:
    """The inverse of `point_data`."""
    design = None
    if data["status"] != "error":
        model = study.vary(settings).model
        assert model is not None
        design = restore_design(data, model.structure)
    costs = data["expected_cost"], data["least_cost"]
    return SweepPoint(settings, data["status"], data["message"], design, *costs)


def short_keys(keys: Collection[str]) -> dict[str, str]:
    """Each key without its first step, as target_beta or W.cov, if that tells them apart."""
    short = {key: key.partition(".")[2] for key in keys}
    clear = len(set(short.values())) == len(keys) and all(s[:1].isalpha() for s in short.values())
    return short if clear else {key: key for key in keys}


def describe(settings: Mapping[str, Any], without: str | None = None) -> str:
    """Settings in a line."""
    names = short_keys(settings)
    return ", ".join(f"{names[k]} = {setting(v)}" for k, v in settings.items() if k != without)


def series_along(points: Sequence[SweepPoint], axis: str) -> dict[str, list[SweepPoint]]:
    """The points that differ only at the key `axis`, by a description of their other settings."""
    series: dict[str, list[SweepPoint]] = {}
    for point in points:
        series.setdefault(describe(point.settings, without=axis), []).append(point)
    return series


def with_costs(study: Study, points: Sequence[SweepPoint]) -> list[SweepPoint]:
    """The points with their expected costs, and the best target of each series marked."""
    priced = [replace(point, expected_cost=_expected_cost(study, point)) for point in points]
    if (axis := target_axis(study)) is None:
        return priced
    least = [
        min(known, key=lambda point: point.expected_cost or 0.0)
        for series in series_along(priced, axis).values()
        if (known := [point for point in series if point.expected_cost is not None])
    ]
    marked = set(map(id, least))
    return [replace(point, least_cost=id(point) in marked) for point in priced]


def _expected_cost(study: Study, point: SweepPoint) -> float | None:
    design = point.design
    if not (study.costs and design and design.check and design.status == "converged"):
        return None
    amount = design.weight if design.cost is None else design.cost
    return study.costs.per_weight * amount + study.costs.failure * design.check.pf


def sweep_warnings(study: Study, points: Sequence[SweepPoint]) -> Iterator[str]:
    """Each warning of the designs once, with its points; and a least cost at the sweep's edge."""
    if (axis := target_axis(study)) is not None:
        for series in series_along(points, axis).values():
            targets = [point.settings[axis] for point in series if point.expected_cost is not None]
            for point in series:
                if point.least_cost and point.settings[axis] in (min(targets), max(targets)):
                    yield (
                        f"The least expected cost, at {describe(point.settings)}, is at an end of "
                        "the targets that converged: the best target may lie beyond it."
                    )
    where: dict[str, list[str]] = {}
    for number, point in enumerate(points, 1):
        for warning in point.design.warnings if point.design else ():
            if warning not in study.warnings:
                where.setdefault(warning, []).append(str(number))
    for warning, numbers in where.items():
        yield f"Point{'s' * (len(numbers) > 1)} {listed(numbers)}: {warning}"
