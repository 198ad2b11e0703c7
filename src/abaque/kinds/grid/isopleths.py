"""Which lines of a family are drawn, and how far."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import count

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from abaque.anamorphosis.lines.family import CurvedFamily, FamilyGeometry, StraightFamily
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Array
from abaque.formula.numerals import exact
from abaque.formula.roots import bisect
from abaque.formula.sampling import is_wide, log_size, spread, true_runs
from abaque.kinds.grid.outer_lines import outer_lines, traced_lines
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import resampled
from abaque.layout.paper.scene import Box
from abaque.layout.scales.graduation import LINE_GAP, Tick, graduate, roundness
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import READING_ERROR, reading_percent
from abaque.layout.text.formatter import Formatter

_FAN = 2  # times as crowded as near its wide end, beyond which a family counts as fanning out
_SPARSER = 1.8  # times the usual distance between numbered lines, where the author has set a step
_MOST_LINES = 1000  # of one family; no paper has room for more


@dataclass(frozen=True)
class Isopleth:
    tick: Tick
    pieces: tuple[Array, ...]  # mm
    common: tuple[Array, ...] = ()  # further pieces, where the family's value makes no difference

    @property
    def value(self) -> Decimal:
        return self.tick.value

    @property
    def major(self) -> bool:
        return self.tick.rank == 0


class Spacing:
    """How a family spreads over a frame."""

    def __init__(self, family: FamilyGeometry, frame: Box) -> None:
        self.family = family
        self.frame = frame
        values = spread(family.low, family.high, 65 if isinstance(family, StraightFamily) else 33)
        probes = [(value, pieces) for value, pieces in zip(values, family.lines(list(values)), strict=True) if pieces]
        self.values = np.array([value for value, _ in probes])
        self.stations = [np.concatenate([resampled(piece, 9) for piece in pieces]) for _, pieces in probes]
        self.gradients = self.gradients_along(self.stations, self.values)

    def gradients_along(self, lines: Sequence[Array], values: ArrayLike) -> list[Array]:
        """Per mm, at the points of lines in the unit square, each line with its value."""
        if not lines:
            return []
        counts = [len(points) for points in lines]
        found = self.family.gradient(np.concatenate(lines), np.repeat(values, counts)) / self.frame.size
        return np.split(found, np.cumsum(counts)[:-1])

    @property
    def directions(self) -> Array:
        """Of the lines, in radians."""
        x, y = np.concatenate(self.gradients or [np.empty((0, 2))]).T
        return np.asarray(np.arctan2(x, -y)[np.isfinite(x + y)])

    @property
    def reading_percent(self) -> float:
        """From the least change of value that moves a line half a millimetre, which stays finite at a double root."""
        family = self.family
        if isinstance(family, StraightFamily):
            steepest = np.array([np.hypot(*g[0]) for g in self.gradients])
            return reading_percent(steepest, self.values, family.low, family.high)
        points, values = np.concatenate(self.stations), np.repeat(self.values, [len(s) for s in self.stations])
        unit = np.abs(values) if family.low * family.high > 0 else np.full_like(values, family.high - family.low)

        def too_small(logarithm: Array) -> NDArray[np.bool_]:
            moved = [
                family.offset(points, values + sign * unit * np.exp(logarithm), self.frame.size) for sign in (1, -1)
            ]
            return np.asarray(np.fmax(*moved) < READING_ERROR)

        change, _ = bisect(too_small, np.full_like(values, -14), np.zeros_like(values), 10)
        return float(100 * np.exp(change.max()))

    @property
    def distance(self) -> Callable[[Array], Array]:
        """From values to mm across the family; for curves, where they have middling room."""
        family = self.family
        if isinstance(family, StraightFamily):
            per_mm = np.hypot(*(np.array(family.normal) / self.frame.size))
            return lambda values: family.level(values) / per_mm
        warp = log_size if is_wide(family.low, family.high) else np.positive
        ranked = [np.sort(np.nan_to_num(np.hypot(*g.T), nan=np.inf)) for g in self.gradients]
        # Lines that fan out widely are chosen for their wide end, as most stop short of the narrow one anyway.
        rates = np.array([min(np.median(own), _FAN * own[len(own) // 8]) for own in ranked]).clip(1e-200, 1e200)
        fine = spread(family.low, family.high, 1001)
        room = np.exp(np.interp(warp((fine[1:] + fine[:-1]) / 2), warp(self.values), -np.log(rates))) * np.diff(fine)
        # A rate near zero, at a turning point, would claim more room than the frame has.
        across = np.concatenate([[0], np.cumsum(np.minimum(room, self.frame.size.max() / 100))])
        return lambda values: np.interp(warp(values), warp(fine), across)


def line_gap(context: LayoutContext, families: Sequence[FamilyGeometry]) -> float:
    """The least distance between neighbours, in mm. The more sets of lines cross, the more white each needs."""
    crowd = sum(0.5 if context.spec.variables[family.variable].listed else 1 for family in families)
    return LINE_GAP + 0.05 + context.style.crossing_gap * max(0, crowd - 1)


def isopleths(spacing: Spacing, formatter: Formatter, minor_gap: float, major_gap: float) -> list[Isopleth]:
    family, scheme = spacing.family, LabelScheme.of(formatter, spacing.family.variable)
    if not len(spacing.values):  # no line of it crosses this panel
        return []
    step = formatter.spec.variables[family.variable].step
    if step:
        major_gap *= _SPARSER
    if scheme.listed:
        ticks = [Tick(value, 0) for value in scheme.within(family.low, family.high)]
    else:
        ticks = graduate(
            spacing.distance, family.low, family.high, lambda *_: major_gap, tick_gap=minor_gap, ends=False
        )
    if step:
        ticks = _at_every_step(spacing, ticks, exact(step), minor_gap, bool(scheme.listed))
    traced = dict(zip(ticks, traced_lines(family, [float(tick.value) for tick in ticks]), strict=True))
    if not scheme.listed:
        outer = outer_lines(family, spacing.frame, traced)
        traced |= {tick: pieces for tick, pieces in outer.items() if not (step and tick.value % exact(step))}
    by_value = {tick.value: pieces for tick, pieces in traced.items()}
    ticks = sorted({tick.value: tick for tick in traced}.values(), key=lambda tick: tick.value)
    ticks, found = list(scheme.lettered(formatter, ticks, family.low, family.high)), []
    for index, tick in enumerate(ticks):
        pieces = by_value[tick.value]
        common = [piece for piece in pieces if _is_common(family, piece)]
        pieces = [piece for piece in pieces if all(piece is not other for other in common)]
        is_listed = scheme.listed and tick.rank == 0
        if not isinstance(family, StraightFamily) and not is_listed:
            pieces = [run for piece in pieces for run in _uncrowded(spacing, piece, ticks, index)]
        line = Isopleth(
            tick, _on_paper(pieces, spacing.frame), _on_paper(common if tick.rank == 0 else [], spacing.frame)
        )
        found += [line] if line.pieces or line.common else []
    return found


def _at_every_step(spacing: Spacing, usual: Sequence[Tick], step: Decimal, gap: float, are_listed: bool) -> list[Tick]:
    """Lines at the multiples of `step`, or of 2, 5, 10... steps where those would mostly stand under `gap` mm apart.

    The labelled ones of the `usual` ticks stay the major lines: all if they are listed, else those on a step.
    """
    low, high = exact(spacing.family.low), exact(spacing.family.high)
    labelled = {tick.value for tick in usual if tick.rank == 0}
    distance = spacing.distance
    for stride in (step * factor * 10**power for power in count() for factor in (1, 2, 5)):
        first, last = math.ceil(low / stride), math.floor(high / stride)
        if last - first > _MOST_LINES:
            continue
        values = [(stride * number).normalize() for number in range(first, last + 1)]
        if len(values) < 2:
            break
        majors = labelled if are_listed else labelled.intersection(values)
        # A coarser step must still meet the numbered lines, or nobody could count from them.
        meets_majors = stride == step or labelled.issubset(values)
        if meets_majors and np.median(np.abs(np.diff(distance(np.array(values, float))))) >= gap:
            if len(majors) < 2 and not are_listed:
                majors = set(values)
            return [Tick(value, 0 if value in majors else 2) for value in sorted({*values, *majors})]
    return list(usual)


def _on_paper(pieces: Sequence[Array], frame: Box) -> tuple[Array, ...]:
    lines = [shapely.LineString(frame.place(piece)).simplify(0.003) for piece in pieces]
    return tuple(shapely.get_coordinates(line) for line in lines if line.length > 1.5)


def _is_common(family: FamilyGeometry, piece: Array) -> bool:
    """As the laminar line is to every roughness."""
    if not isinstance(family, CurvedFamily) or not is_conditional(family.residual):
        return False
    return all(
        family.offset(piece, np.full(len(piece), end), np.ones(2)).max() < 1e-5 for end in (family.low, family.high)
    )


def _uncrowded(spacing: Spacing, piece: Array, ticks: Sequence[Tick], index: int) -> list[Array]:
    """As on a contour map, a line stops where it would come too near one that outranks it."""

    def standing(k: int) -> tuple[int, ...]:
        return k not in (0, len(ticks) - 1), ticks[k].rank, *roundness(ticks[k].value), k

    if index in (0, len(ticks) - 1):  # nothing can be read beyond the outermost lines, so they stay whole
        return [piece]
    own = ticks[index]
    sides = range(index - 1, -1, -1), range(index + 1, len(ticks))
    nearest = (next((k for k in side if standing(k) < standing(index)), None) for side in sides)
    rivals = [ticks[k] for k in nearest if k is not None]
    if not rivals:
        return [piece]
    step = float(min(abs(rival.value - own.value) for rival in rivals))
    points = shapely.get_coordinates(shapely.LineString(piece).segmentize(0.01))
    roomy = ~(np.hypot(*spacing.gradients_along([points], [float(own.value)])[0].T) * LINE_GAP > step)
    runs = [run for run in true_runs(roomy) if len(run) > 9 or roomy.all()]
    if own.rank == 0 and runs:  # a major line stays whole where it grazes an envelope, so that the eye can follow it
        return [points[runs[0][0] : runs[-1][-1] + 1]]
    return [points[run] for run in runs]
