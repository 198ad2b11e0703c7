"""The alignment nomogram as a kind of chart."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from abaque.anamorphosis.inputs import inputs_first, inseparable_error, require_few_variables
from abaque.anamorphosis.moves.from_sums import ways_of_equations
from abaque.anamorphosis.moves.from_tree import way_of_tree
from abaque.anamorphosis.moves.way import Diagonal
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.anamorphosis.scales.warp import folds_once_at_most, is_monotonic
from abaque.kinds.alignment.design import NomogramDesign
from abaque.kinds.alignment.folded import fold_scale
from abaque.kinds.alignment.geometry.choices import WayToChoices, find_way_to_choices
from abaque.kinds.alignment.geometry.conversion import conversion_scales
from abaque.kinds.alignment.geometry.net import find_nets
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.kinds.alignment.geometry.shapes import (
    UnarrangedNomogram,
    find_even_nomogram,
    find_nomogram,
    find_stage_nomogram,
    no_nomogram_error,
)
from abaque.kinds.alignment.geometry.weighted_mean import find_weighted_mean
from abaque.kinds.alignment.net import NetDesign
from abaque.kinds.alignment.plan import arrange_in_area
from abaque.kinds.alignment.weighted_mean import WeightedMeanDesign
from abaque.kinds.grid.kind import grid_stage, has_panel_values
from abaque.kinds.interface import LastResort, Proposal, Request
from abaque.kinds.stages.design import StageOption
from abaque.kinds.stages.packing import BoxNeed
from abaque.kinds.stages.proposal import EVERY_STEP, WIDE, propose_stages
from abaque.spec.chart_spec import ChartSpec

# What a stage's box needs, in mm on A4.
_STEM_WIDTH, _PIVOT_WIDTH, _STAGE_AIR, _STAGE_HEIGHT = 14, 11, 6, 62
_SLANTED_NEED = BoxNeed(width=70, height=70, square=True)  # an N shape
_STAGE_MARGINS = (20, 19)  # mm of a box's width and height that its title and lettering take


def propose(request: Request) -> Iterator[Proposal | LastResort]:
    """Yield the nomograms that could show the requested formula, as candidates to be ranked, the plainest first.

    For two inputs it yields none unless a nomogram was asked for, as a grid is always exact.
    """
    spec, names = request.spec, request.names
    require_few_variables(names, request.input_count)
    if request.input_count == 1:
        if scales := _conversion_nomogram(request):
            if not request.to_drag:  # a ruler that is dragged level would cross every run
                yield Proposal(partial(fold_scale, scales), keeps_examples=False)
            yield Proposal.from_design(NomogramDesign(scales), keeps_examples=False)
        return
    if request.input_count == 2:
        if request.by_name:
            if found := find_even_nomogram(spec, names):
                yield _to_proposal(found)
            yield from _propose_whole(request, numerically=True)
            yield from propose_stages(request, [nomogram_stage], EVERY_STEP)
            raise no_nomogram_error(spec, names, "their scales would fold back or run through infinity")
        return
    whole = request.ways(folds_once_at_most)
    is_one_sum = bool(whole) and not whole[0].junction
    # What the values show comes first, so that the chart does not depend on how the formula is spelt.
    if is_one_sum or not request.tree_way or spec.file.chart.order:
        yield from _propose_whole(request, numerically=False)
    if not is_one_sum:
        yield from _propose_special_forms(request)
        yield from _propose_sums(request)
    if not request.tree_way:
        yield from _propose_nets(request)
    yield LastResort(lambda: _propose_last(request))
    if request.by_name:
        raise inseparable_error(names, request.input_count - 2, "draw it as a grid" if request.input_count == 3 else "")


def nomogram_stage(spec: ChartSpec) -> Iterator[StageOption]:
    """Yield one stage of a long formula as an exact nomogram, with the room in mm it needs; nothing if none exists."""
    names = inputs_first(spec)
    moves = (
        ways_of_equations(spec.relation, names, is_monotonic, numerically=False)
        if len(spec.names_with_given_range) > 1
        else []
    )
    if moves and len(spec.names_with_given_range) > 2:
        # With the narrow terms first the pivots stay short, and so their scales long.
        spans = {member.variable: round(np.ptp(member.span), 6) for member in moves[0].members}
        names = [*sorted(names[:-1], key=lambda name: spans.get(name, 0)), names[-1]]
        moves = ways_of_equations(spec.relation, names, is_monotonic, numerically=False)
    if len(spec.names_with_given_range) > 1 and (found := find_stage_nomogram(spec, names, moves)):
        pivots = len(spec.names_with_given_range) - 2
        width = _STAGE_AIR + _STEM_WIDTH * (len(names) + len(found.sides)) + _PIVOT_WIDTH * pivots
        need = BoxNeed(width, _STAGE_HEIGHT, square=False) if found.ways else _SLANTED_NEED
        yield StageOption(nomogram_stage, _to_proposal(found), need, _STAGE_MARGINS)


def _to_proposal(found: UnarrangedNomogram | WayToChoices) -> Proposal:
    """Return the nomogram as a candidate chart, whose scales are placed once its area on the page is known.

    The file's examples are left off it if the user has marks, as their ruler lines would be confusing.
    """
    return Proposal(lambda context, area: NomogramDesign(arrange_in_area(found, context, area)), keeps_examples=False)


def _propose_whole(request: Request, numerically: bool) -> Iterator[Proposal]:
    """Yield one candidate nomogram for the whole formula, not split into stages; nothing if there is none.

    `numerically` allows graduations that are fitted with splines.
    """
    moves = request.ways(folds_once_at_most, numerically)
    if found := find_nomogram(request.spec, request.names, moves):
        yield _to_proposal(found)


def _propose_sums(request: Request) -> Iterator[Proposal]:
    """Yield the nomograms for a formula that its values show to be several sums, one after another.

    N shapes may take the place of ladders, and a small grid that of a first sum of two terms and its ladder. The page
    to drag cannot set an input twice.
    """
    with_ladders, tree = request.tree_way, request.tree
    if not tree or not with_ladders or (tree.has_repeats and request.to_drag):
        return
    ways = []
    if with_ladders.links:
        with_n_shapes = way_of_tree(tree, n_shapes=True)
        if with_n_shapes and any(isinstance(link, Diagonal) for link in with_n_shapes.links):
            ways.append(with_n_shapes)
    first, *others = with_ladders.columns
    if others and len(first.moves) == 1 and not with_ladders.junction:
        ways += filter(None, [way_of_tree(tree, starts_on_grid=True)])
    for way in [*ways, with_ladders]:
        sides = side_scales(request.spec)
        yield _to_proposal(UnarrangedNomogram(request.spec, request.names, sides, [way], (), in_columns=True))


def _propose_special_forms(request: Request) -> Iterator[Proposal]:
    """Yield the nomogram of a weighted mean, or of a result with a scale for each choice, if the formula is such.

    Neither can be dragged, follows an `order`, or has room for a second scale of a variable.
    """
    spec = request.spec
    if request.to_drag or spec.file.chart.order or side_scales(spec) or len(request.names) != request.input_count + 1:
        return
    has_choices = any(spec.variables[name].choices for name in request.names)
    if has_choices and request.tree and (way := find_way_to_choices(request.tree)):
        yield replace(_to_proposal(way), is_final=True)
    if request.input_count == 4 and not has_choices and (mean := find_weighted_mean(spec.relation, request.names)):
        yield Proposal.from_design(WeightedMeanDesign(mean), keeps_examples=False)


def _propose_nets(request: Request) -> Iterator[Proposal]:
    """Yield a candidate nomogram for each net that a formula of three inputs allows.

    None is yielded for the draggable HTML page, or if a variable in the net needs a second scale.
    """
    spec = request.spec
    if len(request.names) == 4 and request.input_count == 3 and not request.to_drag and not spec.file.chart.order:
        sides = side_scales(spec)
        for net in find_nets(spec.relation, request.names):
            if not {side.host for side in sides} & {family.variable for family in net.families}:
                yield Proposal.from_design(NetDesign(net, sides), keeps_examples=False)


def _propose_last(request: Request) -> Iterator[Proposal]:
    """Yield the last resorts for three inputs or more: boxes, and then scales that are fitted with splines."""
    if request.by_name or not has_panel_values(request):
        yield from propose_stages(request, [nomogram_stage, grid_stage], WIDE)
    yield from _propose_whole(request, numerically=True)


def _conversion_nomogram(request: Request) -> Nomogram | None:
    """Return a nomogram of side-by-side scales for a formula with one input, or None if a grid would be better.

    A grid is better if a scale would double back or a result asks for a graduation, unless a nomogram was asked for.
    """
    if request.by_name:
        return conversion_scales(request.spec, request.names)
    requests_graduation = any(
        request.spec.variables[name].scale for name in request.names[1:]
    )  # only axes can grant those
    if requests_graduation or not request.spec.relation.is_single_valued(request.names[0]):
        return None
    scales = conversion_scales(request.spec, request.names)
    return scales if all(len(stem.branches) == 1 for stem in scales.stems) else None
