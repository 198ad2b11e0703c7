"""Nomograms in which one value fixes all the others: a conversion scale, or level scales."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import Warp, branches
from abaque.anamorphosis.separating.algebraic import separate
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.kinds.alignment.geometry.nomogram import Branch, Nomogram, Stem
from abaque.spec.chart_spec import ChartSpec

_MOST_BRANCHES = 12


def conversion_scales(spec: ChartSpec, names: Sequence[str]) -> Nomogram:
    """Two variables share one stem. More get one each, between two copies of the first, so that a ruler lies level."""
    relation = spec.relation
    base, *others = names
    axis = Axis.plain(base, relation.ranges[base])
    if not relation.single_valued(base):
        raise ChartError(f"one value of {base} has several solutions, which one scale cannot show; draw it as a grid")
    axis = _balanced(relation, axis, others[0]) if len(others) == 1 else axis
    axis = axis.as_wished(spec.variables[base])
    order = [name for name in spec.file.chart.order if name in others]
    lined_up = [base, *dict.fromkeys(order + others), *([base] if len(others) > 1 else [])]
    places = np.linspace(0, 1, len(lined_up)) if len(others) > 1 else [0.5, 0.5]
    stems = tuple(_stem(relation, axis, name, x) for name, x in zip(lined_up, places, strict=True))
    shape = "level" if len(others) > 1 else "conversion"
    return Nomogram(stems, (tuple(range(len(stems))),), side_scales(spec), _method(relation, names), shape)


def _balanced(relation: Relation, axis: Axis, other: str) -> Axis:
    """Stretched where the other variable changes fast, so that both sides of the stem read well."""
    values = axis.value(np.linspace(0, 1, 513))
    levels = Axis.plain(other, relation.ranges[other]).position(relation.solve_one({axis.variable: values})[other])
    steps = np.abs(np.diff(np.clip(levels, 0, 1)))
    if not np.isfinite(steps).all() or steps.max() < 4 * steps.mean():
        return axis
    along = np.concatenate([[0], np.cumsum(np.hypot(1 / len(steps), steps / steps.sum()))])
    return replace(axis, warp=lambda v: np.interp(axis.position(v), np.linspace(0, 1, len(along)), along))


def _method(relation: Relation, names: Sequence[str]) -> str:
    forms = [separate(equation, relation) for equation in relation.among(names)]
    return "logarithmic" if all(form and form.method == "logarithmic" for form in forms) else "separable"


def _stem(relation: Relation, axis: Axis, name: str, x: float) -> Stem:
    def at(base_values: Array) -> Array:
        height = axis.position(base_values)
        return np.stack([np.full_like(height, x), height], axis=-1)

    def follow(base_values: Array) -> Array:
        return relation.solve_one({axis.variable: base_values})[name]

    def place(case: Mapping[str, Array]) -> Array:
        return at(case[axis.variable])

    if name == axis.variable:
        return Stem(name, (Branch(axis.low, axis.high, at),), place)
    stretches = branches(follow, (axis.low, axis.high))
    if len(stretches) > _MOST_BRANCHES:
        raise ChartError(
            f"{name} turns back too often for one scale; narrow the range of {axis.variable}, or draw a grid"
        )
    parts = (_branch(axis.variable, stretch, follow, at, relation.ranges[name]) for stretch in stretches)
    return Stem(name, tuple(part for part in parts if part.low < part.high), place)


def _branch(base: str, stretch: Range, follow: Warp, at: Warp, bounds: Range) -> Branch:
    inverse = Axis(base, *stretch, follow)
    start, end = inverse.ends
    low, high = max(min(start, end), bounds[0]), min(max(start, end), bounds[1])
    # Where the formula is 0/0 at an end, the scale still starts at its limit.
    low, high = (0.0 if abs(end) < 1e-4 * (bounds[1] - bounds[0]) and 0 in bounds else end for end in (low, high))
    return Branch(low, high, lambda values: at(inverse.exact_value((values - start) / (end - start))))
