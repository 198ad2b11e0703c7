"""What would help a chart whose answer reads badly."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.reader import Answer, Case
from abaque.formula.numerals import brief, round_values
from abaque.formula.sampling import is_wide
from abaque.layout.paper.page import PAPERS, Page
from abaque.spec.chart_spec import ChartSpec

_TOO_ROUGH = 10  # per cent
_TOO_ROUGH_BARE = 20  # a figure in a report or a note mostly illustrates
_ROUGH_CASES = 0.85  # the quantile above which a case counts as rough
_PER_DECADE = 0.02  # of a range, as a leaning: enough to decide only where none leans
_KEPT = 0.6  # of the scale that is to be narrowed


def rough_answers(spec: ChartSpec, found: Mapping[str, Answer], case: Case, page: Page) -> Iterator[str]:
    for name, answer in found.items():
        if answer.worst > (_TOO_ROUGH_BARE if page.bare else _TOO_ROUGH):
            remedies = [_narrower(spec, answer, case), *_larger(page, answer.worst / _TOO_ROUGH)]
            yield (
                f"a careful reader gets {name} to about {brief(answer.typical, 2)} %, but at worst to "
                f"{brief(answer.worst, 2)} %; {', or '.join(remedies)}"
            )


def _narrower(spec: ChartSpec, answer: Answer, case: Case) -> str:
    """The input towards one end of whose range the errors gather most; with no such end, the widest."""
    shares = {name: Axis.plain(name, spec.relation.ranges[name]).position(case[name]) for name in inputs_of(spec)}
    rough = answer.percents >= np.quantile(answer.percents, _ROUGH_CASES)
    leaning = {name: float(own[rough].mean() - own.mean()) for name, own in shares.items()}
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
    """Errors shrink in step with the sides of the page."""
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
