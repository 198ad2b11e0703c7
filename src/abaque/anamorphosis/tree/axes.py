"""The axes along which a tree's entries and joints are laid on panels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.anamorphosis.tree.carriers import Carrier, Measure, entry_carrier, joint_carrier, spread_cases
from abaque.anamorphosis.tree.entries import Entry, Settings, settings_of
from abaque.anamorphosis.tree.joints import Joint
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.spec.chart_spec import ChartSpec

NO_LINES = "a part of the formula has no value, or only one, over these ranges; change them"
_MARGIN = 0.02  # of an unnumbered axis, beyond the cases that were tried
_AT_JUMP = 1e-9  # of an axis, between the knots on the two sides of a jump
_MOST_UNEVEN = 2.1  # of the widest step to the narrowest, as one of them may have been missed
_TRIALS = np.linspace(0, 1, 9)  # places along an entry's range at which its effect is measured


def plain_carrier(spec: ChartSpec, tree: FormulaTree, entry: Entry) -> Carrier:
    """Return an entry along a plain axis, or the one that its variable requests. Choices stand evenly."""
    variable, axis = spec.variables[entry.variable], entry.axis
    if not entry.choices:
        carrier = entry_carrier(tree, entry, axis.as_requested(variable))
        if variable.scale or not _has_even_steps(carrier):
            return carrier
        return entry_carrier(tree, entry, replace(carrier.axis, warp=np.positive))

    def rank(values: Array) -> Array:
        return np.interp(values, entry.choices, np.arange(len(entry.choices)))

    if len(entry.choices) < 2:
        raise ChartError(NO_LINES)
    evenly = Axis(entry.variable, entry.choices[0], entry.choices[-1], rank, reverse=variable.reverse)
    return entry_carrier(tree, entry, evenly)


def _has_even_steps(carrier: Carrier) -> bool:
    """Return whether the result jumps at three or more evenly spaced values of this entry, as with ceil(A/12)."""
    (values,) = carrier.settings.values()
    jumps = np.sort(values[1:][np.diff(carrier.shares) < _AT_JUMP])
    treads = np.diff(jumps)
    treads = treads[treads > _AT_JUMP * np.ptp(values)]
    return len(treads) >= 2 and bool(treads.max() < _MOST_UNEVEN * treads.min())


def result_axis(spec: ChartSpec, name: str) -> Axis:
    """Return the plain axis of a drawn result over its range, or the one that it requests."""
    return Axis.plain(name, spec.relation.ranges[name]).as_requested(spec.variables[name])


def with_others_at(tree: FormulaTree, others: Settings) -> Measure:
    """Return the measure of a group that is the result itself, with all other entries at these values."""
    return lambda settings: tree.function({**others, **settings})


def filling_carrier(spec: ChartSpec, tree: FormulaTree, joint: Joint, number: int, to_ends: bool = False) -> Carrier:
    """Return a joint along an axis that it fills: that of its variable if it has one, and else pivot `number`.

    A pivot is graduated as the result is, so that a slip on it costs the same everywhere. With `to_ends`, the axis ends
    exactly at the least and greatest value that the joint can take.
    """
    name = tree.name_at(joint)
    measure: Measure = with_others_at(tree, tree.typical_settings)
    if name:
        measure = lambda settings: tree.named_value(name, settings)  # noqa: E731
    spread = spread_cases(tree, joint, measure)
    model = result_axis(spec, name or tree.result)
    if name and not to_ends:
        return joint_carrier(spread, model, measure)
    values = spread[1] if to_ends else measure(settings_of(joint.entries, tree.cases))
    low, high = _finite_range(values)
    if not np.isfinite(model.position([low, high])).all() or low * high <= 0 < model.low * model.high:
        model = Axis(model.variable, low, high, np.positive)
    axis = Axis(name or f"{PIVOT}{number}", low, high, model.warp, reverse=bool(name) and model.reverse)
    if not to_ends:
        reach = np.clip(np.r_[np.nanmin(spread[1]), np.nanmax(spread[1])], *_widened(axis))
        axis = Axis(axis.variable, float(reach[0]), float(reach[1]), axis.warp)
    return joint_carrier(spread, axis, measure)


def _finite_range(values: Array) -> Range:
    """Return the least and the greatest of the finite values, or raise a ChartError unless those differ."""
    finite = values[np.isfinite(values)]
    if not len(finite) or not np.ptp(finite) > 1e-9 * np.abs(finite).max():
        raise ChartError(NO_LINES)
    return float(finite.min()), float(finite.max())


def _widened(axis: Axis) -> Range:
    """Return the values a little beyond each end of an even or logarithmic axis."""
    if axis.warp is np.positive:
        margin = _MARGIN * (axis.high - axis.low)
        return axis.low - margin, axis.high + margin
    factor = (axis.high / axis.low) ** _MARGIN
    return axis.low / factor, axis.high * factor


def require_order(spec: ChartSpec, tree: FormulaTree) -> None:
    """Raise a ChartError, with an order that would do, unless the tree sets its inputs in the chart's `order`."""
    entered = list(dict.fromkeys(entry.variable for entry in tree.root.entries))
    wanted = [name for name in spec.file.chart.order if name in entered]
    if [name for name in entered if name in wanted] != wanted:
        raise ChartError(
            f"chart.order: the formula cannot take its inputs in that order; one that it can is {', '.join(entered)}"
        )


def first_pair(spec: ChartSpec, tree: FormulaTree, joint: Joint) -> Sequence[Entry]:
    """Return the two entries of a first joint as (the one for an axis, the one for a family of lines).

    Lines suit choices, and else the entry that moves the result most, always one way, as they then stand well apart.
    """
    hosts = {side.host for side in side_scales(spec)}
    axis = result_axis(spec, tree.result)

    def suits_lines(entry: Entry) -> tuple[bool, bool, bool, float]:
        def effect(values: Array) -> Array:
            return axis.position(tree.function({**tree.typical_settings, entry: values}))

        variable = spec.variables[entry.variable]
        wants_axis = entry.variable in hosts or bool(variable.scale or variable.reverse)
        is_steady = bool(entry.choices) or is_monotonic(effect, (entry.axis.low, entry.axis.high))
        reach = float(np.ptp(np.nan_to_num(effect(entry.value(_TRIALS)))))
        if spec.file.chart.x in (other.variable for other in joint.entries):
            return True, entry.variable != spec.file.chart.x, True, 0
        if spec.file.chart.order:  # then the first is found on the axis, if the second can have lines at all
            return is_steady, entry is joint.added, True, 0
        return is_steady, bool(variable.listed_values), not wants_axis, round(reach, 6)

    return sorted(joint.entries, key=suits_lines)
