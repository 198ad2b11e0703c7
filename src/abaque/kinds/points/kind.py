"""The points chart as a kind of chart."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from abaque.anamorphosis.inputs import MOST_WITH_RULER, inputs_of, results_of
from abaque.anamorphosis.ranking.estimate import ErrorStep, SumStep
from abaque.anamorphosis.sampler import usual_cases
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.formula.numerals import round_up
from abaque.formula.sampling import Cases, sample_range
from abaque.kinds.drag_tables import SHARES, follower_tables, to_base64
from abaque.kinds.interface import Design, Proposal, Request
from abaque.kinds.points.geometry.between_rows import interpolation_errors
from abaque.kinds.points.geometry.points import (
    FULL_POINTS,
    Points,
    Stretch,
    has_cut_tails,
    in_tails,
    row_conditions,
    scale_to_points,
)
from abaque.kinds.points.geometry.summation import Summation, to_summation
from abaque.kinds.points.lines import points_lines
from abaque.kinds.points.plan import PointsPlan
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.text.phrase import Phrase
from abaque.reader.directions import AddPoints, Direction, Target
from abaque.spec.chart_spec import ChartSpec

_UNSEEN_POINTS = 0.1  # an error of so many points is thinner than a pencil line
_TOTAL_STEP = 1e-4  # points to either side, by which a result's derivative is taken


def propose(request: Request) -> Iterator[Proposal]:
    """Yield the points chart if it is asked for by name, or there are more inputs than any other kind takes."""
    if request.by_name or request.input_count > MOST_WITH_RULER:
        yield Proposal.from_design(PointsDesign(request.spec, points_of(request.spec)), is_final=True)


def points_of(spec: ChartSpec) -> Points:
    """Return the formula as a points chart's numbers: the points for each input's values, and the results by total.

    The inputs keep the order of the file. Raises a ChartError if the formula is no sum of one term for each input.
    """
    return scale_to_points(spec, _summation_of(spec), results_of(spec))


def rows_of(spec: ChartSpec) -> dict[str, list[dict[str, float]]]:
    """Return, for each input with points of its own, the values of the others for which each of its rows holds."""
    with np.errstate(all="ignore"):
        return {term.variable: list(row_conditions(spec, term.given)) for term in _summation_of(spec).terms}


def _summation_of(spec: ChartSpec) -> Summation:
    """Return the formula as a sum of one term for each input, in the order of the file."""
    inputs = [name for name in dict.fromkeys([*spec.file.chart.order, *spec.variables]) if name in inputs_of(spec)]
    return to_summation(spec, inputs, results_of(spec), usual_cases(spec))


class PointsDesign(Design):
    """The design of a points chart."""

    kind = "points"
    drag_hint = "drag rows"
    scripts = ("points.js",)
    exact = True
    only_forwards = True

    def __init__(self, spec: ChartSpec, points: Points) -> None:
        self.points, self.method, self.moves = points, points.summation.method, len(points.summation.terms) + 1
        results = {stretch.variable for stretch in points.results}
        # A result has a scale of its own, even if it follows from another one alone.
        self.sides = [
            side for side in side_scales(spec) if not (side.variable in results and side.host != side.variable)
        ]
        self.plans_by_frame: dict[Box, PointsPlan] = {}

    def plan(self, context: LayoutContext, area: Box) -> PointsPlan:
        """Return the chart's layout in this area, ready to be scored or drawn.

        It is also kept, for the HTML page's data.
        """
        plan = PointsPlan(self.points, self.sides, context, area)
        self.plans_by_frame[plan.frames[0]] = plan
        return plan

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return a list of one reading instruction: add up the inputs' points, and read the results at the total."""
        rows: dict[str, list[Mapping[str, float]]] = {}
        for stretch in self.points.inputs:
            if stretch.given not in rows.setdefault(stretch.variable, []):
                rows[stretch.variable].append(stretch.given)
        results = dict.fromkeys(stretch.variable for stretch in self.points.results)
        return [
            AddPoints(
                known=list(map(Target, rows)), found=list(map(Target, results)), rows=rows, whole=self.points.is_score
            )
        ]

    def readable_cases(self, cases: Cases) -> Cases:
        """Return the cases, without those whose result is a probability too near 0 or 1 to be on its scale.

        If that would remove every case, all are returned.
        """
        kept = ~in_tails(self.points, cases)
        return {name: values[kept] for name, values in cases.items()} if kept.any() else cases

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Return the sentences that say how to read several rows of one variable, the bars, and a scale's ends."""
        formatter, points = context.formatter, self.points
        lines = list(points_lines(context, points.inputs, self.sides, np.positive, (0, FULL_POINTS)))
        remarks = [formatter.fill_in("read rows")] if any(line.is_alternative for line in lines) else []
        for name, error in interpolation_errors(context.spec, points).items():
            remarks.append(formatter.fill_in("between rows", formatter.symbol(name)))
            if error > _UNSEEN_POINTS:
                remarks.append(formatter.fill_in("between rows error", formatter.number(round_up(error, 1))))
        if has_cut_tails(points):
            remarks.append(formatter.fill_in("beyond the ends"))
        if any(line.bars for line in lines):
            remarks.append(formatter.fill_in("bars"))
        return remarks

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return a list of one record, of how slips of the pencil change the results in these cases.

        There are two slips for each input, in setting it and reading its points, and two more for the total.
        """
        points, hair = self.points, _TOTAL_STEP
        total = np.asarray(sum(points.input_points(cases).values()))
        gains = {
            name: (points.result(name, total + hair) - points.result(name, total - hair)) / (2 * hair)
            for name in dict.fromkeys(stretch.variable for stretch in points.results)
        }
        # Two slips for each input, on the scale of points, and two on that of the total.
        spans = [float(np.ptp(points.ruler))] * (2 * len(points.floors)) + [float(np.ptp(points.totals))] * 2
        return [SumStep(names=inputs_of(spec), freedom=len(inputs_of(spec)), spans=spans, gains=gains)]

    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON data with which the HTML page works the chart: each row's values, their points and its
        height.
        """
        frame, plan = figure.frames[0], self.plans_by_frame[figure.frames[0]]

        def table(stretch: Stretch) -> dict[str, Any]:
            variable = spec.variables[stretch.variable]
            has_rows = any(stretch.variable in other.given for other in self.points.inputs)
            listed = variable.choices.values() or (variable.values if has_rows else ())
            values = np.array(sorted(listed)) if listed else sample_range(*stretch.bounds, len(SHARES))
            if stretch in self.points.results:
                start, end = stretch.points(np.array(stretch.bounds))
                values = self.points.result(stretch.variable, start + SHARES * (end - start))
            points = stretch.points(values)
            return {
                "name": stretch.variable,
                "given": dict(stretch.given),
                "step": stretch.is_step,
                "without": [end for end in stretch.bounds if not stretch.values.holds(end)],
                "y": plan.height_of(stretch),
                "values": to_base64(values),
                "points": to_base64(points),
            }

        return {
            "rows": [table(stretch) for stretch in self.points.inputs],
            "results": [table(stretch) for stretch in self.points.results],
            "frame": [frame.left, frame.bottom, frame.width, frame.height],
            "ruler": self.points.ruler,
            "totals": {"range": self.points.totals, "y": plan.total_height},
            "followers": list(follower_tables(self.sides)),
        }
