"""The grid abaque as a kind of chart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from abaque.anamorphosis.chain import chains
from abaque.anamorphosis.compound import chained_grid, coverage, panel_set
from abaque.anamorphosis.conversion import conversion_curves
from abaque.anamorphosis.error import grid_error
from abaque.anamorphosis.family import CurvedFamily
from abaque.anamorphosis.grid import binding, plain_grid
from abaque.anamorphosis.inputs import inseparable, refuse_product_at_zero
from abaque.anamorphosis.panel import Grid
from abaque.anamorphosis.warp import folds_once_at_most, is_monotonic
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.kinds.drag_tables import drag_tables
from abaque.kinds.grid.compose import GridPlan
from abaque.kinds.grid.key import grid_key
from abaque.kinds.grid.morph import morph_table
from abaque.kinds.interface import Design, Proposal, Request
from abaque.layout.body import Figure
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.spec.chart_spec import ChartSpec

_MOST_INPUTS = 3  # that a set of panels takes, whatever the formula


def propose(request: Request) -> Proposal:
    """Asked last, it never declines: it draws, or it says why nothing can."""
    design = GridDesign(_grid(request))
    return Proposal(lambda setting, area: design)


def propose_even(spec: ChartSpec) -> Proposal:
    """The grid of one or two inputs before any anamorphosis."""
    grid = _grid(Request.of(spec))
    evened = {id(axis): replace(axis, warp=np.positive) for panel in grid.panels for axis in (panel.x, panel.y)}
    panels = []
    for panel in grid.panels:
        x, y = evened[id(panel.x)], evened[id(panel.y)]
        families = tuple(
            CurvedFamily(
                f.variable, f.low, f.high, x, y, binding(spec.relation, x.variable, y.variable, f.variable).residual
            )
            for f in panel.families
        )
        curves = {
            name: replace(curve, x=replace(curve.x, warp=np.positive), y=replace(curve.y, warp=np.positive))
            for name, curve in panel.curves.items()
        }
        panels.append(replace(panel, x=x, y=y, families=families, curves=curves))
    design = GridDesign(Grid(tuple(panels), grid.sides, "curves"))
    return Proposal(lambda setting, area: design)


def _grid(request: Request) -> Grid:
    spec, names = request.spec, request.names
    if request.inputs == 1:
        return conversion_curves(spec, names)
    if request.inputs == 2:
        return plain_grid(spec, names)
    if request.by_name:
        chained = (chained_grid(spec, chain) for chain in chains(spec.relation, names, is_monotonic))
        if best := max(filter(None, chained), key=coverage, default=None):
            return best
    if request.inputs == _MOST_INPUTS:
        return panel_set(spec, names, request.marked)
    refuse_product_at_zero(spec, names)
    if request.by_name and chains(spec.relation, names, folds_once_at_most):
        raise ChartError("these equations do not chain into one row of panels; draw it as an alignment")
    raise inseparable(names, request.inputs - _MOST_INPUTS)


class GridDesign(Design):
    shows_measurements = True
    drag_hint = "drag point"

    def __init__(self, grid: Grid) -> None:
        self.grid, self.panels, self.method = grid, grid.panels, grid.method
        self.exact = self.error_is_nil = grid.exact

    def plan(self, setting: Setting, area: Box) -> GridPlan:
        return GridPlan(self.grid, setting, area)

    def key(self, setting: Setting) -> tuple[Phrase, Block]:
        return grid_key(setting, self.grid)

    def error(self, spec: ChartSpec, sizes: Sequence[Array]) -> float:
        return grid_error(spec, self.grid, sizes)

    def drag_tables(self, spec: ChartSpec, figure: Figure, style: Style) -> dict[str, Any]:
        tables = drag_tables(spec, list(zip(self.panels, figure.frames, strict=True)), self.grid.sides)
        return tables | {"morph": morph_table(self.grid, figure, style)}
