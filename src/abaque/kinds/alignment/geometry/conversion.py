"""Nomograms in which one value fixes all the others: a conversion scale, or level scales."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import Warp, monotonic_ranges
from abaque.anamorphosis.separating.algebraic import separate
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.kinds.alignment.geometry.nomogram import Branch, Nomogram, Stem
from abaque.spec.chart_spec import ChartSpec

_MOST_BRANCHES = 12  # of one scale; with more, its numbers would lie on each other
_BALANCE_SAMPLES = 513  # along the stem, between which a stretched warp is interpolated
_UNBALANCED = 4  # times the mean rate of the other variable; below it, the customary graduation stays
_NEARLY_ZERO = 1e-4  # of the range; a limit that is approached this nearly counts as 0


def conversion_scales(spec: ChartSpec, names: Sequence[str]) -> Nomogram:
    """Return the nomogram for variables that all follow from the first of the names.

    Two variables share one stem. More get one each, between two copies of the first, so that a ruler lies level.
    """
    relation = spec.relation
    base, *others = names
    axis = Axis.plain(base, relation.ranges[base])
    if not relation.is_single_valued(base):
        raise ChartError(f"one value of {base} has several solutions, which one scale cannot show; draw it as a grid")
    axis = _balance_axis(relation, axis, others[0]) if len(others) == 1 else axis
    axis = axis.as_requested(spec.variables[base])
    order = [name for name in spec.file.chart.order if name in others]
    lined_up = [base, *dict.fromkeys(order + others)]
    if len(others) > 1:
        lined_up.append(base)
    places = np.linspace(0, 1, len(lined_up)) if len(others) > 1 else [0.5, 0.5]
    stems = tuple(_level_stem(relation, axis, name, x) for name, x in zip(lined_up, places, strict=True))
    shape = "level" if len(others) > 1 else "conversion"
    return Nomogram(stems, (tuple(range(len(stems))),), side_scales(spec), _method_name(relation, names), shape)


def _balance_axis(relation: Relation, axis: Axis, other: str) -> Axis:
    """Return the axis, stretched where the `other` variable changes fast, so that both sides of the stem read well."""
    values = axis.value(np.linspace(0, 1, _BALANCE_SAMPLES))
    levels = Axis.plain(other, relation.ranges[other]).position(relation.solve_one({axis.variable: values})[other])
    steps = np.abs(np.diff(np.clip(levels, 0, 1)))
    if not np.isfinite(steps).all() or steps.max() < _UNBALANCED * steps.mean():
        return axis
    along = np.concatenate([[0], np.cumsum(np.hypot(1 / len(steps), steps / steps.sum()))])
    return replace(axis, warp=lambda v: np.interp(axis.position(v), np.linspace(0, 1, len(along)), along))


def _method_name(relation: Relation, names: Sequence[str]) -> str:
    """Return "logarithmic" if every equation among the names is a product, else "separable"."""
    forms = [separate(equation, relation) for equation in relation.equations_among(names)]
    return "logarithmic" if all(form and form.method == "logarithmic" for form in forms) else "separable"


def _level_stem(relation: Relation, axis: Axis, name: str, x: float) -> Stem:
    """Return a variable's upright stem at `x` (0 to 1), each value level with the value on `axis` that gives it."""

    def at(base_values: Array) -> Array:
        height = axis.position(base_values)
        return np.stack([np.full_like(height, x), height], axis=-1)

    def follow(base_values: Array) -> Array:
        return relation.solve_one({axis.variable: base_values})[name]

    def place(case: Mapping[str, Array]) -> Array:
        return at(case[axis.variable])

    if name == axis.variable:
        return Stem(name, (Branch(axis.low, axis.high, at),), place)
    stretches = monotonic_ranges(follow, (axis.low, axis.high))
    if len(stretches) > _MOST_BRANCHES:
        raise ChartError(
            f"{name} turns back too often for one scale; narrow the range of {axis.variable}, or draw a grid"
        )
    parts = (_result_branch(axis.variable, stretch, follow, at, relation.ranges[name]) for stretch in stretches)
    return Stem(name, tuple(part for part in parts if part.low < part.high), place)


def _result_branch(base: str, stretch: Range, follow: Warp, at: Warp, bounds: Range) -> Branch:
    """Return one piece of a result's scale: its least and greatest value, within `bounds`, and their points.

    It covers the range `stretch` of the input `base`, over which the result only rises or only falls. `follow` gives
    the result from the input's values, and `at` gives their points.
    """
    inverse = Axis(base, *stretch, follow)
    start, end = inverse.ends
    low, high = max(min(start, end), bounds[0]), min(max(start, end), bounds[1])
    # Where the formula is 0/0 at an end, the scale still starts at its limit.
    if 0 in bounds:
        low, high = (0.0 if abs(value) < _NEARLY_ZERO * (bounds[1] - bounds[0]) else value for value in (low, high))
    return Branch(low, high, lambda values: at(inverse.exact_value((values - start) / (end - start))))
