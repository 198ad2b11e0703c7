"""A grid abaque in a given area."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.scales.axis import Axis
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.kinds.grid.directions import entry_numbers, grid_directions
from abaque.kinds.grid.edge_numbers import draw_edge_scale, edge_depth
from abaque.kinds.grid.edge_scales import EdgeScale
from abaque.kinds.grid.edges import (
    LEFT,
    RIGHT,
    TOP,
    FrameEdge,
    draw_edge,
    frame_edges,
    heading_overhang,
    lettering_depth,
)
from abaque.kinds.grid.families import choose_lines, draw_curves, draw_families
from abaque.kinds.grid.isopleths import Isopleth, Spacing
from abaque.kinds.grid.ladder import Ladder
from abaque.kinds.grid.marks import Spot, draw_marks, draw_measurements
from abaque.kinds.grid.regions import (
    FINE,
    ROUGH,
    band_regions,
    can_shade,
    clip_lines,
    is_closed_figure,
    region_breaking_limits,
    region_to_cut,
    region_without_data,
)
from abaque.kinds.grid.ruling import draw_ruling
from abaque.kinds.grid.shading import draw_border, name_invalid, name_region, shade_region
from abaque.kinds.grid.traces import draw_traces
from abaque.layout.bands import Zone
from abaque.layout.body import NO_FIT, ChartBody
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import phrase
from abaque.reader.directions import Cross

_BETWEEN_PANELS = 7  # mm
_MOST_UNEQUAL = 2.5  # of two axes' ranges, beyond which one scale for both would leave a mere strip
LEAST_FRAME = 18  # mm; a shorter side holds hardly two labels
_MOST_TINTED = 0.5  # of the chart; a band that covers more is named, and not tinted
_SIDES = {"right": RIGHT, "top": TOP}
_FIRST_GUTTER, _FIRST_GUTTER_PARTS = 12, 5  # a first guess at the lettering: so many mm, or a fifth of a small area
_EVERY_NTH_SLANT = 5  # of a family's directions; their pairs would be too many
_LEAST_SINE = 0.02  # so that, where two families run alike, the larger frame still wins
_SQUARENESS_POWER = 0.1  # in the score; small, so that shape decides only between like areas
_TITLE_RISE, _TITLE_ROOM = 1.4, 4.4  # mm from a panel up to its title, and mm on A4 that the title takes in all
# Mm beside a bare side, and above or below one, for the next side's end numbers.
_SIDE_OVERHANG, _END_OVERHANG = 1.5, 1.0
_STEP_RADIUS, _STEP_INSET = 2.0, 3.6  # mm on A4: of the ring round a step's number, and from its centre to the frame
_STEP_ROOM = 6  # mm on A4 from heavy lines, at which that ring hides no lighter one beside them
_RING_POINTS = 33


class GridPlan:
    """A grid laid out in an area: its frames and edges, enough to score a page by before anything is drawn.

    A leaning grid stands against a nomogram's stem, and its frame keeps the area's height and right side.
    """

    def __init__(
        self,
        grid: Grid,
        context: LayoutContext,
        area: Box,
        leaning: bool = False,
        edge_scales: Sequence[EdgeScale] = (),
    ) -> None:
        self.grid, self.context, self.area = grid, context, area
        self.edge_scales = edge_scales
        self.frame_scales = {_SIDES[scale.edge]: scale for scale in edge_scales if scale.edge in _SIDES}
        self.entry_numbers = entry_numbers(grid.panels)
        self.edges = [
            replace(edge, entry_number=self.entry_numbers[edge.panel].get(edge.axis.variable, 0))
            for edge in self._frame_edges()
            if not (leaning and edge.side in (RIGHT, TOP))
        ]
        self.outer = area.grown(-min(_FIRST_GUTTER, area.size.min() / _FIRST_GUTTER_PARTS))
        for _ in range(2):  # the labels depend on the frame, and the frame on the labels
            gutters = self._gutters()
            self.outer = (
                area.inset(gutters[LEFT], 0, 0, 0) if leaning else self._with_equal_scales(area.inset(*gutters))
            )
            if min(frame.size.min() for frame in self.frames) < LEAST_FRAME:
                raise ChartError(NO_FIT)
        self.spacings = [
            [Spacing(family, frame) for family in panel.families]
            for panel, frame in zip(grid.panels, self.frames, strict=True)
        ]

    def _frame_edges(self) -> list[FrameEdge]:
        """Return the graduated sides of the frames."""
        return frame_edges(self.grid, self.context, self.frame_scales)

    def _outer_edges(self) -> Sequence[FrameEdge]:
        """Return the graduated sides whose lettering lies outside all the frames, which here is every one."""
        return self.edges

    def _with_equal_scales(self, room: Box) -> Box:
        """Return the rectangle `room`, shrunk so that one unit is equally long on both axes, and a circle is round.

        It is unchanged unless the author made both axes linear, and they have the same unit and similar ranges, or
        no unit and equal ranges.
        """
        axes = self.grid.panels[0].x, self.grid.panels[0].y
        one, other = (self.context.spec.variables.get(axis.variable) for axis in axes)
        if len(self.grid.panels) > 1 or not (one and other and one.show == other.show):
            return room
        spans = np.array([axis.high - axis.low for axis in axes])
        if not one.scale == other.scale == "linear" or spans.max() > (_MOST_UNEQUAL if one.show else 1) * spans.min():
            return room
        spare = (room.size - spans * (room.size / spans).min()) / 2
        return room.inset(*spare, *spare)

    @property
    def frames(self) -> list[Box]:
        """The frame of each panel, in mm."""
        columns = 1 + max(panel.column for panel in self.grid.panels)
        rows = 1 + max(panel.row for panel in self.grid.panels)
        gap = _BETWEEN_PANELS * self.context.page.zoom
        width, height = (self.outer.size + gap) / (columns, rows)
        corners = [(self.outer.left + p.column * width, self.outer.top - p.row * height) for p in self.grid.panels]
        return [Box(x, y - height + gap, x + width - gap, y) for x, y in corners]

    @property
    def score(self) -> float:
        """The score of this layout, which is higher for a large frame in which all lines cross at clear angles."""
        sines = []
        for spacings in self.spacings:
            slants = [np.zeros(1), np.full(1, np.pi / 2), *(s.directions for s in spacings if len(s.directions))]
            sampled = [angles[::_EVERY_NTH_SLANT] for angles in slants]
            sines += [np.median(np.abs(np.sin(a[:, None] - b))) for a, b in combinations(sampled, 2)]
        size = self.frames[0].size
        return float(size.prod() * max(min(sines), _LEAST_SINE) * (size.min() / size.max()) ** _SQUARENESS_POWER)

    def draw(self) -> ChartBody:
        """Return the drawn grid with its marks: its lines and texts, its scales and frames, and any warnings."""
        canvas = LabelCanvas.around(self.area)
        figure = self.draw_on(canvas, {})
        canvas.warnings += self._missing_edge_scales()
        return replace(figure, items=canvas.items(self.context.style), warnings=tuple(canvas.warnings))

    def _missing_edge_scales(self) -> list[str]:
        """Return a warning for each family that was to be numbered along a border, by the key `edge`, and
        could not be.
        """
        variables = self.context.spec.variables
        families = {family.variable: None for panel in self.grid.panels for family in panel.families}
        served = {scale.family.variable for scale in self.edge_scales}
        cause = "the grid has several panels" if len(self.grid.panels) > 1 else "its lines do not cross that edge"
        return [
            f'{name} has no scale at the edge "{variables[name].edge}", as {cause}; it is numbered on its lines'
            for name in families
            if variables[name].edge and name not in served and not self.context.in_box
        ]

    def draw_on(self, canvas: LabelCanvas, scales: dict[str, Track]) -> ChartBody:
        """Draw the grid with its marks on the canvas; return a record of its scales, families, frames and precision.

        The drawn items stay on the canvas. Each scale's mapping from values to points is added to `scales`, by id
        prefix.
        """
        context, frames, panels = self.context, self.frames, self.grid.panels
        for panel, frame in zip(panels, frames, strict=True):
            canvas.draw(line("frame", *frame.ring, frame.ring[1]))
            for name, value in panel.held.items():
                title = set_line(context.formatter.statement(name, value), context.page.caption_size)
                canvas.write(title.at((frame.left + frame.width / 2, frame.top + _TITLE_RISE), up=0))
        for edge in self.edges:
            draw_edge(canvas, context, edge, frames[edge.panel], scales)
        left = self.area.right - sum(ladder.lay_out(0) for ladder in self._ladders())
        for ladder in self._ladders():
            left += ladder.lay_out(left, canvas, scales)
        placed = list(zip(panels, frames, strict=True))
        outside = [region_breaking_limits(context, panel, frame, context.spec.domain, FINE) for panel, frame in placed]
        cut = shapely.union_all([region_to_cut(region, frame) for region, frame in zip(outside, frames, strict=True)])
        # Within a closed figure, no ruled line would lead to an axis.
        is_closed = len(placed) == 1 and is_closed_figure(outside[0], frames[0])
        majors = [] if is_closed else self._draw_ruling(canvas)
        canvas.breakable = [replace(path, pieces=clip_lines(path.pieces, cut)) for path in canvas.breakable]
        no_lines = shapely.union_all([cut, *(region_without_data(context, panel, frame) for panel, frame in placed)])
        lines = [
            [_clip_family(family, no_lines) for family in choose_lines(context, spacings)] for spacings in self.spacings
        ]
        for family in chain.from_iterable(lines):
            majors += [piece for one in family if one.major for piece in (*one.pieces, *one.common)]
        for panel, frame in placed:
            majors += [frame.to_paper(piece) for curve in panel.curves.values() for piece in curve.lines([0])[0]]
        draw_measurements(canvas, context, self.grid, frames)
        for number, (panel, frame) in enumerate(placed):
            draw_traces(canvas, context, panel, frame, number)
        self._draw_step_numbers(canvas, majors)
        draw_marks(canvas, context, self.grid, frames, self.edges, self.edge_scales, majors, self._ways_between)
        at_edges = {
            scale.family.variable: draw_edge_scale(canvas, context, scale, frames[0], scales)
            for scale in self.edge_scales
        }

        drawn: dict[str, tuple[FamilyGeometry, Box]] = {}
        regions = [region_breaking_limits(context, panel, frame, context.spec.limits, ROUGH) for panel, frame in placed]
        regions = [region if cut.is_empty else region - cut for region in regions]
        zones = [self._zones(number, outside[number]) for number in range(len(panels))]
        chart_area = sum(frame.size.prod() - region.area for frame, region in zip(frames, outside, strict=True))
        untinted = _dominant_bands(zones, chart_area)
        for number, region in enumerate(regions):
            self._name_zones(canvas, zones[number], majors)
            draw_curves(canvas, context, panels[number], frames[number], drawn)
            draw_families(
                canvas, context, self.spacings[number], lines[number], drawn, at_edges, self.entry_numbers[number]
            )
            name_invalid(canvas, context, region)
            for zone, area in zones[number]:
                if (zone.variable, zone.number) in untinted and not zone.band.colour:
                    zone.draw_outline(canvas, area)
                else:
                    zone.draw_tint(canvas, context, area)
                draw_border(canvas, area, frames[number], "border")
            draw_border(canvas, outside[number], frames[number], "scale")
            shade_region(canvas, context, region, frames[number], f"invalid-{number + 1}")
        shaded = any(not region.is_empty for region in regions)
        unshaded = tuple(limit for limit in context.spec.limits if not can_shade(context, panels, limit))
        return ChartBody(
            (), scales, self._reading_percents(scales), (), shaded, tuple(frames), drawn, unshaded=unshaded
        )

    def _draw_ruling(self, canvas: LabelCanvas) -> list[Array]:
        """Draw the lines that have no numbers, and return those of them that labels should spare: here none."""
        draw_ruling(canvas, self.context, self.grid.panels, self.frames, self.edges)
        return []

    def _ways_between(self, mark: Mark, spots: Sequence[Spot]) -> Iterator[Array]:
        """Yield the straight way in mm from the mark's point on each panel to that on the next."""
        return (np.array([start, end]) for (one, start), (other, end) in pairwise(spots) if one != other)

    def _step_order(self) -> Sequence[int]:
        """Return the indices of the panels in the order of their steps; none unless the way leads through several."""
        steps = grid_directions(self.grid, inputs_of(self.context.spec)) if len(self.grid.panels) > 1 else []
        return [step.panel for step in steps if type(step) is Cross]

    def _step_places(self) -> Iterator[tuple[int, Sequence[Array]]]:
        """Yield each step's number, and the places in mm where it may stand: its panel's corners, the best first."""
        for number, index in enumerate(self._step_order(), 1):
            inner = self.frames[index].grown(-_STEP_INSET * self.context.page.zoom)
            yield number, list(inner.ring[[3, 2, 0, 1]])

    def _draw_step_numbers(self, canvas: LabelCanvas, majors: Sequence[Array]) -> None:
        """Write each step's number in a ring, at the first of its places that is furthest from the heavy lines."""
        lines, zoom = shapely.MultiLineString(list(majors)), self.context.page.zoom
        turn = np.linspace(0, 2 * np.pi, _RING_POINTS)
        circle = _STEP_RADIUS * zoom * np.c_[np.cos(turn), np.sin(turn)]
        for number, places in self._step_places():
            room = np.nan_to_num(shapely.distance(shapely.points(np.array(places)), lines), nan=np.inf)
            centre = places[int(np.minimum(room, _STEP_ROOM * zoom).argmax())]
            label = set_line(phrase(str(number), face="bold"), self.context.page.label_size, "note").at(centre)
            canvas.write(label, centre + circle)
            canvas.draw(line("scale", *(centre + circle)))

    def _zones(self, number: int, outside: BaseGeometry) -> list[tuple[Zone, BaseGeometry]]:
        """Return (band, its region in mm) for each band on panel `number`, without the part in the region `outside`."""
        wholes = band_regions(self.context, self.grid.panels[number], self.frames[number])
        inside = ((zone, whole - outside) for zone, whole in wholes)
        return [(zone, area) for zone, area in inside if area.area]

    def _name_zones(
        self, canvas: LabelCanvas, zones: Sequence[tuple[Zone, BaseGeometry]], majors: Sequence[Array]
    ) -> None:
        """Write each band's name in its area, off the `majors` lines if it can be.

        Call it before the families are labelled, as their labels have more places to go.
        """
        for zone, area in zones:
            named = name_region(
                canvas, area, zone.name_blocks(self.context), True, shapely.MultiLineString(list(majors))
            )
            if not named and self.context.page.bare:  # a sheet lists them at its foot
                canvas.warnings.append(f"a band of {zone.variable} has no room for its name; give a larger size")

    def _reading_percents(self, scales: dict[str, Track]) -> dict[str, float]:
        """Return by name the most that a slip of 0.5 mm changes each variable, in per cent, wherever it is drawn."""
        found = []
        for edge in self.edges:
            axis = edge.axis
            percent = edge.track(self.frames[edge.panel]).reading_percent((axis.low, axis.high))
            found += [(name, percent) for name in (axis.variable, *axis.sharing)]
        for spacing in chain.from_iterable(self.spacings):
            if len(spacing.values):
                found.append((spacing.family.variable, spacing.reading_percent))
        for side in self.grid.sides:
            if f"tick-{side.variable}" in scales and side.main:
                found.append((side.variable, scales[f"tick-{side.variable}"].reading_percent((side.low, side.high))))
        return dict(sorted(found, key=lambda pair: pair[1]))

    def _gutters(self) -> list[float]:
        """Return the mm that the lettering needs outside the frames: [left, bottom, right, top]."""
        context, frames = self.context, self.frames
        top = _TITLE_ROOM * context.page.zoom if self.grid.panels[0].held else _END_OVERHANG
        gutters = [_SIDE_OVERHANG, _END_OVERHANG, _SIDE_OVERHANG, top]
        for edge in self._outer_edges():
            gutters[edge.side] = max(gutters[edge.side], lettering_depth(context, edge, frames[edge.panel]))
            gutters[LEFT] = max(gutters[LEFT], heading_overhang(context, edge, frames[edge.panel]))
            if not edge.horizontal:
                continue
            ends = (edge.axis.high, edge.axis.low) if edge.axis.reverse else (edge.axis.low, edge.axis.high)
            for side, value in zip((LEFT, RIGHT), ends, strict=True):
                text = context.formatter.choice(edge.axis.variable, value) or context.formatter.value(
                    edge.axis.variable, value
                )
                gutters[side] = max(gutters[side], set_line(text, context.page.label_size).width / 2)
        for side, scale in self.frame_scales.items():
            gutters[side] = max(gutters[side], edge_depth(context, scale, frames[0]))
        gutters[RIGHT] += sum(ladder.lay_out(0) for ladder in self._ladders())
        return gutters

    def _ladders(self) -> Sequence[Ladder]:
        """Return a ladder for each variable that is on no axis, and has scales for other units or variables to show."""
        ranges, on_edges = self.context.spec.relation.ranges, {edge.axis.variable for edge in self.edges}
        hosts = dict.fromkeys(side.host for side in self.grid.sides if side.host not in on_edges)
        hosted = {host: [(n, side) for n, side in enumerate(self.grid.sides) if side.host == host] for host in hosts}
        return [
            Ladder(self.context, Axis.plain(host, ranges[host]), sides, self.outer.bottom, self.area.top)
            for host, sides in hosted.items()
        ]


def _dominant_bands(zones: Sequence[Sequence[tuple[Zone, BaseGeometry]]], chart_area: float) -> set[tuple[str, int]]:
    """Return (variable, band number) for each band that covers over half of `chart_area`, in mm², over all panels."""
    covered: dict[tuple[str, int], float] = defaultdict(float)
    for zone, area in chain.from_iterable(zones):
        covered[zone.variable, zone.number] += area.area
    return {band for band, area in covered.items() if round(area / chart_area, 3) > _MOST_TINTED}


def _clip_family(family: Sequence[Isopleth], cut: BaseGeometry) -> list[Isopleth]:
    """Return the family's lines with their parts in the region `cut` removed. A line with nothing left is dropped."""
    lines = (replace(one, pieces=clip_lines(one.pieces, cut), common=clip_lines(one.common, cut)) for one in family)
    return [one for one in lines if one.pieces or one.common]
