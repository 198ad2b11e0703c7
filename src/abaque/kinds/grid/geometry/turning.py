"""Turning panels for a chain of any joints: the way enters on an axis, and turns at each input's line."""

from dataclasses import replace

from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.anamorphosis.tree.axes import filling_carrier, first_pair, plain_carrier, require_order, result_axis
from abaque.anamorphosis.tree.carriers import Transfer, entry_carrier
from abaque.anamorphosis.tree.joints import entries_of
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.formula.expression import Array
from abaque.kinds.grid.geometry.compound import TURNING_PATH
from abaque.kinds.grid.geometry.plain import wants_plain_axes
from abaque.spec.chart_spec import ChartSpec


def turning_panels(spec: ChartSpec, tree: FormulaTree, is_one_sum: bool) -> Grid | None:
    """Return a grid with one panel for each joint, or None if the tree has a branch or too many joints.

    If the formula is one sum or one product, the first axis is graduated so that the first lines are straight too,
    unless the chart wants plain axes.
    """
    way = tree.root.way
    if tree.root.branches or len(way) > len(TURNING_PATH):
        return None
    require_order(spec, tree)
    first, second = first_pair(spec, tree, way[0])
    carried = plain_carrier(spec, tree, first)
    variable = spec.variables[first.variable]
    if is_one_sum and not (first.choices or variable.scale or wants_plain_axes(spec)):
        answer = result_axis(spec, tree.result)

        def effect(values: Array) -> Array:
            return answer.position(tree.function({**tree.typical_settings, first: values}))

        if is_monotonic(effect, (first.axis.low, first.axis.high)):
            carried = entry_carrier(tree, first, replace(carried.axis, warp=effect))
    panels, pivots = [], {}
    for index, joint in enumerate(way):
        entry = entries_of(joint.added)[0] if index else second
        out = filling_carrier(spec, tree, joint, index + 1)
        enters_across = index % 2 == 0
        family = JointFamily(Transfer(carried, plain_carrier(spec, tree, entry), out), enters_across)
        x, y = (carried.axis, out.axis) if enters_across else (out.axis, carried.axis)
        panels.append(Panel(x, y, (family,), *TURNING_PATH[index]))
        if out.axis.is_pivot:
            pivots[out.axis.variable] = out.level
        carried = out
    return Grid(tuple(panels), side_scales(spec), "curves", pivots=pivots)
