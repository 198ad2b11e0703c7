"""The grid abaque as a kind of chart."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.inputs import inputs_first, inseparable, require_few
from abaque.anamorphosis.lines.family import CurvedFamily
from abaque.anamorphosis.lines.panel import Grid
from abaque.anamorphosis.ranking.false_readings import keeps_signs
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.anamorphosis.separating.chain import chains
from abaque.errors import ChartError
from abaque.kinds.grid.design import GridDesign
from abaque.kinds.grid.geometry.compound import chained_grid, coverage, panel_set
from abaque.kinds.grid.geometry.curves import conversion_curves
from abaque.kinds.grid.geometry.plain import binding, familiar_axes, plain_grid
from abaque.kinds.interface import Proposal, Request
from abaque.kinds.stages.design import Option
from abaque.kinds.stages.packing import Need
from abaque.kinds.stages.proposal import PAIRS, in_stages
from abaque.spec.chart_spec import ChartSpec

_MOST_INPUTS = 3  # that a set of panels takes, whatever the formula
_STAGE_NEED = Need(width=52, height=52, square=True)
_STAGE_MARGINS = (15, 19)


def propose(request: Request) -> Iterator[Proposal]:
    """It never declines: it draws, or it says why nothing can."""
    spec, names = request.spec, request.names
    require_few(names, request.inputs)
    if request.inputs == 1:
        yield _proposal(conversion_curves(spec, names))
        return
    if request.inputs == 2:
        yield from _two_inputs(request)
        yield _proposal(plain_grid(spec, names, straighten="never"))  # where straightening lost a sign
        return
    if request.by_name:
        yield from _chained(request, numerically=False)
        if request.inputs == _MOST_INPUTS and not chains(spec.relation, names, is_monotonic, numerically=False):
            yield _proposal(panel_set(spec, names, request.marked))
        yield from in_stages(request, [grid_stage], PAIRS)
        yield from _chained(request, numerically=True)
    if request.inputs == _MOST_INPUTS:
        yield _proposal(panel_set(spec, names, request.marked))
    raise inseparable(names, request.inputs - _MOST_INPUTS)


def _two_inputs(request: Request) -> Iterator[Proposal]:
    """Where lines cannot be straightened, the familiar plot comes first, and the reader decides."""
    spec, names = request.spec, request.names
    grid = plain_grid(spec, names)
    rivals = familiar_axes(spec, names) if grid.method == "curves" else []
    for axes in rivals:
        with suppress(ChartError):
            yield replace(_proposal(plain_grid(spec, names, "never", axes)), has_rivals=True)
    yield replace(_proposal(grid), has_rivals=bool(rivals), is_final=True)


def grid_stage(spec: ChartSpec) -> Iterator[Option]:
    """Straight lines, and curves on plain axes: a sum of terms that differ much in size reads better on those."""
    names = inputs_first(spec)
    if len(spec.ranged) == 1:
        yield Option(grid_stage, _proposal(conversion_curves(spec, names)), _STAGE_NEED, _STAGE_MARGINS)
    elif len(spec.ranged) == 2:
        grid = plain_grid(spec, names, straighten="exactly")
        yield Option(grid_stage, _proposal(grid), _STAGE_NEED, _STAGE_MARGINS)
        if grid.method != "curves" and not keeps_signs(spec, grid.method):
            yield Option(
                grid_stage, _proposal(plain_grid(spec, names, straighten="never")), _STAGE_NEED, _STAGE_MARGINS
            )


def _proposal(grid: Grid) -> Proposal:
    return Proposal.of(GridDesign(grid))


def _chained(request: Request, numerically: bool) -> Iterator[Proposal]:
    found = chains(request.spec.relation, request.names, is_monotonic, numerically)
    if best := max(filter(None, (chained_grid(request.spec, chain) for chain in found)), key=coverage, default=None):
        yield _proposal(best)


def propose_even(spec: ChartSpec) -> Proposal:
    """The grid of one or two inputs before any anamorphosis."""
    request = Request.of(spec)
    grid = plain_grid(spec, request.names) if request.inputs == 2 else conversion_curves(spec, request.names)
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
    return _proposal(Grid(tuple(panels), grid.sides, "curves"))
