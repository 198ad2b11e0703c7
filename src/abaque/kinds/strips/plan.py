"""A chart in strips in a given area."""

from collections.abc import Iterator, Sequence

import numpy as np

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.anamorphosis.tree.carriers import Transfer
from abaque.anamorphosis.tree.entries import settings_of
from abaque.formula.expression import Array
from abaque.kinds.grid.edges import BOTTOM, LEFT, RIGHT, FrameEdge, axis_ticks
from abaque.kinds.grid.marks import Spot
from abaque.kinds.grid.plan import LEAST_FRAME, GridPlan
from abaque.kinds.grid.ruling import even_steps, ruled_lines, tick_steps
from abaque.kinds.guides import draw_guides
from abaque.kinds.strips.geometry import Strip, StripChart
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.label_canvas import LabelCanvas

_BETWEEN_STRIPS = 7  # mm on A4, so that the end numbers of two axes stay apart
_BESIDE_SCALE = 17  # mm on A4 between two panels where an upright scale stands between them
_BETWEEN_ROWS = 13  # mm on A4, for the numbers and captions of the strips
_LOWER_SHARE, _MOST_LOWER = 0.3, 58  # of the height, and mm on A4, for the row of the branches
_STEP_ROOM = 5.5  # mm on A4 above the strips, for the numbers of their steps
_RULING_GAP = 2.2  # mm at least between ruled lines; closer ones would compete with the guides
_RISE_POWER = 2 / 3  # widths in this proportion to the guides' rises give the least sum of squared errors
_LEAST_RISE = 0.12  # of the height; a flatter strip still needs room for its numbers and caption
_LEAST_RISE_WITH_LINES = 0.3  # the same for a panel with numbered lines, or a strip that has one below it
_FUNNEL_WIDTH = 0.16  # of the width of all strips
_LEAST_WIDTH = LEAST_FRAME + 0.01  # mm, safe from rounding
_SLIPS_IN_STEP = 3.5  # variances of the hand that each step adds to the height of the way


class StripsPlan(GridPlan):
    """A chart in strips laid out in an area. Each strip is as wide as the rise of its guides deserves."""

    def __init__(self, chart: StripChart, context: LayoutContext, area: Box) -> None:
        self.chart = chart
        panels = chart.grid.panels
        self.upper = [index for index, panel in enumerate(panels) if panel.row == 0]
        self.lower_columns = {panel.column for panel in panels if panel.row == 1}
        self.funnel_columns = {panels[index].column for index, strip in chart.strips.items() if strip.has_funnel}
        self.rises = np.array([_rise(chart.transfers[index], index in chart.strips) for index in self.upper])
        super().__init__(chart.grid, context, area)

    def _frame_edges(self) -> list[FrameEdge]:
        """Return the graduated sides: the bottom for an input that runs across, the right for a result."""
        edges = []
        for index, panel in enumerate(self.grid.panels):
            is_under_strip = panel.row == 1 and panel.x is self.chart.transfers[index].out.axis
            if not panel.x.is_pivot and not is_under_strip:
                edges.append((index, BOTTOM, panel.x))
            if not panel.y.is_pivot and all(axis is not panel.y for _, _, axis in edges):
                edges.append((index, RIGHT if panel.row == 0 else LEFT, panel.y))
        beyond = {axis.variable: index for index, _, axis in edges}

        def side_scales_of(index: int, name: str) -> tuple[tuple[int, SideScale], ...]:
            hosted = tuple((number, side) for number, side in enumerate(self.grid.sides) if side.host == name)
            return hosted if beyond[name] == index else ()

        return [
            FrameEdge(index, side, axis, True, True, _RULING_GAP, side_scales_of(index, axis.variable))
            for index, side, axis in edges
        ]

    def _outer_edges(self) -> Sequence[FrameEdge]:
        """Return the graduated sides whose lettering lies outside all the frames, and not between two."""

        def is_outer(edge: FrameEdge) -> bool:
            panel = self.grid.panels[edge.panel]
            if edge.side == BOTTOM:
                return panel.row == 1 or not self.lower_columns
            return edge.panel == self.upper[-1] if edge.side == RIGHT else panel.column == 0

        return [edge for edge in self.edges if is_outer(edge)]

    def _gutters(self) -> list[float]:
        """Return the mm that the lettering needs outside the frames: [left, bottom, right, top]."""
        left, bottom, right, _ = super()._gutters()
        return [left, bottom, right, _STEP_ROOM * self.context.page.zoom]

    @property
    def frames(self) -> list[Box]:
        """The frame of each panel, in mm."""
        zoom, outer = self.context.page.zoom, self.outer
        gaps = [self._gap_after(column) for column in range(len(self.upper) - 1)]
        least = [
            _LEAST_RISE_WITH_LINES if column == 0 or column in self.lower_columns else _LEAST_RISE
            for column in range(len(self.upper))
        ]
        weights = np.maximum(self.rises, least) ** _RISE_POWER
        widths = _shared_out(outer.width - sum(gaps), weights)
        lefts = outer.left + np.cumsum([0, *(widths[:-1] + gaps)])
        rows = [(outer.bottom, outer.top)]
        if self.lower_columns:
            lower_top = outer.bottom + min(_LOWER_SHARE * outer.height, _MOST_LOWER * zoom)
            rows = [(lower_top + self._gap_between_rows(), outer.top), (outer.bottom, lower_top)]
        return [
            Box(lefts[panel.column], rows[panel.row][0], lefts[panel.column] + widths[panel.column], rows[panel.row][1])
            for panel in self.grid.panels
        ]

    def _gap_after(self, column: int) -> float:
        """Return the mm between this column of panels and the next."""
        panels = self.grid.panels
        scale_above = any(edge.side == RIGHT and panels[edge.panel].column == column for edge in self.edges)
        scale_below = column in self.lower_columns and any(
            edge.side == LEFT and panels[edge.panel].column == column + 1 for edge in self.edges
        )
        gap = (_BESIDE_SCALE if scale_above or scale_below else _BETWEEN_STRIPS) * self.context.page.zoom
        if column + 1 in self.funnel_columns:
            return (gap if scale_above else gap / 2) + _FUNNEL_WIDTH * self.outer.width
        return gap

    def _reference_x(self, index: int) -> float:
        """Return how far across the page, in mm, the strip on this panel has its reference line."""
        return self.frames[index].left - self.chart.strips[index].has_funnel * _FUNNEL_WIDTH * self.outer.width

    def _gap_between_rows(self) -> float:
        """Return the mm between the strips and the panels below them, where each side scale needs as much again."""
        further = max((len(edge.beyond) for edge in self.edges if edge.side == BOTTOM), default=0)
        return (1 + further) * _BETWEEN_ROWS * self.context.page.zoom

    @property
    def score(self) -> float:
        """The score of this layout: one over the error that slips cause, as a share of the tall axis."""
        frames = self.frames
        widths = np.array([frames[index].width for index in self.upper])
        variance = _SLIPS_IN_STEP * len(widths) / frames[0].height ** 2 + np.sum((self.rises / widths) ** 2)
        return float(variance**-0.5)

    def _draw_ruling(self, canvas: LabelCanvas) -> list[Array]:
        """Draw the ruled lines, the reference lines and the guides, and return the heavy guides in mm.

        The result's graduation is ruled back to any funnel, and a branch's axis from its panel up through its strip.
        """
        context, frames, panels = self.context, self.frames, self.grid.panels
        edges = {id(edge.axis): edge for edge in self.edges}
        spans: dict[tuple[int, int], list[int]] = {}
        for index, panel in enumerate(panels):
            spans.setdefault((id(panel.x), 0), []).append(index)
            is_stretched = panel.column < max(self.funnel_columns, default=0)
            upright = panel.y if panel.row else None if is_stretched else panels[self.upper[-1]].y
            spans.setdefault((id(upright), 1), []).append(index)
        ruled = []
        for (axis_id, direction), indices in spans.items():
            corners = np.vstack([frames[index].ring for index in indices])
            box = Box(*corners.min(axis=0), *corners.max(axis=0))
            if edge := edges.get(axis_id):
                steps = tick_steps(edge.axis, axis_ticks(context, edge, frames[edge.panel]))
            else:
                steps = even_steps(box.size[direction])
            ruled += ruled_lines(box, direction, steps)
        canvas.breakable += sorted(ruled, key=lambda path: path.role == "grid")
        return [piece for index, strip in self.chart.strips.items() for piece in self._draw_strip(canvas, index, strip)]

    def _draw_strip(self, canvas: LabelCanvas, index: int, strip: Strip) -> list[Array]:
        """Draw the reference line and the guides of the strip on this panel, and return the heavy guides in mm."""
        frame, transfer = self.frames[index], strip.transfer
        box = Box(self._reference_x(index), frame.bottom, frame.right, frame.top)
        canvas.draw(line("reference", (box.left, box.bottom), (box.left, box.top), id=strip.reference_id))
        across = transfer.points_across
        places = (frame.left + across.shares * frame.width - box.left) / box.width

        def trace(starts: Array) -> tuple[Array, Array]:
            carried = transfer.carried.nearest(starts)
            heights = transfer.exact(carried.settings, across.settings)
            return carried.shares, np.c_[carried.shares, heights] if strip.has_funnel else heights

        reach = np.clip(transfer.carried.shares[[0, -1]], 0, 1)
        places = np.r_[0, places] if strip.has_funnel else places
        return draw_guides(canvas, self.context, box, strip.id_prefix, places, reach, trace)

    def _step_places(self) -> Iterator[tuple[int, Sequence[Array]]]:
        """Yield each step's number, and the places in mm where it may stand: over a strip, or in a panel's corner."""
        for (number, corners), panel, frame in zip(super()._step_places(), self.grid.panels, self.frames, strict=True):
            above = np.array([frame.left + frame.width / 2, frame.top + _STEP_ROOM * self.context.page.zoom * 0.6])
            yield number, [above] if panel.row == 0 else corners

    def _step_order(self) -> Sequence[int]:
        """Return the indices of the panels in the order of their steps."""
        return range(len(self.grid.panels))

    def _ways_between(self, mark: Mark, spots: Sequence[Spot]) -> Iterator[Array]:
        """Yield the mark's way in mm from each of its points to the next: level and along the guides, or upright."""
        points, frames = dict(spots), self.frames
        for index, panel in enumerate(self.grid.panels):
            if panel.row == 1:
                yield np.array([points[index], points[index + 1]])
            elif strip := self.chart.strips.get(index):
                transfer, frame, end = strip.transfer, frames[index], points[index]
                across = transfer.points_across
                (shares,) = transfer.exact(settings_of(transfer.carried.settings, mark.values), across.settings)
                guide = frame.to_paper(np.c_[across.shares, shares])
                passed = guide[(guide[:, 0] < end[0]) & np.isfinite(shares)]
                start = points[strip.source]
                yield np.vstack([start, (self._reference_x(index), start[1]), passed, end])


def _shared_out(total: float, weights: Array) -> Array:
    """Return widths in mm that add up to `total`, in proportion to the weights, but none too narrow for a frame."""
    is_narrow = np.zeros(len(weights), bool)
    widths = total * weights / weights.sum()
    while (widths < _LEAST_WIDTH).any() and total > _LEAST_WIDTH * len(weights):
        is_narrow |= widths < _LEAST_WIDTH
        rest = total - _LEAST_WIDTH * is_narrow.sum()
        widths = np.where(is_narrow, _LEAST_WIDTH, rest * weights / weights[~is_narrow].sum())
    return np.asarray(widths)


def _rise(transfer: Transfer, is_strip: bool) -> float:
    """Return how far a typical line of the panel rises and falls across it, as a share of the tall axis."""
    steps = np.abs(np.diff(transfer.table, axis=1 if is_strip else 0))
    return float(np.median(np.nansum(steps, axis=1 if is_strip else 0)))
