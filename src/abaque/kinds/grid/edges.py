"""The graduated edges of a grid's frame, with their captions and the scales that stand beyond them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.kinds.grid.directions import with_entry_number
from abaque.kinds.grid.isopleths import line_gap
from abaque.layout.body import side_id_prefix, side_track
from abaque.layout.context import LayoutContext
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase, join_phrases

LEFT, BOTTOM, RIGHT, TOP = range(4)
_WIDEST_HEADING, _AFTER_HEADING = 9, 1.5  # mm; about what the upright axis takes
_OUTWARDS = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)], float)
_ROOMY_AIR, _TIGHT_AIR = 1.0, 0.5  # factors on the gaps below: a small figure cannot spare as much
_BEFORE_MAIN_CAPTION, _BEFORE_MINOR_CAPTION = 1.4, 0.6  # mm from the numbers; smaller type needs less
_LEAST_BETWEEN_SCALES, _BETWEEN_SCALES = 0.3, 2  # mm, added up; more than before a caption, which shows whose that is


@dataclass(frozen=True)
class FrameEdge:
    """One graduated side of a panel's frame."""

    panel: int  # its index in the grid
    side: int  # LEFT, BOTTOM, RIGHT or TOP
    axis: Axis
    main: bool  # it is the first edge of its axis, and bears the caption
    numbered: bool
    line_gap: float  # least mm between the lines of the grid that is ruled from it
    beyond: tuple[tuple[int, SideScale], ...] = ()  # the side scales outside it, each with its index in Grid.sides
    tight: bool = False  # short captions stand before their scales, where there is little room above
    entry_number: int = 0  # where its input is set in several places

    @property
    def horizontal(self) -> bool:
        """Whether it is the bottom or the top of its frame."""
        return self.side in (BOTTOM, TOP)

    def track(self, frame: Box, offset: float = 0) -> Track:
        """Return the mapping from the axis's values to points in mm along this side of the frame, `offset` mm outside
        it.
        """

        def locate(values: Array) -> Array:
            along = self.axis.position(values)
            fixed = np.full_like(along, 1 if self.side in (RIGHT, TOP) else 0)
            unit = np.stack([along, fixed] if self.horizontal else [fixed, along], axis=-1)
            return np.asarray(frame.to_paper(unit) + offset * _OUTWARDS[self.side])

        return Track(self.axis.low, self.axis.high, locate)


def frame_edges(grid: Grid, context: LayoutContext, taken: Collection[int] = ()) -> list[FrameEdge]:
    """Return the sides of panels that get ticks, each with its axis: those where no other panel adjoins.

    The first one of each axis is its main scale. The `taken` sides, such as RIGHT, are left for numbering families.
    """
    cells = {(panel.column, -panel.row) for panel in grid.panels}
    both_sides = (not context.page.bare or context.page.is_roomy) and not context.in_box
    gap = max(line_gap(context, panel.families) for panel in grid.panels)
    found: list[FrameEdge] = []
    for side in (side for side in (LEFT, BOTTOM, RIGHT, TOP) if side not in taken):
        for number, panel in enumerate(grid.panels):
            axis = panel.x if side in (BOTTOM, TOP) else panel.y
            titled = panel.held and side == TOP
            adjoins = tuple((panel.column, -panel.row) + _OUTWARDS[side]) in cells
            if not (axis.is_pivot or titled or adjoins):
                main = all(edge.axis is not axis for edge in found)
                found.append(FrameEdge(number, side, axis, main, main or both_sides or side in (LEFT, BOTTOM), gap))
    last = {edge.axis.variable: index for index, edge in enumerate(found)}
    for variable, index in last.items():
        beyond = tuple((number, side) for number, side in enumerate(grid.sides) if side.host == variable)
        tight = found[index].side == TOP and len(grid.panels) == 1 and not context.page.is_roomy
        found[index] = replace(found[index], beyond=beyond, tight=tight)
    return found


@dataclass(frozen=True)
class _EdgeTier:
    """One scale with its caption, at a distance from the frame. Its offsets are mm outwards from there."""

    track: Track
    ticks: Sequence[Tick]
    side: tuple[int, SideScale] | None
    offset: float
    caption: Block
    caption_offset: float
    heading: Block | None = None  # in place of a caption, before the scale's start

    @property
    def reach(self) -> float:
        """How far in mm it reaches out from the frame, with its caption."""
        return self.caption_offset + self.caption.height


def axis_ticks(context: LayoutContext, edge: FrameEdge, frame: Box, sketch: bool = False) -> list[Tick]:
    """Return the ticks of the axis along this side of the frame. A `sketch` has only the labelled ones."""
    scheme = LabelScheme.for_variable(context.formatter, edge.axis.variable)
    return context.graduator.ticks(edge.track(frame), scheme, line_gap=edge.line_gap, sketch=sketch)


def lettering_depth(context: LayoutContext, edge: FrameEdge, frame: Box) -> float:
    """Return how far in mm the scales and captions on this side of the frame reach out from it."""
    return max((tier.reach for tier in _edge_tiers(context, edge, frame, sketch=True)), default=0)


def heading_overhang(context: LayoutContext, edge: FrameEdge, frame: Box) -> float:
    """Return how far in mm the captions of the extra scales on this side reach to the left of the frame.

    It is 0 except on a small page, where short captions stand before their scales instead of above them.
    """
    tiers = _edge_tiers(context, edge, frame, sketch=True) if edge.tight else ()
    return max((tier.heading.width + _AFTER_HEADING for tier in tiers if tier.heading), default=0)


def draw_edge(
    canvas: LabelCanvas, context: LayoutContext, edge: FrameEdge, frame: Box, scales: dict[str, Track]
) -> None:
    """Draw the scales and captions on one side of the frame.

    Each scale's mapping from values to points is added to `scales`, under the prefix of its ticks' ids.
    """
    outwards = _OUTWARDS[edge.side]
    for tier in _edge_tiers(context, edge, frame):
        base = edge.track(frame, tier.offset)
        ends = base.point([base.low, base.high])
        if tier.side:
            id_prefix = side_id_prefix(tier.side[1], tier.side[0])
            canvas.draw(line("scale", *ends))
        else:
            id_prefix = f"{'tick' if edge.main else 'far'}-{edge.axis.variable}"
        id_prefix = unused_id(id_prefix, scales)
        scales[id_prefix] = tier.track
        if tier.heading:
            canvas.write(tier.heading.at((frame.left - _AFTER_HEADING, frame.top + tier.reach), 1, 1))
        context.graduator.draw(canvas, tier.track, tier.ticks, outwards, id_prefix)
        if tier.caption.content:
            middle = ends.mean(axis=0) + outwards * (tier.caption_offset - tier.offset + tier.caption.height / 2)
            caption = tier.caption.at(middle, up=tier.caption.middle, angle=0 if edge.horizontal else 90)
            canvas.write(caption, caption.corners)  # between two strips, it stands on the ruling


def _caption(context: LayoutContext, axis: Axis) -> Phrase:
    """Return the text written along a grid's axis: its variable's name, symbol and unit.

    If several variables are read on the axis, it lists the symbol and unit of each.
    """
    if not axis.sharing:
        return context.main_caption(axis.variable)
    return join_phrases(
        (context.formatter.caption(name, named=False) for name in (axis.variable, *axis.sharing)), ",  "
    )


def _edge_tiers(context: LayoutContext, edge: FrameEdge, frame: Box, sketch: bool = False) -> Iterator[_EdgeTier]:
    """Yield the scales on one side of the frame, each with its ticks, its caption and its distance in mm.

    The axis's own comes first, then further out those for other units or variables. A `sketch` has only labelled ticks.
    """
    page, graduator = context.page, context.graduator
    length = frame.width if edge.horizontal else frame.height
    air = _ROOMY_AIR if page.is_roomy else _TIGHT_AIR

    def make_tier(
        track: Track, ticks: list[Tick], side: tuple[int, SideScale] | None, offset: float, text: Phrase
    ) -> _EdgeTier:
        minor = side is not None or not edge.main
        size = page.note_size if minor else page.caption_size
        caption = set_paragraph(text, size, length, align=0.5) if text else Block()
        reach = offset + graduator.depth(ticks, edge.horizontal)
        if edge.tight and side and caption.width <= _WIDEST_HEADING:
            return _EdgeTier(track, ticks, side, offset, Block(), reach, heading=caption)
        if text:
            reach += air * (_BEFORE_MINOR_CAPTION if minor else _BEFORE_MAIN_CAPTION)
        return _EdgeTier(track, ticks, side, offset, caption, reach)

    offset = 0.0
    if edge.numbered:
        named = edge.main or (edge.beyond and page.is_roomy)
        caption = with_entry_number(_caption(context, edge.axis), edge.entry_number) if named else ()
        of_axis = make_tier(edge.track(frame), axis_ticks(context, edge, frame, sketch), None, 0, caption)
        yield of_axis
        offset = of_axis.reach
    for number, side in edge.beyond:
        if offset or page.is_roomy:  # else the first stands right on the bare frame
            offset += _LEAST_BETWEEN_SCALES + _BETWEEN_SCALES * air
        track = side_track(side, edge.track(frame, offset))
        scheme = context.side_scheme(side)
        ticks = graduator.ticks(track, scheme, ends=False, sketch=sketch)
        beyond = make_tier(track, ticks, (number, side), offset, context.side_caption(side))
        yield beyond
        offset = beyond.reach
