"""Ranges that were left out, from those that were given."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import combinations, islice

import numpy as np

from abaque.errors import ChartError, join_names
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, round_outwards, to_decimal
from abaque.formula.relation import Relation, Solutions
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, sample_range
from abaque.spec.schema import Variable

_ON_PLAIN_GRID = 3  # variables: two axes and a family
_BAND_ROOM = 0.12  # of a range, at each end
_SAMPLES = 1000  # cases of a lattice: ten values for each of three inputs
_SWEEPS = (200, 1013)  # values of one input in the search for an extreme, which is made twice
_SAME_EXTREME = 0.02  # of the extent, by which the two searches may differ
_HAIR = 0.01  # of the way from the last value to the rounded end
_FINER_SAMPLES = 3 * _SAMPLES  # a second lattice with other points, which shows whether an extreme stays put
_MOST_BASES = 6  # sets of inputs that are sampled; each costs a whole lattice
_MOST_OVERSHOOT = 4  # times the cases asked for; a full lattice that has more is sampled at random
_NOISE_GAP = 1e8  # ratio between neighbouring sizes of values, below which they are rounding noise
_POLE_SHIFT = 0.1  # of the extent; an extreme that moves more between the two lattices is a pole
_POLE_QUANTILES = (0.04, 0.96)  # where a range ends at a pole: it keeps most cases, and none of the huge values


def with_derived_ranges(relation: Relation, drawn: Collection[str]) -> Relation:
    """Return the system of equations with a range for each variable that lacks one, where the given ranges fix it.

    Each derived range holds every value that the given ranges allow, and ends on round numbers. The ranges of the
    `drawn` variables are worked out with more care.
    """
    return _cut_to_domain(_derive_ranges(_cut_to_domain(relation), drawn))


def with_room_for_open_bands(relation: Relation, variables: Mapping[str, Variable], given: Collection[str]) -> Relation:
    """Return the relation with its derived ranges widened, if a band starts at the last of a variable's listed lines.

    Without that, the band would have no room where the line touches the frame. `given` names the user's own ranges.
    """
    starts_at_last_line = any(
        band.ends in ((-np.inf, min(variable.values)), (max(variable.values), np.inf))
        for variable in variables.values()
        if variable.values
        for band in variable.bands
    )
    if len(relation.names) != _ON_PLAIN_GRID or not starts_at_last_line:
        return relation
    ranges = dict(relation.ranges)
    for name in ranges.keys() - given:
        low, high = ranges[name]
        room = _BAND_ROOM * (high - low)
        lower = max(low - room, low / 2) if low >= 0 else low - room  # a range keeps to its side of 0
        higher = min(high + room, high / 2) if high <= 0 else high + room
        ranges[name] = round_outwards(lower, higher)
    return replace(relation, ranges=ranges)


def _cut_to_domain(relation: Relation) -> Relation:
    """Return the system of equations with each range narrowed by any `domain` comparison on that variable alone.

    With x <= 5, the range 1..10 becomes 1..5.
    """
    ranges = dict(relation.ranges)
    for condition in relation.domain:
        if len(condition.names) != 1 or not condition.names <= ranges.keys():
            continue
        (name,) = condition.names
        values = sample_range(*ranges[name], _SAMPLES)
        inside = np.flatnonzero(condition.margin({name: values}) >= 0)
        if len(inside) < 2:
            raise ChartError(f"domain: it leaves nothing of the range of {name}; change one of the two")
        edges, beyond = inside[[0, -1]], np.clip(inside[[0, -1]] + (-1, 1), 0, _SAMPLES - 1)
        ends, _ = bisect(lambda at: condition.margin({name: at}) >= 0, values[edges], values[beyond])  # noqa: B023
        decimals = 9 - int(np.log10(values[-1] - values[0]))  # drops the noise of the search, near zero too
        cut = [float(f"{round(end, decimals):.8g}") for end in ends]
        low, high = np.where(edges == beyond, ranges[name], cut).tolist()
        ranges[name] = low, high
    return replace(relation, ranges=ranges) if relation.domain else relation


def _derive_ranges(relation: Relation, drawn: Collection[str]) -> Relation:
    """Return the system of equations with the missing ranges found by solving many cases over the given ranges.

    It is unchanged if the variables with ranges are too few to compute the rest.
    """
    basis = relation.independent_names(relation.ranges)
    if not basis or relation.determined_names(basis) != set(relation.names):
        return relation
    candidates = islice(combinations(relation.ranges, len(basis)), _MOST_BASES)
    bases = [names for names in candidates if len(relation.independent_names(names)) == len(names)]
    inputs = bases[0] if bases else basis
    ranges = dict(relation.ranges)
    sampled = (_positive_branch(relation, sample_solutions(relation, names)) for names in bases or [tuple(basis)])
    if ranges.keys() >= set(relation.names) and any(len(found.case) for found in sampled):
        return relation
    samples = list(sampled)
    if not any(len(found.case) for found in samples):
        raise _no_case_error(relation, basis)
    guided = replace(relation, windows={**_seen_ranges(samples[0]), **relation.windows})
    finer = _positive_branch(relation, sample_solutions(guided, inputs, _FINER_SAMPLES))
    near_zero = _solutions_near_zero(relation, inputs)
    # The lattice of several inputs is coarse, and the best or worst step of each need not lie at a corner.
    has_steps = len(basis) > 2 and any(is_conditional(equation.residual) for equation in relation.equations)
    for name in relation.names:
        if name not in ranges:
            low, high = _extent_without_poles(
                np.concatenate([found.values[name] for found in samples]), finer.values[name]
            )
            if name in drawn and has_steps:
                low, high = _with_extreme_steps(relation, inputs, finer, name, (low, high))
            if low > 0 and np.abs(near_zero.values[name]).min(initial=low) < 1e-6 * low:
                low = 0
            if high - low > 1e-6 * max(-low, high) and 1e-40 < max(-low, high) < 1e40:
                round_low, round_high = round_outwards(low, high)
                # A helper's range only guides the search for roots, and is not worth a search of its own.
                if name in drawn:
                    round_low = _reachable_end(relation, basis, finer, name, low, round_low)
                    round_high = _reachable_end(relation, basis, finer, name, high, round_high)
                ranges[name] = round_low, round_high
    return replace(relation, ranges=ranges)


def _with_extreme_steps(relation: Relation, basis: Sequence[str], found: Solutions, name: str, extent: Range) -> Range:
    """Return `extent`, the (low, high) of `name`, widened to the extremes that a search from the cases `found` reaches.

    An extreme that changes with the fineness of the search is taken for a pole (an infinity), and ignored.
    """
    if not len(found.case):
        return extent
    ends = list(extent)
    for side, sign in enumerate((-1, 1)):
        rough, fine = (_searched_extreme(relation, basis, found, name, sign, count) for count in _SWEEPS)
        if sign * (fine - extent[side]) > 0 and abs(fine - rough) <= _SAME_EXTREME * (extent[1] - extent[0]):
            ends[side] = fine
    return ends[0], ends[1]


def _searched_extreme(
    relation: Relation, basis: Sequence[str], found: Solutions, name: str, sign: int, count: int
) -> float:
    """Return the least (`sign` -1) or greatest (1) value of `name` that a search finds.

    From the best case in `found`, each input in `basis` in turn tries `count` values over its range.
    """
    for moved in basis:
        best = np.argmax(sign * found.values[name])
        case = {other: found.values[other][best] for other in basis}
        swept = relation.solve({**case, moved: np.append(sample_range(*relation.ranges[moved], count), case[moved])})
        swept = _positive_branch(relation, relation.within_ranges(swept, swept.values))
        found = swept if len(swept.case) else found
    return float(sign * np.max(sign * found.values[name]))


def _seen_ranges(found: Solutions) -> dict[str, Range]:
    """Return (half its least value, twice its greatest) for each variable that is positive in all these solutions.

    Later searches for roots look there.
    """
    positive = {name: values for name, values in found.values.items() if len(values) and values.min() > 0}
    return {name: (float(values.min()) / 2, float(values.max()) * 2) for name, values in positive.items()}


def _solutions_near_zero(relation: Relation, basis: Sequence[str]) -> Solutions:
    """Return the solutions with 1e-12 of the range in place of each input of 0, where 0 itself gives no solution.

    Only cases with every input at an end of its range are tried. At a = 0, 1/a + 1/b = 1/c has no value, but c tends to
    0.
    """
    if all(relation.ranges[name][0] for name in basis):
        return Solutions(np.empty(0, np.intp), dict.fromkeys(relation.names, np.empty(0)))
    corners = lattice_cases(relation, basis, 1)
    known = {name: np.where(values, values, 1e-12 * relation.ranges[name][1]) for name, values in corners.items()}
    found = relation.solve(known)
    return found.select(np.isin(found.case, relation.solve(corners).case, invert=True))


def _reachable_end(
    relation: Relation, basis: Sequence[str], found: Solutions, name: str, end: float, rounded: float
) -> float:
    """Return `rounded` as the end of the name's range, or a value nearer to `end` if the formula cannot reach it.

    A probability, for one, never gets to 1.
    """
    if not len(found.case) or not end or np.isclose(end, rounded, rtol=1e-12, atol=0):
        return rounded
    nearest = int(np.argmin(np.abs(found.values[name] - end)))
    # The case at that end, with one input set free to go on.
    cases = ({other: found.values[other][nearest] for other in basis if other != freed} for freed in basis)
    ways = [held for held in cases if name not in relation.determined_names(held)]
    # At the rounded end itself a limit may pass for a solution, as where exp(-t/0) is 0.
    past = rounded + _HAIR * (rounded - end)
    if any(len(relation.solve({**held, name: past}).case) for held in ways):
        return rounded
    stopped = next((held for held in ways if not len(relation.solve({**held, name: rounded}).case)), None)
    if stopped is None:
        return rounded
    outwards, inwards = (ROUND_CEILING, ROUND_FLOOR) if rounded > end else (ROUND_FLOOR, ROUND_CEILING)
    closer = [float(Context(digits, outwards).plus(to_decimal(end))) for digits in range(2, 5)]
    solved = relation.solve({**stopped, name: closer}).case
    return closer[solved[0]] if len(solved) else float(Context(3, inwards).plus(to_decimal(end)))


def _extent_without_poles(coarse: Array, fine: Array) -> tuple[float, float]:
    """Return the least and greatest of a variable's values, from a coarse and a fine sample of cases together.

    Where the two samples disagree on an extreme, it is taken for a pole, and the 4th or 96th percentile is used.
    """
    both = np.concatenate([coarse, fine])
    # Rounding noise, as in sin(π), lies many decades below the smallest true value.
    sizes = np.unique(np.abs(both[both != 0]))
    gaps = np.flatnonzero(sizes[1:] / _NOISE_GAP > sizes[:-1])
    both[np.abs(both) <= max(1e-40, sizes[gaps[0]] if len(gaps) else 0)] = 0
    if not len(coarse) or not len(fine):
        return float(both.min()), float(both.max())
    low, high = np.quantile(both, _POLE_QUANTILES)
    runaway = [abs(end(coarse) - end(fine)) > _POLE_SHIFT * max(high - low, abs(end(both))) for end in (np.min, np.max)]
    return float(low if runaway[0] else both.min()), float(high if runaway[1] else both.max())


def lattice_cases(relation: Relation, names: Sequence[str], count: int = _SAMPLES) -> dict[str, Array]:
    """Return each name's values in about `count` cases that are spread evenly over the ranges of these names.

    All corners are among them, unless there are too many names for that.
    """
    side = max(2, round(count ** (1 / len(names))))
    if side ** len(names) <= _MOST_OVERSHOOT * count:
        indices = np.indices([side] * len(names)).reshape(len(names), -1)
    else:
        indices = np.random.default_rng(0).integers(side, size=(len(names), _MOST_OVERSHOOT * count))
    return {name: sample_range(*relation.ranges[name], side)[index] for name, index in zip(names, indices, strict=True)}


def sample_solutions(relation: Relation, names: Sequence[str], count: int = _SAMPLES) -> Solutions:
    """Solve about `count` cases spread evenly over these inputs' ranges, and return the solutions within all ranges."""
    found = relation.solve(lattice_cases(relation, names, count))
    return relation.within_ranges(found, found.values)


def _positive_branch(relation: Relation, found: Solutions) -> Solutions:
    """Return the solutions without those in which a variable that has no range is negative, unless a case needs them.

    From c² = a² + b² people want the positive c. Of an angle without a range, only the value nearest zero is kept.
    """
    for name in relation.names:
        positive = found.values[name] >= 0
        if name not in relation.ranges and np.isin(found.case, found.case[positive]).all():
            found = found.select(positive)
        if name in relation.windows and name not in relation.ranges:
            order = np.lexsort((np.abs(found.values[name]).round(9), found.case))
            found = found.select(order[np.unique(found.case[order], return_index=True)[1]])
    return found


def _no_case_error(relation: Relation, basis: Sequence[str]) -> ChartError:
    """Return the error that explains why no case lies within all the ranges."""
    found = relation.solve(lattice_cases(relation, basis))
    if not len(found.case):
        return ChartError(f"the equations have no real solution within the ranges of {join_names(basis)}; change those")
    if len(replace(relation, domain=()).within_ranges(found, found.values).case):
        return ChartError(f"domain: no case within the ranges of {join_names(basis)} lies in it; change one of the two")
    name = max(relation.ranges, key=lambda name: relation.is_out_of_range(name, found.values[name]).sum())
    reach = f"{brief_number(found.values[name].min(), 3)}..{brief_number(found.values[name].max(), 3)}"
    return ChartError(
        f"variables.{name}.range: the ranges of {join_names(basis)} give {name} = {reach}, outside it; "
        "change it or leave it out"
    )
