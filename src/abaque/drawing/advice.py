"""What would help a chart whose answer reads badly."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.ranking.estimate import Case
from abaque.anamorphosis.scales.axis import Axis
from abaque.drawing.precision_text import stated_figures
from abaque.formula.numerals import brief, plain, round_values
from abaque.formula.sampling import is_wide
from abaque.layout.paper.page import PAPERS, Page
from abaque.reader.precision import CarefulReading, Precision
from abaque.spec.chart_spec import ChartSpec

_MOST_UNREAD = 2  # per cent of the cases
_AT_END = 0.1  # the share of the unread cases beyond one end of the others, from which that end is named
_TOO_ROUGH = 10  # per cent
_TOO_ROUGH_BARE = 20  # a figure in a report or a note mostly illustrates
_ROUGH_CASES = 0.85  # the quantile above which a case counts as rough
_PER_DECADE = 0.02  # of a range, as a leaning: enough to decide only where none leans
_MARGIN = 1.1  # so that the larger page is not warned of in its turn
_KEPT = 0.6  # of the scale that is to be narrowed


def unread_cases(spec: ChartSpec, reading: CarefulReading) -> Iterator[str]:
    """A warning, if many cases cannot be read: where they lie, and what would help."""
    if reading.unread_percent <= _MOST_UNREAD or not reading.obstacles:
        return
    obstacle, stopped = max(reading.obstacles.items(), key=lambda pair: int(pair[1].sum()))
    name, cause, remedy = obstacle.variable, "a line or tick is lacking on the way", "narrow its range"
    if name in spec.drawn:
        lacking = {"no line": "line", "no panel": "panel"}.get(obstacle.cause, "tick")
        cause = f"{name} has no {lacking} on one side"
        own = spec.variables[name]
        if own.step or own.values:
            remedy = f"{'give it a smaller step' if own.step else 'list more values for it'}, or {remedy}"
    else:  # a pivot, a total or a number between two boxes
        name = max(inputs_of(spec), key=lambda own: abs(_leaning(spec, own, reading.cases, stopped)))
    where = _where(spec, name, reading.cases, stopped)
    yield f"{brief(reading.unread_percent, 2)} % of the cases cannot be read, as {cause}, mostly {where}; {remedy}"


def _where(spec: ChartSpec, name: str, cases: Case, chosen: NDArray[np.bool_]) -> str:
    """The values of one variable in which most of the chosen cases lie: at one end of its range, at both, or amid."""
    own, others = cases[name][chosen], cases[name][~chosen]
    low, high = (others.min(), others.max()) if len(others) else (own.min(), own.max())
    unit = f" {spec.variables[name].show}".rstrip()
    beyond = [
        f"{word} {brief(end, 3)}"
        for word, end, out in (("below", low, own < low), ("above", high, own > high))
        if out.mean() > _AT_END
    ]
    if beyond:
        return f"where {name} is {' or '.join(beyond)}{unit}"
    first, last = np.quantile(own, (0.1, 0.9))
    return f"where {name} is from {brief(first, 3)} to {brief(last, 3)}{unit}"


def rough_answers(spec: ChartSpec, reading: CarefulReading, page: Page) -> Iterator[str]:
    for name, precision in reading.precisions.items():
        if precision.worst_percent > (_TOO_ROUGH_BARE if page.bare else _TOO_ROUGH):
            typical, worst, unit = stated_figures(spec, name, precision)
            remedies = [_narrower(spec, precision, reading.cases), *_larger(page, precision.worst_percent / _TOO_ROUGH)]
            if spec.variables[name].step:  # between few lines, neither of those helps
                remedies = [f"give {name} a smaller step, or none"]
            elif spec.variables[name].values:
                remedies = [f"list more values for {name}, or none"]
            usual, rough = (f"{plain(figure)} {unit}".rstrip() for figure in (typical, worst))
            yield f"a careful reader gets {name} to about {usual}, but at worst to {rough}; {', or '.join(remedies)}"


def _leaning(spec: ChartSpec, name: str, cases: Case, chosen: NDArray[np.bool_]) -> float:
    """By which share of its scale the chosen cases lie higher in this variable than all cases do."""
    shares = Axis.plain(name, spec.relation.ranges[name]).position(cases[name])
    return float(shares[chosen].mean() - shares.mean())


def _narrower(spec: ChartSpec, precision: Precision, cases: Case) -> str:
    """The input towards one end of whose range the errors gather most; with no such end, the widest."""
    rough = precision.percents >= np.nanquantile(precision.percents, _ROUGH_CASES)
    leaning = {name: _leaning(spec, name, cases, rough) for name in inputs_of(spec)}
    name = max(leaning, key=lambda name: abs(leaning[name]) + _PER_DECADE * _decades(spec.relation.ranges[name]))
    low, high = spec.relation.ranges[name]
    cut = float(Axis.plain(name, (low, high)).value(_KEPT if leaning[name] > 0 else 1 - _KEPT))
    inner: Sequence[float] = [value for value in round_values(low, high, 20) if low < value < high] or [cut]
    cut = min(inner, key=lambda value: abs(value - cut))
    return f"narrow {name} to " + (
        f"{brief(low)}..{brief(cut)}" if leaning[name] > 0 else f"{brief(cut)}..{brief(high)}"
    )


def _decades(bounds: tuple[float, float]) -> float:
    return float(abs(np.log10(bounds[1] / bounds[0]))) if is_wide(*bounds) else 0


def _larger(page: Page, factor: float) -> Iterator[str]:
    """Errors shrink in step with the sides of the page, or a little less."""
    factor *= _MARGIN
    if page.bare:
        yield f"make the figure {brief(factor + 0.05, 2)} times as large"
        return
    enough = (
        name
        for name in ("A5", "A4", "A3", "A2", "A1", "A0")
        if np.prod(PAPERS[name]) >= factor**2 * page.width * page.height
    )
    if paper := next(enough, None):
        yield f"use --paper {paper}"
