"""The alignment nomogram as a kind of chart."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from abaque.anamorphosis.alignment import Alignment, alignment, exact_alignment, no_nomogram, reciprocal_alignment
from abaque.anamorphosis.chain import chains
from abaque.anamorphosis.compound import MOST_PANELS
from abaque.anamorphosis.conversion import conversion_scales
from abaque.anamorphosis.error import ruler_error
from abaque.anamorphosis.false_readings import false_reading, keeps_signs, nomogram_misses
from abaque.anamorphosis.inputs import inputs_first, inputs_of, inseparable
from abaque.anamorphosis.nomogram import Branch, Nomogram
from abaque.anamorphosis.reader import Case, Step
from abaque.anamorphosis.steps import nomogram_steps
from abaque.anamorphosis.warp import folds_once_at_most, is_monotonic
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import spread
from abaque.kinds.alignment.compose import NomogramPlan, arranged
from abaque.kinds.alignment.key import listed_moves, nomogram_key
from abaque.kinds.alignment.narrowing import too_rough
from abaque.kinds.drag_tables import SHARES, drag_tables, packed
from abaque.kinds.grid.kind import grid_stage
from abaque.kinds.interface import Design, Proposal, Request
from abaque.kinds.stages.design import Option
from abaque.kinds.stages.packing import Need
from abaque.kinds.stages.proposal import EVERY_STEP, WIDE, in_stages
from abaque.layout.body import Figure
from abaque.layout.paper.polyline import arc_lengths
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.scales.track import Track
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.spec.chart_spec import ChartSpec

# What a stage's box needs, in mm on A4.
_STEM_WIDTH, _PIVOT_WIDTH, _STAGE_AIR, _STAGE_HEIGHT = 14, 11, 6, 62
_SLANTED_NEED = Need(width=70, height=70, square=True)  # an N shape
_STAGE_MARGINS = (20, 19)
_JUNCTION_COST = 0.25  # a grid that leans on a pivot crowds the scales into one side of the page


def propose(request: Request) -> Iterator[Proposal]:
    """Unasked, it leaves two inputs to the grid, which is always exact."""
    spec, names = request.spec, request.names
    if request.inputs == 1:
        if scales := _conversion(request):
            yield Proposal(lambda setting, area: NomogramDesign(scales), keeps_examples=False)
        return
    if request.inputs == 2:
        if request.by_name:
            if found := reciprocal_alignment(spec, names):
                yield _proposal(found)
            yield from _whole(request, numerically=True)
            yield from in_stages(request, [nomogram_stage], EVERY_STEP)
            raise no_nomogram(spec, names, "their scales would fold back or run through infinity")
        return
    yield from _whole(request, numerically=False)
    if request.by_name or not _suits_panel_set(request):
        yield from in_stages(request, [nomogram_stage, grid_stage], WIDE)
    yield from _whole(request, numerically=True)
    if request.by_name:
        raise inseparable(names, request.inputs - 2, "draw it as a grid" if request.inputs == 3 else "")


def nomogram_stage(spec: ChartSpec) -> Iterator[Option]:
    names = inputs_first(spec)
    moves = chains(spec.relation, names, is_monotonic, numerically=False) if len(spec.ranged) > 1 else []
    if moves and len(spec.ranged) > 2:
        # With the narrow terms first the pivots stay short, and so their scales long.
        spans = {member.variable: round(np.ptp(member.span), 6) for member in moves[0].members}
        names = [*sorted(names[:-1], key=lambda name: spans.get(name, 0)), names[-1]]
        moves = chains(spec.relation, names, is_monotonic, numerically=False)
    if len(spec.ranged) > 1 and (found := exact_alignment(spec, names, moves)):
        pivots = len(spec.ranged) - 2
        width = _STAGE_AIR + _STEM_WIDTH * (len(names) + len(found.sides)) + _PIVOT_WIDTH * pivots
        need = Need(width, _STAGE_HEIGHT, square=False) if found.chains else _SLANTED_NEED
        yield Option(nomogram_stage, _proposal(found), need, _STAGE_MARGINS)


def _proposal(found: Alignment) -> Proposal:
    """Beside a user's reading, an example would be nothing but a rival ruler line."""
    return Proposal(lambda setting, area: NomogramDesign(arranged(found, setting, area)), keeps_examples=False)


def _whole(request: Request, numerically: bool) -> Iterator[Proposal]:
    moves = chains(request.spec.relation, request.names, folds_once_at_most, numerically)
    if found := alignment(request.spec, request.names, moves):
        yield _proposal(found)


def _suits_panel_set(request: Request) -> bool:
    """With a panel for each listed value, nothing is carried and nothing interpolated."""
    return request.inputs == 3 and 0 < len(request.spec.variables[inputs_of(request.spec)[-1]].values) <= MOST_PANELS


def _conversion(request: Request) -> Nomogram | None:
    """Unasked, only where no scale turns back: curves show that better."""
    if request.by_name:
        return conversion_scales(request.spec, request.names)
    if not request.spec.relation.single_valued(request.names[0]):
        return None
    scales = conversion_scales(request.spec, request.names)
    return scales if all(len(stem.branches) == 1 for stem in scales.stems) else None


class NomogramDesign(Design):
    kind = "alignment"
    brief_key = "read ruler"
    drag_hint = "drag ruler"

    def __init__(self, nomogram: Nomogram) -> None:
        self.nomogram, self.method, self.exact = nomogram, nomogram.method, nomogram.exact
        self.sides, self.moves = nomogram.sides, len(nomogram.moves) + bool(nomogram.junction)
        self.awkwardness = _JUNCTION_COST if nomogram.junction else 0
        # Other exact scales can still go wrong in floating point, near a pole or a zero.
        self.error_is_nil = nomogram.exact and nomogram.shape == "parallel"

    @cached_property
    def shortest_share(self) -> float:  # type: ignore[override]
        def share(branch: Branch) -> float:
            return float(arc_lengths(branch.locate(spread(branch.low, branch.high, 9)))[-1])

        return min(sum(map(share, stem.branches)) for stem in self.nomogram.stems if not stem.pivot)

    def plan(self, setting: Setting, area: Box) -> NomogramPlan:
        return NomogramPlan(self.nomogram, setting, area)

    def key(self, setting: Setting) -> tuple[Phrase, Block]:
        return nomogram_key(setting, self.nomogram)

    def error(self, spec: ChartSpec, sizes: Sequence[Array]) -> float:
        return ruler_error(spec, self.nomogram, sizes[0])

    def false_reading(self, spec: ChartSpec) -> str | None:
        if self.nomogram.shape in ("conversion", "level") or keeps_signs(spec, self.method):
            return None
        return false_reading(spec, inputs_first(spec), nomogram_misses(self.nomogram))

    def steps(self, spec: ChartSpec, case: Case) -> list[Step]:
        return list(nomogram_steps(self.nomogram, spec.relation, case))

    def listed_moves(self, setting: Setting) -> Phrase:
        return listed_moves(setting, self.nomogram) if len(self.nomogram.moves) > 1 else ()

    def too_rough(self, spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
        return too_rough(spec, error, tolerance, size)

    def drag_tables(self, spec: ChartSpec, figure: Figure, style: Style) -> dict[str, Any]:
        nomogram, stems = self.nomogram, list(self._stem_tables(figure.frames[0]))
        junction = [(nomogram.junction, figure.frames[1])] if nomogram.junction else []
        leftmost = int(np.argmin([stem["x"] for stem in stems]))
        tables = drag_tables(spec, junction, nomogram.sides, stems, {id(panel.y): leftmost for panel, _ in junction})
        return tables | {
            "moves": [list(move) for move in nomogram.moves],
            "level": nomogram.shape in ("conversion", "level"),
        }

    def _stem_tables(self, frame: Box) -> Iterator[dict[str, Any]]:
        for stem in self.nomogram.stems:
            branches = []
            for branch in stem.branches:
                values, points = Track(branch.low, branch.high, branch.locate).on(frame).samples
                arc = arc_lengths(points)
                even = np.interp(SHARES[::2] * arc[-1], arc, values)
                # From the bottom up, as the axis of a grid that leans on it runs.
                rising = even if points[-1, 1] >= points[0, 1] else even[::-1]
                x, y = frame.place(branch.locate(rising)).T
                branches.append({"values": packed(rising), "x": packed(x), "y": packed(y)})
            yield {"name": stem.variable, "branches": branches, "x": float(points[:, 0].mean())}
