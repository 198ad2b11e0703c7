"""Warps: the functions of one variable by which scales are graduated."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.jumps import find_jumps
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, sample_range, true_runs

Warp: TypeAlias = Callable[[Array], Array]
_TRIALS = 257  # values at which a warp is tried; a turn and a turn back between two of them is missed
_FLAT_TRIALS = 513  # values at which flat stretches are sought; each must hold three of them
_PROPORTION_TRIALS = 41  # two smooth warps that agree at so many values agree everywhere
_MOST_OVERSHOOT = 1.01  # of the trials' span; a true turning point lies hardly beyond the trials next to it
_HAIR = 1e-4  # of the gap between trials: too little to see, and yet far above rounding


def _trial_values(bounds: Range) -> Array:
    """Return 257 values spread over the bounds, at which to test how a function behaves."""
    return sample_range(*bounds, _TRIALS)


def is_monotonic(warp: Warp, bounds: Range) -> bool:
    """Return whether the function is finite, has no jump, and only rises or only falls within the bounds."""
    return _count_turns(warp, _trial_values(bounds)) == 0


def folds_once_at_most(warp: Warp, bounds: Range) -> bool:
    """Return whether, within the bounds, the function is finite, has no jump, and turns back once at most.

    A scale graduated by it can still be drawn: up one side of its stem and down the other.
    """
    values = _trial_values(bounds)
    if _count_turns(warp, values) not in (0, 1):
        return False
    # The logarithm of a factor that passes through zero turns too, but at infinity.
    ends = np.array([end for branch in monotonic_ranges(warp, bounds) for end in branch])
    return bool(np.ptp(warp(ends)) < _MOST_OVERSHOOT * np.ptp(warp(values)))


def is_monotonic_inside(warp: Warp, bounds: Range) -> bool:
    """Return whether the function is finite, has no jump, and only rises or only falls between the bounds.

    At the bounds themselves it may be infinite, as ln 0 is.
    """
    return _count_turns(warp, _trial_values(bounds)[1:-1]) == 0


def monotonic_ranges(warp: Warp, bounds: Range) -> list[Range]:
    """Return each (low, high) within the bounds over which the function is finite, unbroken and monotonic.

    They are in rising order: x² over (-1, 2) gives about [(-1, 0), (0, 2)].
    """
    return [branch for stretch in _ranges_between_jumps(warp, bounds) for branch in _unbroken_branches(warp, stretch)]


def _ranges_between_jumps(warp: Warp, bounds: Range) -> list[Range]:
    """Return the (low, high) ranges into which the function's discontinuities cut the bounds, in rising order."""
    values = _trial_values(bounds)
    with np.errstate(all="ignore"):
        ends = [bounds[0], *(end for jump in find_jumps(warp, values, warp(values)) for end in jump), bounds[1]]
    stretches = zip(ends[::2], ends[1::2], strict=True)
    return [(low, high) for low, high in stretches if high - low > 1e-6 * np.ptp(bounds)]


def _unbroken_branches(warp: Warp, bounds: Range) -> list[Range]:
    """Return each (low, high) within the bounds over which a function without jumps is finite and monotonic."""
    values = _trial_values(bounds)
    with np.errstate(all="ignore"):
        levels = warp(values)
        real = np.isfinite(levels)
        found: list[Range] = []
        for run in true_runs(real):
            if len(run) > 2:
                rises = np.diff(levels[run]) > 0
                turns = np.flatnonzero(np.diff(rises))
                ends = [
                    _last_finite_value(warp, values, run[0], -1),
                    *(_turning_point(warp, values[run[k]], values[run[k + 2]], rises[k]) for k in turns),
                    _last_finite_value(warp, values, run[-1], 1),
                ]
                found += pairwise(ends)
    return found


def slopes_and_flats(warp: Warp, bounds: Range) -> list[tuple[Range, bool]]:
    """Return ((low, high), is constant) for each range over which the function is monotonic or constant.

    They are in rising order: max(x, 0) over (-1, 1) gives [((-1, 0), True), ((0, 1), False)].
    """
    found: list[tuple[Range, bool]] = []
    for low, high in _ranges_between_jumps(warp, bounds):
        values = np.linspace(low, high, _FLAT_TRIALS) if low * high <= 0 else sample_range(low, high, _FLAT_TRIALS)
        start, levels = low, warp(values)
        for run in true_runs(np.diff(levels) == 0):
            if len(run) <= 1:
                continue
            inside = run[[0, -1]] + (0, 1)
            beyond = np.clip(inside + np.array([-1, 1]), 0, len(values) - 1)
            ends, _ = bisect(lambda at: warp(at) == levels[run[0]], values[inside], values[beyond])  # noqa: B023
            first, last = (
                float(f"{end:.11g}") if k != j else values[k] for end, k, j in zip(ends, inside, beyond, strict=True)
            )
            if first > start:
                found += [(branch, False) for branch in _unbroken_branches(warp, (start, first))]
            found.append(((first, last), True))
            start = last
        if high > start:
            found += [(branch, False) for branch in _unbroken_branches(warp, (start, high))]
    return found


def linear_coefficients(warp: Warp, base: Warp, bounds: Range) -> tuple[float, float] | None:
    """Return (a, b) such that warp = a · base + b all over the bounds, or None if there are none."""
    values = sample_range(*bounds, _PROPORTION_TRIALS)
    levels, bases = warp(values), base(values)
    low, high = np.argmin(bases), np.argmax(bases)
    factor = float((levels[high] - levels[low]) / (bases[high] - bases[low]))
    offset = float(levels[low] - factor * bases[low])
    return (factor, offset) if np.abs(factor * bases + offset - levels).max() <= 1e-7 * np.ptp(levels) else None


def _count_turns(warp: Warp, values: Array) -> int | None:
    """Return how often the function changes between rising and falling over these sorted values.

    It is None if anywhere among them the function is not finite, is flat, or jumps.
    """
    with np.errstate(all="ignore"):
        levels = warp(values)
        steps = np.sign(np.diff(levels))
        unbroken = np.isfinite(levels).all() and steps.all() and not find_jumps(warp, values, levels)
    return int(np.count_nonzero(np.diff(steps))) if unbroken else None


def _turning_point(warp: Warp, low: float, high: float, rises: bool) -> float:
    """Return the value between `low` and `high` at which the function has its maximum or minimum.

    `rises` says that it rises at `low`, so that a maximum is sought.
    """
    step = (high - low) * _HAIR
    return float(bisect(lambda x: (warp(x + step) > warp(x - step)) == rises, np.array(low), np.array(high))[0])


def _last_finite_value(warp: Warp, values: Array, last: int, direction: int) -> float:
    """Return the furthest value beyond `values[last]` at which the function is still finite.

    The search goes as far as the next entry of `values`: the one after if `direction` is 1, the one before if -1.
    """
    if not 0 <= last + direction < len(values):
        return float(values[last])
    inside, _ = bisect(lambda x: np.isfinite(warp(x)), np.array(values[last]), np.array(values[last + direction]))
    return float(inside + _HAIR * (values[last] - inside))
