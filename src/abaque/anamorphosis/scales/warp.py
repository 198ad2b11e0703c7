"""Warps: the functions of one variable by which scales are graduated."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.jumps import jumps
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, spread, true_runs

Warp: TypeAlias = Callable[[Array], Array]


def _trial_values(bounds: Range) -> Array:
    return spread(*bounds, 257)


def is_monotonic(warp: Warp, bounds: Range) -> bool:
    return _turns(warp, _trial_values(bounds)) == 0


def folds_once_at_most(warp: Warp, bounds: Range) -> bool:
    """Such a scale can still be drawn: up one side of its stem and down the other."""
    values = _trial_values(bounds)
    if _turns(warp, values) not in (0, 1):
        return False
    # The logarithm of a factor that passes through zero turns too, but at infinity.
    ends = np.array([end for branch in branches(warp, bounds) for end in branch])
    return bool(np.ptp(warp(ends)) < 1.01 * np.ptp(warp(values)))


def is_monotonic_inside(warp: Warp, bounds: Range) -> bool:
    """The ends may go to infinity, as a logarithm does at zero."""
    return _turns(warp, _trial_values(bounds)[1:-1]) == 0


def branches(warp: Warp, bounds: Range) -> list[Range]:
    """The stretches over which the warp has values, does not jump, and is monotonic."""
    return [branch for stretch in _between_jumps(warp, bounds) for branch in _unbroken_branches(warp, stretch)]


def _between_jumps(warp: Warp, bounds: Range) -> list[Range]:
    values = _trial_values(bounds)
    with np.errstate(all="ignore"):
        ends = [bounds[0], *(end for jump in jumps(warp, values, warp(values)) for end in jump), bounds[1]]
    stretches = (
        (low, high) for low, high in zip(ends[::2], ends[1::2], strict=True) if high - low > 1e-6 * np.ptp(bounds)
    )
    return list(stretches)


def _unbroken_branches(warp: Warp, bounds: Range) -> list[Range]:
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
                    _edge(warp, values, run[0], -1),
                    *(_turn(warp, values[run[k]], values[run[k + 2]], rises[k]) for k in turns),
                    _edge(warp, values, run[-1], 1),
                ]
                found += pairwise(ends)
    return found


def pieces(warp: Warp, bounds: Range) -> list[tuple[Range, bool]]:
    """As `branches`, with the stretches over which the warp stays the same. Each says whether it is one of those."""
    found: list[tuple[Range, bool]] = []
    for low, high in _between_jumps(warp, bounds):
        values = np.linspace(low, high, 513) if low * high <= 0 else spread(low, high, 513)
        start, levels = low, warp(values)
        for run in (run for run in true_runs(np.diff(levels) == 0) if len(run) > 1):
            inside = run[[0, -1]] + (0, 1)
            beyond = np.clip(inside + np.array([-1, 1]), 0, len(values) - 1)
            ends, _ = bisect(lambda at: warp(at) == levels[run[0]], values[inside], values[beyond])  # noqa: B023
            first, last = (
                float(f"{end:.11g}") if k != j else values[k] for end, k, j in zip(ends, inside, beyond, strict=True)
            )
            found += [(branch, False) for branch in (_unbroken_branches(warp, (start, first)) if first > start else ())]
            found.append(((first, last), True))
            start = last
        found += [(branch, False) for branch in (_unbroken_branches(warp, (start, high)) if high > start else ())]
    return found


def proportion(warp: Warp, base: Warp, bounds: Range) -> tuple[float, float] | None:
    """(a, b) where warp = a · base + b."""
    values = spread(*bounds, 41)
    levels, bases = warp(values), base(values)
    low, high = np.argmin(bases), np.argmax(bases)
    factor = float((levels[high] - levels[low]) / (bases[high] - bases[low]))
    offset = float(levels[low] - factor * bases[low])
    return (factor, offset) if np.abs(factor * bases + offset - levels).max() <= 1e-7 * np.ptp(levels) else None


def _turns(warp: Warp, values: Array) -> int | None:
    with np.errstate(all="ignore"):
        levels = warp(values)
        steps = np.sign(np.diff(levels))
        unbroken = np.isfinite(levels).all() and steps.all() and not jumps(warp, values, levels)
    return int(np.count_nonzero(np.diff(steps))) if unbroken else None


def _turn(warp: Warp, low: float, high: float, rises: bool) -> float:
    step = (high - low) * 1e-4
    return float(bisect(lambda x: (warp(x + step) > warp(x - step)) == rises, np.array(low), np.array(high))[0])


def _edge(warp: Warp, values: Array, last: int, direction: int) -> float:
    """How far beyond its last trial the warp still has values."""
    if not 0 <= last + direction < len(values):
        return float(values[last])
    inside, _ = bisect(lambda x: np.isfinite(warp(x)), np.array(values[last]), np.array(values[last + direction]))
    return float(inside + 1e-4 * (values[last] - inside))
