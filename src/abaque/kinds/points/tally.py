"""A points chart as tables of whole points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from abaque.anamorphosis.inputs import require_ranges
from abaque.anamorphosis.sampler import usual_cases
from abaque.formula.interval import Interval
from abaque.formula.numerals import round_values
from abaque.kinds.points.geometry.points import Points, Stretch
from abaque.kinds.points.kind import points_of
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import example_values

_MOST_VALUES, _MOST_TOTALS = 16, 26  # of one table
_MOST_SCORES = 40  # totals of a score that are all listed; about as many as a page holds
_CASES = 2000  # over which the error of rounding is measured; enough to come near the largest


@dataclass(frozen=True)
class Scores:
    """The table of one input, for the `given` choices: its values, and the whole points of each."""

    variable: str
    given: Mapping[str, float]
    values: Sequence[Interval]  # single values, or all those of a step
    points: Sequence[int]


@dataclass(frozen=True)
class Tally:
    """A points chart as tables: whole points for each input, and the results at round totals."""

    scores: Sequence[Scores]
    totals: Sequence[float]
    results: Mapping[str, Sequence[float]]  # at those totals; of type int where they are whole
    most_points: float  # by which rounding can change a total
    errors: Mapping[str, tuple[float, float]]  # that it causes in each result: the median and the largest found


def tally(spec: ChartSpec) -> Tally:
    """Return the formula as tables of whole points, with the errors that the rounding causes."""
    require_ranges(spec)
    with np.errstate(all="ignore"):
        points = points_of(spec)
        tables = list(_input_tables(spec, points))
        names = list(dict.fromkeys(stretch.variable for stretch in points.results))
        totals = np.array(round_values(*points.totals, _MOST_TOTALS))
        if points.is_score and np.ptp(points.totals) <= _MOST_SCORES:
            totals = np.arange(round(points.totals[0]), round(points.totals[1]) + 1.0)
        results = {name: points.result(name, totals).tolist() for name in names}
        case = usual_cases(spec, _CASES)
        rounded = np.asarray(sum(np.round(of_input) for of_input in points.input_points(case).values()))
        misses = {name: np.abs(points.result(name, rounded) - case[name]) for name in names}
    results |= {name: [round(value) for value in results[name]] for name in points.whole_results}
    errors = {name: (float(np.nanmedian(miss)), float(np.nanmax(miss))) for name, miss in misses.items()}
    return Tally(tables, totals.tolist(), results, 0 if points.is_score else len(points.floors) / 2, errors)


def _input_tables(spec: ChartSpec, points: Points) -> Iterator[Scores]:
    """Yield a table of values with their whole points for each input, and each combination of choices it depends on."""
    for (name, given), group in groupby(points.inputs, lambda stretch: (stretch.variable, stretch.given)):
        stretches = list(group)
        variable, bounds = spec.variables[name], spec.relation.ranges[name]
        values = list(dict.fromkeys(variable.choices.values())) or example_values(variable, bounds, _MOST_VALUES)
        scores: dict[Interval, int] = {}
        for stretch in stretches:
            if variable.listed_values:
                entries = [Interval(value, value) for value in values if stretch.values.holds(value)]
            elif stretch.is_step:
                entries = [stretch.values]
            else:
                entries = _slope_entries(stretch, values, stretches)
            for entry in entries:
                scores[entry] = round(float(stretch.points(np.asarray(entry.low))))
        yield Scores(name, given, list(scores), list(scores.values()))


def _slope_entries(slope: Stretch, values: Sequence[float], stretches: Sequence[Stretch]) -> list[Interval]:
    """Return the values to list in a table of points, for one interval over which the points rise or fall.

    They are the round `values` within it, and its ends, so that nobody interpolates across a jump. An end that belongs
    to the neighbouring interval is listed as just below or just above its value.
    """
    low, high = slope.bounds
    others = [other.values for other in stretches if other is not slope]
    entries = [Interval(value, value) for value in values if slope.values.holds(value)]
    # An end that the next stretch shares is no jump, and needs no row.
    if not (slope.values.includes_low and any(other.holds(low) for other in others)):
        entries.insert(0, Interval(low, low, includes_low=slope.values.includes_low))
    if not (slope.values.includes_high and any(other.holds(high) for other in others)):
        entries.append(Interval(high, high, includes_high=slope.values.includes_high))
    return entries
