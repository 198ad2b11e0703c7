"""A perfect hand visits every tick, step, choice and line, and measures how far the ink is from the formula."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number
from abaque.formula.sampling import Cases
from abaque.reader.directions import AddPoints, Cross, Direction, ReadBeside
from abaque.reader.follow import follow_directions
from abaque.reader.formula import ReferenceFormula
from abaque.reader.grid import has_numbered_axes
from abaque.reader.hand import PerfectHand
from abaque.reader.ink import Ink
from abaque.reader.line_misses import line_misses
from abaque.reader.points import points_rulers, unevenness
from abaque.reader.scale import DrawnScale
from abaque.reader.side_misses import side_misses
from abaque.reader.visits import marked_values, visiting_cases


@dataclass(frozen=True)
class Miss:
    """The worst that one scale or family is off."""

    mm: float
    variable: str
    where: str  # the case or the tick

    def __str__(self) -> str:
        size = f"{brief_number(self.mm, 2)} mm off" if np.isfinite(self.mm) else "false"
        return f"{self.variable} is {size} {self.where}"


def find_misses(
    directions: Sequence[Direction],
    inks: Mapping[int, Ink],
    formulas: Mapping[int, ReferenceFormula],
    usual: Cases,
    count: int,
) -> list[Miss]:
    """Return for each scale and family the most mm by which it is drawn off the formula, and where; largest first.

    `inks` holds what is drawn in each stage. `usual` are cases that satisfy the formula, from which the search starts,
    and `count` more are tried at random in each stage.
    """
    found: list[Miss] = []
    for box, formula in formulas.items():
        steps, ink = [step for step in directions if step.box == box], inks[box]
        found += _panel_misses(steps, ink, formula)
        found += _case_misses(steps, box, ink, formula, usual, count)
        found += (miss for scale, misses in side_misses(ink, formula) for miss in _tick_misses(scale, misses))
        for step in (step for step in steps if isinstance(step, AddPoints)):
            found += (miss for ruler in points_rulers(ink, step) for miss in _tick_misses(ruler, unevenness(ruler)))
    return sorted(found, key=lambda miss: -miss.mm)


def _panel_misses(steps: Sequence[Direction], ink: Ink, formula: ReferenceFormula) -> Iterator[Miss]:
    """Yield for each family the most mm by which it is drawn off the formula, and where.

    Only panels with a variable on each axis are measured.
    """
    for step in (step for step in steps if isinstance(step, Cross) and has_numbered_axes(step)):
        for name, misses, readings in line_misses(step, ink, formula):
            for row in _worst(misses):
                case = formula.describe_case(readings, row, list(readings))
                yield Miss(float(misses[row]), name, f"where the sheet gives {case}")


def _case_misses(
    steps: Sequence[Direction], box: int, ink: Ink, formula: ReferenceFormula, usual: Cases, count: int
) -> Iterator[Miss]:
    """Yield for each value that is read the most mm by which the drawing is off the formula, and in which case.

    It works whole cases through stage `box`. Panels with numbered axes, and conversion scales, are measured elsewhere.
    """
    worked = [
        step
        for step in steps
        if not isinstance(step, ReadBeside) and not (isinstance(step, Cross) and has_numbered_axes(step))
    ]
    if not worked or not len(usual[formula.inputs[0]]):
        return
    targets = [target for step in steps if not isinstance(step, ReadBeside) for target in (*step.known, *step.found)]
    drawn_as = {name: name for name in formula.inputs}
    drawn_as |= {target.variable: target.drawn_as for target in targets if target.is_numbered}
    marks = {name: marked_values(ink, drawn) for name, drawn in drawn_as.items()}
    cases = visiting_cases(formula, ink, marks, usual, count)
    hand = PerfectHand(cases, formula.inputs)
    follow_directions(worked, {box: ink}, {box: formula}, hand)
    for name, misses in hand.misses:
        for row in _worst(misses):
            yield Miss(float(misses[row]), name, f"for {formula.describe_case(cases, row, [*formula.inputs, name])}")


def _tick_misses(scale: DrawnScale, misses: Array) -> Iterator[Miss]:
    """Yield one record of the scale's worst tick, with its value and its mm off; nothing if no tick is off.

    `misses` holds the mm by which each tick is off.
    """
    for row in _worst(misses):
        yield Miss(float(misses[row]), scale.variable, f"at its tick {brief_number(scale.values[row], 6)}")


def _worst(misses: Array) -> list[int]:
    """Return a list with the index of the largest number, or an empty list if none is above 0."""
    return [int(np.nanargmax(misses))] if (misses > 0).any() else []
