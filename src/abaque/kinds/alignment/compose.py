"""An alignment nomogram in a given area."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.lines.panel import Grid
from abaque.errors import ChartError
from abaque.kinds.alignment.directions import stem_targets
from abaque.kinds.alignment.geometry.nomogram import Branch, Nomogram, Room, Stem
from abaque.kinds.alignment.geometry.parallel import JUNCTION_SHARE
from abaque.kinds.alignment.geometry.shapes import UnarrangedNomogram
from abaque.kinds.alignment.marks import draw_marks
from abaque.kinds.alignment.stem_scales import InnerSide, Placed, dress, reach
from abaque.kinds.alignment.stems import Run, draw_pivot, pivot_headings, place_heading, shade_stem, simplified
from abaque.kinds.grid.compose import GridPlan
from abaque.layout.body import NO_FIT, ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.ids import unused
from abaque.layout.paper.scene import Box, Path
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track

_SHORTEST_SCALE = 120 / 297  # of the page's longer side
_TIGHTEST = 0.4  # of the width that the lettering needs; below it, a stem would stand in the grid
_WIDEST_JUNCTION = 0.58  # of the width, where the stems can spare it
_PIVOT_REACH = 3.0  # mm to either side, for its numeral
_HEADINGS = 11  # mm on A4 that the stems' headings usually take
_LEAST_HEIGHT, _LEAST_GAP = 25, 7  # mm of a stem, and between two; less holds no labels


def arranged(geometry: UnarrangedNomogram, context: LayoutContext, area: Box) -> Nomogram:
    faces = {name: dress(context, name, geometry.sides, area.height, "free") for name in geometry.names}
    beside = {name: reach(context, placed, folded=False) for name, placed in faces.items()}
    height = area.height - _HEADINGS * context.page.zoom
    nomogram = geometry.arranged(
        Room(area.width, height, beside, _PIVOT_REACH, min(0.95 * height, 1.06 * _shortest(context)))
    )
    return nomogram.falling([name for name, variable in context.spec.variables.items() if variable.reverse])


def _shortest(context: LayoutContext) -> float:
    page = context.page
    return _SHORTEST_SCALE * (page.height if page.bare else max(page.width, page.height))


class NomogramPlan:
    def __init__(self, nomogram: Nomogram, context: LayoutContext, area: Box) -> None:
        self.nomogram, self.context, self.area = nomogram, context, area
        stems = nomogram.stems
        self.extents = [
            np.vstack([Track(b.low, b.high, b.locate).point(np.linspace(b.low, b.high, 33)) for b in stem.branches])
            for stem in stems
        ]
        self.outwards = [-1 if extent[:, 0].mean() < 0.5 - 1e-6 else 1 for extent in self.extents]
        self.joined = int(np.argmin([extent[0, 0] for extent in self.extents])) if nomogram.junction else None
        if nomogram.shape == "conversion":
            self.outwards = [-1, 1]
        if self.joined is not None:
            self.outwards[self.joined] = 1
        self.faces = [
            [] if stem.pivot else dress(context, stem.variable, nomogram.sides, area.height, self._inner_side(k))
            for k, stem in enumerate(stems)
        ]
        for faces, target in zip(self.faces, stem_targets(nomogram, inputs_of(context.spec)), strict=True):
            if target.number:
                faces[0] = replace(faces[0], face=replace(faces[0].face, number=target.number))
        self.frame = self._frame()
        self._track = cache(self._new_track)

    @property
    def merit(self) -> float:
        """Long scales, with room between them."""
        lengths = [
            sum(self._track(branch, 0).length for branch in stem.branches)
            for stem in self.nomogram.stems
            if not stem.pivot
        ]
        needed = sum(sum(self._reach(k)) for k in range(len(self.extents)))
        spare = min(1, self.frame.width / (1.15 * needed))
        return float(min(lengths) ** 0.7 * np.mean(lengths) ** 0.3 * self.frame.width**0.25 * spare**3)

    @property
    def frames(self) -> list[Box]:
        return [self.frame] if self.joined is None else [self.frame, self._beside_junction(self.joined)]

    def _beside_junction(self, joined: int) -> Box:
        points = self.frame.place(self.extents[joined])
        return Box(self.area.left, points[:, 1].min(), points[0, 0], points[:, 1].max())

    def draw(self) -> ChartBody:
        canvas = LabelCanvas.around(self.area)
        figure = self.draw_on(canvas)
        draw_marks(canvas, self.context, self.nomogram, self.frame)
        return replace(figure, items=canvas.items(self.context.style), warnings=tuple(canvas.warnings))

    def draw_on(self, canvas: LabelCanvas) -> ChartBody:
        """Without the marks. The figure's items stay on the plate."""
        context, nomogram = self.context, self.nomogram
        scales: dict[str, Track] = {}
        runs: list[tuple[int, Run]] = []
        pivots = [index for index, stem in enumerate(nomogram.stems) if stem.pivot]
        for index in range(len(nomogram.stems)):
            if index in pivots:
                draw_pivot(canvas, self._track(nomogram.stems[index].branches[0], 0), pivots.index(index) + 1)
            runs += [(index, run) for run in self._runs(canvas, index, scales)]
        for _, run in runs:
            run.draw_lines(canvas, context)
        shaded = [
            shade_stem(canvas, context, r.face.variable, r.host, r.towards)
            for k, r in runs
            if r.face is self.faces[k][0].face
        ]
        joined = self._junction(canvas, scales)
        # Choices come first: a number can be spared where two stems meet, but a name cannot.
        for _, run in sorted(runs, key=lambda pair: not context.spec.variables[pair[1].face.variable].choices):
            run.draw_numbers(canvas, context)
        for index, run in runs:
            if run.first:
                offset = run.host.point(run.host.low) - self._track(nomogram.stems[index].branches[0], 0).point(
                    run.host.low
                )
                run.draw_heading(canvas, context, self.frame.place(self.extents[index]) + offset)
        for _, run in runs:
            run.tint_bands(canvas, context)
        for name, index in zip(context.formatter.pivots(len(pivots)), pivots, strict=True):
            place_heading(canvas, pivot_headings(context, name), self.frame.place(self.extents[index]), 0.5)

        main = [run for _, run in runs if run.id.startswith(("tick-", "branch"))]
        reading = dict(joined.reading_percent)
        for run in main:
            reading[run.face.variable] = max(
                reading.get(run.face.variable, 0),
                run.face.track(run.host).reading_percent(context.spec.relation.ranges[run.face.variable]),
            )
        return replace(
            joined,
            scales=scales,
            reading_percent=reading,
            shaded=joined.shaded or any(shaded),
            frames=(self.frame, *joined.frames),
            remarks=tuple(self._short_scales()),
        )

    def _inner_side(self, index: int) -> InnerSide:
        if self.nomogram.shape == "conversion" or index == self.joined:
            return "taken"
        return "folded" if len(self.nomogram.stems[index].branches) > 1 else "free"

    def _reach(self, index: int) -> tuple[float, float]:
        """To the left and to the right."""
        faces = self.faces[index]
        sides = (
            reach(self.context, faces, self._inner_side(index) == "folded") if faces else (_PIVOT_REACH, _PIVOT_REACH)
        )
        left, right = sides[:: -self.outwards[index]]
        return (JUNCTION_SHARE * self.area.width if index == self.joined else left), right

    def _frame(self) -> Box:
        """As large as the lettering of every stem allows."""
        area, context = self.area, self.context
        headings = [block.height for faces in self.faces for p in faces for block in p.face.headings(context, 0)[:1]]
        left, right = area.left, area.right
        for _ in range(4):
            needs = [(self._reach(k), extent[:, 0]) for k, extent in enumerate(self.extents)]
            left = max(area.left + reaches[0] - x.min() * (right - left) for reaches, x in needs)
            right = min(area.right - reaches[1] + (1 - x.max()) * (right - left) for reaches, x in needs)
            left, right = max(left, area.left), min(right, area.right)
        if self.joined is not None:
            left = max(left, min(area.left + _WIDEST_JUNCTION * area.width, right - 1.25 * self._least_width()))
            if right - left < _TIGHTEST * self._least_width():
                raise ChartError(NO_FIT)
        slanted = self.nomogram.shape in ("N", "curved", "concurrent")
        below = 9 * context.page.zoom if self.joined is not None else 5 if slanted else 1.2
        frame = Box(left, area.bottom + below, right, area.top - max(headings) - 2.6 - 2 * slanted)
        if frame.height < _LEAST_HEIGHT or frame.width < _LEAST_GAP * (len(self.extents) - 1):
            raise ChartError(NO_FIT)
        return frame

    def _least_width(self) -> float:
        """Of the frame, for the lettering of neighbouring stems not to meet."""
        x = [float(extent[:, 0].mean()) for extent in self.extents]
        return max(
            (self._reach(a)[1] + self._reach(b)[0] + 4) / max(x[b] - x[a], 1e-6) for a, b in pairwise(np.argsort(x))
        )

    def _new_track(self, branch: Branch, shift: float) -> Track:
        return Track(
            branch.low, branch.high, lambda values: self.frame.place(branch.locate(values)) + np.array([shift, 0])
        )

    def _runs(self, canvas: LabelCanvas, index: int, scales: dict[str, Track]) -> Iterator[Run]:
        stem, outwards = self.nomogram.stems[index], self.outwards[index]
        for placed in self.faces[index]:
            own = placed is self.faces[index][0]
            id = unused(placed.face.id, scales)
            for number, branch in enumerate(stem.branches if own else stem.branches[:1]):
                host = self._track(branch, outwards * placed.offset)
                if own or placed.offset:
                    canvas.draw(Path((simplified(host.samples[1]),), "stem" if own else "tick"), solid=True)
                # Where a scale comes back over the same values, its ticks need other ids.
                repeats = number and branch.locate is not stem.branches[0].locate
                run_id = f"branch{number + 1}-{stem.variable}" if repeats else id
                scales.setdefault(run_id, placed.face.track(host))
                flip = -1 if number % 2 and self._inner_side(index) == "folded" else 1
                ticks = placed.face.ticks(self.context, host)
                towards = np.array([outwards * placed.facing * flip, 1e-3])
                yield Run(placed.face, run_id, host, towards, ticks, self._alone(self.faces[index]), number == 0)

    def _alone(self, faces: Sequence[Placed]) -> bool:
        return self.nomogram.shape != "conversion" and sum(placed.face.headed for placed in faces) == 1

    def _junction(self, canvas: LabelCanvas, scales: dict[str, Track]) -> ChartBody:
        """The small grid that leans on the leftmost stem."""
        panel = self.nomogram.junction
        if panel is None or self.joined is None:
            return ChartBody((), {}, {}, ())
        stem: Stem = self.nomogram.stems[self.joined]
        pinned = self._beside_junction(self.joined)
        pivots = {stem.variable: lambda case: panel.y.value(pinned.unplace(self.frame.place(stem.place(case)))[..., 1])}
        grid = Grid(
            (panel,), tuple(s for s in self.nomogram.sides if s.host == panel.x.variable), "curves", pivots=pivots
        )
        return GridPlan(grid, self.context, pinned, leaning=True).draw_on(canvas, scales)

    def _short_scales(self) -> Iterator[str]:
        for stem in self.nomogram.stems:
            length = sum(self._track(branch, 0).length for branch in stem.branches)
            if (
                not stem.pivot
                and not self.context.spec.variables[stem.variable].choices
                and length < _shortest(self.context)
            ):
                cause = (
                    "its range is too narrow beside the others'"
                    if length < 0.9 * self.frame.height
                    else "the page has no more height"
                )
                yield f"the scale of {stem.variable} is only {length:.0f} mm long: {cause}"
