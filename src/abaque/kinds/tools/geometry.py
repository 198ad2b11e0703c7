"""A separable formula as scales on parts that move: which scale meets which, and where each lies on its part.

Lengths are levels of the formula's sum, counted from the middle of a part. Part 0 is the stock, which stays still.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from abaque.anamorphosis.inputs import MOST_WITH_RULER, inputs_first, inputs_of
from abaque.anamorphosis.ranking.estimate import Case
from abaque.anamorphosis.scales.warp import Warp, is_monotonic_inside, proportion
from abaque.anamorphosis.separating.algebraic import Separation, separate
from abaque.anamorphosis.separating.trial_cases import cases
from abaque.errors import ChartError, listed
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.spec.chart_spec import ChartSpec

ARROW = ""  # in place of a variable
_FEWEST_INPUTS, _MOST_INPUTS = 2, 5
_MOST_CONTACTS = 4
_TRAVEL = 1.3  # half-lengths that a slide may be pulled; further, the sleeve would not hold it straight
_LONGER = 1.02  # each try
_AS_GOOD = 1.04  # an order of the inputs must save more length than this to replace the author's


@dataclass(frozen=True)
class ToolScale:
    variable: str
    part: int
    warp: Warp
    bounds: Range
    offset: float = 0

    def level(self, values: Array) -> Array:
        return self.warp(values) + self.offset

    def of(self, case: Case) -> Array:
        return self.level(case[self.variable] if self.variable else np.zeros(()))

    @property
    def ends(self) -> Array:
        return np.sort(self.level(np.array(self.bounds)))


@dataclass(frozen=True)
class Contact:
    """Two scales along one edge. The second one's value is set against the first one's, or it is read there."""

    known: ToolScale
    other: ToolScale

    @property
    def is_setting(self) -> bool:
        return self.other.part > 0

    @property
    def half(self) -> float:
        return float(np.abs([self.known.ends, self.other.ends]).max())


@dataclass(frozen=True)
class Rule:
    contacts: Sequence[Contact]  # in the order of use
    half: float  # the length of the stock's room for scales
    method: str

    @property
    def slides(self) -> int:
        return sum(contact.is_setting for contact in self.contacts)

    def shifts(self, case: Case) -> list[Array]:
        """Of each part."""
        shifts = [np.zeros(())]
        for contact in (own for own in self.contacts if own.is_setting):
            shifts.append(shifts[-1] + contact.known.of(case) - contact.other.of(case))
        return shifts

    def places(self, case: Case) -> list[Array]:
        """Where each contact is made, on the stock."""
        shifts = self.shifts(case)
        return [shifts[contact.known.part] + contact.known.of(case) for contact in self.contacts]

    def misses(self, case: Case) -> Iterator[Array]:
        pairs = zip(self.contacts, self.places(case), strict=True)
        return (place - contact.other.of(case) for contact, place in pairs if not contact.is_setting)


def slide_rule(spec: ChartSpec, length: Callable[[Rule], float]) -> Rule:
    """With the inputs in the order that reads best, for the `length` that it needs."""
    inputs = inputs_of(spec)
    results = [name for name in inputs_first(spec) if name not in inputs]
    if not _FEWEST_INPUTS <= len(inputs) <= _MOST_INPUTS:
        raise _refusal(f"it takes three to six variables, not {len(inputs) + 1}", len(inputs))
    forms = {result: _form(spec, inputs, result) for result in results}
    trials = cases(spec.relation, [*inputs, *results], 300, seed=1)
    found = []
    for first in (name for name in results if forms[name].warps.keys() >= set(inputs)):
        for order in permutations(inputs):
            options = [
                list(_further(spec, forms[first], forms[name], name, order)) for name in results if name != first
            ]
            for rest in product(*options) if len(options) < _MOST_CONTACTS - 1 else ():
                found.append(_centred([*_chain(spec, forms[first], first, order), *rest], trials, forms[first].method))
    if not found:
        raise _refusal(f"one setting cannot give {listed(results)}; give some draw = false", len(inputs))
    costs = [length(rule) * _roughest(rule) for rule in found]
    return next(rule for rule, cost in zip(found, costs, strict=True) if cost <= _AS_GOOD * min(costs))


def _roughest(rule: Rule) -> float:
    """What one level is to the result that suffers most: as a share of its value, or of a range that holds 0."""
    results = (contact.other for contact in rule.contacts if not contact.is_setting)
    return max(
        (abs(np.log(own.bounds[1] / own.bounds[0])) if np.prod(own.bounds) > 0 else 1) / float(np.ptp(own.ends))
        for own in results
    )


def _refusal(cause: str, inputs: int) -> ChartError:
    kinds = "--as grid or --as alignment" if inputs <= MOST_WITH_RULER else "--as points"
    return ChartError(f"no slide rule or disc can be made, as {cause}; {kinds} would serve")


def _form(spec: ChartSpec, inputs: Sequence[str], result: str) -> Separation:
    relation = spec.relation
    equation = next(own for own in relation.among([*inputs, result]) if result in own.names)
    if form := separate(equation, relation):
        return form
    if form := separate(equation, relation, is_monotonic_inside):
        endless = [
            name for name, warp in form.warps.items() if not np.isfinite(warp(np.array(relation.ranges[name]))).all()
        ]
        raise _refusal(
            f"the scale of {listed(endless or inputs)} would be endless; keep its range clear of 0", len(inputs)
        )
    raise _refusal(f"{result} is no sum or product of terms that each rise or fall with one variable", len(inputs))


def _scale(spec: ChartSpec, name: str, part: int, warp: Warp, factor: float, constant: float = 0) -> ToolScale:
    return ToolScale(name, part, lambda values: factor * (warp(values) + constant), spec.relation.ranges[name])


def _arrow(part: int) -> ToolScale:
    return ToolScale(ARROW, part, np.zeros_like, (0, 1))


def _way(spec: ChartSpec, form: Separation, result: str) -> float:
    """So that the result rises to the right."""
    return -float(np.sign(np.diff(form.warps[result](np.array(spec.relation.ranges[result])))[0]))


def _chain(spec: ChartSpec, form: Separation, result: str, order: Sequence[str]) -> Iterator[Contact]:
    """Each pair of inputs moves one slide. An odd one, or else an arrow, then points at the result."""
    way, slides = _way(spec, form, result), len(order) // 2
    scales = [_scale(spec, name, (k + 1) // 2, form.warps[name], way * (-1) ** k) for k, name in enumerate(order)]
    if len(order) % 2 == 0:
        scales.append(_arrow(slides))
    scales.append(_scale(spec, result, 0, form.warps[result], -way, form.constant))
    return map(Contact, scales[::2], scales[1::2])


def _further(
    spec: ChartSpec, first: Separation, form: Separation, result: str, order: Sequence[str]
) -> Iterator[Contact]:
    """A further result from the same setting of one slide: at an arrow, or at one more scale of an input."""
    ranges = spec.relation.ranges
    ratios = {
        name: proportion(form.warps[name], first.warps[name], ranges[name]) if name in form.warps else (0.0, 0.0)
        for name in order
    }
    if len(order) > 3 or None in ratios.values():
        return
    slopes = {name: ratio[0] for name, ratio in ratios.items() if ratio}
    constant = form.constant + sum(ratio[1] for ratio in ratios.values() if ratio)
    way = _way(spec, first, next(name for name in first.warps if name not in order))
    for lead in (slopes[name] for name in order[:2] if slopes[name]):
        left = {name: slope / lead - (name in order[:2]) for name, slope in slopes.items()}
        if len(kept := [name for name, factor in left.items() if abs(factor) > 1e-7]) <= 1:
            known = _scale(spec, kept[0], 1, first.warps[kept[0]], way * left[kept[0]]) if kept else _arrow(1)
            yield Contact(known, _scale(spec, result, 0, form.warps[result], -way / lead, constant))


def _centred(contacts: Sequence[Contact], trials: Mapping[str, Array], method: str) -> Rule:
    """On the shortest stock on which every true case can be set and read."""
    halves = np.array([np.ptp(scale.ends) / 2 for own in contacts for scale in (own.known, own.other)])
    middles = np.array([scale.ends.mean() for own in contacts for scale in (own.known, own.other)])
    signs, chained = np.resize([1, -1], len(halves)), 2 * sum(own.is_setting for own in contacts) + 2
    half = halves.max()
    while True:
        # The offsets must cancel in the sum. What centring leaves over is shared by the scales that have room.
        offsets, slack = -middles, half * _LONGER - halves
        for group in (list(range(chained)), *([k, k + 1] for k in range(chained, len(halves), 2))):
            summed = sorted({0, 1, *group})  # every reading depends on the first setting
            surplus = signs[summed] @ offsets[summed]
            offsets[group] -= signs[group] * surplus * slack[group] / slack[group].sum()
        moved = iter(offsets.tolist())
        placed = [
            Contact(replace(own.known, offset=next(moved)), replace(own.other, offset=next(moved))) for own in contacts
        ]
        rule = Rule(placed, half * _LONGER, method)
        needs = [*(own.half for own in placed), *(np.abs(place).max() for place in rule.places(trials))]
        needs += [np.abs(shift).max() / _TRAVEL for shift in rule.shifts(trials)]
        if max(needs) <= rule.half:
            return replace(rule, half=float(max(needs)))
        half *= _LONGER
