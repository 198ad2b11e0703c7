"""Cases that lie beyond the last line of a chart, in a band that has no end."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array, evaluate
from abaque.formula.numerals import format_named_value
from abaque.formula.relation import Solutions
from abaque.formula.sampling import sample_range
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import is_in_open_band

_TRIALS = 9  # values over the range, along which the equation must come ever nearer to holding


def solve_with_open_bands(spec: ChartSpec, given: Mapping[str, Array]) -> Solutions:
    """Return the solutions, and a row with an infinite value for each case that has none but lies in an open band."""
    found = spec.relation.solve(given)
    known = {name: np.ravel(values) for name, values in given.items()}
    count = len(next(iter(known.values()), ()))
    unsolved = np.flatnonzero(np.bincount(found.case, minlength=count) == 0)
    if not len(unsolved):
        return found
    added = {name: values[unsolved] for name, values in known.items()}
    for name, values in _values_beyond(spec, added).items():
        rows = Solutions(unsolved, {**added, name: values}).select(np.isinf(values))
        both = {key: np.r_[column, rows.values[key]] for key, column in found.values.items()}
        cases = np.r_[found.case, rows.case]
        found = Solutions(cases, both).select(np.argsort(cases, kind="stable"))
    return found


def is_off_chart(spec: ChartSpec, name: str, values: Array) -> NDArray[np.bool_]:
    """Return for each value whether it lies outside the variable's range. An open band is a part of the chart."""
    outside, variable = spec.relation.is_out_of_range(name, values), spec.variables[name]
    if not variable.bands or not outside.any():
        return outside
    may_be_on_chart = outside & (np.isinf(values) | _has_only_listed_lines(spec, name))
    in_band = np.zeros(np.shape(values), bool)
    in_band[may_be_on_chart] = [
        is_in_open_band(variable, spec.relation.ranges[name], value) for value in np.asarray(values)[may_be_on_chart]
    ]
    return np.asarray(outside & ~in_band)


def _has_only_listed_lines(spec: ChartSpec, name: str) -> bool:
    """Return whether the variable's range is merely the span of its `values`, and no limit that the author gave."""
    return bool(spec.variables[name].values) and not spec.variables[name].range


def without_infinities(values: Array) -> Array:
    """Return the values with NaN in place of each infinite one."""
    return np.where(np.isinf(values), np.nan, values)


def _values_beyond(spec: ChartSpec, known: Mapping[str, Array]) -> dict[str, Array]:
    """Return by name the one unknown's value in each case: inf or -inf if it lies in an open band, and else NaN.

    It is meant for cases without a solution, as above a table's last centile. It is empty unless one variable is
    unknown, and has bands.
    """
    relation = spec.relation
    unknown = [name for name in relation.names if name not in known]
    if len(unknown) != 1 or not spec.variables[unknown[0]].bands or unknown[0] not in relation.ranges:
        return {}
    (name,) = unknown
    bounds, shape = relation.ranges[name], np.broadcast_shapes(*(values.shape for values in known.values()))
    residual = next(equation for equation in relation.equations if name in equation.names).residual
    trials = sample_range(*bounds, _TRIALS).reshape(-1, *[1] * len(shape))
    misses = np.broadcast_to(evaluate(residual, {**known, name: trials}), (_TRIALS, *shape))
    changes = np.diff(misses * np.sign(misses[0]), axis=0)
    keeps_sign = misses[0] * misses[-1] > 0
    found = np.full(shape, np.nan)
    for end, nearing in ((np.inf, -changes), (-np.inf, changes)):
        if is_in_open_band(spec.variables[name], bounds, end):
            found = np.where(keeps_sign & (nearing >= 0).all(axis=0) & (nearing > 0).any(axis=0), end, found)
    return {name: found}


def cite_beyond(spec: ChartSpec, name: str, value: float) -> str:
    """Return an infinite value for a message, by the end of the range that it passes: "centile > 95"."""
    low, high = spec.relation.ranges[name]
    sign, end = (">", high) if value > 0 else ("<", low)
    return format_named_value(name, end, spec.variables[name].show).replace("=", sign, 1)
