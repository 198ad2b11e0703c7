"""Exercises in round numbers that lie well inside a chart, and how near a careful reader gets to each answer."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.scales.axis import Axis
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.formula.numerals import round_outwards
from abaque.formula.sampling import is_wide
from abaque.layout.paper.polyline import resample
from abaque.layout.scales.track import READING_ERROR
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import example_values

_FEWEST = 6  # exercises on a sheet
_TRIES = 400  # random cases for each exercise; after half of them, a rougher answer will do
_EDGE = 0.07  # of each range, left unused
_FAIR, _BEARABLE = 0.04, 0.3  # of its scale, as an answer's tolerance: at first, and if no such case is found
_CLEAR_OF_LIMITS = 0.04  # so that a slip of the pencil does not cross one
_ROUND_CHOICES = 31  # values of each known, about; enough that pupils seldom get the same case
_LINE_SAMPLES = 9  # points along a line, at which its spacing is measured


@dataclass(frozen=True)
class Exercise:
    """One question of a worksheet: the values given, the variable sought, and its one or more answers."""

    given: Mapping[str, float]
    sought: str
    answers: tuple[tuple[float, float], ...]  # each with its tolerance


def make_exercises(spec: ChartSpec, sheet: Sheet, seed: int) -> list[Exercise]:
    """Return random exercises for this seed, each with its given values, its unknown, and its answers with tolerances.

    Each variable that can be read from the sheet is the unknown in turn.
    """
    chance = random.Random(str(seed))
    readable = sheet.precisions if _asks_forwards(spec, sheet) else spec.drawn_names
    unknowns = [name for name in readable if name not in _panel_values(sheet) and not spec.variables[name].choices]
    found: list[Exercise] = []
    count = max(_FEWEST, len(unknowns))
    for sought in islice(cycle(unknowns), 2 * count):  # where one has no fair exercise, the others come again
        fresh = (new for new in _candidates(spec, sheet, sought, chance) if all(new.given != o.given for o in found))
        found += islice(fresh, 1)
        if len(found) == count:
            break
    if not found:
        raise ChartError("no case in round numbers lies well inside the chart and its validity; widen the ranges")
    return found


def _asks_forwards(spec: ChartSpec, sheet: Sheet) -> bool:
    """Return whether only the results are asked for: if the chart is read no other way, or is a table's."""
    return sheet.design.only_forwards or spec.is_one_table


def _panel_values(sheet: Sheet) -> dict[str, list[float]]:
    """Return {variable: its value in each panel} for a grid with a panel for each of several values; else {}."""
    panels = sheet.design.panels
    if not panels:
        return {}
    return {name: [panel.held[name] for panel in panels] for name in panels[0].held}


def _candidates(spec: ChartSpec, sheet: Sheet, sought: str, chance: random.Random) -> Iterator[Exercise]:
    """Yield random exercises for `sought` in round numbers, which lie well inside the chart and can be read closely."""
    relation, fixed = spec.relation, _panel_values(sheet)
    # A variable that follows from the unknown alone would give it away, unless it is all there is.
    others = [
        name
        for name in (inputs_of(spec) if _asks_forwards(spec, sheet) else spec.drawn_names)
        if name != sought and (relation.degrees_of_freedom == 1 or sought not in relation.determined_names([name]))
    ]
    choices = {name: fixed.get(name) or _round_choices(spec, name) for name in others}
    for attempt in range(_TRIES):
        order = sorted(others, key=lambda name: (name not in fixed, not spec.variables[name].choices, chance.random()))
        names = [name for name in others if name in relation.independent_names(order)]
        given = {name: choices[name][int(chance.random() * len(choices[name]))] for name in names}
        if sought not in relation.determined_names(names):
            continue
        found = relation.solve(given)
        cases = [{name: float(column[k]) for name, column in found.values.items()} for k in range(len(found.case))]
        if cases and all(_is_well_inside(spec, case, [*fixed]) for case in cases):
            answers = {
                round(case[sought], 12): (case[sought], _tolerance(spec, sheet, case, given, sought)) for case in cases
            }
            axis = Axis.plain(sought, relation.ranges[sought])
            # No trick questions: the answer must be readable to a small part of its range, if any is.
            spans = [np.ptp(axis.position([value, value + slack])) for value, slack in answers.values()]
            if all(span < (_FAIR if attempt < _TRIES / 2 else _BEARABLE) for span in spans):
                yield Exercise(given, sought, tuple(sorted(answers.values())))


def _round_choices(spec: ChartSpec, name: str) -> list[float]:
    """Return round numbers over the variable's range, from which an exercise picks the value that it gives.

    They are its listed values, if it has some. Over a wide range they are 1, 1.5, 2, 2.5, 3… times powers of ten, and
    may reach beyond it.
    """
    low, high = spec.relation.ranges[name]
    variable = spec.variables[name]
    sign, (near, far) = np.sign(high), sorted((abs(low), abs(high)))
    notation = variable.notation_in()
    if variable.listed_values or variable.whole or (notation and notation.has_steps) or not is_wide(low, high):
        return example_values(variable, (low, high), _ROUND_CHOICES)
    powers = range(int(np.log10(round_outwards(near, far)[0])) - 1, int(np.log10(far)) + 1)
    return [float(sign * float(f"{digits}e{power}")) for power in powers for digits in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)]


def _is_well_inside(spec: ChartSpec, case: Mapping[str, float], exempt: Sequence[str]) -> bool:
    """Return whether the case meets the chart's conditions with room to spare, and avoids the outer 7 % of each range.

    The ranges of the variables in `exempt`, and of those with choices, are not checked.
    """
    shares = [
        Axis.plain(n, spec.relation.ranges[n]).position(case[n])
        for n in spec.drawn_names
        if n not in exempt and not spec.variables[n].choices
    ]
    return all(_EDGE < share < 1 - _EDGE for share in shares) and all(
        limit.in_show_units.margin(case) > _CLEAR_OF_LIMITS for limit in (*spec.limits, *spec.domain)
    )


def _tolerance(
    spec: ChartSpec, sheet: Sheet, case: Mapping[str, float], given: Mapping[str, float], sought: str
) -> float:
    """Return by how much a pupil's answer may be off, in its show unit.

    It is the error from misreading the answer by 0.5 mm, plus the errors from misplacing each given value by 0.5 mm.
    """
    if _asks_forwards(spec, sheet):  # carried numbers err too, and a table has no slope at a gap
        low, high = spec.relation.ranges[sought]
        return sheet.precisions[sought].worst_percent / 100 * (abs(case[sought]) if low * high > 0 else high - low)
    total = _half_millimetre(sheet, sought, case[sought])
    for name, value in given.items():
        if spec.variables[name].choices:  # it has a point or a line of its own, so it is set no worse than the rest
            continue
        found = spec.relation.solve({**given, name: value + _half_millimetre(sheet, name, value)}).values[sought]
        total += np.abs(found - case[sought]).min(initial=np.inf)
    return float(total)


def _half_millimetre(sheet: Sheet, name: str, value: float) -> float:
    """Return by how much the variable changes, in its show unit, over 0.5 mm of the sheet near this value.

    It is 0 for a variable that is not read off a scale or a family.
    """
    body = sheet.body
    if name in _panel_values(sheet):
        return 0
    if f"line-{name}" in body.families:
        family, frame = body.families[f"line-{name}"]
        points = np.vstack([np.empty((0, 2)), *(resample(piece, _LINE_SAMPLES) for piece in family.lines([value])[0])])
        slopes = np.hypot(*(family.gradient(points, np.full(len(points), value)) / frame.size).T)
        return READING_ERROR * float(np.median(slopes)) if len(slopes) else np.inf
    panels = sheet.design.panels
    shared = next((axis.variable for p in panels for axis in (p.x, p.y) if name in axis.sharing), name)
    track = body.scales.get(f"tick-{shared}")
    if track is None or (sheet.design.kind == "points" and np.isnan(track.point(value)).any()):
        return 0  # a step of a points chart is found by its name
    step = 1e-3 * (abs(value) if track.low * track.high > 0 else track.high - track.low)
    ends = track.point([value - step, value + step])
    return READING_ERROR * 2 * step / max(float(np.hypot(*(ends[1] - ends[0]))), 1e-12)
