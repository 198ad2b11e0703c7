"""Grids and nomograms as the steps that the simulated reader takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.estimate import Case, LevelStep, PanelStep, RulerStep, Step, nudge
from abaque.anamorphosis.nomogram import Nomogram, Stem
from abaque.anamorphosis.panel import Grid, Panel
from abaque.formula.expression import Array
from abaque.formula.relation import Relation


def grid_steps(grid: Grid, relation: Relation, case: Case, listed: Mapping[str, Sequence[float]]) -> Iterator[Step]:
    """`listed` holds the only values that have lines, for the variables that have such."""
    case = {**case, **{name: level(case) for name, level in grid.pivots.items()}}
    if grid.panels[0].held:
        yield _between_panels(grid.panels, relation, case)
        return
    for frame, panel in enumerate(grid.panels):
        if panel.curves:
            yield from (replace(step, frame=frame) for step in _curve_steps(panel, relation, case))
        else:
            yield replace(_panel_step(panel, case), frame=frame, gaps=_gaps(panel, case, listed))


def nomogram_steps(nomogram: Nomogram, relation: Relation, case: Case) -> Iterator[Step]:
    stems = nomogram.stems
    if nomogram.shape in ("conversion", "level"):
        near = _neighbour(relation, case, stems[0].variable)
        changes = [near[stem.variable] - case[stem.variable] for stem in stems]
        shifts = [stem.place(near) - stem.place(case) for stem in stems]
        yield LevelStep(names=[stem.variable for stem in stems], changes=np.array(changes), shifts=np.array(shifts))
        return
    points = np.array([stem.place(case) for stem in stems])
    slopes = np.array([_slope(stem, relation, case) for stem in stems])
    if panel := nomogram.junction:
        index = next(k for k, stem in enumerate(stems) if stem.variable == panel.y.variable)
        yield replace(_junction_step(panel, stems[index], case), frame=1)
    for move in map(list, nomogram.moves):
        yield RulerStep(names=[stems[k].variable for k in move], points=points[move], slopes=slopes[move])


def _slope(stem: Stem, relation: Relation, case: Case) -> Array:
    """A pivot is upright, and its value is its height."""
    if stem.pivot:
        return np.broadcast_to([0.0, 1.0], stem.place(case).shape)
    step = nudge(case[stem.variable], relation.ranges[stem.variable])
    return (stem.place({**case, stem.variable: case[stem.variable] + step}) - stem.place(case)) / step[:, None]


def on_junction(panel: Panel, stem: Stem, case: Case) -> tuple[Case, float]:
    """The case with the level of the junction's y axis, and the share of the frame's height that the axis takes."""
    start, end = stem.branches[0].locate(np.array([panel.y.low, panel.y.high]))[:, 1]
    if not stem.pivot:
        return case, abs(end - start)
    return {**case, stem.variable: panel.y.value((stem.place(case)[..., 1] - start) / (end - start))}, end - start


def _junction_step(panel: Panel, stem: Stem, case: Case) -> PanelStep:
    levelled, height = on_junction(panel, stem, case)
    step = _panel_step(panel, levelled)
    if stem.pivot:
        step.gradients[1] *= height
    return step


def _per_share(axis: Axis, values: Array) -> Array:
    """How much of its value the whole axis would be, at this rate. A pivot's value is its share."""
    if axis.pivot:
        return np.ones_like(values)
    step = nudge(values, (axis.low, axis.high))
    return step / (axis.position(values + step) - axis.position(values))


def _panel_step(panel: Panel, case: Case) -> PanelStep:
    axes = panel.x, panel.y
    points = np.stack([axis.position(case[axis.variable]) for axis in axes], axis=-1)
    gradients = [
        np.outer(_per_share(axis, case[axis.variable]), way) for axis, way in zip(axes, np.eye(2), strict=True)
    ]
    gradients += [family.gradient(points, case[family.variable]) for family in panel.families]
    return PanelStep(names=[part.variable for part in (*axes, *panel.families)], gradients=np.array(gradients))


def _gaps(panel: Panel, case: Case, listed: Mapping[str, Sequence[float]]) -> dict[str, Array]:
    """For each family with listed values, how far apart in value the lines about each case are; 0 right on one."""
    gaps = {}
    for family in (family for family in panel.families if listed.get(family.variable)):
        values, lines = case[family.variable], np.unique([family.low, *listed[family.variable], family.high])
        above = np.clip(np.searchsorted(lines, values), 1, len(lines) - 1)
        gaps[family.variable] = np.where(np.isin(values, lines), 0, lines[above] - lines[above - 1])
    return gaps


def _neighbour(relation: Relation, case: Case, base: str) -> Case:
    return relation.solve_one({base: case[base] + nudge(case[base], relation.ranges[base])})


def _curve_steps(panel: Panel, relation: Relation, case: Case) -> Iterator[Step]:
    for curve in panel.curves.values():
        axes = curve.x, curve.y
        near = _neighbour(relation, case, next(axis.variable for axis in axes if axis.variable not in panel.curves))
        changes = np.array([near[axis.variable] - case[axis.variable] for axis in axes])
        shifts = [
            np.outer(change / _per_share(axis, case[axis.variable]), way)
            for axis, change, way in zip(axes, changes, np.eye(2), strict=True)
        ]
        yield LevelStep(names=[axis.variable for axis in axes], changes=changes, shifts=np.array(shifts))


def _between_panels(panels: Sequence[Panel], relation: Relation, case: Case) -> Step:
    """The reader interpolates between the two nearest panels, and reads as on the nearer."""
    (held,), first = panels[0].held, panels[0]
    axis = Axis.plain(held, relation.ranges[held])
    places, place = axis.position([panel.held[held] for panel in panels]), axis.position(case[held])
    inputs = {name: case[name] for name in (first.x.variable, first.y.variable)}
    found = [relation.solve_one({**inputs, held: panel.held[held]}) for panel in panels]
    steps = [_panel_step(panel, own) for panel, own in zip(panels, found, strict=True)]
    rows, nearest = np.arange(len(place)), np.abs(place - places[:, None]).argmin(axis=0)
    below = np.clip(np.searchsorted(places, place) - 1, 0, max(len(places) - 2, 0))
    above = np.minimum(below + 1, len(places) - 1)
    share = np.nan_to_num((place - places[below]) / (places[above] - places[below]), posinf=0, neginf=0)
    bias = {}
    for name in (family.variable for family in first.families):
        read = np.array([own[name] for own in found])
        bias[name] = (1 - share) * read[below, rows] + share * read[above, rows] - case[name]
    gradients = np.array([step.gradients for step in steps])[nearest, :, rows].swapaxes(0, 1)
    return PanelStep(names=steps[0].names, gradients=gradients, bias=bias)
