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


def conversion_curves(spec: ChartSpec, names: Sequence[str]) -> Grid:
    """Variables of one unit share a panel and its axis, if their ranges are alike."""
    relation = spec.relation
    base, *others = names
    groups: list[list[str]] = []
    for name in others:
        alike = (g for g in groups if _alike(spec, g[0], name))
        group = next(alike, None)
        if group is None:
            groups.append([name])
        else:
            group.append(name)
    if len(groups) > 4:
        raise ChartError("more than four panels would be needed; draw it as an alignment, or give some draw = false")
    upright = spec.file.chart.y == base or spec.file.chart.x in others
    shared, panels = Axis.plain(base, relation.ranges[base]).as_wished(spec.variables[base]), []
    for number, group in enumerate(groups):
        bounds = np.array([relation.ranges[name] for name in group])
        axis = replace(Axis.plain(group[0], (bounds.min(), bounds.max())), sharing=tuple(group[1:]))
        axis = axis.as_wished(spec.variables[group[0]])
        curves = []
        for name in group:
            own = replace(axis, variable=name)
            residual = next(e for e in relation.among([base, name]) if name in e.names).residual
            curves.append(CurvedFamily(name + "-curve", 0, 1, *((own, shared) if upright else (shared, own)), residual))
        x, y, cell = (axis, shared, (0, number)) if upright else (shared, axis, (number, 0))
        panels.append(Panel(x, y, (), *cell, curves=dict(zip(group, curves, strict=True))))
    return Grid(tuple(panels), side_scales(spec), "curves")


def _alike(spec: ChartSpec, one: str, other: str) -> bool:
    spans = [np.ptp(spec.relation.ranges[name]) for name in (one, other)]
    own = spec.variables[other]
    plain = not (own.also or own.scale or own.reverse or own.choices)
    return plain and spec.variables[one].show == spec.variables[other].show and bool(max(spans) < 3 * min(spans))
