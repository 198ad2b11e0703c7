"""The search for false readings: whatever can be read off the chart must be a true case.

From true cases, each variable in turn runs over its whole range. Wherever the chart agrees, the formula must too.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.inputs import inputs_first, inputs_of
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.sampler import usual_cases
from abaque.anamorphosis.scales.axis import Axis
from abaque.errors import join_names
from abaque.formula.algebra import net_exponent
from abaque.formula.expression import Array
from abaque.formula.numerals import format_named_value
from abaque.formula.roots import bisect
from abaque.formula.sampling import Cases, Indices
from abaque.spec.chart_spec import ChartSpec

Misses: TypeAlias = Callable[[Cases], Iterator[Array]]  # signed, in shares of a frame; all are 0 for a reading

_CASES = 40  # true cases from which the search starts
_SHARES = np.linspace(0.001, 0.999, 65)  # the shares of a range at which each variable is tried
_ON_THE_INK = 1e-5  # of a frame; a case that misses the lines by less is a reading of the chart
_HAIR = 1e-4  # of a scale: the step to either side of a reading at which the formula is asked
_NOISE = 1e-10  # where a variable hardly matters, a miss changes sign by rounding alone
_APART = 0.02  # of a scale. Nearer to a true value, it is that value, as a fitted chart gives it
_HALVINGS = 24  # of the gap between two shares, which brings a crossing well within _ON_THE_INK
_DRAWS = 4 * _CASES  # asked for, as some fall out of range


def keeps_signs(spec: ChartSpec, method: str) -> bool:
    """Return whether the chart is drawn by logarithms from a product of powers of positive variables.

    No sign is lost then, so whatever can be read off the chart satisfies the formula.
    """
    relation = spec.relation
    powers = (net_exponent(equation, name) for equation in relation.equations for name in equation.names)
    return method == "logarithmic" and relation.positive_names >= set(spec.drawn_names) and None not in powers


def find_false_reading(spec: ChartSpec, misses: Misses, exact: bool) -> str | None:
    """Return words that cite a case which the chart gives and the formula does not, or None if none is found.

    If the chart claims to be `exact`, a true case that it misses counts too.
    """
    true = {name: values[:_CASES] for name, values in usual_cases(spec, _DRAWS).items()}
    with np.errstate(all="ignore"):
        if exact:
            missed = np.flatnonzero((np.abs(list(misses(true))) > _APART).any(axis=0))
            if len(missed):
                return f"it misses {_describe_case(spec, true, int(missed[0]))}"
        found = (_false_reading_along(spec, name, true, misses) for name in inputs_first(spec) if len(true[name]))
        return next(filter(None, found), None)


def _false_reading_along(spec: ChartSpec, name: str, true: Cases, misses: Misses) -> str | None:
    """Return words that cite a case which the chart gives and the formula does not, or None if none is found.

    From each of the `true` cases, the variable `name` runs over its range. `misses` is zero where the chart agrees.
    """
    relation = spec.relation
    axis = Axis.plain(name, relation.ranges[name])

    def miss_table(rows: Indices, shares: Array) -> Array:
        return np.array(list(misses({key: values[rows] for key, values in true.items()} | {name: axis.value(shares)})))

    count = len(true[name])
    rows, shares = np.repeat(np.arange(count), len(_SHARES)), np.tile(_SHARES, count)
    sampled = miss_table(rows, shares).reshape(-1, count, len(_SHARES))
    which, row, column = np.nonzero(sampled[..., :-1] * sampled[..., 1:] < -(_NOISE**2))
    true_share = axis.position(true[name][row])
    elsewhere = (true_share < _SHARES[column] - _APART) | (true_share > _SHARES[column + 1] + _APART)
    which, row, column = which[elsewhere], row[elsewhere], column[elsewhere]
    low, high = _SHARES[column], _SHARES[column + 1]
    if not len(row):
        return None
    sign = np.sign(sampled[which, row, column])
    share, _ = bisect(lambda at: np.sign(miss_table(row, at)[which, np.arange(len(row))]) == sign, low, high, _HALVINGS)
    read = np.abs(miss_table(row, share)).max(axis=0) < _ON_THE_INK
    row, share = row[read], share[read]
    reading = {key: values[row] for key, values in true.items()} | {name: axis.value(share)}
    beside = [{**reading, name: axis.value(share + step)} for step in (-_HAIR, 0, _HAIR)]
    false = np.flatnonzero(~_formula_agrees(spec, reading, beside))
    if len(false):
        return f"it gives {_describe_case(spec, reading, int(false[0]))}, which the formula does not"
    return None


def _formula_agrees(spec: ChartSpec, reading: Cases, beside: Sequence[Cases]) -> NDArray[np.bool_]:
    """Return for each case read off the chart whether the formula gives nearly the same results.

    `beside` holds copies of the cases with one value nudged either way. A result agrees if it lies between the least
    and the greatest that the formula gives for those, give or take 2% of its scale.
    """
    relation, inputs = spec.relation, inputs_of(spec)
    found = [relation.solve({name: case[name] for name in inputs}) for case in beside]
    rows = np.concatenate([solutions.case for solutions in found])
    agrees = np.ones(len(reading[inputs[0]]), bool)
    for name in (name for name in inputs_first(spec) if name not in inputs):
        axis = Axis.plain(name, relation.ranges[name])
        low, high = np.full(len(agrees), np.inf), np.full(len(agrees), -np.inf)
        values = np.concatenate([solutions.values[name] for solutions in found])
        np.minimum.at(low, rows, values)
        np.maximum.at(high, rows, values)
        place = axis.position(reading[name])
        agrees &= axis.value(place + _APART) >= np.minimum(low, axis.high)
        agrees &= axis.value(place - _APART) <= np.maximum(high, axis.low)
        agrees &= np.isfinite(low)
    return agrees


def _describe_case(spec: ChartSpec, cases: Cases, row: int) -> str:
    """Return one row of the cases in words, as a list of each variable with its value and show unit."""
    return join_names(
        format_named_value(name, float(cases[name][row]), spec.variables[name].show) for name in inputs_first(spec)
    )


def panel_misses(panel: Panel, cases: Cases) -> Iterator[Array]:
    """Yield for each family the signed distance of each case's point from the line of that case's value.

    The frame counts as 1 wide and 1 high. All distances are zero for a case that can be read off the panel.
    """
    points = np.stack([axis.position(cases[axis.variable]) for axis in (panel.x, panel.y)], axis=-1)
    return (family.signed_offset(points, cases[family.variable], np.ones(2)) for family in panel.families)
