"""A grid abaque that is ready for its page."""

from collections.abc import Sequence
from typing import Any

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.ranking.estimate import ErrorStep
from abaque.anamorphosis.ranking.false_readings import find_false_reading, keeps_signs
from abaque.formula.sampling import Cases
from abaque.kinds.directions import with_tied_results
from abaque.kinds.drag_tables import drag_tables
from abaque.kinds.grid.directions import grid_directions, named_values_text
from abaque.kinds.grid.edge_scales import EdgeScale, edge_scales
from abaque.kinds.grid.geometry.error_steps import grid_steps
from abaque.kinds.grid.geometry.misses import grid_misses
from abaque.kinds.grid.miniature import small_grid
from abaque.kinds.grid.morph import morph_table
from abaque.kinds.grid.plan import GridPlan
from abaque.kinds.interface import Design
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.reader.directions import Direction
from abaque.spec.chart_spec import ChartSpec

_TURNS_COST = 0.1  # their lines may stand far apart or run together, which the estimate does not see
_EMPTY_CELL_COST = 0.2  # three panels in an L leave a quarter of the page empty


class GridDesign(Design):
    """The design of a grid."""

    kind = "grid"
    shows_measurements = True
    drag_hint = "drag point"

    def __init__(self, grid: Grid) -> None:
        self.grid, self.panels, self.method = grid, grid.panels, grid.method
        self.exact = grid.exact
        self.sides, self.moves = grid.sides, 1 if grid.panels[0].held or grid.panels[0].curves else len(grid.panels)
        if any(isinstance(family, JointFamily) for family in grid.panels[0].families):
            self.awkwardness = _TURNS_COST + _EMPTY_CELL_COST * (len(grid.panels) % 2)
        self._edge_scales: list[EdgeScale] | None = None

    def _scales_at_edges(self, context: LayoutContext) -> list[EdgeScale]:
        """Return the scales that number a family where its lines meet the frame's side or the domain's border.

        They are found once, as they are the same on every page.
        """
        if self._edge_scales is None:
            self._edge_scales = list(edge_scales(self.grid, context))
        return self._edge_scales

    def plan(self, context: LayoutContext, area: Box) -> GridPlan:
        """Return the grid's layout in this area: its frames and axes in mm, ready to be scored or drawn."""
        return GridPlan(self.grid, context, area, edge_scales=self._scales_at_edges(context))

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the instructions for reading the grid, in order.

        First come the moves on the panels, then the reading of any result whose scale stands beside another's.
        """
        return with_tied_results(grid_directions(self.grid, inputs_of(spec)), self.sides)

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Return the sentences that say which families are numbered along a border, and which values have names."""
        formatter = context.formatter
        symbols = [formatter.symbol(scale.family.variable) for scale in self._scales_at_edges(context)]
        at_edges = [formatter.fill_in("read edge", formatter.list_in_words(symbols))] if symbols else []
        return [*at_edges, *named_values_text(context)]

    def miniature(self, context: LayoutContext) -> Block:
        """Return a small picture of a reading on the first panel."""
        return small_grid(context, self.panels[0])

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return words that cite a case which the lines give and the formula does not, or None."""
        first = self.panels[0]
        if first.held or first.curves or keeps_signs(spec, self.method):
            return None
        return find_false_reading(spec, grid_misses(self.grid), self.exact)

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return one record for each move on the grid, of how a slip of the pencil changes the values in
        these cases.
        """
        listed = {name: variable.listed_values for name, variable in spec.variables.items() if not variable.step}
        return list(grid_steps(self.grid, spec.relation, cases, listed))

    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON data with which the HTML page lets a user drag a point over the grid.

        It describes each panel, and under "morph" the lines with which the page bends the grid back to even axes.
        """
        tables = drag_tables(spec, list(zip(self.panels, figure.frames, strict=True)), self.grid.sides)
        return tables | {"morph": morph_table(spec, self.grid, figure, style)}
