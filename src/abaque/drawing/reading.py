"""Hands a finished chart to the reader, and puts what it finds into words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from abaque.anamorphosis.inputs import inputs_of, results_of
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.errors import join_names
from abaque.formula.sampling import Cases
from abaque.kinds.interface import Design
from abaque.layout.body import side_id_prefix
from abaque.layout.paper.scene import Item
from abaque.layout.scales.label_scheme import id_word
from abaque.reader.bands import band_faults
from abaque.reader.directions import PIVOT, Direction, FollowGuides
from abaque.reader.formula import ReferenceFormula, SideRule
from abaque.reader.ink import Ink, find_ink
from abaque.reader.labels import label_faults
from abaque.reader.precision import CarefulReading, measure_precision
from abaque.reader.proof import Miss, find_misses
from abaque.spec.chart_spec import ChartSpec
from abaque.units.quantity import Expected

READER_CASES = 1000  # for the careful hand; its figures then vary by about 5 % with the seed
EXACT_MM = 0.05  # nearer than this, a pencil cannot tell
_RANDOM_VISITS, _RANDOM_VISITS_IF_FITTED = 200, 3000  # the worst place of a fit must be found, as it is printed
_RANDOM_VISITS_WITH_GUIDES = 1500  # a guide has no value to aim at, so some cases must pass near each by chance


@dataclass(frozen=True)
class SheetReading:
    """All that the reader finds on one chart."""

    directions: Sequence[Direction]
    careful: CarefulReading
    misses: Sequence[Miss]  # the largest first
    inks: Mapping[int, Ink]
    formulas: Mapping[int, ReferenceFormula]

    @property
    def error_mm(self) -> float:
        """The largest distance in mm of a drawn tick or line from where the formula puts it."""
        return self.misses[0].mm if self.misses else 0

    @property
    def blockers(self) -> list[str]:
        """Messages that say why the directions cannot be followed at all; none if they can."""
        found = []
        for obstacle in self.careful.obstacles:
            name = "a pivot or an arrow" if obstacle.variable.startswith(PIVOT) else obstacle.variable
            if obstacle.cause == "missing":
                found.append(f"no line or tick of {name} is on the sheet")
            elif obstacle.cause == "several scales":
                found.append(f"{name} has several scales, which the directions do not tell apart")
            elif obstacle.cause == "unknown" and not found:
                found.append(f"the directions do not lead to {name}")
        if not found and len(self.careful.unread) and self.careful.unread.all():
            found.append(f"no case can be read, for want of lines or ticks of {join_names(self._blocking_variables())}")
        return found

    def _blocking_variables(self) -> list[str]:
        """Return the names of the variables at which the simulated reader got stuck, or ["the result"] if there are
        none.
        """
        return list(dict.fromkeys(obstacle.variable for obstacle in self.careful.obstacles)) or ["the result"]

    def lettering_and_band_faults(self) -> Iterator[str]:
        """Yield a message for each band that is missing or misplaced, and for each number at the wrong tick or line."""
        with np.errstate(all="ignore"):
            yield from list(band_faults(self.directions, self.inks, self.formulas, self.careful.cases))
            yield from [fault for box, ink in self.inks.items() for fault in label_faults(ink, self.formulas[box])]


def read_chart(spec: ChartSpec, design: Design, pages: Sequence[Sequence[Item]], cases: Cases) -> SheetReading:
    """Return a simulated reader's findings on a drawn chart: its errors, unread cases, and misplaced ticks and lines.

    The reader sees only the items on the `pages` and the chart's instructions. `cases` satisfy the formula.
    """
    directions, cases = design.directions(spec), design.with_intermediates(design.readable_cases(cases))
    formulas = {box: _formula(*part) for box, part in design.specs_by_box(spec).items()}
    results = {name: spec.relation.ranges[name] for name in results_of(spec)}
    visits = _RANDOM_VISITS if design.exact else _RANDOM_VISITS_IF_FITTED
    if any(isinstance(step, FollowGuides) for step in directions):
        visits = _RANDOM_VISITS_WITH_GUIDES
    with np.errstate(all="ignore"):  # what has no place on the chart is NaN
        inks = find_ink(pages, formulas)
        careful = measure_precision(directions, inks, formulas, cases, inputs_of(spec), results)
        misses = find_misses(directions, inks, formulas, cases, visits)
    return SheetReading(directions, careful, misses, inks, formulas)


def _formula(spec: ChartSpec, sides: Sequence[SideScale]) -> ReferenceFormula:
    """Return what to check one chart or stage against: its equations, inputs, units, choices and bands.

    It also holds the conversion for each of the `sides`, the scales that stand beside another, as for a second unit.
    """
    variables = {name: spec.variables[name] for name in spec.drawn_names}
    kinds = (side_id_prefix(side, number).partition("-")[0] for number, side in enumerate(sides))
    return ReferenceFormula(
        relation=spec.relation,
        inputs=inputs_of(spec),
        units={name: variable.show for name, variable in variables.items()},
        choices={
            name: {id_word(key): value for key, value in variable.choices.items()}
            for name, variable in variables.items()
        },
        sides=[SideRule(kind, side.variable, side.host, side.to_host) for kind, side in zip(kinds, sides, strict=True)],
        bands={name: [band.ends for band in variable.bands] for name, variable in variables.items() if variable.bands},
        notations={
            name: Expected(notation.unit, notation.kind)
            for name, variable in variables.items()
            if (notation := variable.scale_notation)
        },
    )
