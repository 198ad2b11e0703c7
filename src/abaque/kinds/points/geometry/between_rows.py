"""What it costs to interpolate between the rows that are drawn for listed values of a number."""

import numpy as np

from abaque.kinds.points.geometry.points import Points, row_conditions
from abaque.spec.chart_spec import ChartSpec

_TRIALS = 33  # values of the rows' own input
_SHARES = np.linspace(0, 1, 11)[:, None]  # of the way from one row to the next


def interpolation_errors(spec: ChartSpec, points: Points) -> dict[str, float]:
    """Return, for each number at whose listed values other inputs have rows, the most points by which a reading in
    proportion between two rows is off.
    """
    errors: dict[str, float] = {}
    for term in points.summation.terms:
        listed = spec.variables[term.variable].listed_values
        along = np.array(listed) if listed else np.linspace(*spec.relation.ranges[term.variable], _TRIALS)
        for name in (name for name in term.given if not spec.variables[name].choices):
            others, rows = [other for other in term.given if other != name], np.sort(spec.variables[name].values)
            between = rows[:-1, None, None] + np.diff(rows)[:, None, None] * _SHARES
            worst = 0.0
            for given in row_conditions(spec, others):
                held = {other: np.asarray(value) for other, value in given.items()}
                levels = term.level({term.variable: along, name: between, **held})
                in_proportion = levels[:, :1] * (1 - _SHARES) + levels[:, -1:] * _SHARES
                worst = max(worst, float(np.abs(levels - in_proportion).max()))
            errors[name] = errors.get(name, 0) + worst * abs(points.per_level)
    return errors
