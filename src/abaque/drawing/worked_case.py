"""A case in round numbers from the middle of a chart, to show how its moves go."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count, pairwise
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.ranking.estimate import ErrorStep, RulerStep
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Solutions
from abaque.formula.sampling import Cases
from abaque.kinds.interface import Design
from abaque.layout.context import Mark
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import example_values

_CHOICES = 14  # round values for each input
_OFF_CENTRE = 0.17  # of a scale; at the very middle every ruler would lie level, and hide the others
_CLEAR_TURN = 0.35  # radians in the unit square, by which the ruler plainly turns about a pivot


def spare_letters(spec: ChartSpec, taken: Collection[str] = ()) -> Iterator[str]:
    """Yield capital letters to name cases by, without those that are `taken` or are symbols on the sheet."""
    symbols = {quantity.symbol or name for name, quantity in spec.unit_context.quantities.items()}
    letters = (letter + "′" * primes for primes in count() for letter in ascii_uppercase)
    return (letter for letter in letters if letter not in symbols and letter not in taken)


def round_solutions(spec: ChartSpec, usual: Cases) -> Solutions:
    """Return the cases got by rounding the inputs of the `usual` cases and solving again, if they lie on the chart."""
    relation, known = spec.relation, {}
    for name in inputs_of(spec):
        axis = Axis.plain(name, relation.ranges[name])
        choices = np.array(example_values(spec.variables[name], relation.ranges[name], _CHOICES))
        known[name] = choices[np.abs(axis.position(usual[name])[:, None] - axis.position(choices)).argmin(axis=1)]
    return relation.within_ranges(relation.solve(known), spec.drawn_names)


def within_limits(spec: ChartSpec, found: Solutions) -> NDArray[np.bool_]:
    """Return, for each solution, whether it lies strictly within all limits of validity."""
    valid = np.ones(found.case.shape, bool)
    for limit in spec.limits:
        valid &= limit.in_show_units.margin(found.values) > 0
    return valid


def worked_case(spec: ChartSpec, usual: Cases, design: Design | None = None) -> Mark | None:
    """Return a lettered example in round numbers near the middle of the chart, or None if no round case lies on it.

    Given the chart's geometry, `design`, it prefers a case whose successive ruler lines are easy to tell apart.
    """
    inputs, found = inputs_of(spec), round_solutions(spec, usual)
    if not len(found.case):
        return None
    aims = {name: 0.5 + _OFF_CENTRE * (-1) ** number for number, name in enumerate(inputs)}
    places = {
        name: Axis.plain(name, spec.relation.ranges[name]).position(found.values[name]) for name in spec.drawn_names
    }
    distance = sum((place - aims.get(name, 0.5)) ** 2 for name, place in places.items())
    if design:
        distance = distance + _overlap_penalty(design.error_steps(spec, found.values))
        distance = np.where(design.holds_way(found.values), distance, np.inf)
    best = np.lexsort((np.round(distance, 6), ~within_limits(spec, found)))[0]
    letter = next(spare_letters(spec))
    return Mark({name: float(values[best]) for name, values in found.values.items()}, tuple(inputs), letter)


def _overlap_penalty(steps: Sequence[ErrorStep]) -> Array:
    """Return for each case a penalty that grows as the ruler lines of two successive moves come nearer to parallel.

    It is 0 if they all differ by about 20° or more.
    """
    cost = np.zeros(())
    for one, other in pairwise(steps):
        if isinstance(one, RulerStep) and isinstance(other, RulerStep) and one.frame == other.frame:
            first, second = ((step.points[1] - step.points[0]) @ np.array([1, 1j]) for step in (one, other))
            turn = np.abs(np.sin(np.angle(first * second.conj())))
            cost = cost + np.nan_to_num(np.maximum(0, _CLEAR_TURN - turn))
    return cost
