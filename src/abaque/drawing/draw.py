"""From a spec and the options of `draw` to a finished sheet."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from abaque.anamorphosis.sampler import usual_cases
from abaque.drawing.choice import best_sheet
from abaque.drawing.reading import READER_CASES
from abaque.drawing.sheet import Draft, Sheet, draft_on_best_page
from abaque.drawing.smooth_tables import with_drawn_tables
from abaque.drawing.worked_case import spare_letters, worked_case
from abaque.errors import ChartError, error_prefix, unknown_name_error
from abaque.formula.numerals import brief_number
from abaque.formula.sampling import Cases
from abaque.kinds.interface import Proposal, Request, proposals
from abaque.kinds.registry import KINDS
from abaque.layout.callout import NO_ROOM
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.page import candidate_pages
from abaque.layout.paper.style import DEFAULT_STYLE, load_style
from abaque.layout.scales.graduator import Graduator
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.language import load_language
from abaque.solving.open_bands import cite_beyond
from abaque.solving.solution import Solution, require_enough, solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import is_in_open_band
from abaque.spec.lookup_tables import gap_call
from abaque.spec.unit_warnings import unit_warnings

_TOLERANCE = 0.2  # mm that an approximate chart may be off, unless the user allows more
_MOST_CALLED_OUT = 3  # readings; the boxes of more would hide the chart
_LARGEST_TOLERANCE = 1000  # mm; more than any sheet, so more is a mistake
_FEWEST_WITHIN_DATA = 0.05  # of the cases
_SAME_ANSWER = 0.002  # relative; a chart file gives its exact answers to three or four digits


@dataclass(frozen=True)
class Drawing:
    """A finished sheet, with its spec and the mm by which it may be off its formula."""

    spec: ChartSpec
    sheet: Sheet
    tolerance: float

    @property
    def is_within_tolerance(self) -> bool:
        """Whether the sheet is within the tolerance of its formula."""
        return self.sheet.error_mm <= self.tolerance

    def checked_sheet(self, several_pages: bool = False) -> Sheet:
        """Return the sheet; raise ChartError if it can be misread, is too far off, or has more pages than
        are allowed.
        """
        sheet = self.sheet
        if sheet.false_reading:
            raise ChartError(f"no true chart was found: {sheet.false_reading}")
        if not self.is_within_tolerance:
            raise sheet.design.tolerance_error(self.spec, sheet.error_mm, self.tolerance, sheet.body.frames[0].size)
        if len(sheet.scenes) > 1 and not several_pages:
            raise ChartError(f"this chart takes {len(sheet.scenes)} pages; draw it as a PDF, or give a larger paper")
        return sheet


def draw(
    spec: ChartSpec,
    origin: str,
    readings: Sequence[Mapping[str, float]],
    *,
    labels: Sequence[str] = (),
    traces: Sequence[Cases] = (),
    paper: str | None = None,
    orientation: str | None = None,
    size: str | tuple[float, float] | None = None,
    style: str | os.PathLike[str] | None = None,
    lang: str | os.PathLike[str] | None = None,
    kind: str | None = None,
    tolerance: float | None = None,
    example: bool = True,
    to_drag: bool = False,
    proposal: Proposal | None = None,
) -> Drawing:
    """Return the finished sheet of the best chart for the spec, with the mm by which it may be off its formula.

    `origin` names the chart in errors. `readings` and `labels` are the known values and labels of the user's marks.
    `traces` hold the columns of the user's own points.
    `to_drag` asks for a chart that the HTML page can work, and `proposal` forces one particular chart. The other
    options are those of `Chart.save`.
    """
    language = load_language(lang)
    if not example:
        spec = spec.with_examples(())
    if kind not in (None, *KINDS):
        raise unknown_name_error("kind of chart", str(kind), KINDS)
    if size is None:
        orientation = orientation or spec.file.chart.orientation
    candidates, pens = candidate_pages(paper, size, orientation), load_style(style or DEFAULT_STYLE)
    if tolerance is not None and not (isinstance(tolerance, int | float) and 0 < tolerance < _LARGEST_TOLERANCE):
        raise ChartError(f"tolerance: expected millimetres above 0, not {tolerance}")
    if traces:
        _require_one_grid(spec, kind, traces)
        kind = "grid"
    _require_data(spec, readings)
    with error_prefix(origin):
        spec, warnings = (spec, []) if proposal else with_drawn_tables(spec, kind or spec.file.chart.kind)
    tolerance = tolerance or max([_TOLERANCE, *(miss.tolerance for miss in spec.table_misses)])
    marks = list(_examples(spec, kind or spec.file.chart.kind))
    warnings += [] if readings else unit_warnings(spec)
    for number, known in enumerate(readings):
        with error_prefix(f"mark {','.join(f'{name}={brief_number(value)}' for name, value in known.items())}"):
            solution = solve_case(spec, known)
            marks += (replace(mark, number=number) for mark in _marks(spec, solution, known, kind))
            warnings += solution.warnings
    # Poles and gaps are met on purpose, and what has no value is left out.
    with error_prefix(origin), np.errstate(all="ignore"):
        needs_grid = any(spec.relation.names_out_of_range(mark.values, spec.drawn_names) for mark in marks)
        kind = "grid" if needs_grid else kind or spec.file.chart.kind
        request = Request.from_spec(spec, [mark.values for mark in marks], kind)
        request = replace(request, to_drag=to_drag)
        formatter, cases = Formatter(spec, language).for_sheet(), _within_data(spec, usual_cases(spec, READER_CASES))
        contexts = [
            LayoutContext(spec, page, pens, formatter, Graduator(page, formatter), (), traces=traces)
            for page in candidates
        ]
        worked = cache(lambda design: worked_case(spec, cases, design))

        def best(at_foot: bool) -> Sheet:
            labelled = _with_labels(spec, marks, labels, every=at_foot or len(readings) > 1)

            def draft(candidate: Proposal) -> Draft:
                kept = tuple(mark for mark in labelled if not mark.letter or candidate.keeps_examples or not readings)
                return draft_on_best_page(
                    candidate, [replace(s, marks=kept, marks_at_foot=at_foot) for s in contexts], worked
                )

            return best_sheet(request, [proposal] if proposal else proposals(request), draft, cases)

        sheet = best(at_foot=False)
        if NO_ROOM in sheet.warnings or len(readings) > _MOST_CALLED_OUT:
            with suppress(ChartError):  # the foot may have no room either
                sheet = best(at_foot=True)
    return Drawing(spec, replace(sheet, warnings=(*dict.fromkeys(warnings), *sheet.warnings)), tolerance)


def _require_data(spec: ChartSpec, readings: Sequence[Mapping[str, float]]) -> None:
    """Raise a ChartError if a reading lies in a gap of a table.

    It takes the spec before its tables are blanked there, as such a reading would then merely have no solution.
    """
    gaps = [limit for limit in spec.limits if gap_call(limit.written)]
    for known in readings if gaps else ():
        solutions = solve_case(spec, known).solutions
        for limit in gaps:
            if all(limit.in_show_units.margin(values) < 0 for values in solutions):
                case = ",".join(f"{name}={brief_number(value)}" for name, value in known.items())
                raise ChartError(f"mark {case}: it lies off the chart, {limit.text}; mark another case")


def _require_one_grid(spec: ChartSpec, kind: str | None, traces: Sequence[Cases]) -> None:
    """Raise a ChartError unless the chart can be a grid on which a case is one point, as a trace needs."""
    if kind not in (None, "grid"):
        raise ChartError("a trace stands on a grid; leave it out, or draw a grid")
    if (spare := spec.relation.degrees_of_freedom - 2) > 0:
        raise ChartError(f"a trace needs a grid of two inputs; hold {spare} more at a fixed value (--set)")
    for columns in traces:
        if held := columns.keys() - spec.variables.keys():
            raise ChartError(f"{min(held)} has been made a constant; leave it out of the trace")
        require_enough(spec, spec.relation.independent_names(columns))


def _within_data(spec: ChartSpec, cases: Cases) -> Cases:
    """Return those of the cases that the chart's tables have data for, or all if they have for hardly any."""
    margins = [limit.in_show_units.margin(cases) for limit in spec.data_limits if limit.in_show_units.names]
    is_within = ~np.any(np.array(margins) < 0, axis=0)
    if not margins or is_within.mean() < _FEWEST_WITHIN_DATA:
        return cases
    return {name: values[is_within] for name, values in cases.items()}


def _with_labels(spec: ChartSpec, marks: Sequence[Mark], labels: Sequence[str], every: bool) -> list[Mark]:
    """Return the marks with the user's labels on them. With `every`, a user's mark that has no label gets a letter."""
    letters = spare_letters(spec, {*labels, *(mark.letter for mark in marks)})
    given = dict(enumerate(labels))
    numbers = dict.fromkeys(mark.number for mark in marks if not mark.letter)
    tags = {number: given.get(number) or (next(letters) if every else "") for number in numbers}
    return [mark if mark.letter else replace(mark, label=tags[mark.number]) for mark in marks]


def solve_case(spec: ChartSpec, known: Mapping[str, float]) -> Solution:
    """Return every set of values that satisfies the equations with these known ones, in show units, and any warnings.

    Raises a ChartError if a known name has been made a constant.
    """
    for name in known:
        if name not in spec.variables:
            raise ChartError(f"{name} has been made a constant; leave it out of the mark")
    return solve(spec, {name: np.asarray(value) for name, value in known.items()})


def _marks(spec: ChartSpec, solution: Solution, known: Mapping[str, float], kind: str | None) -> Iterator[Mark]:
    """Yield a Mark for each solution of one case, and raise ChartError for one that lies off the chart.

    Unless the `kind` is another than a grid, the open band of a family of lines is on the chart too.
    """
    has_zones = kind in (None, "grid") and spec.relation.degrees_of_freedom == 2
    for values in solution.solutions:
        for limit in spec.domain:
            if limit.in_show_units.margin(values) < 0:
                raise ChartError(f"it lies off the chart, whose domain is {limit.text}; mark another case")
        for name in spec.relation.names_out_of_range(
            values, sorted(spec.drawn_names, key=lambda name: name not in known)
        ):
            low, high = spec.relation.ranges[name]
            variable = spec.variables[name]
            is_family = bool(variable.values) or np.isinf(values[name])
            if has_zones and is_family and is_in_open_band(variable, (low, high), values[name]):
                continue
            cited = (
                cite_beyond(spec, name, values[name])
                if np.isinf(values[name])
                else f"{name} = {brief_number(values[name])}"
            )
            raise ChartError(
                f"{cited} lies off the chart, which runs "
                f"from {brief_number(low)} to {brief_number(high)}; widen the range of {name}"
            )
        yield Mark(values, tuple(spec.relation.independent_names(known)))


def _examples(spec: ChartSpec, kind: str | None) -> Iterator[Mark]:
    """Yield a Mark for each lettered example that is still on the chart, with its present ranges and constants."""
    for example in spec.file.examples:
        if not example.point:
            continue
        try:
            marks = list(_marks(spec, solve_case(spec, example.given), example.given, kind))
        except ChartError:
            continue
        for mark in marks:
            # The note speaks of the paper's own answer, so it goes if that has changed.
            unchanged = all(
                np.isclose(mark.values.get(name, value), value, rtol=_SAME_ANSWER)
                for name, value in example.exact.items()
            )
            yield replace(mark, letter=example.point, note=example.note if unchanged else {})
