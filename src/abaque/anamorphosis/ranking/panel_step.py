"""A panel as a step of the error estimate, and the derivatives that such steps need.

Grids use it, and so do nomograms with a small grid.
"""

import numpy as np

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.ranking.estimate import PanelStep, small_step
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases


def value_per_share(axis: Axis, values: Array) -> Array:
    """Return at each value the derivative of the value by its place, from 0 to 1, along the axis.

    For a pivot it is 1.
    """
    if axis.is_pivot:
        return np.ones_like(values)
    step = small_step(values, (axis.low, axis.high))
    return step / (axis.position(values + step) - axis.position(values))


def panel_step(panel: Panel, cases: Cases) -> PanelStep:
    """Return the move of finding each case's point on this panel, as the estimate of reading errors needs it.

    It holds the names of the panel's variables, and how fast each changes across and up the panel at each point.
    """
    axes = panel.x, panel.y
    points = np.stack([axis.position(cases[axis.variable]) for axis in axes], axis=-1)
    gradients = [
        np.outer(value_per_share(axis, cases[axis.variable]), way) for axis, way in zip(axes, np.eye(2), strict=True)
    ]
    gradients += [family.gradient(points, cases[family.variable]) for family in panel.families]
    return PanelStep(names=[part.variable for part in (*axes, *panel.families)], gradients=np.array(gradients))


def neighbouring_case(relation: Relation, cases: Cases, base: str) -> Cases:
    """Return the cases that follow when the one input, `base`, changes by a tiny step."""
    return relation.solve_one({base: cases[base] + small_step(cases[base], relation.ranges[base])})
