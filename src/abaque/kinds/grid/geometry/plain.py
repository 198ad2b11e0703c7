"""The plain grid abaque: two variables on the axes, and a family of lines for each of the others."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.lines.family import CurvedFamily, Family, StraightFamily
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import linear_coefficients
from abaque.anamorphosis.separating.algebraic import Separation, separate, weakest
from abaque.anamorphosis.separating.numerical import separate_numerically
from abaque.errors import ChartError, join_names
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Equation, names_in_order
from abaque.formula.relation import Relation
from abaque.formula.sampling import is_wide, sample_range
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.lookup_tables import table_calls
from abaque.spec.ranges import lattice_cases

Straighten: TypeAlias = Literal["by any means", "on plain axes", "exactly", "never"]
_LEAST_QUARTER = 0.004  # of an axis, for a quarter of its range: about a millimetre on A4
_MUCH_EVENER = 0.7  # of the steepest step on a logarithmic axis, which is the custom and is not given up for less


_NO_CHANGE = 1e-12  # of the scale of the result
_LATTICE_SIDE = 9  # values of each input, enough to tell which has more effect
_FIRST_INPUT_FAVOUR = 0.5  # the second input goes across only if it is stronger by this share
_MOST_EVEN_RATIO = 100  # of a range's ends; on an even axis, a wider one would lose its low values
_NEARLY_PLAIN = 0.05  # of an axis, by which a value may stand off its place on a plain one unnoticed
_STEEPNESS_SAMPLES = 41  # along an axis, between which the steepest step is sought


def plain_grid(
    spec: ChartSpec, names: Sequence[str], straighten: Straighten = "by any means", axes: tuple[str, str] | None = None
) -> Grid:
    """Return a grid of one panel for two inputs, with straight families where `straighten` and the formula allow.

    To straighten "by any means" includes a numerical fit. "on plain axes" is the same, but keeps only axes that
    look even or logarithmic. `axes` names the variables across and upwards, if they are given.
    """
    relation = spec.relation
    x, y = axes or axis_names(spec, names)
    equations = {
        name: equation_for(relation, x, y, name) for name in spec.drawn_names if name in names and name not in (x, y)
    }
    forms = {
        name: None if straighten == "never" else separate(equation, relation) for name, equation in equations.items()
    }
    has_requested_scale = any(spec.variables[name].scale for name in (x, y))
    free = not has_requested_scale and not any(is_conditional(equation.residual) for equation in equations.values())
    if straighten in ("by any means", "on plain axes") and len(forms) == 1 and not any(forms.values()) and free:
        forms = {name: separate_numerically(relation, [x, y, name]) for name in forms}
    forms = {name: form if form and _has_suitable_axes(spec, form, (x, y)) else None for name, form in forms.items()}
    if straighten == "on plain axes":
        forms = {name: form if form and _looks_plain(spec, form, (x, y)) else None for name, form in forms.items()}
    found = [form for form in forms.values() if form]

    def axis_of(name: str, other: str) -> Axis:
        for form in found:
            if name in form.warps:
                return Axis(name, *relation.ranges[name], form.warps[name])
        if _is_tabled_evenly(spec, name):
            return Axis(name, *relation.ranges[name], np.positive)
        return _axis_for_curves(relation, name, [other], next(iter(forms)))

    across, up = (axis.as_requested(spec.variables[axis.variable]) for axis in (axis_of(x, y), axis_of(y, x)))
    families: list[Family] = []
    for name, form in forms.items():
        straight = form and _straight_family(relation, name, form, across, up)
        families.append(straight or CurvedFamily(name, *relation.ranges[name], across, up, equations[name].residual))
    used = [
        form
        for form, family in zip(forms.values(), families, strict=True)
        if form and isinstance(family, StraightFamily)
    ]
    method = weakest({form.method for form in used} | ({"curves"} if len(used) < len(families) else set()))
    return Grid((Panel(across, up, tuple(families)),), side_scales(spec), method, all(form.exact for form in used))


def axis_names(spec: ChartSpec, names: Sequence[str]) -> tuple[str, str]:
    """Return the variables (across, upwards): those that the file names, else the first two that have ranges.

    A variable that requests a graduation gets an axis.
    """

    def rank(name: str) -> tuple[bool, ...]:
        variable = spec.variables[name]
        return bool(variable.choices), not (variable.scale or variable.reverse), name not in spec.names_with_given_range

    chart = spec.file.chart
    chosen = [name for name in (chart.x, chart.y) if name]
    axes = spec.relation.independent_names([*chosen, *sorted(names, key=rank)])
    if axes[: len(chosen)] != chosen:
        raise ChartError(
            f"chart: {join_names(chosen)} follow from each other, so they cannot both be axes; name another"
        )
    if not chosen:
        axes = sorted(axes[:2], key=names.index)
    return (axes[1], axes[0]) if chart.y and not chart.x else (axes[0], axes[1])


def familiar_axes(spec: ChartSpec, names: Sequence[str]) -> list[tuple[str, str]]:
    """Return the (across, upwards) names for ordinary plots of the result against one of the two inputs.

    The input with more effect on the result comes first. The list is empty if the chart file has settled the axes.
    """
    *inputs, result = names
    if len(inputs) != 2 or spec.file.chart.x or spec.file.chart.y or axis_names(spec, names)[1] == result:
        return []
    relation, measure = spec.relation, Axis.plain(result, spec.relation.ranges[result])
    values = relation.solve_one(lattice_cases(relation, inputs, _LATTICE_SIDE**2))[result]
    levels = measure.position(values).reshape(_LATTICE_SIDE, _LATTICE_SIDE)

    def weakness(name: str) -> float:
        """Return a key that sorts the stronger input first. Of two that are much alike, the first wins."""
        number = inputs.index(name)
        return -float(np.nansum(np.abs(np.diff(levels, axis=number)))) / (1 + number * _FIRST_INPUT_FAVOUR)

    def is_stepped(name: str) -> bool:
        """Return whether the input mostly has no effect, so that its lines would fall onto each other."""
        changes = np.abs(np.diff(levels, axis=inputs.index(name)))
        return bool((changes < _NO_CHANGE).sum() > (changes >= _NO_CHANGE).sum() > 0)

    requested = [name for name in inputs if spec.variables[name].scale or spec.variables[name].reverse]
    unlisted = [name for name in inputs if not spec.variables[name].listed_values]
    stepped = [
        name for name in unlisted if is_conditional(equation_for(relation, *names).residual) and is_stepped(name)
    ]
    across = sorted(requested or _tabled_across(spec, unlisted) or stepped or unlisted or inputs, key=weakness)
    return [(name, result) for name in across] if len(requested) < 2 else []


def wants_plain_axes(spec: ChartSpec) -> bool:
    """Return whether the user set an axis, or the formula uses a table. Its readers then expect their usual axes."""
    return bool(spec.file.chart.x or spec.file.chart.y or spec.file.tables)


def has_table_of_curves(spec: ChartSpec) -> bool:
    """Return whether one input plainly belongs across the chart, as the one along which a table's curves run."""
    return bool(_tabled_across(spec, [name for name in inputs_of(spec) if not spec.variables[name].listed_values]))


def _tabled_across(spec: ChartSpec, unlisted: Sequence[str]) -> list[str]:
    """Return a list of the input along which a table's curves run, or an empty one if that is open.

    It is the first of the `unlisted` inputs in the table's arguments, unless two arguments hold such.
    """
    for call in table_calls(spec.printed_equations):
        arguments = [argument for argument in call.arguments if argument.names.intersection(unlisted)]
        if len(arguments) == 1:
            return [name for name in names_in_order([Equation(arguments[0], arguments[0])]) if name in unlisted][:1]
    return []


def _is_tabled_evenly(spec: ChartSpec, name: str) -> bool:
    """Return whether the chart has only tables that are smooth on even axes, and this variable's range suits one."""
    low, high = sorted(np.abs(spec.relation.ranges[name]))
    tables = spec.file.tables.values()
    return (
        bool(tables)
        and all(table.interpolation == "linear-axes" for table in tables)
        and high <= _MOST_EVEN_RATIO * low
    )


def _looks_plain(spec: ChartSpec, form: Separation, names: Sequence[str]) -> bool:
    """Return whether the graduations in `form` would pass for even or logarithmic ones on these variables' axes."""

    def is_plain(name: str) -> bool:
        low, high = spec.relation.ranges[name]
        axis = Axis(name, low, high, form.warps[name])
        shares = np.linspace(0, 1, _STEEPNESS_SAMPLES)
        usual = [
            np.linspace(low, high, len(shares)),
            *([np.geomspace(low, high, len(shares))] if low * high > 0 else []),
        ]
        places = map(axis.position, usual)
        return any(np.abs(found - shares).max() < _NEARLY_PLAIN for found in places)

    return all(is_plain(name) for name in names if name in form.warps)


def _has_suitable_axes(spec: ChartSpec, form: Separation, names: Sequence[str]) -> bool:
    """Return whether the graduations that straighten the lines, in `form`, will do for the axes of these variables.

    Each must match any `scale` that its variable asks for, and must not squeeze a quarter of its range to nothing.
    """
    for name in (name for name in names if name in form.warps and spec.variables[name].scale):
        bounds = spec.relation.ranges[name]
        if (
            linear_coefficients(
                form.warps[name], Axis.plain(name, bounds).as_requested(spec.variables[name]).warp, bounds
            )
            is None
        ):
            return False
    return _is_readable(spec.relation, form, names)


def equation_for(relation: Relation, *names: str) -> Equation:
    """Return the equation that gives the last name from the others."""
    return next(equation for equation in relation.equations_among(names) if names[-1] in equation.names)


def _is_readable(relation: Relation, form: Separation, names: Sequence[str]) -> bool:
    """Return whether the graduations in `form` give each quarter of these variables' ranges over 0.4% of its axis."""

    def least_room(name: str) -> float:
        low, high = relation.ranges[name]
        axis = Axis(name, low, high, form.warps[name])
        rooms = (
            np.diff(axis.position(quarters)).min()
            for quarters in (np.linspace(low, high, 5), sample_range(low, high, 5))
        )
        return float(max(rooms))

    return all(least_room(name) > _LEAST_QUARTER for name in names if name in form.warps)


def _axis_for_curves(relation: Relation, name: str, others: Sequence[str], result: str) -> Axis:
    """Return the variable's axis for a grid of curves: logarithmic if its range is wide, else even.

    A wide range gets an even axis too if that spreads the curves of `result` much better, as for an angle or a
    probability. `others` are the other inputs.
    """
    low, high = relation.ranges[name]
    plain, even = Axis.plain(name, (low, high)), Axis(name, low, high, np.positive)
    if not is_wide(low, high) or not 0 < high <= _MOST_EVEN_RATIO * low:
        return plain
    rest = {other: values[:, None] for other, values in lattice_cases(relation, others, _LATTICE_SIDE).items()}
    measure = Axis.plain(result, relation.ranges[result])

    def steepest(axis: Axis) -> float:
        values = axis.value(np.linspace(0, 1, _STEEPNESS_SAMPLES))
        levels = measure.position(relation.solve_one({name: values, **rest})[result])
        return float(np.nan_to_num(np.abs(np.diff(levels))).max(axis=1).mean())

    return even if steepest(even) < _MUCH_EVENER * steepest(plain) else plain


def _straight_family(relation: Relation, name: str, form: Separation, x: Axis, y: Axis) -> StraightFamily | None:
    """Return the variable's family of straight lines on the axes `x` and `y`, or None if they would not be straight.

    `form` is the formula as a sum with one term for each variable. Each axis must be graduated by its own term.
    """
    normal, offset = [], form.constant
    for axis in (x, y):
        warp = form.warps.get(axis.variable)
        ratio = linear_coefficients(warp, axis.position, (axis.low, axis.high)) if warp else (0.0, 0.0)
        if ratio is None:
            return None
        normal.append(ratio[0])
        offset += ratio[1]
    family_warp = form.warps[name]
    return StraightFamily(
        name, *relation.ranges[name], (normal[0], normal[1]), lambda v: np.negative(family_warp(v) + offset)
    )
