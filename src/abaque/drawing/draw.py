"""From a spec and the options of `draw` to a finished sheet."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from abaque.drawing.sheet import Sheet, lay_out
from abaque.errors import ChartError, place, unknown
from abaque.formula.numerals import brief
from abaque.kinds.interface import Proposal, proposed
from abaque.kinds.table import KINDS
from abaque.layout.paper.page import pages
from abaque.layout.paper.style import DEFAULT, load_style
from abaque.layout.setting import Mark
from abaque.layout.text.language import load_language
from abaque.solving.solution import Solution, solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.doubts import unit_warnings

_TOLERANCE = 0.2  # mm that an approximate chart may be off, unless the user allows more


@dataclass(frozen=True)
class Drawing:
    spec: ChartSpec
    sheet: Sheet
    tolerance: float

    @property
    def true_enough(self) -> bool:
        return self.sheet.error_mm <= self.tolerance

    def approved(self) -> Sheet:
        """The sheet, unless it is further from its formula than the user allows."""
        if not self.true_enough:
            raise self.sheet.design.too_rough(
                self.spec, self.sheet.error_mm, self.tolerance, self.sheet.figure.frames[0].size
            )
        return self.sheet


def draw(
    spec: ChartSpec,
    origin: str,
    readings: Sequence[Mapping[str, float]],
    *,
    paper: str | None = None,
    orientation: str | None = None,
    size: str | tuple[float, float] | None = None,
    style: str | os.PathLike[str] | None = None,
    lang: str | os.PathLike[str] | None = None,
    kind: str | None = None,
    tolerance: float | None = None,
    proposal: Proposal | None = None,
) -> Drawing:
    """`proposal` takes the place of what the kind itself would propose."""
    language = load_language(lang)
    if kind not in (None, *KINDS):
        raise unknown("kind of chart", str(kind), KINDS)
    candidates, pens = pages(paper, size, orientation), load_style(style or DEFAULT)
    if tolerance is not None and not (isinstance(tolerance, int | float) and 0 < tolerance < 1000):
        raise ChartError(f"tolerance: expected millimetres above 0, not {tolerance}")
    marks = list(_examples(spec))
    warnings = [] if readings else unit_warnings(spec)
    for known in readings:
        with place(f"mark {','.join(f'{name}={brief(value)}' for name, value in known.items())}"):
            solution = solved(spec, known)
            marks += _marks(spec, solution, known)
            warnings += solution.warnings
    # Poles and gaps are met on purpose, and what has no value is left out.
    with place(origin), np.errstate(all="ignore"):
        if proposal is None or kind is None:
            kind, proposal = proposed(spec, kind, [mark.values for mark in marks])
        if readings and not proposal.keeps_examples:
            marks = [mark for mark in marks if not mark.letter]
        sheet = lay_out(spec, kind, proposal, candidates, pens, language, marks)
    return Drawing(spec, replace(sheet, warnings=(*dict.fromkeys(warnings), *sheet.warnings)), tolerance or _TOLERANCE)


def solved(spec: ChartSpec, known: Mapping[str, float]) -> Solution:
    for name in known.keys() - spec.variables.keys():
        raise ChartError(f"{name} has been made a constant; leave it out of the mark")
    return solve(spec, {name: np.asarray(value) for name, value in known.items()})


def _marks(spec: ChartSpec, solution: Solution, known: Mapping[str, float]) -> Iterator[Mark]:
    for values in solution.solutions:
        for name in spec.relation.strays(values, sorted(spec.drawn, key=lambda name: name not in known)):
            low, high = spec.relation.ranges[name]
            raise ChartError(
                f"{name} = {brief(values[name])} lies off the chart, which runs "
                f"from {brief(low)} to {brief(high)}; widen the range of {name}"
            )
        yield Mark(values, tuple(spec.relation.independent(known)))


def _examples(spec: ChartSpec) -> Iterator[Mark]:
    """The lettered examples that are still on the chart with its present ranges and constants."""
    for example in spec.file.examples:
        with suppress(ChartError):
            solution = solved(spec, example.given) if example.point else None
            for mark in list(_marks(spec, solution, example.given)) if solution else ():
                # The note speaks of the paper's own answer.
                unchanged = all(np.isclose(mark.values.get(n, v), v, rtol=0.002) for n, v in example.exact.items())
                yield replace(mark, letter=example.point, note=example.note if unchanged else {})
