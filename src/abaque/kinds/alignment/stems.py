"""Drawing the stems of a nomogram: lines and ticks first, so that no lettering is put on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.formula.sampling import true_runs
from abaque.kinds.alignment.stem_scales import HEADING_LEADING, NAME_GAP, NAME_LEADER, StemScale
from abaque.layout.bands import Zone
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path, Shape, line
from abaque.layout.paper.shading import stipple
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.graduator import NO_ROOM_FOR_CHOICE
from abaque.layout.scales.label_canvas import LabelCanvas, spread_out
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, Label, stack_blocks
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import phrase, plain_text

PIVOT_STEP = 5  # mm between the ticks of a pivot
_STRIP = 3.4  # mm: the width of a band
_PIVOT_TICK = 0.5  # mm to each side; short, so that nobody takes them for a scale
_INSIDE_TIPS = 0.1  # mm short of the major ticks' tips, where labels are barred, so that their numbers still fit
_LEAST_REMARK_WIDTH = 20  # mm; beside a shorter stem, a caption would wrap at every word
_ALONGSIDE_GAPS = np.array([0.8, 2, 4])  # mm from the numbers to a caption along the stem, the nearest first
_ALONGSIDE_SHARES = (0.5, 0.35, 0.65, 0.2, 0.8)  # of the stem's length, for that caption, the middle first
_STEEPEST_FALL = 80  # degrees; text along a stem that falls more steeply reads upwards instead
_KNEE, _LEVEL_END = 1.8, 0.8  # mm for which a leader runs level, at its stem and at its name
_BETWEEN_NAMES = 0.7  # mm, so that two names do not read as one
_MOST_SLANT, _SLANT_AIR = 2, 1  # run over rise, and mm of height, by which a name moves clear of a slanting stem
_SIMPLIFY = 0.002  # mm by which a line may be changed, far below what shows
_HEADING_MARGIN = 0.9  # mm from other labels, so that it is not read with them
_UPRIGHT = 0.01  # mm across; a stem that spans less is upright
_HEADING_SHIFTS, _HEADING_RISES = (0.3, 0.7, 0.1, 0.9), (2.4, 4)  # of its width, and mm, the nearest first
_LAST_SHIFTS, _LAST_RISES = (0, 1, -0.3, 1.3), (2.4, 5, 8)  # likewise for the shortest heading, as a last resort
_HEADING_NUDGE = 1  # mm by which a heading moves off its stem's line, or further up
_SHADE_BEYOND_TICKS = 0.3  # mm, so that the band shows behind the major ticks
_DOT_PITCH, _DOT_ROWS = 0.9, (0.25, 0.55, 0.85)  # mm along the stem, and shares of the band: dense enough to look grey


@dataclass(frozen=True)
class Run:
    """One scale along one branch of a stem, on paper."""

    stem_scale: StemScale
    id_prefix: str
    host: Track  # of the stem's variable
    towards: Array  # the direction in which its ticks point
    ticks: Sequence[Tick]
    centred: bool  # its heading is the only one of its stem
    first: bool  # of its scale's branches

    def draw_lines(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        """Draw this scale's ticks without their numbers, and keep later labels off the ticks and off its bands."""
        for zone, _ in self._zones(context):
            canvas.reserve(self._strip_outline(zone))
        if self.stem_scale.shows != "numbers":
            return
        track = self.stem_scale.track(self.host)
        context.graduator.draw(canvas, track, self.ticks, self.towards, self.id_prefix, labels=False)
        values, points = track.samples
        canvas.reserve(
            simplify_line(points + track.normal(values, self.towards) * (context.page.tick_lengths[0] - _INSIDE_TIPS))
        )

    def draw_numbers(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        """Write this scale's numbers, or the names of its values or bands."""
        if self.stem_scale.shows == "names":
            self._draw_names(canvas, context)
        elif self.stem_scale.shows == "bands":
            self._name_bands(canvas, context)
        else:
            context.graduator.label(canvas, self.stem_scale.track(self.host), self.ticks, self.towards)

    def draw_heading(self, canvas: LabelCanvas, context: LayoutContext, extent: Array) -> None:
        """Write its heading and any caption along it, and warn if there is no room.

        `extent` holds the points of the whole stem, in mm.
        """
        align = 0.5 if self.centred else float(self.towards[0] < 0)
        blocks = self.stem_scale.headings(context, align)
        if (
            blocks
            and not place_heading(canvas, blocks, extent, align)
            and not self._write_alongside(canvas, context, blocks[-1])
        ):
            canvas.warnings.append(
                f"the scale of {self.stem_scale.variable} has no room for its name; use larger paper"
            )
        if remark := self.stem_scale.remark(context):
            block = set_paragraph(
                remark, context.page.note_size, max(_LEAST_REMARK_WIDTH, self.host.length), "note", 0.5
            )
            if not self._write_alongside(canvas, context, block):
                canvas.warnings.append(
                    f"a scale of {self.stem_scale.variable} has no room for its caption; use larger paper"
                )

    def _write_alongside(self, canvas: LabelCanvas, context: LayoutContext, block: Block) -> bool:
        """Write the block along the stem, beyond its numbers, and return whether there was room."""
        host = self.host
        for away in context.graduator.depth(self.ticks, horizontal=False) + _ALONGSIDE_GAPS:
            for share in _ALONGSIDE_SHARES:
                value = np.interp(share * host.length, host.distance(host.samples[0]), host.samples[0])
                x, y = host.tangent(value)
                centre = host.point(value) + host.normal(value, self.towards) * (away + block.height / 2)
                angle = (np.degrees(np.arctan2(y, x)) + _STEEPEST_FALL) % 180 - _STEEPEST_FALL
                if canvas.write_if_free(block.at(centre, up=block.middle, angle=angle)):
                    return True
        return False

    def _draw_names(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        """Write the names of the scale's values, each joined to its tick by a line.

        Names that would collide move apart.
        """
        named = self.stem_scale.name_blocks(context, self.host)
        feet = self.stem_scale.track(self.host).point([float(tick.value) for tick, _ in named])
        side = np.sign(self.towards[0])
        heights = self._write_beside(canvas, feet, [block for _, block in named])
        for (tick, _), foot, y in zip(named, feet, heights, strict=True):
            x, knee = foot[0] + side * NAME_LEADER, (foot[0] + side * _KNEE, foot[1])
            path = [foot, knee] if y is None else [foot, knee, (x - side * _LEVEL_END, y), (x, y)]
            if y is not None or tick.choices:
                canvas.draw(
                    *(line("scale" if tick.choices else "tick", *path, id=id) for id in tick.ids(self.id_prefix))
                )
                canvas.reserve(np.array(path))
            if y is None and tick.choices:
                canvas.warnings.append(NO_ROOM_FOR_CHOICE.format(plain_text(tick.label)))

    def _write_beside(self, canvas: LabelCanvas, feet: Array, blocks: Sequence[Block]) -> list[float | None]:
        """Write each text beside its point on the stem, from `feet`, and return the y in mm at which each was put.

        None stands for a text that found no room.
        """
        if not blocks:
            return []
        side, order = np.sign(self.towards[0]), np.argsort(feet[:, 1], kind="stable")
        sizes = np.array([block.height + _BETWEEN_NAMES for block in blocks])
        heights = spread_out(feet[order, 1], sizes[order], (canvas.area.bottom, canvas.area.top))[np.argsort(order)]
        run, rise = np.abs(np.diff(self.host.point([self.host.low, self.host.high]), axis=0)[0])
        slant = min(run / max(rise, 1e-9), _MOST_SLANT)
        labels = (
            block.at(
                (foot[0] + side * (NAME_LEADER + NAME_GAP + slant * (block.height / 2 + _SLANT_AIR)), y),
                across=float(side < 0),
                up=block.middle,
            )
            for block, foot, y in zip(blocks, feet, heights, strict=True)
        )
        return [y if canvas.write_if_free(label) else None for label, y in zip(labels, heights.tolist(), strict=True)]

    def _zones(self, context: LayoutContext) -> list[tuple[Zone, Block]]:
        """Return (band, typeset name) for each band on this scale; an empty list if it shows numbers or
        names instead.
        """
        return self.stem_scale.zone_blocks(context, self.host) if self.stem_scale.shows == "bands" else []

    def _strip_outline(self, zone: Zone) -> Array:
        """Return the closed outline, points in mm, of this band's strip along the stem."""
        track = self.stem_scale.track(self.host)
        values = np.unique(np.clip([*track.samples[0], *zone.ends], *zone.ends))
        points = track.point(values)
        return simplify_line(
            np.vstack([points, (points + _STRIP * track.normal(values, self.towards))[::-1], points[:1]])
        )

    def _name_bands(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        """Write each band's name beside its middle, and warn if one has no room on a bare figure."""
        named = self.stem_scale.zone_blocks(context, self.host)
        middles = np.array([self.stem_scale.track(self.host).point(zone.ends).mean(axis=0) for zone, _ in named])
        if None in self._write_beside(canvas, middles, [block for _, block in named]) and context.page.bare:
            canvas.warnings.append(f"a band of {self.stem_scale.variable} has no room for its name; give a larger size")

    def tint_bands(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        """Tint and outline the strip of each band."""
        for zone, _ in self._zones(context):
            outline = self._strip_outline(zone)
            zone.draw_tint(canvas, context, shapely.Polygon(outline).buffer(0), is_strip=True)
            canvas.breakable.append(Path((outline,), "limit"))


def simplify_line(points: Array) -> Array:
    """Return a polyline's points in mm, without those that make no visible difference."""
    return shapely.get_coordinates(shapely.LineString(points).simplify(_SIMPLIFY))


def place_heading(canvas: LabelCanvas, blocks: Sequence[Block], extent: Array, align: float) -> bool:
    """Write the first heading that fits above the stem, or else below it, and return whether one did.

    `extent` holds the stem's points in mm.
    """
    return any(canvas.write_if_free(label, margin=_HEADING_MARGIN) for label in _heading_spots(blocks, extent, align))


def _heading_spots(blocks: Sequence[Block], extent: Array, align: float) -> Iterator[Label]:
    """Yield the headings at each place to try, the best first: all above the stem, then the last one further off."""
    ends = sorted((extent[0], extent[-1]), key=lambda end: -end[1])
    top = extent[np.argmax(extent[:, 1])] if np.ptp(extent[:, 0]) < _UPRIGHT else ends[0]
    aside = (1 - 2 * align) * _HEADING_NUDGE
    shifts = (align, *_HEADING_SHIFTS) if align == 0.5 else (align,)
    for block in blocks:
        for shift in shifts:
            for rise in _HEADING_RISES:
                yield block.at((top[0] + aside, top[1] + rise + block.descent), shift, 0)
    for rise in _LAST_RISES:
        for shift in (align, *_LAST_SHIFTS):
            yield blocks[-1].at((ends[1][0] + aside, ends[1][1] - rise), shift, 1)
            yield blocks[-1].at((top[0], top[1] + rise + _HEADING_NUDGE), shift, 0)


def draw_pivot(canvas: LabelCanvas, track: Track, number: int) -> None:
    """Draw a pivot line with even ticks. They mean nothing, but help to keep the place between two moves."""
    start, end = sorted(track.point([track.low, track.high]), key=lambda point: point[1])
    ticks = start + np.arange(0, end[1] - start[1], PIVOT_STEP)[:, None] * (0, 1)
    canvas.draw(line("pivot", start, end, id=f"pivot-{number}"), solid=True)
    half = np.array([_PIVOT_TICK, 0])
    canvas.draw(Path(tuple(np.stack([ticks - half, ticks + half], axis=1)), "pivot"))


def pivot_headings(context: LayoutContext, numeral: str) -> list[Block]:
    """Return the headings that may stand over a pivot: with the word "pivot", and the numeral alone."""
    word = set_line(phrase(context.formatter.word("pivot"), face="italic"), context.page.label_size, "note")
    short = set_line(numeral, context.page.caption_size, "note")
    return [stack_blocks([word, short], HEADING_LEADING, 0.5), short]


def shade_stem(canvas: LabelCanvas, context: LayoutContext, variable: str, track: Track, towards: Array) -> bool:
    """Shade the stem wherever this variable's value alone breaks a limit of validity; return whether any was shaded."""
    relation = context.spec.relation
    limits = [
        limit.in_show_units
        for limit in context.spec.limits
        if limit.in_show_units.names <= relation.determined_names([variable])
    ]
    if not limits:
        return False
    values, points = track.samples
    known = relation.solve_one({variable: values})
    broken = np.any([np.broadcast_to(limit.margin(known), values.shape) < 0 for limit in limits], axis=0)
    runs = [run for run in true_runs(broken) if len(run) > 1]
    for run in runs:
        aside = track.normal(values[run], towards) * (context.page.tick_lengths[0] + _SHADE_BEYOND_TICKS)
        if context.style.shading == "tint":
            canvas.under.append(
                Shape((simplify_line(np.vstack([points[run] + aside, (points[run] - aside)[::-1]])),), "band")
            )
        else:
            rows = np.unique((track.distance(values[run]) / _DOT_PITCH).astype(int), return_index=True)[1]
            canvas.under.append(stipple(np.vstack([points[run][rows] - share * aside[rows] for share in _DOT_ROWS])))
    return bool(runs)
