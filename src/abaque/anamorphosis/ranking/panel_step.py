"""A panel as a step of the error estimate. Grids use it, and so do nomograms with a small grid."""

import numpy as np

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.ranking.estimate import Case, PanelStep, nudge
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Relation


def per_share(axis: Axis, values: Array) -> Array:
    """How much of its value the whole axis would be, at this rate. A pivot's value is its share."""
    if axis.pivot:
        return np.ones_like(values)
    step = nudge(values, (axis.low, axis.high))
    return step / (axis.position(values + step) - axis.position(values))


def panel_step(panel: Panel, case: Case) -> PanelStep:
    axes = panel.x, panel.y
    points = np.stack([axis.position(case[axis.variable]) for axis in axes], axis=-1)
    gradients = [np.outer(per_share(axis, case[axis.variable]), way) for axis, way in zip(axes, np.eye(2), strict=True)]
    gradients += [family.gradient(points, case[family.variable]) for family in panel.families]
    return PanelStep(names=[part.variable for part in (*axes, *panel.families)], gradients=np.array(gradients))


def neighbour(relation: Relation, case: Case, base: str) -> Case:
    return relation.solve_one({base: case[base] + nudge(case[base], relation.ranges[base])})
