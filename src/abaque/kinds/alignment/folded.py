"""A conversion scale in several runs side by side, so that it uses the page's width."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from abaque.anamorphosis.ranking.estimate import ErrorStep, LevelStep
from abaque.formula.numerals import round_significant
from abaque.formula.sampling import Cases, sample_range
from abaque.kinds.alignment.design import NomogramDesign
from abaque.kinds.alignment.geometry.conversion import conversion_scales
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.kinds.alignment.marks import draw_marks
from abaque.kinds.alignment.plan import WIDTH_POWER, NomogramPlan
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.layout.scales.joined import joined_track, with_unique_ids
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.phrase import Phrase
from abaque.spec.chart_spec import ChartSpec

_RUN_WIDTH, _SIDE_WIDTH = 42, 16  # mm on A4: for a stem with a scale on each side, and for each further scale
_MOST_RUNS = 5  # more would be graduated finer than most formulas are true
_UNEVEN = 0.12  # of a run, by which its end may move to fall on a round value
_SAMPLES = 2001  # along the whole scale, between which its heights are interpolated
_MOST_DIGITS = 8  # of the value at which a run ends; beyond that, the exact value serves
_BETWEEN_RUNS = 2  # mm, so that the lettering of two runs does not touch


def fold_scale(nomogram: Nomogram, context: LayoutContext, area: Box) -> NomogramDesign:
    """Return a conversion scale cut into as many side-by-side columns as the area holds, so that it can be longer.

    It stays in one piece if the area is narrow, if it doubles back, or if a variable has listed values.
    """
    variables = [context.spec.variables[stem.variable] for stem in nomogram.stems]
    named = sum(1 for variable in variables for names in (variable.named, variable.bands) if names)
    width = (_RUN_WIDTH + _SIDE_WIDTH * (len(nomogram.sides) + 2 * named)) * context.page.zoom
    count = min(_MOST_RUNS, int(area.width // width))
    listed = any(variable.listed_values for variable in variables)
    if count < 2 or listed or nomogram.shape != "conversion" or any(len(stem.branches) != 1 for stem in nomogram.stems):
        return NomogramDesign(nomogram)
    runs = list(_split_into_runs(context.spec, nomogram, count))
    return _Folded(nomogram, runs) if len(runs) == count else NomogramDesign(nomogram)


def _split_into_runs(spec: ChartSpec, nomogram: Nomogram, count: int) -> Iterator[tuple[ChartSpec, Nomogram]]:
    """Yield (spec with narrowed ranges, nomogram) for each of `count` about equal pieces of a conversion scale.

    It stops early at a piece in which the second variable has no values in range.
    """
    base, other = (stem.variable for stem in nomogram.stems)
    (branch,), (low, high) = nomogram.stems[0].branches, spec.relation.ranges[other]
    values = sample_range(branch.low, branch.high, _SAMPLES)
    heights = branch.locate(values)[:, 1]
    heights = np.abs(heights - heights[0])  # a reversed scale starts at the top

    def cut(number: int) -> float:
        exact = float(np.interp(number / count, heights, values))
        precisions = range(1, _MOST_DIGITS + 1)
        rounded = (float(round_significant(step * exact, digits)) / step for digits in precisions for step in (1, 2))
        return next(v for v in (0, *rounded, exact) if abs(np.interp(v, values, heights) * count - number) < _UNEVEN)

    for ends in pairwise([branch.low, *map(cut, range(1, count)), branch.high]):
        reach = np.clip(np.sort(spec.relation.solve_one({base: np.array(ends)})[other]), low, high)
        if not reach[0] < reach[1]:
            return
        ranges = {**spec.relation.ranges, base: ends, other: (float(reach[0]), float(reach[1]))}
        run = replace(spec, relation=replace(spec.relation, ranges=ranges))
        yield run, conversion_scales(run, [base, other])


class _Folded(NomogramDesign):
    """The design of a conversion scale in several runs."""

    def __init__(self, whole: Nomogram, runs: Sequence[tuple[ChartSpec, Nomogram]]) -> None:
        super().__init__(whole)
        self.runs = [(spec, NomogramDesign(nomogram)) for spec, nomogram in runs]

    def plan(self, context: LayoutContext, area: Box) -> "_FoldedPlan":
        """Return the layout of a conversion scale's pieces in columns across this area, ready to be scored or drawn."""
        return _FoldedPlan(self.runs, context, area)

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Return a list with the sentence that says that the scale continues from one column to the next."""
        return [context.formatter.fill_in("read folded")]

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return a list of one record, of how a slip changes the values on a scale as long as all its
        columns together.
        """
        (whole,) = super().error_steps(spec, cases)
        assert isinstance(whole, LevelStep)
        return [replace(whole, shifts=whole.shifts * len(self.runs))]


class _FoldedPlan:
    """The runs of a folded scale, each laid out in a column. A mark goes to the first run that holds it."""

    def __init__(self, runs: Sequence[tuple[ChartSpec, NomogramDesign]], context: LayoutContext, area: Box) -> None:
        self.plans, marks = [], list(context.traced_marks)
        width = area.width / len(runs)
        for number, (spec, design) in enumerate(runs):
            base = design.nomogram.stems[0].variable
            run_marks = tuple(mark for mark in marks if not spec.relation.names_out_of_range(mark.values, [base]))
            marks = [mark for mark in marks if mark not in run_marks]
            right = area.left + (number + 1) * width - _BETWEEN_RUNS
            column = Box(area.left + number * width, area.bottom, right, area.top)
            self.plans.append(NomogramPlan(design.nomogram, replace(context, spec=spec, marks=run_marks), column))
        self.context, self.area = context, area
        self.frames = [plan.frame for plan in self.plans]
        self.score = sum(frame.height for frame in self.frames) * area.width**WIDTH_POWER

    def draw(self) -> ChartBody:
        """Draw every column of the conversion scale with its marks; return the lines, texts, scales and warnings of
        all.
        """
        canvas = LabelCanvas.around(self.area)
        figures = [plan.draw_on(canvas) for plan in self.plans]
        for plan in self.plans:
            draw_marks(canvas, plan.context, plan.nomogram, plan.frame)
        tracks_by_prefix: dict[str, list[Track]] = {}
        for figure in figures:
            for id_prefix, track in figure.scales.items():
                tracks_by_prefix.setdefault(id_prefix, []).append(track)
        percent = {
            name: max(
                track.reading_percent(self.context.spec.relation.ranges[name])
                for track in tracks_by_prefix[f"tick-{name}"]
            )
            for name in figures[0].reading_percent
        }
        return ChartBody(
            items=tuple(with_unique_ids(canvas.items(self.context.style), tracks_by_prefix)),
            scales={id_prefix: joined_track(tracks) for id_prefix, tracks in tracks_by_prefix.items()},
            reading_percent=percent,
            warnings=tuple(canvas.warnings),
            shaded=any(figure.shaded for figure in figures),
            frames=tuple(self.frames),
        )
