"""The stages, their kinds and their packing that the simulated reader does best with."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abaque.anamorphosis.ranking.estimate import ErrorStep, estimate_errors
from abaque.anamorphosis.sampler import Sampler, usual_cases
from abaque.errors import ChartError
from abaque.formula.sampling import Cases
from abaque.kinds.interface import Design, Proposal, Request, reading_cost, short_scale_cost
from abaque.kinds.stages.design import StageBox, StagedDesign, StageKind, StageOption, stage_context
from abaque.kinds.stages.packing import StageCell, packings
from abaque.kinds.stages.stage_charts import StageChart, stage_charts
from abaque.kinds.stages.stage_plan import StagePlan, Widths
from abaque.kinds.stages.text_tree import InseparableError
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box

# Long sums on even scales read badly where their terms differ much in size, so sums are tried in pairs too.
WIDE = (Widths(sum=4, product=4), Widths(sum=2, product=4), Widths(sum=2, product=3), Widths(sum=2, product=2))
PAIRS = (Widths(sum=2, product=2),)
EVERY_STEP = (Widths(sum=2, product=2, whole_pairs=False),)
_MOST_PAGES = 10
_PAGE_COST = 1.0  # a second page must read almost three times as well, so it is used only where one will not do
_OTHER_KIND_COST = 0.1  # for each box that is not of the kind which the user named
# Of a frame's longer side to its shorter. Beyond that, lines and rulers cross at angles that are hard to read.
_SLENDER_GRID, _SLENDER_SCALES = 1.7, 3.0
_SLENDER_COST = 0.2  # for each factor e beyond that
_RANGE_CASES = 3000  # from which the ranges of the carried numbers are taken
_PASSES = 2  # over the boxes; a change in a late box may make another kind better in an early one
_LEAST_GAIN = 1e-3  # in cost, for a box to change its kind; less is noise of the estimate
_USUAL_WIDTH, _USUAL_HEIGHT = 1.3, 0.7  # of a typical box: times its need, and of the page's shorter side


def propose_stages(request: Request, kinds: Sequence[StageKind], widths: Sequence[Widths]) -> Iterator[Proposal]:
    """Yield one candidate chart in stages, or nothing if the formula cannot be split.

    Each of the `widths` is a limit to try on how many terms or factors one stage combines. `kinds` are functions that
    offer a chart for one stage, the preferred one first.
    """
    if request.spec.file.chart.order:  # its author has one nomogram in mind
        return
    ways: list[_Splitting] = []
    cases = Sampler.of_inputs(request.spec).cases(_RANGE_CASES, seed=0, to_ends=True)
    usual = usual_cases(request.spec)
    for width in widths:
        with suppress(InseparableError):
            stage_plan = StagePlan(request.spec, width, cases)
            if all(way.stage_plan.equations != stage_plan.equations for way in ways):
                ways.append(_Splitting(request, stage_plan, kinds, stage_plan.with_intermediates(usual)))
    ways = [way for way in ways if all(way.options) and (request.input_count > 2 or len(way.parts) > 1)]
    if ways:
        yield Proposal(lambda context, area: _best_design(ways, context, area), keeps_examples=False, is_final=True)


def _best_design(ways: Sequence[_Splitting], context: LayoutContext, area: Box) -> Design:
    """Return the chart in stages that should read best in this area, among these ways to split the formula.

    Raises a ChartError if none can be drawn correctly, or none fits.
    """
    bests = [way.best(context, area) for way in ways]
    found = [best for best in bests if best]
    if not any(all(way.trials) for way in ways):
        raise ChartError("a stage of the formula cannot be drawn truly over these ranges; narrow them")
    if not found:
        raise ChartError(NO_FIT)
    _, make_design = min(found, key=lambda pair: round(pair[0], 4))
    return make_design()


@dataclass
class _Trial:
    """An option, arranged for a box of the usual size. That is near enough to score it in any box."""

    option: StageOption
    design: Design
    steps: Sequence[ErrorStep]


class _Splitting:
    """One way of splitting the formula, with the kinds of chart that its stages can have."""

    def __init__(self, request: Request, stage_plan: StagePlan, kinds: Sequence[StageKind], cases: Cases) -> None:
        self.request, self.stage_plan, self.kinds, self.case = request, stage_plan, kinds, cases
        self.parts = list(stage_charts(stage_plan))
        self.trials: list[list[_Trial]] = []

    @cached_property
    def options(self) -> list[list[StageOption]]:
        """For each stage, the kinds of chart that can draw it, the preferred one first."""

        def options_for(part: StageChart) -> Iterator[StageOption]:
            for kind in self.kinds:
                with suppress(ChartError):
                    yield from kind(part.spec)

        return [list(options_for(part)) for part in self.parts]

    def best(self, context: LayoutContext, area: Box) -> tuple[float, Callable[[], Design]] | None:
        """Return (cost, a function that builds the chart) for the best kinds and arrangement of these stages, or None.

        None means that nothing fits. A lower cost is better. It starts from the preferred kind of chart in every stage,
        and changes one stage at a time where that helps.
        """
        self.trials = self.trials or [list(self._try_options(k, context)) for k in range(len(self.parts))]
        if not all(self.trials):
            return None
        chosen = [trials[0] for trials in self.trials]
        cost, cells = self._score(chosen, context, area)
        for number, trials in list(enumerate(self.trials)) * _PASSES:
            for trial in (trial for trial in trials if trial is not chosen[number]):
                changed = [*chosen[:number], trial, *chosen[number + 1 :]]
                changed_cost, changed_cells = self._score(changed, context, area)
                if changed_cost < cost - _LEAST_GAIN:
                    chosen, cost, cells = changed, changed_cost, changed_cells
        if not cells:
            return None

        def design() -> Design:
            boxes = [
                StageBox(part, [trial.option, *(other.option for other in trials if other is not trial)], trial.design)
                for part, trial, trials in zip(self.parts, chosen, self.trials, strict=True)
            ]
            return StagedDesign(self.stage_plan, boxes, cells, area, -cost)

        return cost, design

    def _try_options(self, number: int, context: LayoutContext) -> Iterator[_Trial]:
        """Yield each possible chart for stage `number`, laid out in a typical box, with how slips affect its values.

        Those that do not fit, or could give a false answer, are left out.
        """
        part = self.parts[number]
        in_box = stage_context(context, self.stage_plan, part)
        for option in self.options[number]:
            with suppress(ChartError):
                width = _USUAL_WIDTH * option.need.width * context.page.zoom
                usual = Box(0, 0, width, context.page.printable.size.min() * _USUAL_HEIGHT)
                design = option.proposal.arrange(in_box, usual)
                if not design.find_false_reading(part.spec):
                    steps = [step.in_box(number, number) for step in design.error_steps(part.spec, self.case)]
                    yield _Trial(option, design, steps)

    def _score(self, chosen: Sequence[_Trial], context: LayoutContext, area: Box) -> tuple[float, list[StageCell]]:
        """Return (cost, each stage's page and rectangle) for the best arrangement of these charts; (∞, []) if none
        fits.

        The cost grows with the estimated reading error, and with extra pages, narrow boxes and short scales.
        """
        zoom = context.page.zoom
        needs = [trial.option.need.scaled_by(zoom) for trial in chosen]
        steps = [step for trial in chosen for step in trial.steps]
        sides = [side for trial in chosen for side in trial.design.sides]
        named = self.kinds[0] if self.request.by_name else None
        others = sum(trial.option.maker is not named for trial in chosen) if named else 0

        def cost(cells: Sequence[StageCell]) -> float:
            sizes = [
                cell.box.size - zoom * np.array(trial.option.margins) for cell, trial in zip(cells, chosen, strict=True)
            ]
            found = estimate_errors(self.request.spec, self.case, steps, sides, sizes)
            slender = [
                max(1, size.max() / size.min() / (_SLENDER_GRID if need.square else _SLENDER_SCALES))
                for size, need in zip(sizes, needs, strict=True)
            ]
            extras = (
                _PAGE_COST * cells[-1].page + _OTHER_KIND_COST * others + _SLENDER_COST * float(np.log(slender).sum())
            )
            extras += sum(short_scale_cost(trial.design, size) for trial, size in zip(chosen, sizes, strict=True))
            return round(reading_cost(found, len(steps)) + extras, 4)

        options = packings(needs, area, 1 if context.page.bare else _MOST_PAGES)
        return min(((cost(cells), cells) for cells in options), key=lambda pair: pair[0], default=(np.inf, []))
