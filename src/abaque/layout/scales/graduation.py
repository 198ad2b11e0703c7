"""Where ticks and labels stand on any monotonic scale, as on a slide rule."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.numerals import exact, plain
from abaque.layout.text.phrase import Phrase

_TICK_GAP = 0.805  # mm
LINE_GAP = 1.5
_SHORTEST_DIVIDED = 13  # by further labels
_LONGEST_UNLABELLED = 22

# Labelled tenths of an interval, fullest first. The uneven patterns suit a decade that shrinks as it rises.
_EVEN = [(1, 2, 3, 4, 5, 6, 7, 8, 9), (2, 4, 6, 8), (5,)]
_DECADE = [_EVEN[0], (1, 2, 3, 4, 5, 6, 8), (1, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1,)]
_UNLABELLED_DECADE = [_EVEN[0], (1, 2, 4, 6, 8), (1, 2, 5), (1, 5), (1,)]  # no one would guess a lone 3 or 7

Gap: TypeAlias = Callable[[Decimal, Decimal], float]  # the least distance between two neighbours


@dataclass(frozen=True)
class Tick:
    value: Decimal
    rank: int  # 0 has a label, 1 is a half-way mark, 2 the rest
    ruled: bool = True  # far enough from its neighbours to be drawn across a grid
    label: Phrase = ()
    choices: tuple[str, ...] = ()  # that have this value

    def ids(self, stem: str) -> list[str]:
        return [f"{stem}-{word}" for word in self.choices or [plain(self.value)]]


def graduate(
    distance: Callable[[Array], Array],
    low: float,
    high: float,
    label_gap: Gap,
    *,
    tick_gap: float = _TICK_GAP,
    line_gap: float | None = None,
    ends: bool = True,
) -> list[Tick]:
    """`distance` maps values to mm along the scale. With `ends`, chosen ends have ticks even off the steps."""
    scale = _Scale(distance, exact(low), exact(high))
    limits = scale.round_ends(ends)
    labels = label_values(distance, low, high, label_gap, ends)
    ticks = [Tick(value, 0) for value in labels]
    for start, end in pairwise(sorted({scale.low, *labels, scale.high})):
        ticks += scale.between(start, end, tick_gap, line_gap or tick_gap)
    kept = set(scale.thinned_ticks(ticks, [end for end in limits if end not in labels], tick_gap))
    return sorted(kept, key=lambda tick: tick.value)


def label_values(distance: Callable[[Array], Array], low: float, high: float, gap: Gap, ends: bool) -> list[Decimal]:
    scale = _Scale(distance, exact(low), exact(high))
    return scale.thinned(sorted({*scale.divided(gap, _SHORTEST_DIVIDED), *scale.round_ends(ends)}), gap)


def thinned(distance: Callable[[Array], Array], values: Sequence[Decimal], gap: Gap) -> list[Decimal]:
    """As many of the rising values as there is room for, the roundest first."""
    return _Scale(distance, values[0], values[-1]).thinned(values, gap) if values else []


def roundness(value: Decimal) -> tuple[int, int, int]:
    """Lower is rounder: 0, then 100, 500, 200, 300, 150."""
    _, digits, exponent = value.normalize().as_tuple()
    if not value or digits == (1,):
        return 0, bool(value), int(exponent) % 2
    return len(digits), 0 if digits[-1] == 5 else 1 if digits == (2,) else 2 + digits[-1] % 2, 0


@dataclass(frozen=True)
class _Scale:
    distance: Callable[[Array], Array]
    low: Decimal
    high: Decimal
    decades: Sequence[tuple[int, ...]] = tuple(_DECADE)

    def round_ends(self, chosen: bool) -> list[Decimal]:
        """Those that someone chose or that look it, not those where a scale happens to stop."""
        return [end for end in (self.low, self.high) if roundness(end)[0] <= (4 if chosen else 2)]

    def at(self, values: Sequence[Decimal]) -> list[float]:
        """As a list: there are thousands of calls, each for a few values."""
        return list(self.distance(np.array(values, float)).tolist())

    def gaps(self, values: Sequence[Decimal]) -> list[float]:
        return [abs(b - a) for a, b in pairwise(self.at(values))]

    @cached_property
    def length(self) -> float:
        return self.gaps([self.low, self.high])[0]

    @cached_property
    def _even(self) -> bool:
        first, second = self.gaps([self.low, (self.low + self.high) / 2, self.high])
        return abs(first - second) < 0.02 * self.length

    def divided(self, gap: Gap, shortest: float) -> list[Decimal]:
        """Round values, from dividing each interval longer than `shortest` as finely as the gap allows."""
        if self.low < 0:
            mirror = _Scale(lambda values: self.distance(-values), max(-self.high, Decimal(0)), -self.low, self.decades)
            below = [-value for value in mirror.divided(lambda a, b: gap(-a, -b), shortest) if value]
            return below + (
                replace(self, low=Decimal(0)).divided(gap, shortest)
                if self.high > 0
                else ([self.high] if self.high == 0 else [])
            )
        top = Decimal(10) ** (self.high.adjusted() + 1)
        points = [Decimal(0), *self._divide(Decimal(0), top, self.length, gap, shortest)]
        return [point.normalize() for point in points if self.low <= point <= self.high]

    def _divide(self, start: Decimal, end: Decimal, length: float, gap: Gap, shortest: float) -> Iterator[Decimal]:
        """`length` is that of the interval's part within the scale."""
        first, last = max(start, self.low), min(end, self.high)
        if first >= last or end - start < (self.high if self.low == 0 else end) * Decimal("1e-11"):
            return
        unit = Decimal(10) ** ((end - start) * Decimal("0.99")).adjusted()
        count = int((end - start) / unit)
        decade = start == 0 and count == 10 and self._slows(first, last)
        if not length >= min(shortest, self.length) and not (decade and first > 0):
            return
        patterns = self.decades if decade else _EVEN if count == 10 else [tuple(range(1, count))]
        for pattern in patterns:
            points = [start + unit * tenth for tenth in (0, *pattern, count)]
            inside = [point for point in points if first <= point <= last]
            # Evenly packed labels tire the eye, and leave no room for fine lines between them.
            packed = len(pattern) == 9 or (pattern == (5,) and self._even)
            ease = 1.35 if shortest and packed and not decade else 1
            rooms = zip(self.gaps(inside), pairwise(inside), strict=True)
            if all(room >= ease * gap(*pair) for room, pair in rooms):
                break
        else:
            if length < _LONGEST_UNLABELLED and not (decade and first > 0):
                return
            # No pattern fits a very uneven interval: cut it once, and let thinning judge the cut.
            cuts = [start + unit * tenth for tenth in ((1,) if decade else range(1, count))]
            here = np.array(self.at([min(max(cut, first), last) for cut in cuts]))
            points = [start, cuts[int(np.argmin(np.abs(here - np.mean(self.at([first, last])))))], end]
        yield from points[1:-1]
        lengths = self.gaps([min(max(point, first), last) for point in points])
        for (left, right), part in zip(pairwise(points), lengths, strict=True):
            if part >= min(shortest, self.length) or left == 0:
                yield from self._divide(left, right, part, gap, shortest)

    def _slows(self, first: Decimal, last: Decimal) -> bool:
        hair = (last - first) / 100
        steep, _, flat = self.gaps([first, first + hair, last - hair, last])
        return steep > 1.6 * flat

    def thinned(self, values: Sequence[Decimal], gap: Gap) -> list[Decimal]:
        where = dict(zip(values, self.at(values), strict=True))

        def priority(value: Decimal) -> tuple[int, ...]:
            digits, *rest = roundness(value)
            return digits, value not in (self.low, self.high), *rest

        kept: list[Decimal] = []
        for value in sorted(values, key=priority):
            index = bisect_left(kept, value)
            if all(
                abs(where[value] - where[other]) >= gap(value, other) - 1e-9
                for other in kept[max(0, index - 1) : index + 1]
            ):
                kept.insert(index, value)
        return kept

    def between(self, start: Decimal, end: Decimal, tick_gap: float, line_gap: float) -> list[Tick]:
        """One step from label to label: the finest that the ruled lines allow, divided again for ticks alone."""
        ruled = self._step(start, end, line_gap, None)
        step = self._step(start, end, tick_gap, ruled) or ruled
        values = _multiples(step, start, end) if step else []
        if not step or max(self.gaps([start, *values, end])) > 5 * max(1, tick_gap):
            # Too uneven for one step, as in a decade with no label inside it.
            part = _Scale(self.distance, start, end, _UNLABELLED_DECADE)
            uneven = part.thinned(sorted({start, end, *part.divided(lambda *_: line_gap, 0)}), lambda *_: line_gap)
            uneven = [value for value in uneven if start < value < end]
            if len(uneven) > len(values):
                return [Tick(value, 2 if roundness(value)[0] else 1) for value in uneven]
        if step is None:
            return []
        half = step * (2 if step.normalize().as_tuple().digits == (5,) else 5)
        return [Tick(value, 2 if value % half else 1, bool(ruled and not value % ruled)) for value in values]

    def _step(self, start: Decimal, end: Decimal, gap: float, within: Decimal | None) -> Decimal | None:
        """The finest step of 1, 2 or 5 that meets both labels, divides `within` and keeps the gap."""
        bound = [value for value in (start, end) if value not in (self.low, self.high)]
        finest = None
        for power in range((end - start).adjusted(), (end - start).adjusted() - 4, -1):
            for step in (Decimal(digit).scaleb(power) for digit in (5, 2, 1)):
                if any(value % step for value in (*bound, within or 0)) or step >= end - start:
                    continue
                values = [v for v in (start, *_multiples(step, start, end), end) if not v % step]
                if len(values) > 1 and not all(room >= gap for room in self.gaps(values)):
                    return finest
                finest = step
        return finest

    def thinned_ticks(self, ticks: list[Tick], ends: list[Decimal], gap: float) -> list[Tick]:
        """With ticks at the unlabelled ends, and none crowding an end that falls between two steps."""
        where = np.array(self.at([tick.value for tick in ticks]))
        fixed = [*ends, *(tick.value for tick in ticks if tick.rank == 0 and tick.value in (self.low, self.high))]
        clear = np.all(np.abs(where[:, None] - self.at(fixed)) >= gap - 1e-9, axis=1)
        labelled = where[[tick.rank == 0 for tick in ticks]]
        free_ends = [end for end in ends if np.all(np.abs(labelled - self.at([end])) >= gap)]
        return [tick for tick, free in zip(ticks, clear, strict=True) if free or tick.rank == 0] + [
            Tick(e, 1) for e in free_ends
        ]


def _multiples(step: Decimal, start: Decimal, end: Decimal) -> list[Decimal]:
    first, last = int((start / step).to_integral_value(ROUND_FLOOR)), int((end / step).to_integral_value(ROUND_CEILING))
    return [(step * count).normalize() for count in range(first + 1, last)]
