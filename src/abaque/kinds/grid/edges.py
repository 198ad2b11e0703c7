"""The graduated edges of a grid's frame, with their captions and the scales that stand beyond them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.kinds.grid.isopleths import line_gap
from abaque.layout.body import side_stem, side_track
from abaque.layout.context import LayoutContext
from abaque.layout.paper.ids import unused
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase, joined

LEFT, BOTTOM, RIGHT, TOP = range(4)
_WIDEST_HEADING, _AFTER_HEADING = 9, 1.5  # mm; about what the upright axis takes
_OUTWARDS = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)], float)


@dataclass(frozen=True)
class FrameEdge:
    panel: int
    side: int
    axis: Axis
    main: bool
    numbered: bool
    line_gap: float  # of the grid that is ruled from it
    beyond: tuple[tuple[int, SideScale], ...] = ()  # numbered as in Grid.sides
    tight: bool = False  # short captions stand before their scales, where there is little room above

    @property
    def horizontal(self) -> bool:
        return self.side in (BOTTOM, TOP)

    def track(self, frame: Box, offset: float = 0) -> Track:
        def locate(values: Array) -> Array:
            along = self.axis.position(values)
            fixed = np.full_like(along, self.side in (RIGHT, TOP))
            unit = np.stack([along, fixed] if self.horizontal else [fixed, along], axis=-1)
            return np.asarray(frame.place(unit) + offset * _OUTWARDS[self.side])

        return Track(self.axis.low, self.axis.high, locate)


def edges(grid: Grid, context: LayoutContext, taken: Collection[int] = ()) -> list[FrameEdge]:
    """Each axis is graduated wherever no other panel adjoins; the first such edge is its main scale.

    The `taken` sides are left to the scales of families.
    """
    cells = {(panel.column, -panel.row) for panel in grid.panels}
    both_sides = (not context.page.bare or context.page.roomy) and not context.in_box
    gap = max(line_gap(context, panel.families) for panel in grid.panels)
    found: list[FrameEdge] = []
    for side in (side for side in (LEFT, BOTTOM, RIGHT, TOP) if side not in taken):
        for number, panel in enumerate(grid.panels):
            axis = panel.x if side in (BOTTOM, TOP) else panel.y
            titled = panel.held and side == TOP
            if not axis.pivot and not titled and tuple((panel.column, -panel.row) + _OUTWARDS[side]) not in cells:
                main = all(edge.axis is not axis for edge in found)
                found.append(FrameEdge(number, side, axis, main, main or both_sides or side in (LEFT, BOTTOM), gap))
    last = {edge.axis.variable: index for index, edge in enumerate(found)}
    for variable, index in last.items():
        beyond = tuple((number, side) for number, side in enumerate(grid.sides) if side.host == variable)
        tight = found[index].side == TOP and len(grid.panels) == 1 and not context.page.roomy
        found[index] = replace(found[index], beyond=beyond, tight=tight)
    return found


@dataclass(frozen=True)
class _Band:
    """One scale with its caption, at a distance from the frame."""

    track: Track
    ticks: Sequence[Tick]
    side: tuple[int, SideScale] | None
    offset: float
    caption: Block
    caption_offset: float
    heading: Block | None = None  # in place of a caption, before the scale's start

    @property
    def reach(self) -> float:
        return self.caption_offset + self.caption.height


def axis_ticks(context: LayoutContext, edge: FrameEdge, frame: Box, sketch: bool = False) -> list[Tick]:
    scheme = LabelScheme.of(context.formatter, edge.axis.variable)
    return context.graduator.ticks(edge.track(frame), scheme, line_gap=edge.line_gap, sketch=sketch)


def depth(context: LayoutContext, edge: FrameEdge, frame: Box) -> float:
    return max((band.reach for band in _bands(context, edge, frame, sketch=True)), default=0)


def overhang(context: LayoutContext, edge: FrameEdge, frame: Box) -> float:
    """How far its headings reach to the left of the frame."""
    bands = _bands(context, edge, frame, sketch=True) if edge.tight else ()
    return max((band.heading.width + _AFTER_HEADING for band in bands if band.heading), default=0)


def draw_edge(
    canvas: LabelCanvas, context: LayoutContext, edge: FrameEdge, frame: Box, scales: dict[str, Track]
) -> None:
    outwards = _OUTWARDS[edge.side]
    for band in _bands(context, edge, frame):
        base = edge.track(frame, band.offset)
        ends = base.point([base.low, base.high])
        if band.side:
            stem = side_stem(band.side[1], band.side[0])
            canvas.draw(line("scale", *ends))
        else:
            stem = f"{'tick' if edge.main else 'far'}-{edge.axis.variable}"
        stem = unused(stem, scales)
        scales[stem] = band.track
        if band.heading:
            canvas.write(band.heading.at((frame.left - _AFTER_HEADING, frame.top + band.reach), 1, 1))
        context.graduator.draw(canvas, band.track, band.ticks, outwards, stem)
        if band.caption.content:
            middle = ends.mean(axis=0) + outwards * (band.caption_offset - band.offset + band.caption.height / 2)
            canvas.write(band.caption.at(middle, up=band.caption.middle, angle=0 if edge.horizontal else 90))


def _caption(context: LayoutContext, axis: Axis) -> Phrase:
    if not axis.sharing:
        return context.main_caption(axis.variable)
    return joined((context.formatter.caption(name, named=False) for name in (axis.variable, *axis.sharing)), ",  ")


def _bands(context: LayoutContext, edge: FrameEdge, frame: Box, sketch: bool = False) -> Iterator[_Band]:
    page, graduator = context.page, context.graduator
    length = frame.width if edge.horizontal else frame.height
    air = 1.0 if page.roomy else 0.5

    def band(track: Track, ticks: list[Tick], side: tuple[int, SideScale] | None, offset: float, text: Phrase) -> _Band:
        minor = side is not None or not edge.main
        size = page.note_size if minor else page.caption_size
        caption = set_paragraph(text, size, length, align=0.5) if text else Block()
        reach = offset + graduator.depth(ticks, edge.horizontal)
        if edge.tight and side and caption.width <= _WIDEST_HEADING:
            return _Band(track, ticks, side, offset, Block(), reach, heading=caption)
        return _Band(track, ticks, side, offset, caption, reach + air * bool(text) * (0.6 if minor else 1.4))

    offset = 0.0
    if edge.numbered:
        named = edge.main or (edge.beyond and page.roomy)
        caption = _caption(context, edge.axis) if named else ()
        own = band(edge.track(frame), axis_ticks(context, edge, frame, sketch), None, 0, caption)
        yield own
        offset = own.reach
    for number, side in edge.beyond:
        offset += 0.3 + 2 * air if offset or page.roomy else 0  # the first may stand on a bare frame
        track = side_track(side, edge.track(frame, offset))
        scheme = context.side_scheme(side)
        beyond = band(
            track,
            graduator.ticks(track, scheme, ends=False, sketch=sketch),
            (number, side),
            offset,
            context.side_caption(side),
        )
        yield beyond
        offset = beyond.reach
