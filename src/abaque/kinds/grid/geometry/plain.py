"""The plain grid abaque: two variables on the axes, and a family of lines for each of the others."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from abaque.anamorphosis.lines.family import CurvedFamily, Family, StraightFamily
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import proportion
from abaque.anamorphosis.separating.algebraic import Separation, separate
from abaque.anamorphosis.separating.chain import weakest
from abaque.anamorphosis.separating.numerical import separate_numerically
from abaque.errors import ChartError, listed
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Equation
from abaque.formula.relation import Relation
from abaque.formula.sampling import is_wide, spread
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.ranges import lattice

Straighten: TypeAlias = Literal["by any means", "exactly", "never"]
_LEAST_QUARTER = 0.004  # of an axis, for a quarter of its range: about a millimetre on A4
_MUCH_EVENER = 0.7  # of the steepest step on a logarithmic axis, which is the custom and is not given up for less


_NO_CHANGE = 1e-12  # of the scale of the result


def plain_grid(
    spec: ChartSpec, names: Sequence[str], straighten: Straighten = "by any means", axes: tuple[str, str] | None = None
) -> Grid:
    relation = spec.relation
    x, y = axes or axis_names(spec, names)
    equations = {name: binding(relation, x, y, name) for name in spec.drawn if name in names and name not in (x, y)}
    forms = {
        name: None if straighten == "never" else separate(equation, relation) for name, equation in equations.items()
    }
    free = not any(spec.variables[name].scale for name in (x, y)) and not any(
        is_conditional(e.residual) for e in equations.values()
    )
    if straighten == "by any means" and len(forms) == 1 and not any(forms.values()) and free:
        forms = {name: separate_numerically(relation, [x, y, name]) for name in forms}
    forms = {name: form if form and _suits(spec, form, (x, y)) else None for name, form in forms.items()}
    found = [form for form in forms.values() if form]
    across, up = (
        next((Axis(name, *relation.ranges[name], f.warps[name]) for f in found if name in f.warps), None)
        or _axis_for_curves(relation, name, [other], next(iter(forms)))
        for name, other in ((x, y), (y, x))
    )
    across, up = (axis.as_wished(spec.variables[axis.variable]) for axis in (across, up))
    families: list[Family] = []
    for name, form in forms.items():
        straight = form and _straight(relation, name, form, across, up)
        families.append(straight or CurvedFamily(name, *relation.ranges[name], across, up, equations[name].residual))
    used = [
        form
        for form, family in zip(forms.values(), families, strict=True)
        if form and isinstance(family, StraightFamily)
    ]
    method = weakest({form.method for form in used} | ({"curves"} if len(used) < len(families) else set()))
    return Grid((Panel(across, up, tuple(families)),), side_scales(spec), method, all(form.exact for form in used))


def axis_names(spec: ChartSpec, names: Sequence[str]) -> tuple[str, str]:
    """Those that the file names, else the first two that have ranges. A variable that asks for a scale gets one."""

    def rank(name: str) -> tuple[bool, ...]:
        own = spec.variables[name]
        return bool(own.choices), not (own.scale or own.reverse), name not in spec.ranged

    chart = spec.file.chart
    chosen = [name for name in (chart.x, chart.y) if name]
    axes = spec.relation.independent([*chosen, *sorted(names, key=rank)])
    if axes[: len(chosen)] != chosen:
        raise ChartError(f"chart: {listed(chosen)} follow from each other, so they cannot both be axes; name another")
    if not chosen:
        axes = sorted(axes[:2], key=names.index)
    return (axes[1], axes[0]) if chart.y and not chart.x else (axes[0], axes[1])


def familiar_axes(spec: ChartSpec, names: Sequence[str]) -> list[tuple[str, str]]:
    """The result upwards, and across it each input whose partner can be the parameter of the curves."""
    *inputs, result = names
    if len(inputs) != 2 or spec.file.chart.x or spec.file.chart.y or axis_names(spec, names)[1] == result:
        return []
    relation, measure = spec.relation, Axis.plain(result, spec.relation.ranges[result])
    levels = measure.position(relation.solve_one(lattice(relation, inputs, 81))[result]).reshape(9, 9)

    def weakness(name: str) -> float:
        """The stronger input goes across. Of two that are much alike, the first does."""
        number = inputs.index(name)
        return -float(np.nansum(np.abs(np.diff(levels, axis=number)))) / (1 + number / 2)

    def is_stepped(name: str) -> bool:
        """Its lines would fall onto each other, and nobody may interpolate between those that do not."""
        changes = np.abs(np.diff(levels, axis=inputs.index(name)))
        return bool((changes < _NO_CHANGE).sum() > (changes >= _NO_CHANGE).sum() > 0)

    wishes = [name for name in inputs if spec.variables[name].scale or spec.variables[name].reverse]
    unlisted = [name for name in inputs if not spec.variables[name].listed]
    stepped = [name for name in unlisted if is_conditional(binding(relation, *names).residual) and is_stepped(name)]
    across = sorted(wishes or stepped or unlisted or inputs, key=weakness)
    return [(name, result) for name in across] if len(wishes) < 2 else []


def _suits(spec: ChartSpec, form: Separation, names: Sequence[str]) -> bool:
    """Whether the axes that it needs are readable, and graduated as the author wants them."""
    for name in (name for name in names if name in form.warps and spec.variables[name].scale):
        bounds = spec.relation.ranges[name]
        if proportion(form.warps[name], Axis.plain(name, bounds).as_wished(spec.variables[name]).warp, bounds) is None:
            return False
    return _is_readable(spec.relation, form, names)


def binding(relation: Relation, *names: str) -> Equation:
    """The equation that gives the last name from the others."""
    return next(equation for equation in relation.among(names) if names[-1] in equation.names)


def _is_readable(relation: Relation, form: Separation, names: Sequence[str]) -> bool:
    """Straight lines are not worth an axis that squeezes a quarter of its range into a millimetre."""

    def least_room(name: str) -> float:
        low, high = relation.ranges[name]
        axis = Axis(name, low, high, form.warps[name])
        rooms = (
            np.diff(axis.position(quarters)).min() for quarters in (np.linspace(low, high, 5), spread(low, high, 5))
        )
        return float(max(rooms))

    return all(least_room(name) > _LEAST_QUARTER for name in names if name in form.warps)


def _axis_for_curves(relation: Relation, name: str, others: Sequence[str], result: str) -> Axis:
    """Even rather than logarithmic where that spreads the curves much better, as for an angle or a probability."""
    low, high = relation.ranges[name]
    plain, even = Axis.plain(name, (low, high)), Axis(name, low, high, np.positive)
    if not is_wide(low, high) or not 0 < high <= 100 * low:
        return plain
    rest = {other: values[:, None] for other, values in lattice(relation, others, 9).items()}
    measure = Axis.plain(result, relation.ranges[result])

    def steepest(axis: Axis) -> float:
        levels = measure.position(relation.solve_one({name: axis.value(np.linspace(0, 1, 41)), **rest})[result])
        return float(np.nan_to_num(np.abs(np.diff(levels))).max(axis=1).mean())

    return even if steepest(even) < _MUCH_EVENER * steepest(plain) else plain


def _straight(relation: Relation, name: str, form: Separation, x: Axis, y: Axis) -> StraightFamily | None:
    """None where the form needs the axes graduated otherwise than they are."""
    normal, offset = [], form.constant
    for axis in (x, y):
        warp = form.warps.get(axis.variable)
        ratio = proportion(warp, axis.position, (axis.low, axis.high)) if warp else (0.0, 0.0)
        if ratio is None:
            return None
        normal.append(ratio[0])
        offset += ratio[1]
    own = form.warps[name]
    return StraightFamily(name, *relation.ranges[name], (normal[0], normal[1]), lambda v: np.negative(own(v) + offset))
