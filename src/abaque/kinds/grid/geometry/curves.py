"""Grids of single curves, for formulas in which one value fixes all the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.lines.family import CurvedFamily
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.errors import ChartError
from abaque.spec.chart_spec import ChartSpec

_MOST_PANELS = 4  # in one row or column; more would be mere strips
_MOST_UNEQUAL = 3  # of two ranges on one axis; beyond that, the narrower curve would look flat


def conversion_curves(spec: ChartSpec, names: Sequence[str]) -> Grid:
    """Return a grid with one curve for each variable that follows from the first of the names.

    Variables of one unit share a panel and its axis, if their ranges are alike.
    """
    relation = spec.relation
    base, *others = names
    groups: list[list[str]] = []
    for name in others:
        alike = (g for g in groups if _can_share_axis(spec, g[0], name))
        group = next(alike, None)
        if group is None:
            groups.append([name])
        else:
            group.append(name)
    if len(groups) > _MOST_PANELS:
        raise ChartError("more than four panels would be needed; draw it as an alignment, or give some draw = false")
    upright = spec.file.chart.y == base or spec.file.chart.x in others
    shared, panels = Axis.plain(base, relation.ranges[base]).as_requested(spec.variables[base]), []
    for number, group in enumerate(groups):
        bounds = np.array([relation.ranges[name] for name in group])
        axis = replace(Axis.plain(group[0], (bounds.min(), bounds.max())), sharing=tuple(group[1:]))
        axis = axis.as_requested(spec.variables[group[0]])
        curves = []
        for name in group:
            result_axis = replace(axis, variable=name)
            residual = next(e for e in relation.equations_among([base, name]) if name in e.names).residual
            across, up = (result_axis, shared) if upright else (shared, result_axis)
            curves.append(CurvedFamily(name + "-curve", 0, 1, across, up, residual))
        x, y, cell = (axis, shared, (0, number)) if upright else (shared, axis, (number, 0))
        panels.append(Panel(x, y, (), *cell, curves=dict(zip(group, curves, strict=True))))
    return Grid(tuple(panels), side_scales(spec), "curves")


def _can_share_axis(spec: ChartSpec, one: str, other: str) -> bool:
    """Return whether the variable `other` can be read on the axis of the variable `one`.

    They need the same unit and ranges of similar width, and `other` must ask for no graduation or scale of its own.
    """
    spans = [np.ptp(spec.relation.ranges[name]) for name in (one, other)]
    variable = spec.variables[other]
    plain = not (variable.also or variable.scale or variable.reverse or variable.choices)
    return (
        plain
        and spec.variables[one].show == spec.variables[other].show
        and bool(max(spans) < _MOST_UNEQUAL * min(spans))
    )
