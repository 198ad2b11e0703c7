"""Scales that run across the page, as on a points chart or a slide rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array
from abaque.formula.interval import Interval
from abaque.formula.numerals import round_significant, to_decimal
from abaque.formula.sampling import Range
from abaque.kinds.alignment.stem_scales import StemScale
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.graduator import NO_ROOM_FOR_CHOICE
from abaque.layout.scales.label_canvas import LabelCanvas, spread_out
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import plain_text

_BETWEEN_NAMES = 1.6  # mm, so that two names do not read as one
BETWEEN_STEPS = 3.0  # mm; their names have spaces in them
_STRAY = 1.5  # mm that names may be pushed aside before they would rather take both sides of the line
_MOST_RISE = 5  # mm, of the leaders to names that were pushed far
_STRIP = 3.6  # mm: the height of a band
_SHORTEST_GRADUATED = 9  # mm; a shorter scale has no room for two numbers
_NAME_GAP = 0.5  # mm from the end of a leader to its name, so that they do not touch
_RUN_PER_RISE = 4  # a leader rises 1 mm for so many that it runs; flatter ones would merge
_KNEE = 0.6  # of a major tick's length, for which a leader runs straight, to show its place
_END_DIGITS = 4  # significant digits of a number that names an end; more would not fit a short scale
_LEAST_TICK_GAP = 0.805  # mm, as in any graduation
_BAND_NAME_MARGIN = 1  # mm by which a band must be wider than its name


@dataclass(frozen=True)
class NamedPoint:
    """A place on a row that has a name: a choice, a named value, or a step."""

    foot: float  # mm across the page
    block: Block
    ids: Sequence[str]
    no_room: str  # the warning if its name cannot be placed
    stands_for: Interval | None = None  # of a step


@dataclass(frozen=True)
class _PlacedName:
    """A named point with the place that its name has got, `x` mm across the page."""

    point: NamedPoint
    x: float
    side: int  # 1 where the ticks are, −1 across the line


class _LevelTrack(Track):
    """A level scale whose ticks all point one way, even where it runs back by a hair at a rounded turning point."""

    def normal(self, values: ArrayLike, towards: ArrayLike) -> Array:
        """Return `towards`, which is straight up or down, for each value."""
        return np.broadcast_to(np.asarray(towards, float), (*np.shape(values), 2))


@dataclass(frozen=True)
class ScaleRow:
    """One scale of a variable, along a level line."""

    context: LayoutContext
    stem_scale: StemScale
    bounds: Range  # of the variable whose places `x` gives
    x: Warp  # from values to mm across the page
    room: Range  # for names, from left to right
    two_sided: bool = False  # names may stand across the line too
    steps: Sequence[NamedPoint] = ()  # if any, the row shows these and no graduation
    closed: bool = False  # an end that is not round has a tick too, and uneven intervals have more labels
    label_gap: float = 7  # mm; numbers in a level row run together sooner than in a column

    def ticks(self, sketch: bool = False) -> list[Tick]:
        """Return the ticks of this level scale.

        A `sketch` has only the labelled ones, which is enough to measure by.
        """
        scheme = replace(self.stem_scale.scheme, label_gap=self.label_gap, dense=self.closed)
        airy = replace(self.stem_scale, scheme=scheme)
        ticks = airy.ticks(self.context, self.host_track(0), sketch)
        return self._with_end_ticks(ticks) if self.closed and ticks and not sketch else ticks

    def _with_end_ticks(self, ticks: list[Tick]) -> list[Tick]:
        """Return the ticks with a short one at each bare end of the scale, in place of any that would crowd it."""
        for end in self.bounds:
            places = self.x(np.array([end, *(tick.value for tick in ticks)], float))
            near = [tick for tick, x in zip(ticks, places[1:], strict=True) if abs(x - places[0]) < _LEAST_TICK_GAP]
            # A model's data seldom reach the very end, so there a label is worth more. A formula's extremes do occur.
            keeps_label = self.context.spec.file.fitted and any(tick.rank == 0 for tick in near)
            if not keeps_label and not any(tick.value == to_decimal(end) for tick in near):
                ticks = [*(tick for tick in ticks if tick not in near), Tick(to_decimal(end), 2)]
        return sorted(ticks, key=lambda tick: tick.value)

    def host_track(self, y: float) -> Track:
        """Return the mapping from the main variable's values to points in mm along a level line at height `y`.

        The scale itself may show those values converted, as to another unit.
        """
        return Track(*self.bounds, lambda values: np.stack(np.broadcast_arrays(self.x(values), y), axis=-1))

    def track(self, y: float) -> Track:
        """Return the mapping from the values that this scale shows to points in mm along a level line at height `y`."""
        return self.stem_scale.track(self.host_track(y))

    @cached_property
    def ends(self) -> Range:
        """The x in mm of the left and the right end of the scale's line."""
        if self.steps:
            return min(step.foot for step in self.steps), max(step.foot for step in self.steps)
        listed = self.stem_scale.scheme.listed if self.stem_scale.scheme.choices else ()
        places = self.track(0).point(listed)[:, 0] if listed else self.x(np.array(self.bounds))
        return float(places.min()), float(places.max())

    @property
    def reach(self) -> Range:
        """The least and the greatest x in mm that the scale takes up, counting names that stick out past its ends."""
        names = self._names if self.is_named else []
        places = [*self.ends, *(name.x + side * name.point.block.width / 2 for name in names for side in (-1, 1))]
        return min(places), max(places)

    @cached_property
    def is_named(self) -> bool:
        """Whether the scale shows names instead of a graduation. One too short to graduate just labels its two ends."""
        if self.stem_scale.shows != "numbers":
            return self.stem_scale.shows == "names"
        if self.steps or (self.ends[1] - self.ends[0] < _SHORTEST_GRADUATED and not self.closed):
            return True
        return sum(tick.rank == 0 for tick in self.ticks(sketch=True)) < 2

    def depth(self, side: int = 1) -> float:
        """Return how far in mm its lettering reaches from the line: on the ticks' side (1), or across (−1)."""
        if self.is_named:
            heights = [name.point.block.height for name in self._names if name.side == side]
            return self.leader_height(side) + _NAME_GAP + max(heights) if heights else 0
        if side < 0:
            return 0
        if self.stem_scale.shows == "bands":
            return _STRIP * self.context.page.zoom
        return self.context.graduator.depth(self.ticks(sketch=True), horizontal=True)

    def draw(self, canvas: LabelCanvas, y: float, way: int, edge: float | None = None) -> None:
        """Draw the scale's ticks, names or bands along the height `y`, pointing up (`way` 1) or down (−1).

        The short lines that lead to its names start at the height `edge`, if that is given.
        """
        if self.stem_scale.shows == "bands":
            self._draw_bands(canvas, y, way)
        elif self.is_named:
            self._draw_names(canvas, y, way, y if edge is None else edge)
        else:
            track = self.track(y)
            level = _LevelTrack(track.low, track.high, track.locate)
            self.context.graduator.draw(canvas, level, self.ticks(), (0, way), self.stem_scale.id_prefix)

    @cached_property
    def _names(self) -> list[_PlacedName]:
        """The scale's names, each with its x in mm and its side of the line, moved apart so that they do
        not collide.
        """
        points = sorted(self.steps or self._named_points(), key=lambda point: point.foot)
        if not points:
            return []

        def line_up(chosen: Sequence[NamedPoint], side: int) -> list[_PlacedName]:
            gap = BETWEEN_STEPS if self.steps else _BETWEEN_NAMES
            room = (self.room[0] - gap / 2, self.room[1] + gap / 2) if self.steps else self.room
            widths = np.array([point.block.width + gap for point in chosen])
            places = spread_out(np.array([point.foot for point in chosen]), widths, room)
            return [_PlacedName(point, x, side) for point, x in zip(chosen, places.tolist(), strict=True)]

        names = line_up(points, 1)
        if self.two_sided and len(names) > 1 and max(abs(name.x - name.point.foot) for name in names) > _STRAY:
            return [*line_up(points[::2], 1), *line_up(points[1::2], -1)]
        return names

    def _named_points(self) -> list[NamedPoint]:
        """Return the scale's choices or named values, each with its x in mm and its typeset name.

        A scale of numbers gives its two ends instead.
        """
        named = (
            self.stem_scale.name_blocks(self.context, self.host_track(0))
            if self.stem_scale.shows == "names"
            else self._end_blocks()
        )
        if not named:
            return []
        feet = self.track(0).point([float(tick.value) for tick, _ in named])[:, 0]
        points = []
        for (tick, block), foot in zip(named, feet.tolist(), strict=True):
            no_room = NO_ROOM_FOR_CHOICE.format(plain_text(tick.label) or f"of {self.stem_scale.variable}")
            points.append(NamedPoint(foot, block, tick.ids(self.stem_scale.id_prefix), no_room))
        return points

    def _end_blocks(self) -> list[tuple[Tick, Block]]:
        """Return (tick, typeset number) for each of the scale's two ends."""
        formatter, size, track = self.context.formatter, self.context.page.label_size, self.track(0)
        ends = [to_decimal(end) for end in (track.low, track.high)]
        blocks = []
        for end in ends:
            is_short = len(end.as_tuple().digits) <= _END_DIGITS
            shown = end if is_short else round_significant(float(end), _END_DIGITS).normalize()
            notation = self.stem_scale.scheme.notation
            within = abs(float(end)) / 10**_END_DIGITS
            text = formatter.in_notation(notation, float(end), within) if notation else formatter.number(shown)
            blocks.append((Tick(end, 0), set_line(text, size)))
        return blocks

    def leader_height(self, side: int) -> float:
        """Return how far in mm the short lines that lead to the names reach from the scale, on this side (1 or −1)."""
        stray = max(abs(name.x - name.point.foot) for name in self._names if name.side == side)
        return self.context.page.tick_lengths[0] + min(_MOST_RISE, stray / _RUN_PER_RISE)

    def _draw_names(self, canvas: LabelCanvas, y: float, way: int, edge: float) -> None:
        """Draw each name with a short line to its place on the scale, and warn of those that find no room."""
        role = "tick" if self.stem_scale.id_prefix.startswith("named") else "scale"
        for name in self._names:
            point, towards = name.point, way * name.side
            top = y + towards * self.leader_height(name.side)
            knee = (point.foot, y + towards * _KNEE * self.context.page.tick_lengths[0])
            leader = np.array([(point.foot, edge), knee, (name.x, top)])
            canvas.breakable += [Path((leader,), role, canvas.new_id(id), point.stands_for) for id in point.ids]
            centre = (name.x, top + towards * (_NAME_GAP + point.block.height / 2))
            if not canvas.write_if_free(point.block.at(centre, up=point.block.middle)):
                canvas.warnings.append(point.no_room)

    def _draw_bands(self, canvas: LabelCanvas, y: float, way: int) -> None:
        """Draw each band as a tinted strip, with its name inside if that fits."""
        for zone, _ in self.stem_scale.zone_blocks(self.context, self.host_track(0)):
            left, right = np.sort(self.track(y).point(zone.ends)[:, 0])
            bottom, top = sorted((y, y + way * self.depth()))
            strip = Box(left, bottom, right, top)
            name = zone.name_blocks(self.context)[-1]
            if name.width < strip.width - _BAND_NAME_MARGIN:
                canvas.write_if_free(name.at(strip.to_paper(np.full(2, 0.5)), up=name.middle))
            elif self.context.page.bare:
                canvas.warnings.append(f"a band of {zone.variable} has no room for its name; give a larger size")
            zone.draw_tint(canvas, self.context, shapely.Polygon(strip.ring), is_strip=True)
            canvas.draw(line("limit", *strip.ring))
