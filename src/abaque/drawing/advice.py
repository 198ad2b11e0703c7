"""What would help a chart whose answer reads badly."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.scales.axis import Axis
from abaque.drawing.precision_text import stated_figures
from abaque.formula.numerals import brief_number, plain_number, round_values
from abaque.formula.sampling import Cases, is_wide
from abaque.layout.paper.page import PAPERS, Page
from abaque.reader.precision import CarefulReading, Precision
from abaque.spec.chart_spec import ChartSpec

_MOST_UNREAD = 2  # per cent of the cases; a few always lie just beyond the outermost line
_AT_END = 0.1  # the share of the unread cases beyond one end of the others, from which that end is named
_TOO_ROUGH = 10  # per cent at worst; such an answer has barely one good digit
_TOO_ROUGH_BARE = 20  # a figure in a report or a note mostly illustrates
_ROUGH_CASES = 0.85  # the quantile above which a case counts as rough
_PER_DECADE = 0.02  # added to an input's shift for each decade of its range; it decides only where no input is shifted
_MARGIN = 1.1  # so that the larger page is not warned of in its turn
_KEPT = 0.6  # of the scale that is to be narrowed
_ROUND_CUTS = 20  # round values among which the new end of a range is chosen


def unread_case_warnings(spec: ChartSpec, reading: CarefulReading) -> Iterator[str]:
    """Yield one warning if many cases cannot be read. It says where they lie, and what would help."""
    if reading.unread_percent <= _MOST_UNREAD or not reading.obstacles:
        return
    obstacle, stopped = max(reading.obstacles.items(), key=lambda pair: int(pair[1].sum()))
    name, cause, remedy = obstacle.variable, "a line or tick is lacking on the way", "narrow its range"
    if name in spec.drawn_names:
        lacking = {"no line": "line", "no panel": "panel"}.get(obstacle.cause, "tick")
        cause = f"{name} has no {lacking} on one side"
        if spec.variables[name].step:
            remedy = f"give it a smaller step, or {remedy}"
        elif spec.variables[name].values:
            remedy = f"list more values for it, or {remedy}"
    else:  # a pivot, a total or a number between two boxes
        name = max(inputs_of(spec), key=lambda input_name: abs(_mean_shift(spec, input_name, reading.cases, stopped)))
    where = _describe_region(spec, name, reading.cases, stopped)
    percent = brief_number(reading.unread_percent, 2)
    yield f"{percent} % of the cases cannot be read, as {cause}, mostly {where}; {remedy}"


def _describe_region(spec: ChartSpec, name: str, cases: Cases, chosen: NDArray[np.bool_]) -> str:
    """Return words such as "where D is above 40 cm", for the values of one variable at which most chosen cases lie."""
    values, others = cases[name][chosen], cases[name][~chosen]
    low, high = (others.min(), others.max()) if len(others) else (values.min(), values.max())
    unit = f" {spec.variables[name].show}".rstrip()
    beyond = []
    if (values < low).mean() > _AT_END:
        beyond.append(f"below {brief_number(low, 3)}")
    if (values > high).mean() > _AT_END:
        beyond.append(f"above {brief_number(high, 3)}")
    if beyond:
        return f"where {name} is {' or '.join(beyond)}{unit}"
    first, last = np.quantile(values, (0.1, 0.9))
    return f"where {name} is from {brief_number(first, 3)} to {brief_number(last, 3)}{unit}"


def rough_answer_warnings(spec: ChartSpec, reading: CarefulReading, page: Page) -> Iterator[str]:
    """Yield a warning, with remedies, for each result whose worst error is too large for this kind of page."""
    for name, precision in reading.precisions.items():
        if precision.worst_percent > (_TOO_ROUGH_BARE if page.bare else _TOO_ROUGH):
            typical, worst, unit = stated_figures(spec, name, precision)
            remedies = [
                _narrowing_advice(spec, precision, reading.cases),
                *_enlarging_advice(page, precision.worst_percent / _TOO_ROUGH),
            ]
            if spec.variables[name].step:  # between few lines, neither of those helps
                remedies = [f"give {name} a smaller step, or none"]
            elif spec.variables[name].values:
                remedies = [f"list more values for {name}, or none"]
            usual, rough = (f"{plain_number(figure)} {unit}".rstrip() for figure in (typical, worst))
            yield f"a careful reader gets {name} to about {usual}, but at worst to {rough}; {', or '.join(remedies)}"


def _mean_shift(spec: ChartSpec, name: str, cases: Cases, chosen: NDArray[np.bool_]) -> float:
    """Return the mean place of the chosen cases on the variable's scale, minus the mean place of all the cases.

    Places run from 0 to 1, so it is positive if the chosen cases have the higher values.
    """
    shares = Axis.plain(name, spec.relation.ranges[name]).position(cases[name])
    return float(shares[chosen].mean() - shares.mean())


def _narrowing_advice(spec: ChartSpec, precision: Precision, cases: Cases) -> str:
    """Return advice such as "narrow D to 5..30", which cuts off the end of a range where the worst errors gather.

    If they gather at no input's end, the input with the widest range is named.
    """
    rough = precision.percents >= np.nanquantile(precision.percents, _ROUGH_CASES)
    shifts = {name: _mean_shift(spec, name, cases, rough) for name in inputs_of(spec)}
    name = max(shifts, key=lambda name: abs(shifts[name]) + _PER_DECADE * _decades(spec.relation.ranges[name]))
    low, high = spec.relation.ranges[name]
    cut = float(Axis.plain(name, (low, high)).value(_KEPT if shifts[name] > 0 else 1 - _KEPT))
    inner: Sequence[float] = [value for value in round_values(low, high, _ROUND_CUTS) if low < value < high] or [cut]
    cut = min(inner, key=lambda value: abs(value - cut))
    start, end = (low, cut) if shifts[name] > 0 else (cut, high)
    return f"narrow {name} to {brief_number(start)}..{brief_number(end)}"


def _decades(bounds: tuple[float, float]) -> float:
    """Return how many powers of ten the range spans, or 0 if it is not one to graduate by logarithms."""
    return float(abs(np.log10(bounds[1] / bounds[0]))) if is_wide(*bounds) else 0


def _enlarging_advice(page: Page, factor: float) -> Iterator[str]:
    """Yield one piece of advice on a paper or size that makes errors `factor` times smaller; none if A0
    would not do.
    """
    factor *= _MARGIN
    if page.bare:
        yield f"make the figure {brief_number(factor + 0.05, 2)} times as large"
        return
    enough = (
        name
        for name in ("A5", "A4", "A3", "A2", "A1", "A0")
        if np.prod(PAPERS[name]) >= factor**2 * page.width * page.height
    )
    if paper := next(enough, None):
        yield f"use --paper {paper}"


def page_count_warnings(count: int) -> Iterator[str]:
    """Yield one warning if the chart takes more than one page."""
    if count > 1:
        yield f"the chart takes {count} pages, and numbers are carried from one to the next; use a larger paper"
