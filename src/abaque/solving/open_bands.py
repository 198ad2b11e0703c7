"""Cases that lie beyond the last line of a chart, in a band that has no end."""

from collections.abc import Mapping

import numpy as np

from abaque.formula.expression import Array, evaluate
from abaque.formula.numerals import format_named_value
from abaque.formula.sampling import sample_range
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import is_in_open_band

_TRIALS = 9  # values over the range, along which the equation must come ever nearer to holding


def values_beyond(spec: ChartSpec, known: Mapping[str, Array]) -> dict[str, Array]:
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
