"""The grid abaque as a kind of chart."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.inputs import inputs_first, inputs_of, inseparable_error, require_few_variables
from abaque.anamorphosis.lines.family import CurvedFamily
from abaque.anamorphosis.lines.panel import MOST_PANELS, Grid
from abaque.anamorphosis.ranking.false_readings import keeps_signs
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.errors import ChartError
from abaque.formula.table_gaps import has_gaps
from abaque.kinds.grid.design import GridDesign
from abaque.kinds.grid.geometry.compound import chained_grid, coverage, panel_set
from abaque.kinds.grid.geometry.curves import conversion_curves
from abaque.kinds.grid.geometry.plain import (
    equation_for,
    familiar_axes,
    has_table_of_curves,
    plain_grid,
    wants_plain_axes,
)
from abaque.kinds.grid.geometry.turning import turning_panels
from abaque.kinds.interface import LastResort, Proposal, Request
from abaque.kinds.stages.design import StageOption
from abaque.kinds.stages.packing import BoxNeed
from abaque.kinds.stages.proposal import PAIRS, propose_stages
from abaque.spec.chart_spec import ChartSpec

_MOST_INPUTS = 3  # that a set of panels takes, whatever the formula
_STAGE_NEED = BoxNeed(width=52, height=52, square=True)  # mm on A4 that a stage's box needs
_STAGE_MARGINS = (15, 19)  # mm of a box's width and height that its title and lettering take


def propose(request: Request) -> Iterator[Proposal | LastResort]:
    """Yield the grids that could show the requested formula, as candidates to be ranked, the plainest first.

    For more than two inputs it ends by raising the ChartError that says why nothing more can be drawn.
    """
    spec, names = request.spec, request.names
    require_few_variables(names, request.input_count)
    if request.input_count == 1:
        yield _to_proposal(conversion_curves(spec, names))
        return
    if request.input_count == 2:
        yield from _propose_for_two_inputs(request)
        yield _to_proposal(plain_grid(spec, names, straighten="never"))  # where straightening lost a sign
        return
    chained = list(_propose_turning(request))
    if request.by_name and not chained:
        chained = list(_propose_chained(request, numerically=False))
    yield from chained
    if request.input_count == _MOST_INPUTS and (has_panel_values(request) or (request.by_name and not chained)):
        yield _to_proposal(panel_set(spec, names, request.marked))
    yield LastResort(lambda: _propose_last(request))
    raise inseparable_error(names, request.input_count - _MOST_INPUTS)


def _propose_turning(request: Request) -> Iterator[Proposal]:
    """Yield turning panels for the formula's tree, if it is a chain.

    The page to drag cannot set an input twice, and no input stands on an upright axis, as `chart.y` would ask."""
    tree = request.tree
    if tree and not (tree.has_repeats and request.to_drag) and not request.spec.file.chart.y:
        with suppress(ChartError):
            if grid := turning_panels(
                request.spec, tree, is_one_sum=bool(request.tree_way and not request.tree_way.links)
            ):
                yield _to_proposal(grid)


def _propose_last(request: Request) -> Iterator[Proposal]:
    """Yield the last resorts: boxes that are all grids if a grid was asked for, and a set of panels."""
    if request.by_name:
        yield from propose_stages(request, [grid_stage], PAIRS)
        yield from _propose_chained(request, numerically=True)
    if request.input_count == _MOST_INPUTS:
        yield _to_proposal(panel_set(request.spec, request.names, request.marked))


def has_panel_values(request: Request) -> bool:
    """Return whether the third of three inputs has so few listed values that each can have a panel of its own."""
    listed = request.spec.variables[inputs_of(request.spec)[-1]].listed_values
    return request.input_count == _MOST_INPUTS and 0 < len(listed) <= MOST_PANELS


def _propose_for_two_inputs(request: Request) -> Iterator[Proposal]:
    """Yield candidate grids for a formula of two inputs.

    If its lines cannot be straightened, ordinary plots of the result against each input come first.
    """
    spec, names = request.spec, request.names
    if spec.is_one_table or any(has_gaps(equation.residual) for equation in spec.relation.equations):
        grid = plain_grid(spec, names, "never")  # straight lines would run on through the gaps
    else:
        grid = plain_grid(spec, names, "on plain axes" if wants_plain_axes(spec) else "by any means")
    alternatives = familiar_axes(spec, names) if grid.method == "curves" else []
    for axes in alternatives:
        with suppress(ChartError):
            yield replace(
                _to_proposal(plain_grid(spec, names, "never", axes)),
                has_alternatives=True,
                is_final=has_table_of_curves(spec) or spec.is_one_table,
            )
    yield replace(_to_proposal(grid), has_alternatives=bool(alternatives), is_final=True)


def grid_stage(spec: ChartSpec) -> Iterator[StageOption]:
    """Yield the ways to draw one stage of a long formula as a grid, each with the room in mm that it needs.

    Straight lines come first, then curves on ordinary axes, which suit a sum of terms that differ much in size.
    """
    names = inputs_first(spec)
    if len(spec.names_with_given_range) == 1:
        yield StageOption(grid_stage, _to_proposal(conversion_curves(spec, names)), _STAGE_NEED, _STAGE_MARGINS)
    elif len(spec.names_with_given_range) == 2:
        grid = plain_grid(spec, names, straighten="exactly")
        yield StageOption(grid_stage, _to_proposal(grid), _STAGE_NEED, _STAGE_MARGINS)
        if grid.method != "curves" and not keeps_signs(spec, grid.method):
            yield StageOption(
                grid_stage, _to_proposal(plain_grid(spec, names, straighten="never")), _STAGE_NEED, _STAGE_MARGINS
            )


def _to_proposal(grid: Grid) -> Proposal:
    """Return the grid wrapped as a candidate chart, to be ranked against others."""
    return Proposal.from_design(GridDesign(grid))


def _propose_chained(request: Request, numerically: bool) -> Iterator[Proposal]:
    """Yield one candidate grid of several panels, read one after another, if the formula can be split that way.

    Of the possible splits, it takes the one whose lines fill the panels best. `numerically` allows fitted graduations.
    """
    found = request.ways(is_monotonic, numerically)
    if best := max(filter(None, (chained_grid(request.spec, way) for way in found)), key=coverage, default=None):
        yield _to_proposal(best)


def propose_straightened(spec: ChartSpec) -> Proposal | None:
    """Return a grid of two inputs with straight lines, if plain axes would otherwise be preferred to it; else None."""
    if not wants_plain_axes(spec):
        return None
    design = GridDesign(plain_grid(spec, Request.from_spec(spec).names))
    return Proposal.from_design(design) if design.method != "curves" and not design.find_false_reading(spec) else None


def propose_even(spec: ChartSpec) -> Proposal:
    """Return a candidate grid for one or two inputs, with evenly graduated axes, as before any anamorphosis."""
    request = Request.from_spec(spec)
    grid = plain_grid(spec, request.names) if request.input_count == 2 else conversion_curves(spec, request.names)
    evened = {id(axis): replace(axis, warp=np.positive) for panel in grid.panels for axis in (panel.x, panel.y)}
    panels = []
    for panel in grid.panels:
        x, y = evened[id(panel.x)], evened[id(panel.y)]
        families = []
        for family in panel.families:
            equation = equation_for(spec.relation, x.variable, y.variable, family.variable)
            families.append(CurvedFamily(family.variable, family.low, family.high, x, y, equation.residual))
        curves = {
            name: replace(curve, x=replace(curve.x, warp=np.positive), y=replace(curve.y, warp=np.positive))
            for name, curve in panel.curves.items()
        }
        panels.append(replace(panel, x=x, y=y, families=tuple(families), curves=curves))
    return _to_proposal(Grid(tuple(panels), grid.sides, "curves"))
