"""A points chart as tables of whole points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from abaque.anamorphosis.inputs import require_ranges
from abaque.anamorphosis.points import Points, Stretch
from abaque.anamorphosis.reader import usual_cases
from abaque.formula.numerals import round_values
from abaque.kinds.points.kind import points_of
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import round_cases

_MOST_VALUES, _MOST_TOTALS = 16, 26  # of one table
_CASES = 2000


@dataclass(frozen=True)
class Scores:
    variable: str
    given: Mapping[str, float]
    values: Sequence[float]
    points: Sequence[int]


@dataclass(frozen=True)
class Tally:
    scores: Sequence[Scores]
    totals: Sequence[float]
    results: Mapping[str, Sequence[float]]  # at those totals
    most_points: float  # by which rounding can change a total
    errors: Mapping[str, tuple[float, float]]  # that it causes in each result: the median and the largest found


def tally(spec: ChartSpec) -> Tally:
    require_ranges(spec)
    with np.errstate(all="ignore"):
        points = points_of(spec)
        tables = list(_tables(spec, points))
        names = list(dict.fromkeys(own.variable for own in points.results))
        totals = np.array(round_values(*points.totals, _MOST_TOTALS))
        results = {name: points.result(name, totals).tolist() for name in names}
        case = usual_cases(spec, _CASES)
        rounded = np.asarray(sum(np.round(own) for own in points.of(case).values()))
        misses = {name: np.abs(points.result(name, rounded) - case[name]) for name in names}
    errors = {name: (float(np.nanmedian(miss)), float(np.nanmax(miss))) for name, miss in misses.items()}
    return Tally(tables, totals.tolist(), results, len(points.floors) / 2, errors)


def _tables(spec: ChartSpec, points: Points) -> Iterator[Scores]:
    """One for each input, and for each choice that it depends on."""
    cases: dict[object, Stretch] = {(own.variable, *own.given.values()): own for own in points.inputs}
    for own in cases.values():
        variable, bounds = spec.variables[own.variable], spec.relation.ranges[own.variable]
        values = list(dict.fromkeys(variable.choices.values())) or round_cases(variable, bounds, _MOST_VALUES)
        values = values if variable.listed else sorted({*values, *bounds})
        yield Scores(own.variable, own.given, values, np.round(own.points(np.array(values))).astype(int).tolist())
