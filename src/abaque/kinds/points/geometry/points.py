"""A summation in points: a score's own, or such that each input starts at 0 and the strongest spans 100."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.sampler import usual_cases
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import Warp, slopes_and_flats
from abaque.errors import ChartError
from abaque.formula.expression import Array, evaluate
from abaque.formula.interval import Interval
from abaque.formula.numerals import round_outwards, round_significant, to_decimal
from abaque.formula.sampling import Cases, Range, sample_range
from abaque.kinds.points.geometry.scale_ends import round_end
from abaque.kinds.points.geometry.summation import InputTerm, Summation
from abaque.kinds.points.geometry.thresholds import intervals_between_jumps
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Histogram, Variable

FULL_POINTS = 100  # points of the strongest input
_MOST_BRANCHES = 6  # between two jumps
_TAIL = 0.001  # a probability is drawn no nearer than this to 0 or 1
_OVERHANG = 0.012  # of the largest total, by which a result's scale may run on to a round end
_MOST_CUT = 0.08  # of a result's scale, which it may lose for a round end where no case of the data lies
_WHOLE = 1e-9  # from a whole number, within which a score's points are whole
_MOST_TURN_SHIFT, _MOST_TURN_DIGITS = 0.2, 4  # of the shorter slope beside a turn; and the digits of its label
_UNSEEN = 5e-4  # of a row's length: thinner than its ticks
_RARE = 0.005  # of a reader's cases, that may lie beyond each round end of a fitted model's result
_HAIR = 2e-5  # of the totals: a few thousandths of a mm
_RUNS_AWAY = 1.05  # a true turning point lies hardly beyond the samples next to it
_SAME_TOTAL = 1e-6  # points: far below what shows on paper
_FROM_ZERO = 0.2  # of the total's scale, which it would rather waste than not start at 0
_TRIALS, _CLOSER_TRIALS = 257, 65  # values at which a function is tried: over a range, and within one stretch of it
_WIDE_PROBABILITY = 0.1  # of the whole; a probability that spans less is shown in full, however small it is
_FAR_TOTALS, _FAR_TRIALS = 20, 201  # times the largest total, either way: far enough for a probability to level off
_NEARLY_WHOLE = 0.9  # of the whole, which a probability must pass somewhere out there


@dataclass(frozen=True)
class Stretch:
    """Values of a variable over which its points run one way, or stay the same: a slope, or a step."""

    variable: str
    values: Interval
    points: Warp  # from values to points; at an end that the interval leaves out, their limit
    given: Mapping[str, float]  # the choices for which it holds
    is_step: bool = False
    is_result: bool = False

    @property
    def bounds(self) -> Range:
        """The least and the greatest value of this interval of a variable."""
        return self.values.low, self.values.high

    def holds(self, case: Mapping[str, float]) -> bool:
        """Return whether the case's value lies in this interval, and the case has the choices that the
        interval is for.
        """
        chosen = all(np.isclose(case[name], value) for name, value in self.given.items())
        return chosen and self.values.holds(case[self.variable])


@dataclass(frozen=True)
class Points:
    """A points chart before it has paper: the stretches of each input and of each result, in points."""

    summation: Summation
    per_level: float  # points for one unit of the sum
    floors: Mapping[str, float]  # each term's least level
    inputs: Sequence[Stretch]
    results: Sequence[Stretch]  # their points are totals
    totals: Range  # that are drawn
    ruler: Range = (0, FULL_POINTS)  # the ends of the scale of points
    is_score: bool = False  # the points are the formula's own whole numbers
    data_totals: Histogram | None = None  # where the totals of the data lie
    undeclared: Sequence[str] = ()  # inputs from 0 to 1 that seem to be the yes or no of a score

    @property
    def whole_results(self) -> set[str]:
        """The results of a score that are whole at every total, as the score itself is."""
        if not self.is_score:
            return set()
        totals = np.arange(round(self.totals[0]), round(self.totals[1]) + 1.0)
        values = {stretch.variable: self.result(stretch.variable, totals) for stretch in self.results}
        return {name for name, found in values.items() if np.abs(found - found.round()).max() < _WHOLE}

    def input_points(self, cases: Cases) -> dict[str, Array]:
        """Return the points of each input in these cases, by name."""
        return {t.variable: (t.level(cases) - self.floors[t.variable]) * self.per_level for t in self.summation.terms}

    def result(self, name: str, total: Array) -> Array:
        """Return the values of the named result at these totals of points."""
        return self.summation.result(name, total / self.per_level + sum(self.floors.values()))


def scale_to_points(spec: ChartSpec, summed: Summation, results: Sequence[str]) -> Points:
    """Return the sum rescaled to points: the points for each input's values, and the total for each result's values.

    A score of whole points keeps them. Otherwise each input's least contribution becomes 0 points, and the strongest
    input spans 100.
    """
    found = {term.variable: list(_input_stretches(spec, term)) for term in summed.terms}
    reaches = {}
    for name, stretches in found.items():
        listed = spec.variables[name].listed_values
        reaches[name] = np.concatenate([stretch.points(np.array(listed or stretch.bounds)) for stretch in stretches])
    is_score = summed.method == "separable" and _has_whole_points(spec, found, reaches)
    floors = {name: 0.0 if is_score else float(reach.min()) for name, reach in reaches.items()}
    per_level = summed.way if is_score else FULL_POINTS / max(float(np.ptp(reach)) for reach in reaches.values())
    in_points = [(reach - floors[name]) * per_level for name, reach in reaches.items()]
    lows, highs = np.array([(points.min(), points.max()) for points in in_points]).T
    least, most = float(lows.sum()), float(highs.sum())

    def to_points(stretch: Stretch) -> Stretch:
        floor = floors[stretch.variable]
        return replace(stretch, points=lambda values: (stretch.points(values) - floor) * per_level)

    inputs = [to_points(stretch) for stretches in found.values() for stretch in stretches]
    draft = Points(summed, per_level, floors, inputs, (), (least, most), is_score=is_score)
    draft = replace(draft, data_totals=_data_totals(spec, draft))
    if summed.method == "separable":
        draft = replace(draft, undeclared=_undeclared_switches(spec, found, reaches))
    needed = _needed_totals(spec, draft)
    scales = [stretch for name in results for stretch in _result_stretches(spec, draft, name, needed)]
    if is_score:
        return replace(draft, results=scales, ruler=(min(0, round(lows.min())), max(0, round(highs.max()))))
    ends = np.concatenate([stretch.points(np.array(stretch.bounds)) for stretch in scales])
    if draft.data_totals:
        ends = np.append(ends, (draft.data_totals.start, draft.data_totals.to))
    start = 0 if ends.min() < _FROM_ZERO * ends.max() else float(ends.min())
    return replace(draft, results=scales, totals=round_outwards(start, min(most, float(ends.max()))))


def _has_whole_points(spec: ChartSpec, found: Mapping[str, Sequence[Stretch]], reaches: Mapping[str, Array]) -> bool:
    """Return whether each input can only add a whole number, of at most 100.

    `found` has each input's stretches, and `reaches` its term at their ends or at its listed values.
    """
    levels = list(reaches.values())
    for name, stretches in found.items():
        variable = spec.variables[name]
        for slope in (stretch for stretch in stretches if not stretch.is_step and not variable.choices):
            low, high = slope.bounds
            if not variable.whole or high - low > FULL_POINTS:
                return False
            levels.append(slope.points(np.arange(math.ceil(low), math.floor(high) + 1.0)))
    every = np.concatenate(levels)
    return bool(np.abs(every - every.round()).max() < _WHOLE and np.abs(every).max() <= FULL_POINTS)


def _undeclared_switches(
    spec: ChartSpec, found: Mapping[str, Sequence[Stretch]], reaches: Mapping[str, Array]
) -> list[str]:
    """Return the inputs that take any value from 0 to 1, if the sum would be a score with only those two.

    One with a threshold or a turn between 0 and 1 is a true fraction. The arguments are those of `_has_whole_points`.
    """
    switches = [
        name
        for name, stretches in found.items()
        if not (spec.variables[name].whole or spec.variables[name].choices)
        and {end for stretch in stretches for end in stretch.bounds} == {0, 1}
    ]
    others = {name: stretches for name, stretches in found.items() if name not in switches}
    return switches if _has_whole_points(spec, others, reaches) else []


def _data_totals(spec: ChartSpec, points: Points) -> Histogram | None:
    """Return the histogram of the data's totals, from that of a variable which is not drawn and is the sum itself."""
    for name, variable in spec.variables.items():
        if variable.draw or not (histogram := variable.histogram):
            continue
        cases = usual_cases(spec)
        if name not in cases or not np.ptp(cases[name]):
            continue
        totals = np.asarray(sum(points.input_points(cases).values()))
        line = np.polynomial.Polynomial.fit(cases[name], totals, 1)
        if np.abs(line(cases[name]) - totals).max() < _SAME_TOTAL:
            start, end = np.clip(line(np.array([histogram.start, histogram.to])), *points.totals).tolist()
            counts = histogram.counts if start < end else histogram.counts[::-1]
            return histogram.model_copy(update={"start": min(start, end), "to": max(start, end), "counts": counts})
    return None


def _needed_totals(spec: ChartSpec, points: Points) -> Range | None:
    """Return the totals that take in all the data and nearly all of a reader's cases; None if there are no data."""
    if points.data_totals is None:
        return None
    low, high = np.quantile(np.asarray(sum(points.input_points(usual_cases(spec)).values())), [_RARE, 1 - _RARE])
    return min(points.data_totals.start, float(low)), max(points.data_totals.to, float(high))


def _input_stretches(spec: ChartSpec, term: InputTerm) -> Iterator[Stretch]:
    """Yield the intervals of an input over which its term of the sum only rises, only falls or is constant.

    They come in rising order, for each combination of the choices that the term depends on. The `points` function of
    each still gives the term itself, not yet scaled to points.
    """
    name, variable, bounds = term.variable, spec.variables[term.variable], spec.relation.ranges[term.variable]
    for given in row_conditions(spec, term.given):
        if variable.choices:
            level = _level_within(term, given, Interval(*bounds))
            if _is_unbounded(level, np.array(variable.listed_values), []):
                raise _infinite_points_error(name)
            yield Stretch(name, Interval(*bounds), level, given)
            continue
        intervals = intervals_between_jumps(term.formula, name, given, bounds)
        stretches = [stretch for interval in intervals for stretch in _slopes_and_steps(term, given, interval)]
        if variable.whole and len(intervals) > 1:
            stretches = list(_in_whole_numbers(stretches))
        yield from stretches


def row_conditions(spec: ChartSpec, names: Sequence[str]) -> Iterator[dict[str, float]]:
    """Yield each combination of the choices or listed values of these inputs; another input has a row for each."""
    variables = [spec.variables[name] for name in names]
    for values in product(*(dict.fromkeys(variable.choices.values() or variable.values) for variable in variables)):
        yield dict(zip(names, values, strict=True))


def _level_within(term: InputTerm, given: Mapping[str, float], interval: Interval) -> Warp:
    """Return an input's term of the sum, for the `given` choices, as a function of the input's values.

    It first clips them to the interval, so that it never gives a value from the far side of a jump.
    """
    others = {name: np.asarray(value) for name, value in given.items()}
    return lambda values: term.level({term.variable: np.clip(values, *interval.inner), **others})


def _slopes_and_steps(term: InputTerm, given: Mapping[str, float], interval: Interval) -> Iterator[Stretch]:
    """Yield the parts of an interval without jumps over which an input's term only rises, only falls or is constant.

    Raises a ChartError if the term is infinite somewhere, or turns back too often.
    """
    level, (first, last) = _level_within(term, given, interval), interval.inner
    found = slopes_and_flats(level, (first, last)) if first < last else [((first, last), True)]
    if _is_unbounded(level, sample_range(first, last, _TRIALS), [ends for ends, _ in found]):
        raise _infinite_points_error(term.variable)
    if len(found) > _MOST_BRANCHES + sum(is_step for _, is_step in found):
        raise ChartError(f"the points of {term.variable} turn back too often; narrow its range")
    for (low, high), is_step in _with_round_turns(found, level):
        values = Interval(low, high)
        if low == first:
            values = replace(values, low=interval.low, includes_low=interval.includes_low)
        if high == last:
            values = replace(values, high=interval.high, includes_high=interval.includes_high)
        yield Stretch(term.variable, values, _level_within(term, given, values), given, is_step)


def _with_round_turns(parts: Sequence[tuple[Range, bool]], level: Warp) -> list[tuple[Range, bool]]:
    """Return the parts, each its ends and whether it is flat, with every turning point moved to a round value.

    A term is level where it turns, so a round value near by has the same points to the eye, and can be labelled.
    """
    parts, span = list(parts), np.ptp(level(np.array([ends for ends, _ in parts])))
    for index in range(len(parts) - 1):
        ((start, turn), is_flat), ((_, end), is_next_flat) = parts[index : index + 2]
        if is_flat or is_next_flat:
            continue
        room = _MOST_TURN_SHIFT * min(turn - start, end - turn)
        for digits in range(1, _MOST_TURN_DIGITS + 1):
            rounded = float(round_significant(turn, digits))
            if abs(rounded - turn) <= room and np.ptp(level(np.array([turn, rounded]))) <= _UNSEEN * span:
                parts[index : index + 2] = ((start, rounded), False), ((rounded, end), False)
                break
    return parts


def _in_whole_numbers(stretches: Sequence[Stretch]) -> Iterator[Stretch]:
    """Yield the intervals with their ends moved inwards to whole numbers: "6 to < 10" becomes "6 to 9".

    An interval that holds no whole number is dropped.
    """
    for stretch in stretches:
        first, last = stretch.values.inner
        low, high = math.ceil(first), math.floor(last)
        if low <= high:
            yield replace(stretch, values=Interval(low, high), is_step=stretch.is_step or low == high)


def _infinite_points_error(name: str) -> ChartError:
    """Return the error that says that this variable's points would be infinite."""
    return ChartError(
        f"somewhere in the range of {name} its points would be infinite, as for a factor or a divisor of 0; "
        "keep the range clear of that, or draw it as a grid"
    )


def _is_unbounded(level: Warp, trials: Array, stretches: Sequence[Range]) -> bool:
    """Return whether the function `level` is infinite at one of the `trials`, or seems to be between two of them.

    It seems so if it spans clearly more when sampled closely within the (low, high) ranges `stretches`.
    """
    usual = level(trials)
    if not np.isfinite(usual).all() or any(low > high for low, high in stretches):
        return True
    closer = [level(np.linspace(*ends, _CLOSER_TRIALS)) for ends in stretches]
    return bool(closer) and bool(np.ptp(closer) > _RUNS_AWAY * np.ptp(usual) + 1e-12)


def _result_stretches(spec: ChartSpec, draft: Points, name: str, needed: Range | None) -> Iterator[Stretch]:
    """Yield the pieces of a result's scale: intervals of its values, each with the function from those to totals.

    Within each, the result only rises or only falls with the total. If the totals that are `needed` are given, an end
    may be cut back towards them. Raises a ChartError for no piece, or too many.
    """

    def follow(totals: Array) -> Array:
        return draft.result(name, totals)

    low, high = spec.relation.ranges[name]
    reach = follow(np.linspace(*draft.totals, _TRIALS))
    if draft.is_score and not spec.file.variables.get(name, Variable()).range and np.isfinite(reach).all():
        # A range that was only inferred may leave out the rarest totals, and a score needs them all.
        margin = np.ptp(reach) / 10
        low, high = min(low, reach.min() - margin), max(high, reach.max() + margin)
    whole = 100 if spec.variables[name].show == "%" else 1
    if _is_probability(follow, draft.totals, whole) and np.nanmax(reach) - np.nanmin(reach) > _WIDE_PROBABILITY * whole:
        low, high = max(low, _TAIL * whole), min(high, (1 - _TAIL) * whole)
    found = []
    least, most = draft.totals
    overhang = _OVERHANG * (most - least)
    for totals in _monotonic_totals(follow, (least - overhang, most + overhang), (low, high)):
        inverse, reached = Axis(name, *totals, follow), np.clip(totals, least, most)
        # An end may move over these totals: inwards only past no case of the data, and never left of the least.
        first, last = reached[0], reached[1]
        if needed:
            most_cut = _MOST_CUT * (last - first)
            first, last = np.clip(needed[0], first, first + most_cut), np.clip(needed[1], last - most_cut, last)
        furthest = reached[1] if draft.is_score else totals[1]  # a score's totals end at its largest
        hairs = np.clip(reached + _HAIR * (most - least) * np.array([-1, 1]), *totals)
        windows = [(reached[0], reached[0], first, hairs[0]), (reached[1], furthest, last, hairs[1])]
        ends = np.clip(np.sort([round_end(follow(np.array(window)), (low, high)) for window in windows]), low, high)
        if reached[1] - reached[0] > _SAME_TOTAL and to_decimal(ends[0]) < to_decimal(
            ends[1]
        ):  # not mere rounding noise
            values = Interval(float(ends[0]), float(ends[1]))
            found.append(Stretch(name, values, _total_function(draft, inverse), {}, is_result=True))
    if not 0 < len(found) <= _MOST_BRANCHES:
        raise ChartError(f"{name} has no scale under the total, or one that turns back too often; change its range")
    yield from found


def has_cut_tails(points: Points) -> bool:
    """Return whether the scale of a probability ends, near 0 or 1, before the totals of the data do."""
    data = points.data_totals
    if data is None:
        return False
    extremes = np.array([data.start, data.to])
    return bool(in_tails(points, {s.variable: points.result(s.variable, extremes) for s in points.results}).any())


def in_tails(points: Points, case: Mapping[str, Array]) -> NDArray[np.bool_]:
    """Return a mask of the cases in which a probability is nearer to 0 or 1 than its scale goes."""
    found = np.zeros(len(next(iter(case.values()))), bool)
    for stretch in points.results:
        (low, high), values = stretch.bounds, case[stretch.variable]
        for whole in (1, 100):
            found |= (values < low) & (low == _TAIL * whole)
            found |= (values > high) & (high == (1 - _TAIL) * whole)
    return found


def _is_probability(follow: Warp, totals: Range, whole: float) -> bool:
    """Return whether the result that `follow` gives stays between 0 and `whole`, however far the total goes."""
    values = follow(np.linspace(-_FAR_TOTALS * totals[1], _FAR_TOTALS * totals[1], _FAR_TRIALS))
    values = values[np.isfinite(values)]
    return bool(len(values) and values.min() >= 0 and _NEARLY_WHOLE * whole < values.max() <= whole)


def _monotonic_totals(follow: Warp, totals: Range, bounds: Range) -> Iterator[Range]:
    """Return each (low, high) of the total over which the result only rises or only falls, and is within `bounds`.

    `follow` gives the result from the total.
    """
    stretches = slopes_and_flats(lambda at: np.clip(follow(at), *bounds), totals)
    return (ends for ends, flat in stretches if not flat)


def _total_function(draft: Points, inverse: Axis) -> Warp:
    """Return the function from a result's values to total points, for the totals from `inverse.low` to `inverse.high`.

    It uses an algebraic formula if one holds over all of those, and otherwise bisection, which can be slow.
    """
    name, (start, end) = inverse.variable, inverse.ends

    def searched(values: Array) -> Array:
        return inverse.exact_value((values - start) / (end - start))

    formula = draft.summation.total_formula(name)
    if formula is None:
        return searched

    def direct(values: Array) -> Array:
        level = evaluate(formula, {name: np.clip(values, min(start, end), max(start, end))})
        return (level - sum(draft.floors.values())) * draft.per_level

    totals = np.linspace(inverse.low, inverse.high, _CLOSER_TRIALS)
    return direct if np.allclose(direct(inverse.warp(totals)), totals, rtol=0, atol=_SAME_TOTAL) else searched
