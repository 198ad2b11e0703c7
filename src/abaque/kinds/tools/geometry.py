"""A separable formula as scales on parts that move: which scale meets which, and where each lies on its part.

Lengths are levels of the formula's sum, counted from the middle of a part. Part 0 is the stock, which stays still.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from abaque.anamorphosis.inputs import MOST_WITH_RULER, inputs_first, inputs_of
from abaque.anamorphosis.sampler import Sampler
from abaque.anamorphosis.scales.warp import Warp, is_monotonic_inside, linear_coefficients
from abaque.anamorphosis.separating.algebraic import Separation, separate
from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, Range
from abaque.spec.chart_spec import ChartSpec

ARROW = ""  # in place of a variable
_FEWEST_INPUTS, _MOST_INPUTS = 2, 5
_MOST_CONTACTS = 4  # edges along which scales meet; a tool has room for no more
_TRAVEL = 1.3  # half-lengths that a slide may be pulled; further, the sleeve would not hold it straight
_LONGER = 1.02  # the factor by which the stock grows at each try
_AS_GOOD = 1.04  # an order of the inputs must save more length than this to replace the author's
_CASES = 300  # that must be settable and readable; they crowd the ends of the ranges, so few are enough
_NO_FACTOR = 1e-7  # a smaller factor on a term is rounding


@dataclass(frozen=True)
class ToolScale:
    """A variable's scale, or an arrow, on one part of a tool."""

    variable: str
    part: int
    warp: Warp
    bounds: Range
    offset: float = 0  # in levels, which places it on its part

    def level(self, values: Array) -> Array:
        """Return each value's position from the middle of its stock or slide, in units of the formula's sum."""
        return self.warp(values) + self.offset

    def level_in_case(self, cases: Cases) -> Array:
        """Return for each case the position of its value, or of the arrow, from the middle of its stock or slide.

        Positions are in units of the formula's sum.
        """
        return self.level(cases[self.variable] if self.variable else np.zeros(()))

    @property
    def ends(self) -> Array:
        """The positions of the scale's two ends on its stock or slide, the lesser first, in units of the
        formula's sum.
        """
        return np.sort(self.level(np.array(self.bounds)))


@dataclass(frozen=True)
class Contact:
    """Two scales along one edge. The second one's value is set against the first one's, or it is read there."""

    known: ToolScale
    other: ToolScale

    @property
    def is_setting(self) -> bool:
        """Whether these two facing scales serve to set a slide. If not, a result is read from them, on the stock."""
        return self.other.part > 0

    @property
    def half_length(self) -> float:
        """The farthest that these two facing scales reach from the middle of the rule, in units of the
        formula's sum.
        """
        return float(np.abs([self.known.ends, self.other.ends]).max())


@dataclass(frozen=True)
class Rule:
    """The mathematics of a slide rule or a disc: its contacts, and the length that they need."""

    contacts: Sequence[Contact]  # in the order of use
    half_length: float  # half the length of the stock's room for scales, in levels
    method: str

    @property
    def slide_count(self) -> int:
        """The number of slides, or of discs that turn."""
        return sum(contact.is_setting for contact in self.contacts)

    def shifts(self, cases: Cases) -> list[Array]:
        """Return how far the stock (always 0) and then each slide is moved in each case, in units of the
        formula's sum.
        """
        shifts = [np.zeros(())]
        for contact in self.contacts:
            if contact.is_setting:
                shifts.append(shifts[-1] + contact.known.level_in_case(cases) - contact.other.level_in_case(cases))
        return shifts

    def places(self, cases: Cases) -> list[Array]:
        """Return for each pair of facing scales where along the stock they are set or read in each case.

        Positions are from the stock's middle, in units of the formula's sum.
        """
        shifts = self.shifts(cases)
        return [shifts[contact.known.part] + contact.known.level_in_case(cases) for contact in self.contacts]

    def misses(self, cases: Cases) -> Iterator[Array]:
        """Yield for each result the signed distance, in each case, from its value to where the slide rule points.

        It is in units of the formula's sum, and is zero for a case that the slide rule gives.
        """
        pairs = zip(self.contacts, self.places(cases), strict=True)
        return (place - contact.other.level_in_case(cases) for contact, place in pairs if not contact.is_setting)


def find_rule(spec: ChartSpec, length: Callable[[Rule], float]) -> Rule:
    """Return the scales of a slide rule for the formula: which faces which, and where each lies on stock or slide.

    The inputs are put in the order that reads most precisely. `length` gives the length that a candidate needs, in
    units of the formula's sum. Raises a ChartError if no slide rule can be made.
    """
    inputs = inputs_of(spec)
    results = [name for name in inputs_first(spec) if name not in inputs]
    if not _FEWEST_INPUTS <= len(inputs) <= _MOST_INPUTS:
        raise _no_tool_error(f"it takes three to six variables, not {len(inputs) + 1}", len(inputs))
    forms = {result: _separation_for(spec, inputs, result) for result in results}
    trials = Sampler.of_scales(spec.relation, [*inputs, *results]).cases(_CASES, seed=1, to_ends=True)
    found = []
    for first in (name for name in results if forms[name].warps.keys() >= set(inputs)):
        for order in permutations(inputs):
            options = [
                list(_further_contacts(spec, forms[first], forms[name], name, order))
                for name in results
                if name != first
            ]
            if len(options) >= _MOST_CONTACTS - 1:
                continue
            for rest in product(*options):
                found.append(
                    _centre_on_stock(
                        [*_main_contacts(spec, forms[first], first, order), *rest], trials, forms[first].method
                    )
                )
    if not found:
        raise _no_tool_error(f"one setting cannot give {join_names(results)}; give some draw = false", len(inputs))
    costs = [length(rule) * _worst_share_per_level(rule) for rule in found]
    return next(rule for rule, cost in zip(found, costs, strict=True) if cost <= _AS_GOOD * min(costs))


def _worst_share_per_level(rule: Rule) -> float:
    """Return the largest relative error in any result from misreading the slide rule by one unit of the formula's sum.

    It is a fraction of the result's value; or of its range, if that includes zero.
    """
    shares = []
    for scale in (contact.other for contact in rule.contacts if not contact.is_setting):
        span = abs(np.log(scale.bounds[1] / scale.bounds[0])) if np.prod(scale.bounds) > 0 else 1
        shares.append(span / float(np.ptp(scale.ends)))
    return float(max(shares))


def _no_tool_error(cause: str, input_count: int) -> ChartError:
    """Return the error that says that no tool can be made for this `cause`, with the kinds that would serve."""
    kinds = "--as grid or --as alignment" if input_count <= MOST_WITH_RULER else "--as points"
    return ChartError(f"no slide rule or disc can be made, as {cause}; {kinds} would serve")


def _separation_for(spec: ChartSpec, inputs: Sequence[str], result: str) -> Separation:
    """Return this result's equation as f₁(x₁) + f₂(x₂) + … + c = 0, or raise a ChartError that says why
    it is not one.
    """
    relation = spec.relation
    equation = next(candidate for candidate in relation.equations_among([*inputs, result]) if result in candidate.names)
    if form := separate(equation, relation):
        return form
    if form := separate(equation, relation, is_monotonic_inside):
        endless = [
            name for name, warp in form.warps.items() if not np.isfinite(warp(np.array(relation.ranges[name]))).all()
        ]
        raise _no_tool_error(
            f"the scale of {join_names(endless or inputs)} would be endless; keep its range clear of 0", len(inputs)
        )
    raise _no_tool_error(
        f"{result} is no sum or product of terms that each rise or fall with one variable", len(inputs)
    )


def _tool_scale(spec: ChartSpec, name: str, part: int, warp: Warp, factor: float, constant: float = 0) -> ToolScale:
    """Return the variable's scale on piece `part` (0 is the stock), with each value v at factor ·
    (warp(v) + constant).
    """
    return ToolScale(name, part, lambda values: factor * (warp(values) + constant), spec.relation.ranges[name])


def _arrow(part: int) -> ToolScale:
    """Return an arrow on slide number `part`, represented as a scale with no variable and no length."""
    return ToolScale(ARROW, part, np.zeros_like, (0, 1))


def _rising_sign(spec: ChartSpec, form: Separation, result: str) -> float:
    """Return the sign, ±1, for the inputs' terms that makes the result rise to the right."""
    return -float(np.sign(np.diff(form.warps[result](np.array(spec.relation.ranges[result])))[0]))


def _main_contacts(spec: ChartSpec, form: Separation, result: str, order: Sequence[str]) -> Iterator[Contact]:
    """Return the pairs of facing scales that give the result on a slide rule, from the inputs in this order.

    Each pair of inputs sets one slide. An input left over, or else an arrow, then points at the result.
    """
    way, slides = _rising_sign(spec, form, result), len(order) // 2
    scales = [_tool_scale(spec, name, (k + 1) // 2, form.warps[name], way * (-1) ** k) for k, name in enumerate(order)]
    if len(order) % 2 == 0:
        scales.append(_arrow(slides))
    scales.append(_tool_scale(spec, result, 0, form.warps[result], -way, form.constant))
    return map(Contact, scales[::2], scales[1::2])


def _further_contacts(
    spec: ChartSpec, first: Separation, form: Separation, result: str, order: Sequence[str]
) -> Iterator[Contact]:
    """Yield each pair of facing scales that could give a second result, with the slide as set for the `first` equation.

    The result's scale faces an arrow, or one more scale of an input. A slide rule with two slides yields none.
    """
    ranges = spec.relation.ranges
    ratios = {
        name: linear_coefficients(form.warps[name], first.warps[name], ranges[name])
        if name in form.warps
        else (0.0, 0.0)
        for name in order
    }
    if len(order) > 3 or None in ratios.values():
        return
    slopes = {name: ratio[0] for name, ratio in ratios.items() if ratio}
    constant = form.constant + sum(ratio[1] for ratio in ratios.values() if ratio)
    way = _rising_sign(spec, first, next(name for name in first.warps if name not in order))
    for lead in (slopes[name] for name in order[:2] if slopes[name]):
        # The setting of the slide supplies the terms of the first two inputs once.
        left = {name: slope / lead - (1 if name in order[:2] else 0) for name, slope in slopes.items()}
        kept = [name for name, factor in left.items() if abs(factor) > _NO_FACTOR]
        if len(kept) <= 1:
            known = _tool_scale(spec, kept[0], 1, first.warps[kept[0]], way * left[kept[0]]) if kept else _arrow(1)
            yield Contact(known, _tool_scale(spec, result, 0, form.warps[result], -way / lead, constant))


def _centre_on_stock(contacts: Sequence[Contact], trials: Mapping[str, Array], method: str) -> Rule:
    """Return the slide rule with these pairs of facing scales, shifted along their pieces to make it as short as can
    be.

    Every case in `trials` must still be possible to set and to read.
    """
    scales = [scale for contact in contacts for scale in (contact.known, contact.other)]
    halves = np.array([np.ptp(scale.ends) / 2 for scale in scales])
    middles = np.array([scale.ends.mean() for scale in scales])
    signs = np.resize([1, -1], len(halves))
    chained = 2 * sum(contact.is_setting for contact in contacts) + 2  # the scales that give the first result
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
            Contact(replace(contact.known, offset=next(moved)), replace(contact.other, offset=next(moved)))
            for contact in contacts
        ]
        rule = Rule(placed, half * _LONGER, method)
        needs = [*(contact.half_length for contact in placed), *(np.abs(place).max() for place in rule.places(trials))]
        needs += [np.abs(shift).max() / _TRAVEL for shift in rule.shifts(trials)]
        if max(needs) <= rule.half_length:
            return replace(rule, half_length=float(max(needs)))
        half *= _LONGER
