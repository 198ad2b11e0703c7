"""Ranges that were left out, from those that were given."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import combinations, islice

import numpy as np

from abaque.errors import ChartError, listed
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Array
from abaque.formula.numerals import brief, exact, round_outwards
from abaque.formula.relation import Relation, Solutions
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, spread

_SAMPLES = 1000
_SWEEPS = (200, 1013)  # values of one input in the search for an extreme, which is made twice
_SAME_EXTREME = 0.02  # of the extent, by which the two searches may differ
_HAIR = 0.01  # of the way from the last value to the rounded end


def with_derived_ranges(relation: Relation, drawn: Collection[str]) -> Relation:
    """Each derived range holds every value that the given ranges allow, and ends on round numbers."""
    return _within_domain(_derived(_within_domain(relation), drawn))


def _within_domain(relation: Relation) -> Relation:
    """A limit on one name cuts its range short."""
    ranges = dict(relation.ranges)
    for condition in (own for own in relation.domain if len(own.names) == 1 and own.names <= ranges.keys()):
        (name,) = condition.names
        values = spread(*ranges[name], _SAMPLES)
        inside = np.flatnonzero(condition.margin({name: values}) >= 0)
        if len(inside) < 2:
            raise ChartError(f"domain: it leaves nothing of the range of {name}; change one of the two")
        edges, beyond = inside[[0, -1]], np.clip(inside[[0, -1]] + (-1, 1), 0, _SAMPLES - 1)
        ends, _ = bisect(lambda at: condition.margin({name: at}) >= 0, values[edges], values[beyond])  # noqa: B023
        cut = [float(f"{round(end, 9 - int(np.log10(values[-1] - values[0]))):.8g}") for end in ends]
        low, high = np.where(edges == beyond, ranges[name], cut).tolist()
        ranges[name] = low, high
    return replace(relation, ranges=ranges) if relation.domain else relation


def _derived(relation: Relation, drawn: Collection[str]) -> Relation:
    basis = relation.independent(relation.ranges)
    if not basis or relation.determined(basis) != set(relation.names):
        return relation
    bases = [b for b in islice(combinations(relation.ranges, len(basis)), 6) if len(relation.independent(b)) == len(b)]
    ranges = dict(relation.ranges)
    sampled = (_positive_branch(relation, sample(relation, names)) for names in bases or [tuple(basis)])
    if ranges.keys() >= set(relation.names) and any(len(found.case) for found in sampled):
        return relation
    samples = list(sampled)
    if not any(len(found.case) for found in samples):
        raise _disjoint(relation, basis)
    guided = replace(relation, windows={**_seen_ranges(samples[0]), **relation.windows})
    finer = _positive_branch(relation, sample(guided, bases[0] if bases else basis, 3 * _SAMPLES))
    near_zero = _near_zero(relation, bases[0] if bases else basis)
    # The lattice of several inputs is coarse, and the best or worst step of each need not lie at a corner.
    has_steps = len(basis) > 2 and any(is_conditional(equation.residual) for equation in relation.equations)
    for name in relation.names:
        if name not in ranges:
            low, high = _extent(np.concatenate([found.values[name] for found in samples]), finer.values[name])
            if name in drawn and has_steps:
                low, high = _with_extreme_steps(relation, bases[0] if bases else basis, finer, name, (low, high))
            low = 0 if low > 0 and np.abs(near_zero.values[name]).min(initial=low) < 1e-6 * low else low
            if high - low > 1e-6 * max(-low, high) and 1e-40 < max(-low, high) < 1e40:
                ends = zip((low, high), round_outwards(low, high), strict=True)
                # A helper's range only guides the search for roots, and is not worth a search of its own.
                low, high = (
                    _reachable(relation, basis, finer, name, *end) if name in drawn else end[1] for end in ends
                )
                ranges[name] = low, high
    return replace(relation, ranges=ranges)


def _with_extreme_steps(relation: Relation, basis: Sequence[str], found: Solutions, name: str, extent: Range) -> Range:
    """The extent of `name`, widened to the extremes that a search finds. One that moves with the search is a pole."""
    ends = list(extent)
    for side, sign in enumerate((-1, 1) if len(found.case) else ()):
        rough, fine = (_searched_extreme(relation, basis, found, name, sign, count) for count in _SWEEPS)
        if sign * (fine - extent[side]) > 0 and abs(fine - rough) <= _SAME_EXTREME * (extent[1] - extent[0]):
            ends[side] = fine
    return ends[0], ends[1]


def _searched_extreme(
    relation: Relation, basis: Sequence[str], found: Solutions, name: str, sign: int, count: int
) -> float:
    """The least (`sign` -1) or greatest (1) value: from the best case, each input in turn tries `count` values."""
    for moved in basis:
        best = np.argmax(sign * found.values[name])
        case = {other: found.values[other][best] for other in basis}
        swept = relation.solve({**case, moved: np.append(spread(*relation.ranges[moved], count), case[moved])})
        swept = _positive_branch(relation, relation.within_ranges(swept, swept.values))
        found = swept if len(swept.case) else found
    return float(sign * np.max(sign * found.values[name]))


def _seen_ranges(found: Solutions) -> dict[str, Range]:
    """Where to look first for the roots of names that have stayed positive, with room to spare."""
    positive = {name: values for name, values in found.values.items() if len(values) and values.min() > 0}
    return {name: (float(values.min()) / 2, float(values.max()) * 2) for name, values in positive.items()}


def _near_zero(relation: Relation, basis: Sequence[str]) -> Solutions:
    """A hair from where inputs are zero. There 1/a + 1/b = 1/c has no value, but c has its limit."""
    if all(relation.ranges[name][0] for name in basis):
        return Solutions(np.empty(0, np.intp), dict.fromkeys(relation.names, np.empty(0)))
    corners = lattice(relation, basis, 1)
    known = {name: np.where(values, values, 1e-12 * relation.ranges[name][1]) for name, values in corners.items()}
    found = relation.solve(known)
    return found.select(np.isin(found.case, relation.solve(corners).case, invert=True))


def _reachable(
    relation: Relation, basis: Sequence[str], found: Solutions, name: str, end: float, rounded: float
) -> float:
    """The rounded end, or a nearer one where the formula never gets that far, as a probability never gets to 1."""
    if not len(found.case) or not end or np.isclose(end, rounded, rtol=1e-12, atol=0):
        return rounded
    nearest = int(np.argmin(np.abs(found.values[name] - end)))
    # The case at that end, with one input set free to go on.
    cases = ({other: found.values[other][nearest] for other in basis if other != freed} for freed in basis)
    ways = [held for held in cases if name not in relation.determined(held)]
    # At the rounded end itself a limit may pass for a solution, as where exp(-t/0) is 0.
    past = rounded + _HAIR * (rounded - end)
    if any(len(relation.solve({**held, name: past}).case) for held in ways):
        return rounded
    stopped = next((held for held in ways if not len(relation.solve({**held, name: rounded}).case)), None)
    if stopped is None:
        return rounded
    outwards, inwards = (ROUND_CEILING, ROUND_FLOOR) if rounded > end else (ROUND_FLOOR, ROUND_CEILING)
    closer = [float(Context(digits, outwards).plus(exact(end))) for digits in range(2, 5)]
    solved = relation.solve({**stopped, name: closer}).case
    return closer[solved[0]] if len(solved) else float(Context(3, inwards).plus(exact(end)))


def _extent(coarse: Array, fine: Array) -> tuple[float, float]:
    """An extreme that moves when the lattice does is a pole, and the range stops well short of it."""
    both = np.concatenate([coarse, fine])
    # Rounding noise, as in sin(π), lies many decades below the smallest true value.
    sizes = np.unique(np.abs(both[both != 0]))
    gaps = np.flatnonzero(sizes[1:] / 1e8 > sizes[:-1])
    both[np.abs(both) <= max(1e-40, sizes[gaps[0]] if len(gaps) else 0)] = 0
    if not len(coarse) or not len(fine):
        return float(both.min()), float(both.max())
    low, high = np.quantile(both, [0.04, 0.96])
    runaway = [abs(end(coarse) - end(fine)) > 0.1 * max(high - low, abs(end(both))) for end in (np.min, np.max)]
    return float(low if runaway[0] else both.min()), float(high if runaway[1] else both.max())


def lattice(relation: Relation, names: Sequence[str], count: int = _SAMPLES) -> dict[str, Array]:
    """About `count` cases over the ranges of these names, their corners among them."""
    side = max(2, round(count ** (1 / len(names))))
    if side ** len(names) <= 4 * count:
        indices = np.indices([side] * len(names)).reshape(len(names), -1)
    else:
        indices = np.random.default_rng(0).integers(side, size=(len(names), 4 * count))
    return {name: spread(*relation.ranges[name], side)[index] for name, index in zip(names, indices, strict=True)}


def sample(relation: Relation, names: Sequence[str], count: int = _SAMPLES) -> Solutions:
    """Solutions over a lattice of these names that lie in every range."""
    found = relation.solve(lattice(relation, names, count))
    return relation.within_ranges(found, found.values)


def _positive_branch(relation: Relation, found: Solutions) -> Solutions:
    """From c² = a² + b² people want the positive c: negative values go, if that leaves every case a solution.

    Of an angle they want the principal value.
    """
    for name in relation.names:
        positive = found.values[name] >= 0
        if name not in relation.ranges and np.isin(found.case, found.case[positive]).all():
            found = found.select(positive)
        if name in relation.windows and name not in relation.ranges:
            order = np.lexsort((np.abs(found.values[name]).round(9), found.case))
            found = found.select(order[np.unique(found.case[order], return_index=True)[1]])
    return found


def _disjoint(relation: Relation, basis: Sequence[str]) -> ChartError:
    found = relation.solve(lattice(relation, basis))
    if not len(found.case):
        return ChartError(f"the equations have no real solution within the ranges of {listed(basis)}; change those")
    if len(replace(relation, domain=()).within_ranges(found, found.values).case):
        return ChartError(f"domain: no case within the ranges of {listed(basis)} lies in it; change one of the two")
    name = max(relation.ranges, key=lambda name: relation.outside(name, found.values[name]).sum())
    reach = f"{brief(found.values[name].min(), 3)}..{brief(found.values[name].max(), 3)}"
    return ChartError(
        f"variables.{name}.range: the ranges of {listed(basis)} give {name} = {reach}, outside it; "
        "change it or leave it out"
    )
