"""Where ticks and labels stand on any monotonic scale, as on a slide rule."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cached_property
from itertools import compress, pairwise
from typing import TypeAlias

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.numerals import plain_number, to_decimal
from abaque.layout.text.phrase import Phrase
from abaque.units.notation import Notation

_TICK_GAP = 0.805  # mm between ticks, at least; a hair above the 0.8 at which they blur in a photocopy
LINE_GAP = 1.5  # mm between the lines of a grid, at least; closer ones shimmer
_SHORTEST_DIVIDED = 13  # mm; a shorter interval gets no further labels, which would crowd it
_LONGEST_UNLABELLED = 22  # mm; a longer interval gets a label even if no regular pattern fits

# Labelled tenths of an interval, fullest first. The uneven patterns suit a decade that shrinks as it rises.
_EVEN = [(1, 2, 3, 4, 5, 6, 7, 8, 9), (2, 4, 6, 8), (5,)]
_DECADE = [_EVEN[0], (1, 2, 3, 4, 5, 6, 8), (1, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1,)]
_UNLABELLED_DECADE = [_EVEN[0], (1, 2, 4, 6, 8), (1, 2, 5), (1, 5), (1,)]  # no one would guess a lone 3 or 7

Gap: TypeAlias = Callable[[Decimal, Decimal], float]  # the least distance between two neighbours
_WIDEST_TICK_GAP = 5  # mm; beyond it the eye interpolates badly, so uneven steps are tried
_PACKED_EASE = 1.35  # times the least gap, for labels that stand evenly side by side
_EVEN_WITHIN = 0.02  # of a scale's length, by which its two halves may differ if it is to count as even
_DECADE_STEEPNESS = 1.6  # the least ratio of stretch between an interval's ends for labels at 1, 2, 5
_CHOSEN_END_DIGITS, _ROUND_END_DIGITS = 4, 2  # the most significant digits in an end that gets a tick
_FINEST_INTERVAL = Decimal("1e-11")  # of its values; floats tell no finer ones apart on paper
_MOST_PARTS = 12  # into which labels divide one step of a notation, as inches do a foot
_STEP_DECADES = 4  # below an interval's length, in which its step is sought


@dataclass(frozen=True)
class Tick:
    """One tick of a graduation: its value, how long it is, and its label if it has one."""

    value: Decimal
    rank: int  # 0 has a label, 1 is a half-way mark, 2 the rest
    ruled: bool = True  # far enough from its neighbours to be drawn across a grid
    label: Phrase = ()
    choices: tuple[str, ...] = ()  # that have this value

    def ids(self, id_prefix: str) -> list[str]:
        """Return the tick's SVG ids: one that ends in its value, or one for each choice that has this value."""
        return [f"{id_prefix}-{word}" for word in self.choices or [plain_number(self.value)]]


def graduate(
    distance: Callable[[Array], Array],
    low: float,
    high: float,
    label_gap: Gap,
    *,
    tick_gap: float = _TICK_GAP,
    line_gap: float | None = None,
    ends: bool = True,
    notation: Notation | None = None,
    dense: bool = False,
) -> list[Tick]:
    """Return the ticks of a scale from `low` to `high`, in rising order and without their label texts.

    `distance` maps values to mm along the scale. The gaps are the least mm between labels, ticks and ruled lines. With
    `ends`, an end that a user chose has a tick even if it lies between two. The steps are round in the `notation`.
    A `dense` scale has labels in short uneven intervals too.
    """
    scale = _scale_for(distance, low, high, notation, dense)
    limits = scale.round_ends(ends)
    labels = scale.labels(label_gap, ends)
    ticks = [Tick(value, 0) for value in labels]
    for start, end in pairwise(sorted({scale.low, *labels, scale.high})):
        ticks += scale.ticks_between(start, end, tick_gap, line_gap or tick_gap)
    kept = set(scale.with_end_ticks(ticks, [end for end in limits if end not in labels], tick_gap))
    return [replace(tick, value=scale.value(tick.value)) for tick in sorted(kept, key=lambda tick: tick.value)]


def label_values(
    distance: Callable[[Array], Array],
    low: float,
    high: float,
    gap: Gap,
    ends: bool,
    notation: Notation | None = None,
    dense: bool = False,
) -> list[Decimal]:
    """Return the round values from `low` to `high` that get numbers on a scale, in rising order.

    `distance` maps values to mm along it, and `gap` gives the least mm between two labels. With `ends`, an end with up
    to four digits may be labelled too.
    """
    scale = _scale_for(distance, low, high, notation, dense)
    return [scale.value(label) for label in scale.labels(gap, ends)]


def _scale_for(
    distance: Callable[[Array], Array], low: float, high: float, notation: Notation | None, dense: bool
) -> _Scale:
    """Return the scale that divides this range: into decimal steps, or into those of the notation."""
    if not (notation and notation.has_steps):
        return _Scale(distance, to_decimal(low), to_decimal(high), dense=dense)
    return _CountedScale(
        lambda counts: distance(counts * notation.size), notation.count(low), notation.count(high), notation=notation
    )


def thin_out(distance: Callable[[Array], Array], values: Sequence[Decimal], gap: Gap) -> list[Decimal]:
    """Return as many of the rising values as stand `gap` apart, keeping the roundest. `distance` maps values to mm."""
    return _Scale(distance, values[0], values[-1]).thin_out(values, gap) if values else []


def roundness(value: Decimal) -> tuple[int, int, int]:
    """Return a sort key that puts rounder numbers first: 0, then 100, 500, 200, 300, 150.

    Its first item is the count of significant digits, or 0 for zero and for a power of ten.
    """
    _, digits, exponent = value.normalize().as_tuple()
    if not value or digits == (1,):
        return 0, bool(value), int(exponent) % 2
    if digits[-1] == 5:
        last_digit_rank = 0
    elif digits == (2,):
        last_digit_rank = 1
    else:
        last_digit_rank = 2 + digits[-1] % 2  # even before odd
    return len(digits), last_digit_rank, 0


@dataclass(frozen=True)
class _Scale:
    """A range of values along a length, with the methods that divide it into round steps."""

    distance: Callable[[Array], Array]  # from values to mm along the scale
    low: Decimal
    high: Decimal
    decades: Sequence[tuple[int, ...]] = tuple(_DECADE)  # the patterns to try for a decade, fullest first
    dense: bool = False  # an interval that no pattern fits is cut at a number of one digit, even if it is short

    def value(self, number: Decimal) -> Decimal:
        """Return the variable's value for one of the numbers in which this scale counts."""
        return number

    def roundness(self, number: Decimal) -> tuple[int, int, int]:
        """Return a sort key that puts rounder numbers first."""
        return roundness(number)

    def labels(self, gap: Gap, ends: bool) -> list[Decimal]:
        """Return the numbers that get labels, in rising order. `gap` takes the variable's values."""

        def room(first: Decimal, second: Decimal) -> float:
            return gap(self.value(first), self.value(second))

        return self.thin_out(sorted({*self.round_values(room, _SHORTEST_DIVIDED), *self.round_ends(ends)}), room)

    def round_ends(self, are_chosen: bool) -> list[Decimal]:
        """Return those ends of the scale that have at most two significant digits, or four if they `are_chosen`."""
        most_digits = _CHOSEN_END_DIGITS if are_chosen else _ROUND_END_DIGITS
        return [end for end in (self.low, self.high) if roundness(end)[0] <= most_digits]

    def distances(self, values: Sequence[Decimal]) -> list[float]:
        """Return the mm along the scale of each value. A list is quicker than an array for so few values."""
        return list(self.distance(np.array(values, float)).tolist())

    def gaps(self, values: Sequence[Decimal]) -> list[float]:
        """Return the mm between each value and the next."""
        return [abs(b - a) for a, b in pairwise(self.distances(values))]

    @cached_property
    def length(self) -> float:
        """The length of the scale in mm."""
        return self.gaps([self.low, self.high])[0]

    @cached_property
    def _is_even(self) -> bool:
        """Whether the middle value lies at the middle of the scale."""
        first, second = self.gaps([self.low, (self.low + self.high) / 2, self.high])
        return abs(first - second) < _EVEN_WITHIN * self.length

    def round_values(self, gap: Gap, shortest: float) -> list[Decimal]:
        """Return round values, found by dividing each interval longer than `shortest` mm as finely as `gap` allows."""
        if self.low < 0:
            mirror = _Scale(
                lambda values: self.distance(-values), max(-self.high, Decimal(0)), -self.low, self.decades, self.dense
            )
            below = [-value for value in mirror.round_values(lambda a, b: gap(-a, -b), shortest) if value]
            if self.high > 0:
                return below + replace(self, low=Decimal(0)).round_values(gap, shortest)
            return [*below, self.high] if self.high == 0 else below
        top = Decimal(10) ** (self.high.adjusted() + 1)
        points = [Decimal(0), *self._divide(Decimal(0), top, self.length, gap, shortest)]
        return [point.normalize() for point in points if self.low <= point <= self.high]

    def _divide(self, start: Decimal, end: Decimal, length: float, gap: Gap, shortest: float) -> Iterator[Decimal]:
        """Yield round values to label strictly between `start` and `end`, dividing again each part over `shortest` mm.

        `length` is how many mm of the scale the interval covers, and `gap` gives the least mm between two labels.
        """
        first, last = max(start, self.low), min(end, self.high)
        if first >= last or end - start < (self.high if self.low == 0 else end) * _FINEST_INTERVAL:
            return
        unit = Decimal(10) ** ((end - start) * Decimal("0.99")).adjusted()
        count = int((end - start) / unit)
        decade = start == 0 and count == 10 and self._is_logarithmic(first, last)
        if not length >= min(shortest, self.length) and not (decade and first > 0):
            return
        if decade:
            patterns = self.decades
        elif count == 10:
            patterns = _EVEN
        else:
            patterns = [tuple(range(1, count))]
        for pattern in patterns:
            points = [start + unit * tenth for tenth in (0, *pattern, count)]
            inside = [point for point in points if first <= point <= last]
            # Evenly packed labels tire the eye, and leave no room for fine lines between them.
            packed = len(pattern) == 9 or (pattern == (5,) and self._is_even)
            ease = _PACKED_EASE if shortest and packed and not decade else 1
            rooms = zip(self.gaps(inside), pairwise(inside), strict=True)
            if all(room >= ease * gap(*pair) for room, pair in rooms):
                break
        else:
            gains_round_label = self.dense and end <= 10 * unit  # a cut has one digit, as 0.4 has and 0.14 has not
            if length < _LONGEST_UNLABELLED and not gains_round_label and not (decade and first > 0):
                return
            # No pattern fits a very uneven interval: cut it once, and let thinning judge the cut.
            cuts = [start + unit * tenth for tenth in ((1,) if decade else range(1, count))]
            places = np.array(self.distances([min(max(cut, first), last) for cut in cuts]))
            middle = np.mean(self.distances([first, last]))
            points = [start, cuts[int(np.argmin(np.abs(places - middle)))], end]
        yield from points[1:-1]
        lengths = self.gaps([min(max(point, first), last) for point in points])
        for (left, right), part in zip(pairwise(points), lengths, strict=True):
            if part >= min(shortest, self.length) or left == 0:
                yield from self._divide(left, right, part, gap, shortest)

    def _is_logarithmic(self, first: Decimal, last: Decimal) -> bool:
        """Return whether values crowd together towards `last`, as they do on a logarithmic scale."""
        hair = (last - first) / 100
        steep, _, flat = self.gaps([first, first + hair, last - hair, last])
        return steep > _DECADE_STEEPNESS * flat

    def thin_out(self, values: Sequence[Decimal], gap: Gap) -> list[Decimal]:
        """Return as many of the values as stand `gap` apart, in rising order, keeping the roundest."""
        where = dict(zip(values, self.distances(values), strict=True))

        def priority(value: Decimal) -> tuple[int, ...]:
            digits, *rest = self.roundness(value)
            return digits, value not in (self.low, self.high), *rest

        kept: list[Decimal] = []
        for value in sorted(values, key=priority):
            index = bisect_left(kept, value)
            neighbours = kept[max(0, index - 1) : index + 1]
            if all(abs(where[value] - where[other]) >= gap(value, other) - 1e-9 for other in neighbours):
                kept.insert(index, value)
        return kept

    def ticks_between(self, start: Decimal, end: Decimal, tick_gap: float, line_gap: float) -> list[Tick]:
        """Return the unlabelled ticks between two labels, at the finest round step that keeps them `tick_gap` mm apart.

        Those that are also `line_gap` mm apart are flagged to be ruled across a grid.
        """
        ruled = self._finest_step(start, end, line_gap, None)
        step = self._finest_step(start, end, tick_gap, ruled) or ruled
        values = _multiples(step, start, end) if step else []
        if not step or max(self.gaps([start, *values, end])) > _WIDEST_TICK_GAP * max(1, tick_gap):
            # Too uneven for one step, as in a decade with no label inside it.
            part = _Scale(self.distance, start, end, _UNLABELLED_DECADE)
            candidates = sorted({start, end, *part.round_values(lambda *_: line_gap, 0)})
            uneven = part.thin_out(candidates, lambda *_: line_gap)
            uneven = [value for value in uneven if start < value < end]
            if len(uneven) > len(values):
                return [Tick(value, 2 if roundness(value)[0] else 1) for value in uneven]
        if step is None:
            return []
        half = step * (2 if step.normalize().as_tuple().digits == (5,) else 5)
        return [Tick(value, 2 if value % half else 1, bool(ruled and not value % ruled)) for value in values]

    def _finest_step(self, start: Decimal, end: Decimal, gap: float, within: Decimal | None) -> Decimal | None:
        """Return the smallest step, 1, 2 or 5 × 10^n, whose ticks from `start` to `end` are `gap` mm apart.

        It must divide `within`, if given, and both values unless they end the scale. None if there is no such step.
        """
        bound = [value for value in (start, end) if value not in (self.low, self.high)]
        finest = None
        coarsest_power = (end - start).adjusted()
        for power in range(coarsest_power, coarsest_power - _STEP_DECADES, -1):
            for step in (Decimal(digit).scaleb(power) for digit in (5, 2, 1)):
                if any(value % step for value in (*bound, within or 0)) or step >= end - start:
                    continue
                values = [v for v in (start, *_multiples(step, start, end), end) if not v % step]
                if len(values) > 1 and not all(room >= gap for room in self.gaps(values)):
                    return finest
                finest = step
        return finest

    def with_end_ticks(self, ticks: list[Tick], ends: list[Decimal], gap: float) -> list[Tick]:
        """Return the ticks with one added at each of `ends`, and no unlabelled one within `gap` mm of those.

        An end that is too near a labelled tick gets none.
        """
        where = np.array(self.distances([tick.value for tick in ticks]))
        fixed = [*ends, *(tick.value for tick in ticks if tick.rank == 0 and tick.value in (self.low, self.high))]
        clear = np.all(np.abs(where[:, None] - self.distances(fixed)) >= gap - 1e-9, axis=1)
        labelled = where[[tick.rank == 0 for tick in ticks]]
        free_ends = [end for end in ends if np.all(np.abs(labelled - self.distances([end])) >= gap)]
        kept = [tick for tick, is_clear in zip(ticks, clear, strict=True) if is_clear or tick.rank == 0]
        return kept + [Tick(end, 1) for end in free_ends]


@dataclass(frozen=True, kw_only=True)
class _CountedScale(_Scale):
    """A scale that counts in minutes, inches or the like, and divides by the steps of its notation."""

    notation: Notation

    @cached_property
    def _steps(self) -> list[Decimal]:
        """The round steps, the coarsest first. That one is longer than the scale is far from zero."""
        return self.notation.steps(max(-self.low, self.high))[::-1]

    def value(self, number: Decimal) -> Decimal:
        """Return the variable's value for a count."""
        return self.notation.value(number)

    def roundness(self, number: Decimal) -> tuple[int, int, int]:
        """Return a sort key that puts the multiples of coarser steps first."""
        return next((rank for rank, step in enumerate(self._steps) if not number % step), len(self._steps)), 0, 0

    def round_ends(self, are_chosen: bool) -> list[Decimal]:
        """Return those ends that lie on a step: on any if they `are_chosen`, else on one that is not very fine."""
        least = 0 if are_chosen else (self.high - self.low) / _MOST_PARTS
        return [end for end in (self.low, self.high) if any(step >= least and not end % step for step in self._steps)]

    def round_values(self, gap: Gap, shortest: float) -> list[Decimal]:
        """Return round counts, found by dividing each interval longer than `shortest` mm as finely as `gap` allows."""
        zero, top = Decimal(0), self._steps[0]
        points = [*self._split(-top, zero, gap, shortest), zero, *self._split(zero, top, gap, shortest)]
        return [point for point in points if self.low <= point <= self.high]

    def _split(self, start: Decimal, end: Decimal, gap: Gap, shortest: float) -> Iterator[Decimal]:
        """Yield round counts strictly between `start` and `end`, which are one step apart."""
        first, last, span = max(start, self.low), min(end, self.high), end - start
        steps = [step for step in self._steps if step < span <= _MOST_PARTS * step and not span % step]
        if first >= last or not steps or (length := self.gaps([first, last])[0]) < min(shortest, self.length):
            return

        def fits(step: Decimal) -> bool:
            inside = [point for point in (start, *_multiples(step, start, end), end) if first <= point <= last]
            ease = _PACKED_EASE if shortest else 1
            return all(
                room >= ease * gap(*pair) for room, pair in zip(self.gaps(inside), pairwise(inside), strict=True)
            )

        step = min(filter(fits, steps), default=None)
        if step is None and shortest and length < _LONGEST_UNLABELLED:
            return
        cuts = _multiples(step or steps[0], start, end)  # where none fits, thinning judges the coarsest
        yield from cuts
        for left, right in pairwise([start, *cuts, end]):
            yield from self._split(left, right, gap, shortest)

    def ticks_between(self, start: Decimal, end: Decimal, tick_gap: float, line_gap: float) -> list[Tick]:
        """Return the unlabelled ticks between two labels, at the finest step that keeps them `tick_gap` mm apart."""
        ruled = self._finest_step(start, end, line_gap, None)
        step = self._finest_step(start, end, tick_gap, ruled) or ruled
        counts = _multiples(step, start, end) if step else []
        if not step or max(self.gaps([start, *counts, end])) > _WIDEST_TICK_GAP * max(1, tick_gap):
            candidates = replace(self, low=start, high=end).round_values(lambda *_: line_gap, line_gap)
            ends = self.distances([start, end])
            is_clear = (
                np.abs(np.subtract.outer(self.distances(candidates), ends)).min(axis=1, initial=np.inf) >= line_gap
            )
            uneven = self.thin_out(sorted(compress(candidates, is_clear)), lambda *_: line_gap)
            if len(uneven) > len(counts):
                return [Tick(count, 2) for count in uneven]
        halves = self._half_way_marks(start, end, counts)
        return [Tick(count, 1 if count in halves else 2, bool(ruled and not count % ruled)) for count in counts]

    def _half_way_marks(self, start: Decimal, end: Decimal, counts: Sequence[Decimal]) -> list[Decimal]:
        """Return those ticks between two labels that lie on the coarsest step which some do, and not all."""
        bound = [label for label in (start, end) if label not in (self.low, self.high)]
        steps = (step for step in self._steps if not any(label % step for label in bound))
        on_steps = ([count for count in counts if not count % step] for step in steps)
        return next((marks for marks in on_steps if 0 < len(marks) < len(counts)), [])

    def _finest_step(self, start: Decimal, end: Decimal, gap: float, within: Decimal | None) -> Decimal | None:
        """Return the notation's smallest step whose ticks are `gap` mm apart, on the terms of the decimal scale."""
        bound = [count for count in (start, end) if count not in (self.low, self.high)]
        finest = None
        for step in self._steps:
            if step < end - start and not any(count % step for count in (*bound, within or 0)):
                counts = [count for count in (start, *_multiples(step, start, end), end) if not count % step]
                if not all(room >= gap for room in self.gaps(counts)):
                    break
                finest = step
        return finest


def _multiples(step: Decimal, start: Decimal, end: Decimal) -> list[Decimal]:
    """Return the multiples of `step` that lie strictly between `start` and `end`."""
    first, last = int((start / step).to_integral_value(ROUND_FLOOR)), int((end / step).to_integral_value(ROUND_CEILING))
    return [(step * count).normalize() for count in range(first + 1, last)]
