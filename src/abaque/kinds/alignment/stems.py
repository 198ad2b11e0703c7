"""Drawing the stems of a nomogram: lines and ticks first, so that no lettering is put on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.formula.sampling import true_runs
from abaque.kinds.alignment.stem_scales import NAME_LEADER, StemScale
from abaque.layout.bands import Zone
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path, Shape, line
from abaque.layout.paper.shading import stipple
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.graduator import NO_ROOM_FOR_CHOICE
from abaque.layout.scales.label_canvas import LabelCanvas, spread_out
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, Label, stacked
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import phrase, unstyled

_PIVOT_STEP = 5  # mm
_STRIP = 3.4  # mm: the width of a band


@dataclass(frozen=True)
class Run:
    """One face along one branch, on paper."""

    face: StemScale
    id: str
    host: Track
    towards: Array
    ticks: Sequence[Tick]
    centred: bool  # the only face of its stem
    first: bool  # of its face's branches

    def draw_lines(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        for zone, _ in self._zones(context):
            canvas.block(self._strip(zone))
        if self.face.shows != "numbers":
            return
        track = self.face.track(self.host)
        context.graduator.draw(canvas, track, self.ticks, self.towards, self.id, labels=False)
        values, points = track.samples
        canvas.block(simplified(points + track.normal(values, self.towards) * (context.page.tick_lengths[0] - 0.1)))

    def draw_numbers(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        if self.face.shows == "names":
            self._draw_names(canvas, context)
        elif self.face.shows == "bands":
            self._name_bands(canvas, context)
        else:
            context.graduator.label(canvas, self.face.track(self.host), self.ticks, self.towards)

    def draw_heading(self, canvas: LabelCanvas, context: LayoutContext, extent: Array) -> None:
        """`extent` holds the points of the whole stem."""
        align = 0.5 if self.centred else float(self.towards[0] < 0)
        blocks = self.face.headings(context, align)
        if (
            blocks
            and not place_heading(canvas, blocks, extent, align)
            and not self._alongside(canvas, context, blocks[-1])
        ):
            canvas.warnings.append(f"the scale of {self.face.variable} has no room for its name; use larger paper")
        if remark := self.face.remark(context):
            block = set_paragraph(remark, context.page.note_size, max(20, self.host.length), "note", 0.5)
            if not self._alongside(canvas, context, block):
                canvas.warnings.append(f"a scale of {self.face.variable} has no room for its caption; use larger paper")

    def _alongside(self, canvas: LabelCanvas, context: LayoutContext, block: Block) -> bool:
        host = self.host
        for away in context.graduator.depth(self.ticks, horizontal=False) + np.array([0.8, 2, 4]):
            for share in (0.5, 0.35, 0.65, 0.2, 0.8):
                value = np.interp(share * host.length, host.distance(host.samples[0]), host.samples[0])
                x, y = host.tangent(value)
                centre = host.point(value) + host.normal(value, self.towards) * (away + block.height / 2)
                if canvas.offer(
                    block.at(centre, up=block.middle, angle=(np.degrees(np.arctan2(y, x)) + 80) % 180 - 80)
                ):
                    return True
        return False

    def _draw_names(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        """Names that would collide move apart, and a leader bends to each."""
        named = self.face.name_blocks(context, self.host)
        feet = self.face.track(self.host).point([float(tick.value) for tick, _ in named])
        side = np.sign(self.towards[0])
        for (tick, _), foot, y in zip(
            named, feet, self._write_beside(canvas, feet, [b for _, b in named]), strict=True
        ):
            x, knee = foot[0] + side * NAME_LEADER, (foot[0] + side * 1.8, foot[1])
            path = [foot, knee] if y is None else [foot, knee, (x - side * 0.8, y), (x, y)]
            if y is not None or tick.choices:
                canvas.draw(*(line("scale" if tick.choices else "tick", *path, id=id) for id in tick.ids(self.id)))
                canvas.block(np.array(path))
            if y is None and tick.choices:
                canvas.warnings.append(NO_ROOM_FOR_CHOICE.format(unstyled(tick.label)))

    def _write_beside(self, canvas: LabelCanvas, feet: Array, blocks: Sequence[Block]) -> list[float | None]:
        """The height at which each block came to stand, if it found room."""
        if not blocks:
            return []
        side, order = np.sign(self.towards[0]), np.argsort(feet[:, 1], kind="stable")
        sizes = np.array([block.height + 0.7 for block in blocks])
        heights = spread_out(feet[order, 1], sizes[order], (canvas.area.bottom, canvas.area.top))[np.argsort(order)]
        run, rise = np.abs(np.diff(self.host.point([self.host.low, self.host.high]), axis=0)[0])
        slant = min(run / max(rise, 1e-9), 2)
        labels = (
            block.at(
                (foot[0] + side * (NAME_LEADER + 0.6 + slant * (block.height / 2 + 1)), y),
                across=float(side < 0),
                up=block.middle,
            )
            for block, foot, y in zip(blocks, feet, heights, strict=True)
        )
        return [y if canvas.offer(label) else None for label, y in zip(labels, heights.tolist(), strict=True)]

    def _zones(self, context: LayoutContext) -> list[tuple[Zone, Block]]:
        return self.face.zone_blocks(context, self.host) if self.face.shows == "bands" else []

    def _strip(self, zone: Zone) -> Array:
        track = self.face.track(self.host)
        values = np.unique(np.clip([*track.samples[0], *zone.ends], *zone.ends))
        points = track.point(values)
        return simplified(np.vstack([points, (points + _STRIP * track.normal(values, self.towards))[::-1], points[:1]]))

    def _name_bands(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        named = self.face.zone_blocks(context, self.host)
        middles = np.array([self.face.track(self.host).point(zone.ends).mean(axis=0) for zone, _ in named])
        if None in self._write_beside(canvas, middles, [block for _, block in named]) and context.page.bare:
            canvas.warnings.append(f"a band of {self.face.variable} has no room for its name; give a larger size")

    def tint_bands(self, canvas: LabelCanvas, context: LayoutContext) -> None:
        for zone, _ in self._zones(context):
            outline = self._strip(zone)
            zone.tint(canvas, context, shapely.Polygon(outline).buffer(0), is_strip=True)
            canvas.breakable.append(Path((outline,), "limit"))


def simplified(points: Array) -> Array:
    return shapely.get_coordinates(shapely.LineString(points).simplify(0.002))


def place_heading(canvas: LabelCanvas, blocks: Sequence[Block], extent: Array, align: float) -> bool:
    """Above the stem, or failing that below it."""
    return any(canvas.offer(label, margin=0.9) for label in _heading_spots(blocks, extent, align))


def _heading_spots(blocks: Sequence[Block], extent: Array, align: float) -> Iterator[Label]:
    ends = sorted((extent[0], extent[-1]), key=lambda end: -end[1])
    top = extent[np.argmax(extent[:, 1])] if np.ptp(extent[:, 0]) < 0.01 else ends[0]
    for block in blocks:
        for shift in (align, 0.3, 0.7, 0.1, 0.9) if align == 0.5 else (align,):
            for rise in (2.4, 4):
                yield block.at((top[0] + (1 - 2 * align) * 1.0, top[1] + rise + block.descent), shift, 0)
    for rise in (2.4, 5, 8):
        for shift in (align, 0, 1, -0.3, 1.3):
            yield blocks[-1].at((ends[1][0] + (1 - 2 * align), ends[1][1] - rise), shift, 1)
            yield blocks[-1].at((top[0], top[1] + rise + 1), shift, 0)


def draw_pivot(canvas: LabelCanvas, track: Track, number: int) -> None:
    """Its even marks mean nothing; they help to keep the place between two moves."""
    start, end = sorted(track.point([track.low, track.high]), key=lambda point: point[1])
    marks = start + np.arange(0, end[1] - start[1], _PIVOT_STEP)[:, None] * (0, 1)
    canvas.draw(line("pivot", start, end, id=f"pivot-{number}"), solid=True)
    canvas.draw(Path(tuple(np.stack([marks - (0.5, 0), marks + np.array([0.5, 0])], axis=1)), "pivot"))


def pivot_headings(context: LayoutContext, numeral: str) -> list[Block]:
    word = set_line(phrase(context.formatter.word("pivot"), face="italic"), context.page.label_size, "note")
    short = set_line(numeral, context.page.caption_size, "note")
    return [stacked([word, short], 0.6, 0.5), short]


def shade_stem(canvas: LabelCanvas, context: LayoutContext, variable: str, track: Track, towards: Array) -> bool:
    """A band behind the ticks, wherever this variable alone breaks a limit."""
    relation = context.spec.relation
    limits = [limit.working for limit in context.spec.limits if limit.working.names <= relation.determined([variable])]
    if not limits:
        return False
    values, points = track.samples
    known = relation.solve_one({variable: values})
    broken = np.any([np.broadcast_to(limit.margin(known), values.shape) < 0 for limit in limits], axis=0)
    runs = [run for run in true_runs(broken) if len(run) > 1]
    for run in runs:
        aside = track.normal(values[run], towards) * (context.page.tick_lengths[0] + 0.3)
        if context.style.shading == "tint":
            canvas.under.append(
                Shape((simplified(np.vstack([points[run] + aside, (points[run] - aside)[::-1]])),), "band")
            )
        else:
            rows = np.unique((track.distance(values[run]) / 0.9).astype(int), return_index=True)[1]
            canvas.under.append(
                stipple(np.vstack([points[run][rows] - share * aside[rows] for share in (0.25, 0.55, 0.85)]))
            )
    return bool(runs)
