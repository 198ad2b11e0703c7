"""All that stands along one side of an edge: a scale, its further units and names, and their captions.

It is laid out as level rows, which are then laid along the edge, straight or round.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import shapely

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.alignment.stem_scales import StemScale, stem_scales_of
from abaque.kinds.rows import ScaleRow
from abaque.kinds.tools.geometry import ToolScale
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, Shape, Text, line, move_item, rotate
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, Label
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import phrase

_BETWEEN_ROWS = 0.9  # mm
_BESIDE = 6  # mm from a scale's end to its caption
_ARROW = np.array([(0, 0), (1.1, 3.4), (-1.1, 3.4), (0, 0)])  # its outline in mm, with the tip at the origin
_NUMBERS_DEPTH, _NAMES_DEPTH = 4, 10  # mm from a row's line, as far as its lettering may stand
_LABEL_GAP = 5.5  # mm between numbers; less than on other level rows, as a tool's scales are short
_AMPLE = 100  # mm to either side of a row while it is level; only its part's card limits it
_USUAL_NAME_WIDTH = 20  # mm, for which a row of names gets room to sag
_BEFORE_CAPTION = 0.6  # mm from a row's lettering, less than between rows, which shows whose it is
_BENDING_STEP = 1  # mm; a line of such pieces looks round along an edge
_END_MARGIN = 1  # mm beyond a row's room, so that labels at its very ends still fit


class ToolEdge(Protocol):
    """The edge, straight or round, along which two scales of a tool meet. Heights are mm above it, or outside it."""

    @property
    def room(self) -> Range:
        """The least and the greatest position that labels may take along the slide or disc, in units of the formula's
        sum.
        """

    def per_level(self, height: float) -> float:
        """Return the mm that one unit of the formula's sum takes, `height` mm above the line where two scales meet."""

    def point(self, levels: Array, heights: Array) -> Array:
        """Return points (..., 2) in mm that lie `heights` mm above the line, straight or round, where two scales meet.

        `levels` are their positions along it, in units of the formula's sum.
        """

    def angle(self, level: float) -> float:
        """Return the angle in degrees of text along the slide or disc at position `level`, in units of the formula's
        sum.
        """

    def sag(self, width: float) -> float:
        """Return the mm by which the ends of a straight text, `width` mm wide, stand off a disc's curve;
        0 on a slide.
        """


@dataclass(frozen=True)
class _Tier:
    """One row of a stack, with its captions."""

    row: ScaleRow
    height: float  # of its line, in mm above the edge
    per_level: float  # mm along the row for one level
    captions: Sequence[tuple[Block, float, float]]  # each with its middle: along the row, and from the row's line


class Stack:
    """The rows along one side of an edge, which reach `depth` mm from it."""

    def __init__(
        self,
        context: LayoutContext,
        scale: ToolScale,
        sides: Sequence[SideScale],
        edge: ToolEdge,
        way: int,
        serving: str,
    ) -> None:
        """Lay out a variable's scales, or an arrow, on one side of the line where two pieces of a slide rule meet.

        `way` is 1 above it and −1 below. If the variable is drawn a second time, `serving` names the result that is
        for.
        """
        self.context, self.scale, self.edge, self.way = context, scale, edge, way
        self.serving = serving
        self.tiers: list[_Tier] = []
        self.depth = 0.0 if scale.variable else _ARROW[1, 1] + _BETWEEN_ROWS
        stem_scales = stem_scales_of(context, scale.variable, sides) if scale.variable else []
        for stem_scale in (
            [replace(stem_scales[0], id_prefix=f"again-{stem_scales[0].id_prefix}")] if serving else stem_scales
        ):
            self._add_tier(stem_scale)

    def _add_tier(self, stem_scale: StemScale) -> None:
        """Add this scale, with its caption, as one more row beyond those already on this side of the slide's edge."""
        edge, height = self.edge, self.way * self.depth
        per_level = edge.per_level(
            height + self.way * (_NUMBERS_DEPTH if stem_scale.shows == "numbers" else _NAMES_DEPTH)
        )
        room = edge.room[0] * per_level, edge.room[1] * per_level
        row = ScaleRow(
            self.context,
            stem_scale,
            self.scale.bounds,
            lambda values: self.scale.level(values) * per_level,
            room,
            label_gap=_LABEL_GAP,
        )
        depth, captions = row.depth(), []
        if stem_scale.shows != "numbers":
            depth += edge.sag(_USUAL_NAME_WIDTH)
        if stem_scale.headed or stem_scale.side:
            text = (
                self.context.side_caption(stem_scale.side)
                if stem_scale.side
                else self.context.main_caption(stem_scale.variable)
            )
            if self.serving:
                text = phrase(
                    text, ", ", self.context.formatter.fill_in("holds", self.context.formatter.symbol(self.serving))
                )
            caption = set_line(text, self.context.page.label_size)
            reach = row.reach
            places = [reach[0] - _BESIDE - caption.width / 2, reach[1] + _BESIDE + caption.width / 2]
            beside = [x for x in places if room[0] + caption.width / 2 < x < room[1] - caption.width / 2]
            if beside and not edge.sag(caption.width):
                chosen = beside if self.scale.part else beside[:1]  # on a slide both, as the sleeve may hide one
                captions = [(caption, x, depth - caption.height / 2) for x in chosen]
            else:
                sag = edge.sag(caption.width)
                middle = depth + _BEFORE_CAPTION + caption.height / 2
                captions = [(caption, sum(reach) / 2, middle + sag if self.way < 0 else middle)]
                depth += _BEFORE_CAPTION + caption.height + sag
        self.tiers.append(_Tier(row, height, per_level, captions))
        self.depth += depth + _BETWEEN_ROWS

    def tracks(self) -> Iterator[tuple[str, Track]]:
        """Yield (id prefix of its ticks, mapping from values to points in mm) for each scale on this side of a slide's
        edge.

        For a scale of names, the points lie on the edge itself.
        """
        for tier in self.tiers:
            height = tier.height if tier.row.stem_scale.shows == "numbers" and not tier.row.is_named else 0

            def locate(values: Array, height: float = height) -> Array:
                return self.edge.point(self.scale.level(values), np.full(np.shape(values), height))

            yield tier.row.stem_scale.id_prefix, tier.row.stem_scale.track(Track(*self.scale.bounds, locate))

    def draw(self, canvas: LabelCanvas) -> None:
        """Draw the scales, with their captions, that stand one above another on one side of a slide's or disc's edge.

        If there is an arrow there instead of a variable, draw that.
        """
        if not self.scale.variable:
            levels = self.scale.offset + _ARROW[:, 0] / self.edge.per_level(0)
            canvas.draw(Shape((self.edge.point(levels, self.way * _ARROW[:, 1]),), "text", canvas.new_id("arrow")))
        for tier in self.tiers:
            level = LabelCanvas(Box(tier.row.room[0] - _END_MARGIN, -_AMPLE, tier.row.room[1] + _END_MARGIN, _AMPLE))
            if tier.row.stem_scale.shows == "numbers" or not tier.height:
                level.draw(line("tick", (tier.row.ends[0], 0), (tier.row.ends[1], 0)))
            tier.row.draw(level, 0, self.way, edge=-tier.height)
            for block, x, depth in tier.captions:
                level.write(block.at((x, self.way * depth), up=block.middle))
            self._lay_along_edge(level, tier, canvas)

    def _lay_along_edge(self, level: LabelCanvas, tier: _Tier, canvas: LabelCanvas) -> None:
        """Copy one scale, drawn straight on the canvas `level`, to `canvas`, bent to follow the slide's
        or disc's edge.
        """

        def on_edge(points: Array) -> Array:
            return self.edge.point(points[..., 0] / tier.per_level, points[..., 1] + tier.height)

        def subdivide(piece: Array) -> Array:
            if np.ptp(piece[:, 0]) > _BENDING_STEP:
                return shapely.get_coordinates(shapely.LineString(piece).segmentize(_BENDING_STEP))
            return piece

        def bend(item: Path | Shape) -> Path | Shape:
            pieces = item.pieces
            if self.edge.sag(1) and item.role != "stipple":
                pieces = tuple(map(subdivide, pieces))
            return replace(item, pieces=tuple(map(on_edge, pieces)))

        canvas.under += [bend(item) for item in level.under if not isinstance(item, Text) and item.pieces]
        canvas.breakable += [path for path in map(bend, level.breakable) if isinstance(path, Path)]
        canvas.draw(*(bend(item) for item in level.over if not isinstance(item, Text)))
        canvas.warnings += level.warnings
        for label in level.labels:
            middle = label.corners.mean(axis=0)
            angle, there = self.edge.angle(middle[0] / tier.per_level), on_edge(middle)
            items = tuple(
                move_item(move_item(item, -middle[0], -middle[1]), there[0], there[1], angle) for item in label.items
            )
            if (
                not canvas.write_if_free(Label(items, rotate(label.corners - middle, angle) + there))
                and tier.row.is_named
            ):
                canvas.warnings.append(f"a name on the scale of {self.scale.variable} has no room; use larger paper")
