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
from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Array
from abaque.formula.numerals import to_decimal
from abaque.formula.roots import bisect
from abaque.formula.sampling import is_wide, sample_range, signed_log, true_runs
from abaque.kinds.grid.outer_lines import outer_lines, traced_lines
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import resample
from abaque.layout.paper.scene import Box
from abaque.layout.scales.graduation import LINE_GAP, Tick, graduate, roundness
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import READING_ERROR, reading_percent
from abaque.layout.text.formatter import Formatter
from abaque.units.notation import Notation

_FAN = 2  # times as crowded as near its wide end, beyond which a family counts as fanning out
_SPARSER = 1.8  # times the usual distance between numbered lines, where the author has set a step
_ENOUGH_NUMBERS = 4  # on a family, from which the eye tells how its lines are graduated
_TIGHTER_MAJOR_GAPS = (3.8, 3.0)  # mm; the last is the height of a label and its air
_MOST_LINES = 1000  # of one family; no paper has room for more
_STRAIGHT_PROBES, _CURVED_PROBES = 65, 33  # lines by which a family is measured; curves are slower to trace
_STATIONS = 9  # points on each piece of those lines
_LEAST_LOG_CHANGE, _HALVINGS = -14, 10  # the search for a precision: from about a millionth, to about 1 %
_WIDE_END_PART = 8  # a line's wide end is its least crowded eighth
_FINE_VALUES = 1001  # over a range, between which the distance across a family is summed
_MOST_ROOM_PARTS = 100  # none of those steps may claim more than a hundredth of the frame
_LISTED_CROWDING = 0.5  # of a full family; one with listed values has fewer lines
_GAP_MARGIN = 0.05  # mm beyond the least gap, so that lines which are chosen at it do not then count as crowded
_SIMPLIFY = 0.003  # mm by which a line may be changed, far below what shows
_SHORTEST_PIECE = 1.5  # mm; a shorter one looks like a speck
_ON_LINE = 1e-5  # of the frame, within which two lines are the same
_CROWDING_STEP, _FEWEST_STEPS = 0.01, 9  # of the frame, between tests for crowding; a run of no more is a scrap


@dataclass(frozen=True)
class Isopleth:
    """One line of a family, on paper."""

    tick: Tick
    pieces: tuple[Array, ...]  # mm
    common: tuple[Array, ...] = ()  # further pieces, where the family's value makes no difference

    @property
    def value(self) -> Decimal:
        """The value that the line stands for."""
        return self.tick.value

    @property
    def major(self) -> bool:
        """Whether it is meant to be heavy and labelled."""
        return self.tick.rank == 0


class Spacing:
    """How a family spreads over a frame, measured on a few of its lines."""

    def __init__(self, family: FamilyGeometry, frame: Box) -> None:
        self.family = family
        self.frame = frame
        values = sample_range(
            family.low, family.high, _STRAIGHT_PROBES if isinstance(family, StraightFamily) else _CURVED_PROBES
        )
        probes = [(value, pieces) for value, pieces in zip(values, family.lines(list(values)), strict=True) if pieces]
        self.values = np.array([value for value, _ in probes])
        self.stations = [np.concatenate([resample(piece, _STATIONS) for piece in pieces]) for _, pieces in probes]
        self.gradients = self.gradients_along(self.stations, self.values)

    def gradients_along(self, lines: Sequence[Array], values: ArrayLike) -> list[Array]:
        """Return for each line the change of the family's variable per mm across and per mm up, (n, 2), at its n
        points.

        The lines are given as points in the unit square, and `values` holds the value of each.
        """
        if not lines:
            return []
        counts = [len(points) for points in lines]
        found = self.family.gradient(np.concatenate(lines), np.repeat(values, counts)) / self.frame.size
        return np.split(found, np.cumsum(counts)[:-1])

    @property
    def directions(self) -> Array:
        """The directions of the lines on paper at many points, in radians."""
        x, y = np.concatenate(self.gradients or [np.empty((0, 2))]).T
        return np.asarray(np.arctan2(x, -y)[np.isfinite(x + y)])

    @property
    def reading_percent(self) -> float:
        """The largest error, in per cent, from misjudging the place of one of the family's lines by half a millimetre.

        It is a percentage of the value; or of the width of the variable's range, if that range includes zero.
        """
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

        change, _ = bisect(too_small, np.full_like(values, _LEAST_LOG_CHANGE), np.zeros_like(values), _HALVINGS)
        return float(100 * np.exp(change.max()))

    @property
    def distance(self) -> Callable[[Array], Array]:
        """A function that gives each value's position in mm across the family, so that differences are gaps between
        lines.

        The gap between two curves varies along them, and a middling one is taken.
        """
        family = self.family
        if isinstance(family, StraightFamily):
            per_mm = np.hypot(*(np.array(family.normal) / self.frame.size))
            return lambda values: family.level(values) / per_mm
        warp = signed_log if is_wide(family.low, family.high) else np.positive
        ranked = [np.sort(np.nan_to_num(np.hypot(*g.T), nan=np.inf)) for g in self.gradients]
        # Lines that fan out widely are chosen for their wide end, as most stop short of the narrow one anyway.
        middling = [min(np.median(along), _FAN * along[len(along) // _WIDE_END_PART]) for along in ranked]
        rates = np.array(middling).clip(1e-200, 1e200)
        fine = sample_range(family.low, family.high, _FINE_VALUES)
        middles = (fine[1:] + fine[:-1]) / 2
        room = np.exp(np.interp(warp(middles), warp(self.values), -np.log(rates))) * np.diff(fine)
        # A rate near zero, at a turning point, would claim more room than the frame has.
        across = np.concatenate([[0], np.cumsum(np.minimum(room, self.frame.size.max() / _MOST_ROOM_PARTS))])
        return lambda values: np.interp(warp(values), warp(fine), across)


def line_gap(context: LayoutContext, families: Sequence[FamilyGeometry]) -> float:
    """Return the least distance in mm between neighbouring lines.

    The more families cross, the more white each needs.
    """
    crowd = sum(_LISTED_CROWDING if context.spec.variables[family.variable].listed_values else 1 for family in families)
    return LINE_GAP + _GAP_MARGIN + context.style.crossing_gap * max(0, crowd - 1)


def choose_isopleths(spacing: Spacing, formatter: Formatter, minor_gap: float, major_gap: float) -> list[Isopleth]:
    """Return the family's lines to draw, by rising value, each with its label and its points in mm.

    `minor_gap` is the least mm between any two lines, and `major_gap` between two labelled ones.
    """
    family, scheme = spacing.family, LabelScheme.for_variable(formatter, spacing.family.variable)
    if not len(spacing.values):  # no line of it crosses this panel
        return []
    step = formatter.spec.variables[family.variable].step
    if step:
        major_gap *= _SPARSER
    if scheme.listed:
        ticks = [Tick(value, 0) for value in scheme.listed_within(family.low, family.high)]
    else:
        ticks = _graduated(spacing, minor_gap, major_gap, scheme.notation, may_tighten=not step)
    if step:
        ticks = _ticks_at_steps(spacing, ticks, to_decimal(step), minor_gap, bool(scheme.listed))
    traced = dict(zip(ticks, traced_lines(family, [float(tick.value) for tick in ticks]), strict=True))
    if not scheme.listed:
        outer = outer_lines(family, spacing.frame, traced, scheme.notation)
        traced |= {tick: pieces for tick, pieces in outer.items() if not (step and tick.value % to_decimal(step))}
    by_value = {tick.value: pieces for tick, pieces in traced.items()}
    ticks = sorted({tick.value: tick for tick in traced}.values(), key=lambda tick: tick.value)
    ticks, found = list(scheme.with_labels(formatter, ticks, family.low, family.high)), []
    for index, tick in enumerate(ticks):
        pieces = by_value[tick.value]
        common = [piece for piece in pieces if _is_common(family, piece)]
        pieces = [piece for piece in pieces if all(piece is not other for other in common)]
        if isinstance(family, JointFamily) and not scheme.listed:
            pieces, common = _own_and_common_parts(family, pieces, float(tick.value))
        elif tick.rank:
            common = []
        is_listed = scheme.listed and tick.rank == 0
        if not isinstance(family, StraightFamily) and not is_listed:
            pieces = [run for piece in pieces for run in _uncrowded_parts(spacing, piece, ticks, index)]
        line = Isopleth(tick, _place_pieces(pieces, spacing.frame), _place_pieces(common, spacing.frame))
        if line.pieces or line.common:
            found.append(line)
    return found


def _graduated(
    spacing: Spacing, minor_gap: float, major_gap: float, notation: Notation | None, may_tighten: bool
) -> list[Tick]:
    """Return round values for the family's lines. A narrow family has its numbered ones closer, to get enough."""
    family, distance = spacing.family, spacing.distance

    def with_gap(gap: float, measure: Callable[[Array], Array] = distance) -> list[Tick]:
        return graduate(
            measure, family.low, family.high, lambda *_: gap, tick_gap=minor_gap, ends=False, notation=notation
        )

    def numbered(ticks: Sequence[Tick]) -> int:
        return sum(tick.rank == 0 for tick in ticks)

    def evenly(values: Array) -> Array:
        """Return the distances that the values would have if they were everywhere as close as they are anywhere."""
        trials = np.linspace(family.low, family.high, _STATIONS)
        return np.asarray(values * np.abs(np.diff(distance(trials)) / np.diff(trials)).min())

    ticks = with_gap(major_gap)
    for gap in _TIGHTER_MAJOR_GAPS if may_tighten else ():
        if numbered(ticks) < _ENOUGH_NUMBERS and gap < major_gap:
            ticks = max(ticks, with_gap(gap, evenly), with_gap(gap), key=numbered)
    return ticks


def _ticks_at_steps(spacing: Spacing, usual: Sequence[Tick], step: Decimal, gap: float, are_listed: bool) -> list[Tick]:
    """Return the values that get a line, as ticks: the multiples of `step`, or of 2, 5, 10… steps if under `gap` mm
    apart.

    The labelled `usual` ticks stay labelled if they are among those, or if `are_listed`. If no multiple serves, the
    `usual` ticks are returned.
    """
    low, high = to_decimal(spacing.family.low), to_decimal(spacing.family.high)
    labelled = {tick.value for tick in usual if tick.rank == 0}
    distance = spacing.distance
    for stride in (step * factor * 10**power for power in count() for factor in (1, 2, 5)):
        first, last = math.ceil(low / stride), math.floor(high / stride)
        if last - first > _MOST_LINES:
            continue
        values = [to_decimal(float(stride * number)) for number in range(first, last + 1)]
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


def _place_pieces(pieces: Sequence[Array], frame: Box) -> tuple[Array, ...]:
    """Return polylines of the unit square as points in mm in this frame, without those too short to see."""
    lines = [shapely.LineString(frame.to_paper(piece)).simplify(_SIMPLIFY) for piece in pieces]
    return tuple(shapely.get_coordinates(line) for line in lines if line.length > _SHORTEST_PIECE)


def _is_common(family: FamilyGeometry, piece: Array) -> bool:
    """Return whether this piece of a line is the same for every value of the family.

    In a chart of pipe friction, for example, the curves of all roughnesses share the line of laminar flow.
    """
    if not isinstance(family, CurvedFamily) or not is_conditional(family.residual):
        return False
    return all(
        family.offset(piece, np.full(len(piece), end), np.ones(2)).max() < _ON_LINE for end in (family.low, family.high)
    )


def _own_and_common_parts(
    family: JointFamily, pieces: Sequence[Array], value: float
) -> tuple[list[Array], list[Array]]:
    """Return the parts of a line that are its own, and those that it shares with its neighbours, as in max(a, b)."""
    if not family.has_common_parts:
        return list(pieces), []
    own, common = [], []
    for piece in pieces:
        is_common = family.is_common(piece, value)
        own += [piece[run] for run in true_runs(~is_common) if len(run) > 1]
        common += [piece[max(run[0] - 1, 0) : run[-1] + 2] for run in true_runs(is_common)]
    return own, common


def _uncrowded_parts(spacing: Spacing, piece: Array, ticks: Sequence[Tick], index: int) -> list[Array]:
    """Return the parts of a piece of the line of `ticks[index]` that are not too near a more important line.

    That is a heavier line, or one of a rounder value. As on a contour map, the lesser line stops where they crowd.
    """

    def standing(k: int) -> tuple[int, ...]:
        return k not in (0, len(ticks) - 1), ticks[k].rank, *roundness(ticks[k].value), k

    if index in (0, len(ticks) - 1):  # nothing can be read beyond the outermost lines, so they stay whole
        return [piece]
    tick = ticks[index]
    sides = range(index - 1, -1, -1), range(index + 1, len(ticks))
    nearest = (next((k for k in side if standing(k) < standing(index)), None) for side in sides)
    outranking = [ticks[k] for k in nearest if k is not None]
    if not outranking:
        return [piece]
    step = float(min(abs(other.value - tick.value) for other in outranking))
    points = shapely.get_coordinates(shapely.LineString(piece).segmentize(_CROWDING_STEP))
    (gradients,) = spacing.gradients_along([points], [float(tick.value)])
    roomy = ~(np.hypot(*gradients.T) * LINE_GAP > step)
    runs = [run for run in true_runs(roomy) if len(run) > _FEWEST_STEPS or roomy.all()]
    if tick.rank == 0 and runs:  # a major line stays whole where it grazes an envelope, so that the eye can follow it
        return [points[runs[0][0] : runs[-1][-1] + 1]]
    return [points[run] for run in runs]
