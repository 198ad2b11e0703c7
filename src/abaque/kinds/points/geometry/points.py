"""A summation in points: each input's least contribution is 0, and the strongest spans 100."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.ranking.estimate import Case
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import Warp, pieces
from abaque.errors import ChartError
from abaque.formula.expression import Array, evaluate
from abaque.formula.interval import Interval
from abaque.formula.numerals import exact, round_outwards, roundest
from abaque.formula.sampling import Range, spread
from abaque.kinds.points.geometry.summation import InputTerm, Summation
from abaque.kinds.points.geometry.thresholds import between_jumps
from abaque.spec.chart_spec import ChartSpec

FULL = 100  # points of the strongest input
_MOST_BRANCHES = 6  # between two jumps
_TAIL = 0.001  # a probability is drawn no nearer than this to 0 or 1
_OVERHANG = 0.012  # of the largest total, by which a result's scale may run on to a round end
_RUNS_AWAY = 1.05  # a true turning point lies hardly beyond the samples next to it
_SAME_TOTAL = 1e-6  # points: far below what shows on paper
_FROM_ZERO = 0.2  # of the total's scale, which it would rather waste than not start at 0


@dataclass(frozen=True)
class Stretch:
    """Values of a variable over which its points run one way, or stay the same: a slope, or a step."""

    variable: str
    values: Interval
    points: Warp  # at an end that the interval leaves out, those that the stretch itself comes to
    given: Mapping[str, float]  # the choices for which it holds
    is_step: bool = False

    @property
    def bounds(self) -> Range:
        return self.values.low, self.values.high

    def holds(self, case: Mapping[str, float]) -> bool:
        chosen = all(np.isclose(case[name], value) for name, value in self.given.items())
        return chosen and self.values.holds(case[self.variable])


@dataclass(frozen=True)
class Points:
    summation: Summation
    per_level: float  # points for one unit of the sum
    floors: Mapping[str, float]  # each term's least level
    inputs: Sequence[Stretch]
    results: Sequence[Stretch]  # their points are totals
    totals: Range  # that are drawn

    def of(self, case: Case) -> dict[str, Array]:
        return {t.variable: (t.level(case) - self.floors[t.variable]) * self.per_level for t in self.summation.terms}

    def result(self, name: str, total: Array) -> Array:
        return self.summation.result(name, total / self.per_level + sum(self.floors.values()))


def in_points(spec: ChartSpec, summed: Summation, results: Sequence[str]) -> Points:
    found = {term.variable: list(_input_stretches(spec, term)) for term in summed.terms}
    reaches = {
        name: np.concatenate([own.points(np.array(spec.variables[name].listed or own.bounds)) for own in stretches])
        for name, stretches in found.items()
    }
    floors = {name: float(reach.min()) for name, reach in reaches.items()}
    per_level = FULL / max(float(np.ptp(reach)) for reach in reaches.values())
    most = per_level * sum(float(np.ptp(reach)) for reach in reaches.values())

    def counted(own: Stretch) -> Stretch:
        floor = floors[own.variable]
        return replace(own, points=lambda values: (own.points(values) - floor) * per_level)

    inputs = [counted(own) for stretches in found.values() for own in stretches]
    draft = Points(summed, per_level, floors, inputs, (), (0, most))
    scales = [stretch for name in results for stretch in _result_stretches(spec, draft, name)]
    ends = np.concatenate([own.points(np.array(own.bounds)) for own in scales])
    start = 0 if ends.min() < _FROM_ZERO * ends.max() else float(ends.min())
    return Points(summed, per_level, floors, inputs, scales, round_outwards(start, min(most, float(ends.max()))))


def _input_stretches(spec: ChartSpec, term: InputTerm) -> Iterator[Stretch]:
    """For each set of choices that the term depends on, in rising order. Their points are still the term's levels."""
    name, variable, bounds = term.variable, spec.variables[term.variable], spec.relation.ranges[term.variable]
    for values in product(*(dict.fromkeys(spec.variables[other].choices.values()) for other in term.given)):
        given = dict(zip(term.given, values, strict=True))
        if variable.choices:
            level = _level_within(term, given, Interval(*bounds))
            if _runs_away(level, np.array(variable.listed), []):
                raise _infinite_points(name)
            yield Stretch(name, Interval(*bounds), level, given)
            continue
        intervals = between_jumps(term.formula, name, given, bounds)
        stretches = [stretch for interval in intervals for stretch in _slopes_and_steps(term, given, interval)]
        if variable.whole and len(intervals) > 1:
            stretches = list(_in_whole_numbers(stretches))
        yield from stretches


def _level_within(term: InputTerm, given: Mapping[str, float], interval: Interval) -> Warp:
    """The term as a function that never takes a value from beyond a threshold."""
    others = {name: np.asarray(value) for name, value in given.items()}
    return lambda values: term.level({term.variable: np.clip(values, *interval.inner), **others})


def _slopes_and_steps(term: InputTerm, given: Mapping[str, float], interval: Interval) -> Iterator[Stretch]:
    """The stretches of an interval within which the term does not jump."""
    level, (first, last) = _level_within(term, given, interval), interval.inner
    found = pieces(level, (first, last)) if first < last else [((first, last), True)]
    if _runs_away(level, spread(first, last, 257), [ends for ends, _ in found]):
        raise _infinite_points(term.variable)
    if len(found) > _MOST_BRANCHES + sum(is_step for _, is_step in found):
        raise ChartError(f"the points of {term.variable} turn back too often; narrow its range")
    for (low, high), is_step in found:
        values = Interval(low, high)
        if low == first:
            values = replace(values, low=interval.low, includes_low=interval.includes_low)
        if high == last:
            values = replace(values, high=interval.high, includes_high=interval.includes_high)
        yield Stretch(term.variable, values, _level_within(term, given, values), given, is_step)


def _in_whole_numbers(stretches: Sequence[Stretch]) -> Iterator[Stretch]:
    """For a count, "6 to < 10" is "6 to 9". A stretch that holds no whole number goes."""
    for stretch in stretches:
        first, last = stretch.values.inner
        low, high = math.ceil(first), math.floor(last)
        if low <= high:
            yield replace(stretch, values=Interval(low, high), is_step=stretch.is_step or low == high)


def _infinite_points(name: str) -> ChartError:
    return ChartError(
        f"somewhere in the range of {name} its points would be infinite, as for a factor or a divisor of 0; "
        "keep the range clear of that, or draw it as a grid"
    )


def _runs_away(level: Warp, trials: Array, stretches: Sequence[Range]) -> bool:
    """At a pole between two trials, or where the logarithm of a factor turns at infinity as that passes through 0."""
    usual = level(trials)
    if not np.isfinite(usual).all() or any(low > high for low, high in stretches):
        return True
    closer = [level(np.linspace(*ends, 65)) for ends in stretches]
    return bool(closer) and bool(np.ptp(closer) > _RUNS_AWAY * np.ptp(usual) + 1e-12)


def _result_stretches(spec: ChartSpec, draft: Points, name: str) -> Iterator[Stretch]:
    def follow(totals: Array) -> Array:
        return draft.result(name, totals)

    low, high = spec.relation.ranges[name]
    reach = follow(np.linspace(*draft.totals, 257))
    whole = 100 if spec.variables[name].show == "%" else 1
    if _is_probability(follow, draft.totals, whole) and np.nanmax(reach) - np.nanmin(reach) > 0.1 * whole:
        low, high = max(low, _TAIL * whole), min(high, (1 - _TAIL) * whole)
    found = []
    overhang = _OVERHANG * draft.totals[1]
    for totals in _within(follow, (-overhang, draft.totals[1] + overhang), (low, high)):
        inverse, reached = Axis(name, *totals, follow), np.clip(totals, *draft.totals)
        ends = np.sort(
            np.clip([roundest(*pair) for pair in zip(follow(reached), inverse.ends, strict=True)], low, high)
        )
        ends = np.where(np.isclose(ends, (low, high), rtol=1e-6, atol=0), (low, high), ends)
        if reached[1] - reached[0] > _SAME_TOTAL and exact(ends[0]) < exact(ends[1]):  # not mere rounding noise
            found.append(Stretch(name, Interval(float(ends[0]), float(ends[1])), _totals_of(draft, inverse), {}))
    if not 0 < len(found) <= _MOST_BRANCHES:
        raise ChartError(f"{name} has no scale under the total, or one that turns back too often; change its range")
    yield from found


def in_tails(points: Points, case: Mapping[str, Array]) -> NDArray[np.bool_]:
    """The cases in which a probability is nearer to 0 or 1 than its scale goes."""
    found = np.zeros(len(next(iter(case.values()))), bool)
    for own in points.results:
        (low, high), values = own.bounds, case[own.variable]
        for whole in (1, 100):
            found |= (values < low) & (low == _TAIL * whole)
            found |= (values > high) & (high == (1 - _TAIL) * whole)
    return found


def _is_probability(follow: Warp, totals: Range, whole: float) -> bool:
    """However far the total goes, it stays between none and the whole."""
    values = follow(np.linspace(-20 * totals[1], 20 * totals[1], 201))
    values = values[np.isfinite(values)]
    return bool(len(values) and values.min() >= 0 and 0.9 * whole < values.max() <= whole)


def _within(follow: Warp, totals: Range, bounds: Range) -> Iterator[Range]:
    """The stretches of the total over which a result runs one way within its bounds."""
    stretches = pieces(lambda own: np.clip(follow(own), *bounds), totals)
    return (ends for ends, flat in stretches if not flat)


def _totals_of(draft: Points, inverse: Axis) -> Warp:
    """By formula where that is true all along the stretch: a search over a result that is itself a root is slow."""
    name, (start, end) = inverse.variable, inverse.ends

    def searched(values: Array) -> Array:
        return inverse.exact_value((values - start) / (end - start))

    formula = draft.summation.total_formula(name)
    if formula is None:
        return searched

    def direct(values: Array) -> Array:
        level = evaluate(formula, {name: np.clip(values, min(start, end), max(start, end))})
        return (level - sum(draft.floors.values())) * draft.per_level

    totals = np.linspace(inverse.low, inverse.high, 65)
    return direct if np.allclose(direct(inverse.warp(totals)), totals, rtol=0, atol=_SAME_TOTAL) else searched
