"""A grid as the steps from which its reading error is estimated."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.ranking.estimate import ErrorStep, LevelStep, PanelStep
from abaque.anamorphosis.ranking.panel_step import neighbouring_case, panel_step, value_per_share
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases


def grid_steps(
    grid: Grid, relation: Relation, cases: Cases, listed: Mapping[str, Sequence[float]]
) -> Iterator[ErrorStep]:
    """Yield one record for each move on the grid, of how a slip of the pencil changes the values in these cases.

    If a variable has lines only at certain values, `listed` holds them.
    """
    cases = {**cases, **{name: level(cases) for name, level in grid.pivots.items()}}
    if grid.panels[0].held:
        yield _panel_set_step(grid.panels, relation, cases)
        return
    for frame, panel in enumerate(grid.panels):
        if panel.curves:
            yield from (replace(step, frame=frame) for step in _curve_steps(panel, relation, cases))
        else:
            yield replace(panel_step(panel, cases), frame=frame, gaps=_gaps_between_lines(panel, cases, listed))


def _gaps_between_lines(panel: Panel, cases: Cases, listed: Mapping[str, Sequence[float]]) -> dict[str, Array]:
    """Return by name, for each case, the difference in value between the family's two lines on either side of it.

    It is 0 for a case on a line. Only families with `listed` values are included.
    """
    gaps = {}
    for family in (family for family in panel.families if listed.get(family.variable)):
        values, lines = cases[family.variable], np.unique([family.low, *listed[family.variable], family.high])
        above = np.clip(np.searchsorted(lines, values), 1, len(lines) - 1)
        gaps[family.variable] = np.where(np.isin(values, lines), 0, lines[above] - lines[above - 1])
    return gaps


def _curve_steps(panel: Panel, relation: Relation, cases: Cases) -> Iterator[ErrorStep]:
    """Yield for each single curve of the panel a record of how a slip along one axis changes the value on the other."""
    for curve in panel.curves.values():
        axes = curve.x, curve.y
        near = neighbouring_case(
            relation, cases, next(axis.variable for axis in axes if axis.variable not in panel.curves)
        )
        changes = np.array([near[axis.variable] - cases[axis.variable] for axis in axes])
        shifts = [
            np.outer(change / value_per_share(axis, cases[axis.variable]), way)
            for axis, change, way in zip(axes, changes, np.eye(2), strict=True)
        ]
        yield LevelStep(names=[axis.variable for axis in axes], changes=changes, shifts=np.array(shifts))


def _panel_set_step(panels: Sequence[Panel], relation: Relation, cases: Cases) -> ErrorStep:
    """Return a record of how reading errors arise on a grid that has a panel for each of some values of an input.

    It holds how a slip on the nearest panel changes each value, and the error of interpolating between two panels.
    """
    (held,), first = panels[0].held, panels[0]
    axis = Axis.plain(held, relation.ranges[held])
    places, place = axis.position([panel.held[held] for panel in panels]), axis.position(cases[held])
    inputs = {name: cases[name] for name in (first.x.variable, first.y.variable)}
    found = [relation.solve_one({**inputs, held: panel.held[held]}) for panel in panels]
    steps = [panel_step(panel, panel_case) for panel, panel_case in zip(panels, found, strict=True)]
    rows, nearest = np.arange(len(place)), np.abs(place - places[:, None]).argmin(axis=0)
    below = np.clip(np.searchsorted(places, place) - 1, 0, max(len(places) - 2, 0))
    above = np.minimum(below + 1, len(places) - 1)
    share = np.nan_to_num((place - places[below]) / (places[above] - places[below]), posinf=0, neginf=0)
    bias = {}
    for name in (family.variable for family in first.families):
        read = np.array([panel_case[name] for panel_case in found])
        bias[name] = (1 - share) * read[below, rows] + share * read[above, rows] - cases[name]
    gradients = np.array([step.gradients for step in steps])[nearest, :, rows].swapaxes(0, 1)
    return PanelStep(names=steps[0].names, gradients=gradients, bias=bias)
