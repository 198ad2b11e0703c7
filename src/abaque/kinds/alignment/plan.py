"""An alignment nomogram in a given area."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from abaque.anamorphosis.inputs import inputs_of, results_of
from abaque.anamorphosis.lines.panel import Grid
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.kinds.alignment.directions import ladder_id_prefix, stem_targets
from abaque.kinds.alignment.geometry.choices import WayToChoices
from abaque.kinds.alignment.geometry.nomogram import Branch, Nomogram, Room, Stem
from abaque.kinds.alignment.geometry.parallel import JUNCTION_SHARE
from abaque.kinds.alignment.geometry.shapes import UnarrangedNomogram
from abaque.kinds.alignment.marks import draw_marks
from abaque.kinds.alignment.stem_scales import InnerSide, PlacedScale, lay_out_stem_scales, lettering_reach
from abaque.kinds.alignment.stems import (
    PIVOT_STEP,
    Run,
    draw_pivot,
    pivot_headings,
    place_heading,
    shade_stem,
    simplify_line,
)
from abaque.kinds.grid.plan import GridPlan
from abaque.kinds.guides import draw_guides
from abaque.layout.body import NO_FIT, ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.scene import Box, Path
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.phrase import phrase

_SHORTEST_SCALE = 120 / 297  # of the page's longer side
_TIGHTEST = 0.4  # of the width that the lettering needs; below it, a stem would stand in the grid
_WIDEST_JUNCTION = 0.58  # of the width, where the stems can spare it
_PIVOT_REACH = 3.0  # mm to either side, for its numeral
_HEADINGS = 11  # mm on A4 that the stems' headings usually take
_LEAST_HEIGHT, _LEAST_GAP = 25, 7  # mm of a stem, and between two; less holds no labels
_MOST_OF_HEIGHT, _LENGTH_MARGIN = 0.95, 1.06  # the length aimed at: within the height, and safely above the shortest
_EXTENT_POINTS = 33  # along a branch, enough to outline a curved one
_SHORTEST_POWER, _MEAN_POWER = 0.7, 0.3  # of the scales' lengths in the score; the shortest limits a reading most
WIDTH_POWER = 0.25  # of the frame's width in the score; it matters less than length
_AIRY, _CROWDING_POWER = 1.15, 3  # a frame under so many times its lettering's width loses score steeply
_FRAME_ROUNDS = 4  # the frame's sides depend on each other, and have settled by then
_AIRY_BESIDE_JUNCTION = 1.25  # times their least width, that the stems keep before the grid may grow
_BELOW_JUNCTION = 9  # mm on A4, for the numbers and the caption of its x axis
_BELOW_SLANTED, _BELOW_UPRIGHT = 5, 1.2  # mm for the lowest numbers, which hang below a slanted stem
_UNDER_HEADING, _MORE_IF_SLANTED = 2.6, 2  # mm between a heading and the top of the frame, for the top number
_BETWEEN_LETTERING = 4  # mm between the numbers of neighbouring stems, so that each is seen to be whose it is
_FULL_HEIGHT = 0.9  # of the frame; a scale that takes so much is short only because the page is
_UPWARDS_HINT = 1e-3  # decides the side of the ticks where a stem runs level


def arrange_in_area(geometry: UnarrangedNomogram | WayToChoices, context: LayoutContext, area: Box) -> Nomogram:
    """Return the nomogram with its stems placed in the unit square to suit this area, leaving room for
    their numbers.
    """
    stem_scales = {
        name: lay_out_stem_scales(context, name, geometry.sides, area.height, "free") for name in geometry.names
    }
    beside = {name: lettering_reach(context, placed, folded=False) for name, placed in stem_scales.items()}
    height = area.height - _HEADINGS * context.page.zoom
    good_length = min(_MOST_OF_HEIGHT * height, _LENGTH_MARGIN * _shortest_good_length(context))
    nomogram = geometry.arrange(Room(area.width, height, beside, _PIVOT_REACH, good_length, results_of(context.spec)))
    return nomogram.with_falling_scale([name for name, variable in context.spec.variables.items() if variable.reverse])


def _shortest_good_length(context: LayoutContext) -> float:
    """Return the length in mm below which a scale counts as short on this page."""
    page = context.page
    return _SHORTEST_SCALE * (page.height if page.bare else max(page.width, page.height))


def _points_along(branch: Branch) -> Array:
    """Return (n, 2) points in the unit square along this piece of a stem, from its least value to its greatest."""
    return Track(branch.low, branch.high, branch.locate).point(np.linspace(branch.low, branch.high, _EXTENT_POINTS))


def _ladder_lines(starts: Array, ends: Array, wanted: Array) -> tuple[Array, Array]:
    """Return the wanted heights, and for each the two heights of the line that starts there, from a table of such."""
    return wanted, np.c_[wanted, np.interp(wanted, starts, ends)]


class NomogramPlan:
    """A nomogram laid out in an area: its frame in mm, and the scales along each stem."""

    def __init__(self, nomogram: Nomogram, context: LayoutContext, area: Box) -> None:
        self.nomogram, self.context, self.area = nomogram, context, area
        stems = nomogram.stems
        self.extents = [np.vstack([_points_along(branch) for branch in stem.branches]) for stem in stems]
        # The side of each stem that faces away from the middle: −1 left, 1 right.
        self.outwards = [-1 if extent[:, 0].mean() < 0.5 - 1e-6 else 1 for extent in self.extents]
        self.junction_index = int(np.argmin([extent[0, 0] for extent in self.extents])) if nomogram.junction else None
        if nomogram.shape == "conversion":
            self.outwards = [-1, 1]
        if self.junction_index is not None:
            self.outwards[self.junction_index] = 1
        self.stem_scales = [
            []
            if stem.is_pivot
            else lay_out_stem_scales(context, stem.variable, nomogram.sides, area.height, self._inner_side(k))
            for k, stem in enumerate(stems)
        ]
        for stem_scales, target in zip(self.stem_scales, stem_targets(nomogram, inputs_of(context.spec)), strict=True):
            if target.number:
                stem_scales[0] = replace(
                    stem_scales[0], stem_scale=replace(stem_scales[0].stem_scale, number=target.number)
                )
        for stem_scales, stem in zip(self.stem_scales, stems, strict=True):
            if stem.choice:
                named = replace(stem_scales[0].stem_scale, choice=phrase(context.formatter.choice(*stem.choice)))
                stem_scales[0] = replace(stem_scales[0], stem_scale=named)
        self.frame = self._largest_frame()
        self._track = cache(self._new_track)

    @property
    def score(self) -> float:
        """The score of this layout, which is higher for long scales with room between them."""
        lengths = [
            sum(self._track(branch, 0).length for branch in stem.branches)
            for stem in self.nomogram.stems
            if not stem.is_pivot
        ]
        needed = sum(sum(self._lettering_reach(k)) for k in range(len(self.extents)))
        spare = min(1, self.frame.width / (_AIRY * needed))
        length = min(lengths) ** _SHORTEST_POWER * np.mean(lengths) ** _MEAN_POWER
        return float(length * self.frame.width**WIDTH_POWER * spare**_CROWDING_POWER)

    @property
    def frames(self) -> list[Box]:
        """The frame of the stems in mm, and then that of the small grid, if there is one."""
        return [self.frame] if self.junction_index is None else [self.frame, self._junction_frame(self.junction_index)]

    def _junction_frame(self, joined: int) -> Box:
        """Return the box in mm for the small grid, to the left of the stem with this index."""
        points = self.frame.to_paper(self.extents[joined])
        return Box(self.area.left, points[:, 1].min(), points[0, 0], points[:, 1].max())

    def draw(self) -> ChartBody:
        """Return the drawn nomogram with its marks: its lines and texts, its scales and frames, and any warnings."""
        canvas = LabelCanvas.around(self.area)
        figure = self.draw_on(canvas)
        draw_marks(canvas, self.context, self.nomogram, self.frame)
        return replace(figure, items=canvas.items(self.context.style), warnings=tuple(canvas.warnings))

    def draw_on(self, canvas: LabelCanvas) -> ChartBody:
        """Draw the nomogram without its marks on the canvas; return a record of its scales, frames and precision.

        The drawn items stay on the canvas.
        """
        context, nomogram = self.context, self.nomogram
        scales: dict[str, Track] = {}
        runs: list[tuple[int, Run]] = []
        pivots = [index for index, stem in enumerate(nomogram.stems) if stem.is_pivot]
        for index in range(len(nomogram.stems)):
            if index in pivots:
                draw_pivot(canvas, self._track(nomogram.stems[index].branches[0], 0), pivots.index(index) + 1)
            runs += [(index, run) for run in self._start_runs(canvas, index, scales)]
        for _, run in runs:
            run.draw_lines(canvas, context)
        shaded = [
            shade_stem(canvas, context, run.stem_scale.variable, run.host, run.towards)
            for index, run in runs
            if run.stem_scale is self.stem_scales[index][0].stem_scale
        ]
        self._draw_ladders(canvas)
        self._draw_levels(canvas)
        joined = self._draw_junction(canvas, scales)
        # Choices come first: a number can be spared where two stems meet, but a name cannot.
        for _, run in sorted(runs, key=lambda pair: not context.spec.variables[pair[1].stem_scale.variable].choices):
            run.draw_numbers(canvas, context)
        for index, run in runs:
            if run.first:
                true_stem = self._track(nomogram.stems[index].branches[0], 0)
                offset = run.host.point(run.host.low) - true_stem.point(run.host.low)
                run.draw_heading(canvas, context, self.frame.to_paper(self.extents[index]) + offset)
        for _, run in runs:
            run.tint_bands(canvas, context)
        for name, index in zip(context.formatter.pivot_names(len(pivots)), pivots, strict=True):
            place_heading(canvas, pivot_headings(context, name), self.frame.to_paper(self.extents[index]), 0.5)

        main = [run for _, run in runs if run.id_prefix.startswith(("tick-", "branch"))]
        reading = dict(joined.reading_percent)
        for run in main:
            reading[run.stem_scale.variable] = max(
                reading.get(run.stem_scale.variable, 0),
                run.stem_scale.track(run.host).reading_percent(context.spec.relation.ranges[run.stem_scale.variable]),
            )
        return replace(
            joined,
            scales=scales,
            reading_percent=reading,
            shaded=joined.shaded or any(shaded),
            frames=(self.frame, *joined.frames),
            remarks=tuple(self._short_scale_remarks()),
        )

    def _inner_side(self, index: int) -> InnerSide:
        """Return how the side of this stem that faces the middle of the chart is used.

        It is "taken" by another variable, "folded" if the stem's own scale doubles back along it, or else "free".
        """
        if self.nomogram.shape == "conversion" or index == self.junction_index:
            return "taken"
        return "folded" if len(self.nomogram.stems[index].branches) > 1 else "free"

    def _lettering_reach(self, index: int) -> tuple[float, float]:
        """Return how far in mm the lettering of this stem reaches: (to the left, to the right)."""
        stem_scales = self.stem_scales[index]
        outwards = inwards = _PIVOT_REACH
        if stem_scales:
            outwards, inwards = lettering_reach(self.context, stem_scales, self._inner_side(index) == "folded")
        left, right = (outwards, inwards) if self.outwards[index] < 0 else (inwards, outwards)
        return (JUNCTION_SHARE * self.area.width if index == self.junction_index else left), right

    def _largest_frame(self) -> Box:
        """Return the largest frame, in mm, that the lettering of every stem allows, or raise a ChartError."""
        area, context = self.area, self.context
        choices = (placed.stem_scale.headings(context, 0) for stem_scales in self.stem_scales for placed in stem_scales)
        headings = [blocks[0].height for blocks in choices if blocks]
        left, right = area.left, area.right
        for _ in range(_FRAME_ROUNDS):
            needs = [(self._lettering_reach(k), extent[:, 0]) for k, extent in enumerate(self.extents)]
            left = max(area.left + reaches[0] - x.min() * (right - left) for reaches, x in needs)
            right = min(area.right - reaches[1] + (1 - x.max()) * (right - left) for reaches, x in needs)
            left, right = max(left, area.left), min(right, area.right)
        if self.junction_index is not None:
            left = max(
                left,
                min(area.left + _WIDEST_JUNCTION * area.width, right - _AIRY_BESIDE_JUNCTION * self._least_width()),
            )
            if right - left < _TIGHTEST * self._least_width():
                raise ChartError(NO_FIT)
        slanted = self.nomogram.shape in ("N", "curved", "concurrent")
        below = _BELOW_SLANTED if slanted else _BELOW_UPRIGHT
        if self.junction_index is not None:
            below = _BELOW_JUNCTION * context.page.zoom
        top = area.top - max(headings) - _UNDER_HEADING
        if slanted:
            top -= _MORE_IF_SLANTED
        frame = Box(left, area.bottom + below, right, top)
        if frame.height < _LEAST_HEIGHT or frame.width < _LEAST_GAP * (len(self.extents) - 1):
            raise ChartError(NO_FIT)
        return frame

    def _least_width(self) -> float:
        """Return the frame's least width in mm at which the lettering of neighbouring stems does not meet."""
        x = [float(extent[:, 0].mean()) for extent in self.extents]
        return max(
            (self._lettering_reach(a)[1] + self._lettering_reach(b)[0] + _BETWEEN_LETTERING) / max(x[b] - x[a], 1e-6)
            for a, b in pairwise(np.argsort(x))
        )

    def _new_track(self, branch: Branch, shift: float) -> Track:
        """Return the mapping from values to points in mm along this piece of a stem, moved `shift` mm to the right."""
        return Track(
            branch.low, branch.high, lambda values: self.frame.to_paper(branch.locate(values)) + np.array([shift, 0])
        )

    def _start_runs(self, canvas: LabelCanvas, index: int, scales: dict[str, Track]) -> Iterator[Run]:
        """Draw the bare lines of this stem's scales, and yield each piece of each scale with its ticks, still to be
        drawn.

        Each one's mapping from values to points is added to `scales`, by id prefix.
        """
        stem, outwards = self.nomogram.stems[index], self.outwards[index]
        for placed in self.stem_scales[index]:
            is_main = placed is self.stem_scales[index][0]
            id = unused_id(placed.stem_scale.id_prefix, scales)
            for number, branch in enumerate(stem.branches if is_main else stem.branches[:1]):
                host = self._track(branch, outwards * placed.offset)
                if is_main or placed.offset:
                    canvas.draw(Path((simplify_line(host.samples[1]),), "stem" if is_main else "tick"), solid=True)
                # Where a scale comes back over the same values, its ticks need other ids.
                repeats = number and branch.locate is not stem.branches[0].locate
                run_id = f"branch{number + 1}-{stem.variable}" if repeats else id
                scales.setdefault(run_id, placed.stem_scale.track(host))
                flip = -1 if number % 2 and self._inner_side(index) == "folded" else 1
                ticks = placed.stem_scale.ticks(self.context, host)
                towards = np.array([outwards * placed.facing * flip, _UPWARDS_HINT])
                yield Run(
                    placed.stem_scale,
                    run_id,
                    host,
                    towards,
                    ticks,
                    self._has_one_heading(self.stem_scales[index]),
                    number == 0,
                )

    def _has_one_heading(self, stem_scales: Sequence[PlacedScale]) -> bool:
        """Return whether a stem with these scales has only one heading, which can then be centred."""
        return self.nomogram.shape != "conversion" and sum(placed.stem_scale.headed for placed in stem_scales) == 1

    def _draw_ladders(self, canvas: LabelCanvas) -> None:
        """Draw the lines of each ladder, from one of its stems to the other."""
        stems = self.nomogram.stems
        targets = stem_targets(self.nomogram, inputs_of(self.context.spec))
        for ladder in self.nomogram.ladders:
            x = np.array([self.frame.to_paper(self.extents[index])[0, 0] for index in (ladder.start, ladder.end)])
            box = Box(x.min(), self.frame.bottom, x.max(), self.frame.top)
            across = np.array([0, 1] if x[0] < x[1] else [1, 0])
            starts, ends = ladder.heights(stems)
            start_heights = self.extents[ladder.start][:, 1]
            reach = np.clip(starts[[0, -1]], start_heights.min(), start_heights.max())
            trace = partial(_ladder_lines, starts, ends)
            draw_guides(canvas, self.context, box, ladder_id_prefix(targets[ladder.end]), across, reach, trace)

    def _draw_levels(self, canvas: LabelCanvas) -> None:
        """Draw the fine level lines from the last pivot across the result's scales, if it has one for each choice."""
        if self.nomogram.choice_stems:
            pivot = self.frame.to_paper(self.extents[self.nomogram.moves[-1][-1]])
            heights = np.arange(pivot[:, 1].min(), pivot[:, 1].max(), PIVOT_STEP)
            levels = np.array([[(pivot[0, 0], y), (self.frame.right, y)] for y in heights])
            canvas.breakable.append(Path(tuple(levels), "grid-fine"))

    def _draw_junction(self, canvas: LabelCanvas, scales: dict[str, Track]) -> ChartBody:
        """Draw the small grid attached to the leftmost stem; return a record of its scales, frame and precision.

        The record is empty if the nomogram has no such grid.
        """
        panel = self.nomogram.junction
        if panel is None or self.junction_index is None:
            return ChartBody((), {}, {}, ())
        stem: Stem = self.nomogram.stems[self.junction_index]
        pinned = self._junction_frame(self.junction_index)
        pivots = {
            stem.variable: lambda case: panel.y.value(
                pinned.to_unit_square(self.frame.to_paper(stem.place(case)))[..., 1]
            )
        }
        grid = Grid(
            (panel,), tuple(s for s in self.nomogram.sides if s.host == panel.x.variable), "curves", pivots=pivots
        )
        return GridPlan(grid, self.context, pinned, leaning=True).draw_on(canvas, scales)

    def _short_scale_remarks(self) -> Iterator[str]:
        """Yield a remark for each graduated scale that is too short to read well, with the cause."""
        for stem in self.nomogram.stems:
            length = sum(self._track(branch, 0).length for branch in stem.branches)
            is_graduated = not stem.is_pivot and not self.context.spec.variables[stem.variable].choices
            if is_graduated and length < _shortest_good_length(self.context):
                if length < _FULL_HEIGHT * self.frame.height:
                    cause = "its range is too narrow beside the others'"
                else:
                    cause = "the page has no more height"
                yield f"the scale of {stem.variable} is only {length:.0f} mm long: {cause}"
