"""The nomogram of a weighted mean: a ruler between two scales, read on an upright that a small grid below gives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.ranking.estimate import ErrorStep
from abaque.formula.sampling import Cases
from abaque.kinds.alignment.design import NomogramDesign
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.kinds.alignment.geometry.weighted_mean import SECOND_STEM, WEIGHT, WeightedMean
from abaque.kinds.alignment.marks import draw_marks
from abaque.kinds.alignment.plan import NomogramPlan
from abaque.kinds.grid.geometry.error_steps import grid_steps
from abaque.kinds.grid.plan import GridPlan
from abaque.kinds.grid.ruling import even_steps
from abaque.layout.body import ChartBody
from abaque.layout.callout import dot
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.reader.directions import Cross, Direction, JoinToUpright, Target
from abaque.spec.chart_spec import ChartSpec

_GRID_SHARE = 0.38  # of the height; the stems need more, as the answer is read on them
_ABOVE_GRID = 4  # mm, so that the numbers of the grid are not taken for those of the stems
_LEVEL_GAP = 5  # mm between the lines that guide the pencil from the ruler to the answer
_DOT = 0.5  # mm on A4: the radius of the dot where a mark meets the ruler


class WeightedMeanDesign(NomogramDesign):
    """The design of the nomogram of a weighted mean."""

    only_forwards = True

    def __init__(self, mean: WeightedMean) -> None:
        super().__init__(Nomogram(mean.stems, ((0, 1),), (), "curves", "parallel"))
        self.mean, self.moves = mean, 2  # the grid, and then the ruler

    def plan(self, context: LayoutContext, area: Box) -> NomogramPlan:
        """Return the layout of the stems and the grid in this area, ready to be scored or drawn."""
        return _WeightedMeanPlan(self, context, area)

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the reading instructions: find the upright on the grid, then read the ruler on it."""
        (panel,) = self.mean.grid.panels
        weight, up, lines = Target(WEIGHT), Target(panel.y.variable), Target(panel.families[0].variable)
        first, second, answer = (Target(stem.variable) for stem in self.mean.stems)
        return [
            Cross(known=[up, lines], found=[weight], x=weight, y=up),
            JoinToUpright(known=[first, second, weight], found=[answer]),
        ]

    def miniature(self, context: LayoutContext) -> Block:
        """Return an empty picture, as the worked case shows the way."""
        return Block()

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return None, as every setting of the inputs leads to one point, and that is the true one."""
        return None

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return two records of how a slip changes the values: on the grid, and with the ruler."""
        on_grid = (replace(step, frame=1) for step in grid_steps(self.mean.grid, spec.relation, cases, {}))
        return [*on_grid, self.mean.ruler_step(cases)]


class _WeightedMeanPlan(NomogramPlan):
    """The three stems in the upper part of an area, and under the first two the grid."""

    def __init__(self, design: WeightedMeanDesign, context: LayoutContext, area: Box) -> None:
        self.mean, self.whole_area = design.mean, area
        lower = replace(area, top=area.bottom + _GRID_SHARE * area.height)
        (trial,) = GridPlan(self.mean.grid, context, lower).frames
        before, after = trial.left - lower.left, lower.right - trial.right
        super().__init__(
            design.nomogram, context, Box(area.left + before / 2, lower.top + _ABOVE_GRID, area.right, area.top)
        )
        left, right = self.frame.left, self.frame.left + SECOND_STEM * self.frame.width
        self.grid_plan = GridPlan(self.mean.grid, context, replace(lower, left=left - before, right=right + after))

    @property
    def frames(self) -> list[Box]:
        """The frame of the stems in mm, and then that of the grid."""
        return [self.frame, *self.grid_plan.frames]

    def draw(self) -> ChartBody:
        """Draw the stems, the grid, the lines that lead from one to the other and the marks, and return the chart."""
        canvas = LabelCanvas.around(self.whole_area)
        self._draw_ruling(canvas)
        stems = self.draw_on(canvas)
        scales = dict(stems.scales)
        grid = self.grid_plan.draw_on(canvas, scales)
        self._draw_ways(canvas)
        draw_marks(canvas, self.context, self.nomogram, self.frame)
        return replace(
            grid,
            items=canvas.items(self.context.style),
            warnings=tuple(canvas.warnings),
            scales=scales,
            reading_percent={**grid.reading_percent, **stems.reading_percent},
            shaded=grid.shaded or stems.shaded,
            frames=tuple(self.frames),
        )

    def _draw_ruling(self, canvas: LabelCanvas) -> None:
        """Draw the fine uprights from the grid to the top of the stems, and the level lines to the answer's scale."""
        frame, (grid,) = self.frame, self.grid_plan.frames
        majors = [grid.left + share * grid.width for share, is_major in even_steps(grid.width) if is_major]
        uprights = [[(x, grid.top), (x, frame.top)] for x in (*majors, grid.right)]
        heights = np.linspace(frame.bottom, frame.top, 1 + round(frame.height / _LEVEL_GAP))
        levels = [[(frame.left, y), (frame.right, y)] for y in heights]
        canvas.breakable.append(Path(tuple(np.array([*uprights, *levels])), "grid-fine"))

    def _draw_ways(self, canvas: LabelCanvas) -> None:
        """Draw each mark's way from the grid up to the ruler, and level to the answer."""
        (grid,), (panel,) = self.grid_plan.frames, self.mean.grid.panels
        for mark in self.context.traced_marks:
            case = {name: np.asarray(value) for name, value in mark.values.items()}
            shares = np.array([self.mean.grid.pivots[WEIGHT](case), panel.y.position(case[panel.y.variable])])
            start, answer = grid.to_paper(shares), self.frame.to_paper(self.mean.stems[-1].place(case))
            turn = np.array([start[0], answer[1]])
            canvas.breakable.append(
                line(mark.role, start, turn, answer, id=f"{self.context.mark_id_prefix(mark)}-move2")
            )
            canvas.draw(dot(turn, _DOT * self.context.page.zoom))
