"""The structure with its supports, loads and member sizes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reliability.structure.model import Structure
from studies.figures import symbols
from studies.figures.sheet import Sheet, key
from studies.figures.style import (
    FAINT,
    INK,
    MUTED,
    WIDTH,
    add_legend,
    label,
    legend_columns,
    styled,
)
from studies.figures.views import ORTHOGONAL, Box, View, aspect, fit, main_basis
from studies.pages.text import number

if TYPE_CHECKING:
    from studies.figures.canvas import Canvas

MOST_LABELS = 40
"""With more nodes, members or groups than this, their names would bury the drawing."""

MARGIN = 44.0
SIZES = ("#a5d3e0", "#4fa3c7", "#1f66a8", "#16306b")


@styled
def structure_figure(
    structure: Structure, means: Mapping[str, float], area_label: str, name_members: bool = False
) -> Canvas:
    """Width and colour show the area. Labels give each group's size, or else the members' names."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    areas = np.array(list(structure.areas.values()))
    graded = np.ptp(areas) > 1e-6 * areas.max()
    shades = ScalarMappable(
        Normalize(areas.min() if graded else 0, areas.max()),
        LinearSegmentedColormap.from_list("sizes", SIZES),
    )
    keys = symbols.support_keys(structure)
    keys += [key(name, colour) for name, colour in symbols.load_colours(structure).items()]
    legend = 13 * math.ceil(len(keys) / legend_columns([k.get_label() for k in keys])) + 8
    foot = legend + 34 * graded
    basis = main_basis(structure)
    height, box, small = _layout(aspect(structure, basis), structure.dimension, foot)

    sheet, view = Sheet(height), fit(structure, basis, box)
    spacing = float(np.median(np.linalg.norm(np.diff(view.ends(), axis=1), axis=2)))
    _members(sheet, view, shades, thickest=np.clip(spacing / 16, 1.6, 6))
    symbols.draw_supports(sheet, view, size=np.clip(spacing / 4, 5, 10))
    symbols.draw_releases(sheet, view)
    symbols.draw_loads(sheet, view, means, length=np.clip(spacing / 2.5, 9, 28))
    symbols.draw_axes(sheet, view, np.array([24.0, foot + 10]))
    for (title, side), room in zip(ORTHOGONAL.items(), small, strict=False):
        other = fit(structure, side, room)
        _members(sheet, other, shades, thickest=np.clip(spacing / 40, 1, 2.5))
        symbols.draw_supports(sheet, other, size=4.5)
        top = max(point[1] for point in other.at.values())
        sheet.write(title, (room[0] + room[2] / 2, top + 12), 7.5, color=MUTED)
    _labels(sheet, view, name_members)

    add_legend(sheet.figure, keys, "lower center")
    if graded:
        bar = sheet.figure.add_axes((0.3, (legend + 14) / height, 0.4, 5 / height))
        sheet.figure.colorbar(shades, cax=bar, orientation="horizontal")
        bar.locator_params(nbins=5)
        bar.tick_params(labelsize=7, length=2)
        bar.xaxis.set_major_formatter(lambda value, _: number(value))
        bar.set_title(label(area_label), size=7.5, loc="center", pad=3)
    return sheet.figure


def _layout(tallness: float, dimension: int, foot: float) -> tuple[float, Box, list[Box]]:
    """The sheet's height, and the boxes of the main view and of the elevations and plan."""
    width = WIDTH - 2 * MARGIN
    if dimension == 3 and tallness > 1.6:
        beside = [(250 + 90.0 * i, foot + 30, 70.0, 480.0) for i in range(3)]
        return foot + 550, (MARGIN, foot + 30, 170, 480), beside
    height = min(width * tallness, 480 if tallness > 1.4 else 330)
    below = [(55 + 155.0 * i, foot + 12, 130.0, 85.0) for i in range(3)] if dimension == 3 else []
    bottom = foot + MARGIN + (110 if below else 0)
    return bottom + height + MARGIN, (MARGIN, bottom, width, height), below


def _members(sheet: Sheet, view: View, shades: Any, thickest: float) -> None:
    """Far members are drawn first, and paler."""
    by_group = view.structure.areas
    areas = np.array([by_group[member.group] for member in view.structure.members])
    nearness = view.nearness()
    order = np.argsort(nearness, kind="stable")
    strength = (0.55 + 0.45 * nearness)[:, None]
    colours = strength * shades.to_rgba(areas)[:, :3] + (1 - strength)
    widths = thickest * np.maximum(np.sqrt(areas / areas.max()), 0.2)
    if len(set(by_group.values())) == 1:
        widths *= 0.5
    sheet.lines(view.ends()[order], colours[order].clip(0, 1), widths[order])


def _labels(sheet: Sheet, view: View, name_members: bool) -> None:
    structure, ends = view.structure, view.ends()
    if len(structure.nodes) <= MOST_LABELS:
        sheet.marks(list(view.at.values()), "o", 2.5, INK, INK)
        for name, point in view.at.items():
            sheet.label_point(label(name, 12), point, MUTED)
    if name_members and len(structure.members) <= MOST_LABELS:
        for member, line in zip(structure.members, ends, strict=True):
            sheet.label_line(label(member.name, 14), [line], FAINT)
    elif len(structure.groups) <= MOST_LABELS:
        nearest = np.argsort(-view.nearness(), kind="stable")
        for group in structure.groups:
            lines = [ends[i] for i in nearest if structure.members[i].group == group.name]
            size = group.section.name or number(group.section.area, 3)
            if lines:
                sheet.label_line(f"{label(group.name, 18)}\n{label(size, 18)}", lines, FAINT, 6.5)
